//! Properties over a grid of parameters, as CSV or JSON.

use std::fmt::Write;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Map, Value as Json, json};

use super::evaluator::{Evaluator, Scratch};
use super::job::{Job, Shard};
use crate::analysis::answer::Value;
use crate::analysis::{Answer, Status};
use crate::error::{Result, error};
use crate::format::expression::parse_whole;
use crate::format::source::Source;
use crate::format::{json, markup};
use crate::number::{Field, Interval, Real, Ring};

/// Points in a unit of work, in floating point and in exact arithmetic.
const COMPILED_UNIT: u64 = 2048;
const EXACT_UNIT: u64 = 16;
const MOST_POINTS: u64 = 1 << 40;

/// `points` equally spaced values from `from` to `to`.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(crate) name: String,
    from: Real,
    to: Real,
    pub(crate) points: u64,
    /// The ends over one denominator, and that, as floats. Where they are whole numbers the grid is correctly rounded.
    scaled: [f64; 3],
}

impl Axis {
    /// Reads `NAME=FROM:TO:POINTS`, or `NAME=POINTS` for the parameter's own range.
    fn parse(text: &str, family: &crate::method::Family) -> Result<Self> {
        let usage = || error!("a grid is NAME=FROM:TO:POINTS with at least one point, not `{text}`");
        let (name, rest) = text.split_once('=').ok_or_else(usage)?;
        let parameter = &family.parameters[family.position(name.trim())?];
        let number =
            |text: &str| parse_whole(text).and_then(|e| e.constant()).map_err(|error| error.within("--grid", text));
        let ((from, to), points) = match rest.split(':').collect::<Vec<_>>()[..] {
            [from, to, points] => ((number(from)?, number(to)?), points),
            [points] => (parameter.range.clone().ok_or_else(usage)?, points),
            _ => return Err(usage()),
        };
        let points: u64 = points.trim().parse().ok().filter(|&points| points > 0).ok_or_else(usage)?;
        let denominator = |x: &Real| {
            x.as_rational()
                .filter(|_| x.height() < 64)
                .map_or_else(Real::one, |q| crate::number::Rational::from(q.denominator_ref()).into())
        };
        let common = denominator(&from) * denominator(&to);
        let scaled = [&from * &common, &to * &common, common].map(|x| x.to_f64());
        if !scaled.iter().all(|x| (x * points as f64).is_finite()) {
            return Err(error!("the grid `{text}` lies beyond the range of floating point"));
        }
        Ok(Self { name: parameter.name.clone(), from, to, points, scaled })
    }

    fn exact(&self, k: u64) -> Real {
        &self.from + (&self.to - &self.from) * Real::ratio(k as i64, (self.points - 1).max(1) as i64)
    }

    pub(crate) fn float(&self, k: u64) -> f64 {
        let ([from, to, common], last) = (self.scaled, (self.points - 1).max(1) as f64);
        (from * (last - k as f64) + to * k as f64) / (common * last)
    }

    fn enclosure(&self, k: u64) -> Interval {
        let [from, to, common] = self.scaled;
        Interval::point(self.float(k)).widened(Interval::point(4.0 * f64::EPSILON * from.abs().max(to.abs()) / common))
    }
}

pub(crate) struct Sweep {
    evaluator: Evaluator,
    pub(crate) axes: Vec<Axis>,
    /// For each free parameter, its axis.
    order: Vec<usize>,
    rows: Range<u64>,
    is_exact: bool,
    as_json: bool,
    identity: Json,
}

impl Sweep {
    pub(crate) fn new(
        source: &Source,
        grids: &[String],
        show: Vec<String>,
        is_exact: bool,
        as_json: bool,
        shard: Shard,
    ) -> Result<Self> {
        let mut family = source.require_family()?.clone();
        let axes: Vec<Axis> = grids.iter().map(|grid| Axis::parse(grid, &family)).collect::<Result<_>>()?;
        for (k, axis) in axes.iter().enumerate() {
            if axes[..k].iter().any(|earlier| earlier.name == axis.name) {
                return Err(error!("the parameter `{}` has two grids", axis.name));
            }
            let position = family.position(&axis.name)?;
            family.parameters[position].value = None;
        }
        let axis_of = |name: &str| {
            let help = || format!("add --grid {name}=FROM:TO:POINTS or --set {name}=VALUE");
            axes.iter()
                .position(|axis| axis.name == name)
                .ok_or_else(|| error!("the parameter `{name}` has neither a grid nor a value").help(help()))
        };
        let order: Vec<usize> = family.free().map(|parameter| axis_of(&parameter.name)).collect::<Result<_>>()?;
        let total = axes
            .iter()
            .try_fold(1u64, |total, axis| total.checked_mul(axis.points).filter(|&total| total <= MOST_POINTS));
        let rows = shard.of(total.ok_or_else(|| error!("the grid has more than {MOST_POINTS} points"))?);
        let identity = json!({"sweep": source.identity(), "grid": grids, "show": show, "exact": is_exact, "json": as_json, "rows": [rows.start, rows.end]});
        let evaluator = Evaluator::new(family, show, is_exact).map_err(|error| source.text.locate_if_placed(error))?;
        let centre: Vec<f64> = order.iter().map(|&axis| axes[axis].float(axes[axis].points / 2)).collect();
        let evaluator = evaluator.reporting_around(&centre);
        Ok(Self { evaluator, axes, order, rows, is_exact, as_json, identity })
    }

