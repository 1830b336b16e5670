//! Properties of a Runge–Kutta tableau in floating point. Each gives up where doubles cannot tell,
//! and the point then goes to the exact path.
//!
//! No interval shows that a quantity is zero, yet a family makes many vanish: the residuals up to its
//! order, for a start. So an interval around 0 is taken for 0 only if it is one for a generic member too.

use crate::analysis::monotonicity::conditions::{Conditions as Monotonicity, bisect};
use crate::analysis::monotonicity::radius::FLOAT_TOLERANCE;
use crate::analysis::order::weights::{Conditions, Weights};
use crate::analysis::stability::response::Response;
use crate::method::Tableau;
use crate::number::{Complex, Interval, Matrix, Poly, Ring};

/// In powers of `z`, the stability function of a larger method cancels too much.
const POLYNOMIAL_STAGES: usize = 12;
const HIGHEST_ORDER: usize = 10;
/// An enclosure of a residual that is wider than this says too little to be taken for 0.
const WIDEST_RESIDUAL: f64 = 1e-10;
/// The relative accuracy that a root or an error norm must be shown to have.
const ACCURACY: f64 = 1e-8;
/// Bisection has an absolute tolerance, which would hide the effect of a smaller entry or radius.
const SMALLEST: f64 = 1e-6;
/// The same tolerance hides an entry that falls like `1/r` beyond this radius.
const LARGEST_RADIUS: f64 = 1e6;
/// Stages whose weights differ by less may be equal.
const STAGE_TOLERANCE: f64 = 1e-9;

/// The rows of `A` and `bᵀ`, with zero for whatever may be zero.
#[derive(Default)]
pub(super) struct Floats {
    pub(super) stages: usize,
    pub(super) entries: Vec<Interval>,
    k: Vec<f64>,
    work: Vec<f64>,
}

/// How much doubt a caller can bear.
pub(super) enum Caution {
    /// For a search, which evaluates its result exactly: whatever may be zero counts as zero.
    Exploring,
    /// For values that are reported. Without a generic member, nothing counts as zero.
    Reporting {
        generic: Option<Box<Generic>>,
        /// A rounded table may meet a condition whose residual is below this. It is 0 for an exact table.
        residual_noise: f64,
    },
}

/// A member of the family at which nothing vanishes by accident.
pub(super) struct Generic {
    entries: Vec<Interval>,
    order: usize,
    /// In the order of [`Polynomial::ALL`]; none for a large method.
    polynomials: Vec<Poly<Interval>>,
}

/// The polynomials that decide the linear stability of `R = P/Q`.
#[derive(Clone, Copy)]
enum Polynomial {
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
struct Function {
    p: Poly<Interval>,
    q: Poly<Interval>,
}

pub(super) type Routine = fn(&mut Floats, &Caution) -> Option<f64>;

/// The routine for a property. A truth value comes as 0 or 1.
pub(super) fn routine(property: &str) -> Option<Routine> {
    Some(match property {
        "ssp_coefficient" => Floats::radius,
        "effective_ssp_coefficient" => |m, caution| Some(m.radius(caution)? / m.stages as f64),
        "order" => |m, caution| Some(m.leading_error(caution)?.order as f64),
        "error_norm" => |m, caution| caution.accurate(m.leading_error(caution)?.norm),
        "threshold_factor" => |m, caution| m.function()?.threshold_factor(caution),
        "real_stability_interval" => |m, caution| m.function()?.real_interval(caution),
        "imaginary_stability_interval" => |m, caution| m.function()?.imaginary_interval(caution),
        "a_stable" => |m, caution| Some(m.function()?.is_a_stable(caution)?.into()),
        "l_stable" => |m, caution| Some(m.function()?.is_l_stable(caution)?.into()),
        _ => return None,
    })
}

fn may_vanish(x: &Interval) -> bool {
    x.lo <= 0.0 && x.hi >= 0.0
}

fn centre(x: &Interval) -> f64 {
    if may_vanish(x) { 0.0 } else { x.middle() }
}

fn snapped(p: &Poly<Interval>) -> Poly<f64> {
    p.map(centre)
}

impl Generic {
    pub(super) fn of(member: &Floats) -> Self {
        let polynomials = member.function().map(|function| Polynomial::ALL.map(|which| which.of(&function)));
        Self {
            entries: member.entries.clone(),
            order: member.leading_error(&Caution::Exploring).map_or(0, |error| error.order),
            polynomials: polynomials.map_or_else(Vec::new, Vec::from),
        }
    }
}

impl Caution {
    fn is_reporting(&self) -> bool {
        matches!(self, Self::Reporting { .. })
    }

    /// Whether the sign of `x` is known, given the same quantity of the generic member.
    fn knows_sign(&self, x: &Interval, counterpart: impl Fn(&Generic) -> Option<Interval>) -> bool {
        match self {
            Self::Reporting { generic, .. } if may_vanish(x) && !x.is_zero() => {
                generic.as_deref().and_then(counterpart).is_some_and(|x| may_vanish(&x))
            }
            _ => true,
        }
    }

    fn accurate(&self, x: Interval) -> Option<f64> {
        (!self.is_reporting() || x.width() <= ACCURACY * x.size()).then(|| x.middle())
    }

