//! Assignments in source code, listings and JSON.

use std::ops::Range;

use super::literal::{self, outermost, trimmed};
use super::{Entries, Found, Origin, entry};
use crate::error::{Result, error};
use crate::format::input::Text;

/// A left-hand side is never longer than this.
const LONGEST_TARGET: usize = 120;

/// The code with comments and line continuations turned into blanks, so that all else keeps its place.
fn without_comments(content: &str, origin: Origin) -> String {
    let is_c_like = [Origin::C, Origin::Rust].contains(&origin);
    let (mut code, mut rest) = (String::with_capacity(content.len()), content);
    while let Some(c) = rest.chars().next() {
        let line = || rest.find('\n').unwrap_or(rest.len());
        let through_line = || (line() + 1).min(rest.len());
        let is_continuation = |mark: &str| {
            rest.strip_prefix(mark)
                .and_then(|after| after.trim_start_matches([' ', '\t']).chars().next())
                .is_some_and(|c| "\n!%".contains(c))
        };
        let (length, replacement) = match c {
            _ if origin == Origin::Latex => latex_mark(rest).unwrap_or((if c == '%' { line() } else { 0 }, "")),
            '/' if rest.starts_with("/*") => (rest.find("*/").map_or(rest.len(), |end| end + 2), ""),
            '/' if rest.starts_with("//")
                && (is_c_like || !code.trim_end_matches(' ').ends_with(|c: char| c.is_alphanumeric() || c == ')')) =>
            {
                (line(), "")
            }
            '#' | '%' if origin != Origin::Json => (line(), ""),
            '!' if !is_c_like => (line(), ""),
            '&' | '\\' if is_continuation(&rest[..1]) => (through_line(), ""),
            '.' if rest.starts_with("...") => (through_line(), ""),
            '&' => (1, ""),
            _ => (0, ""),
        };
        if length == 0 {
            code.push(c);
        } else {
            code += replacement;
            code.extend(std::iter::repeat_n(' ', length - replacement.len()));
        }
        rest = &rest[length.max(c.len_utf8())..];
    }
    code
}

/// LaTeX's matrices in the syntax of MATLAB's.
fn latex_mark(text: &str) -> Option<(usize, &'static str)> {
    let environment = |start: &str| {
        text.strip_prefix(start)
            .and_then(|rest| rest.get(..12.min(rest.len()))?.find('}'))
            .map(|end| (start.len() + end + 1, text[..start.len() + end].ends_with("matrix")))
    };
    if let Some((length, is_matrix)) = environment("\\begin{").or(environment("\\end{")) {
        return Some((
            length,
            if !is_matrix {
                ";"
            } else if text.starts_with("\\begin") {
                "["
            } else {
                "]"
            },
        ));
    }
    let marks = [
        ("&=", "="),
        ("&", ","),
        ("\\\\", ";"),
        ("\\hat{b}", "b_hat"),
        ("\\hat b", "b_hat"),
        ("\\[", ";"),
        ("\\]", ";"),
        ("$", " "),
        ("\\quad", ";"),
        ("\\qquad", ";"),
        ("^T", "'"),
        ("^\\top", "'"),
    ];
    marks.into_iter().find(|(mark, _)| text.starts_with(mark)).map(|(mark, replacement)| (mark.len(), replacement))
}

/// The name and indices before the sign at `end`: `B->A[1][0]`, `b*[3]`, `a(2,1)`, `const A: [[f64; 2]; 2]`, `"b"`.
fn target(code: &str, end: usize, origin: Origin) -> Option<(String, Vec<usize>)> {
    let from = (end.saturating_sub(LONGEST_TARGET)..=end).find(|&i| code.is_char_boundary(i))?;
    let mut text = code[from..end].trim_end_matches([' ', '\t', ':']).rsplit('\n').next()?;
    if let Some((name, _)) = text.rsplit_once(": ").filter(|(name, _)| {
        !name.ends_with([':', '"']) && !name.contains('=') && [Origin::Rust, Origin::Python].contains(&origin)
    }) {
        text = name;
    }
    let mut indices = Vec::new();
    while let Some((before, inside)) =
        text.trim_end().strip_suffix([']', ')']).and_then(|text| text.rsplit_once(['[', '(']))
    {
        // Sizes that are not numbers can only belong to a declaration, which assigns the whole array.
        let numbers = inside.split(',').map(|index| index.trim().parse().unwrap_or(usize::MAX));
        (text, indices) = (before, numbers.chain(indices).collect());
    }
    let text = text.trim_end().trim_end_matches(['"', '\'', '}']);
    let is_part = |c: char| c.is_alphanumeric() || c == '_' || ('\u{300}'..'\u{370}').contains(&c);
    let (stem, star) = text.strip_suffix('*').filter(|_| !indices.is_empty()).map_or((text, ""), |stem| (stem, "star"));
    let name = stem.rsplit(|c| !is_part(c)).next().filter(|name| name.starts_with(char::is_alphabetic))?;
    Some((if origin == Origin::Fortran { name.to_lowercase() } else { format!("{name}{star}") }, indices))
}

