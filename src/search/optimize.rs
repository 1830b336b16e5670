//! The best member of a family: a seeded multistart in floats, then exact evaluation of the winner.

use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Map, Value as Json, json};

use super::evaluator::{Evaluator, Scratch};
use super::job::{Job, Starts, ranked, scored};
use super::{Finding, exact_json, nelder_mead, prove, recognise};
use crate::analysis::answer::Value;
use crate::analysis::{Analysis, Answer};
use crate::check::claim::{Extended, Statement, Truth};
use crate::error::{Result, error};
use crate::format::method_file::Claim;
use crate::format::source::Source;
use crate::number::rational::from_f64;
use crate::number::{Interval, Real};

pub(crate) const DEFAULT_STARTS: u64 = 16;
/// Boxes that a proof may split: a few seconds.
pub(crate) const DEFAULT_BUDGET: u64 = 300_000;
/// The score of a point at which the family has no member, or the property no value.
const WORST: f64 = -1e300;
/// The price of missing a numerical requirement by 1, and of missing any other.
const PENALTY: f64 = 1e3;
const FAILURE: f64 = 1e9;

/// How hard one start works, for each parameter.
struct Effort {
    samples: usize,
    evaluations: usize,
    restarts: usize,
}
const COMPILED: Effort = Effort { samples: 100, evaluations: 20_000, restarts: 6 };
const EXACT: Effort = Effort { samples: 12, evaluations: 150, restarts: 2 };

pub(crate) struct Optimization {
    /// Its first property is the objective; those of the requirements follow.
    evaluator: Evaluator,
    /// 1 to maximise, -1 to minimise.
    sign: f64,
    requirements: Vec<Statement>,
    ranges: Vec<(Real, Real)>,
    starts: Starts,
    identity: Json,
}

impl Optimization {
    /// Varies every parameter that has a range, unless the command line has set it.
    pub(crate) fn new(
        source: &Source,
        objective: &str,
        maximise: bool,
        requirements: &[String],
        starts: Starts,
    ) -> Result<Self> {
        let mut family = source.require_family()?.clone();
        let is_varied = |parameter: &&mut crate::method::family::Parameter| {
            parameter.range.is_some() && source.overrides.values.iter().all(|(name, _)| *name != parameter.name)
        };
        family.parameters.iter_mut().filter(is_varied).for_each(|parameter| parameter.value = None);
        let ranges: Vec<_> = family.free().filter_map(|parameter| parameter.range.clone()).collect();
        if ranges.is_empty() {
            return Err(error!("{} has no parameter to vary", family.name).help("give one a range under [parameters]"));
        }
        if !ranges.iter().all(|(lo, hi)| lo.to_f64().is_finite() && hi.to_f64().is_finite()) {
            return Err(error!("a range of {} lies beyond that of floating point", family.name));
        }
        let claims: Vec<Claim> = requirements.iter().map(|text| Claim::parse(text)).collect::<Result<_>>()?;
        let properties =
            [objective.to_string()].into_iter().chain(claims.iter().map(|claim| claim.property.clone())).collect();
        let identity = json!({"optimize": source.identity(), "objective": objective, "maximize": maximise, "require": requirements, "starts": starts.identity()});
        let optimization = Self {
            evaluator: Evaluator::new(family, properties, false)
                .map_err(|error| source.text.locate_if_placed(error))?,
            sign: if maximise { 1.0 } else { -1.0 },
            requirements: claims.iter().map(|claim| claim.statement(None)).collect::<Result<_>>()?,
            ranges,
            starts,
            identity,
        };
        optimization.check_types().map(|()| optimization)
    }

    /// Refuses an objective that is no number, and requirements of the wrong type.
    fn check_types(&self) -> Result<()> {
        let mut scratch = Scratch::default();
        if self.evaluate(&self.point(&vec![0.618; self.ranges.len()]), &mut scratch).is_err() {
            return Ok(());
        }
        let names = &self.evaluator.properties;
        if !matches!(scratch.answers[0].value, Value::Missing) && scratch.answers[0].to_f64().is_none() {
            return Err(
                error!("`{}` is not a number, so it cannot be optimised", names[0]).help("use --require for it")
            );
        }
        self.requirements
            .iter()
            .zip(&scratch.answers[1..])
            .zip(&names[1..])
            .try_for_each(|((statement, answer), name)| statement.truth(answer, name).map(drop))
    }

