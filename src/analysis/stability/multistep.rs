//! The stability region of a linear multistep method, from its boundary locus `z = ρ(ζ)/σ(ζ)`, `|ζ| = 1`.

use std::cell::OnceCell;
use std::cmp::Ordering;

use super::sector;
use crate::analysis::answer::{Answer, Value};
use crate::method::Multistep;
use crate::number::rational::middle;
use crate::number::{Ball, Complex, Field, Number, Poly, Rational, RationalFunction, Real, Ring, RootLocation, Signed};

/// The end of an interval is given exactly if it lies in a field of at most this degree.
const EXACT_DEGREE: usize = 24;

/// Why the method is not zero-stable: the roots of ρ must lie in the unit disc, those on its edge simple.
pub(crate) fn zero_stability_fault(method: &Multistep) -> Option<String> {
    // A root at 1 within rounding is divided out first, so that its error does not blur the others.
    let (rest, remainder) = method.rho().divide(&Poly::linear(Number::int(-1), Number::one())).expect("monic");
    let location = match (remainder.snapped().is_zero(), rest.at(&Number::one()).vanishes()) {
        (false, _) => method.rho().root_location(),
        (true, false) => rest.root_location(),
        (true, true) => rest.root_location().max(RootLocation::RepeatedOnCircle),
    };
    match location {
        RootLocation::Inside | RootLocation::SimpleOnCircle => None,
        RootLocation::RepeatedOnCircle => Some("ρ has a repeated root of modulus 1".into()),
        RootLocation::Outside => {
            let roots = method.rho().map(|c| Complex::real(c.to_f64())).float_roots();
            Some(format!("ρ has a root of modulus about {:.4}", roots.iter().map(Complex::abs).fold(1.0, f64::max)))
        }
    }
}

/// With `ζ = (1 + iy)/(1 - iy)` the locus is `(U(y) + iV(y)) / S(y)` for real `y`.
pub(crate) struct Locus {
    /// Without their common factor.
    rho: Poly<Real>,
    sigma: Poly<Real>,
    u: Poly<Number>,
    v: Poly<Number>,
    s: Poly<Number>,
    is_zero_stable: bool,
    is_exact: bool,
}

impl Locus {
    pub(crate) fn of(method: &Multistep) -> Self {
        let ratio = RationalFunction::new(&method.sigma(), &method.rho()).expect("ρ is monic");
        let (rho, sigma) = (ratio.denominator, ratio.numerator);
        let k = rho.degree();
        // (1 - s)ᵏ p((1 + s)/(1 - s)), by way of ζ = 2/(1 - s) - 1.
        let on_circle = |p: &Poly<Number>| {
            let moved = p.shifted(&Number::int(-1)).stretched(&Number::int(2)).reversed(k).shifted_by_one().reflected();
            moved.snapped().along(&Complex::i())
        };
        let z = on_circle(&rho) * on_circle(&sigma).conjugate();
        Self {
            u: z.re.snapped(),
            v: z.im.snapped(),
            s: on_circle(&sigma).norm(),
            is_zero_stable: zero_stability_fault(method).is_none(),
            is_exact: rho.is_exact() && sigma.is_exact(),
            rho: rho.values(),
            sigma: sigma.values(),
        }
    }

    /// Whether no root of `ρ - zσ` lies outside the unit circle.
    fn is_stable_at(&self, z: &Complex<Real>) -> bool {
        let p = Complex::new(&self.rho - self.sigma.scaled(&z.re), self.sigma.scaled(&z.im));
        let (p, degree) = if z.im.is_zero() { (p.re, self.rho.degree()) } else { (p.norm(), 2 * self.rho.degree()) };
        !p.is_zero() && p.degree() == degree && p.numbers().root_location() != RootLocation::Outside
    }

    /// The left half-plane is stable if one of its points is and the locus stays out of it.
    pub(crate) fn a_stability_fault(&self) -> Option<String> {
        if !self.is_zero_stable {
            return Some("it is not zero-stable".into());
        }
        if let Some(y) = self.u.upper().negative_point() {
            let at = |p: &Poly<Number>| p.values().at(&y.clone().into());
            let [re, im] =
                [&self.u, &self.v].map(|p| at(p).over(&at(&self.s)).map_or_else(String::new, |x| x.decimal(3)));
            return Some(format!(
                "the boundary locus passes through z = {}",
                crate::number::text::sum([re, format!("{im}*i")])
            ));
        }
        (!self.is_stable_at(&Complex::int(-1))).then(|| "z = -1 is unstable".into())
    }

    pub(crate) fn l_stable(&self) -> Answer {
        let damps = self.sigma.valuation() == Some(self.rho.degree());
        let fault = self.a_stability_fault().map(|_| "it is not A-stable".into());
        Answer::unless(fault.or_else(|| (!damps).then(|| "not every root tends to 0 as z → ∞".into())))
    }

