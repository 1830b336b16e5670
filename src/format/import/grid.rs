//! A tableau as a table: pasted text, CSV, TSV, a LaTeX array, or one number a line.

use std::ops::Range;

use super::literal::split_at_blanks;
use super::{Entries, Found, Origin, entry};
use crate::error::{Result, error};
use crate::format::input::Text;
use crate::limits;
use crate::method::expression::{Expression, Node};

const BARS: [char; 4] = ['|', '│', '┃', '║'];

/// The numbers of a line. An empty cell is `None`.
struct Row {
    cells: Vec<Option<Expression>>,
    /// Whether a vertical rule follows the first cell.
    has_bar: bool,
    /// Whether a horizontal rule comes before it.
    is_ruled: bool,
    span: Range<usize>,
}

fn is_rule(line: &str) -> bool {
    line.chars().filter(|c| "-_=─━—═".contains(*c)).count() >= 2
        && line.chars().all(|c| c.is_whitespace() || "-_=─━—═+|│┼┤├╋┌┬┐└┴┘:,;".contains(c))
}

fn label(slice: &str) -> String {
    slice.trim().to_lowercase().replace(['\\', '{', '}', '$', '_', ' ', ':', '^', '-', '"'], "")
}

fn names_weights(slice: &str) -> bool {
    let label = label(slice);
    (label.starts_with('b') && label.len() <= 4)
        || ["hat", "star", "embed", "weight"].iter().any(|word| label.contains(word))
}

/// `None` for an empty cell, or a label of the weights.
fn cell(text: &Text, slice: &str, has_decimal_commas: bool) -> Result<Option<Expression>> {
    let slice = slice.trim().trim_matches('"').trim();
    let label = label(slice);
    if ["", "b", "bt", "bhat", "hatb", "b̂", "b*", "bstar", "btilde", "e", "bi", "bj"].contains(&label.as_str())
        && !slice.starts_with('-')
    {
        return Ok(None);
    }
    let number = if has_decimal_commas || slice.matches(',').count() == 1 && !slice.contains('(') {
        slice.replace(',', ".")
    } else {
        slice.into()
    };
    let value = entry::read(&number, text.span_of(slice), Origin::Text)?;
    value.constant().map(|_| Some(value))
}

/// Lines without numbers, and lines that start with words, may stand before and after the table.
fn rows<'a>(
    text: &Text,
    lines: impl Iterator<Item = (&'a str, Vec<&'a str>, bool, bool)>,
    has_decimal_commas: bool,
) -> Result<Vec<Row>> {
    let (mut rows, mut interruption): (Vec<Row>, _) = (Vec::new(), None);
    for (line, slices, has_bar, is_ruled) in lines {
        let is_packed = slices.len() == 1 || rows.is_empty();
        if !is_packed && slices.len().max(rows.len()) > limits::STAGES + 3 {
            return Err(
                error!("this table has more than the limit of {} stages", limits::STAGES).at(text.span_of(line))
            );
        }
        let mut cells: Vec<_> = slices.iter().map(|slice| cell(text, slice, has_decimal_commas)).collect();
        match slices.first() {
            // A header may number the columns.
            Some(first) if rows.is_empty() && label(first) == "c" => continue,
            Some(first) if !rows.is_empty() && names_weights(first) && cells[1..].iter().all(Result::is_ok) => {
                cells[0] = Ok(None)
            }
            _ => {}
        }
        let (numbers, faults) = (
            cells.iter().filter(|cell| matches!(cell, Ok(Some(_)))).count(),
            cells.iter().filter(|cell| cell.is_err()).count(),
        );
        let starts_with_digit =
            line.trim_start_matches(|c: char| !c.is_alphanumeric()).starts_with(|c: char| c.is_ascii_digit());
        let is_prose = line
            .split(|c: char| !c.is_alphabetic())
            .any(|word| word.len() > 3 && !["sqrt", "frac", "cbrt"].contains(&word));
        let is_title = faults > 0
            && (is_prose || (!starts_with_digit && (numbers <= faults || numbers < 2)))
            && (numbers <= 2 * faults || rows.is_empty() && is_prose && numbers < 3);
        match cells.into_iter().collect::<Result<Vec<_>>>() {
            Err(error) if !is_title => return Err(error),
            Err(error) => interruption = interruption.or(Some(error).filter(|_| !rows.is_empty())),
            Ok(cells) if numbers > 0 => {
                interruption.take().map_or(Ok(()), Err)?;
                rows.push(Row { cells, has_bar, is_ruled, span: text.span_of(line) });
            }
            Ok(_) => {}
        }
    }
    Ok(rows)
}

