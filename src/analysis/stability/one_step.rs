//! The stability region `|R(z)| ≤ 1` of a one-step method (the notes on implicit methods, sections 3.1 and 3.4).

use super::sector;
use crate::analysis::answer::{Answer, Value};
use crate::analysis::monotonicity::conditions::Conditions;
use crate::method::Tableau;
use crate::number::rational::{power_of_two, simplest_between};
use crate::number::{Ball, Complex, Field, Magnitude, Number, Poly, Rational, RationalFunction, Real, Ring, Signed};

/// `|Q(h d)|² - |P(h d)|²` for `R = P/Q`: non-negative exactly where `h d` lies in the region.
pub(super) fn ray_polynomial(f: &RationalFunction, direction: &Complex<Number>) -> Poly<Number> {
    f.denominator.along(direction).norm() - f.numerator.along(direction).norm()
}

/// The E-polynomial `|Q(iy)|² - |P(iy)|²`, in powers of `y²`.
pub(crate) fn e_polynomial(f: &RationalFunction) -> Poly<Number> {
    ray_polynomial(f, &Complex::i()).every(2).snapped()
}

/// Why the method is not A-stable, with a point of the left half-plane at which `|R| > 1`.
pub(crate) fn a_stability_fault(f: &RationalFunction) -> Option<String> {
    let e = e_polynomial(f).upper().composed(&Poly::one().raised(2));
    if let Some(y) = e.negative_point() {
        return Some(describe_point(f, &Complex::new(Real::zero(), y.into())));
    }
    if f.denominator.has_roots_only_in_right_half_plane() {
        return None;
    }
    let witness = poles(f).iter().find(|pole| pole.re.is_negative()).and_then(|pole| {
        let near = |x: &Ball, bits: i64| {
            simplest_between(&(x.lower() - power_of_two(-bits)), &(x.upper() + power_of_two(-bits)))
        };
        let points = (1..60).map(|bits| pole.map(|x| Real::from(near(x, bits))));
        points
            .into_iter()
            .find(|z| z.re.is_negative() && squared_modulus(f, z).is_none_or(|square| square > Real::one()))
    });
    Some(format!(
        "R has a pole in the left half-plane{}",
        witness.map_or_else(String::new, |z| format!(": {}", describe_point(f, &z)))
    ))
}

fn poles(f: &RationalFunction) -> Vec<Complex<Ball>> {
    f.denominator.values().square_free().complex_roots(100).unwrap_or_default()
}

/// `None` at a pole.
fn squared_modulus(f: &RationalFunction, z: &Complex<Real>) -> Option<Real> {
    let at = |p: &Poly<Number>| p.map(|c| Complex::real(c.value.clone())).at(z).norm();
    at(&f.numerator).over(&at(&f.denominator))
}

fn describe_point(f: &RationalFunction, z: &Complex<Real>) -> String {
    let modulus = squared_modulus(f, z).map_or_else(
        || "inf".into(),
        |square| match square.sqrt().expect("a square") {
            modulus if modulus < Real::ratio(101, 100) => format!("1 + {}", (modulus - Real::one()).decimal(2)),
            modulus => modulus.decimal(3),
        },
    );
    format!("|R(z)| = {modulus} at z = {}", z.written())
}

pub(crate) fn l_stable(f: &RationalFunction) -> Answer {
    Answer::unless(match (a_stability_fault(f), f.at_infinity()) {
        (None, Some(limit)) => (!limit.vanishes()).then(|| format!("R(∞) = {}", limit.brief())),
        _ => Some("it is not A-stable".into()),
    })
}

/// The largest `x` with `[-x, 0]` in the region: where `Q - P` or `Q + P` first turns negative.
pub(crate) fn real_interval(f: &RationalFunction) -> Option<Number> {
    let ends = [&f.denominator - &f.numerator, &f.denominator + &f.numerator].map(|p| p.reflected().first_negative());
    ends.into_iter().flatten().min_by_key(|x| x.value.clone())
}

