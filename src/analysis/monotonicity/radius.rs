//! The radius of absolute monotonicity of a Runge–Kutta method, which is its SSP coefficient.

use std::cell::OnceCell;
use std::cmp::Ordering;

use super::conditions::{Conditions, Entry, FLOAT_TOLERANCE, entry_name};
use super::rounded;
use crate::analysis::answer::Answer;
use crate::method::Reduction;
use crate::number::{Decided, Matrix, Number, Poly, Real, Signed, Threshold, find, rational};

#[derive(Clone, Debug)]
pub(crate) enum Radius {
    /// A coefficient is negative.
    Negative(Entry, Number),
    /// A coefficient is zero where the square of the matrix is not.
    Incidence(Entry),
    /// With the entries that turn negative beyond it.
    Finite(Threshold, Vec<Entry>),
    Infinite,
}

/// The largest `r` at which the conditions hold. The method should be reduced first.
pub(crate) fn radius(conditions: &Conditions<Number>) -> Decided<Radius> {
    // Kraaijevanger's conditions for a positive radius [GW99, Lemma 2].
    if let Some((entry, x)) = find(conditions.columns.indexed(), |(_, x)| Ok(x.sign()?.is_lt()))? {
        return Ok(Radius::Negative(entry, x.clone()));
    }
    let conditions = conditions.map(Number::snapped);
    if let Some(&entry) = conditions.binding(&conditions.columns.map(|x| x.value.signum())).first() {
        return Ok(Radius::Incidence(entry));
    }
    if conditions.columns.entries().all(Number::is_exact) {
        return Ok(Exact::new(conditions.map(|x| x.value.clone())).radius());
    }
    Ok(match rounded::radius(&conditions) {
        (Threshold::Infinite, _) => Radius::Infinite,
        (threshold, binding) => Radius::Finite(threshold, binding),
    })
}

struct Exact {
    conditions: Conditions<Real>,
    determinant: OnceCell<Poly<Real>>,
    numerators: Vec<OnceCell<Vec<Poly<Real>>>>,
}

impl Exact {
    fn new(conditions: Conditions<Real>) -> Self {
        Self { numerators: vec![OnceCell::new(); conditions.k.height()], determinant: OnceCell::new(), conditions }
    }

    /// Floats propose a fraction, then an entry whose first sign change it is; exact signs confirm either.
    fn radius(&self) -> Radius {
        let floats = self.conditions.map(Real::to_f64);
        let proposed = floats.bisect(FLOAT_TOLERANCE).and_then(|guess| {
            let fraction = Real::from(rational::simplest_near(guess, 1e-9));
            self.confirm(&fraction, &self.signs_at(&fraction)?)
                .or_else(|| self.descend(floats.violations(guess * (1.0 + 1e-7), FLOAT_TOLERANCE)?))
        });
        proposed.unwrap_or_else(|| {
            let first =
                self.conditions.columns.indexed().filter_map(|(entry, _)| self.numerator(entry).first_negative()).min();
            first.map_or(Radius::Infinite, |r| {
                self.signs_at(&r)
                    .and_then(|signs| self.confirm(&r, &signs))
                    .expect("X is bounded up to its first sign change")
            })
        })
    }

    fn confirm(&self, r: &Real, signs: &Matrix<Ordering>) -> Option<Radius> {
        let binding = signs.entries().all(|sign| sign.is_ge()).then(|| self.conditions.binding(signs))?;
        (!binding.is_empty()).then(|| Radius::Finite(Threshold::Exact(r.clone()), binding))
    }

    /// Moves down from the sign change of one violated entry to that of the next.
    fn descend(&self, mut violated: Vec<Entry>) -> Option<Radius> {
        let mut previous: Option<Real> = None;
        loop {
            // Early rows and entries near the diagonal have the lowest degrees.
            let entry = violated.into_iter().min_by_key(|&(i, j)| (i.abs_diff(j).min(i), i))?;
            let r = self
                .numerator(entry)
                .first_negative()
                .filter(|r| previous.as_ref().is_none_or(|previous| r < previous))?;
            let signs = self.signs_at(&r)?;
            if let Some(radius) = self.confirm(&r, &signs) {
                return Some(radius);
            }
            violated = signs.indexed().filter(|(_, sign)| sign.is_lt()).map(|(entry, _)| entry).collect();
            previous = Some(r);
        }
    }

    fn determinant(&self) -> &Poly<Real> {
        self.determinant.get_or_init(|| self.conditions.determinant())
    }

    fn numerator(&self, (i, j): Entry) -> &Poly<Real> {
        &self.numerators[i].get_or_init(|| self.conditions.numerators(i, self.determinant()))[j]
    }

    /// The signs of `X(r)`: by elimination while `r` keeps the field small, otherwise from the polynomials.
    fn signs_at(&self, r: &Real) -> Option<Matrix<Ordering>> {
        let entries = self.conditions.k.entries();
        if Real::field_degree(entries.clone().chain([r])) <= 2 * Real::field_degree(entries) {
            return Some(self.conditions.at(r)?.map(Real::signum));
        }
        let scale = Some(self.determinant().sign_at(r)).filter(|sign| sign.is_ne())?;
        let sign = |i, j| match self.numerator((i, j)).sign_at(r) {
            sign if scale.is_lt() => sign.reverse(),
            sign => sign,
        };
        Some(Matrix::from_fn(self.conditions.columns.height(), self.conditions.columns.width(), sign))
    }
}

impl Radius {
    pub(crate) fn value(&self) -> Threshold {
        match self {
            Self::Negative(..) | Self::Incidence(_) => Threshold::zero(),
            Self::Finite(r, _) => r.clone(),
            Self::Infinite => Threshold::Infinite,
        }
    }

    pub(crate) fn answer(&self, reduction: &Reduction) -> Answer {
        let name = |entry: &Entry, as_butcher| entry_name(reduction, *entry, as_butcher);
        let reason = match self {
            Self::Negative(entry, value) => format!("{} = {} is negative", name(entry, true), value.brief()),
            Self::Incidence(entry) if entry.0 == reduction.origins.len() => {
                format!("{} is 0, though that stage is used", name(entry, true))
            }
            Self::Incidence(entry) => format!("{} is 0, but that entry of A² is not", name(entry, true)),
            Self::Finite(_, binding) if binding.is_empty() => "the table does not show which entry sets it".into(),
            Self::Finite(_, binding) => {
                let names: Vec<String> = binding.iter().take(3).map(|entry| name(entry, false)).collect();
                let more = if binding.len() > 3 { format!(" and {} more", binding.len() - 3) } else { String::new() };
                format!("bound by {}{more}", names.join(", "))
            }
            Self::Infinite => "no entry ever turns negative".into(),
        };
        Answer::from(self.value()).because(reason).noting(reduction.description().map(|steps| format!("after {steps}")))
    }
}
