//! The radius of absolute monotonicity in floating point.

use super::{Caution, Floats};
use crate::analysis::monotonicity::conditions::{Conditions, FLOAT_TOLERANCE, end_of_interval};

/// Bisection has an absolute tolerance, which would hide the effect of a smaller entry or radius.
const SMALLEST: f64 = 1e-6;
/// The same tolerance hides an entry that falls like `1/r` beyond this radius.
const LARGEST_RADIUS: f64 = 1e6;
/// Stages whose weights differ by less may be equal.
const STAGE_TOLERANCE: f64 = 1e-9;

pub(crate) fn radius(tableau: &mut Floats, caution: &Caution) -> Option<f64> {
    tableau.radius(caution)
}

pub(crate) fn radius_per_stage(tableau: &mut Floats, caution: &Caution) -> Option<f64> {
    Some(tableau.radius(caution)? / tableau.stages as f64)
}

impl Floats {
    /// How far the tableau is from Kraaijevanger's sign conditions: a slope on the plateau of radius 0.
    pub(crate) fn negativity(&self) -> f64 {
        self.k.iter().map(|x| (-x).max(0.0)).sum()
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.k[i * self.stages..][..self.stages]
    }

    fn radius(&mut self, caution: &Caution) -> Option<f64> {
        let s = self.stages;
        let is_triangular = (0..s).all(|i| self.row(i)[i + 1..].iter().all(|x| *x == 0.0));
        let knows_signs =
            self.entries.iter().enumerate().all(|(i, x)| caution.knows_sign(x, |generic| Some(generic.entries[i])));
        // Only the exact path reduces a method.
        if !knows_signs || self.may_have_unused_stage(is_triangular) || self.may_have_equal_stages(is_triangular) {
            return None;
        }
        if !self.has_positive_radius() {
            return Some(0.0);
        }
        if caution.is_reporting() && self.k.iter().any(|&x| x > 0.0 && x < SMALLEST) {
            return None;
        }
        let radius = if is_triangular {
            end_of_interval(|r| is_monotonic(s, &self.k, r, &mut self.work))
        } else {
            Conditions::of(&self.tableau(&self.k)).bisect(FLOAT_TOLERANCE)
        };
        radius.filter(|&radius| radius < LARGEST_RADIUS && (radius >= SMALLEST || !caution.is_reporting()))
    }

    /// Kraaijevanger's conditions: `K ≥ 0`, and `K²` is zero wherever `K` is.
    fn has_positive_radius(&self) -> bool {
        let s = self.stages;
        let is_allowed = |i: usize, j: usize| match self.row(i)[j] {
            0.0 => (0..s).all(|l| self.row(i)[l] == 0.0 || self.row(l)[j] == 0.0),
            entry => entry > 0.0,
        };
        (0..=s).all(|i| (0..s).all(|j| is_allowed(i, j)))
    }

    fn may_have_unused_stage(&self, is_triangular: bool) -> bool {
        let s = self.stages;
        // Stages that use each other may still be unused, so a weight or a later stage must call for each.
        let is_called_later = |j: usize| (j + 1..=s).any(|i| self.row(i)[j] != 0.0);
        if (0..s).all(is_called_later) {
            return false;
        }
        is_triangular || self.tableau(&self.k).without_unused_stages().stages() < s
    }

    /// Equal stages have equal nodes. The first explicit stage that equals an earlier one repeats its row.
    fn may_have_equal_stages(&self, is_triangular: bool) -> bool {
        let is_close = |x: f64, y: f64| (x - y).abs() <= STAGE_TOLERANCE * x.abs().max(1.0);
        let may_be_equal = |i: usize, j: usize| {
            if is_triangular && self.row(i)[i] == 0.0 {
                self.row(i).iter().zip(self.row(j)).all(|(&x, &y)| is_close(x, y))
            } else {
                is_close(self.row(i).iter().sum(), self.row(j).iter().sum())
            }
        };
        (0..self.stages).any(|i| (0..i).any(|j| may_be_equal(i, j)))
    }
}

/// Whether `(I + rK)⁻¹ [rK, e] ≥ 0` for a triangular `K`, row by row and without allocation.
fn is_monotonic(s: usize, k: &[f64], r: f64, x: &mut Vec<f64>) -> bool {
    x.resize((s + 1) * (s + 1), 0.0);
    for i in 0..=s {
        let (done, rest) = x.split_at_mut(i * (s + 1));
        // Column 0 holds v, and the row ends at its diagonal.
        let (row, a) = (&mut rest[..(i + 2).min(s + 1)], &k[i * s..][..s]);
        row[0] = 1.0;
        row[1..].iter_mut().zip(a).for_each(|(x, a)| *x = r * a);
        for (j, earlier) in done.chunks_exact(s + 1).enumerate() {
            row.iter_mut().zip(&earlier[..j + 2]).for_each(|(x, earlier)| *x -= r * a[j] * earlier);
        }
        if let Some(diagonal) = a.get(i).filter(|a| **a != 0.0) {
            row.iter_mut().for_each(|x| *x /= 1.0 + r * diagonal);
        }
        if row[0] < -FLOAT_TOLERANCE || row[1..].iter().any(|x| *x < -FLOAT_TOLERANCE * r.min(1.0)) {
            return false;
        }
    }
    true
}
