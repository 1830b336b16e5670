//! Properties of a Runge–Kutta tableau in floating point. Each gives up where doubles cannot tell,
//! and the point then goes to the exact path.

use crate::analysis::monotonicity::conditions::{Conditions as Monotonicity, bisect};
use crate::analysis::monotonicity::radius::FLOAT_TOLERANCE;
use crate::analysis::order::weights::{Conditions, Weights};
use crate::analysis::stability::response::Response;
use crate::method::Tableau;
use crate::number::{Complex, Interval, Matrix, Poly, Ring};

/// In powers of `z`, the stability function of a larger method cancels too much.
const POLYNOMIAL_STAGES: usize = 12;
/// The threshold of an exact table's order conditions.
const RESIDUAL: f64 = 1e-10;

/// The rows of `A` and `bᵀ`, with zero for whatever may be zero.
#[derive(Default)]
pub(super) struct Floats {
    pub(super) stages: usize,
    pub(super) entries: Vec<Interval>,
    k: Vec<f64>,
    work: Vec<f64>,
}

pub(super) type Routine = fn(&mut Floats) -> Option<f64>;

/// The routine for a property. A truth value comes as 0 or 1.
pub(super) fn routine(property: &str) -> Option<Routine> {
    Some(match property {
        "ssp_coefficient" => Floats::radius,
        "effective_ssp_coefficient" => |m| Some(m.radius()? / m.stages as f64),
        "order" => |m| Some(m.leading_error()?.0 as f64),
        "error_norm" => |m| Some(m.leading_error()?.1),
        "threshold_factor" => |m| m.threshold_factor(),
        "real_stability_interval" => |m| m.real_interval(),
        "imaginary_stability_interval" => |m| Some(first_negative(&e_polynomial(&m.function()?))?.sqrt()),
        "a_stable" => |m| Some(is_a_stable(&m.function()?)?.into()),
        "l_stable" => |m| {
            m.function()
                .and_then(|f| Some((is_a_stable(&f)? && snapped(&f[0]).degree() < snapped(&f[1]).degree()).into()))
        },
        _ => return None,
    })
}

fn centre(x: &Interval) -> f64 {
    if x.lo <= 0.0 && x.hi >= 0.0 { 0.0 } else { x.middle() }
}

fn snapped(p: &Poly<Interval>) -> Poly<f64> {
    p.map(centre)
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

    fn radius(&mut self) -> Option<f64> {
        let (s, k) = (self.stages, &self.k);
        let row = |i: usize| &k[i * s..][..s];
        let is_triangular = (0..s).all(|i| row(i)[i + 1..].iter().all(|x| *x == 0.0));
        let is_unused = |j: usize| (0..=s).all(|i| i == j || row(i)[j] == 0.0);
        let may_be_equal = |i: usize, j: usize| match is_triangular && row(i)[i] == 0.0 {
            true => row(i) == row(j),
            false => (row(i).iter().sum::<f64>() - row(j).iter().sum::<f64>()).abs() < 1e-12,
        };
        // Only the exact path reduces a method.
        (0..s).all(|i| !is_unused(i) && (0..i).all(|j| !may_be_equal(i, j))).then_some(())?;
        if k.iter().any(|x| *x < 0.0) {
            return Some(0.0);
        }
        let radius = match is_triangular {
            true => bisect(|r| is_monotonic(s, k, r, &mut self.work)),
            false => Monotonicity::of(&self.tableau(k)).bisect(FLOAT_TOLERANCE),
        };
        // The tolerance hides an entry that falls like 1/r, and leaves a trace of itself at 0.
        radius.filter(|&r| r < 1e6).map(|r| if r < 1e-9 { 0.0 } else { r })
    }

    /// The order, and the norm of the error coefficients after it.
    fn leading_error(&self) -> Option<(usize, f64)> {
        let weights = Weights::new(Conditions::runge_kutta(self.tableau(&self.entries)));
        for order in 1..=10 {
            let residuals: Vec<_> =
                weights.forest.ids(order).map(|id| (weights.residual(id), weights.forest.tree(id))).collect();
            residuals.iter().all(|(residual, _)| residual.width() < RESIDUAL).then_some(())?;
            if residuals.iter().any(|(residual, _)| residual.size() >= RESIDUAL) {
                let squares = residuals
                    .iter()
                    .map(|(residual, tree)| (residual.middle() / tree.density as f64 / tree.symmetry as f64).powi(2));
                return Some((order - 1, squares.sum::<f64>().sqrt()));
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
        let [p, q] = self.function()?.map(|p| snapped(&p));
        (p.degree() <= q.degree()).then(|| (p.coefficient(q.degree()) / q.leading()).abs())
    }

    /// The numerator and denominator of `R`.
    fn function(&self) -> Option<[Poly<Interval>; 2]> {
        let response = (self.stages <= POLYNOMIAL_STAGES).then(|| Response::of(&self.tableau(&self.entries)))?;
        Some([response.numerator(), response.denominator])
    }

    fn real_interval(&self) -> Option<f64> {
        let [p, q] = self.function()?;
        Some(first_negative(&(&q - &p).reflected())?.min(first_negative(&(q + p).reflected())?))
    }

    fn threshold_factor(&self) -> Option<f64> {
        let [p, _] = self.function().filter(|[_, q]| q.degree() == 0)?;
        let p = p.map(|c| if centre(c) == 0.0 { Interval::zero() } else { *c });
        let radius = bisect(|r| p.shifted(&Interval::point(-r)).coefficients().iter().all(|c| c.hi >= 0.0));
        radius.map(|r| if r < 1e-9 { 0.0 } else { r })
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

fn e_polynomial([p, q]: &[Poly<Interval>; 2]) -> Poly<Interval> {
    (q.along(&Complex::i()).norm() - p.along(&Complex::i()).norm()).every(2)
}

fn is_a_stable(f: &[Poly<Interval>; 2]) -> Option<bool> {
    if first_negative(&e_polynomial(f))?.is_finite() {
        return Some(false);
    }
    // A pole on the left might cancel, which only the exact path can tell.
    let poles = snapped(&f[1]).map(|&c| Complex::real(c)).float_roots();
    poles.iter().all(|pole| pole.re > 1e-3 * pole.abs()).then_some(true)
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
    let is_clear = |&x: &f64| centre(&p.at(&Interval::point(x))) != 0.0;
    turns.iter().take(turns.partition_point(|&x| x < first) + 1).all(is_clear).then_some(first)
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
