//! The value of a property, with how it is known.

use std::fmt::{self, Display};

use num_rational::BigRational;

use crate::number::{Number, Rational, RationalFunction, Real, Ring, decimal, rational};

/// Significant digits of a decimal in a report.
pub(crate) const SHOWN_DIGITS: usize = 9;

/// How an answer is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Proved for the coefficients as written.
    Exact,
    /// True of a rounded table once what rounding can explain counts as zero.
    Rounded,
    /// The table meets its order conditions to fewer digits than it shows; the answer holds at those.
    Approximate,
    /// Proved to lie within [`Answer::bounds`].
    Bounded,
    /// Computed in floating point, without proof.
    Numerical,
}

impl Status {
    /// The name in JSON, such as `exact`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Rounded => "rounded",
            Self::Approximate => "approximate",
            Self::Bounded => "bounded",
            Self::Numerical => "numerical",
        }
    }
}

impl Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Relation {
    NonNegative,
    NonZero,
    Zero,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Boolean(bool),
    Count(usize),
    Number(Number),
    Infinite,
    /// Proved bounds; there may be no upper one.
    Between(Rational, Option<Rational>),
    Float(f64),
    /// Named functions of `z`.
    Functions(Vec<(String, RationalFunction)>),
    /// A function of `z` and of free parameters.
    Formula(String),
    /// Expressions, each of which may follow a name and a colon, and their relation to 0.
    Conditions(Relation, Vec<String>),
    Missing,
}

/// The value of a property, how it is known, and why it is what it is.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) value: Value,
    pub(crate) status: Status,
    pub(crate) reason: Option<String>,
    /// The digits to which an approximate table holds.
    pub(crate) digits: Option<u32>,
}

impl From<Value> for Answer {
    fn from(value: Value) -> Self {
        let status = match &value {
            Value::Between(..) => Status::Bounded,
            Value::Float(_) => Status::Numerical,
            Value::Number(x) if !x.is_exact() => Status::Rounded,
            _ => Status::Exact,
        };
        Self { value, status, reason: None, digits: None }
    }
}

impl From<bool> for Answer {
    fn from(value: bool) -> Self {
        Value::Boolean(value).into()
    }
}

impl From<usize> for Answer {
    fn from(value: usize) -> Self {
        Value::Count(value).into()
    }
}

impl From<Number> for Answer {
    fn from(value: Number) -> Self {
        Value::Number(if value.vanishes() { Number { value: Real::zero(), ..value } } else { value }).into()
    }
}

impl From<Real> for Answer {
    fn from(value: Real) -> Self {
        Number::from(value).into()
    }
}

/// A threshold, which is infinite if nothing limits it.
impl From<Option<Number>> for Answer {
    fn from(limit: Option<Number>) -> Self {
        limit.map_or_else(|| Value::Infinite.into(), Self::from)
    }
}

impl Answer {
    pub(crate) fn missing(reason: impl Into<String>) -> Self {
        Self::from(Value::Missing).because(reason)
    }

    pub(crate) fn zero(reason: impl Into<String>) -> Self {
        Self::from(Real::zero()).because(reason)
    }

    /// True if there is no `fault`, otherwise false with the fault as its reason.
    pub(crate) fn unless(fault: Option<String>) -> Self {
        Self { reason: fault.clone(), ..fault.is_none().into() }
    }

    /// Adds to the reason.
    pub(crate) fn because(mut self, reason: impl Into<String>) -> Self {
        self.reason = Some(match self.reason {
            Some(earlier) => format!("{earlier}; {}", reason.into()),
            None => reason.into(),
        });
        self
    }

    pub(crate) fn noting(self, note: Option<String>) -> Self {
        note.into_iter().fold(self, Self::because)
    }

    /// The least of some thresholds, with the reason of the one that sets it.
    pub(crate) fn least(answers: impl IntoIterator<Item = Self>) -> Self {
        let ends = |answer: &Self| match &answer.value {
            Value::Number(x) => (Some(x.value.clone()), Some(x.value.clone())),
            Value::Between(lo, hi) => (Some(lo.clone().into()), hi.clone().map(Real::from)),
            _ => (None, None),
        };
        let at_most = |x: &Option<Real>, y: &Option<Real>| y.is_none() || (x.is_some() && x <= y);
        let least = answers.into_iter().reduce(|first, second| {
            let ((lo1, hi1), (lo2, hi2)) = (ends(&first), ends(&second));
            if at_most(&hi1, &lo2) {
                return first;
            } else if at_most(&hi2, &lo1) {
                return second;
            }
            let lower = lo1.into_iter().chain(lo2).min().expect("neither is infinite").bounds(64).0;
            Value::Between(lower, hi1.into_iter().chain(hi2).min().map(|x| x.bounds(64).1)).into()
        });
        least.unwrap_or_else(|| Value::Infinite.into())
    }

