//! What follows from the stability function, in floating point.

use super::{ACCURACY, Caution, Floats, GenericMember, centre, may_vanish};
use crate::analysis::monotonicity::conditions::end_of_interval;
use crate::analysis::stability::response::Response;
use crate::number::{Complex, Interval, Poly, Ring, bisection};

/// In powers of `z`, the stability function of a larger method cancels too much.
const POLYNOMIAL_STAGES: usize = 12;

/// The polynomials that decide the linear stability of `R = P/Q`.
#[derive(Clone, Copy)]
pub(super) enum Polynomial {
    P,
    Q,
    /// `Q(-x) - P(-x)`.
    Difference,
    /// `Q(-x) + P(-x)`.
    Sum,
    /// `|Q(iy)|² - |P(iy)|²`, in powers of `y²`.
    E,
}

/// `R = P/Q`, where `P` and `Q` may have a common factor.
pub(super) struct Function {
    p: Poly<Interval>,
    q: Poly<Interval>,
}

pub(crate) fn real_interval(tableau: &mut Floats, caution: &Caution) -> Option<f64> {
    tableau.function()?.real_interval(caution)
}

pub(crate) fn imaginary_interval(tableau: &mut Floats, caution: &Caution) -> Option<f64> {
    tableau.function()?.imaginary_interval(caution)
}

pub(crate) fn is_a_stable(tableau: &mut Floats, caution: &Caution) -> Option<bool> {
    tableau.function()?.is_a_stable(caution)
}

pub(crate) fn is_l_stable(tableau: &mut Floats, caution: &Caution) -> Option<bool> {
    tableau.function()?.is_l_stable(caution)
}

pub(crate) fn threshold_factor(tableau: &mut Floats, caution: &Caution) -> Option<f64> {
    tableau.function()?.threshold_factor(caution)
}

fn snapped(p: &Poly<Interval>) -> Poly<f64> {
    p.map(centre)
}

impl Floats {
    /// `|R(∞)|`, which leads a search toward L-stability.
    pub(crate) fn size_at_infinity(&self) -> Option<f64> {
        let function = self.function()?;
        let (p, q) = (snapped(&function.p), snapped(&function.q));
        (p.degree() <= q.degree()).then(|| (p.coefficient(q.degree()) / q.leading()).abs())
    }

    pub(super) fn function(&self) -> Option<Function> {
        let response = (self.stages <= POLYNOMIAL_STAGES).then(|| Response::of(&self.tableau(&self.entries)))?;
        Some(Function { p: response.numerator(), q: response.denominator })
    }
}

impl Polynomial {
    pub(super) const ALL: [Self; 5] = [Self::P, Self::Q, Self::Difference, Self::Sum, Self::E];

    pub(super) fn of(self, Function { p, q }: &Function) -> Poly<Interval> {
        match self {
            Self::P => p.clone(),
            Self::Q => q.clone(),
            Self::Difference => (q - p).reflected(),
            Self::Sum => (q + p).reflected(),
            Self::E => (q.along(&Complex::i()).norm() - p.along(&Complex::i()).norm()).every(2),
        }
    }
}

impl Function {
    /// The polynomial with each coefficient either zero or of a known sign.
    fn polynomial(&self, which: Polynomial, caution: &Caution) -> Option<Poly<Interval>> {
        let polynomial = which.of(self);
        for (power, c) in polynomial.coefficients().iter().enumerate() {
            let counterpart =
                |generic: &GenericMember| Some(generic.polynomials.get(which as usize)?.coefficient(power));
            if !caution.knows_sign(c, counterpart) {
                return None;
            }
        }
        Some(polynomial.map(|c| if may_vanish(c) { Interval::zero() } else { *c }))
    }

    /// Where `Q - P` or `Q + P` first turns negative. Both do at a common root, where `R` itself goes on.
    fn real_interval(&self, caution: &Caution) -> Option<f64> {
        let difference = first_negative(&self.polynomial(Polynomial::Difference, caution)?)?;
        let end = difference.min(first_negative(&self.polynomial(Polynomial::Sum, caution)?)?);
        let around = Interval { lo: -end * (1.0 + ACCURACY), hi: -end * (1.0 - ACCURACY) };
        (end.is_infinite() || !may_vanish(&self.q.at(&around))).then_some(end)
    }

