//! Files of each released format must go on opening. The samples in `tests/stored` never change.

use std::fs;

use crate::support::*;

#[test]
fn a_method_file_of_format_1() {
    line("check tests/stored/ssp33-1.toml --claim order=3 --claim ssp_coefficient=1").ok();
}

#[test]
fn a_certificate_of_format_1() {
    assert!(line("verify tests/stored/rk32-certificate-1.json").ok().contains("order 2"));
}

#[test]
fn a_checkpoint_of_format_1() {
    let (folder, stored) = (tempfile::tempdir().unwrap(), include_str!("../stored/design-checkpoint-1.jsonl"));
    fs::write(folder.path().join("state"), stored).unwrap();
    let found =
        line_in(folder.path(), "design ssp-rk --stages 4 --order 3 --starts 3 --checkpoint state --json").json();
    let state = fs::read_to_string(folder.path().join("state")).unwrap();
    assert!(state.starts_with(stored) && state.lines().count() == 4);
    assert_eq!(number(&found["properties"]["ssp_coefficient"]["value"]), 2.0);
}
