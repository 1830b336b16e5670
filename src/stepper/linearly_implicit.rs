//! Steps that solve only linear systems, with the Jacobian at the start of the step.

use std::iter::once;

use super::banded::Banded;
use super::newton::Factors;
use super::runge_kutta::{error_weights, floats};
use super::system::{Failure, Step, Stepper, System, allocate, combine, weighted};
use crate::method::{LinearlyImplicit, Rosenbrock};
use crate::number::{Matrix, Number, Poly, Ring};

pub(super) struct RosenbrockStepper {
    alpha: Matrix<f64>,
    gamma: Matrix<f64>,
    b: Vec<f64>,
    nodes: Vec<f64>,
    error_weights: Option<Vec<f64>>,
    /// `∂F/∂t`; empty for a method that does without it.
    drift: Vec<f64>,
    /// The `kᵢ`, and each times `Δt J`.
    increments: Vec<Vec<f64>>,
    products: Vec<Vec<f64>>,
    scratch: [Vec<f64>; 3],
    factors: Factors,
}

impl RosenbrockStepper {
    /// `needs_jacobian` says that the order rests on the exact Jacobian, which includes `∂F/∂t`.
    pub(super) fn new(method: &Rosenbrock, n: usize, needs_jacobian: bool) -> Self {
        let vectors = vec![vec![0.0; n]; method.b.len()];
        Self {
            alpha: method.alpha.map(Number::to_f64),
            gamma: method.gamma.map(Number::to_f64),
            b: floats(&method.b),
            nodes: floats(&method.c),
            error_weights: error_weights(&method.b, method.b_hat.as_ref()),
            drift: vec![0.0; if needs_jacobian { n } else { 0 }],
            increments: vectors.clone(),
            products: vectors,
            scratch: std::array::from_fn(|_| vec![0.0; n]),
            factors: Factors::default(),
        }
    }
}

impl Stepper for RosenbrockStepper {
    fn step(&mut self, system: &mut System, t: f64, h: f64, u: &mut [f64]) -> Step {
        let [stage, slope, right] = &mut self.scratch;
        self.factors.update(t, u);
        if !self.drift.is_empty() {
            let shift = 2f64.powi(-18) * t.abs().max(1.0);
            system.evaluate(None, t + shift, u, stage);
            system.evaluate(None, t - shift, u, slope);
            combine(&mut self.drift, [(0.5 / shift, &stage[..]), (-0.5 / shift, &slope[..])].into_iter());
        }
        for (i, gamma) in self.gamma.rows().iter().enumerate() {
            combine(stage, once((1.0, &*u)).chain(weighted(1.0, self.alpha.row(i), &self.increments)));
            system.evaluate(None, t + self.nodes[i] * h, stage, slope);
            let drift = if self.drift.is_empty() { 0.0 } else { h * h * gamma.iter().sum::<f64>() };
            combine(
                right,
                [(h, &slope[..]), (drift, &self.drift[..])].into_iter().chain(weighted(
                    1.0,
                    &gamma[..i],
                    &self.products,
                )),
            );
            self.increments[i].copy_from_slice(right);
            if gamma[i] == 0.0 {
                self.factors.matrix(system, None)?.multiply(h, right, &mut self.products[i]);
            } else {
                self.factors.solve(system, None, &[h * gamma[i]], &mut self.increments[i])?;
                combine(
                    &mut self.products[i],
                    [(1.0 / gamma[i], &self.increments[i][..]), (-1.0 / gamma[i], &right[..])].into_iter(),
                );
            }
        }
        combine(stage, once((1.0, &*u)).chain(weighted(1.0, &self.b, &self.increments)));
        u.copy_from_slice(stage);
        self.error_weights.iter().for_each(|weights| combine(right, weighted(1.0, weights, &self.increments)));
        Ok(())
    }

    fn estimate(&self) -> Option<&[f64]> {
        self.error_weights.as_ref().map(|_| &self.scratch[2][..])
    }
}

/// A method whose coefficients are rational functions of `Z = Δt J`.
pub(super) struct FunctionStepper {
    /// For each stage and the result, the numerators with the index of their denominator.
    rows: Vec<Vec<(Poly<f64>, usize)>>,
    denominators: Vec<(Poly<f64>, Banded)>,
    nodes: Vec<f64>,
    slopes: Vec<Vec<f64>>,
    scratch: [Vec<f64>; 4],
    factors: Factors,
}

/// `result = p(hJ) x`, by Horner's rule.
fn apply(p: &Poly<f64>, jacobian: &Banded, h: f64, x: &[f64], result: &mut [f64], product: &mut [f64]) {
    result.fill(0.0);
    for &c in p.coefficients().iter().rev() {
        jacobian.multiply(h, result, product);
        combine(result, [(c, x), (1.0, &*product)].into_iter());
    }
}

impl FunctionStepper {
    pub(super) fn new(method: &LinearlyImplicit, n: usize) -> Self {
        let mut denominators: Vec<(Poly<f64>, Banded)> = Vec::new();
        let rows = method.a.above(&method.b).map(|f| {
            let q = f.denominator.map(Number::to_f64);
            if denominators.iter().all(|(known, _)| *known != q) {
                denominators.push((q.clone(), Banded::default()));
            }
            (f.numerator.map(Number::to_f64), denominators.iter().position(|(known, _)| *known == q).expect("listed"))
        });
        let (slopes, scratch) = (vec![vec![0.0; n]; method.b.len()], std::array::from_fn(|_| vec![0.0; n]));
        Self {
            rows: rows.rows().to_vec(),
            denominators,
            nodes: floats(&method.c),
            slopes,
            scratch,
            factors: Factors::default(),
        }
    }
}

impl Stepper for FunctionStepper {
    fn step(&mut self, system: &mut System, t: f64, h: f64, u: &mut [f64]) -> Step {
        let [stage, x, result, product] = &mut self.scratch;
        self.factors.update(t, u);
        let jacobian = self.factors.matrix(system, None)?;
        for (q, matrix) in &mut self.denominators {
            allocate(matrix, u.len(), jacobian.band() * q.degree())?;
            matrix.fill(result, |first, spacing, result| {
                x.iter_mut().enumerate().for_each(|(j, x)| *x = f64::from(j % spacing == first));
                apply(q, jacobian, h, x, result, product);
            });
            system.work.factorisations += u64::from(q.degree() > 0);
            matrix.factor().then_some(()).ok_or(Failure::Singular)?;
        }
        for (i, row) in self.rows.iter().enumerate() {
            stage.copy_from_slice(u);
            for ((p, denominator), slope) in row.iter().zip(&self.slopes).filter(|((p, _), _)| !p.is_zero()) {
                apply(p, jacobian, h, slope, result, product);
                self.denominators[*denominator].1.solve(result);
                system.work.solves += 1;
                stage.iter_mut().zip(&*result).for_each(|(y, x)| *y += h * x);
            }
            if let Some(slope) = self.slopes.get_mut(i) {
                system.evaluate(None, t + self.nodes[i] * h, stage, slope);
            }
        }
        u.copy_from_slice(stage);
        Ok(())
    }
}
