//! Array literals: `[0 0; 2//7 0]`, `np.array([[0], [1/2]])`, `{{0, 0}, {1, 0}}`, `reshape([…], [2, 2])`.

use std::ops::Range;

use super::{Origin, entry};
use crate::error::{Result, error};
use crate::limits;
use crate::method::expression::{Expression, Node};

/// The positions in `text` that lie inside no brackets or double quotes, with their characters.
pub(super) fn outermost(text: &str) -> impl Iterator<Item = (usize, char)> + '_ {
    let (mut depth, mut is_quoted) = (0i64, false);
    text.char_indices().filter(move |&(_, c)| {
        let was_outside = depth <= 0 && !is_quoted;
        is_quoted = (is_quoted ^ (c == '"')) && c != '\n';
        depth += if is_quoted { 0 } else { i64::from("([{".contains(c)) - i64::from(")]}".contains(c)) };
        was_outside
    })
}

/// The parts of `span` between the outermost separators.
fn split(code: &str, span: Range<usize>, is_separator: impl Fn(char) -> bool) -> Vec<Range<usize>> {
    let cuts = outermost(&code[span.clone()]).filter(|&(_, c)| is_separator(c)).map(|(i, _)| span.start + i);
    let mut start = span.start;
    cuts.chain([span.end]).map(|cut| trimmed(code, std::mem::replace(&mut start, cut + 1)..cut)).collect()
}

pub(super) fn trimmed(code: &str, span: Range<usize>) -> Range<usize> {
    let start = span.end - code[span.clone()].trim_start().len();
    start..start + code[span].trim().len()
}

/// Splits at blanks that stand between two numbers: `1 -2` is two, while `1 - 2` is one.
pub(super) fn split_at_blanks(code: &str, span: Range<usize>) -> Vec<Range<usize>> {
    let (text, mut parts, mut start) = (&code[span.clone()], Vec::new(), 0);
    for (i, _) in outermost(text).filter(|&(i, c)| !c.is_whitespace() && text[..i].ends_with(char::is_whitespace)) {
        let mut next = text[i..].chars();
        let is_operator = match next.next() {
            Some('+' | '-' | '−' | '–') => next.next().is_none_or(char::is_whitespace),
            other => other.is_some_and(|c| "*/^×·".contains(c)),
        };
        if !is_operator && !text[start..i].trim_end().ends_with(['+', '-', '−', '–', '*', '/', '^', '×', '·', '√'])
        {
            parts.push(trimmed(code, span.start + std::mem::replace(&mut start, i)..span.start + i));
        }
    }
    parts.push(trimmed(code, span.start + start..span.end));
    parts.retain(|part| !part.is_empty());
    parts
}

/// The inside of the bracket that opens at `open`, up to `end` at most.
fn inside(code: &str, open: usize, end: usize) -> Result<Range<usize>> {
    let after = outermost(&code[open..end]).nth(1).map_or(end, |(i, _)| open + i);
    let count = |brackets: [char; 3]| code[open..after].matches(brackets).count();
    let is_closed = code[..after].ends_with([')', ']', '}']) && count(['(', '[', '{']) == count([')', ']', '}']);
    if is_closed { Ok(open + 1..after - 1) } else { Err(error!("this bracket is never closed").at(open..open + 1)) }
}

/// Where the array in a right-hand side opens, if it holds one.
pub(super) fn opening(code: &str, span: Range<usize>, origin: Origin) -> Option<usize> {
    let text = &code[span.clone()];
    let is_index = |i: usize| {
        let name = text[..i].rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("");
        text[..i].ends_with(']')
            || (!name.is_empty() && !["T", "T2", "Float64", "BigFloat", "Rational", "SA"].contains(&name))
    };
    let opens = |&(i, c): &(usize, char)| match c {
        '[' => !is_index(i),
        '{' => origin != Origin::Latex && !text[..i].ends_with(|c: char| c.is_alphanumeric() || c == '}'),
        '(' => {
            text[i..].starts_with("(/")
                || (i == 0
                    && inside(code, span.start, span.end).is_ok_and(|inner| split(code, inner, |c| c == ',').len() > 1))
        }
        _ => false,
    };
    text.char_indices().take(200).find(opens).map(|(i, _)| span.start + i)
}

