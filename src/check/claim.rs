//! What a claim says, and whether an answer bears it out.

use std::cmp::Ordering;

use crate::analysis::Answer;
use crate::analysis::answer::Value;
use crate::error::{Result, error};
use crate::format::expression::{literal, parse};
use crate::format::method_file::Claim;
use crate::method::Family;
use crate::method::expression::{Scope, Term};
use crate::number::rational::power_of_ten;
use crate::number::{Field, Poly, RationalFunction, Real, Ring};

/// A point of the real line with +∞ added.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extended {
    Finite(Real),
    Infinite,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Is(bool),
    /// The value lies in an interval; each end is there with whether it is included.
    Within(Option<(Extended, bool)>, Option<(Extended, bool)>),
    Equals(RationalFunction),
}

/// Whether a claim holds, fails, or cannot be decided, which counts as failing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truth {
    Holds,
    Fails,
    Undecided,
}

impl Claim {
    pub(crate) fn parse_all(texts: &[impl AsRef<str>]) -> Result<Vec<Self>> {
        texts.iter().map(|text| Self::parse(text.as_ref())).collect()
    }

    /// Reads `order=4`, `order = 4`, `ssp_coefficient>=2` or `ssp_coefficient=">= 2"`.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let at = text
            .find(['=', '<', '>', '≤', '≥'])
            .ok_or_else(|| error!("expected PROPERTY=VALUE, but found `{text}`"))?;
        let (property, rest) = (text[..at].trim(), text[at..].trim_start_matches('=').trim().trim_matches('"'));
        crate::analysis::Analysis::lookup(property)?;
        Ok(Self { property: property.into(), text: rest.into(), span: None })
    }

    /// The claim may use the names that its `family` defines.
    pub(crate) fn statement(&self, family: Option<&Family>) -> Result<Statement> {
        let scope = || {
            let mut scope = Scope::new(None);
            scope.define("z", Term::Varying(RationalFunction::polynomial(Poly::x())));
            scope.define("theta", Term::Varying(RationalFunction::polynomial(Poly::x())));
            family.map_or(Ok(scope.clone()), |family| {
                family.scope(scope, |_| Term::Varying(RationalFunction::polynomial(Poly::x())))
            })
        };
        self.read(|expression| match expression.names().is_empty() {
            true => Scope::new(None).evaluate(expression),
            false => scope()?.evaluate(expression),
        })
    }

    fn read(
        &self,
        evaluate: impl Fn(&crate::method::expression::Expression) -> Result<Term<RationalFunction>>,
    ) -> Result<Statement> {
        let text = self.text.trim();
        let operator = [">=", "<=", "≥", "≤", ">", "<"].into_iter().find(|operator| text.starts_with(operator));
        let operand = text[operator.map_or(0, str::len)..].trim_start();
        let place =
            self.span.clone().map_or(0..0, |span| span.end.saturating_sub(operand.len()).max(span.start)..span.end);
        let value = match (operator, operand) {
            (None, "true" | "false") => return Ok(Statement::Is(operand == "true")),
            (_, "inf" | "+inf" | "∞") => Extended::Infinite,
            _ => match evaluate(&parse(operand, place.clone())?)? {
                Term::Constant(x) => Extended::Finite(x.value),
                Term::Varying(f) if operator.is_none() => return Ok(Statement::Equals(f)),
                Term::Varying(_) => return Err(error!("a function can only be claimed to be equal").at(place)),
            },
        };
        let includes_end = operator.is_none_or(|operator| operator.len() > 1);
        Ok(match (operator, decimal_window(operand)) {
            (Some(">=" | "≥" | ">"), _) => Statement::Within(Some((value, includes_end)), None),
            (Some(_), _) => Statement::Within(None, Some((value, includes_end))),
            (None, Some(window)) => window,
            (None, None) => Statement::Within(Some((value.clone(), true)), Some((value, true))),
        })
    }
}

