//! Polishing a rounded table to more digits.
//!
//! Newton's method takes the shortest way to a table that meets the order conditions. Zeros stay zero
//! and equal entries equal. The Shu–Osher weights that vanish at the SSP coefficient are held at zero
//! too: without them some turn negative, and the coefficient drops by far more than the entries move.

use nalgebra::{DMatrix, DVector};

use super::conditions::{Goals, Place, places};
use crate::analysis::monotonicity::conditions::{Conditions, Entry};
use crate::analysis::stability::response::Response;
use crate::analysis::{Analysis, Part, Status};
use crate::error::{Result, error};
use crate::method::{Method, Precision, Scheme, Table};
use crate::number::rational::simplest_between;
use crate::number::{Ball, Field, Number, Real, Ring, decimal, newton};

/// All conditions up to order 12.
const MOST_CONDITIONS: usize = 10_000;
/// An entry with a denominator up to this was chosen, not computed, and stays as it is if it can.
const CHOSEN_DENOMINATOR: u32 = 10_000;

pub(crate) struct Repaired {
    pub(crate) method: Method,
    pub(crate) notes: Vec<String>,
}

/// Everything that the polished table must satisfy.
struct Equations {
    goals: Goals,
    /// The places of the entries that share each unknown. The SSP coefficient is one more, the last.
    classes: Vec<Vec<Place>>,
    /// The stages that are used, and the entries of their `X(r)` that vanish.
    active: (Vec<usize>, Vec<Entry>),
    /// The powers of `z` that vanish in the numerator of the stability function.
    damped: Vec<usize>,
    shape: Table,
}

impl Equations {
    fn table<T: Ring>(&self, x: &[T]) -> Table<T> {
        let mut table = self.shape.map(|_| T::zero());
        table.functions.clear();
        for (class, value) in self.classes.iter().zip(x) {
            class.iter().for_each(|&(array, entry)| table.arrays[array].entries[entry] = value.clone());
        }
        table
    }

    fn residuals<T: Field>(&self, x: &[T]) -> Option<Vec<T>> {
        let scheme = Scheme::of(&self.table(x)).ok()?;
        let mut residuals: Vec<T> = self.goals.residuals(&scheme)?.into_iter().map(|(_, residual)| residual).collect();
        let (r, (stages, entries)) = (x.last()?, &self.active);
        let tableau = match &scheme {
            Scheme::RungeKutta(method) => method.tableau.clone(),
            Scheme::Rosenbrock(method) => method.on_linear_problems(),
            Scheme::Multistep(method) => {
                residuals.extend(entries.iter().map(|&(j, _)| method.a[j].minus(&r.times(&method.b[j + 1]))));
                return Some(residuals);
            }
            _ => return Some(residuals),
        };
        if !entries.is_empty() {
            let weights = Conditions::of(&tableau.select(stages)).at(r)?;
            residuals.extend(entries.iter().map(|&entry| weights[entry].clone()));
        }
        let numerator = if self.damped.is_empty() { Ring::zero() } else { Response::of(&tableau).numerator() };
        residuals.extend(self.damped.iter().map(|&k| numerator.coefficient(k).times(&T::factorial(k))));
        Some(residuals)
    }

    fn jacobian(&self, x: &[f64]) -> DMatrix<f64> {
        let column = |k: usize| {
            let at = |shift: f64| {
                self.residuals(
                    &x.iter().enumerate().map(|(j, x)| if j == k { x + shift } else { *x }).collect::<Vec<_>>(),
                )
            };
            let h = 2e-6 * x[k].abs().max(0.1);
            at(h).zip(at(-h)).map(|(ahead, behind)| (DVector::from_vec(ahead) - DVector::from_vec(behind)) / (2.0 * h))
        };
        (0..x.len())
            .map(column)
            .collect::<Option<Vec<_>>>()
            .map_or_else(|| DMatrix::from_element(1, x.len(), f64::NAN), |columns| DMatrix::from_columns(&columns))
    }
}

/// The stages that the reduction keeps, and the weights that vanish.
type Active = (Vec<usize>, Vec<Entry>);

/// What vanishes within rounding at the SSP coefficient, and the coefficient itself; none if that is 0 or infinite.
fn active_constraints(analysis: &Analysis) -> Option<(Number, Active)> {
    let crate::analysis::answer::Value::Number(radius) = analysis.property("ssp_coefficient").ok()?.value else {
        return None;
    };
    (!radius.vanishes()).then_some(())?;
    let active = match analysis.scheme() {
        Scheme::Multistep(method) => {
            let binds =
                |&j: &usize| !method.b[j + 1].is_zero() && method.a[j].agrees_with(&(&radius * &method.b[j + 1]));
            (Vec::new(), (0..method.steps()).filter(binds).map(|j| (j, 0)).collect())
        }
        Scheme::RungeKutta(method) => {
            let stages: Vec<usize> = analysis.reduction().origins.concat();
            let weights = Conditions::of(&method.tableau.select(&stages)).enclosure(&radius.value.approximation(64))?;
            let vanishes = |x: &Ball| x.clone().widened(x.radius()).least_size().is_none();
            (stages, weights.indexed().filter(|(_, x)| vanishes(x)).map(|(entry, _)| entry).collect())
        }
        _ => return None,
    };
    Some((radius, active))
}

