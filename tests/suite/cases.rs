//! The shared cases with known answers. They are not part of the repository, so these tests run only
//! on request (`cargo test --features shared-cases`), with the folder `../shared/cases` in place.
#![cfg(feature = "shared-cases")]

use crate::support::*;

fn case(name: &str) -> String {
    root().join("../shared/cases").join(name).display().to_string()
}

#[test]
fn every_claim_holds() {
    for folder in ["published", "multistep", "linearly-implicit"] {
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
