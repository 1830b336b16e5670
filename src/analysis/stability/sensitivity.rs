//! Sharp errors for the stability function of a rounded implicit tableau.
//!
//! The recurrences for `P = det(I - z(A - ebᵀ))` and `Q = det(I - zA)` cancel heavily, so errors carried
//! through them swamp the highest terms from about 8 stages on. The first-order effect of each entry is
//! known with its sign, though, and Cauchy's estimate bounds the rest.

use super::response::Response;
use crate::method::Tableau;
use crate::number::{Ball, Magnitude, Matrix, Number, Poly, Ring};

/// The adjugates cost the fourth power of the stages.
const MOST_STAGES: usize = 40;
/// For Cauchy's estimate the errors are inflated to about this power of 2.
const INFLATED: i64 = -10;

/// `[P, Q]` with sharper errors; `None` where those carried through are as good.
pub(crate) fn sharpened(tableau: &Tableau) -> Option<[Poly<Number>; 2]> {
    let s = tableau.stages();
    let bits = -tableau.a.entries().chain(&tableau.b).map(|x| x.error).max()?.log2();
    (!tableau.is_exact() && !tableau.is_explicit() && s <= MOST_STAGES && bits + INFLATED >= 2).then_some(())?;
    // If errors λ times as large change a coefficient by at most E, its terms beyond the first order
    // come to at most E / (λ(λ - 1)) ≤ 2E / λ².
    let (factor, remainder) = (Magnitude::new(1, bits + INFLATED), Magnitude::new(2, -2 * (bits + INFLATED)));
    let inflated = Response::of(&tableau.map(|x| Number { value: x.value.clone(), error: x.error * factor }));
    let balls = tableau.map(|x| x.value.enclosure(128 + 8 * s as u64));
    let sharpen =
        |coarse: Poly<Number>, has_weights: bool| {
            let matrix = Matrix::from_fn(s, s, |i, j| {
                if has_weights { &balls.a[(i, j)] - &balls.b[j] } else { balls.a[(i, j)].clone() }
            });
            let determinant = matrix.pencil_determinant();
            let mut errors = coarse.map(|c| c.error * remainder);
            for (j, unit) in Matrix::identity(s).rows().iter().enumerate() {
                // The derivative of the determinant by entry (i, j) is -z times entry (j, i) of the adjugate.
                let adjugate = matrix.pencil_adjugate_row(unit, &determinant);
                let effect = |p: &Poly<Ball>, error: Magnitude| p.map(|c| c.size() * error).raised(1);
                errors = (0..s).fold(errors, |sum, i| sum + effect(&adjugate[i], tableau.a[(i, j)].error));
                errors = errors
                    + effect(&Poly::sum(&adjugate), if has_weights { tableau.b[j].error } else { Magnitude::ZERO });
            }
            let sharp = |(k, c): (usize, &Number)| Number {
                value: c.value.clone(),
                error: if c.is_exact() { c.error } else { errors.coefficient(k) },
            };
            coarse.coefficients().iter().enumerate().map(sharp).collect()
        };
    Some([sharpen(inflated.numerator(), true), sharpen(inflated.denominator, false)])
}