/// The same for a rounded tableau. In powers of `z` the errors of a many-stage method swamp `R` long
/// before the interval ends, so each excursion beyond ±1 is held against the tableau itself.
pub(crate) fn rounded_real_interval(tableau: &Tableau, f: &RationalFunction) -> Option<Number> {
    let (conditions, s) = (Conditions::of(tableau), tableau.stages());
    let at = |x: &Real| Some(conditions.enclosure(&x.approximation(64))?[(s, s + 1)].clone());
    let side = |p: Poly<Number>| {
        let p = p.reflected().snapped().values();
        let ends: Vec<Real> = [Real::zero()].into_iter().chain(p.positive_roots()).collect();
        let is_outside =
            |x: &Real| p.sign_at(x).is_lt() && at(x).is_none_or(|r| (r.power(2) - Ball::one()).is_positive());
        let end = ends.into_iter().zip(p.sample_points()).find(|(_, sample)| is_outside(sample))?.0;
        let enclosed = |p: &Poly<Real>| p.map(|c| c.enclosure(64 + 4 * s as u64)).at(&end.enclosure(64 + 4 * s as u64));
        let slope =
            enclosed(&p.derivative()).over(&enclosed(&f.denominator.reflected().values())).and_then(|x| x.least_size());
        let error = at(&end)
            .zip(slope)
            .map_or(end.size(), |(r, slope)| r.radius().over(slope) + end.size() * Magnitude::new(1, -60));
        Some(Number { value: end, error })
    };
    [&f.denominator - &f.numerator, &f.denominator + &f.numerator]
        .into_iter()
        .filter_map(side)
        .min_by_key(|x| x.value.clone())
}

/// The largest `y` with `[-iy, iy]` in the region.
pub(crate) fn imaginary_interval(f: &RationalFunction) -> Option<Number> {
    e_polynomial(f).first_negative().map(|square| square.root(2).expect("not negative"))
}

/// The largest α, in degrees, with the sector `|arg(-z)| ≤ α` in the region. By the maximum principle a
/// sector without poles is stable if its edge is.
pub(crate) fn angle(f: &RationalFunction) -> Answer {
    if a_stability_fault(f).is_none() {
        return Real::int(90).into();
    }
    if real_interval(f).is_some() {
        return Answer::zero("part of the negative real axis is unstable");
    }
    let poles = poles(f);
    if poles.is_empty() {
        return Value::Between(0.into(), Some(90.into())).into();
    }
    sector::largest_angle(f.is_exact(), |edge: &Complex<Rational>, reading| {
        let [cosine, sine] = [&edge.re, &edge.im].map(|x| Ball::around(x, 128));
        let is_outside = |pole: &Complex<Ball>| {
            [&pole.im, &-&pole.im].iter().any(|im| (&pole.re * &sine - *im * &cosine).is_positive())
        };
        let direction = Complex::new(edge.re.clone().into(), edge.im.clone().into());
        poles.iter().all(is_outside) && ray_polynomial(f, &direction).snapped().map(reading).first_negative().is_none()
    })
}

/// The `q` with `1 - |R(iy)| = O(y^(q+1))`; infinite if `|R(iy)| = 1`.
pub(crate) fn dissipation_order(f: &RationalFunction) -> Answer {
    e_polynomial(f).valuation().map_or_else(|| Value::Infinite.into(), |m| (2 * m).saturating_sub(1).into())
}

/// The `q` with `y - arg R(iy) = O(y^(q+1))`: the odd part of `log R(z) - z` starts at `z^(q+1)`.
pub(crate) fn dispersion_order(f: &RationalFunction) -> Answer {
    let (p, q) = (&f.numerator, &f.denominator);
    // The derivative of log(R(z)/R(-z)) - 2z, times a polynomial that is 1 at 0.
    let (above, below) = (p * q.reflected(), p.reflected() * q);
    let defect = above.derivative() * &below - &above * below.derivative() - (above * below).scaled(&Number::int(2));
    defect.snapped().valuation().map_or_else(|| Answer::missing("the table has too few digits to tell"), Answer::from)
}
