//! For a fixed step `h`, a stability polynomial by convex optimisation (after \[KA12\]). All of it is in floats, so
//! the result is a proposal that the caller must confirm.
//!
//! In `w = z/h` the spectrum is a set of curves from the origin, and `R(w) = Σ cⱼ qⱼ(w)` in a suitable basis. The
//! problem is to maximise the margin `m` in
//!
//! ```text
//! |R(w)|² ≤ 1 - m ω(w)  on the curves,    ω(w) = |Re w| + |w|^(2⌊p/2⌋ + 2),
//! ```
//!
//! subject to order `p`. The weight `ω` vanishes at the origin as fast as `1 - |R|²` must. An exchange method
//! imposes the bound at finitely many samples, and adds the points at which the solution does worst.

mod barrier;
mod basis;

use nalgebra::{DMatrix, DVector};

pub(super) use basis::Basis;
use basis::combination;

use crate::number::{Complex, Ring};

/// Closer to the origin than this weight, `1 - |R|²` is lost in rounding.
const LEAST_WEIGHT: f64 = 1e-9;
/// The rounds of the exchange method, after which a step is taken to be unstable.
const EXCHANGES: usize = 25;
/// Between the samples the margin may sink to this share of that at the samples. Only its sign matters in the end.
const ACCEPTED_MARGIN: f64 = 0.25;
/// Grid points on a curve for each coefficient: several for each oscillation that `|R|²` can have.
const GRID_DENSITY: usize = 12;
/// The most samples that a round adds for each coefficient, which bounds the cost of a spectrum with many curves.
const NEW_SAMPLES: usize = 4;
/// Each of these keeps 0.6 of the interval around a minimum, so that 2·10⁻⁷ of it is left.
const SECTION_STEPS: usize = 30;
/// Far more than a singular value decomposition of this size needs; it only rules out an endless loop.
const SVD_ITERATIONS: usize = 10_000;

#[derive(Clone)]
pub(super) enum Curve {
    /// The segment from 0 to this point.
    Ray(Complex<f64>),
    /// The upper half of the circle `|1 + w| = 1`.
    Circle,
}

impl Curve {
    /// The parameter runs from 0 to 1, slowly near the ends of a ray, where polynomials oscillate fastest.
    pub(super) fn at(&self, t: f64) -> Complex<f64> {
        let turn = Complex::polar(1.0, std::f64::consts::PI * t);
        match self {
            Self::Ray(end) => end.map(|x| x * (1.0 - turn.re) / 2.0),
            Self::Circle => turn - Complex::one(),
        }
    }
}

/// A point `w` at which the bound is imposed.
struct Sample {
    /// `qⱼ(w)`.
    basis_values: Vec<Complex<f64>>,
    /// `ω(w)`.
    weight: f64,
}

impl Sample {
    /// `(1 - |R(w)|²) / ω(w)`.
    fn margin(&self, coefficients: &DVector<f64>) -> f64 {
        (1.0 - combination(&self.basis_values, coefficients).norm()) / self.weight
    }
}

/// The coefficients that meet the order conditions: `particular` plus any combination of the rows of `null_space`.
struct AffineSpace {
    particular: DVector<f64>,
    null_space: DMatrix<f64>,
}

pub(super) struct Minimax {
    pub(super) basis: Basis,
    curves: Vec<Curve>,
    order: usize,
    /// They are kept from one step `h` to the next.
    samples: Vec<Sample>,
}

impl Minimax {
    /// The first samples lie along the first curve, and at the ends of some of the others.
    pub(super) fn new(basis: Basis, curves: Vec<Curve>, order: usize) -> Self {
        let count = 6 * basis.degree() + 10;
        let along_first = (1..=count).map(|k| curves[0].at(k as f64 / count as f64));
        let ends = curves[1..].iter().step_by(curves.len().div_ceil(count)).map(|curve| curve.at(1.0));
        let points: Vec<_> = along_first.chain(ends).collect();
        let mut minimax = Self { basis, curves, order, samples: Vec::new() };
        minimax.samples = points.iter().filter_map(|w| minimax.sample(w)).collect();
        minimax
    }