    /// A common factor `g` multiplies `E` by `|g(iy)|²`, which changes no sign.
    fn imaginary_interval(&self, caution: &Caution) -> Option<f64> {
        Some(first_negative(&self.polynomial(Polynomial::E, caution)?)?.sqrt())
    }

    fn is_a_stable(&self, caution: &Caution) -> Option<bool> {
        /// The cosine of a pole's argument from which floats are trusted to place it on the right.
        const CLEARLY_RIGHT: f64 = 1e-3;
        if self.imaginary_interval(caution)?.is_finite() {
            return Some(false);
        }
        // A pole on the left might cancel, which only the exact path can tell.
        let poles = self.polynomial(Polynomial::Q, caution)?.map(|c| Complex::real(c.middle())).float_roots();
        poles.iter().all(|pole| pole.re > CLEARLY_RIGHT * pole.abs()).then_some(true)
    }

    /// A common factor raises both degrees alike.
    fn is_l_stable(&self, caution: &Caution) -> Option<bool> {
        let degree = |which| Some(self.polynomial(which, caution)?.degree());
        Some(self.is_a_stable(caution)? && degree(Polynomial::P)? < degree(Polynomial::Q)?)
    }

    /// For a polynomial `R`. The factor is positive exactly if all its coefficients are.
    fn threshold_factor(&self, caution: &Caution) -> Option<f64> {
        if self.q.degree() > 0 {
            return None;
        }
        let p = self.polynomial(Polynomial::P, caution)?;
        if p.coefficients().iter().any(|c| c.hi <= 0.0) {
            return Some(0.0);
        }
        let derivatives = |r: f64| p.shifted(&Interval::point(-r));
        let radius = end_of_interval(|r| derivatives(r).coefficients().iter().all(|c| c.hi >= 0.0))?;
        // A coefficient that binds has a simple zero, so just before it the sign must be clear.
        let (before, after) = (derivatives(radius * (1.0 - ACCURACY)), derivatives(radius * (1.0 + ACCURACY)));
        let mut pairs = before.coefficients().iter().zip(after.coefficients());
        let is_clear = pairs.any(|(before, after)| before.lo > 0.0 && after.hi < 0.0);
        (is_clear || !caution.is_reporting()).then_some(radius)
    }
}

/// Where `p` first turns negative for `x > 0`; `None` if it comes too close to zero to tell.
fn first_negative(p: &Poly<Interval>) -> Option<f64> {
    let centres = snapped(p);
    let Some(lowest) = centres.valuation() else { return Some(f64::INFINITY) };
    let (p, centres) = (p.lowered(lowest), centres.lowered(lowest));
    if centres.coefficient(0) < 0.0 {
        return Some(0.0);
    }
    let first = sign_changes(&centres).first().copied().unwrap_or(f64::INFINITY);
    let turns = sign_changes(&centres.derivative());
    let sign = |x: f64| centre(&p.at(&Interval::point(x)));
    let turns_are_clear = turns.iter().take(turns.partition_point(|&x| x < first) + 1).all(|&x| sign(x) != 0.0);
    // At a multiple root, noise moves the sign change far.
    let root_is_clear =
        first.is_infinite() || (sign(first * (1.0 - ACCURACY)) > 0.0 && sign(first * (1.0 + ACCURACY)) < 0.0);
    (turns_are_clear && root_is_clear).then_some(first)
}

/// The positive sign changes, each found by bisection between two of the derivative's.
fn sign_changes(p: &Poly<f64>) -> Vec<f64> {
    let n = p.degree();
    if n == 0 {
        return Vec::new();
    }
    // Fujiwara's bound on the roots.
    let bound =
        (0..n).map(|k| 2.0 * (p.coefficient(k) / p.leading()).abs().powf(1.0 / (n - k) as f64)).fold(1.0, f64::max);
    let ends = [vec![0.0], sign_changes(&p.derivative()), vec![2.0 * bound]].concat();
    let mut roots = Vec::new();
    for pair in ends.windows(2) {
        let [left, right] = [pair[0], pair[1]].map(|x| p.at(&x));
        if left * right < 0.0 {
            let is_narrow = |lo: f64, hi: f64| hi - lo <= 4.0 * f64::EPSILON * hi;
            let [_, root] = bisection::in_floats(pair[0], pair[1], is_narrow, |x| (p.at(&x) > 0.0) != (right > 0.0));
            roots.push(root);
        }
    }
    roots
}