    fn unit_size(&self) -> u64 {
        if self.evaluator.is_compiled() { COMPILED_UNIT } else { EXACT_UNIT }
    }

    /// What comes before the rows.
    pub(crate) fn header(&self) -> String {
        let names = self.axes.iter().map(|axis| axis.name.as_str());
        if !self.as_json {
            let columns: Vec<&str> =
                names.chain(self.evaluator.properties.iter().map(String::as_str)).chain(["status"]).collect();
            return columns.join(",") + "\n";
        }
        let family = &self.evaluator.family;
        let head = json!({"format": json::FORMAT, "name": family.name, "kind": family.table.layout.kind().as_str(), "points": []}).to_string();
        format!("{}\n", head.trim_end_matches("]}"))
    }

    pub(crate) fn footer(&self) -> &'static str {
        if self.as_json { "\n]}\n" } else { "" }
    }

    /// The grid indices of a row; the last axis runs fastest.
    fn indices(&self, mut row: u64, indices: &mut [u64]) {
        for (index, axis) in indices.iter_mut().zip(&self.axes).rev() {
            (*index, row) = (row % axis.points, row / axis.points);
        }
    }

    fn write_csv(&self, text: &mut String, indices: &[u64], answers: Option<&[Answer]>) -> std::fmt::Result {
        self.axes.iter().zip(indices).try_for_each(|(axis, &k)| write!(text, "{:?},", axis.float(k)))?;
        let Some(answers) = answers else {
            return writeln!(text, "{}singular", ",".repeat(self.evaluator.properties.len()));
        };
        for answer in answers {
            match (&answer.value, answer.to_f64()) {
                (Value::Missing, _) => text.push(','),
                (Value::Count(n), _) => write!(text, "{n},")?,
                (_, Some(x)) => write!(text, "{x:?},")?,
                _ => write!(text, "{},", markup::csv_cell(&answer.to_string()))?,
            }
        }
        // A row is as good as its weakest answer.
        let status = answers.iter().map(Answer::status).max_by_key(|&status| status as u8).unwrap_or(Status::Exact);
        writeln!(text, "{status}")
    }

    fn to_json(&self, indices: &[u64], answers: Result<&[Answer]>) -> Json {
        let parameter = |(axis, &k): (&Axis, &u64)| {
            (
                axis.name.clone(),
                if self.is_exact { super::exact_json(&axis.exact(k)) } else { json!({"value": axis.float(k)}) },
            )
        };
        let parameters: Map<_, _> = self.axes.iter().zip(indices).map(parameter).collect();
        match answers {
            Ok(answers) => {
                let properties: Map<_, _> =
                    self.evaluator.properties.iter().cloned().zip(answers.iter().map(json::answer)).collect();
                json!({"parameters": parameters, "properties": properties})
            }
            Err(error) => json!({"parameters": parameters, "singular": error.message()}),
        }
    }

    /// Hands each row of a unit to `visit`, with its grid indices; `None` if it was stopped.
    pub(crate) fn visit(
        &self,
        unit: u64,
        stop: &AtomicBool,
        mut visit: impl FnMut(u64, &[u64], Result<&[Answer]>),
    ) -> Option<()> {
        let first = self.rows.start + unit * self.unit_size();
        let (mut scratch, mut indices, mut point) = (Scratch::default(), vec![0; self.axes.len()], Vec::new());
        for row in first..self.rows.end.min(first + self.unit_size()) {
            (!stop.load(Ordering::Relaxed)).then_some(())?;
            self.indices(row, &mut indices);
            point.clear();
            point.extend(self.order.iter().map(|&axis| self.axes[axis].enclosure(indices[axis])));
            let exact = || self.order.iter().map(|&axis| self.axes[axis].exact(indices[axis])).collect();
            let outcome = self.evaluator.evaluate(&point, exact, &mut scratch);
            visit(row, &indices, outcome.map(|()| &scratch.answers[..]));
        }
        Some(())
    }
}

/// A unit's result is the text of its rows.
impl Job for Sweep {
    fn identity(&self) -> Json {
        self.identity.clone()
    }

    fn units(&self) -> u64 {
        (self.rows.end - self.rows.start).div_ceil(self.unit_size())
    }

    fn run(&self, unit: u64, stop: &AtomicBool) -> Option<Json> {
        let mut text = String::new();
        self.visit(unit, stop, |row, indices, answers| {
            let written = match self.as_json {
                true => write!(
                    text,
                    "{}{}",
                    if row == self.rows.start { "" } else { ",\n" },
                    self.to_json(indices, answers)
                ),
                false => self.write_csv(&mut text, indices, answers.ok()),
            };
            written.expect("a string takes all");
        })?;
        Some(text.into())
    }
}
