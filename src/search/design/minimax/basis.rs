//! Polynomial bases that are of moderate size on a spectrum. The powers of `w` are too ill-conditioned there.

use nalgebra::DVector;

use crate::number::{Complex, Field, Poly, Ring};

/// Arnoldi's coefficients are rounded to multiples of one over this, which keeps the exact polynomials short.
const DENOMINATOR: f64 = 1024.0;

/// The polynomials `q₀ = 1`, `qⱼ₊₁ = (w qⱼ - Σᵢ hⱼᵢ qᵢ) / hⱼ,ⱼ₊₁`, where `i` runs from 0 to `j`.
/// Row `j` holds the `hⱼᵢ`.
pub(crate) struct Basis(pub(crate) Vec<Vec<f64>>);

impl Basis {
    /// A basis that is nearly orthonormal on the given points and their conjugates, by Arnoldi's process.
    pub(crate) fn orthogonal(points: &[Complex<f64>], degree: usize) -> Self {
        // `values[j]` holds qⱼ at the points.
        let mut values = vec![vec![Complex::one(); points.len()]];
        let mut rows = Vec::new();
        for j in 0..degree {
            let mut next: Vec<_> = points.iter().zip(&values[j]).map(|(w, q)| w * q).collect();
            let mut row: Vec<f64> =
                values.iter().map(|q| (inner_product(&next, q) * DENOMINATOR).round() / DENOMINATOR).collect();
            for (earlier, h) in values.iter().zip(&row) {
                for (x, q) in next.iter_mut().zip(earlier) {
                    *x = &*x - q.map(|part| part * h);
                }
            }
            let length = (inner_product(&next, &next).sqrt() * DENOMINATOR).ceil().max(1.0) / DENOMINATOR;
            values.push(next.iter().map(|x| x.map(|part| part / length)).collect());
            row.push(length);
            rows.push(row);
        }
        Self(rows)
    }

    /// The degree of the last polynomial.
    pub(super) fn degree(&self) -> usize {
        self.0.len()
    }

    /// The values `qⱼ(w)`.
    pub(super) fn at(&self, w: &Complex<f64>) -> Vec<Complex<f64>> {
        self.recurrence(w, Complex::real, |q, h| q.map(|x| x / h))
    }

    /// The `qⱼ` in powers of `w`, with each `hⱼᵢ` converted by `constant`.
    pub(crate) fn polynomials<T: Field>(&self, constant: impl Fn(f64) -> T) -> Vec<Poly<T>> {
        let divide = |q: &Poly<T>, h| q.scaled(&constant(h).inverse().expect("not zero"));
        self.recurrence(&Poly::x(), |h| Poly::constant(constant(h)), divide)
    }

    /// Runs the recurrence in any ring.
    fn recurrence<T: Ring>(&self, w: &T, constant: impl Fn(f64) -> T, divide: impl Fn(&T, f64) -> T) -> Vec<T> {
        let mut q = vec![T::one()];
        for (j, h) in self.0.iter().enumerate() {
            let mut earlier = T::zero();
            for i in 0..=j {
                if h[i] != 0.0 {
                    earlier = earlier.plus(&q[i].times(&constant(h[i])));
                }
            }
            q.push(divide(&w.times(&q[j]).minus(&earlier), h[j + 1]));
        }
        q
    }
}

/// The mean of `Re(x ȳ)` over the points.
fn inner_product(x: &[Complex<f64>], y: &[Complex<f64>]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x.re * y.re + x.im * y.im).sum::<f64>() / x.len() as f64
}

/// `Σ cⱼ qⱼ`, given the values `qⱼ` at one point.
pub(super) fn combination(q: &[Complex<f64>], c: &DVector<f64>) -> Complex<f64> {
    let mut sum = Complex::<f64>::zero();
    for (q, c) in q.iter().zip(c) {
        sum.re += q.re * c;
        sum.im += q.im * c;
    }
    sum
}
