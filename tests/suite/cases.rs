//! The shared cases with known answers. They are not part of the repository, so these tests run only
//! on request (`cargo test --features shared-cases`), with the folder `../shared/cases` in place.
#![cfg(feature = "shared-cases")]

use crate::support::*;

fn case(name: &str) -> String {
    root().join("../shared/cases").join(name).display().to_string()
}

#[test]
fn every_claim_holds() {
    for folder in ["published", "multistep", "linearly-implicit", "families"] {
        kutta(&["check", &case(folder)]).ok();
    }
}

#[test]
fn wrong_files_fail_and_right_files_pass() {
    let report = kutta(&["check", &case("faulty"), "--format", "json"]);
    assert_eq!(report.status, 1);
    for file in report.json()["files"].as_array().unwrap() {
        assert_eq!(file["ok"], file["path"].as_str().unwrap().ends_with(".right.toml"), "{file}");
    }
}

#[test]
fn the_first_suspect_is_the_faulty_entry() {
    let known: serde_json::Value =
        serde_json::from_slice(&std::fs::read(case("faulty/suspects.json")).unwrap()).unwrap();
    let suspects =
        |name: &str| kutta(&["check", &case(&format!("faulty/{name}.wrong.toml")), "--format", "json"]).json();
    for (name, fault) in known.as_object().unwrap() {
        let first = &suspects(name)["files"][0]["suspects"][0];
        let (found, right) = (first["suggested"].as_str().unwrap(), fault["value"].as_str().unwrap());
        assert_eq!(first["entry"], fault["entry"]);
        assert!(found == right || found.parse::<f64>().unwrap() == right.parse::<f64>().unwrap(), "{name}: {found}");
    }
    for (name, remark) in [("cash-karp-swapped", "swapped"), ("tsit5-differences", "differences"), ("ssp54", "digits")]
    {
        assert!(suspects(name)["files"][0]["diagnosis"].to_string().contains(remark), "{name}");
    }
}

#[test]
fn imported_files_have_their_stages_and_orders() {
    for (name, claims) in [
        ("rk108.txt", &["stages=17", "order=10"][..]),
        ("rk108curtis.txt", &["stages=21", "order=10", "embedded_order=8"]),
        ("Zhang10.txt", &["stages=16", "order=10"]),
        ("ssp104.mat", &["stages=10", "order=4", "ssp_coefficient=6"]),
        ("rk1412.txt", &["stages=35", "order=14", "row_sums=false"]),
    ] {
        let report = kutta::check(case(&format!("imports/{name}")), claims).unwrap();
        assert!(report.passed(), "{report}");
    }
    assert!(kutta(&["analyze", &case("imports/rk1412.txt"), "--only", "row_sums"]).ok().contains("c[14]"));
}

#[test]
fn repair_keeps_the_ssp_coefficient() {
    let repaired = kutta(&["repair", &case("faulty/ssp54.wrong.toml"), "--digits", "40"]).ok();
    let claims = ["--claim", "order=4", "--claim", "ssp_coefficient=1.50818"];
    piped(&[&["check", "-", "--digits", "39"], &claims[..]].concat(), &repaired).ok();
    assert!(kutta(&["repair", &case("published/ssp104-15-digits.toml")]).ok().contains("\"1/15\""));
}
