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

/// An enclosure that holds one pole and no other.
#[derive(Clone)]
pub(super) struct Pole {
    pub(super) place: Complex<Ball>,
    multiplicity: usize,
    is_real: bool,
}

/// `None` if the poles could not be told apart.
pub(super) fn poles(denominator: &Poly<Real>) -> Option<Vec<Pole>> {
    let mut poles = Vec::new();
    for (factor, multiplicity) in denominator.square_free_factors() {
        let places = factor.complex_roots(BITS)?;
        // The mirror image of a root is a root, so one that is alone in the mirrored box is real.
        let is_real = |place: &Complex<Ball>| {
            places.iter().filter(|z| !(*z - place.conjugate()).norm().is_positive()).count() == 1
        };
        for place in &places {
            let may_be_real = place.im.least_size().is_none();
            (!may_be_real || is_real(place)).then_some(())?;
            poles.push(Pole { place: place.clone(), multiplicity, is_real: may_be_real });
        }
    }
    Some(poles)
}

pub(super) fn signs(f: &RationalFunction) -> Signs {
    signs_given(f, || poles(&f.denominator.values()), None)
}

/// For a function without common factors whose denominator is not negative at 0. A `known_zero` term
/// is spared its exact evaluation. For a rounded function a term counts as negative only if it provably is.
pub(super) fn signs_given(
    f: &RationalFunction,
    poles: impl FnOnce() -> Option<Vec<Pole>>,
    known_zero: Option<usize>,
) -> Signs {
    let (numerator, denominator) = (f.numerator.coefficients(), f.denominator.coefficients());
    if denominator[0].sign().is_le() {
        return Signs::NegativeTail;
    }
    let first_terms = |count| first_terms(f, count, known_zero);
    if numerator.iter().all(|c| c.sign().is_ge()) && denominator[1..].iter().all(|c| c.sign().is_le()) {
        return Signs::NonNegative;
    }
    let head = 2 * (numerator.len() + denominator.len()) + 8;
    match first_terms(head) {
        Signs::NonNegative if denominator.len() > 1 => {}
        verdict => return verdict,
    }
    match poles().ok_or(Signs::Unknown).and_then(|poles| Tail::of(f, &poles)) {
        Err(verdict) => verdict,
        Ok(tail) => match (0..=TERMS.ilog2()).map(|k| head.max(1 << k)).find(|&n| tail.is_positive_from(n)) {
            Some(start) => first_terms(start),
            None => Some(first_terms(TERMS)).filter(|&verdict| verdict != Signs::NonNegative).unwrap_or(Signs::Unknown),
        },
    }
}

fn first_terms(f: &RationalFunction, count: usize, known_zero: Option<usize>) -> Signs {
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
    match (0..count).rfind(|&n| terms[n].sign().is_none() && Some(n) != known_zero) {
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
    fn of(f: &RationalFunction, poles: &[Pole]) -> Result<Self, Signs> {
        let positive = poles.iter().filter(|pole| pole.is_real && !pole.place.re.is_negative());
        let alpha = positive.clone().min_by_key(|pole| pole.place.re.midpoint()).ok_or(Signs::NegativeTail)?;
        let is_nearer =
            |pole: &Pole| positive.clone().all(|other| (pole.place.norm() - other.place.norm()).is_negative());
        if poles.iter().any(is_nearer) {
            return Err(Signs::NegativeTail);
        }
        let [numerator, denominator] =
            [&f.numerator, &f.denominator].map(|p| p.map(|c| Complex::real(c.value.enclosure(2 * BITS))));
        let (mut leading, mut others) = (Ball::zero(), Vec::new());
        for pole @ Pole { place, multiplicity, .. } in poles {
            // In u = 1 - x/ζ the function is u⁻ᵐ times a power series.
            let local = |p: &Poly<Complex<Ball>>| p.shifted(place).stretched(&-place);
            let series = local(&numerator).series_over(&local(&denominator).lowered(*multiplicity), *multiplicity);
            let is_alpha = std::ptr::eq(pole, alpha);
            let ratio = if is_alpha { Magnitude::one() } else { alpha.place.over(place).ok_or(Signs::Unknown)?.size() };
            for (k, amplitude) in series.ok_or(Signs::Unknown)?.into_iter().enumerate() {
                if is_alpha && k == 0 {
                    leading = amplitude.re;
                } else {
                    others.push((amplitude.size(), ratio, multiplicity - k));
                }
            }
        }
        // Just below its least positive pole a non-negative series tends to +∞.
        let is_least = positive
            .clone()
            .all(|other| std::ptr::eq(other, alpha) || (&other.place.re - &alpha.place.re).is_positive());
        match leading.least_size().filter(|_| is_least && alpha.place.re.is_positive()) {
            Some(_) if leading.is_negative() => Err(Signs::NegativeTail),
            Some(least) => Ok(Self { leading: (least, alpha.multiplicity), others }),
            None => Err(Signs::Unknown),
        }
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
