//! For a fixed step, a stability polynomial by convex optimisation (after Ketcheson and Ahmadia 2012).
//!
//! In `w = z/h` the spectrum is a set of curves from the origin. The problem is to maximise the margin
//! `m` in `|R(w)|² ≤ 1 - m ω(w)`, where `ω` vanishes at the origin as fast as `1 - |R|²` must.

use nalgebra::{DMatrix, DVector};

use crate::number::{Complex, Field, Poly, Ring};

/// Closer to the origin than this weight, `1 - |R|²` is lost in rounding.
const LEAST_WEIGHT: f64 = 1e-9;
const EXCHANGES: usize = 25;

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

/// The polynomials `q₀ = 1`, `qⱼ₊₁ = (w qⱼ - Σᵢ hⱼᵢ qᵢ) / hⱼ,ⱼ₊₁`, which are of moderate size on the spectrum.
pub(super) struct Basis(pub(super) Vec<Vec<f64>>);

impl Basis {
    pub(super) fn values<T: Ring>(&self, w: &T, constant: impl Fn(f64) -> T, divide: impl Fn(&T, f64) -> T) -> Vec<T> {
        let mut q = vec![T::one()];
        for (j, h) in self.0.iter().enumerate() {
            let earlier = q
                .iter()
                .zip(h)
                .filter(|(_, h)| **h != 0.0)
                .fold(T::zero(), |sum, (q, &h)| sum.plus(&q.times(&constant(h))));
            q.push(divide(&w.times(&q[j]).minus(&earlier), h[j + 1]));
        }
        q
    }

    fn at(&self, w: &Complex<f64>) -> Vec<Complex<f64>> {
        self.values(w, Complex::real, |q, h| q.map(|x| x / h))
    }

    pub(super) fn polynomials<T: Field>(&self, constant: impl Fn(f64) -> T) -> Vec<Poly<T>> {
        self.values(
            &Poly::x(),
            |h| Poly::constant(constant(h)),
            |q, h| q.scaled(&constant(h).inverse().expect("not zero")),
        )
    }

    /// Orthogonal on the given points and their conjugates, by Arnoldi's process.
    pub(super) fn orthogonal(points: &[Complex<f64>], degree: usize) -> Self {
        let inner = |x: &[Complex<f64>], y: &[Complex<f64>]| {
            x.iter().zip(y).map(|(x, y)| x.re * y.re + x.im * y.im).sum::<f64>() / points.len() as f64
        };
        let (mut vectors, mut rows) = (vec![vec![Complex::one(); points.len()]], Vec::new());
        for j in 0..degree {
            let mut next: Vec<_> = points.iter().zip(&vectors[j]).map(|(w, q)| w * q).collect();
            // Short coefficients keep the exact polynomials small.
            let mut row: Vec<f64> = vectors.iter().map(|q| (inner(&next, q) * 1024.0).round() / 1024.0).collect();
            for (q, h) in vectors.iter().zip(&row) {
                next.iter_mut().zip(q).for_each(|(x, q)| *x = &*x - q.map(|part| part * h));
            }
            row.push((inner(&next, &next).sqrt() * 1024.0).ceil().max(1.0) / 1024.0);
            vectors.push(next.iter().map(|x| x.map(|part| part / row[j + 1])).collect());
            rows.push(row);
        }
        Self(rows)
    }
}

pub(super) struct Minimax {
    pub(super) basis: Basis,
    curves: Vec<Curve>,
    order: usize,
    /// The points at which the bound is imposed, with the basis and the weight there. Violations join them.
    samples: Vec<(Vec<Complex<f64>>, f64)>,
}

impl Minimax {
    pub(super) fn new(basis: Basis, curves: Vec<Curve>, order: usize) -> Self {
        let count = 6 * basis.0.len() + 10;
        let along_first = (1..=count).map(|k| curves[0].at(k as f64 / count as f64));
        let ends = curves[1..].iter().step_by(curves.len().div_ceil(count)).map(|curve| curve.at(1.0));
        let points: Vec<_> = along_first.chain(ends).collect();
        let mut minimax = Self { basis, curves, order, samples: Vec::new() };
        minimax.samples = points.iter().filter_map(|w| minimax.sample(w)).collect();
        minimax
    }

    fn sample(&self, w: &Complex<f64>) -> Option<(Vec<Complex<f64>>, f64)> {
        let weight = w.re.abs() + w.norm().powi(self.order as i32 / 2 + 1);
        (weight > LEAST_WEIGHT).then(|| (self.basis.at(w), weight))
    }

    fn margin((q, weight): &(Vec<Complex<f64>>, f64), c: &DVector<f64>) -> f64 {
        (1.0 - value(q, c).norm()) / weight
    }

    /// The coefficients of a polynomial that is stable with step `h` on all of the curves, if there is one.
    pub(super) fn stable_polynomial(&mut self, h: f64) -> Option<DVector<f64>> {
        for _ in 0..EXCHANGES {
            let (c, margin) = self.solve(h)?;
            let dips: Vec<_> = self.curves.iter().flat_map(|curve| self.dips(curve, &c, margin / 4.0)).collect();
            if dips.is_empty() {
                return Some(c);
            }
            let stride = dips.len().div_ceil(4 * c.len());
            self.samples.extend(dips.into_iter().step_by(stride));
        }
        None
    }

