//! First-order Taylor models of `|T(w)|²` on the square `|Re w|, |Im w| ≤ 1`, in interval arithmetic.

use crate::number::{Complex, Interval, Poly, Ring};

/// A little more than √2, the radius of the disc around the square.
pub(super) const RADIUS: f64 = 1.415;

/// A polynomial in the variable `w` of a square.
pub(super) type Taylor = Poly<Complex<Interval>>;

/// A real function that lies in `value + 2 Re(gradient · w) ± remainder` for all `|w| ≤ RADIUS`.
pub(super) struct Model {
    pub(super) value: Interval,
    pub(super) gradient: Complex<Interval>,
    pub(super) remainder: Interval,
}

/// An enclosure of the largest `|z|` in a rectangle.
pub(super) fn modulus(z: &Complex<Interval>) -> Interval {
    z.map(|part| Interval::point(part.size())).norm().sqrt()
}

impl Model {
    /// With `T(w) = t₀ + t₁w + ρ(w)`, `|T|² = |t₀|² + 2 Re(t̄₀t₁w) + 2 Re(t̄₀ρ) + |t₁w + ρ|²`. The last two terms
    /// are the remainder.
    pub(super) fn squared_modulus(t: &Taylor) -> Self {
        let (t0, t1) = (t.coefficient(0), t.coefficient(1));
        let radius = Interval::point(RADIUS);
        let rho = t.lowered(2).map(modulus).at(&radius) * radius * radius;
        let remainder = modulus(&t0) * rho * Interval::int(2) + (modulus(&t1) * radius + rho).power(2);
        Self { value: t0.norm(), gradient: t0.conjugate() * t1, remainder }
    }

    pub(super) fn scaled(&self, factor: f64) -> Self {
        let factor = Interval::point(factor);
        Self {
            value: self.value * factor,
            gradient: self.gradient.map(|x| x * factor),
            remainder: self.remainder * factor,
        }
    }

    /// The remainders add up.
    pub(super) fn minus(&self, other: &Self) -> Self {
        let remainder = Interval::point(self.remainder.size()).widened(other.remainder);
        Self { value: self.value - other.value, gradient: &self.gradient - &other.gradient, remainder }
    }

    /// An enclosure of the value at a point with `|w| ≤ RADIUS`.
    pub(super) fn at(&self, w: &Complex<Interval>) -> Interval {
        (self.value + (&self.gradient * w).re * Interval::int(2)).widened(self.remainder)
    }

    /// An enclosure of all values on the square.
    pub(super) fn range(&self) -> Interval {
        self.value.widened(modulus(&self.gradient) * Interval::point(2.0 * RADIUS)).widened(self.remainder)
    }

    /// The gradient in floats, for choices that need no rigour.
    pub(super) fn rough_gradient(&self) -> Complex<f64> {
        self.gradient.map(|x| x.middle())
    }

    /// A point at which the function is provably non-negative, if one is found. It is as near to a zero as it can be.
    pub(super) fn non_negative_point(&self) -> Option<Complex<Interval>> {
        let gradient = self.rough_gradient();
        // A Newton step to a value that is safely above the model's uncertainty. Failing that, the centre.
        let rise = 2.0 * (self.remainder.size() + self.value.width()) - self.value.middle();
        let step = gradient.conjugate().map(|x| Interval::point(x * rise / (2.0 * gradient.norm())));
        [step, Complex::zero()].into_iter().find(|w| modulus(w).hi <= RADIUS && self.at(w).lo >= 0.0)
    }
}
