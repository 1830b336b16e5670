//! What a method is: order, monotonicity and stability, and the table of properties that names them.
//!
//! Floats only propose. Every verdict comes from exact arithmetic or rigorous enclosures, and says in
//! its [`Status`] how it is known. Nothing here reads or prints.

pub(crate) mod answer;
mod derived;
pub(crate) mod generic;
pub(crate) mod monotonicity;
pub(crate) mod order;
pub(crate) mod properties;
pub(crate) mod stability;
pub(crate) mod structure;

use std::sync::OnceLock;

pub use answer::{Answer, Status};
use monotonicity::conditions::Conditions;
use monotonicity::radius::{Radius, radius};
use order::verdict::Order;
use properties::{Compute, Detail, PROPERTIES, Property};
use stability::multistep::Locus;
use stability::response::Response;
use stability::sensitivity::sharpened;
use stability::spectrum::Spectrum;

use crate::error::{Result, error};
use crate::method::{LinearlyImplicit, Method, Reduction, Scheme};
use crate::number::RationalFunction;

/// A method inside another, whose properties carry a prefix: `embedded_order`, `implicit_l_stable`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Embedded,
    Explicit,
    Implicit,
}

impl Part {
    pub(crate) const ALL: [Self; 3] = [Self::Embedded, Self::Explicit, Self::Implicit];

    pub(crate) fn prefix(self) -> &'static str {
        ["embedded_", "explicit_", "implicit_"][self as usize]
    }

    /// The part that a property's name starts with, and the rest of the name.
    pub(crate) fn split(name: &str) -> Option<(Self, &str)> {
        Self::ALL.into_iter().find_map(|part| Some((part, name.strip_prefix(part.prefix())?)))
    }

    pub(crate) fn of<T: crate::number::Field>(self, scheme: &Scheme<T>) -> Option<Scheme<T>> {
        match (self, scheme) {
            (Self::Embedded, _) => scheme.embedded(),
            (_, Scheme::Additive(parts)) => Some(Scheme::RungeKutta(parts[self as usize - 1].clone())),
            _ => None,
        }
    }
}

/// The properties of one method. Each is computed when it is first asked for.
///
/// ```
/// let analysis = kutta::Analysis::new(&kutta::load("sspirk3:4")?);
/// assert_eq!(analysis.property("ssp_coefficient")?.exact().as_deref(), Some("3 + sqrt(15)"));
/// assert_eq!(analysis.property("a_stable")?.as_bool(), Some(false));
/// # Ok::<(), kutta::Error>(())
/// ```
pub struct Analysis {
    pub(crate) method: Method,
    /// The way from the method to the part that is analysed.
    path: Vec<Part>,
    /// That part at the precision that the table shows.
    pub(crate) written: Scheme,
    pub(crate) spectrum: Option<Spectrum>,
    settled: OnceLock<Settled>,
    reduction: OnceLock<Reduction>,
    radius: OnceLock<Radius>,
    response: OnceLock<Response>,
    stability_function: OnceLock<RationalFunction>,
    linearly_implicit: OnceLock<LinearlyImplicit>,
    locus: OnceLock<Locus>,
    parts: [OnceLock<Option<Box<Analysis>>>; 3],
}

/// The order, and the precision at which all else is computed.
struct Settled {
    order: Order,
    /// For an approximate table: the digits that hold, and the method at those.
    coarser: Option<(u32, Scheme)>,
}

impl Analysis {
    /// Prepares to analyse `method`.
    pub fn new(method: &Method) -> Self {
        Self::of_part(method, Vec::new(), method.scheme.clone())
    }

    fn of_part(method: &Method, path: Vec<Part>, written: Scheme) -> Self {
        Self {
            method: method.clone(),
            path,
            written,
            spectrum: None,
            settled: OnceLock::new(),
            reduction: OnceLock::new(),
            radius: OnceLock::new(),
            response: OnceLock::new(),
            stability_function: OnceLock::new(),
            linearly_implicit: OnceLock::new(),
            locus: OnceLock::new(),
            parts: Default::default(),
        }
    }

