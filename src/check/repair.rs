//! Polishing a rounded table to more digits.
//!
//! Every equation that holds within the table's rounding is to hold to the new digits, and Newton's method takes the
//! shortest way there. Zeros stay zero and equal entries equal. The Shu–Osher weights that vanish at the SSP
//! coefficient are held at zero too: without them some turn negative, and the coefficient drops by far more than the
//! entries move. Afterwards each property is held against what it was.

use nalgebra::{DMatrix, DVector};

use super::equalities::{Equality, Quantity, values_of};
use super::kept::Properties;
use super::place::{Place, places};
use crate::analysis::monotonicity::conditions::{Conditions, Entry};
use crate::analysis::monotonicity::shu_osher::{is_vanishing, ratio_for};
use crate::analysis::order::simplifying::Assumption;
use crate::analysis::{Analysis, Part};
use crate::error::{Result, error};
use crate::method::views::MonotoneForm;
use crate::method::{Method, Precision, Scheme, Table, Tableau};
use crate::number::rational::{power_of_two, simplest_between};
use crate::number::{Ball, Field, Number, Rational, Real, Ring, Signed, Swamped, budget, decimal, newton};

pub(crate) const DEFAULT_DIGITS: u32 = 40;
/// All conditions up to order 12.
const MOST_CONDITIONS: usize = 10_000;
/// Conditions times unknowns up to which `check` tries a repair before it recommends one.
const TRIAL_WORK: usize = 100_000;
/// The polynomials and matrices of a larger method cost too much in each Newton step.
const STRUCTURED_STAGES: usize = 40;
/// An entry with a denominator up to this was chosen, not computed, and stays as it is if it can.
const CHOSEN_DENOMINATOR: u32 = 10_000;
/// The relative step of a difference quotient, and the size below which an entry counts as that large.
const DIFFERENCE_STEP: f64 = 2e-6;
const SMALL_ENTRY: f64 = 0.1;

pub(crate) struct Repaired {
    pub(crate) method: Method,
    pub(crate) notes: Vec<String>,
    /// The properties that held within rounding, and do not hold of `method`.
    pub(crate) lost: Vec<String>,
}

/// One unknown of Newton's method: the entries that are equal to it, and those that are its negative.
struct Unknown {
    start: Real,
    places: Vec<(Place, bool)>,
}

/// The weights that vanish at the SSP coefficient of one part.
struct Binding {
    path: Vec<Part>,
    radius: Rational,
    /// The stages that are used, and the entries of their `X(r)`. For a multistep method, the `j` with `aⱼ = r bⱼ`.
    stages: Vec<usize>,
    entries: Vec<Entry>,
}

/// Everything that the polished table must satisfy. The SSP coefficient of each binding is one more unknown.
struct Equations<'a> {
    equalities: Vec<Equality>,
    /// The reciprocal of the size of the terms in each of their residuals.
    scales: Vec<Rational>,
    bindings: &'a [Binding],
    unknowns: &'a [Unknown],
    shape: &'a Table,
}

/// Whether `check` may recommend a repair of this table, whose claims hold at `good_digits`.
pub(super) fn is_sure_to_work(method: &Method, good_digits: u32) -> bool {
    let Ok(coarse) = method.with_digits(good_digits) else { return false };
    let is_quick = condition_count(&Analysis::new(&coarse)) * unknowns(&coarse.table).len() <= TRIAL_WORK;
    is_quick && repair(&coarse, DEFAULT_DIGITS).is_ok_and(|repaired| repaired.lost.is_empty())
}