/// The rows of the array that opens at `open` in the right-hand side `span`.
pub(super) fn read(code: &str, span: Range<usize>, open: usize, origin: Origin) -> Result<Vec<Vec<Expression>>> {
    let inner = inside(code, open, span.end)?;
    let mut rows = rows(code, inner.clone(), origin, 0)?;
    let compact = |span: Range<usize>| code[span].split_whitespace().collect::<String>().to_lowercase();
    let (before, after) = (compact(span.start..open), compact(inner.end + 1..span.end));
    let mut is_transposed = before.contains("transpose(") ^ (after.ends_with('\'') || after.ends_with(".t"));
    if before.contains("reshape(") || after.contains(".reshape(") {
        let sizes: Vec<usize> =
            after.split(|c: char| !c.is_ascii_digit()).filter_map(|size| size.parse().ok()).collect();
        let flat = rows.concat();
        let is_row_major =
            after.contains(".reshape(") || after.contains("order=[2,1]") || after.contains("order=(/2,1/)");
        let width = sizes.get(usize::from(is_row_major)).copied().unwrap_or(flat.len().isqrt());
        if width == 0 || !flat.len().is_multiple_of(width) {
            return Err(error!("{} entries do not fit this shape", flat.len()).at(inner.end..span.end));
        }
        rows = flat.chunks(width).map(<[_]>::to_vec).collect();
        is_transposed ^= !is_row_major;
    }
    if is_transposed {
        rows.iter()
            .all(|row| row.len() == rows[0].len())
            .then_some(())
            .ok_or_else(|| error!("a ragged array cannot be transposed").at(span.clone()))?;
        rows = (0..rows.first().map_or(0, Vec::len)).map(|j| rows.iter().map(|row| row[j].clone()).collect()).collect();
    }
    // A factor before or after the brackets applies to every entry; any other arithmetic is refused.
    let operators = ['*', '/', '+', '-', '^'];
    let head = code[span.start..open].rfind(operators).map(|at| span.start..span.start + at + 1);
    let tail = code[inner.end + 1..span.end]
        .find(operators)
        .filter(|_| !before.contains("reshape("))
        .map(|at| inner.end + 1 + at..span.end);
    if head.is_some() || tail.is_some() {
        let text = |span: Option<Range<usize>>| span.map_or("", |span| &code[span]);
        let factor = entry::read(&format!("{}1 {}", text(head), text(tail)), span.clone(), Origin::Listing).ok();
        let factor = factor.filter(|factor| !matches!(factor.node, Node::Sum(_) | Node::Power(_)));
        let factor = factor.ok_or_else(|| error!("the arithmetic on this array is more than a factor").at(span))?;
        rows.iter_mut().flatten().for_each(|x| x.node = Node::Product(vec![x.clone(), factor.clone()]));
    }
    Ok(rows)
}

fn rows(code: &str, mut span: Range<usize>, origin: Origin, depth: usize) -> Result<Vec<Vec<Expression>>> {
    if code[..span.start].ends_with('(')
        && code[span.clone()].starts_with('/')
        && span.len() >= 2
        && code[span.clone()].ends_with('/')
    {
        span = span.start + 1..span.end - 1;
    }
    let text = &code[span.clone()];
    // A line break ends a row, unless commas or line breaks within rows show that it is only layout.
    let has_trailing_commas =
        text.lines().any(|line| line.trim_end().ends_with(',') || line.trim_start().starts_with(','));
    let breaks_rows = !has_trailing_commas && ![Origin::Latex, Origin::Fortran, Origin::C].contains(&origin);
    let mut found = Vec::new();
    for line in
        split(code, span, |c| c == ';' || (c == '\n' && breaks_rows)).into_iter().filter(|line| !line.is_empty())
    {
        let mut cells = split(code, line.clone(), |c| c == ',');
        cells.pop_if(|last| last.start == last.end);
        if cells.len() == 1
            && ![Origin::Latex, Origin::Fortran, Origin::C, Origin::Rust].contains(&origin)
            && !code[line.clone()].contains(':')
        {
            cells = split_at_blanks(code, line);
        }
        let mut row = Vec::new();
        for cell in cells {
            match opening(code, cell.clone(), origin).filter(|_| depth < 2) {
                Some(open) => found.push(rows(code, inside(code, open, cell.end)?, origin, depth + 1)?.concat()),
                None => row.push(entry::read(&code[cell.clone()], cell, origin)?),
            }
        }
        found.extend((!row.is_empty()).then_some(row));
        if found.len() > limits::STAGES + 2 {
            return Err(error!("this array has more rows than the limit of {} stages allows", limits::STAGES));
        }
    }
    Ok(found)
}