pub(super) fn read(text: &Text) -> Result<Found> {
    let lines =
        || text.lines().map(|line| line.split(['#', '%']).next().unwrap_or("")).filter(|line| !line.trim().is_empty());
    let data: Vec<&str> = lines()
        .filter(|line| {
            line.chars().filter(|c| c.is_alphabetic()).count() * 2 < line.chars().filter(char::is_ascii_digit).count()
                || !line.contains(char::is_alphabetic)
                || line.contains("sqrt")
        })
        .collect();
    let has = |c: char| data.iter().any(|line| line.contains(c));
    let is_decimal = |word: &str| word.split(',').count() <= 2 && !word.starts_with(',') && !word.ends_with(',');
    let blank_separated = data.iter().any(|line| line.trim().contains(' '))
        && data.iter().flat_map(|line| line.split_whitespace()).all(is_decimal)
        && !data.iter().any(|line| line.contains(['"', '(']) || line.contains(" - ") || line.contains(" + "));
    let separator = [';', '\t']
        .into_iter()
        .find(|&c| has(c) && !(c == '\t' && has('|')))
        .or((has(',') && !blank_separated).then_some(','));
    let has_decimal_commas = separator != Some(',') && has(',');
    let mut is_ruled = false;
    let parsed = lines().filter_map(|line| {
        if is_rule(line) {
            is_ruled = true;
            return None;
        }
        // A frame around the table is no rule inside it.
        let is_framed = line.trim_start().starts_with(BARS) && line.matches(BARS).count() == 2;
        let line = if is_framed { line.trim_start().trim_start_matches(BARS) } else { line };
        let bars = line.matches(BARS).count();
        let slices: Vec<&str> = match (separator, line.split_once(BARS)) {
            // A Markdown table.
            _ if bars > 2 => line.trim().trim_matches(BARS).split(BARS).collect(),
            (_, Some((node, rest))) => [vec![node], split(text, rest, separator)].concat(),
            _ => split(text, line, separator),
        };
        Some((line, slices, (1..=2).contains(&bars), std::mem::take(&mut is_ruled)))
    });
    let mut rows = rows(text, parsed, has_decimal_commas)?;
    lines().take(1).for_each(|header| lower_weight_columns(&mut rows, &split(text, header, separator)));
    let mut found = arrange(rows)?;
    found.notes.extend(has_decimal_commas.then(|| "decimal commas".into()));
    Ok(found)
}

/// Where a header names the last columns as weights, they become the last rows.
fn lower_weight_columns(rows: &mut Vec<Row>, header: &[&str]) {
    let (count, s) = (header.iter().rev().take_while(|name| names_weights(name)).count(), rows.len());
    let fits =
        (s + count..=s + count + 1).contains(&header.len()) && rows.iter().all(|row| row.cells.len() == header.len());
    for _ in 0..if fits && s > 0 && count <= 2 { count } else { 0 } {
        let (first, span) = (header.len() - count, rows[0].span.clone());
        let cells = std::iter::repeat_n(None, first - s)
            .chain(rows[..s].iter_mut().map(|row| row.cells.remove(first)))
            .collect();
        rows.push(Row { cells, has_bar: false, is_ruled: rows.len() == s, span });
    }
}

fn split<'a>(text: &'a Text, line: &'a str, separator: Option<char>) -> Vec<&'a str> {
    let span = text.span_of(line);
    let Some(separator) = separator.filter(|&c| line.contains(c)) else {
        return split_at_blanks(&text.content, span).into_iter().map(|part| &text.content[part]).collect();
    };
    let mut start = 0;
    let cuts = super::literal::outermost(line).filter(|&(_, c)| c == separator).map(|(i, _)| i);
    cuts.chain([line.len()]).map(|cut| &line[std::mem::replace(&mut start, cut + 1)..cut]).collect()
}

