//! Runge–Kutta steps: stage by stage in Shu–Osher form, or all stages at once.

use std::iter::once;

use super::newton::{Newton, Stages};
use super::problem::Term;
use super::system::{Step, Stepper, System, combine, weighted};
use crate::method::{RungeKutta, ShuOsher};
use crate::number::{Matrix, Number, Ring};

pub(super) fn floats(values: &[Number]) -> Vec<f64> {
    values.iter().map(Number::to_f64).collect()
}

/// `b - b_hat`.
pub(super) fn error_weights(b: &[Number], b_hat: Option<&Vec<Number>>) -> Option<Vec<f64>> {
    Some(b.iter().zip(b_hat?).map(|(b, b_hat)| (b - b_hat).to_f64()).collect())
}

/// One term of the right-hand side, with its weights and its slopes.
struct Part {
    term: Option<Term>,
    beta: Matrix<f64>,
    nodes: Vec<f64>,
    error_weights: Option<Vec<f64>>,
    /// A slope with no weight anywhere, like the last of an FSAL pair, is not evaluated.
    is_needed: Vec<bool>,
    slopes: Vec<Vec<f64>>,
}

/// Explicit, diagonally implicit and IMEX methods.
pub(super) struct Sequential {
    alpha: Matrix<f64>,
    start_weights: Vec<f64>,
    /// Only the last may be implicit.
    parts: Vec<Part>,
    values: Vec<Vec<f64>>,
    base: Vec<f64>,
    estimate: Vec<f64>,
    newton: Newton,
}

impl Sequential {
    /// `None` if the stages cannot be taken in turn. A supplied Shu–Osher form is stepped as it is written.
    pub(super) fn new(methods: &[RungeKutta], n: usize, with_estimate: bool) -> Option<Self> {
        let s = methods[0].tableau.stages();
        let order: Vec<usize> = if methods.len() == 1 { methods[0].tableau.sequence()? } else { (0..s).collect() };
        let is_lower = |m: &Matrix<Number>, reach: usize| m.indexed().all(|((i, j), x)| j < i + reach || x.is_zero());
        let supplied = methods[0].shu_osher.clone().filter(|form| is_lower(&form.alpha, 0) && is_lower(&form.beta, 1));
        let forms: Vec<_> = methods
            .iter()
            .map(|m| supplied.clone().unwrap_or_else(|| ShuOsher::trivial(&m.tableau.select(&order))))
            .collect();
        forms.iter().rev().enumerate().all(|(k, form)| is_lower(&form.beta, usize::from(k == 0))).then_some(())?;
        let in_order = |values: Vec<f64>| order.iter().map(|&i| values[i]).collect::<Vec<_>>();
        let terms = if methods.len() == 1 { vec![None] } else { vec![Some(Term::Explicit), Some(Term::Implicit)] };
        let part = |((method, form), term): ((&RungeKutta, &ShuOsher), _)| {
            let error_weights =
                error_weights(&method.tableau.b, method.b_hat.as_ref().filter(|_| with_estimate)).map(in_order);
            let is_needed =
                (0..s).map(|j| error_weights.is_some() || form.beta.column(j).iter().any(|x| !x.is_zero())).collect();
            Part {
                term,
                beta: form.beta.map(Number::to_f64),
                nodes: in_order(floats(&method.nodes())),
                error_weights,
                is_needed,
                slopes: vec![vec![0.0; n]; s],
            }
        };
        let parts: Vec<Part> = methods.iter().zip(&forms).zip(terms).map(part).collect();
        let estimate = vec![0.0; if parts.iter().all(|part| part.error_weights.is_some()) { n } else { 0 }];
        let start_weights = floats(&forms[0].start_weights().iter().map(Number::snapped).collect::<Vec<_>>());
        Some(Self {
            alpha: forms[0].alpha.map(Number::to_f64),
            start_weights,
            parts,
            values: vec![vec![0.0; n]; s],
            base: vec![0.0; n],
            estimate,
            newton: Newton::default(),
        })
    }
}