    pub(crate) fn angle(&self) -> Answer {
        if self.a_stability_fault().is_none() {
            return Real::int(90).into();
        }
        if !matches!(self.critical_step(&Complex::int(-1)).value, Value::Infinite) {
            return Answer::zero("part of the negative real axis is unstable");
        }
        let (u, v_squared) = (self.u.every(2), (&self.v * &self.v).every(2));
        let u_squared = &u * &u;
        sector::largest_angle(self.is_exact, |edge: &Complex<Rational>, reading| {
            let outside =
                v_squared.scaled(&(&edge.re * &edge.re).into()) - u_squared.scaled(&(&edge.im * &edge.im).into());
            let (inside, u) = (-outside.map(reading), u.map(reading));
            // `inside` is not positive where U is zero, so one point stands for a whole interval.
            !inside.sample_points().iter().any(|w| inside.sign_at(w).is_gt() && u.sign_at(w).is_lt())
        })
    }

    /// The largest `h` such that the segment from 0 to `h · direction` is stable.
    ///
    /// Stability can change only where the locus meets the ray, or turns back if it runs along it.
    pub(crate) fn critical_step(&self, direction: &Complex<Real>) -> Answer {
        if !self.is_zero_stable {
            return Answer::zero("it is not zero-stable");
        }
        let d = direction.map(|x| Number::from(x.clone()));
        let along = self.u.scaled(&d.re) + self.v.scaled(&d.im);
        let step = (along, self.s.scaled(&d.norm()));
        let across = Some((self.v.scaled(&d.re) - self.u.scaled(&d.im)).snapped()).filter(|p| !p.is_zero());
        let across = across.unwrap_or_else(|| step.0.derivative() * &step.1 - &step.0 * step.1.derivative()).values();
        let mut ends: Vec<End> = across.real_roots().into_iter().filter_map(|y| End::at(&step, y)).collect();
        let k = 2 * self.rho.degree();
        let at_infinity = (step.0.reversed(k), step.1.reversed(k));
        ends.extend(End::at(&at_infinity, Real::zero()));
        let identity = (Poly::x(), Poly::one());
        let mut previous = End::at(&identity, Real::zero()).expect("regular");
        ends.sort_by(End::compare);
        for end in ends.into_iter().map(Some).chain([None]) {
            let sample = match &end {
                Some(end) if end.compare(&previous).is_le() => continue,
                Some(end) => previous.fraction_below(end),
                None => {
                    middle(&previous.enclosure.upper(), &((previous.enclosure.upper() << 1u32) + Rational::from(2)))
                }
            };
            if !self.is_stable_at(&direction.map(|x| x * Real::from(sample.clone()))) {
                return previous.answer(self.is_exact);
            }
            previous = end.unwrap_or(previous);
        }
        Value::Infinite.into()
    }
}

/// A step `numerator(y) / denominator(y)` at which stability may change. Exact arithmetic in the field
/// of `y` is costly, so it waits until an enclosure does not suffice.
struct End<'a> {
    step: &'a (Poly<Number>, Poly<Number>),
    y: Real,
    enclosure: Ball,
    exact: OnceCell<Real>,
}

impl<'a> End<'a> {
    /// `None` at a pole.
    fn at(step: &'a (Poly<Number>, Poly<Number>), y: Real) -> Option<Self> {
        step.1.values().sign_at(&y).is_ne().then_some(())?;
        let at = |p: &Poly<Number>, bits| p.map(|c| c.value.enclosure(bits)).at(&y.enclosure(bits));
        let enclosure =
            (7..).find_map(|k| at(&step.0, 1 << k).over(&at(&step.1, 1 << k)).filter(|h| h.radius().log2() < -80))?;
        Some(Self { step, y, enclosure, exact: OnceCell::new() })
    }

    fn exact(&self) -> &Real {
        self.exact
            .get_or_init(|| self.step.0.values().at(&self.y).over(&self.step.1.values().at(&self.y)).expect("no pole"))
    }

    fn compare(&self, other: &Self) -> Ordering {
        let mirrored = || std::ptr::eq(self.step, other.step) && self.is_even() && (&self.y + &other.y).is_zero();
        let apart = (&self.enclosure - &other.enclosure).sign();
        apart.unwrap_or_else(|| if mirrored() { Ordering::Equal } else { self.exact().cmp(other.exact()) })
    }

    fn is_even(&self) -> bool {
        self.step.0.lowered(1).every(2).is_zero()
    }

    fn fraction_below(&self, greater: &Self) -> Rational {
        let (lo, hi) = (self.enclosure.upper(), greater.enclosure.lower());
        if lo < hi { middle(&lo, &hi) } else { self.exact().fraction_below(greater.exact()) }
    }

    fn answer(&self, is_exact: bool) -> Answer {
        if !is_exact {
            let at = |p: &Poly<Number>| p.at(&self.y.approximation(128).into());
            return at(&self.step.0).over(&at(&self.step.1)).unwrap_or_else(|| Number::from(&self.enclosure)).into();
        }
        if Real::field_degree([&self.y]) > EXACT_DEGREE {
            return Value::Between(self.enclosure.lower(), Some(self.enclosure.upper())).into();
        }
        self.exact().abs().into()
    }
}
