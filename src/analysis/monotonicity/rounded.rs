//! The radius of absolute monotonicity of a rounded table.

use super::conditions::Conditions;
use super::crossing::Crossing;
use super::radius::{FLOAT_TOLERANCE, Radius};
use crate::number::{Ball, Magnitude, Matrix, Number, Rational, Ring};

impl Conditions<Number> {
    /// The largest error of a coefficient.
    pub(crate) fn error(&self) -> Magnitude {
        self.columns.entries().map(|x| x.error).max().unwrap_or(Magnitude::ZERO)
    }

    /// The bits to which the coefficients are known.
    pub(crate) fn bits(&self) -> i64 {
        (-self.error().log2()).clamp(8, 1 << 16)
    }

    /// `X(r)` for every table within the rounding; `None` where nothing useful can be said.
    ///
    /// Interval elimination would lose a factor 2 for each stage. Instead, with `M = (I + rK)⁻¹`, a
    /// change of the table changes `X` by `M (δC - r δK (X + δX))`, which is sharp to first order.
    pub(crate) fn enclosure(&self, r: &Rational) -> Option<Matrix<Ball>> {
        // The elimination itself loses up to a factor `8r` for each stage.
        let loss = 3 + Magnitude::of(r).log2().max(0) as u64;
        let precision = (2 * self.bits() + 64) as u64 + loss * self.k.height() as u64;
        let (balls, r) = (self.map(|x| x.value.enclosure(precision)), Ball::around(r, precision));
        let x = balls.at(&r)?;
        let m = balls.slope_matrix(&x).pencil(&-&r).map(Ball::size);
        let feedback = m.times(&self.k.map(|x| x.error * r.size()));
        let first_order = m.times(&self.columns.map(|x| x.error)).plus(&feedback.times(&x.map(Ball::size)));
        let gains = feedback.row_sums();
        gains.iter().all(|gain| gain.log2() < 0).then_some(())?;
        let largest: Vec<_> = (0..x.width()).map(|j| first_order.column(j).into_iter().max().expect("a row")).collect();
        let radius = |i: usize, j: usize| first_order[(i, j)] + gains[i] * largest[j] * Magnitude::int(2);
        Some(Matrix::from_fn(x.height(), x.width(), |i, j| x[(i, j)].clone().widened(radius(i, j))))
    }
}

/// The largest `r` at which no entry is provably negative.
pub(super) fn radius(conditions: &Conditions<Number>) -> Radius {
    let tolerance = FLOAT_TOLERANCE.max(conditions.error().to_f64());
    let guess = conditions.map(Number::to_f64).bisect(tolerance).unwrap_or(1.0 / FLOAT_TOLERANCE);
    let margins = |r: &Rational| conditions.enclosure(r).map_or_else(Vec::new, |x| x.entries().cloned().collect());
    let Some(crossing) = Crossing::find(margins, guess, conditions.bits() + 6) else {
        // Nothing is provably negative: the radius is infinite, or the digits are too few to tell.
        return match super::radius::radius(&conditions.map(Number::as_written)) {
            Radius::Finite(r, binding) => {
                Radius::Finite(Number { error: r.value.size() * Magnitude::new(1, -2), ..r }, binding)
            }
            other => other,
        };
    };
    let width = conditions.columns.width();
    Radius::Finite(crossing.number(), crossing.violated.iter().map(|k| (k / width, k % width)).collect())
}
