//! Whether all Taylor coefficients of a rational function are non-negative.
//!
//! By Pringsheim's theorem the nearest pole must be positive. If it is nearer than all others, the
//! partial fractions bound the tail, and the finitely many terms before it are checked one by one.

use crate::number::{Ball, Complex, Field, Magnitude, Number, Poly, RationalFunction, Real, Ring, Signed};

/// The most terms that are checked one by one, and the most that are computed exactly.
const TERMS: usize = 1024;
const EXACT_TERMS: usize = 200;
const BITS: u64 = 192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signs {
    NonNegative,
    /// The coefficient of this power is negative.
    Negative(usize),
    /// The poles force a negative coefficient somewhere.
    NegativeTail,
    Unknown,
}

/// For a rounded function a term counts as negative only if it provably is.
pub(super) fn signs(f: &RationalFunction) -> Signs {
    let (numerator, denominator) = (f.numerator.coefficients(), f.denominator.coefficients());
    if denominator[0].vanishes() {
        return Signs::NegativeTail;
    }
    if numerator.iter().all(|c| c.sign().is_ge()) && denominator[1..].iter().all(|c| c.sign().is_le()) {
        return Signs::NonNegative;
    }
    let head = 2 * (numerator.len() + denominator.len()) + 8;
    match first_terms(f, head) {
        Signs::NonNegative if denominator.len() > 1 => {}
        verdict => return verdict,
    }
    match Tail::of(&f.numerator.values(), &f.denominator.values()) {
        Err(verdict) => verdict,
        Ok(tail) => match (0..=TERMS.ilog2()).map(|k| head.max(1 << k)).find(|&n| tail.is_positive_from(n)) {
            Some(start) => first_terms(f, start),
            None => {
                Some(first_terms(f, TERMS)).filter(|&verdict| verdict != Signs::NonNegative).unwrap_or(Signs::Unknown)
            }
        },
    }
}

fn first_terms(f: &RationalFunction, count: usize) -> Signs {
    // The recurrence loses at most about log₂(degree) + 1 bits a step against the dominant term.
    let bits = BITS + count as u64 * u64::from(f.denominator.coefficients().len().ilog2() + 2);
    let enclosed = |p: &Poly<Number>| p.map(|c| c.value.enclosure(bits));
    let series =
        |numerator: &Poly<Ball>| numerator.series_over(&enclosed(&f.denominator), count).expect("no pole at 0");
    let terms = series(&enclosed(&f.numerator));
    if !f.is_exact() {
        let errors = rounding_errors(f, &terms, &series(&Poly::one()));
        let negative = terms.into_iter().zip(errors).position(|(term, error)| term.widened(error).is_negative());
        return negative.map_or(Signs::NonNegative, Signs::Negative);
    }
    if let Some(n) = terms.iter().position(Ball::is_negative) {
        return Signs::Negative(n);
    }
    match terms.iter().rposition(|term| term.sign().is_none()) {
        Some(last) if last >= EXACT_TERMS => Signs::Unknown,
        last => {
            let exact = f.series(last.map_or(0, |last| last + 1)).expect("no pole at 0");
            exact.iter().position(|term| term.sign().is_lt()).map_or(Signs::NonNegative, Signs::Negative)
        }
    }
}

/// Bounds on `δF = (δP - δQ (F + δF)) / Q`, term by term. The factor 2 covers the part of `δF` that
/// stands on both sides, for an error in `Q(0)` of up to a half.
fn rounding_errors(f: &RationalFunction, terms: &[Ball], reciprocal: &[Ball]) -> Vec<Magnitude> {
    let gains: Vec<Magnitude> = reciprocal.iter().map(|x| x.size() * Magnitude::int(2)).collect();
    let (mut sources, mut sizes, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    for (n, term) in terms.iter().enumerate() {
        sizes.push(term.size());
        let inherited = f.denominator.coefficients().iter().zip(sizes.iter().rev()).map(|(q, size)| q.error * *size);
        sources.push(inherited.fold(f.numerator.coefficient(n).error, |sum, x| sum + x));
        errors.push(Magnitude::sum_of_products(gains.iter().zip(sources.iter().rev())));
        sizes[n] = sizes[n] + errors[n];
    }
    errors
}

/// Beyond the polynomial part, the `n`-th coefficient times `αⁿ` is `Σ A · C(n + j - 1, j - 1) · (α/ζ)ⁿ` over
/// the partial fractions `A / (1 - x/ζ)ʲ`, where `α` is the least positive pole.
struct Tail {
    /// The least that `A` can be for the highest power of `α`, and that power.
    leading: (Magnitude, usize),
    /// Bounds on `|A|` and `|α/ζ|`, with `j`, for all other partial fractions.
    others: Vec<(Magnitude, Magnitude, usize)>,
}

impl Tail {
    fn of(numerator: &Poly<Real>, denominator: &Poly<Real>) -> Result<Self, Signs> {
        let factors = denominator.square_free_factors();
        let alpha =
            factors.iter().filter_map(|(factor, _)| factor.positive_roots().next()).min().ok_or(Signs::NegativeTail)?;
        let alpha = Complex::real(alpha.enclosure(BITS));
        let enclosed = |p: &Poly<Real>| p.map(|c| Complex::real(c.enclosure(2 * BITS)));
        let (mut leading, mut others, mut candidates) = (None, Vec::new(), 0);
        for (factor, multiplicity) in &factors {
            for pole in factor.complex_roots(BITS).ok_or(Signs::Unknown)? {
                if (pole.norm() - alpha.norm()).is_negative() {
                    return Err(Signs::NegativeTail);
                }
                // In u = 1 - x/ζ the function is u⁻ᵐ times a power series.
                let local = |p| enclosed(p).shifted(&pole).stretched(&-&pole);
                let series = local(numerator).series_over(&local(denominator).lowered(*multiplicity), *multiplicity);
                let is_alpha = !(&pole - &alpha).norm().is_positive();
                let ratio = if is_alpha { Magnitude::one() } else { alpha.over(&pole).ok_or(Signs::Unknown)?.size() };
                for (k, amplitude) in series.ok_or(Signs::Unknown)?.iter().enumerate() {
                    if !is_alpha || k > 0 {
                        others.push((amplitude.size(), ratio, multiplicity - k));
                    } else if amplitude.re.is_negative() {
                        return Err(Signs::NegativeTail);
                    } else {
                        leading = amplitude.re.least_size().map(|least| (least, *multiplicity));
                        candidates += 1;
                    }
                }
            }
        }
        Ok(Self { leading: leading.filter(|_| candidates == 1).ok_or(Signs::Unknown)?, others })
    }

    /// Whether the leading fraction outweighs all others at `n`, and none of them gains on it later.
    fn is_positive_from(&self, n: usize) -> bool {
        let (least, m) = self.leading;
        let binomial =
            |j: usize| (1..j).fold(Real::one(), |product, k| product * Real::ratio((n + k) as i64, k as i64));
        let mut total = Magnitude::ZERO;
        for &(amplitude, ratio, j) in &self.others {
            if ratio * Real::ratio((n + j.max(m)) as i64, (n + m) as i64).size() > Magnitude::one() {
                return false;
            }
            total = total + amplitude * ratio.power(n) * binomial(j).over(&binomial(m)).expect("positive").abs().size();
        }
        total < least
    }
}