/// The values that round or truncate to `text`, if that is a decimal.
fn decimal_window(text: &str) -> Option<Statement> {
    let unsigned = text.strip_prefix(['-', '−']);
    let digits = unsigned.unwrap_or(text.trim_start_matches('+'));
    let number = literal(digits)?.ok().filter(|number| number.length == digits.len())?;
    let (size, unit) = (Real::from(number.value), Real::from(power_of_ten(number.decimal?.1)));
    let (near, far) = (&size - &unit * Real::ratio(1, 2), size + unit);
    let end = |x: Real, is_included| Some((Extended::Finite(x), is_included));
    Some(if unsigned.is_some() {
        Statement::Within(end(-far, false), end(-near, true))
    } else {
        Statement::Within(end(near, true), end(far, false))
    })
}

impl Statement {
    /// A rounded value bears a claim out if some value within its rounding does. Proved bounds do if
    /// every value between them does. A claim of the wrong type is an error.
    pub(crate) fn truth(&self, answer: &Answer, property: &str) -> Result<Truth> {
        let verdict = |holds| if holds { Truth::Holds } else { Truth::Fails };
        let finite = |x: Real| Extended::Finite(x);
        let (lowest, highest) = match (self, &answer.value) {
            (_, Value::Formula(_)) => return Ok(Truth::Undecided),
            (_, Value::Missing) => return Ok(Truth::Undecided),
            (Self::Is(claimed), Value::Boolean(found)) => return Ok(verdict(claimed == found)),
            (_, Value::Functions(functions)) if functions.len() == 1 && !matches!(self, Self::Is(_)) => {
                return Ok(verdict(self.is_function(&functions[0].1)));
            }
            (Self::Within(..), Value::Count(n)) => (finite(Real::count(*n)), finite(Real::count(*n))),
            (Self::Within(..), Value::Number(x)) => (finite(x.lower()), finite(x.upper())),
            (Self::Within(..), Value::Infinite) => (Extended::Infinite, Extended::Infinite),
            (Self::Within(..), Value::Between(lo, hi)) => {
                (finite(lo.clone().into()), hi.clone().map_or(Extended::Infinite, |hi| finite(hi.into())))
            }
            (Self::Within(..), Value::Float(_)) => return Ok(Truth::Undecided),
            (_, Value::Boolean(_)) => return Err(error!("`{property}` is true or false")),
            (_, Value::Functions(_) | Value::Conditions(..)) => {
                return Err(error!("`{property}` cannot be claimed in this way"));
            }
            _ => return Err(error!("`{property}` is a number")),
        };
        let (some, all) = (self.admits(&highest, &lowest), self.admits(&lowest, &highest));
        Ok(match answer.value {
            Value::Between(..) if some && !all => Truth::Undecided,
            _ => verdict(some),
        })
    }

    /// How far a float is from meeting a numerical claim, for searches.
    pub(crate) fn distance(&self, x: f64) -> f64 {
        let Self::Within(lower, upper) = self else { return f64::INFINITY };
        let float =
            |(end, _): &(Extended, bool)| if let Extended::Finite(end) = end { end.to_f64() } else { f64::INFINITY };
        let (below, above) = (lower.as_ref().map(|end| float(end) - x), upper.as_ref().map(|end| x - float(end)));
        below.into_iter().chain(above).fold(0.0, f64::max)
    }

    /// Whether `left` passes the lower end and `right` the upper one.
    fn admits(&self, left: &Extended, right: &Extended) -> bool {
        let passes = |end: &Option<(Extended, bool)>, x: &Extended, side: Ordering| {
            end.as_ref().is_none_or(|(end, is_included)| x.cmp(end) == side || (*is_included && x == end))
        };
        matches!(self, Self::Within(lower, upper) if passes(lower, left, Ordering::Greater) && passes(upper, right, Ordering::Less))
    }

    fn is_function(&self, found: &RationalFunction) -> bool {
        let claimed = match self {
            Self::Equals(f) => f.clone(),
            Self::Within(Some((Extended::Finite(x), _)), Some((Extended::Finite(y), _))) if x == y => {
                RationalFunction::constant(x.clone().into())
            }
            _ => return false,
        };
        (&claimed.numerator * &found.denominator - &found.numerator * &claimed.denominator).snapped().is_zero()
    }
}
