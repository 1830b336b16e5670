//! A LaTeX `array` or `tabular`, or only its body.

use super::rows::{Line, RowReader};
use super::tableau::arrange;
use crate::error::{Result, error};
use crate::format::import::Found;
use crate::format::input::Text;

const OPENINGS: [&str; 2] = ["\\begin{array}", "\\begin{tabular}"];

pub(crate) fn read_latex(text: &Text) -> Result<Found> {
    let text = Text { path: text.path.clone(), content: simplified(&text.content) };
    let array = Array::find(&text.content)?;
    let has_bar = array.has_bar();
    let mut reader = RowReader::new(&text, false);
    for line in array.body.split("\\\\") {
        let line = without_row_spacing(line.trim_start());
        let (line, is_ruled) = match line.rsplit_once("\\hline") {
            Some((_, rest)) => (rest, true),
            None => (line, false),
        };
        reader.read(Line { whole: line, cells: line.split('&').collect(), has_bar, is_ruled })?;
    }
    arrange(reader.finish())
}

/// Without comments, and with `\hline` as the only rule. Blanks of the same length keep every entry in its place.
fn simplified(source: &str) -> String {
    let blanks = |text: &str| " ".repeat(text.len());
    let uncommented = |line: &str| {
        let (code, comment) = line.split_at(line.find('%').unwrap_or(line.len()));
        code.to_string() + &blanks(comment)
    };
    let lines: Vec<String> = source.split('\n').map(uncommented).collect();
    lines
        .join("\n")
        .replace("\\midrule", "\\hline  ")
        .replace("\\toprule", &blanks("\\toprule"))
        .replace("\\bottomrule", &blanks("\\bottomrule"))
}

/// Drops the `[2pt]` of `\\[2pt]`.
fn without_row_spacing(line: &str) -> &str {
    match line.split_once(']') {
        Some((_, rest)) if line.starts_with('[') => rest,
        _ => line,
    }
}

struct Array<'a> {
    /// The column specification up to its first closing brace, such as `{c|ccc`.
    columns: &'a str,
    body: &'a str,
}

impl<'a> Array<'a> {
    /// The only array of a text. A text without any is taken as a body.
    fn find(content: &'a str) -> Result<Self> {
        let mut openings = OPENINGS.into_iter().flat_map(|opening| content.match_indices(opening));
        let first = openings.next();
        if let Some((at, opening)) = openings.next() {
            return Err(error!("there is more than one array; give one tableau at a time").at(at..at + opening.len()));
        }
        let parts = first.and_then(|(at, opening)| content[at + opening.len()..].split_once('}'));
        let (columns, rest) = parts.unwrap_or(("", content));
        // Nested braces leave a part of the specification behind.
        let rest = rest.trim_start_matches(['c', 'l', 'r', '|', '{', '}']);
        Ok(Self { columns, body: rest.split("\\end{").next().unwrap_or("") })
    }

    /// Whether a vertical rule follows the first column.
    fn has_bar(&self) -> bool {
        self.columns.split_once(['c', 'l', 'r']).is_some_and(|(_, rest)| rest.trim_start().starts_with('|'))
    }
}
