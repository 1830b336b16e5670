//! Butcher's simplifying assumptions, and the orders that follow from powers of `c` and `A` alone.

use super::verdict::{Order, Tally, Threshold, describe_failure};
use crate::analysis::answer::Answer;
use crate::method::{RungeKutta, Tableau};
use crate::number::text::{monomial, superscripts};
use crate::number::{Field, Number, Real, Ring, dot, hadamard};

/// From this order on, the theorem is quicker than the trees of an exact table.
const THEOREM_FROM: usize = 5;
/// A rounded table's residuals are measured tree by tree up to this order.
const ROUNDED_THEOREM_FROM: usize = 13;

#[derive(Clone, Copy)]
pub(crate) enum Assumption {
    /// `b·cᵏ⁻¹ = 1/k`.
    B,
    /// `A cᵏ⁻¹ = cᵏ/k`.
    C,
    /// `(b∘cᵏ⁻¹)ᵀ A = (b∘(e - cᵏ))ᵀ/k`.
    D,
}

impl Assumption {
    /// The largest `k` up to which it holds, and the residuals so far; `None` if it holds for all.
    ///
    /// Each side is a sum of at most `s + 1` geometric sequences times `k` or 1, so `2s + 2` terms decide.
    pub(crate) fn extent(self, tableau: &Tableau) -> (Option<usize>, Tally) {
        let (Tableau { a, b }, c) = (tableau, tableau.nodes());
        let mut power = vec![Number::one(); c.len()];
        let mut tally = Tally::EXACT;
        for k in 1..=2 * c.len() + 2 {
            let next = hadamard(&power, &c);
            let (left, right) = match self {
                Self::B => (vec![dot(b, &power)], vec![Number::one()]),
                Self::C => (a.applied(&power), next.clone()),
                Self::D => {
                    (a.applied_from_left(&hadamard(b, &power)), b.iter().zip(&next).map(|(b, c)| b - b * c).collect())
                }
            };
            let residuals = left.iter().zip(right).map(|(left, right)| Tally::of(&(left * Number::count(k) - right)));
            let further = residuals.fold(tally, Tally::and);
            if further.any_unexplained {
                return (Some(k - 1), tally);
            }
            (power, tally) = (next, further);
        }
        (None, tally)
    }

    pub(crate) fn answer(self, tableau: &Tableau) -> Answer {
        self.extent(tableau).0.map_or_else(|| None::<Number>.into(), Answer::from)
    }
}

/// The order by Butcher's theorem, if it applies: B(p), C(η) and D(ζ) with `p ≤ η + ζ + 1` and
/// `p ≤ 2η + 2` give order `p`, and the order is no higher if B(p + 1) fails.
pub(super) fn order(tableau: &Tableau, threshold: &Threshold) -> Option<Order> {
    // Explicit methods have η = 1, which gives no more than order 4.
    (!tableau.is_explicit()).then_some(())?;
    let (p, mut tally) = Assumption::B.extent(tableau);
    let p = p.filter(|&p| p >= if tableau.is_exact() { THEOREM_FROM } else { ROUNDED_THEOREM_FROM })?;
    let [eta, zeta] = [Assumption::C, Assumption::D].map(|assumption| {
        let (extent, further) = assumption.extent(tableau);
        tally = tally.and(further);
        extent.unwrap_or(p)
    });
    let found = dot(&tableau.b, &tableau.nodes().iter().map(|c| c.power(p)).collect::<Vec<_>>());
    // At such orders a quadrature error can lie under the threshold, and the trees are too many to ask.
    let fails =
        p >= ROUNDED_THEOREM_FROM || threshold.is_reached_by(&(&found.value * Real::count(p + 1) - Real::one()));
    let formula = superscripts(&format!("b·c^{p}"));
    let failure = Some(describe_failure(p + 1, &formula, &found, &Real::ratio(1, p as i64 + 1)));
    (fails && p <= eta + zeta + 1 && p <= 2 * eta + 2).then_some(Order { order: p, tally, failure })
}

/// The largest `q` with B(q) and C(q).
pub(crate) fn stage_order(tableau: &Tableau) -> Answer {
    let [p, eta] = [Assumption::B, Assumption::C].map(|assumption| assumption.extent(tableau).0.unwrap_or(usize::MAX));
    let q = p.min(eta).min(2 * tableau.stages());
    Answer::from(q).because(format!("{}({}) fails", if p <= eta { 'B' } else { 'C' }, q + 1))
}

/// The order on linear problems with constant coefficients: `b·Aᵏ⁻¹e = 1/k!` up to it.
pub(crate) fn linear_order(tableau: &Tableau) -> (usize, String) {
    let mut power = vec![Number::one(); tableau.stages()];
    for k in 1.. {
        let (found, expected) = (dot(&tableau.b, &power), Number::factorial(k).inverse().expect("positive"));
        if !found.agrees_with(&expected) || k > 2 * tableau.stages() {
            let formula = if k == 1 { "b·e".into() } else { superscripts(&format!("b·{}c", monomial("A", k - 2))) };
            return (k - 1, describe_failure(k, &formula, &found, &expected.value));
        }
        power = tableau.a.applied(&power);
    }
    unreachable!("the loop ends at 2s + 1")
}

/// Whether the given `c` equals the row sums of `A`.
pub(crate) fn row_sums(method: &RungeKutta) -> Answer {
    let Some(c) = &method.c else { return Answer::from(true).because("no c is given") };
    let sums = method.tableau.nodes();
    Answer::unless((0..c.len()).find(|&i| !c[i].agrees_with(&sums[i])).map(|i| {
        let (row, miss) = (i + 1, (&sums[i].value - &c[i].value).decimal(3));
        format!("row {row} of A sums to {}, but c[{row}] = {} (off by {miss})", sums[i].brief(), c[i].brief())
    }))
}
