//! Complex numbers over any ring.

use super::ball::Ball;
use super::magnitude::Magnitude;
use super::poly::Poly;
use super::ring::{Field, Ring, operators};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Complex<T> {
    pub(crate) re: T,
    pub(crate) im: T,
}

impl<T: Ring> Complex<T> {
    pub(crate) fn new(re: T, im: T) -> Self {
        Self { re, im }
    }

    pub(crate) fn real(re: T) -> Self {
        Self::new(re, T::zero())
    }

    pub(crate) fn i() -> Self {
        Self::new(T::zero(), T::one())
    }

    pub(crate) fn map<U: Ring>(&self, f: impl Fn(&T) -> U) -> Complex<U> {
        Complex::new(f(&self.re), f(&self.im))
    }

    pub(crate) fn conjugate(&self) -> Self {
        Self::new(self.re.clone(), self.im.negated())
    }

    /// `|z|²`.
    pub(crate) fn norm(&self) -> T {
        self.re.times(&self.re).plus(&self.im.times(&self.im))
    }
}

impl<T: Ring> Poly<T> {
    /// The real and imaginary parts of `p(h · direction)`, as polynomials in the real `h`.
    pub(crate) fn along(&self, direction: &Complex<T>) -> Complex<Self> {
        let p = self.map(|c| Complex::real(c.clone())).stretched(direction);
        Complex::new(p.map(|c| c.re.clone()), p.map(|c| c.im.clone()))
    }
}

impl Complex<Ball> {
    /// An upper bound on the modulus.
    pub(crate) fn size(&self) -> Magnitude {
        (self.re.size().power(2) + self.im.size().power(2)).sqrt()
    }
}

impl Complex<f64> {
    pub(crate) fn abs(&self) -> f64 {
        self.re.hypot(self.im)
    }

    pub(crate) fn polar(modulus: f64, angle: f64) -> Self {
        Self::new(modulus * angle.cos(), modulus * angle.sin())
    }
}

impl<T: Ring> Ring for Complex<T> {
    fn int(n: i64) -> Self {
        Self::real(T::int(n))
    }

    fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        Self::new(self.re.plus(&other.re), self.im.plus(&other.im))
    }

    fn times(&self, other: &Self) -> Self {
        Self::new(
            self.re.times(&other.re).minus(&self.im.times(&other.im)),
            self.re.times(&other.im).plus(&self.im.times(&other.re)),
        )
    }

    fn negated(&self) -> Self {
        self.map(T::negated)
    }
}

impl<T: Field> Field for Complex<T> {
    fn inverse(&self) -> Option<Self> {
        let scale = self.norm().inverse()?;
        Some(self.conjugate().map(|part| part.times(&scale)))
    }
}

operators!(Complex<T>, T);
