use std::fs;

use serde_json::json;

use crate::support::*;

#[test]
fn every_claim_in_the_catalogue_holds() {
    let names = kutta(&["list", "--json"]).json()["methods"].as_array().unwrap().len();
    assert!(kutta(&["check", "methods"]).ok().ends_with(&format!("{names} files: {names} passed, 0 failed\n")));
}

#[test]
fn json_follows_the_contract() {
    let report = kutta(&["analyze", "rk32", "--json", "--only", "order,ssp_coefficient,a_stable,dense_order"]).json();
    assert_eq!(
        [&report["format"], &report["name"], &report["kind"]],
        [&json!(1), &json!("RK32"), &json!("runge-kutta")]
    );
    let mut properties = report["properties"].clone();
    for property in properties.as_object_mut().unwrap().values_mut() {
        assert!(property.as_object_mut().unwrap().remove("reason").unwrap().is_string());
    }
    assert_eq!(
        properties,
        json!({
            "order": {"value": 2, "status": "exact"},
            "ssp_coefficient": {"value": 2.0, "exact": "2", "status": "exact"},
            "a_stable": {"value": false, "status": "exact"},
            "dense_order": {"value": null, "status": "exact"},
        })
    );
    for name in ["be", "bdf:4", "rodas3", "imex-ssp2-222"] {
        for (name, property) in kutta(&["analyze", name, "--json"]).json()["properties"].as_object().unwrap() {
            let value = &property["value"];
            assert!(
                value.is_number()
                    || value.is_boolean()
                    || value == "inf"
                    || (value.is_null() && property["reason"].is_string()),
                "{name}"
            );
            assert_eq!(property["status"] == "bounded", property["lower"].is_number(), "{name}");
        }
    }
}

#[test]
fn default_reports_fit_on_one_screen() {
    for name in ["dp5", "ssp54", "ssprk3:16", "tr-bdf2", "bdf:3", "rodas4", "ars443"] {
        assert!(kutta(&["analyze", name]).ok().lines().count() <= 24, "{name}");
    }
}

#[test]
fn claims_mean_what_they_say() {
    for (name, holding, failing) in [
        ("rk4", "order=4", "order=3"),
        ("rk4", "order>=3", "order>4"),
        ("rk4", "real_stability_interval=2.785", "real_stability_interval=2.786"),
        ("rk4", "real_stability_interval=2.79", "real_stability_interval=2.80"),
        ("rk4", "real_stability_interval=2.78", "real_stability_interval=2.77"),
        ("rk4", "imaginary_stability_interval=sqrt(8)", "imaginary_stability_interval=283/100"),
        ("rk4", "error_norm=< 2e-2", "error_norm=< 1e-3"),
        ("be", "ssp_coefficient=inf", "ssp_coefficient<inf"),
        ("be", "stability_function=1/(1 - z)", "stability_function=1 + z"),
        ("bdf:2", "error_constant=-0.33", "error_constant=-0.34"),
        ("bdf:3", "stability_angle=86.03", "stability_angle=86.0323668602116473"),
        ("rk32", "embedded_order=1", "zero_stable=true"),
    ] {
        assert_eq!(
            [holding, failing].map(|claim| kutta(&["check", name, "--claim", claim]).status),
            [0, 1],
            "{holding}, {failing}"
        );
    }
}

#[test]
fn nodes_are_held_against_the_row_sums() {
    let text = runge_kutta("[[], [1]]", "['1/2', '1/2']") + "c = [0, '1/2']\n[claims]\norder = 2\n";
    let run = piped(&["check", "-"], &text);
    assert!(run.status == 1 && run.stdout.contains("row 2 of A sums to 1, but c[2] = 1/2"));
    piped(&["check", "-"], &(text + "row_sums = false")).ok();
}

#[test]
fn one_bad_file_does_not_hide_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let euler = runge_kutta("[[]]", "[1]");
    fs::create_dir(folder.path().join("more")).unwrap();
    for (name, text) in [
        ("a.toml", "kind = 7".into()),
        ("b.toml", euler.clone() + "[claims]\norder = 1"),
        ("more/c<.toml", euler + "[claims]\norder = 2"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let check = |format| run_in(folder.path(), &["check", ".", "--format", format], b"");
    check("text").refused(&["a.toml:1:8"]);
    assert!(check("text").stdout.ends_with("3 files: 1 passed, 1 failed, 1 could not be read\n"));
    let verdicts: Vec<_> =
        check("json").json()["files"].as_array().unwrap().iter().map(|file| file["ok"].as_bool().unwrap()).collect();
    assert_eq!(verdicts, [false, true, false]);
    assert!(
        check("junit")
            .stdout
            .contains("<testsuite name=\"./more/c&lt;.toml\" tests=\"1\" failures=\"1\" errors=\"0\">")
    );
    assert!(check("github").stdout.contains("::error file=./more/c<.toml,line=5::order = 2 fails"));
}

#[test]
fn files_are_read_as_they_were_saved() {
    let text = "name = 'Sch\u{e9}ma'\r\n".to_string() + &runge_kutta("[[], [1]]", "[0.5, '1/2']").replace('\n', "\r\n");
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let latin1 = text.chars().map(|c| c as u8).collect();
    let expected = piped(&["analyze", "-"], &text).ok();
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        latin1,
    ] {
        assert_eq!(run_in(root(), &["analyze", "-"], &bytes).ok(), expected);
    }
}

#[test]
fn a_bare_float_keeps_every_digit() {
    let text = runge_kutta("[[], [0.666_666_666_666_666_666_666_666_666_667]]", "[0.25, 0.75]");
    assert_eq!((method(&text).digits(), answer(&text, "order").status()), (Some(30), kutta::Status::Rounded));
}

#[test]
fn every_layout_survives_being_written() {
    for name in [
        "dp5",
        "ssp33",
        "williamson33",
        "ketcheson44-2s",
        "ketcheson54-3s",
        "bdf3",
        "rodas3",
        "ros3p",
        "as-but-not-asi",
        "ars343",
        "sdirk34",
        "radau-iia:4",
        "pd8",
    ] {
        let (first, second) = (method(name), method(&method(name).to_toml()));
        assert_eq!(of(&first, "order").to_f64(), of(&second, "order").to_f64(), "{name}");
        assert_eq!(first.to_toml(), second.to_toml());
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = command(&["convert", "ssprk2:150", "--to", "toml"]).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn completions_and_the_man_page_name_the_flags() {
    for words in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = line(words).ok().replace("\\-", "-");
        assert!(text.contains("find-threshold") && text.contains("downwind"), "{words}");
    }
}

#[test]
fn no_color_is_respected() {
    let help =
        |no_color| command(&["--help"]).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color).output().unwrap().stdout;
    assert!(help("").contains(&0x1b) && !help("1").contains(&0x1b));
}
