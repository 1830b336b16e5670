//! Tables in plain text: pasted from a paper, in Markdown, CSV or TSV.

use super::rows::{Line, Row, RowReader, names_weights};
use super::tableau::arrange;
use crate::error::Result;
use crate::format::import::Found;
use crate::format::import::literal::{outermost, split_at_blanks};
use crate::format::input::Text;

const BARS: [char; 4] = ['|', '│', '┃', '║'];
/// A horizontal rule has at least two strokes, and otherwise only joints and blanks.
const RULE_STROKES: &str = "-_=─━—═";
const RULE_JOINTS: &str = "+|│┼┤├╋┌┬┐└┴┘:,;";

pub(crate) fn read(text: &Text) -> Result<Found> {
    let dialect = Dialect::of(text);
    let mut reader = RowReader::new(text, dialect.has_decimal_commas);
    let mut is_ruled = false;
    for line in uncommented_lines(text) {
        if is_rule(line) {
            is_ruled = true;
        } else {
            reader.read(dialect.cut(text, line, is_ruled))?;
            is_ruled = false;
        }
    }
    let mut rows = reader.finish();
    if let Some(header) = uncommented_lines(text).next() {
        move_weight_columns_down(&mut rows, &dialect.split(text, header));
    }
    let mut found = arrange(rows)?;
    if dialect.has_decimal_commas {
        found.notes.push("decimal commas".into());
    }
    Ok(found)
}

/// The lines up to a `#` or `%`, unless that leaves them blank.
fn uncommented_lines(text: &Text) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split(['#', '%']).next().unwrap_or("")).filter(|line| !line.trim().is_empty())
}

fn is_rule(line: &str) -> bool {
    let strokes = line.chars().filter(|&c| RULE_STROKES.contains(c)).count();
    strokes >= 2 && line.chars().all(|c| c.is_whitespace() || RULE_STROKES.contains(c) || RULE_JOINTS.contains(c))
}

/// How a file separates its cells, and writes its decimals.
struct Dialect {
    /// `None` for blanks.
    separator: Option<char>,
    has_decimal_commas: bool,
}

impl Dialect {
    /// Judged by the lines of numbers alone, since a title may hold any punctuation.
    fn of(text: &Text) -> Self {
        let lines: Vec<&str> = uncommented_lines(text).filter(|line| is_mostly_numbers(line)).collect();
        let has = |c: char| lines.iter().any(|line| line.contains(c));
        let separator = if has(';') {
            Some(';')
        } else if has('\t') && !has('|') {
            Some('\t')
        } else if has(',') && !are_decimals_between_blanks(&lines) {
            Some(',')
        } else {
            None
        };
        Self { separator, has_decimal_commas: separator != Some(',') && has(',') }
    }

    /// Cuts a line at its vertical rules and separators.
    fn cut<'a>(&self, text: &'a Text, mut line: &'a str, is_ruled: bool) -> Line<'a> {
        // A frame around the table is no rule inside it.
        if line.trim_start().starts_with(BARS) && line.matches(BARS).count() == 2 {
            line = line.trim_start().trim_start_matches(BARS);
        }
        if line.matches(BARS).count() > 2 {
            // A Markdown table, in which the bars are the separators.
            let cells = line.trim().trim_matches(BARS).split(BARS).collect();
            return Line { whole: line, cells, has_bar: false, is_ruled };
        }
        match line.split_once(BARS) {
            Some((node, rest)) => {
                let cells = [vec![node], self.split(text, rest)].concat();
                Line { whole: line, cells, has_bar: true, is_ruled }
            }
            None => Line { whole: line, cells: self.split(text, line), has_bar: false, is_ruled },
        }
    }

    /// Splits at the separators outside brackets, or at blanks if the line has no separator.
    fn split<'a>(&self, text: &'a Text, line: &'a str) -> Vec<&'a str> {
        let Some(separator) = self.separator.filter(|&c| line.contains(c)) else {
            let spans = split_at_blanks(&text.content, text.span_of(line));
            return spans.into_iter().map(|span| &text.content[span]).collect();
        };
        let mut cells = Vec::new();
        let mut start = 0;
        for (position, c) in outermost(line) {
            if c == separator {
                cells.push(&line[start..position]);
                start = position + 1;
            }
        }
        cells.push(&line[start..]);
        cells
    }
}

fn is_mostly_numbers(line: &str) -> bool {
    let letters = line.chars().filter(|c| c.is_alphabetic()).count();
    let digits = line.chars().filter(char::is_ascii_digit).count();
    letters == 0 || 2 * letters < digits || line.contains("sqrt")
}

/// Whether the lines look like `0,5 0,25`, where blanks separate the cells and the commas are decimal ones.
fn are_decimals_between_blanks(lines: &[&str]) -> bool {
    let is_decimal = |word: &str| word.matches(',').count() <= 1 && !word.starts_with(',') && !word.ends_with(',');
    let has_blanks = |line: &&str| line.trim().contains(' ');
    let may_have_blanks_in_a_cell =
        |line: &&str| line.contains(['"', '(']) || line.contains(" - ") || line.contains(" + ");
    lines.iter().any(has_blanks)
        && lines.iter().flat_map(|line| line.split_whitespace()).all(is_decimal)
        && !lines.iter().any(may_have_blanks_in_a_cell)
}

/// Where a header names the last one or two columns as weights, they become the last rows.
fn move_weight_columns_down(rows: &mut Vec<Row>, header: &[&str]) {
    let stages = rows.len();
    let weight_columns = header.iter().rev().take_while(|name| names_weights(name)).count();
    let other_columns = header.len() - weight_columns;
    // The other columns are those of A, perhaps after the nodes.
    let fits = (other_columns == stages || other_columns == stages + 1)
        && rows.iter().all(|row| row.cells.len() == header.len());
    if !fits || stages == 0 || weight_columns > 2 {
        return;
    }
    for moved in 0..weight_columns {
        let mut cells = vec![None; other_columns - stages];
        for row in &mut rows[..stages] {
            cells.push(row.cells.remove(other_columns));
        }
        let span = rows[0].span.clone();
        rows.push(Row { cells, has_bar: false, is_ruled: moved == 0, span });
    }
}
