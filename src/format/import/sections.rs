//! Files in which a heading names the numbers below it: Feagin's, and RK-Opt's.

use super::{Entries, Found, Origin, entry};
use crate::error::{Result, error};
use crate::format::input::Text;
use crate::method::expression::{Expression, Node};

/// The name and the number of indices in a heading like `k  j  A[k,j]`.
fn heading(line: &str) -> Option<(&str, usize)> {
    let (before, indices) = line.trim().strip_suffix(']')?.rsplit_once('[')?;
    let count = ["k", "k,j"].iter().position(|known| *known == indices.replace(' ', ""))? + 1;
    Some((before.split_whitespace().next_back()?, count))
}

pub(super) fn has_feagin_headings(text: &Text) -> bool {
    text.lines().any(|line| heading(line).is_some_and(|(_, count)| count == 2))
}

pub(super) fn feagin(text: &Text) -> Result<Found> {
    let (mut found, mut section) = (Found { is_zero_based: true, ..Found::default() }, None);
    for line in text.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        section = heading(line).or(section);
        let Some((name, count)) = section.filter(|_| words.first().is_some_and(|word| word.parse::<usize>().is_ok()))
        else {
            continue;
        };
        let indices = words
            .iter()
            .take(count)
            .map(|word| word.parse().ok())
            .collect::<Option<Vec<usize>>>()
            .filter(|_| words.len() > count);
        let indices = indices.ok_or_else(|| error!("expected {count} indices and a value").at(text.span_of(line)))?;
        let span = text.span_of(words[count]).start..text.span_of(line.trim_end()).end;
        // The matrix is ß in a code page that not every editor keeps.
        let name = if count == 2 && !name.is_ascii() { "beta" } else { name };
        found.assign(name, indices, entry::read(&text.content[span.clone()], span, Origin::Feagin));
    }
    if let Some(weights) =
        text.lines().find_map(|line| error_estimate(text, line)).filter(|_| !found.arrays.contains_key("bhat"))
    {
        found.arrays.insert("error".into(), Ok(Entries::Indexed(weights)));
    }
    Ok(found)
}

/// The weights in the closing sentence `… error is (1/360) h (f(t1,x1) - f(t15,x15))`.
fn error_estimate(text: &Text, line: &str) -> Option<Vec<(Vec<usize>, Expression)>> {
    let (factor, rest) = line.split_once("error is")?.1.split_once('h')?;
    let factor = entry::read(factor, text.span_of(factor), Origin::Feagin).ok()?;
    let stages: Vec<usize> =
        rest.split("f(t").skip(1).map(|part| part.split(',').next()?.trim().parse().ok()).collect::<Option<_>>()?;
    let negated = Expression { node: Node::Negative(Box::new(factor.clone())), span: factor.span.clone() };
    (stages.len() == 2 && rest.contains('-')).then(|| vec![(vec![stages[0]], factor), (vec![stages[1]], negated)])
}

/// Each field is a line with its name, then its rows.
pub(super) fn rk_opt(text: &Text) -> Result<Found> {
    let (mut found, mut name) = (Found::default(), None);
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if crate::format::expression::is_name(line) {
            if found.arrays.insert(line.into(), Ok(Entries::Rows(Vec::new(), text.span_of(line)))).is_some() {
                return Err(error!("`{line}` occurs twice; give one method at a time").at(text.span_of(line)));
            }
            name = Some(line);
        } else if let Some(entries) =
            name.filter(|_| !line.starts_with(['=', '#'])).and_then(|name| found.arrays.get_mut(name))
        {
            match (
                line.split_whitespace().map(|word| entry::read(word, text.span_of(word), Origin::RkOpt)).collect(),
                &mut *entries,
            ) {
                (Ok(row), Ok(Entries::Rows(rows, _))) => rows.push(row),
                (Err(error), Ok(_)) => *entries = Err(error),
                _ => {}
            }
        }
    }
    Ok(found)
}