    /// The local minima of the margin along a curve that lie below `level`.
    fn dips(&self, curve: &Curve, c: &DVector<f64>, level: f64) -> Vec<(Vec<Complex<f64>>, f64)> {
        let count = 12 * c.len();
        let margin =
            |t: f64| self.sample(&curve.at(t.min(1.0))).map_or(f64::INFINITY, |sample| Self::margin(&sample, c));
        let values: Vec<f64> = (0..=count + 1).map(|k| margin(k as f64 / count as f64)).collect();
        let minima = (1..=count).filter(|&k| values[k] < values[k - 1] && values[k] <= values[k + 1]);
        let refine = |k: usize| {
            let narrow = |(lo, hi): (f64, f64), _| {
                let (left, right) = (0.6 * lo + 0.4 * hi, 0.4 * lo + 0.6 * hi);
                if margin(left) < margin(right) { (lo, right) } else { (left, hi) }
            };
            let (_, t) =
                (0..30).fold(((k - 1) as f64 / count as f64, ((k + 1) as f64 / count as f64).min(1.0)), narrow);
            self.sample(&curve.at(t)).filter(|sample| Self::margin(sample, c) < level)
        };
        minima.filter_map(refine).collect()
    }

    /// A barrier method on the samples. It returns coefficients with at least half the best margin, if that is positive.
    fn solve(&self, h: f64) -> Option<(DVector<f64>, f64)> {
        let (q, n) = (self.basis.polynomials(|h| h), self.basis.0.len() + 1);
        let scales: Vec<f64> =
            (0..=self.order).map(|k| q.iter().map(|q| q.coefficient(k).abs()).fold(0.0, f64::max)).collect();
        let conditions = DMatrix::from_fn(n, n, |k, j| scales.get(k).map_or(0.0, |scale| q[j].coefficient(k) / scale));
        let targets =
            DVector::from_fn(n, |k, _| scales.get(k).map_or(0.0, |scale| h.powi(k as i32) / f64::factorial(k) / scale));
        let decomposition = conditions.try_svd(true, true, f64::EPSILON, 10_000)?;
        let mut c = decomposition.solve(&targets, decomposition.singular_values[self.order] / 2.0).ok()?;
        let free = decomposition.v_t?.rows(self.order + 1, n - self.order - 1).into_owned();
        // The free directions as values at the samples, then the direction of the margin.
        let along: Vec<Vec<Complex<f64>>> =
            self.samples.iter().map(|(q, _)| free.row_iter().map(|row| value(q, &row.transpose())).collect()).collect();
        let least =
            |c: &DVector<f64>| self.samples.iter().map(|sample| Self::margin(sample, c)).fold(f64::INFINITY, f64::min);
        let (count, d) = (self.samples.len(), free.nrows());
        let mut margin = least(&c) - least(&c).abs() - 1.0;
        let mut mu = margin.abs() / count as f64;
        for _ in 0..600 {
            crate::number::budget::check();
            let mut rows = DMatrix::zeros(3 * count, d + 1);
            for (k, ((q, weight), along)) in self.samples.iter().zip(&along).enumerate() {
                let r = value(q, &c);
                let slack = 1.0 - r.norm() - margin * weight;
                for (j, q) in along.iter().enumerate() {
                    rows[(3 * k, j)] = 2.0 * (r.re * q.re + r.im * q.im) / slack;
                    (rows[(3 * k + 1, j)], rows[(3 * k + 2, j)]) =
                        (q.re * (2.0 / slack).sqrt(), q.im * (2.0 / slack).sqrt());
                }
                rows[(3 * k, d)] = weight / slack;
            }
            let mut gradient = DVector::from_fn(d + 1, |j, _| rows.column(j).iter().step_by(3).sum::<f64>());
            gradient[d] -= 1.0 / mu;
            let factor = rows.qr().r();
            let half = factor.tr_solve_upper_triangular(&gradient)?;
            let (step, decrement) = (factor.solve_upper_triangular(&half)?, half.norm());
            let shift = free.tr_mul(&step.rows(0, d));
            let barrier = |t: f64| {
                let (c, margin) = (&c - &shift * t, margin - step[d] * t);
                t * step[d] / mu
                    - self.samples.iter().map(|sample| (Self::margin(sample, &c) - margin).ln()).sum::<f64>()
            };
            let start = barrier(0.0);
            let length = (0..40)
                .map(|k| 0.5f64.powi(k))
                .find(|&t| barrier(t) <= start - 0.1 * t * decrement * decrement)
                .unwrap_or(0.0);
            (c, margin) = (c - &shift * length, margin - step[d] * length);
            if decrement < 0.3 || length == 0.0 {
                let gap = 1.3 * mu * count as f64;
                if margin > gap || margin + gap < 0.0 || gap < 1e-11 {
                    return (margin > 0.0).then_some((c, margin));
                }
                mu /= 8.0;
            }
        }
        None
    }
}

fn value(q: &[Complex<f64>], c: &DVector<f64>) -> Complex<f64> {
    q.iter().zip(c).fold(Complex::zero(), |sum, (q, c)| Complex::new(sum.re + q.re * c, sum.im + q.im * c))
}