impl Stepper for Sequential {
    fn step(&mut self, system: &mut System, t: f64, h: f64, u: &mut [f64]) -> Step {
        let s = self.values.len();
        for i in 0..=s {
            let slopes = self.parts.iter().flat_map(|part| weighted(h, &part.beta.row(i)[..i.min(s)], &part.slopes));
            combine(
                &mut self.base,
                once((self.start_weights[i], &*u)).chain(weighted(1.0, self.alpha.row(i), &self.values)).chain(slopes),
            );
            let Some(value) = self.values.get_mut(i) else { break };
            let last = self.parts.last_mut().expect("a part");
            let own = h * last.beta[(i, i)];
            if own == 0.0 {
                std::mem::swap(value, &mut self.base);
            } else {
                value.copy_from_slice(u);
                let stages =
                    Stages { term: last.term, base: &self.base, coupling: &[own], times: &[t + last.nodes[i] * h] };
                self.newton.solve_one(system, &stages, value, &mut last.slopes[i])?;
            }
            for part in self.parts.iter_mut().filter(|part| part.is_needed[i] && part.beta[(i, i)] == 0.0) {
                system.evaluate(part.term, t + part.nodes[i] * h, value, &mut part.slopes[i]);
            }
        }
        u.copy_from_slice(&self.base);
        let errors = self
            .parts
            .iter()
            .flat_map(|part| weighted(h, part.error_weights.as_deref().unwrap_or_default(), &part.slopes));
        combine(&mut self.estimate, errors);
        Ok(())
    }

    fn estimate(&self) -> Option<&[f64]> {
        Some(&self.estimate[..]).filter(|estimate| !estimate.is_empty())
    }
}

/// Fully implicit methods.
pub(super) struct Coupled {
    a: Vec<f64>,
    nodes: Vec<f64>,
    /// The result is `start · uₙ + Σ dᵢ Yᵢ + Δt Σ bᵢ F(Yᵢ)`. Where it can, it does without slopes, which
    /// would multiply the error of the iteration by the stiffness.
    start: f64,
    d: Vec<f64>,
    b: Vec<f64>,
    coupling: Vec<f64>,
    times: Vec<f64>,
    values: Vec<Vec<f64>>,
    slopes: Vec<Vec<f64>>,
    result: Vec<f64>,
    newton: Newton,
}

impl Coupled {
    pub(super) fn new(method: &RungeKutta, n: usize) -> Self {
        let (tableau, s) = (&method.tableau, method.tableau.stages());
        let last_stage = tableau
            .a
            .rows()
            .iter()
            .position(|row| *row == tableau.b)
            .map(|i| (0..s).map(|j| f64::from(i == j)).collect());
        let d: Option<Vec<f64>> =
            last_stage.or_else(|| Some(floats(&tableau.a.inverse()?.applied_from_left(&tableau.b))));
        let (b, d) = if let Some(d) = d { (Vec::new(), d) } else { (floats(&tableau.b), Vec::new()) };
        let (a, vectors): (Vec<f64>, _) = (tableau.a.entries().map(Number::to_f64).collect(), vec![vec![0.0; n]; s]);
        let (nodes, start) = (floats(&method.nodes()), 1.0 - d.iter().sum::<f64>());
        Self {
            coupling: a.clone(),
            times: nodes.clone(),
            a,
            nodes,
            start,
            d,
            b,
            values: vectors.clone(),
            slopes: vectors,
            result: vec![0.0; n],
            newton: Newton::default(),
        }
    }
}

impl Stepper for Coupled {
    fn step(&mut self, system: &mut System, t: f64, h: f64, u: &mut [f64]) -> Step {
        self.coupling.iter_mut().zip(&self.a).for_each(|(c, a)| *c = h * a);
        self.times.iter_mut().zip(&self.nodes).for_each(|(time, c)| *time = t + c * h);
        self.values.iter_mut().for_each(|value| value.copy_from_slice(u));
        let stages = Stages { term: None, base: u, coupling: &self.coupling, times: &self.times };
        self.newton.solve(system, &stages, &mut self.values, &mut self.slopes)?;
        (0..self.b.len()).for_each(|i| system.evaluate(None, self.times[i], &self.values[i], &mut self.slopes[i]));
        combine(
            &mut self.result,
            once((self.start, &*u)).chain(weighted(1.0, &self.d, &self.values)).chain(weighted(
                h,
                &self.b,
                &self.slopes,
            )),
        );
        u.copy_from_slice(&self.result);
        Ok(())
    }
}
