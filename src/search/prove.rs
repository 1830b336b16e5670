//! A rigorous upper bound on the SSP coefficient over a box of parameters.
//!
//! The coefficient is below `r` wherever one of the monotonicity conditions is negative at `r`. The
//! conditions are rational in the parameters, so the box is taken once for each choice of signs of
//! the divisors. They are then polynomials, which interval arithmetic can bound right up to a pole.

use super::finding::{Bound, Finding};
use crate::analysis::answer::Value;
use crate::analysis::family::FamilyAnalysis;
use crate::check::claim::Extended;
use crate::error::{Result, error};
use crate::method::{Family, Scheme};
use crate::number::rational::{power_of_ten, to_f64};
use crate::number::{Interval, Multivariate, Rational, Real, Ring, Symbolic, budget, decimal};

/// The search stops once the gap is below `10^-FINEST` of the value.
const FINEST: i64 = 7;
const MOST_DIVISORS: usize = 12;

/// A bound, and how it was proved.
pub(super) struct Proof {
    value: Extended,
    argument: String,
}

/// The best bound that is proved before `boxes` have been split or the budget runs out.
pub(super) fn upper_bound(family: &Family, ranges: &[(Real, Real)], best: &Extended, boxes: u64) -> Result<Proof> {
    let mut bound =
        Proof { value: Extended::Infinite, argument: "no finite bound was proved within the budget".into() };
    budget::attempt(|| tighten(&mut bound, family, ranges, best, boxes)).unwrap_or(Ok(()))?;
    Ok(bound)
}

/// `bound` is valid after every step.
fn tighten(bound: &mut Proof, family: &Family, ranges: &[(Real, Real)], best: &Extended, mut boxes: u64) -> Result<()> {
    let generic = FamilyAnalysis::new(family)?;
    let polynomials = crate::analysis::family::monotonicity_polynomials(&generic.scheme)
        .ok_or_else(|| error!("this kind of method has no SSP coefficient"))?;
    let threshold_factor = match generic.property("threshold_factor")?.value {
        Value::Number(x) => Some(x.upper()),
        Value::Between(_, upper) => upper.map(Real::from),
        _ => None,
    };
    if let Some(upper) = threshold_factor {
        let argument = "by the threshold factor, which all members share".into();
        *bound = Proof { value: Extended::Finite(upper), argument };
    }
    let Extended::Finite(best) = best else { return Ok(()) };
    let (best, enclose) = (best.bounds(64).1, |x: &Real| Interval::enclosing(&x.enclosure(64)));
    let whole: Vec<Interval> =
        ranges.iter().map(|(lo, hi)| Interval { lo: enclose(lo).lo, hi: enclose(hi).hi }).collect();
    for digits in 0..=FINEST {
        let level =
            decimal::rounded(&(&best + best.clone().max(1.into()) * power_of_ten(-digits)), digits as usize + 3);
        if Extended::Finite(level.clone().into()) >= bound.value {
            continue;
        }
        let r = Symbolic::from(Multivariate::Constant(level.clone().into()));
        let conditions: Vec<Symbolic> = polynomials.iter().map(|(_, p)| p.at(&r)).collect();
        if !is_excluded(&conditions, &whole, &mut boxes) {
            break;
        }
        *bound = Proof {
            value: Extended::Finite(level.clone().into()),
            argument: format!("by interval branch and bound{}", caveat(&generic, &level)),
        };
    }
    Ok(())
}

/// The conditions speak of the tableau as written, and a member that can be reduced may do better. An
/// explicit one then has at most `s - 1` stages, and so a coefficient of at most `s - p`.
fn caveat(generic: &FamilyAnalysis, level: &Rational) -> &'static str {
    let order = generic.property("order").ok().and_then(|order| order.to_f64()).unwrap_or(0.0);
    match &generic.scheme {
        Scheme::Multistep(_) => "",
        Scheme::RungeKutta(method)
            if method.tableau.is_explicit()
                && order >= 1.0
                && method.tableau.stages() as f64 - order <= to_f64(level) =>
        {
            ""
        }
        _ => ", for the members that cannot be reduced to fewer stages",
    }
}

/// A polynomial with its gradient, as lists of terms.
struct Enclosure(Vec<Vec<(Interval, Vec<usize>)>>);

impl Enclosure {
    fn of(p: &Multivariate, variables: usize) -> Self {
        let terms = |p: &Multivariate| {
            p.terms().into_iter().map(|(powers, c)| (Interval::enclosing(&c.enclosure(64)), powers)).collect()
        };
        Self([terms(p)].into_iter().chain((0..variables).map(|k| terms(&p.derivative(k)))).collect())
    }