    /// How the answer is known.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Why the answer is what it is, or why there is none.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The answer to a yes-or-no question.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Boolean(value) = self.value { Some(value) } else { None }
    }

    /// The nearest float to a numerical answer, which may be infinite; the middle of a bounded one.
    pub fn to_f64(&self) -> Option<f64> {
        match &self.value {
            Value::Count(n) => Some(*n as f64),
            Value::Number(x) => Some(x.to_f64()),
            Value::Infinite => Some(f64::INFINITY),
            Value::Between(lo, hi) => Some(rational::to_f64(&((lo + hi.as_ref().unwrap_or(lo)) >> 1u32))),
            Value::Float(x) => Some(*x),
            _ => None,
        }
    }

    /// The answer as a fraction, if it is an order or an exact rational number.
    pub fn to_rational(&self) -> Option<BigRational> {
        match &self.value {
            Value::Count(n) => Some(BigRational::from_integer((*n).into())),
            _ => self.exact_number()?.as_rational().map(rational::to_public),
        }
    }

    /// The proved lower and upper bound of an answer whose status is [`Status::Bounded`].
    pub fn bounds(&self) -> Option<(f64, f64)> {
        let Value::Between(lo, hi) = &self.value else { return None };
        let outward = |q: &Rational, step: fn(f64) -> f64| {
            let nearest = rational::to_f64(q);
            if rational::from_f64(nearest) == *q { nearest } else { step(nearest) }
        };
        Some((outward(lo, f64::next_down), hi.as_ref().map_or(f64::INFINITY, |hi| outward(hi, f64::next_up))))
    }

    /// An exact number or a function as an expression in the syntax of method files: `1 + sqrt(2)`.
    pub fn exact(&self) -> Option<String> {
        match &self.value {
            Value::Functions(functions) if functions.len() == 1 => Some(functions[0].1.written_in("z")),
            Value::Formula(text) => Some(text.clone()),
            Value::Infinite => Some("inf".into()).filter(|_| self.status == Status::Exact),
            _ => self.exact_number().map(|x| x.to_string()),
        }
    }

    pub(crate) fn exact_number(&self) -> Option<Real> {
        match &self.value {
            Value::Number(x) if self.status == Status::Exact => Some(x.value.simplified()),
            _ => None,
        }
    }
}

/// The value alone: exact if that is short, otherwise as a decimal.
impl Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |q: &Rational| decimal::trimmed(q, SHOWN_DIGITS);
        f.pad(&match &self.value {
            Value::Boolean(value) => value.to_string(),
            Value::Count(n) => n.to_string(),
            Value::Number(x) => self.exact_number().map_or_else(|| x.brief(), |x| Number::from(x).brief()),
            Value::Infinite => "inf".into(),
            Value::Between(lo, None) => format!("at least {}", shown(lo)),
            Value::Between(lo, Some(hi)) => {
                let common = (4..=SHOWN_DIGITS).rev().find(|&n| decimal::trimmed(lo, n) == decimal::trimmed(hi, n));
                common.map_or_else(|| format!("{} to {}", shown(lo), shown(hi)), |n| decimal::padded(lo, n))
            }
            Value::Float(x) if !x.is_finite() => x.to_string(),
            Value::Float(x) => shown(&rational::from_f64(*x)),
            Value::Functions(functions) if functions.len() == 1 => functions[0].1.written_in("z"),
            Value::Functions(functions) => {
                let lines: Vec<_> =
                    functions.iter().map(|(name, f)| format!("{name} = {}", f.written_in("z"))).collect();
                lines.join("\n")
            }
            Value::Formula(text) => text.clone(),
            Value::Conditions(_, conditions) if conditions.is_empty() => "always".into(),
            Value::Conditions(relation, conditions) => {
                let lines = conditions
                    .iter()
                    .map(|condition| format!("{condition} {} 0", [">=", "!=", "="][*relation as usize]));
                lines.collect::<Vec<_>>().join("\n")
            }
            Value::Missing => "none".into(),
        })
    }
}
