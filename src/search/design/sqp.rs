//! Sequential quadratic programming for `max r` subject to `c(x) = 0` and `x ≥ 0`, where `r` is the last unknown.
//!
//! The Hessian is a multiple of the identity that adapts like a trust region. Each quadratic program is
//! then a projection, whose dual has one unknown for each equation and takes a few Newton steps. That
//! costs microseconds, where a dense quasi-Newton subproblem in all the unknowns costs milliseconds.

use super::shu_osher_equations::{Equations, Linearisation};

/// Residuals below this count as zero.
const FEASIBLE: f64 = 1e-12;
/// Keeps the dual regular where the linearised equations have no solution.
const ELASTICITY: f64 = 1e-10;
const ASCENT_STEPS: usize = 600;

pub(super) struct Solver<'a> {
    equations: &'a Equations,
    at: Linearisation,
    normal: Vec<f64>,
}

fn size(values: &[f64]) -> f64 {
    values.iter().map(|x| x * x).sum::<f64>().sqrt()
}

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

impl<'a> Solver<'a> {
    pub(super) fn new(equations: &'a Equations) -> Self {
        Self { equations, at: equations.linearisation(), normal: vec![0.0; equations.count().pow(2)] }
    }

    /// A local maximum from `x`; `None` if no feasible point is reached.
    pub(super) fn maximise(&mut self, mut x: Vec<f64>) -> Option<Vec<f64>> {
        let last = x.len() - 1;
        x = self.enter(x)?;
        let (mut reach, mut prices) = (0.1, vec![0.0; self.equations.count()]);
        let mut checkpoint = x[last];
        for step in 1..=ASCENT_STEPS {
            self.linearise(&x);
            let mut multipliers: Vec<f64> = prices.iter().map(|price| price * reach).collect();
            let trial = self.project(&x, reach, ELASTICITY, &mut multipliers);
            prices = multipliers.iter().map(|multiplier| multiplier / reach).collect();
            let promised = trial[last] - x[last];
            if promised < 1e-13 * x[last] {
                break;
            }
            match self.restore(trial).filter(|next| next[last] - x[last] > 0.1 * promised) {
                Some(next) => {
                    reach = (reach * if next[last] - x[last] > 0.6 * promised { 2.5 } else { 1.0 }).min(1e3);
                    x = next;
                }
                None => reach /= 4.0,
            }
            if step % 20 == 0 && x[last] - std::mem::replace(&mut checkpoint, x[last]) < 1e-10 {
                break;
            }
        }
        Some(x)
    }

    fn misfit(&mut self, x: &[f64]) -> f64 {
        self.equations.evaluate(x, &mut self.at);
        Some(size(&self.at.residuals)).filter(|misfit| misfit.is_finite()).unwrap_or(f64::INFINITY)
    }

    fn linearise(&mut self, x: &[f64]) {
        self.equations.evaluate(x, &mut self.at);
        self.equations.differentiate(x, &mut self.at);
    }

    /// From anywhere to a feasible point, by Levenberg–Marquardt steps.
    fn enter(&mut self, mut x: Vec<f64>) -> Option<Vec<f64>> {
        let (mut misfit, mut damping) = (self.misfit(&x), 1.0);
        for _ in 0..100 {
            if misfit < FEASIBLE {
                return Some(x);
            }
            self.linearise(&x);
            let trial = self.project(&x, 0.0, damping, &mut vec![0.0; self.equations.count()]);
            match self.misfit(&trial) {
                smaller if smaller < misfit => (x, misfit, damping) = (trial, smaller, (damping / 5.0).max(ELASTICITY)),
                _ => damping *= 8.0,
            }
        }
        None
    }

    /// From nearby back to a feasible point, by Newton steps.
    fn restore(&mut self, mut x: Vec<f64>) -> Option<Vec<f64>> {
        let mut previous = f64::INFINITY;
        loop {
            let misfit = self.misfit(&x);
            if misfit < FEASIBLE {
                return Some(x);
            }
            (misfit < 0.5 * std::mem::replace(&mut previous, misfit)).then_some(())?;
            self.equations.differentiate(&x, &mut self.at);
            x = self.project(&x, 0.0, ELASTICITY, &mut vec![0.0; self.equations.count()]);
        }
    }