    /// The range on a box: the tighter of plain evaluation and the mean value form.
    fn range(&self, cell: &[Interval]) -> Interval {
        let at = |terms: &[(Interval, Vec<usize>)], x: &[Interval]| {
            terms.iter().fold(Interval::zero(), |sum, (c, powers)| {
                sum + x.iter().zip(powers).fold(*c, |product, (x, &n)| product * x.power(n))
            })
        };
        let centre: Vec<Interval> = cell.iter().map(|x| Interval::point(x.middle())).collect();
        let slopes = self.0[1..].iter().zip(cell.iter().zip(&centre)).map(|(slope, (x, c))| at(slope, cell) * (x - c));
        let (plain, centred) = (at(&self.0[0], cell), slopes.fold(at(&self.0[0], &centre), |sum, x| sum + x));
        Interval { lo: plain.lo.max(centred.lo), hi: plain.hi.min(centred.hi) }
    }
}

/// Whether at every point of the box some condition is negative or some divisor zero.
fn is_excluded(conditions: &[Symbolic], whole: &[Interval], boxes: &mut u64) -> bool {
    let mut divisors: Vec<&Multivariate> = Vec::new();
    for divisor in conditions.iter().flat_map(|condition| &condition.divisors) {
        divisors.extend(Some(divisor).filter(|divisor| !divisors.contains(divisor)));
    }
    // Each condition is a polynomial times the divisors whose bits are set, to odd powers.
    let split = |condition: &Symbolic| {
        let (mut rest, mut odd) = (condition.numerator.clone(), 0u32);
        for (bit, divisor) in divisors.iter().enumerate().take(MOST_DIVISORS) {
            odd ^= (condition.divisors.iter().filter(|other| other == divisor).count() as u32 % 2) << bit;
            while let Some(quotient) = rest.divided_by(divisor) {
                (rest, odd) = (quotient, odd ^ 1 << bit);
            }
        }
        (Enclosure::of(&rest, whole.len()), odd)
    };
    if divisors.len() > MOST_DIVISORS {
        return false;
    }
    let signs = divisors.iter().zip(0..).map(|(divisor, bit)| (Enclosure::of(divisor, whole.len()), 1 << bit));
    let tests: Vec<(Enclosure, u32)> =
        signs.chain(conditions.iter().filter(|condition| !condition.is_zero()).map(split)).collect();
    let mut cells = vec![(whole.to_vec(), (0..1u32 << divisors.len()).collect::<Vec<_>>())];
    while let Some((cell, mut patterns)) = cells.pop() {
        // A pattern has a bit set for each divisor that it takes as negative.
        for (polynomial, odd) in &tests {
            if !patterns.is_empty() {
                let range = polynomial.range(&cell);
                patterns.retain(
                    |pattern| if (pattern & odd).count_ones() % 2 == 0 { range.hi >= 0.0 } else { range.lo <= 0.0 },
                );
            }
        }
        if patterns.is_empty() {
            continue;
        }
        let share = |k: usize| cell[k].width() / whole[k].width().max(1e-6);
        let widest = (0..cell.len()).max_by(|&i, &j| share(i).total_cmp(&share(j))).expect("a parameter");
        if *boxes == 0 || share(widest) < 1e-13 {
            return false;
        }
        *boxes -= 1;
        budget::check();
        let (Interval { lo, hi }, middle) = (cell[widest], cell[widest].middle());
        for half in [Interval { lo, hi: middle }, Interval { lo: middle, hi }] {
            let mut part = cell.clone();
            part[widest] = half;
            cells.push((part, patterns.clone()));
        }
    }
    true
}

impl Proof {
    pub(super) fn record(&self, best: &Extended, finding: &mut Finding) {
        let (bound, gap) = match (&self.value, best) {
            (Extended::Finite(bound), Extended::Finite(best)) => (Some(bound.bounds(64).1), (bound - best).to_f64()),
            (_, best) => (None, if *best == self.value { 0.0 } else { f64::INFINITY }),
        };
        let as_float =
            bound.clone().and_then(|bound| crate::Answer::from(Value::Between(bound.clone(), Some(bound))).bounds());
        let upper = as_float.map_or(f64::INFINITY, |(_, upper)| upper);
        finding.bound = Some(Bound { upper, gap, is_attained: Some(*best == self.value) });
        let shown = bound.as_ref().map_or("inf".into(), |bound| crate::number::decimal::above(bound, 9));
        finding.notes.push(match bound {
            _ if *best == self.value => format!("Proved optimal: no member has more than {shown}, {}.", self.argument),
            Some(_) => {
                format!("Proved: no member has more than {shown}, {}. A gap of {gap:.1e} is left.", self.argument)
            }
            None => format!("The gap is open: {}.", self.argument),
        });
    }
}
