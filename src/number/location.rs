//! Exact tests of where the complex roots of a real polynomial lie.

use std::cmp::Ordering;

use super::poly::Poly;
use super::ring::{Field, Ring, Signed};
use super::rounded::Number;

/// Where the roots lie relative to the unit circle, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RootLocation {
    Inside,
    /// None outside, and those on the circle are simple: the root condition.
    SimpleOnCircle,
    RepeatedOnCircle,
    Outside,
}

impl Poly<Number> {
    /// The Schur–Cohn recursion with Miller's treatment of roots on the circle.
    pub(crate) fn root_location(&self) -> RootLocation {
        let mut p = self.snapped();
        let mut location = RootLocation::Inside;
        loop {
            p = p.lowered(p.valuation().unwrap_or(0));
            let n = p.degree();
            if n == 0 {
                return location;
            }
            // The scale is taken as exact: any factor keeps the roots.
            p = p.scaled(&p.leading().as_written().inverse().expect("snapped"));
            let reduced = (p.scaled(&p.leading()) - p.reversed(n).scaled(&p.coefficient(0))).lowered(1).snapped();
            if reduced.is_zero() {
                // The roots mirror in the circle, and lie on it if none of the derivative's is outside.
                location = match location {
                    RootLocation::Inside => RootLocation::SimpleOnCircle,
                    _ => RootLocation::RepeatedOnCircle,
                };
                p = p.derivative();
            } else if reduced.coefficient(n - 1).sign() == Ordering::Greater {
                p = reduced;
            } else {
                return RootLocation::Outside;
            }
        }
    }

    /// Whether every root has a positive real part (Routh's test on `p(-z)`). A rounded polynomial is
    /// taken as written, since errors carried through the test would soon leave it undecided.
    pub(crate) fn has_roots_only_in_right_half_plane(&self) -> bool {
        let n = self.snapped().degree();
        let descending = self.snapped().values().reflected().reversed(n);
        let (mut upper, mut lower) = (descending.every(2), descending.lowered(1).every(2));
        for _ in 0..n {
            match upper.coefficient(0).over(&lower.coefficient(0)) {
                Some(ratio) if ratio.is_positive() => {
                    (upper, lower) = (lower.clone(), (upper - lower.scaled(&ratio)).lowered(1));
                }
                _ => return false,
            }
        }
        true
    }
}
