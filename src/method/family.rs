//! A table of expressions with its parameters: one method, or a family of them.

use std::ops::Range;

use super::expression::{Expression, Node, Scalar, Scope, Term, check_field_degree};
use super::table::{Layout, Table};
use super::{Method, Precision};
use crate::error::{Result, error};
use crate::number::{Number, Poly, RationalFunction, Real, Ring};

/// Decimals with fewer significant digits say nothing about a table's precision.
const LONG_DECIMAL: u32 = 8;
/// Among long decimals, a fraction with such a denominator is a rational approximation, so it is rounded too.
const LONG_DENOMINATOR: u32 = 1_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Family {
    pub(crate) name: String,
    pub(crate) source: Option<String>,
    pub(crate) table: Table<Expression, Expression>,
    /// Named expressions, each after those that it uses.
    pub(crate) definitions: Vec<(String, Expression)>,
    pub(crate) parameters: Vec<Parameter>,
    /// The precision, if it is stated.
    pub(crate) digits: Option<Precision>,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub(crate) name: String,
    pub(crate) value: Option<Real>,
    pub(crate) range: Option<(Real, Real)>,
    pub(crate) span: Range<usize>,
}

impl Family {
    pub(crate) fn position(&self, name: &str) -> Result<usize> {
        self.parameters.iter().position(|parameter| parameter.name == name).ok_or_else(|| {
            let known = self.parameters.iter().map(|parameter| &parameter.name);
            error!("{} has no parameter `{name}`", self.name).suggesting(name, known)
        })
    }

    /// The stated precision, or else the median number of digits among the long decimals.
    pub(crate) fn precision(&self) -> Precision {
        self.digits.unwrap_or_else(|| {
            let functions = self.table.functions.iter().flat_map(|array| array.entries.entries());
            let mut lengths = Vec::new();
            for expression in self.table.entries().chain(functions).chain(self.definitions.iter().map(|(_, e)| e)) {
                expression.visit(false, &mut |part| match part.node {
                    Node::Decimal(_, digits) if digits >= LONG_DECIMAL => lengths.push(digits),
                    _ => {}
                });
            }
            lengths.sort_unstable();
            match lengths.len() {
                0 => Precision::Exact,
                n => Precision::Inferred((lengths[(n - 1) / 2] + lengths[n / 2]) / 2),
            }
        })
    }

    /// A scope with the definitions evaluated. `free` supplies the parameters that have no value.
    pub(crate) fn scope<T: Scalar>(
        &self,
        mut scope: Scope<T>,
        free: impl Fn(usize) -> Result<Term<T>>,
    ) -> Result<Scope<T>> {
        for (i, parameter) in self.parameters.iter().enumerate() {
            let fixed = parameter.value.clone().map(|value| Ok(Term::Constant(value.into())));
            scope.define(&parameter.name, fixed.unwrap_or_else(|| free(i))?);
        }
        for (name, expression) in &self.definitions {
            scope.define(name, scope.evaluate(expression)?);
        }
        Ok(scope)
    }

    /// The method at the parameters' own values.
    pub(crate) fn method(&self) -> Result<Method> {
        self.method_with(|i| {
            let Parameter { name, span, .. } = &self.parameters[i];
            let help = format!("give it one with --set {name}=VALUE");
            Err(error!("the parameter `{name}` has no value").at(span.clone()).help(help))
        })
    }

    /// The method at which the parameters without a value are as `free` says.
    pub(crate) fn method_with(&self, free: impl Fn(usize) -> Result<Real>) -> Result<Method> {
        let precision = self.precision();
        let mut scope = Scope::new(if let Precision::Inferred(digits) = precision { Some(digits) } else { None });
        if !self.table.functions.is_empty() {
            scope.define(self.table.variable(), Term::Varying(RationalFunction::polynomial(Poly::x())));
        }
        let scope = self.scope(scope, |i| Ok(Term::Constant(free(i)?.into())))?;
        let coefficient = |entry: &Expression| {
            scope.constant(entry).map(|x| match (precision, x.value.as_rational()) {
                (Precision::Inferred(digits), Some(q)) if x.is_exact() && *q.denominator_ref() >= LONG_DENOMINATOR => {
                    Number::rounded(x.value, digits)
                }
                _ => x,
            })
        };
        let arrays = self.table.arrays.iter().map(|array| array.try_map(coefficient));
        let functions = self.table.functions.iter().map(|array| array.try_map(|entry| self.function(&scope, entry)));
        let table: Table<Number> = Table {
            layout: self.table.layout,
            arrays: arrays.collect::<Result<_>>()?,
            functions: functions.collect::<Result<_>>()?,
        };
        check_field_degree(Real::field_degree(table.entries().map(|x| &x.value)))?;
        let mut method = Method::new(&self.name, table, precision)?;
        method.source = self.source.clone();
        Ok(method)
    }

    fn function(&self, scope: &Scope<RationalFunction>, entry: &Expression) -> Result<RationalFunction> {
        let function = scope.evaluate(entry)?.into_scalar();
        let fault = match self.table.layout {
            Layout::LinearlyImplicit if function.denominator.coefficient(0).is_zero() => {
                "must not have a pole at z = 0"
            }
            Layout::LinearlyImplicit => return Ok(function),
            _ if function.denominator.degree() > 0 => "must be a polynomial in `theta`",
            _ => return Ok(function),
        };
        Err(error!("this entry {fault}").at(entry.span.clone()))
    }
}

/// Orders definitions so that each follows those that it uses.
pub(crate) fn in_dependency_order(definitions: Vec<(String, Expression)>) -> Result<Vec<(String, Expression)>> {
    let index: std::collections::HashMap<&str, usize> =
        definitions.iter().zip(0..).map(|((name, _), i)| (name.as_str(), i)).collect();
    let uses =
        |i: usize| definitions[i].1.names().into_iter().filter_map(|(name, span)| Some((*index.get(name)?, span)));
    let (mut done, mut open) = (vec![false; definitions.len()], vec![false; definitions.len()]);
    let mut ordered = Vec::new();
    for start in 0..definitions.len() {
        let mut path = vec![(start, uses(start))];
        while let Some((current, remaining)) = path.last_mut().filter(|_| !done[start]) {
            open[*current] = true;
            match remaining.find(|(next, _)| !done[*next]) {
                Some((next, span)) if open[next] => {
                    let cycle = path.iter().map(|(i, _)| *i).skip_while(|&i| i != next).chain([next]);
                    let names: Vec<&str> = cycle.map(|i| definitions[i].0.as_str()).collect();
                    return Err(error!("the definitions in [let] form a cycle: {}", names.join(" → ")).at(span));
                }
                Some((next, _)) => path.push((next, uses(next))),
                None => {
                    done[*current] = true;
                    ordered.push(definitions[*current].clone());
                    path.pop();
                }
            }
        }
    }
    Ok(ordered)
}
