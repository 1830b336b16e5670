//! `kutta compare`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::Args;
use serde_json::{Value as Json, json};

use super::{Reading, emit};
use crate::analysis::properties::Detail;
use crate::analysis::{Analysis, Answer, Status};
use crate::error::Result;
use crate::format::conversion::standard_form;
use crate::format::expression::parse_whole;
use crate::format::source::Source;
use crate::format::{json, report};
use crate::method::Method;
use crate::number::Number;

/// Longer cells are cut.
const WIDTH: usize = 34;
/// A numerical answer has no error bound; it is trusted to the digits that a report shows.
const NUMERICAL_ACCURACY: f64 = 1e-9;

/// Show methods side by side, property by property and entry by entry
#[derive(Args)]
#[command(after_help = "Example:\n  kutta compare my-tableau.txt dp5\n\nA `*` marks the rows that differ.")]
pub(super) struct Compare {
    /// Files, catalogue names or generators
    #[arg(required = true, num_args = 2.., value_name = "METHOD")]
    methods: Vec<PathBuf>,
    /// Compare these properties instead of those of the report
    #[arg(long, value_name = "P,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

/// Each entry that is not zero in every method, with its value in each.
fn entries(methods: &[Method]) -> Result<Vec<(String, Vec<Option<Number>>)>> {
    let mut rows = std::collections::BTreeMap::new();
    let mut keys = Vec::new();
    for (k, method) in methods.iter().enumerate() {
        for array in &standard_form(method)?.table.arrays {
            keys.extend(Some(array.key).filter(|key| !keys.contains(key)));
            for (entry, x) in array.entries.indexed() {
                let row = rows.entry((keys.iter().position(|key| *key == array.key), entry));
                row.or_insert_with(|| (array.name(entry), vec![None; methods.len()])).1[k] = Some(x.clone());
            }
        }
    }
    Ok(rows.into_values().filter(|(_, values)| values.iter().flatten().any(|x| x.vanishes() != Ok(true))).collect())
}

fn differ(values: &[Option<Number>]) -> bool {
    let present: Vec<&Number> = values.iter().flatten().collect();
    present.iter().any(|x| !x.overlaps(present[0]))
}

/// Exact numbers are compared exactly, other numbers by their intervals, and all else as text.
fn answers_differ(x: &Answer, y: &Answer) -> bool {
    let (Some(x_range), Some(y_range)) = (range(x), range(y)) else {
        return x.exact().unwrap_or_else(|| x.to_string()) != y.exact().unwrap_or_else(|| y.to_string());
    };
    if x_range.end() < y_range.start() || y_range.end() < x_range.start() {
        return true;
    }
    match (x.exact(), y.exact()) {
        (Some(x), Some(y)) if x != y => {
            // One number can be written in several ways.
            let number = |text: &str| parse_whole(text).and_then(|expression| expression.constant()).ok();
            number(&x).zip(number(&y)).is_none_or(|(x, y)| x != y)
        }
        _ => false,
    }
}

/// Floats between which a number lies; `None` if the answer is no number.
fn range(answer: &Answer) -> Option<RangeInclusive<f64>> {
    if let Some((lower, upper)) = answer.bounds() {
        return Some(lower..=upper);
    }
    let value = answer.to_f64()?;
    if value.is_infinite() {
        return Some(value..=value);
    }
    let uncertainty = match &json::answer(answer)["uncertainty"] {
        Json::Null if answer.status() == Status::Numerical => NUMERICAL_ACCURACY * value.abs(),
        Json::Null => 0.0,
        stated => stated.as_f64().unwrap_or(f64::INFINITY),
    };
    Some((value.next_down() - uncertainty).next_down()..=(value.next_up() + uncertainty).next_up())
}

impl Compare {
    pub(super) fn run(self) -> Result<()> {
        let overrides = self.reading.overrides()?;
        let methods: Vec<Method> = self
            .methods
            .iter()
            .map(|name| super::understood(Source::open(name, &overrides)?).method())
            .collect::<Result<_>>()?;
        let analyses: Vec<Analysis> = methods.iter().map(Analysis::new).collect();
        let mut names = self.only.clone();
        for name in
            analyses.iter().filter(|_| self.only.is_empty()).flat_map(|analysis| analysis.properties_in(Detail::Report))
        {
            names.extend(Some(name).filter(|name| !names.contains(name)));
        }
        let answers = |analysis: &Analysis| {
            names.iter().map(|name| Ok((name.clone(), analysis.property(name)?))).collect::<Result<Vec<_>>>()
        };
        let (answers, entries) = (analyses.iter().map(answers).collect::<Result<Vec<_>>>()?, entries(&methods)?);
        let written = |values: &[Option<Number>]| {
            values
                .iter()
                .zip(&methods)
                .map(|(x, method)| x.as_ref().map(|x| crate::format::toml_writer::entry_text(x, method.digits())))
                .collect::<Vec<_>>()
        };
        if self.json {
            let reports: Json = methods
                .iter()
                .zip(&answers)
                .map(|(method, answers)| json::analysis(&method.name, method.kind(), answers))
                .collect();
            let entries: Json = entries
                .iter()
                .map(|(name, values)| json!({"entry": name, "values": written(values), "differ": differ(values)}))
                .collect();
            return emit(None, &json::text(&json!({"format": json::FORMAT, "methods": reports, "entries": entries})));
        }
        let mut rows = vec![(
            false,
            String::new(),
            methods.iter().map(|method| report::printable(&method.name)).collect::<Vec<_>>(),
        )];
        for (k, name) in names.iter().enumerate() {
            let cells: Vec<String> =
                answers.iter().map(|answers| report::cells(&answers[k].1, true).0.replace('\n', "; ")).collect();
            let row: Vec<&Answer> = answers.iter().map(|answers| &answers[k].1).collect();
            let differs = (0..row.len()).any(|i| (0..i).any(|j| answers_differ(row[i], row[j])));
            rows.push((differs, report::label(name), cells));
        }
        rows.push((false, String::new(), Vec::new()));
        rows.extend(entries.iter().map(|(name, values)| {
            (differ(values), name.clone(), written(values).into_iter().map(Option::unwrap_or_default).collect())
        }));
        let cut = |cell: &str| {
            if cell.chars().count() > WIDTH {
                cell.chars().take(WIDTH - 1).chain(['…']).collect()
            } else {
                cell.to_string()
            }
        };
        let label_width = rows.iter().map(|(_, label, _)| label.chars().count()).max().unwrap_or(0);
        let width = |k: usize| {
            rows.iter()
                .filter_map(|(_, _, cells)| cells.get(k))
                .map(|cell| cell.chars().count().min(WIDTH))
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<usize> = (0..methods.len()).map(width).collect();
        let line = |(differs, label, cells): &(bool, String, Vec<String>)| {
            let cells: String =
                cells.iter().zip(&widths).map(|(cell, &width)| format!("   {:width$}", cut(cell))).collect();
            format!("{}\n", format!("{} {label:label_width$}{cells}", if *differs { '*' } else { ' ' }).trim_end())
        };
        emit(None, &rows.iter().map(line).collect::<String>())
    }
}