pub(crate) fn repair(method: &Method, digits: u32) -> Result<Repaired> {
    let Some(good_digits) = least_good_digits(&Analysis::new(method)) else {
        let notes = vec!["The table is exact, so nothing was changed.".into()];
        return Ok(Repaired { method: method.clone(), notes, lost: Vec::new() });
    };
    let coarse = if Some(good_digits) == method.digits() { method.clone() } else { method.with_digits(good_digits)? };
    let analysis = Analysis::new(&coarse);
    let order = analysis.order().decided().map_err(Swamped::error)?;
    if order == 0 || condition_count(&analysis) > MOST_CONDITIONS {
        return Err(error!("{} has order {order}; repair takes tables with an order from 1 to 12", method.name));
    }
    let before = Properties::of(&analysis);
    let printed = coarse.table.as_printed(good_digits).unwrap_or_else(|| coarse.table.clone());
    let fractions = method.with_table(printed.map(simplest), Precision::Exact).ok();
    if let Some(exact) = fractions.filter(|exact| before.are_kept_in(exact)) {
        let notes = vec!["The decimals are roundings of exact fractions, which keep every property.".into()];
        return Ok(Repaired { method: exact, notes, lost: Vec::new() });
    }

    let (unknowns, parts) = (unknowns(&coarse.table), parts(&analysis));
    let bindings: Vec<Binding> = parts.iter().filter_map(|(path, part)| Binding::of(path, part)).collect();
    let orders: Vec<Equality> = parts.iter().flat_map(|(path, part)| orders(path, part)).collect();
    let others: Vec<Equality> = parts.iter().flat_map(|(path, part)| vanishing_members(path, part)).collect();
    // If Newton's method fails on all equations, it tries fewer.
    let attempts = [
        ([&orders[..], &others].concat(), &bindings[..]),
        (orders.clone(), &bindings),
        ([&orders[..], &others].concat(), &[]),
        (orders, &[]),
    ];
    let mut best: Option<Repaired> = None;
    for (equalities, bindings) in attempts {
        let equations = Equations::new(equalities, bindings, &unknowns, &coarse.table);
        for keeps_chosen in [true, false] {
            let Some((table, moved)) = equations.solve(digits, keeps_chosen) else { continue };
            let Ok(polished) = method.with_table(table, Precision::Stated(digits)) else { continue };
            let note = format!(
                "Polished from about {good_digits} to {digits} digits; no entry moved by more than {moved:.1e}."
            );
            let repaired = Repaired { lost: before.lost_in(&polished), method: polished, notes: vec![note] };
            if repaired.lost.is_empty() {
                return Ok(repaired);
            }
            best = best.into_iter().chain([repaired]).min_by_key(|repaired| repaired.lost.len());
        }
    }
    best.ok_or_else(|| error!("no table near {} meets its conditions to {digits} digits", method.name))
}

/// The method and each of its parts, with the way to it.
pub(super) fn parts(analysis: &Analysis) -> Vec<(Vec<Part>, &Analysis)> {
    let mut parts = vec![(Vec::new(), analysis)];
    for outer in Part::ALL {
        let Some(part) = analysis.part(outer) else { continue };
        parts.push((vec![outer], part));
        if outer != Part::Embedded {
            parts.extend(part.part(Part::Embedded).map(|inner| (vec![outer, Part::Embedded], inner)));
        }
    }
    parts
}

/// The digits to which all parts hold; `None` if the table is exact.
fn least_good_digits(analysis: &Analysis) -> Option<u32> {
    let of_part = |part: &Analysis| {
        let answers = ["row_sums", "dense_order", "w_order"].into_iter().filter_map(|name| part.property(name).ok());
        answers.filter_map(|answer| answer.digits).chain(part.digits()).min()
    };
    parts(analysis).into_iter().filter_map(|(_, part)| of_part(part)).min()
}

fn condition_count(analysis: &Analysis) -> usize {
    let order = analysis.order().order;
    if analysis.scheme().as_multistep().is_some() {
        return order + 1;
    }
    let model = analysis.scheme().views().order_model();
    (1..=order.min(model.highest_order()).min(13)).map(|n| model.forest().level(n).len()).sum()
}

fn simplest(x: &Number) -> Number {
    if x.is_exact() {
        return x.clone();
    }
    let bits = 64 + x.error().log2().unsigned_abs();
    simplest_between(&x.lower().bounds(bits).0, &x.upper().bounds(bits).1).into()
}

fn unknowns(table: &Table) -> Vec<Unknown> {
    let mut entries: Vec<(Place, Number)> = places(table).into_iter().map(|place| (place, place.get(table))).collect();
    entries.retain(|(_, x)| x.vanishes() != Ok(true));
    entries.sort_by_cached_key(|(_, x)| x.value.abs());
    let unknown = |equal: &[(Place, Number)]| Unknown {
        start: equal[0].1.value.abs(),
        places: equal.iter().map(|(place, x)| (*place, x.value.is_negative())).collect(),
    };
    entries.chunk_by(|(_, x), (_, y)| x.value.abs() == y.value.abs()).map(unknown).collect()
}

