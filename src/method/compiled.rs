//! A family's coefficients as straight-line code, to be run at many points in interval arithmetic.

use std::collections::HashMap;
use std::sync::Arc;

use super::expression::Scalar;
use crate::number::{Field, Interval, Number, Ring};

#[derive(Debug)]
enum Operation<T> {
    Constant(Interval),
    Parameter(usize),
    Sum(T, T),
    Product(T, T),
    Negative(T),
    Reciprocal(T),
    SquareRoot(T),
}

/// A scalar that records how it was computed.
#[derive(Clone, Debug)]
pub(crate) struct Traced(Arc<Operation<Traced>>, usize);

/// Longer chains of operations are not compiled, since following them takes stack.
const DEPTH: usize = 2000;

impl Traced {
    fn of(operation: Operation<Self>) -> Self {
        let depth = match &operation {
            Operation::Constant(_) | Operation::Parameter(_) => 0,
            Operation::Sum(x, y) | Operation::Product(x, y) => x.1.max(y.1) + 1,
            Operation::Negative(x) | Operation::Reciprocal(x) | Operation::SquareRoot(x) => x.1 + 1,
        };
        // An interval that says nothing sends every point to the exact path.
        if depth > DEPTH { Self::of(Operation::Constant(Interval::ALL)) } else { Self(Arc::new(operation), depth) }
    }

    pub(crate) fn parameter(index: usize) -> Self {
        Self::of(Operation::Parameter(index))
    }

    fn constant(&self) -> Option<Interval> {
        if let Operation::Constant(value) = *self.0 { Some(value) } else { None }
    }
}

impl Ring for Traced {
    fn int(n: i64) -> Self {
        Self::of(Operation::Constant(Interval::int(n)))
    }

    fn is_zero(&self) -> bool {
        self.constant().is_some_and(|value| value.is_zero())
    }

    fn plus(&self, other: &Self) -> Self {
        match (self.is_zero(), other.is_zero()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => Self::of(Operation::Sum(self.clone(), other.clone())),
        }
    }

    fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            Self::zero()
        } else {
            Self::of(Operation::Product(self.clone(), other.clone()))
        }
    }

    fn negated(&self) -> Self {
        if self.is_zero() { self.clone() } else { Self::of(Operation::Negative(self.clone())) }
    }
}

impl Field for Traced {
    fn inverse(&self) -> Option<Self> {
        (!self.is_zero()).then(|| Self::of(Operation::Reciprocal(self.clone())))
    }
}

impl Scalar for Traced {
    fn from_constant(value: &Number) -> Self {
        Self::of(Operation::Constant(Interval::enclosing(&value.enclosure(64))))
    }

    fn root(&self, n: usize) -> Option<Self> {
        (n == 2).then(|| Self::of(Operation::SquareRoot(self.clone())))
    }
}

pub(crate) struct Program {
    steps: Vec<Operation<usize>>,
    outputs: Vec<usize>,
}

impl Program {
    pub(crate) fn computing<'a>(outputs: impl IntoIterator<Item = &'a Traced>) -> Self {
        let (mut program, mut slots) = (Self { steps: Vec::new(), outputs: Vec::new() }, HashMap::new());
        program.outputs = outputs.into_iter().map(|output| program.slot(output, &mut slots)).collect();
        program
    }

    fn slot(&mut self, value: &Traced, slots: &mut HashMap<*const Operation<Traced>, usize>) -> usize {
        if let Some(&slot) = slots.get(&Arc::as_ptr(&value.0)) {
            return slot;
        }
        let mut slot = |operand| crate::limits::with_stack(|| self.slot(operand, slots));
        let step = match &*value.0 {
            Operation::Constant(value) => Operation::Constant(*value),
            Operation::Parameter(index) => Operation::Parameter(*index),
            Operation::Sum(x, y) => Operation::Sum(slot(x), slot(y)),
            Operation::Product(x, y) => Operation::Product(slot(x), slot(y)),
            Operation::Negative(x) => Operation::Negative(slot(x)),
            Operation::Reciprocal(x) => Operation::Reciprocal(slot(x)),
            Operation::SquareRoot(x) => Operation::SquareRoot(slot(x)),
        };
        self.steps.push(step);
        slots.insert(Arc::as_ptr(&value.0), self.steps.len() - 1);
        self.steps.len() - 1
    }

    /// The outputs at a point; `None` if a divisor may be zero there or a radicand negative.
    pub(crate) fn run<'a>(
        &'a self,
        point: &[Interval],
        values: &'a mut Vec<Interval>,
    ) -> Option<impl Iterator<Item = Interval> + 'a> {
        values.clear();
        for step in &self.steps {
            values.push(match *step {
                Operation::Constant(value) => value,
                Operation::Parameter(index) => point[index],
                Operation::Sum(x, y) => values[x] + values[y],
                Operation::Product(x, y) => values[x] * values[y],
                Operation::Negative(x) => -values[x],
                Operation::Reciprocal(x) => values[x].inverse()?,
                Operation::SquareRoot(x) => Some(values[x]).filter(|x| x.lo >= 0.0)?.sqrt(),
            });
        }
        Some(self.outputs.iter().map(|&slot| values[slot]))
    }
}
