//! The commands of release 0.1.0 must go on working. `tests/stored/released` holds what its binary printed, and never
//! changes. `released/library.rs` does the same for the Rust items.

mod library;

use std::fs;

use serde_json::Value;

use crate::support::*;

/// Floats may differ by this share of their size, and residuals by `ABSOLUTE_NOISE`, when sums are reordered.
const RELATIVE_NOISE: f64 = 1e-9;
const ABSOLUTE_NOISE: f64 = 1e-13;
/// Fields that hold prose for people. They must stay, but their wording is free.
const PROSE: [&str; 2] = ["reason", "message"];

/// The lines of a recorded file, each a JSON object.
fn recorded(file: &str) -> Vec<Value> {
    let text = fs::read_to_string(root().join("tests/stored/released").join(file)).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn strings(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap()).collect()
}

/// Adds a line to `losses` for each recorded field that is gone or has changed. New fields are allowed.
fn compare(path: &str, old: &Value, new: &Value, losses: &mut Vec<String>) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            let has_no_value = old.get("value") == Some(&Value::Null) && !old.contains_key("exact");
            for (key, old_field) in old {
                let path = format!("{path}.{key}");
                match new.get(key) {
                    None => losses.push(format!("{path} is gone")),
                    Some(field) if PROSE.contains(&key.as_str()) && field.is_string() => {}
                    Some(field) if key == "status" && has_no_value && field == "undecided" => {}
                    Some(field) => compare(&path, old_field, field, losses),
                }
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            for (index, (old, new)) in old.iter().zip(new).enumerate() {
                compare(&format!("{path}[{index}]"), old, new, losses);
            }
        }
        _ if old == new => {}
        _ if old.is_f64() && new.is_f64() && is_noise(number(old), number(new)) => {}
        _ => losses.push(format!("{path} was {old}, and is {new}")),
    }
}

fn is_noise(old: f64, new: f64) -> bool {
    (old - new).abs() <= RELATIVE_NOISE * old.abs() + ABSOLUTE_NOISE
}

#[test]
fn every_command_takes_its_flags() {
    for record in recorded("flags.jsonl") {
        let command = strings(&record["command"]);
        for flag in strings(&record["flags"]) {
            // The parser refuses an unknown flag or choice before it comes to `--help`.
            let run = kutta(&[&command[..], &[flag, "--help"]].concat());
            assert_eq!(run.status, 0, "{command:?} {flag}: {}", run.stderr);
        }
    }
    line("analyze --no-such-flag --help").refused(&["--no-such-flag"]);
    line("convert --to=no-such-form --help").refused(&["no-such-form"]);
}

#[test]
fn every_name_is_still_listed() {
    let listing = line("list --json").json();
    for record in recorded("names.jsonl") {
        let entries = listing[record["list"].as_str().unwrap()].as_array().unwrap();
        for name in strings(&record["names"]) {
            assert!(
                entries.iter().any(|entry| entry == name || entry["name"] == name),
                "{name} is gone from {}",
                record["list"]
            );
        }
    }
}

#[test]
fn json_keeps_its_fields_and_values() {
    let mut losses = Vec::new();
    for record in recorded("answers.jsonl") {
        let command = strings(&record["command"]);
        let run = kutta(&command);
        assert_eq!(record["status"], run.status, "{command:?}: {}", run.stderr);
        compare(&format!("`{}` ", command.join(" ")), &record["output"], &run.json(), &mut losses);
    }
    assert!(losses.is_empty(), "{}", losses.join("\n"));
}

#[test]
fn the_comparison_notices_losses() {
    let count = |old: &str, new: &str| {
        let mut losses = Vec::new();
        compare("", &old.parse().unwrap(), &new.parse().unwrap(), &mut losses);
        losses.len()
    };
    assert_eq!(count(r#"{"a": 0.5, "reason": "x"}"#, r#"{"a": 0.5000000000001, "reason": "y", "b": 1}"#), 0);
    assert_eq!(count(r#"{"a": 0.5, "b": [1], "c": 1}"#, r#"{"a": 0.5001, "b": [1, 2]}"#), 3);
    assert_eq!(count(r#"{"value": 1, "status": "exact"}"#, r#"{"value": 1, "status": "undecided"}"#), 1);
}
