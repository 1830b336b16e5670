//! What a table of coefficients means: a method of one of the kinds.

use super::table::{Layout, Table};
use super::views::{Part, Views};
use super::{Additive, LinearlyImplicit, Multistep, Rosenbrock, RungeKutta};
use crate::error::{Result, error};
use crate::number::{Field, Number};

#[derive(Clone, Debug)]
pub(crate) enum Scheme<T = Number> {
    RungeKutta(RungeKutta<T>),
    Multistep(Multistep<T>),
    Rosenbrock(Rosenbrock<T>),
    LinearlyImplicit(LinearlyImplicit<T>),
    Additive(Box<Additive<T>>),
}

impl<T: Field> Scheme<T> {
    pub(crate) fn of(table: &Table<T>) -> Result<Self> {
        Ok(match table.layout {
            Layout::Butcher => Self::RungeKutta(RungeKutta::in_butcher_form(table, "")),
            Layout::ShuOsher => Self::RungeKutta(RungeKutta::in_shu_osher_form(table)?),
            Layout::Williamson | Layout::TwoRegisters | Layout::ThreeRegisters => {
                Self::RungeKutta(RungeKutta::in_low_storage_form(table))
            }
            Layout::Multistep => Self::Multistep(Multistep { a: table.vector("a"), b: table.vector("b") }),
            Layout::RhoSigma => Self::Multistep(
                Multistep::from_polynomials(&table.vector("alpha"), &table.vector("beta"))
                    .ok_or_else(|| error!("the last entry of alpha, that of the newest value, must not be zero"))?,
            ),
            Layout::Rosenbrock => Self::Rosenbrock(Rosenbrock::in_standard_form(table)),
            Layout::TransformedRosenbrock => Self::Rosenbrock(Rosenbrock::in_transformed_form(table)?),
            Layout::LinearlyImplicit => Self::LinearlyImplicit(LinearlyImplicit::of(table)?),
            Layout::Additive => Self::Additive(Box::new([
                RungeKutta::in_butcher_form(table, "explicit."),
                RungeKutta::in_butcher_form(table, "implicit."),
            ])),
        })
    }

    pub(crate) fn views(&self) -> &dyn Views<T> {
        match self {
            Self::RungeKutta(method) => method,
            Self::Multistep(method) => method,
            Self::Rosenbrock(method) => method,
            Self::LinearlyImplicit(method) => method,
            Self::Additive(parts) => parts.as_ref(),
        }
    }

    /// The number of stages, or of steps.
    pub(crate) fn size(&self) -> usize {
        self.views().size()
    }

    /// A part of a part, and so on; the method itself for an empty `path`.
    pub(crate) fn part_at(self, path: &[Part]) -> Option<Self> {
        path.iter().try_fold(self, |scheme, &part| scheme.views().part(part))
    }

    /// For what the theory of Runge–Kutta methods alone defines, or does more quickly than the views.
    pub(crate) fn as_runge_kutta(&self) -> Option<&RungeKutta<T>> {
        if let Self::RungeKutta(method) = self { Some(method) } else { None }
    }

    /// For what the theory of linear multistep methods alone defines, or does more quickly than the views.
    pub(crate) fn as_multistep(&self) -> Option<&Multistep<T>> {
        if let Self::Multistep(method) = self { Some(method) } else { None }
    }

    /// The Runge–Kutta methods that share the stages.
    pub(crate) fn runge_kutta_parts(&self) -> &[RungeKutta<T>] {
        match self {
            Self::RungeKutta(method) => std::slice::from_ref(method),
            Self::Additive(parts) => parts.as_ref(),
            Self::Multistep(_) | Self::Rosenbrock(_) | Self::LinearlyImplicit(_) => &[],
        }
    }

    /// The nodes of a method that solves linear systems with the Jacobian; `None` for any other.
    pub(crate) fn linearly_implicit_nodes(&self) -> Option<&[T]> {
        match self {
            Self::Rosenbrock(method) => Some(&method.c),
            Self::LinearlyImplicit(method) => Some(&method.c),
            Self::RungeKutta(_) | Self::Multistep(_) | Self::Additive(_) => None,
        }
    }
}
