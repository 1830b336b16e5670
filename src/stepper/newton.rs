//! Implicit stages by the simplified Newton method \[Notes, section 3.2.1\].

use super::banded::Banded;
use super::problem::Term;
use super::system::{Failure, Jacobian, Step, System, allocate, largest};

/// The iteration ends when the error left is about this share of the solution.
const TOLERANCE: f64 = 1e-14;
/// Corrections that stall below this share are rounding noise.
const NOISE: f64 = 1e-11;
const ITERATIONS: usize = 200;

/// The factors of `I - C ⊗ J` for small matrices `C`, kept for as long as `J` is.
#[derive(Default)]
pub(super) struct Factors {
    jacobian: Jacobian,
    /// The state at which `J` is taken, then the time.
    state: Vec<f64>,
    has_jacobian: bool,
    /// The first `valid` belong to the current Jacobian; the rest only keep their space.
    cache: Vec<(Vec<f64>, Banded)>,
    valid: usize,
}

impl Factors {
    /// Takes the Jacobian at a new state from now on.
    pub(super) fn update(&mut self, t: f64, u: &[f64]) {
        self.state.clear();
        self.state.extend_from_slice(u);
        self.state.push(t);
        (self.valid, self.has_jacobian) = (0, false);
    }

    /// The Jacobian at the state of the last update, computed when first needed.
    pub(super) fn matrix(&mut self, system: &mut System, term: Option<Term>) -> Step<&Banded> {
        if !std::mem::replace(&mut self.has_jacobian, true) {
            let (t, u) = self.state.split_last().expect("updated");
            self.jacobian.update(system, term, *t, u)?;
        }
        Ok(&self.jacobian.matrix)
    }

    /// Replaces `x` by `(I - C ⊗ J)⁻¹ x`. The `m` stages of an unknown lie side by side, which keeps the band narrow.
    pub(super) fn solve(&mut self, system: &mut System, term: Option<Term>, coupling: &[f64], x: &mut [f64]) -> Step {
        system.work.solves += 1;
        let (n, m) = (self.state.len() - 1, coupling.len().isqrt());
        if m == 1 && system.problem.solve_approximately(&self.state[..n], coupling[0], x) {
            return Ok(());
        }
        self.matrix(system, term)?;
        let found = self.cache[..self.valid].iter().position(|(known, _)| known == coupling);
        if found.is_none() {
            // With changing steps old factors would pile up.
            self.valid %= 32;
            self.cache.resize_with(self.cache.len().max(self.valid + 1), Default::default);
            let (jacobian, (key, matrix)) = (&self.jacobian.matrix, &mut self.cache[self.valid]);
            allocate(matrix, n * m, (jacobian.band() + 1) * m - 1)?;
            for (i, j) in (0..n).flat_map(|i| jacobian.near(i).map(move |j| (i, j))) {
                for (k, c) in coupling.iter().enumerate() {
                    let (row, column) = (i * m + k / m, j * m + k % m);
                    matrix.set(row, column, f64::from(row == column) - c * jacobian.get(i, j));
                }
            }
            system.work.factorisations += 1;
            matrix.factor().then_some(()).ok_or(Failure::Singular)?;
            coupling.clone_into(key);
            self.valid += 1;
        }
        self.cache[found.unwrap_or(self.valid - 1)].1.solve(x);
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Newton {
    factors: Factors,
    correction: Vec<f64>,
}

/// The equations `Yᵢ = base + Σ Cᵢⱼ F(timeⱼ, Yⱼ)`.
#[derive(Clone, Copy)]
pub(super) struct Stages<'a> {
    pub(super) term: Option<Term>,
    pub(super) base: &'a [f64],
    pub(super) coupling: &'a [f64],
    pub(super) times: &'a [f64],
}

impl Newton {
    /// Solves from the guess in `values`, with `slopes` as work space. The Jacobian and its factors
    /// are kept from earlier calls for as long as the iteration contracts well.
    pub(super) fn solve(
        &mut self,
        system: &mut System,
        stages: &Stages,
        values: &mut [Vec<f64>],
        slopes: &mut [Vec<f64>],
    ) -> Step {
        let (m, Stages { term, base, coupling, times }) = (values.len(), *stages);
        let (mut previous, mut is_stale, mut age) = (f64::INFINITY, self.correction.is_empty(), usize::MAX / 2);
        self.correction.resize(base.len() * m, 0.0);
        for iteration in 0..ITERATIONS {
            if is_stale {
                self.factors.update(times[m - 1], &values[m - 1]);
                age = 0;
            }
            values.iter().zip(&mut *slopes).zip(times).for_each(|((y, slope), &t)| system.evaluate(term, t, y, slope));
            for (i, (residuals, base)) in self.correction.chunks_exact_mut(m).zip(base).enumerate() {
                for ((residual, row), y) in residuals.iter_mut().zip(coupling.chunks_exact(m)).zip(&*values) {
                    *residual = base - y[i] + row.iter().zip(&*slopes).map(|(c, slope)| c * slope[i]).sum::<f64>();
                }
            }
            self.factors.solve(system, term, coupling, &mut self.correction)?;
            let (size, scale) = (largest(&self.correction), largest(&values[m - 1]).max(f64::MIN_POSITIVE));
            let rate = size / previous;
            is_stale = rate > 0.3 && (age > 2 || rate > 1.0);
            // A growing correction from an old Jacobian is not taken; later ones are damped, as limiters make full steps cycle.
            let share = if rate > 1.0 && age > iteration {
                0.0
            } else if rate > 0.9 {
                0.5
            } else {
                1.0
            };
            if !size.is_finite() {
                return Err(Failure::Newton);
            }
            for (k, y) in values.iter_mut().enumerate() {
                y.iter_mut().zip(self.correction[k..].iter().step_by(m)).for_each(|(y, change)| *y += share * change);
            }
            let left = if iteration > 0 && rate < 0.5 { size * rate / (1.0 - rate) } else { size };
            if left <= TOLERANCE * scale || (rate > 0.5 && size <= NOISE * scale) {
                return Ok(());
            }
            (previous, age) = (size, age + 1);
        }
        Err(Failure::Newton)
    }

    /// Solves `Y = base + scale · F(t, Y)`, and gives the slope that `Y` implies, which stiffness cannot spoil.
    pub(super) fn solve_one(
        &mut self,
        system: &mut System,
        stages: &Stages,
        value: &mut Vec<f64>,
        slope: &mut Vec<f64>,
    ) -> Step {
        self.solve(system, stages, std::slice::from_mut(value), std::slice::from_mut(slope))?;
        slope
            .iter_mut()
            .zip(&*value)
            .zip(stages.base)
            .for_each(|((slope, y), base)| *slope = (y - base) / stages.coupling[0]);
        Ok(())
    }
}