pub(super) fn read_latex(text: &Text) -> Result<Found> {
    // Blanks of the same length keep every entry in its place.
    let uncommented = |line: &str| {
        line.split_once('%').map_or(line.into(), |(code, rest)| code.to_string() + &" ".repeat(rest.len() + 1))
    };
    let content = text.content.split('\n').map(uncommented).collect::<Vec<String>>().join("\n");
    let content = content
        .replace("\\midrule", "\\hline  ")
        .replace("\\toprule", "        ")
        .replace("\\bottomrule", "           ");
    let text = &Text { path: text.path.clone(), content };
    let content = text.content.as_str();
    let starts = || ["\\begin{array}", "\\begin{tabular}"].into_iter().flat_map(|start| content.match_indices(start));
    if let Some((second, start)) = starts().nth(1) {
        return Err(error!("there is more than one array; give one tableau at a time").at(second..second + start.len()));
    }
    let (columns, body) =
        starts().next().and_then(|(at, start)| content[at + start.len()..].split_once('}')).unwrap_or(("", content));
    let body = body.trim_start_matches(['c', 'l', 'r', '|', '{', '}']).split("\\end{").next().unwrap_or("");
    let has_bar = columns
        .trim_start_matches(|c| !"clr".contains(c))
        .get(1..)
        .is_some_and(|rest| rest.trim_start().starts_with('|'));
    let parsed = body.split("\\\\").map(|line| {
        let line = line.trim_start();
        let line = line.strip_prefix('[').and_then(|rest| rest.split_once(']')).map_or(line, |(_, rest)| rest);
        let (is_ruled, line) = line.rsplit_once("\\hline").map_or((false, line), |(_, rest)| (true, rest));
        (line, line.split('&').collect(), has_bar, is_ruled)
    });
    arrange(rows(text, parsed, false)?)
}

/// One way to read the rows.
struct Reading {
    a: Vec<Vec<Expression>>,
    c: Option<Vec<Expression>>,
    weights: Vec<Vec<Expression>>,
    omits_first_row: bool,
}

impl Reading {
    /// `None` if the shapes do not fit.
    fn of(rows: &[Row], has_nodes: bool, weight_rows: usize, omits_first_row: bool) -> Option<Self> {
        let (stages, weights) = rows.split_at(rows.len().checked_sub(weight_rows)?);
        let s = stages.len() + usize::from(omits_first_row);
        let length = |row: &Row| row.cells.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let numbers = |row: &Row, from: usize| {
            row.cells[from.min(length(row))..length(row)]
                .iter()
                .map(|cell| cell.clone().unwrap_or_else(|| Expression::zero(row.span.clone())))
                .collect::<Vec<_>>()
        };
        // Before the weights may stand an empty cell, a label, or a number such as their order.
        let weights = weights.iter().map(|row| {
            let skipped = usize::from(
                row.has_bar
                    || (row.cells[0].is_none() && (has_nodes || length(row) > s))
                    || (has_nodes && length(row) > s),
            );
            let may_be_short = row.has_bar && row.cells.len() == s + 1;
            let mut entries = Some(numbers(row, skipped)).filter(|entries| entries.len() == s || may_be_short)?;
            entries.resize(s, Expression::zero(row.span.clone()));
            Some(entries)
        });
        let mut a: Vec<_> = stages.iter().map(|row| numbers(row, has_nodes.into())).collect();
        let is_full = a.len() > 1
            && stages.iter().all(|row| row.cells.len() == stages[0].cells.len() && length(row) == row.cells.len());
        let fits = match omits_first_row {
            true => a.iter().zip(1..).all(|(row, i)| row.len() <= i && (row.len() == i || has_nodes)),
            false => {
                a.iter().all(|row| row.len() <= s && (!is_full || row.len() == s || (!has_nodes && row.len() + 1 == s)))
            }
        };
        let mut c: Option<Vec<_>> = has_nodes
            .then(|| stages.iter().map(|row| row.cells[0].clone()).collect::<Option<_>>())
            .map_or(Some(None), |c| c.map(Some))?;
        if omits_first_row {
            a.insert(0, Vec::new());
            c.iter_mut().for_each(|c| c.insert(0, Expression::zero(0..0)));
        }
        Some(Self { a, c, weights: weights.collect::<Option<_>>()?, omits_first_row })
            .filter(|_| fits && !stages.is_empty())
    }