    /// The coefficients `cⱼ` of a polynomial that is stable with step `h` on all of the curves. `None` if the best
    /// margin is not positive, or if `EXCHANGES` rounds do not settle it.
    pub(super) fn stable_polynomial(&mut self, h: f64) -> Option<DVector<f64>> {
        let space = self.solve_order_conditions(h)?;
        for _ in 0..EXCHANGES {
            let best = barrier::maximise_margin(&self.samples, &space)?;
            let mut violations = Vec::new();
            for curve in &self.curves {
                violations.extend(self.minima_below(ACCEPTED_MARGIN * best.margin, curve, &best.coefficients));
            }
            if violations.is_empty() {
                return Some(best.coefficients);
            }
            let stride = violations.len().div_ceil(NEW_SAMPLES * best.coefficients.len());
            self.samples.extend(violations.into_iter().step_by(stride));
        }
        None
    }

    /// `None` too close to the origin.
    fn sample(&self, w: &Complex<f64>) -> Option<Sample> {
        let weight = w.re.abs() + w.norm().powi(self.order as i32 / 2 + 1);
        (weight > LEAST_WEIGHT).then(|| Sample { basis_values: self.basis.at(w), weight })
    }

    /// Solves `Σⱼ cⱼ [wᵏ]qⱼ = hᵏ/k!` for `k = 0, …, p`, by a singular value decomposition.
    fn solve_order_conditions(&self, h: f64) -> Option<AffineSpace> {
        let q = self.basis.polynomials(|entry| entry);
        let (n, conditions) = (q.len(), self.order + 1);
        // Zero rows make the matrix square, so that the decomposition holds the whole null space.
        let mut matrix = DMatrix::zeros(n, n);
        let mut right = DVector::zeros(n);
        for k in 0..conditions {
            let row_scale = q.iter().map(|q| q.coefficient(k).abs()).fold(0.0, f64::max);
            for j in 0..n {
                matrix[(k, j)] = q[j].coefficient(k) / row_scale;
            }
            right[k] = h.powi(k as i32) / f64::factorial(k) / row_scale;
        }
        let svd = matrix.try_svd(true, true, f64::EPSILON, SVD_ITERATIONS)?;
        let rank_cutoff = svd.singular_values[conditions - 1] / 2.0;
        let particular = svd.solve(&right, rank_cutoff).ok()?;
        let null_space = svd.v_t?.rows(conditions, n - conditions).into_owned();
        Some(AffineSpace { particular, null_space })
    }

    /// The local minima of the margin along a curve that lie below `level`.
    fn minima_below(&self, level: f64, curve: &Curve, coefficients: &DVector<f64>) -> Vec<Sample> {
        let margin = |t: f64| match self.sample(&curve.at(t.min(1.0))) {
            Some(sample) => sample.margin(coefficients),
            None => f64::INFINITY,
        };
        let count = GRID_DENSITY * coefficients.len();
        let node = |k: usize| k as f64 / count as f64;
        let margins: Vec<f64> = (0..=count + 1).map(|k| margin(node(k))).collect();
        let mut minima = Vec::new();
        for k in 1..=count {
            if margins[k] < margins[k - 1] && margins[k] <= margins[k + 1] {
                let t = section_search(margin, node(k - 1), node(k + 1).min(1.0));
                minima.extend(self.sample(&curve.at(t)).filter(|sample| sample.margin(coefficients) < level));
            }
        }
        minima
    }
}

/// Where a function with one minimum on `[lo, hi]` attains it.
fn section_search(f: impl Fn(f64) -> f64, mut lo: f64, mut hi: f64) -> f64 {
    for _ in 0..SECTION_STEPS {
        let (left, right) = (0.6 * lo + 0.4 * hi, 0.4 * lo + 0.6 * hi);
        if f(left) < f(right) {
            hi = right;
        } else {
            lo = left;
        }
    }
    hi
}