    /// A radius from bisection that is known not to be 0.
    fn positive_radius(&self, radius: f64) -> Option<f64> {
        (radius < LARGEST_RADIUS && (radius >= SMALLEST || !self.is_reporting())).then_some(radius)
    }
}

/// The order, and the norm of the error coefficients after it.
struct LeadingError {
    order: usize,
    norm: Interval,
}

impl Floats {
    /// Takes in new entries; `None` if they are too blurred to use.
    pub(super) fn load(&mut self, entries: impl Iterator<Item = Interval>) -> Option<()> {
        self.entries.clear();
        self.entries.extend(entries);
        self.k.clear();
        self.k.extend(self.entries.iter().map(centre));
        self.entries.iter().all(|x| x.width() <= 1e-9 * x.size().max(1.0) && x.size() < 1e100).then_some(())
    }

    fn tableau<T: Ring>(&self, entries: &[T]) -> Tableau<T> {
        Tableau::from_stacked(&Matrix::from_rows(entries.chunks(self.stages).map(<[T]>::to_vec).collect()))
    }

    /// How far the tableau is from Kraaijevanger's sign conditions: a slope on the plateau of radius 0.
    pub(super) fn negativity(&self) -> f64 {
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
            bisect(|r| is_monotonic(s, &self.k, r, &mut self.work))
        } else {
            Monotonicity::of(&self.tableau(&self.k)).bisect(FLOAT_TOLERANCE)
        };
        caution.positive_radius(radius?)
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

    /// A condition fails if its residual is provably not zero.
    fn leading_error(&self, caution: &Caution) -> Option<LeadingError> {
        let (known_order, noise) = match caution {
            Caution::Exploring => (HIGHEST_ORDER, 0.0),
            Caution::Reporting { generic, residual_noise } => {
                (generic.as_ref().map_or(0, |generic| generic.order), *residual_noise)
            }
        };
        let weights = Weights::new(Conditions::runge_kutta(self.tableau(&self.entries)));
        for order in 1..=HIGHEST_ORDER.min(known_order + 1) {
            let residuals: Vec<_> =
                weights.forest.ids(order).map(|id| (weights.residual(id), weights.forest.tree(id))).collect();
            if residuals.iter().any(|(residual, _)| residual.lo > noise || residual.hi < -noise) {
                let mut square = Interval::zero();
                for (residual, tree) in &residuals {
                    let scale = Interval::point(1.0 / (tree.density as f64 * tree.symmetry as f64));
                    square = square + (residual * scale).power(2);
                }
                return Some(LeadingError { order: order - 1, norm: square.sqrt() });
            }
            if !residuals.iter().all(|(residual, _)| may_vanish(residual) && residual.width() < WIDEST_RESIDUAL) {
                return None;
            }
        }
        None
    }

    /// The size of the residuals up to `order`, which leads a search toward that order.
    pub(super) fn residual(&self, order: usize) -> f64 {
        let weights = Weights::new(Conditions::runge_kutta(self.tableau(&self.k)));
        (1..=order.min(8)).flat_map(|n| weights.forest.ids(n)).map(|id| weights.residual(id).abs()).sum()
    }

    /// `|R(∞)|`, which leads a search toward L-stability.
    pub(super) fn size_at_infinity(&self) -> Option<f64> {
        let function = self.function()?;
        let (p, q) = (snapped(&function.p), snapped(&function.q));
        (p.degree() <= q.degree()).then(|| (p.coefficient(q.degree()) / q.leading()).abs())
    }

    fn function(&self) -> Option<Function> {
        let response = (self.stages <= POLYNOMIAL_STAGES).then(|| Response::of(&self.tableau(&self.entries)))?;
        Some(Function { p: response.numerator(), q: response.denominator })
    }
}

impl Polynomial {
    const ALL: [Self; 5] = [Self::P, Self::Q, Self::Difference, Self::Sum, Self::E];

    fn of(self, Function { p, q }: &Function) -> Poly<Interval> {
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
            let counterpart = |generic: &Generic| Some(generic.polynomials.get(which as usize)?.coefficient(power));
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
        let radius = bisect(|r| derivatives(r).coefficients().iter().all(|c| c.hi >= 0.0))?;
        // A coefficient that binds has a simple zero, so just before it the sign must be clear.
        let (before, after) = (derivatives(radius * (1.0 - ACCURACY)), derivatives(radius * (1.0 + ACCURACY)));
        let mut pairs = before.coefficients().iter().zip(after.coefficients());
        let is_clear = pairs.any(|(before, after)| before.lo > 0.0 && after.hi < 0.0);
        (is_clear || !caution.is_reporting()).then_some(radius)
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
    let bound =
        (0..n).map(|k| 2.0 * (p.coefficient(k) / p.leading()).abs().powf(1.0 / (n - k) as f64)).fold(1.0, f64::max);
    let ends = [vec![0.0], sign_changes(&p.derivative()), vec![2.0 * bound]].concat();
    let root = |ends: &[f64]| {
        let (mut lo, mut hi, rises) = (ends[0], ends[1], p.at(&ends[1]) > 0.0);
        (p.at(&lo) * p.at(&hi) < 0.0).then_some(())?;
        while hi - lo > 4.0 * f64::EPSILON * hi {
            let middle = (lo + hi) / 2.0;
            *if (p.at(&middle) > 0.0) == rises { &mut hi } else { &mut lo } = middle;
        }
        Some(hi)
    };
    ends.windows(2).filter_map(root).collect()
}
