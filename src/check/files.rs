//! Checking many files at once. One bad file does not hide the results of the others.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{CheckReport, check_source};
use crate::error::{Result, error};
use crate::format::input::{describe, display_name};
use crate::format::method_file::Claim;
use crate::format::source::{Overrides, Source};

/// TOML files that belong to other tools.
const NOT_METHODS: [&str; 2] = ["Cargo.toml", "pyproject.toml"];

pub(crate) struct Outcome {
    pub(crate) path: String,
    pub(crate) result: Result<CheckReport>,
}

/// Checks each of `paths`; a folder stands for the TOML files in and below it, in sorted order.
pub(crate) fn check_all(paths: &[PathBuf], overrides: &Overrides, further: &[Claim]) -> Vec<Outcome> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        collect(path, &mut files);
        if files.len() == before {
            files.push((
                path.clone(),
                Err(error!("there is no method file (*.toml) in the folder `{}`", path.display())),
            ));
        }
    }
    let check = |(path, found): (PathBuf, Result<()>)| {
        let result = found.and_then(|()| check_source(&Source::open(&path, overrides)?, further));
        Outcome {
            path: display_name(&path),
            result: result.map(|report| CheckReport { path: display_name(&path), ..report }),
        }
    };
    files.into_par_iter().with_max_len(1).map(check).collect()
}

fn collect(path: &Path, files: &mut Vec<(PathBuf, Result<()>)>) {
    if !path.is_dir() {
        return files.push((path.into(), Ok(())));
    }
    let mut entries = match fs::read_dir(path).and_then(Iterator::collect::<std::io::Result<Vec<_>>>) {
        Ok(entries) => entries,
        Err(cause) => {
            return files.push((path.into(), Err(error!("cannot read `{}`: {}", path.display(), describe(&cause)))));
        }
    };
    entries.sort_by_key(fs::DirEntry::path);
    for entry in entries {
        let name = entry.file_name().to_string_lossy().into_owned();
        // Links to folders are not followed, so there are no cycles.
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
        let is_method =
            name.to_lowercase().ends_with(".toml") && !NOT_METHODS.contains(&name.as_str()) && !entry.path().is_dir();
        if !name.starts_with('.') && (is_folder || is_method) {
            collect(&entry.path(), files);
        }
    }
}
