//! Finding an array by its name, and settling its shape: full, ragged, packed or indexed.

use std::ops::Range;

use super::{Entries, Found};
use crate::error::{Result, error};
use crate::format::arrays::counted;
use crate::limits;
use crate::method::expression::Expression;

type Rows = Vec<Vec<Expression>>;

pub(super) fn normalised(name: &str) -> String {
    name.to_lowercase().replace(['_', '#', '-'], "")
}

/// An array with its shape settled. `None` stands for an entry that was left out.
#[derive(Clone)]
pub(super) struct Shaped {
    pub(super) name: String,
    pub(super) rows: Vec<Vec<Option<Expression>>>,
    pub(super) is_indexed: bool,
    pub(super) span: Range<usize>,
}

impl Shaped {
    pub(super) fn flat(&self) -> Vec<Option<Expression>> {
        self.rows.concat()
    }
}

pub(super) fn filled(entries: &[Option<Expression>], length: usize) -> Vec<Expression> {
    (0..length).map(|k| entries.get(k).cloned().flatten().unwrap_or_else(|| Expression::zero(0..0))).collect()
}

/// The arrays of a file, and those that have been given a role.
pub(super) struct Roles {
    pub(super) found: Found,
    pub(super) used: Vec<String>,
    /// The name of the error weights, if they gave `b_hat`.
    pub(super) error_weights: Option<String>,
}

impl Roles {
    fn is_matrix(name: &str, entries: &Entries) -> bool {
        match entries {
            Entries::Rows(rows, _) => rows.len() > 1 && rows.iter().any(|row| row.len() != 1),
            Entries::Indexed(entries) => {
                entries.iter().all(|(indices, _)| indices.len() == 2 || (name.ends_with('#') && indices[0] > 10))
            }
        }
    }

    /// Arrays that are written out or indexed come before names that merely end in digits.
    pub(super) fn find(&self, names: &[&str], matrix: Option<bool>) -> Option<String> {
        let fits = |(name, entries): &(&String, &Result<Entries>)| {
            !self.used.contains(name)
                && entries
                    .as_ref()
                    .ok()
                    .zip(matrix)
                    .is_none_or(|(entries, matrix)| Self::is_matrix(name, entries) == matrix)
        };
        let named = |wanted: &str| {
            self.found
                .arrays
                .iter()
                .filter(fits)
                .filter(|(name, _)| normalised(name) == wanted)
                .min_by_key(|(name, _)| name.ends_with('#'))
        };
        names.iter().find_map(|wanted| named(wanted)).map(|(name, _)| name.clone())
    }

    pub(super) fn take(&mut self, names: &[&str], is_matrix: bool) -> Result<Option<Shaped>> {
        let Some(name) = self.find(names, Some(is_matrix)).or_else(|| self.find(names, None).filter(|_| is_matrix))
        else {
            return Ok(None);
        };
        self.used.push(name.clone());
        let entries = match self.found.arrays[&name].clone()? {
            Entries::Rows(rows, span) => {
                return Ok(Some(Shaped {
                    name,
                    rows: rows.into_iter().map(|row| row.into_iter().map(Some).collect()).collect(),
                    is_indexed: false,
                    span,
                }));
            }
            Entries::Indexed(entries) => entries,
        };
        let has_zero = |indices: &[usize]| {
            indices.contains(&0)
                || (is_matrix && indices.len() == 1 && indices[0] < 100 && indices[0].is_multiple_of(10))
        };
        self.found.is_zero_based = entries.iter().any(|(indices, _)| has_zero(indices))
            || (self.found.is_zero_based && !(is_matrix && name.ends_with('#')));
        let (first, mut rows) = (usize::from(!self.found.is_zero_based), vec![Vec::new()]);
        let span = entries.first().map_or(0..0, |(_, value)| value.span.clone());
        for (indices, value) in entries {
            let (i, j) = match (&indices[..], is_matrix) {
                ([j], false) => (first, *j),
                ([i, j], true) => (*i, *j),
                // Glued indices: the column takes two digits only where the row has two as well.
                ([glued], true) => {
                    if *glued < 1000 {
                        (glued / 10, glued % 10)
                    } else {
                        (glued / 100, glued % 100)
                    }
                }
                _ => return Err(error!("`{name}` has another number of indices here than elsewhere").at(value.span)),
            };
            let (i, j) = i
                .checked_sub(first)
                .zip(j.checked_sub(first))
                .filter(|(i, j)| *i.max(j) < limits::STAGES)
                .ok_or_else(|| error!("this entry's index is out of range").at(value.span.clone()))?;
            rows.resize(rows.len().max(i + 1), Vec::new());
            let length = rows[i].len().max(j + 1);
            rows[i].resize(length, None);
            if rows[i][j].as_ref().is_some_and(|earlier: &Expression| earlier.constant().ok() != value.constant().ok())
            {
                return Err(error!(
                    "this entry of `{}` is given twice; give one method at a time",
                    name.trim_end_matches('#')
                )
                .at(value.span));
            }
            rows[i][j] = Some(value);
        }
        Ok(Some(Shaped { name: name.trim_end_matches('#').into(), rows, is_indexed: true, span }))
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        self.found.notes.push(note.into());
    }

    /// The rows of an `s × s` matrix from a full, ragged, flat or packed array.
    pub(super) fn square(&mut self, matrix: &Shaped, s: usize) -> Result<Rows> {
        let (flat, mut rows) = (matrix.flat(), matrix.rows.clone());
        let packed =
            |extra: usize| (0..s).map(|i| flat[i * (i + 1) / 2 + i * extra - i..][..i + extra].to_vec()).collect();
        if matrix.is_indexed {
            if rows.len() > s && rows[..s].iter().all(|row| row.len() <= s) {
                self.note(format!("{} without weights left out", counted(rows.len() - s, "later stage")));
            }
            rows.resize(s, Vec::new());
        } else if (rows.len() == 1 || (rows.len() != s && rows.iter().all(|row| row.len() == 1))) && s > 1 {
            rows = match flat.len() {
                n if n == s * s => flat.chunks(s).map(<[_]>::to_vec).collect(),
                n if n == s * (s - 1) / 2 => packed(0),
                n if n == s * (s + 1) / 2 => packed(1),
                _ => rows,
            };
        } else if rows.len() + 1 == s && rows.iter().all(|row| row.len() < s) {
            self.note("the first row is left out");
            rows.insert(0, Vec::new());
        }
        if rows.len() != s || rows.iter().any(|row| row.len() > s) {
            let shape = format!(
                "{} of up to {}",
                counted(rows.len(), "row"),
                counted(rows.iter().map(Vec::len).max().unwrap_or(0), "entry")
            );
            return Err(error!("`{}` has {shape}, but the weights give {}", matrix.name, counted(s, "stage"))
                .at(matrix.span.clone()));
        }
        Ok(rows.iter().map(|row| filled(row, s)).collect())
    }
}