fn count(analysis: &Analysis, property: &str) -> Option<usize> {
    let value = analysis.property(property).ok()?.to_f64()?;
    (value.is_finite() && value > 0.0).then_some(value as usize)
}

/// The order conditions and the row sums that hold of one part.
fn orders(path: &[Part], part: &Analysis) -> Vec<Equality> {
    let has_row_sums = part.property("row_sums").is_ok_and(|sums| sums.as_bool() == Some(true));
    let quantities = [
        count(part, "order").map(Quantity::Order),
        count(part, "w_order").map(Quantity::OrderWithAnyMatrix),
        count(part, "dense_order").map(Quantity::DenseOrder),
        has_row_sums.then_some(Quantity::RowSums),
    ];
    quantities.into_iter().flatten().map(|quantity| Equality::all(path, quantity)).collect()
}

/// Whatever else vanishes within rounding in one part.
fn vanishing_members(path: &[Part], part: &Analysis) -> Vec<Equality> {
    use Quantity::*;
    let mut quantities = vec![StartWeights, RegisterDefects, DiagonalDifferences, LastRowDifferences];
    if part.written.size() <= STRUCTURED_STAGES {
        quantities.extend([
            Numerator,
            Denominator,
            EPolynomial,
            SourceWeights,
            Psi,
            Entries,
            Asymmetry,
            StabilityMatrix,
        ]);
    }
    quantities.extend(count(part, "linear_order").map(LinearOrder));
    // Single rows hold beyond what holds in full. Without them the order conditions have a multiple root.
    let assumptions =
        [("simplifying_b", Assumption::B), ("simplifying_c", Assumption::C), ("simplifying_d", Assumption::D)];
    for (name, assumption) in assumptions {
        let last = part.property(name).ok().and_then(|answer| answer.to_f64()).filter(|last| last.is_finite());
        quantities.extend(
            last.map(|last| {
                Simplifying(assumption, (last as usize + 1).max(part.order().order - part.order().order / 3))
            }),
        );
    }
    let equality = |quantity: Quantity| {
        let residuals = quantity.of(part.scheme(), usize::MAX).into_iter().enumerate();
        let vanishing = residuals.filter(|(_, x)| !x.value.is_zero() && x.value.vanishes() == Ok(true));
        let members: Vec<usize> = vanishing.map(|(k, _)| k).collect();
        (!members.is_empty()).then(|| Equality { path: path.to_vec(), quantity, members: Some(members) })
    };
    quantities.into_iter().filter_map(equality).collect()
}

impl Binding {
    /// `None` if the SSP coefficient is 0, infinite or unknown.
    fn of(path: &[Part], part: &Analysis) -> Option<Self> {
        let threshold = part.property("ssp_coefficient").ok()?.threshold();
        let radius = ratio_for(&threshold, &mut Vec::new()).ok()?.filter(|radius| *radius > 0)?;
        let (stages, entries) = match part.scheme() {
            Scheme::Multistep(method) => {
                let ratio = |j: usize| method.a[j].over(&method.b[j + 1]);
                let binds = |&j: &usize| ratio(j).is_some_and(|ratio| Some(ratio.lower()) <= threshold.upper());
                (Vec::new(), (0..method.steps()).filter(binds).map(|j| (j, 0)).collect())
            }
            scheme => {
                let stages = part.reduction().ok()?.origins.concat();
                let weights = monotonicity_conditions(scheme, &stages)?.enclosure(&radius)?;
                (
                    stages,
                    weights
                        .indexed()
                        .filter(|(_, x)| !x.is_zero() && is_vanishing(x))
                        .map(|(entry, _)| entry)
                        .collect(),
                )
            }
        };
        Some(Self { path: path.to_vec(), radius, stages, entries })
    }

    fn residuals<T: Field>(&self, whole: &Scheme<T>, r: &T) -> Option<Vec<T>> {
        match whole.clone().part_at(&self.path)? {
            Scheme::Multistep(method) => {
                Some(self.entries.iter().map(|&(j, _)| method.a[j].minus(&r.times(&method.b[j + 1]))).collect())
            }
            scheme => {
                let weights = monotonicity_conditions(&scheme, &self.stages)?.at(r)?;
                Some(self.entries.iter().map(|&entry| weights[entry].clone()).collect())
            }
        }
    }
}

