//! Properties of a family at a point: by compiled floating point where that serves, otherwise exactly.

use super::floats::{Floats, Routine, routine};
use crate::analysis::answer::Value;
use crate::analysis::{Analysis, Answer};
use crate::error::Result;
use crate::method::compiled::{Program, Traced};
use crate::method::{Family, Scheme};
use crate::number::{Interval, Real};

pub(super) struct Evaluator {
    pub(super) family: Family,
    pub(super) properties: Vec<String>,
    routines: Vec<Option<Routine>>,
    /// The code for the rows of `A` and `bᵀ`, and the number of stages.
    program: Option<(Program, usize)>,
}

/// What one thread reuses from point to point.
#[derive(Default)]
pub(super) struct Scratch {
    values: Vec<Interval>,
    pub(super) floats: Floats,
    /// Whether `floats` holds the last point's tableau.
    pub(super) is_loaded: bool,
    pub(super) answers: Vec<Answer>,
}

impl Evaluator {
    pub(super) fn new(family: Family, properties: Vec<String>, is_exact: bool) -> Result<Self> {
        properties.iter().try_for_each(|name| Analysis::lookup(name).map(drop))?;
        family.check_names()?;
        let scheme = family.table_in(Traced::parameter).and_then(|table| Scheme::of(&table));
        let program = match scheme {
            Ok(Scheme::RungeKutta(method)) if !is_exact => {
                let tableau = method.tableau.without_unused_stages();
                (tableau.stages() > 0)
                    .then(|| (Program::computing(tableau.a.entries().chain(&tableau.b)), tableau.stages()))
            }
            _ => None,
        };
        let routines = properties.iter().map(|name| routine(name).filter(|_| program.is_some())).collect();
        Ok(Self { family, properties, routines, program })
    }

    pub(super) fn is_compiled(&self) -> bool {
        self.routines.iter().all(Option::is_some)
    }

    /// Puts the answers into `scratch`. It is an error if the family has no member at the point.
    pub(super) fn evaluate(
        &self,
        point: &[Interval],
        exact_point: impl FnOnce() -> Vec<Real>,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let Scratch { values, floats, is_loaded, answers } = scratch;
        *is_loaded = self.program.as_ref().and_then(|(program, stages)| {
            floats.stages = *stages;
            floats.load(program.run(point, values)?)
        }) == Some(());
        answers.clear();
        for (name, routine) in self.properties.iter().zip(&self.routines) {
            answers.push(match routine.filter(|_| *is_loaded).and_then(|routine| routine(floats)) {
                Some(x) if name.ends_with("_stable") => {
                    Answer { status: crate::Status::Numerical, ..(x != 0.0).into() }
                }
                Some(x) if name == "order" => Answer { status: crate::Status::Numerical, ..(x as usize).into() },
                Some(x) => Value::Float(x).into(),
                None => Value::Missing.into(),
            });
        }
        if answers.iter().any(|answer| matches!(answer.value, Value::Missing)) {
            let analysis = Analysis::new(&self.family.method_at(&exact_point())?);
            for (answer, name) in
                answers.iter_mut().zip(&self.properties).filter(|(answer, _)| matches!(answer.value, Value::Missing))
            {
                *answer = analysis.property(name)?;
            }
        }
        Ok(())
    }
}
