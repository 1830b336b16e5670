//! Exact and rigorous arithmetic. Nothing here knows what a time-stepping method is.
//!
//! [`Real`] is an exact algebraic number, [`Number`] adds the effect of rounding in a table, and
//! [`Ball`] is an enclosure of chosen precision. [`Poly`] and [`Matrix`] take any of them.

pub(crate) mod angle;
mod ball;
mod complex;
mod complex_roots;
pub(crate) mod decimal;
mod fixed;
mod fraction;
mod gcd;
mod generator;
mod interval;
mod location;
mod magnitude;
mod matrix;
mod minimal;
mod multivariate;
pub(crate) mod newton;
mod poly;
mod radicals;
pub(crate) mod rational;
mod real;
mod ring;
mod roots;
mod rounded;
pub(crate) mod simplex;
mod symbolic;
#[cfg(test)]
mod tests;
pub(crate) mod text;

pub(crate) use ball::Ball;
pub(crate) use complex::Complex;
pub(crate) use fixed::Fixed;
pub(crate) use fraction::RationalFunction;
pub(crate) use interval::Interval;
pub(crate) use location::RootLocation;
pub(crate) use magnitude::Magnitude;
pub(crate) use malachite_q::Rational;
pub(crate) use matrix::Matrix;
pub(crate) use multivariate::Multivariate;
pub(crate) use poly::Poly;
pub(crate) use real::Real;
pub(crate) use ring::{Field, Ring, Signed, dot, hadamard};
pub(crate) use rounded::Number;
pub(crate) use symbolic::Symbolic;