    /// The property of the given name, such as `order` or `ssp_coefficient`.
    ///
    /// A property that this method does not have, such as the `embedded_order` of a method without
    /// `b_hat`, gives an answer without a value. A name that is no property at all is an error.
    pub fn property(&self, name: &str) -> Result<Answer> {
        let property = Self::lookup(name)?;
        if let Some((part, rest)) = Part::split(name) {
            let absent = if part == Part::Embedded { "the method has no b_hat" } else { "the method is not additive" };
            let mut answer = self.part(part).map_or_else(|| Ok(Answer::missing(absent)), |part| part.property(rest))?;
            if part == Part::Embedded {
                answer.reason = answer.reason.map(|reason| reason.replace("b·", "b_hat·").replace("b[", "b_hat["));
            }
            return Ok(answer);
        }
        let answer = property.computations.iter().find_map(|compute| self.compute(compute));
        let answer =
            answer.unwrap_or_else(|| Answer::missing(format!("it is not defined for the kind {}", self.method.kind())));
        Ok(if property.sets_status { answer } else { self.at_precision(answer) })
    }

    /// The names of the properties that this method has, in the order of a report.
    pub fn properties(&self) -> Vec<String> {
        self.properties_in(Detail::Slow)
    }

    /// The row of the table for a name, whatever its prefixes.
    pub(crate) fn lookup(name: &str) -> Result<&'static Property> {
        let mut bare = name;
        // A part of a part is as deep as methods go.
        for _ in 0..2 {
            bare = Part::split(bare).map_or(bare, |(_, rest)| rest);
        }
        PROPERTIES.iter().find(|property| property.name == bare).ok_or_else(|| {
            let known = PROPERTIES.iter().map(|property| property.name).chain(["embedded_order"]);
            error!("unknown property `{name}`").help("`kutta list --properties` shows them all").suggesting(name, known)
        })
    }

    pub(crate) fn properties_in(&self, detail: Detail) -> Vec<String> {
        let (mut names, mut of_parts) = (Vec::new(), Vec::new());
        for property in PROPERTIES {
            if property.computations.iter().any(|compute| compute.applies(&self.written))
                && (property.detail)(self) <= detail
            {
                names.push(property.name.to_string());
            }
            for part in Part::ALL.into_iter().filter(|&part| self.part(part).is_some()) {
                if properties::detail_in_part(part, property.name, &self.written).is_some_and(|needed| needed <= detail)
                {
                    let list = if part == Part::Embedded { &mut names } else { &mut of_parts };
                    list.push(format!("{}{}", part.prefix(), property.name));
                }
            }
        }
        of_parts.sort_by_key(|name| Part::split(name).map(|(part, _)| part as usize));
        [names, of_parts].concat()
    }

    fn compute(&self, compute: &Compute) -> Option<Answer> {
        compute.applies(&self.written).then_some(())?;
        Some(match (compute, self.scheme()) {
            (Compute::Any(f) | Compute::Trees(f) | Compute::LinearlyImplicit(f), _) => f(self),
            (Compute::OneStep(f), _) => f(self, self.stability_function()),
            (Compute::RungeKutta(f), Scheme::RungeKutta(method)) => f(self, method),
            (Compute::Multistep(f), Scheme::Multistep(method)) => f(self, method),
            (Compute::Additive(f), Scheme::Additive(parts)) => f(self, parts),
            _ => return None,
        })
    }

    /// Marks an answer as no better than the table that it came from.
    fn at_precision(&self, mut answer: Answer) -> Answer {
        answer.digits = self.approximate_digits();
        if matches!(answer.status, Status::Exact | Status::Rounded) {
            match (answer.digits, self.method.digits()) {
                (Some(_), _) => answer.status = Status::Approximate,
                (_, Some(_)) => answer.status = Status::Rounded,
                _ => {}
            }
        }
        answer
    }

    pub(crate) fn part(&self, part: Part) -> Option<&Self> {
        let build = || {
            let mut analysis = Self::of_part(&self.method, [&self.path[..], &[part]].concat(), part.of(&self.written)?);
            analysis.spectrum = self.spectrum.clone();
            Some(Box::new(analysis))
        };
        self.parts[part as usize].get_or_init(build).as_deref()
    }

    /// The analysed part of a variant of the method.
    pub(crate) fn part_of(&self, method: Method) -> Option<Scheme> {
        self.path.iter().try_fold(method.scheme, |scheme, part| part.of(&scheme))
    }

    fn settled(&self) -> &Settled {
        self.settled.get_or_init(|| {
            let order = order::order(&self.written, self.method.digits());
            let at = |digits| {
                let scheme = self.part_of(self.method.with_digits(digits).ok()?)?;
                (digits == 2 || !order::order(&scheme, Some(digits)).tally.any_unexplained).then_some((digits, scheme))
            };
            let most = order.tally.digits().min(self.method.digits().unwrap_or(crate::limits::DIGITS as u32));
            let coarser = order
                .tally
                .any_unexplained
                .then(|| (2..=most).rev().find_map(at).unwrap_or((most, self.written.clone())));
            Settled { order, coarser }
        })
    }

    pub(crate) fn order(&self) -> &Order {
        &self.settled().order
    }

    /// The digits that hold, if they are fewer than the table shows.
    pub(crate) fn approximate_digits(&self) -> Option<u32> {
        self.settled().coarser.as_ref().map(|(digits, _)| *digits)
    }

    /// The method at the precision that holds.
    pub(crate) fn scheme(&self) -> &Scheme {
        self.settled().coarser.as_ref().map_or(&self.written, |(_, scheme)| scheme)
    }

    /// For a Runge–Kutta or additive method.
    pub(crate) fn reduction(&self) -> &Reduction {
        self.reduction.get_or_init(|| match self.scheme() {
            Scheme::RungeKutta(method) => method.tableau.reduced(),
            Scheme::Additive(parts) => Reduction::of(parts.iter().map(|part| part.tableau.clone()).collect()),
            _ => unreachable!("only tableaux are reduced"),
        })
    }

    /// For a Runge–Kutta method.
    pub(crate) fn radius(&self) -> &Radius {
        self.radius.get_or_init(|| radius(&Conditions::of(self.reduction().tableau())))
    }

    /// For a Runge–Kutta or linearly implicit method.
    pub(crate) fn response(&self) -> &Response {
        self.response.get_or_init(|| match self.scheme() {
            Scheme::RungeKutta(method) => Response::of(&method.tableau),
            Scheme::Rosenbrock(method) => Response::of(&method.on_linear_problems()),
            _ => Response::of_linearly_implicit(self.linearly_implicit()),
        })
    }

    pub(crate) fn stability_function(&self) -> &RationalFunction {
        self.stability_function.get_or_init(|| {
            let sharp = match self.scheme() {
                Scheme::RungeKutta(method) => sharpened(&method.tableau),
                Scheme::Rosenbrock(method) => sharpened(&method.on_linear_problems()),
                _ => None,
            };
            sharp
                .and_then(|[p, q]| RationalFunction::new(&p, &q))
                .unwrap_or_else(|| self.response().stability_function())
        })
    }

    pub(crate) fn linearly_implicit(&self) -> &LinearlyImplicit {
        self.linearly_implicit.get_or_init(|| match self.scheme() {
            Scheme::Rosenbrock(method) => method.to_linearly_implicit(),
            Scheme::LinearlyImplicit(method) => method.clone(),
            _ => unreachable!("the table of properties checks the kind"),
        })
    }

    pub(crate) fn locus(&self, method: &crate::method::Multistep) -> &Locus {
        self.locus.get_or_init(|| Locus::of(method))
    }

    /// What a user should know although they did not ask.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = self.method.warnings();
        if derived::shares_stability_function(self) == Some(true) {
            warnings.push(
                "b and b_hat have the same stability function, so the error estimate vanishes on linear problems"
                    .into(),
            );
        }
        warnings
    }
}

impl std::fmt::Debug for Analysis {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Analysis").field("method", &self.method.name).finish_non_exhaustive()
    }
}