fn monotonicity_conditions<T: Field>(scheme: &Scheme<T>, stages: &[usize]) -> Option<Conditions<T>> {
    let parts: Vec<Tableau<T>> = scheme.runge_kutta_parts().iter().map(|part| part.tableau.select(stages)).collect();
    (!parts.is_empty()).then(|| Conditions::of_form(MonotoneForm::of_tableaux(&parts)))
}

impl<'a> Equations<'a> {
    fn new(equalities: Vec<Equality>, bindings: &'a [Binding], unknowns: &'a [Unknown], shape: &'a Table) -> Self {
        // Order conditions are relative already, and following the errors through all their trees is costly.
        let (orders, others): (Vec<_>, Vec<_>) =
            equalities.into_iter().partition(|equality| equality.members.is_none());
        let count = values_of(&orders, &shape.map(Number::to_f64)).map_or(0, |residuals| residuals.len());
        let mut scales = vec![Rational::from(1); count];
        let scale = |x: &Number| if x.terms().is_zero() { 1.into() } else { power_of_two(-x.terms().log2()) };
        scales.extend(values_of(&others, shape).unwrap_or_default().iter().map(scale));
        Self { equalities: [orders, others].concat(), scales, bindings, unknowns, shape }
    }

    fn table<T: Ring>(&self, x: &[T]) -> Table<T> {
        let mut table = self.shape.map(|_| T::zero());
        for f in table.functions.iter_mut() {
            f.entries = f.entries.map(|f| crate::number::RationalFunction { denominator: Ring::one(), ..f.clone() });
        }
        for (unknown, value) in self.unknowns.iter().zip(x) {
            for &(place, is_negative) in &unknown.places {
                place.set(&mut table, if is_negative { value.negated() } else { value.clone() });
            }
        }
        table
    }

    fn residuals<T: Field>(&self, x: &[T], scales: &[T]) -> Option<Vec<T>> {
        let table = self.table(x);
        let mut residuals = crate::number::hadamard(&values_of(&self.equalities, &table)?, scales);
        for (binding, r) in self.bindings.iter().zip(&x[self.unknowns.len()..]) {
            residuals.extend(binding.residuals(&Scheme::of(&table).ok()?, r)?);
        }
        Some(residuals)
    }

    fn jacobian(&self, x: &[f64]) -> DMatrix<f64> {
        let scales: Vec<f64> = self.scales.iter().map(crate::number::rational::to_f64).collect();
        let column = |k: usize| {
            budget::check();
            let h = DIFFERENCE_STEP * x[k].abs().max(SMALL_ENTRY);
            let at = |shift: f64| {
                let mut moved = x.to_vec();
                moved[k] += shift;
                self.residuals(&moved, &scales).map(DVector::from_vec)
            };
            Some((at(h)? - at(-h)?) / (2.0 * h))
        };
        match (0..x.len()).map(column).collect::<Option<Vec<_>>>() {
            Some(columns) => DMatrix::from_columns(&columns),
            None => DMatrix::from_element(1, x.len(), f64::NAN),
        }
    }

    /// The table to `digits` digits, and the most that an entry moved.
    fn solve(&self, digits: u32, keeps_chosen: bool) -> Option<(Table, f64)> {
        let radii = self.bindings.iter().map(|binding| binding.radius.clone().into());
        let start: Vec<Real> = self.unknowns.iter().map(|unknown| unknown.start.clone()).chain(radii).collect();
        let is_chosen = |x: &Real| x.as_rational().is_none_or(|q| *q.denominator_ref() <= CHOSEN_DENOMINATOR);
        let is_fixed = |k: usize| keeps_chosen && k < self.unknowns.len() && is_chosen(&start[k]);
        let freedom = DVector::from_fn(start.len(), |k, _| f64::from(!is_fixed(k)));
        let scales: Vec<Ball> = self.scales.iter().map(|scale| Ball::around(scale, 64)).collect();
        let x = newton::solve(&start, &freedom, digits + 2, |x| self.residuals(x, &scales), |x| self.jacobian(x))?;

        let (mut entries, mut moved) = (Vec::new(), 0.0);
        for k in 0..self.unknowns.len() {
            let polished = decimal::rounded(&x[k].approximation(64), digits as usize);
            entries.push(Number::from(if is_fixed(k) { start[k].clone() } else { polished.into() }));
            moved = (&x[k] - &start[k]).to_f64().abs().max(moved);
        }
        Some((self.table(&entries), moved))
    }
}