/// Each assignment: the name, its indices, and the place of the right-hand side.
fn assignments(code: &str, origin: Origin) -> impl Iterator<Item = (String, Vec<usize>, Range<usize>)> {
    let is_sign = move |&(i, c): &(usize, char)| match c {
        '=' => {
            !code[i + 1..].starts_with(['=', '>'])
                && !code[..i].ends_with(['=', '<', '>', '!', '+', '-', '*', '/', '~'])
        }
        _ => c == ':' && code[..i].trim_end_matches(' ').ends_with(['"', '\'']),
    };
    // The budget keeps unclosed brackets from making the search quadratic.
    let mut budget = 8 * code.len();
    code.char_indices()
        .filter(is_sign)
        .map_while(move |(sign, _)| {
            let Some((name, indices)) = target(code, sign, origin) else { return Some(None) };
            let start = code.len() - code[sign + 1..].trim_start().len();
            let runs_on = |i: usize| {
                [Origin::C, Origin::Rust].contains(&origin)
                    || code[start..start + i].trim_end().ends_with(['+', '-', '*', '/'])
            };
            let is_end = |&(i, c): &(usize, char)| {
                ",;)]}".contains(c) || (c == '\n' && !runs_on(i)) || (c == ':' && origin == Origin::Listing)
            };
            let end = outermost(&code[start..]).find(is_end).map_or(code.len(), |(i, _)| start + i);
            budget = budget.checked_sub(end - start)?;
            Some(Some((name, indices, trimmed(code, start..end))))
        })
        .flatten()
}

/// Whether a text assigns an array or at least two numbers, unlike a table with `s = 4` in its title.
pub(super) fn has_assignments(text: &Text) -> bool {
    let code = without_comments(&text.content, Origin::Listing);
    let weight = |(name, indices, span): (String, Vec<usize>, _)| {
        if literal::opening(&code, span, Origin::Listing).is_some() {
            2
        } else {
            usize::from(!indices.is_empty() || name.ends_with(|c: char| c.is_ascii_digit()))
        }
    };
    assignments(&code, Origin::Listing).take(200).map(weight).sum::<usize>() >= 2
}

pub(super) fn read(text: &Text, origin: Origin) -> Result<Found> {
    let code = without_comments(&text.content, origin);
    let mut found =
        Found { is_zero_based: [Origin::C, Origin::Rust, Origin::Python].contains(&origin), ..Found::default() };
    for (name, indices, span) in assignments(&code, origin) {
        let opening = literal::opening(&code, span.clone(), origin).filter(|_| !code[span.clone()].contains("zeros"));
        if let Some(open) = opening {
            let rows = literal::read(&code, span.clone(), open, origin);
            let is_declaration = indices.is_empty() || [Origin::C, Origin::Fortran].contains(&origin);
            match (rows, indices.as_slice()) {
                // One row of a matrix: `A(2,:) = […]` or `A[1] = […]`.
                (Ok(rows), [i] | [i, usize::MAX]) if !is_declaration && *i < usize::MAX => {
                    let first = usize::from(!found.is_zero_based);
                    rows.concat()
                        .into_iter()
                        .zip(first..)
                        .for_each(|(value, j)| found.assign(&name, vec![*i, j], Ok(value)));
                }
                (rows, _) => {
                    let twice = || {
                        Err(error!("`{name}` is assigned twice; give one method at a time").at(span.start..open + 1))
                    };
                    let entries = if found.arrays.contains_key(&name) {
                        twice()
                    } else {
                        rows.map(|rows| Entries::Rows(rows, span.clone()))
                    };
                    found.arrays.insert(name, entries);
                }
            }
            continue;
        }
        let value = entry::read(&code[span.clone()], span.clone(), origin);
        if let Some((stem, indices)) = glued(&name)
            .filter(|_| indices.is_empty())
            .or((!indices.is_empty()).then(|| (name.clone(), indices.clone())))
        {
            let has_slice = indices.contains(&usize::MAX);
            found.assign(
                &stem,
                indices,
                if has_slice { Err(error!("this index is not a number").at(span.clone())) } else { value.clone() },
            );
        }
        let full_name = indices.iter().fold(name, |name, index| format!("{name}_{index}"));
        let earlier = found.scalars.get(&full_name).and_then(|known| Some(&code[known.as_ref().ok()?.span.clone()]));
        let is_ambiguous = earlier.is_some_and(|earlier| earlier != &code[span.clone()]) && value.is_ok();
        found.scalars.insert(
            full_name.clone(),
            if is_ambiguous { Err(error!("`{full_name}` is assigned twice").at(span)) } else { value },
        );
    }
    Ok(found)
}

/// A name that carries its indices: `c2`, `a2_1`, or `b1110`. Glued digits come as one index, for
/// `roles` to split once it knows that the name is a matrix's.
fn glued(name: &str) -> Option<(String, Vec<usize>)> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    let indices = name[stem.len()..]
        .split('_')
        .filter(|part| !part.is_empty())
        .map(|part| part.parse().ok())
        .collect::<Option<Vec<_>>>()?;
    (1..=2).contains(&indices.len()).then(|| (format!("{stem}#"), indices))
}