pub(crate) fn repair(method: &Method, digits: u32) -> Result<Repaired> {
    let analysis = Analysis::new(method);
    let embedded = analysis.part(Part::Embedded);
    let held = analysis.approximate_digits().into_iter().chain(embedded.and_then(Analysis::approximate_digits)).min();
    let coarse = held.map_or(Ok(method.clone()), |held| method.with_digits(held))?;
    if coarse.digits().is_none() {
        return Ok(Repaired {
            method: method.clone(),
            notes: vec!["The table is exact, so nothing was changed.".into()],
        });
    }
    let analysis = Analysis::new(&coarse);
    let row_sums = analysis.property("row_sums")?.as_bool() != Some(false);
    let goals = Goals {
        order: analysis.order().order,
        embedded_order: embedded.map_or(0, |part| part.order().order),
        row_sums,
    };
    let forest = crate::analysis::order::weights::Conditions::of(&method.scheme).map(|conditions| conditions.forest());
    let count = forest
        .map_or(0, |forest| (1..=goals.order.min(forest.highest_order()).min(13)).map(|n| forest.level(n).len()).sum());
    if goals.order == 0 || count > MOST_CONDITIONS || method.kind() == crate::Kind::LinearlyImplicit {
        return Err(error!(
            "{} has order {}; repair takes tables of numbers with an order from 1 to 12",
            method.name, goals.order
        ));
    }
    let (radius, active) = active_constraints(&analysis).unzip();
    let keeps = |candidate: &Method| {
        let found = Analysis::new(candidate);
        let holds = |name: &str, least: f64| {
            found.property(name).is_ok_and(|x| x.status != Status::Approximate && x.to_f64().unwrap_or(0.0) >= least)
        };
        let least_radius = radius.as_ref().map_or(0.0, |radius| radius.to_f64() - 4.0 * radius.error.to_f64() - 1e-15);
        holds("order", goals.order as f64)
            && holds("embedded_order", goals.embedded_order as f64)
            && holds("ssp_coefficient", least_radius)
    };
    let simplest = |x: &Number| {
        if x.is_exact() {
            x.clone()
        } else {
            simplest_between(&x.lower().bounds(400).0, &x.upper().bounds(400).1).into()
        }
    };
    if let Some(exact) = method.with_table(coarse.table.map(simplest), Precision::Exact).ok().filter(keeps) {
        return Ok(Repaired { method: exact, notes: vec!["The decimals were roundings of exact fractions.".into()] });
    }

    let mut classes: Vec<(&Number, Vec<Place>)> = Vec::new();
    for (place, x) in places(&coarse.table).filter(|(_, x)| !x.vanishes()) {
        match classes.iter_mut().find(|(value, _)| value.value == x.value) {
            Some((_, class)) => class.push(place),
            None => classes.push((x, vec![place])),
        }
    }
    let start: Vec<Real> = classes
        .iter()
        .map(|(x, _)| x.value.clone())
        .chain([radius.clone().map_or_else(Real::one, |r| r.value)])
        .collect();
    let is_chosen = |x: &Real| x.as_rational().is_none_or(|q| *q.denominator_ref() <= CHOSEN_DENOMINATOR);
    let damped = match analysis.property("stability_at_infinity")?.to_f64() {
        Some(limit) if limit.is_finite() => {
            let numerator = analysis.response().numerator();
            (analysis.stability_function().numerator.degree() + 1..=numerator.degree())
                .filter(|&k| numerator.coefficient(k).vanishes())
                .collect()
        }
        _ => Vec::new(),
    };
    let classes = classes.into_iter().map(|(_, class)| class).collect();
    let equations =
        Equations { goals, classes, active: active.unwrap_or_default(), damped, shape: method.table.clone() };
    let polish = |keeps_chosen: &bool| {
        let freedom = DVector::from_fn(start.len(), |k, _| {
            f64::from(!(*keeps_chosen && k + 1 < start.len() && is_chosen(&start[k])))
        });
        let x = newton::solve(
            &start,
            &freedom,
            digits + 2,
            |x: &[Ball]| equations.residuals(x),
            |x| equations.jacobian(x),
        )?;
        let rounded = |k: usize| {
            if freedom[k] == 0.0 {
                start[k].clone()
            } else {
                decimal::rounded(&x[k].approximation(64), digits as usize).into()
            }
        };
        let table = equations.table(&(0..x.len()).map(|k| Number::from(rounded(k))).collect::<Vec<_>>());
        let moved =
            x.iter().zip(&start).take(x.len() - 1).map(|(x, start)| (x - start).to_f64().abs()).fold(0.0, f64::max);
        Some((method.with_table(table, Precision::Stated(digits)).ok().filter(keeps)?, moved))
    };
    let (polished, moved) = [true, false]
        .iter()
        .find_map(polish)
        .ok_or_else(|| error!("no table near {} meets its conditions to {digits} digits", method.name))?;
    let mut notes = vec![format!(
        "Polished from about {} to {digits} digits; no entry moved by more than {moved:.1e}.",
        coarse.digits().unwrap_or(0)
    )];
    notes.extend((!method.table.functions.is_empty()).then(|| "b_dense was not polished, and is left out.".into()));
    Ok(Repaired { method: polished, notes })
}
