//! Running kutta, and reading its answers.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use kutta::{Analysis, Answer, BigRational, Method};
use serde_json::Value;

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {}{}", self.stdout, self.stderr))
    }

    /// Checks for exit status 2 and a message with these `parts`.
    #[track_caller]
    pub fn refused(&self, parts: &[&str]) {
        assert_eq!(self.status, 2, "{}{}", self.stdout, self.stderr);
        for part in parts {
            assert!(self.stderr.contains(part), "no `{part}` in:\n{}", self.stderr);
        }
    }
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kutta"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn run_in(folder: &Path, arguments: &[&str], input: &[u8]) -> Run {
    let mut child = command(arguments).current_dir(folder).spawn().unwrap();
    // A command that refuses its input may stop reading it.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap_or(-1), stdout: text(output.stdout), stderr: text(output.stderr) }
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn piped(arguments: &[&str], input: &str) -> Run {
    run_in(root(), arguments, input.as_bytes())
}

pub fn kutta(arguments: &[&str]) -> Run {
    piped(arguments, "")
}

/// A method by name, or from the text of a file.
pub fn method(name_or_text: &str) -> Method {
    if name_or_text.contains('\n') { Method::from_toml(name_or_text) } else { kutta::load(name_or_text) }.unwrap()
}

pub fn of(method: &Method, property: &str) -> Answer {
    Analysis::new(method).property(property).unwrap()
}

pub fn answer(name_or_text: &str, property: &str) -> Answer {
    of(&method(name_or_text), property)
}

/// Checks each `(method, value)`, where the value is the exact expression, a count or a boolean.
#[track_caller]
pub fn expect(property: &str, known: &[(&str, &str)]) {
    for (name, expected) in known {
        let found = answer(name, property);
        assert_eq!(found.exact().unwrap_or_else(|| found.to_string()), *expected, "{property} of {name}: {found:?}");
    }
}

#[track_caller]
pub fn expect_near(property: &str, tolerance: f64, known: &[(&str, f64)]) {
    for (name, expected) in known {
        let found = answer(name, property);
        assert!((found.to_f64().unwrap() - expected).abs() <= tolerance, "{property} of {name} is {found}");
    }
}

#[track_caller]
pub fn expect_reason(name: &str, property: &str, part: &str) {
    let found = answer(name, property);
    assert!(found.reason().is_some_and(|reason| reason.contains(part)), "{property} of {name}: {:?}", found.reason());
}

/// The text of a file with a built-in method's coefficients, rounded to so many digits.
pub fn rounded(name: &str, digits: usize) -> String {
    let code = line(&format!("convert {name} --to python --digits {digits}")).ok();
    piped(&["convert", "-", "--to", "toml"], &code).ok()
}

/// Checks that an answer on a rounded table holds `truth`, within a relative `width`.
#[track_caller]
pub fn expect_enclosed(found: &Answer, truth: f64, width: f64) {
    let (value, uncertainty) = (found.to_f64().unwrap_or(f64::NAN), found.uncertainty().unwrap_or(0.0));
    let (lo, hi) = found.bounds().unwrap_or((value - uncertainty, value + uncertainty));
    assert!(lo <= truth && truth <= hi && hi - lo <= width * truth, "{found:?} for {truth}");
}

pub fn q(p: i64, q: i64) -> BigRational {
    BigRational::new(p.into(), q.into())
}

pub fn runge_kutta(a: &str, b: &str) -> String {
    format!("kind = 'runge-kutta'\nA = {a}\nb = {b}\n")
}

/// Runs a command line whose words hold no blanks.
pub fn line(words: &str) -> Run {
    kutta(&words.split(' ').collect::<Vec<_>>())
}

pub fn line_in(folder: &Path, words: &str) -> Run {
    run_in(folder, &words.split(' ').collect::<Vec<_>>(), b"")
}

#[track_caller]
pub fn number(json: &Value) -> f64 {
    if json == "inf" { f64::INFINITY } else { json.as_f64().unwrap_or_else(|| panic!("{json} is no number")) }
}

/// The name and method of each catalogue entry that is not a family.
pub fn catalogue() -> Vec<(String, Method)> {
    let listed = line("list --json").json();
    let names = listed["methods"].as_array().unwrap().iter().map(|entry| entry["name"].as_str().unwrap());
    names.filter_map(|name| Some((name.to_string(), kutta::load(name).ok()?))).collect()
}