    fn point(&self, unit: &[f64]) -> Vec<f64> {
        self.ranges.iter().zip(unit).map(|((lo, hi), t)| lo.to_f64() * (1.0 - t) + hi.to_f64() * t).collect()
    }

    fn evaluate(&self, point: &[f64], scratch: &mut Scratch) -> Result<()> {
        let intervals: Vec<Interval> = point.iter().map(|&x| Interval::point(x)).collect();
        self.evaluator.evaluate(&intervals, || point.iter().map(|&x| from_f64(x).into()).collect(), scratch)
    }

    /// The objective less the penalties, and whether there were none.
    fn score(&self, point: &[f64], scratch: &mut Scratch) -> (f64, bool) {
        let Some(mut value) = self.evaluate(point, scratch).ok().and_then(|()| scratch.answers[0].to_f64()) else {
            return (WORST, false);
        };
        let floats = scratch.is_loaded.then_some(&scratch.floats);
        let below_plateau = |name: &str, value: f64| {
            floats.filter(|_| value == 0.0 && name.ends_with("ssp_coefficient")).map_or(value, |m| -m.negativity())
        };
        let names = &self.evaluator.properties;
        value = if self.sign > 0.0 { below_plateau(&names[0], value) } else { -value }.clamp(WORST, -WORST);
        let miss = |((statement, answer), name): ((&Statement, &Answer), &String)| match (
            statement,
            answer.as_bool(),
            answer.to_f64(),
        ) {
            (Statement::Is(wanted), Some(found), _) if *wanted == found => 0.0,
            (Statement::Is(true), ..) if name == "l_stable" => {
                floats.and_then(|m| m.size_at_infinity()).map_or(FAILURE, |size| PENALTY * (size + 1e-15))
            }
            (_, _, Some(found))
                if name == "order" && statement.least_count().is_some_and(|order| found < order as f64) =>
            {
                floats.zip(statement.least_count()).map_or(FAILURE, |(m, order)| PENALTY * m.residual(order))
            }
            (Statement::Within(..), _, Some(found)) => {
                (PENALTY * statement.distance(below_plateau(name, found))).min(FAILURE)
            }
            _ => FAILURE,
        };
        let penalty: f64 = self.requirements.iter().zip(&scratch.answers[1..]).zip(&names[1..]).map(miss).sum();
        (value - penalty, penalty == 0.0)
    }

    /// The exact objective at a point of the box that meets the requirements.
    fn exact_value(&self, point: &[Real]) -> Option<Extended> {
        point.iter().zip(&self.ranges).all(|(x, (lo, hi))| lo <= x && x <= hi).then_some(())?;
        let (analysis, names) =
            (Analysis::new(&self.evaluator.family.method_at(point).ok()?), &self.evaluator.properties);
        for (statement, name) in self.requirements.iter().zip(&names[1..]) {
            let answer = analysis.property(name).ok()?;
            (statement.truth(&answer, name).ok()? == Truth::Holds && answer.has_enough_digits(&analysis.method))
                .then_some(())?;
        }
        let answer = analysis.property(&names[0]).ok()?;
        Some(match (&answer.value, answer.to_f64()?) {
            (Value::Number(x), _) => Extended::Finite(x.value.clone()),
            (_, f64::INFINITY) => Extended::Infinite,
            (_, x) if x.is_finite() => Extended::Finite(from_f64(x).into()),
            _ => return None,
        })
    }

    /// Simple numbers near the float points, the simplest first.
    fn candidates(&self, points: &[Vec<f64>]) -> Vec<Vec<Real>> {
        let mut candidates: Vec<Vec<Real>> = Vec::new();
        for point in points {
            let fractions =
                |digits: i32| point.iter().map(|&x| recognise::fraction(x, 10f64.powi(-digits))).collect::<Vec<_>>();
            let radicals = [1e-8, 1e-11]
                .map(|tolerance| point.iter().map(|&x| recognise::algebraic(x, tolerance)).collect::<Option<Vec<_>>>());
            let is_small = |point: &Vec<Real>| Real::field_degree(point) <= 8;
            let all = (2..=7)
                .map(fractions)
                .chain(radicals.into_iter().flatten().filter(is_small))
                .chain([9, 11, 13, 17].map(fractions));
            all.for_each(|candidate| {
                candidates.extend(Some(candidate).filter(|candidate| !candidates.contains(candidate)))
            });
        }
        candidates
    }

