//! Coefficients in the layouts that people already have. Nothing that is read is ever executed.
//!
//! Each reader finds named arrays, and `roles` decides which is which. Where that is not clear the
//! answer is an error, and where it is, a sentence says how the file was understood.

mod code;
pub(crate) mod entry;
mod grid;
mod literal;
mod mat;
mod roles;
mod sections;
mod shapes;

use std::collections::BTreeMap;
use std::ops::Range;

use super::input::Text;
use super::method_file::MethodFile;
use crate::error::{Result, error};
use crate::method::expression::Expression;

/// The layouts that can be read, as `--from` names them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Toml,
    Text,
    Latex,
    Json,
    Matlab,
    Python,
    Julia,
    C,
    Fortran,
    Rust,
    Listing,
    Feagin,
    Rktk,
    RkOpt,
    Mat,
}

/// Each layout with its names, which are also the endings of its files, and its description.
const ORIGINS: [(Origin, &[&str], &str); 15] = [
    (Origin::Toml, &["toml"], "a method file"),
    (Origin::Text, &["text", "csv", "tsv"], "a table"),
    (Origin::Latex, &["latex", "tex"], "LaTeX"),
    (Origin::Json, &["json"], "JSON"),
    (Origin::Matlab, &["matlab", "m"], "MATLAB code"),
    (Origin::Python, &["python", "numpy", "py"], "Python code"),
    (Origin::Julia, &["julia", "jl"], "Julia code"),
    (Origin::C, &["c", "h", "cpp", "hpp", "def"], "C code"),
    (Origin::Fortran, &["fortran", "f90", "f", "inc"], "Fortran code"),
    (Origin::Rust, &["rust", "rs"], "Rust code"),
    (Origin::Listing, &["listing", "verner", "stone", "maple", "mws"], "assignments"),
    (Origin::Feagin, &["feagin"], "Feagin's layout"),
    (Origin::Rktk, &["rktk"], "a packed triangle"),
    (Origin::RkOpt, &["rk-opt", "rkopt"], "RK-Opt's output"),
    (Origin::Mat, &["mat"], "a MAT file"),
];

impl Origin {
    pub(crate) fn named(name: &str) -> Result<Self> {
        let found = ORIGINS.iter().find(|(_, names, _)| names.contains(&name.to_lowercase().as_str()));
        found
            .map(|(origin, ..)| *origin)
            .ok_or_else(|| error!("unknown layout `{name}`").suggesting(name, ORIGINS.map(|(_, names, _)| names[0])))
    }

    fn description(self) -> &'static str {
        ORIGINS[self as usize].2
    }

    /// By the ending of the file's name if that names a language, otherwise by the content.
    fn of(text: &Text) -> Self {
        let ending = text
            .path
            .rsplit_once('.')
            .and_then(|(_, ending)| Self::named(ending).ok())
            .filter(|origin| ![Self::Text, Self::Mat].contains(origin));
        let content = text.content.as_str();
        let has = |marks: &[&str]| marks.iter().any(|mark| content.contains(mark));
        let is_key = |line: &str, key: &str| {
            line.trim_start().strip_prefix(key).is_some_and(|rest| rest.trim_start().starts_with('='))
        };
        let lowercase = content.to_lowercase();
        ending.unwrap_or(match () {
            () if content.lines().any(|line| is_key(line, "kind") || line.trim() == "[claims]") => Self::Toml,
            () if has(&["\\begin{", "\\hline", "\\frac"]) || (has(&["\\\\"]) && has(&["&"])) => Self::Latex,
            () if content.trim_start().starts_with('{') && has(&["\":"]) => Self::Json,
            () if has(&["[k,j]", "[k, j]"]) && sections::has_feagin_headings(text) => Self::Feagin,
            () if content.lines().any(|line| line.trim() == "A") && !has(&["|"]) => Self::RkOpt,
            () if has(&["f64", "f32"]) && has(&["const ", "let ", "static "]) => Self::Rust,
            () if has(&["->", "double ", "RCONST", "/*"]) && has(&[";"]) => Self::C,
            () if ["real(", "real (", "real*8", "_wp", "_dp", "(/"].iter().any(|mark| lowercase.contains(mark)) => {
                Self::Fortran
            }
            () if code::has_assignments(text) => Self::Listing,
            () => Self::Text,
        })
    }
}

/// The arrays in a file, by name, before their roles are known.
#[derive(Default)]
struct Found {
    arrays: BTreeMap<String, Result<Entries>>,
    /// Named numbers, which entries may refer to.
    scalars: BTreeMap<String, Result<Expression>>,
    /// Whether indices start at 0, where the layout settles that.
    is_zero_based: bool,
    notes: Vec<String>,
}

#[derive(Clone)]
enum Entries {
    /// Written out, perhaps ragged. A flat list is one row.
    Rows(Vec<Vec<Expression>>, Range<usize>),
    /// Assigned one by one, the zeros perhaps left out.
    Indexed(Vec<(Vec<usize>, Expression)>),
}

impl Found {
    /// An entry may be given twice only with the same text.
    fn assign(&mut self, name: &str, indices: Vec<usize>, value: Result<Expression>) {
        let entries = self.arrays.entry(name.into()).or_insert(Ok(Entries::Indexed(Vec::new())));
        match (&mut *entries, value) {
            (Ok(Entries::Indexed(known)), Ok(value)) => known.push((indices, value)),
            (Ok(Entries::Rows(_, span)), _) => {
                *entries = Err(error!("`{name}` is written out here, and changed later").at(span.clone()))
            }
            (Ok(_), Err(error)) => *entries = Err(error),
            (Err(_), _) => {}
        }
    }
}

/// A file as a method, with how it was understood unless it is a method file.
pub(crate) fn read(path: &str, bytes: &[u8], from: Option<Origin>) -> Result<(Text, MethodFile, Option<String>)> {
    let is_mat = from.map_or(
        bytes.starts_with(b"MATLAB ") && bytes.get(126..128).is_some_and(|mark| mark == b"IM" || mark == b"MI"),
        |from| from == Origin::Mat,
    );
    let text = if is_mat { Text::new(path, "") } else { Text::decode(path, bytes)? };
    let origin = if is_mat { Origin::Mat } else { from.unwrap_or_else(|| Origin::of(&text)) };
    let found = match origin {
        Origin::Toml => return MethodFile::parse(&text).map(|file| (text, file, None)),
        Origin::Mat => mat::read(bytes),
        Origin::Feagin => sections::feagin(&text),
        Origin::RkOpt => sections::rk_opt(&text),
        Origin::Text | Origin::Rktk => grid::read(&text),
        Origin::Latex if !text.content.contains("matrix}") || text.content.contains("\\hline") => {
            grid::read_latex(&text)
        }
        _ => code::read(&text, origin),
    };
    let locate = |error: crate::Error| if is_mat { error!("{path}: {}", error.message()) } else { text.locate(error) };
    let (file, how) = found.and_then(|found| roles::assign(found, &text, origin)).map_err(locate)?;
    Ok((text, file, Some(format!("read as {}: {how}", origin.description()))))
}