    /// The point `y ≥ 0` that minimises `|y - x - push · e_r|² + |c + J(y - x)|² / elasticity`.
    ///
    /// It is `y(λ) = max(0, x + push · e_r + Jᵀλ)` at the minimum of the convex dual
    /// `|y(λ)|²/2 + λ · (c - Jx) + elasticity · |λ|²/2`.
    fn project(&mut self, x: &[f64], push: f64, elasticity: f64, multipliers: &mut [f64]) -> Vec<f64> {
        let (m, jacobian) = (multipliers.len(), &self.at.jacobian);
        let columns = || jacobian.chunks_exact(m);
        let mut free: Vec<f64> = columns().zip(x).map(|(column, x)| x + dot(column, multipliers)).collect();
        free[x.len() - 1] += push;
        let (mut gradient, mut change) = (vec![0.0; m], vec![0.0; x.len()]);
        for _ in 0..30 {
            crate::number::budget::spend((m * x.len()) as u64);
            gradient
                .iter_mut()
                .zip(&self.at.residuals)
                .zip(&*multipliers)
                .for_each(|((g, c), lambda)| *g = c + elasticity * lambda);
            self.normal.fill(0.0);
            for ((column, &y), x) in columns().zip(&free).zip(x).filter(|((_, y), x)| **y > 0.0 || **x > 0.0) {
                gradient.iter_mut().zip(column).for_each(|(g, entry)| *g += entry * (y.max(0.0) - x));
                for (i, entry) in column.iter().enumerate().filter(|(_, entry)| y > 0.0 && **entry != 0.0) {
                    self.normal[i * m..=i * m + i]
                        .iter_mut()
                        .zip(column)
                        .for_each(|(sum, other)| *sum += entry * other);
                }
            }
            let mut direction = gradient.clone();
            solve_positive_definite(&mut self.normal, elasticity, &mut direction);
            change.iter_mut().zip(columns()).for_each(|(change, column)| *change = -dot(column, &direction));
            let is_settled = free.iter().zip(&change).all(|(y, change)| (*y > 0.0) == (y + change > 0.0));
            let length = if is_settled {
                1.0
            } else {
                line_search(&free, &change, -dot(&gradient, &direction), elasticity * dot(&direction, &direction))
            };
            multipliers.iter_mut().zip(&direction).for_each(|(lambda, d)| *lambda -= length * d);
            free.iter_mut().zip(&change).for_each(|(y, change)| *y += length * change);
            if is_settled || size(&gradient) < 0.01 * FEASIBLE {
                break;
            }
        }
        free.iter().map(|y| y.max(0.0)).collect()
    }
}

/// The minimum of the piecewise quadratic dual along a direction, by walking over its kinks.
fn line_search(free: &[f64], change: &[f64], mut slope: f64, mut curvature: f64) -> f64 {
    let mut kinks = Vec::new();
    for (&y, &d) in free.iter().zip(change) {
        curvature += if y > 0.0 { d * d } else { 0.0 };
        if (y > 0.0) != (d > 0.0) && d != 0.0 {
            kinks.push((-y / d, d * d.abs()));
        }
    }
    kinks.sort_by(|x, y| x.0.total_cmp(&y.0));
    let mut length = 0.0;
    for (kink, bend) in kinks {
        if slope + curvature * (kink - length) >= 0.0 {
            break;
        }
        (slope, curvature, length) = (slope + curvature * (kink - length), curvature + bend, kink);
    }
    length - slope / curvature.max(f64::MIN_POSITIVE)
}

/// Cholesky's method in place, on the lower triangle of `matrix + shift · I`.
fn solve_positive_definite(matrix: &mut [f64], shift: f64, right: &mut [f64]) {
    let m = right.len();
    for i in 0..m {
        let (above, row) = matrix.split_at_mut(i * m);
        for (j, earlier) in above.chunks_exact(m).enumerate() {
            row[j] = (row[j] - dot(&row[..j], &earlier[..j])) / earlier[j];
        }
        row[i] = (row[i] + shift - dot(&row[..i], &row[..i])).max(shift).sqrt();
        right[i] = (right[i] - dot(&row[..i], &right[..i])) / row[i];
    }
    for i in (0..m).rev() {
        right[i] = (right[i] - (i + 1..m).map(|j| matrix[j * m + i] * right[j]).sum::<f64>()) / matrix[i * m + i];
    }
}