    /// The best exact point near the best of `results`, with a proof of the bound if `budget` is given.
    pub(crate) fn finish(&self, results: &[Json], budget: Option<u64>, stop: &AtomicBool) -> Result<Finding> {
        let best_of = |key| {
            ranked(results.iter().map(|result| &result[key]), self.ranges.len())
                .into_iter()
                .take(1)
                .map(|(_, point)| point)
        };
        let points: Vec<Vec<f64>> = best_of("feasible").chain(best_of("penalised")).collect();
        let valued = self.candidates(&points).into_iter().filter_map(|point| Some((self.exact_value(&point)?, point)));
        let best = valued
            .reduce(|best, next| if (next.0 > best.0) == (self.sign > 0.0) && next.0 != best.0 { next } else { best });
        let (family, names) = (&self.evaluator.family, &self.evaluator.properties);
        let (value, point) = best.ok_or_else(|| {
            error!("no point was found at which `{}` has a value and the requirements hold", names[0])
        })?;
        let shown: Vec<&str> = ["order"].into_iter().chain(names.iter().map(String::as_str)).collect();
        let mut finding = Finding::of(family.method_at(&point)?, &shown)?;
        let named = || family.free().map(|parameter| &parameter.name).zip(&point);
        finding
            .fields
            .push(("parameters", named().map(|(name, x)| (name.clone(), exact_json(x))).collect::<Map<_, _>>().into()));
        finding.notes.extend(named().map(|(name, x)| match x.to_string() {
            exact if exact.len() > 8 => format!("{name} = {exact} ≈ {}", x.decimal(9)),
            exact => format!("{name} = {exact}"),
        }));
        finding.notes.push(format!(
            "The best of {} starts with seed {}, evaluated exactly.",
            results.len(),
            self.starts.seed
        ));
        if let Some(budget) = budget {
            prove::upper_bound(family, &self.ranges, &value, budget, stop)?.record(&value, &mut finding);
        }
        Ok(finding)
    }

    /// `--prove` bounds only the largest SSP coefficient.
    pub(crate) fn check_provable(&self) -> Result<()> {
        let is_provable = self.sign > 0.0 && self.evaluator.properties[0] == "ssp_coefficient";
        if is_provable { Ok(()) } else { Err(error!("--prove goes with --maximize ssp_coefficient")) }
    }
}

/// A unit is one start. It yields its best point that meets the requirements, and its best of all.
impl Job for Optimization {
    fn identity(&self) -> Json {
        self.identity.clone()
    }

    fn units(&self) -> u64 {
        self.starts.count()
    }

    fn run(&self, unit: u64, stop: &AtomicBool) -> Option<Json> {
        let (n, effort) = (self.ranges.len(), if self.evaluator.is_compiled() { COMPILED } else { EXACT });
        let (mut random, mut scratch, mut left) =
            (self.starts.random(unit), Scratch::default(), n * (effort.samples + effort.evaluations));
        let mut records: [Option<(f64, Vec<f64>)>; 2] = [None, None];
        let mut score = |unit_point: &[f64]| {
            left = left.checked_sub(1).filter(|_| !stop.load(Ordering::Relaxed))?;
            let point = self.point(unit_point);
            let (score, is_feasible) = self.score(&point, &mut scratch);
            for record in records[..1 + usize::from(is_feasible)]
                .iter_mut()
                .filter(|record| score > record.as_ref().map_or(WORST, |best| best.0))
            {
                *record = Some((score, point.clone()));
            }
            Some(score)
        };
        let mut start = (f64::NEG_INFINITY, Vec::new());
        for _ in 0..n * effort.samples {
            let point: Vec<f64> = (0..n).map(|_| random.unit()).collect();
            start = Some((score(&point)?, point)).filter(|sample| sample.0 > start.0).unwrap_or(start);
        }
        nelder_mead::maximise(&mut score, start, &mut random, effort.restarts);
        let [penalised, feasible] = records.map(scored);
        (!stop.load(Ordering::Relaxed)).then(|| json!({"feasible": feasible, "penalised": penalised}))
    }
}
