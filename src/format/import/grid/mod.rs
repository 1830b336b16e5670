//! A tableau as a table: pasted text, CSV, TSV, a LaTeX array, or one number a line.
//!
//! `text` and `latex` cut a file into lines of cells. `rows` reads the numbers in them, and skips titles and notes.
//! `tableau` decides which of the numbers are `A`, `b` and `c`.

mod latex;
mod rows;
mod tableau;
mod text;

pub(super) use latex::read_latex;
pub(super) use text::read;