    /// How unlike a method it looks. Floats serve here, since the choice is reported and a tie is an error.
    fn implausibility(&self) -> i64 {
        let value = |x: &Expression| x.constant().map_or(f64::NAN, |x| x.to_f64());
        let sums: Vec<f64> = self.a.iter().map(|row| row.iter().map(value).sum()).collect();
        let misses = |x: f64, y: f64| i64::from((x - y).abs() > 1e-3);
        let total = |row: &Vec<Expression>| row.iter().map(value).sum::<f64>();
        let weights = misses(total(&self.weights[0]), 1.0)
            + self.weights[1..].iter().map(|row| misses(total(row), 1.0).min(misses(total(row), 0.0))).sum::<i64>();
        let second_order = misses(self.weights[0].iter().zip(&sums).map(|(b, c)| value(b) * c).sum(), 0.5);
        let nodes = self
            .c
            .as_ref()
            .map_or(0, |c| 2 * c.iter().zip(&sums).map(|(c, sum)| misses(value(c), *sum)).sum::<i64>() - 3);
        4 * (weights + second_order) + nodes + i64::from(self.omits_first_row)
    }
}

fn arrange(rows: Vec<Row>) -> Result<Found> {
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else {
        return Err(error!("there are no coefficients in this file")
            .help("a method file needs `kind`; another layout may have to be named"));
    };
    let (span, mut found) = (first.span.start..last.span.end, Found::default());
    let mut add = |name: &str, rows| found.arrays.insert(name.into(), Ok(Entries::Rows(rows, span.clone())));
    if rows.len() > 2 && rows.iter().all(|row| row.cells.iter().flatten().count() == 1 && !row.has_bar) {
        let (mut numbers, s): (Vec<_>, _) =
            (rows.iter().flat_map(|row| row.cells.iter().flatten().cloned()).collect(), (2 * rows.len()).isqrt());
        if s * (s + 1) / 2 != rows.len() {
            return Err(error!(
                "{} numbers, one a line, are no packed triangle with weights: that has s(s + 1)/2",
                rows.len()
            )
            .at(last.span.clone()));
        }
        add("b", vec![numbers.split_off(rows.len() - s)]);
        add("A", vec![numbers]);
        return Ok(Found {
            notes: vec!["one number a line: the lower triangle row by row, then the weights".into()],
            ..found
        });
    }
    if rows.len() > limits::STAGES + 2 {
        return Err(error!("the table has {} rows; the limit is {} stages", rows.len(), limits::STAGES));
    }
    let has_bar = rows.iter().any(|row| row.has_bar);
    let ruled =
        rows.iter().skip(1).position(|row| row.is_ruled).map(|i| rows.len() - i - 1).filter(|&count| count <= 2);
    let choices = [true, false].into_iter().flat_map(|nodes| {
        [1, 2].into_iter().flat_map(move |weights| [false, true].map(|omits| (nodes, weights, omits)))
    });
    let allowed =
        choices.filter(|&(nodes, weights, _)| (nodes || !has_bar) && ruled.is_none_or(|count| count == weights));
    let mut readings: Vec<_> = allowed
        .filter_map(|(nodes, weights, omits)| Reading::of(&rows, nodes, weights, omits))
        .map(|reading| (reading.implausibility(), reading))
        .collect();
    readings.sort_by_key(|(score, _)| *score);
    if readings.get(1).is_some_and(|second| second.0 == readings[0].0) {
        return Err(error!("this table can be read in more than one way")
            .at(first.span.clone())
            .help("put `|` after the nodes, and a line of `---` above the weights"));
    }
    let Some((_, Reading { a, c, weights, omits_first_row })) = readings.into_iter().next() else {
        let lengths: Vec<String> =
            rows.iter().take(12).map(|row| row.cells.iter().flatten().count().to_string()).collect();
        let error =
            error!("rows of {} numbers do not make a Butcher tableau", lengths.join(", ")).at(last.span.clone());
        return Err(error.help("s stages need s rows, then one or two rows of s weights"));
    };
    add("A", a);
    c.into_iter().for_each(|c| drop(add("c", vec![c])));
    for (k, row) in weights.into_iter().enumerate() {
        let total =
            Expression { node: Node::Sum(row.clone()), span: 0..0 }.constant().map_or(1.0, |total| total.to_f64());
        add(
            if k == 0 {
                "b"
            } else if total.abs() < 1e-3 {
                "e"
            } else {
                "b_hat"
            },
            vec![row],
        );
    }
    found.notes.extend(omits_first_row.then(|| "the first row is left out".into()));
    Ok(found)
}
