//! Linear multistep methods with a constant step.

use super::newton::{Newton, Stages};
use super::system::{Step, Stepper, System, combine, weighted};
use crate::method::Multistep;

pub(super) struct History {
    method: Multistep<f64>,
    /// Takes the first `k - 1` steps.
    starter: Box<dyn Stepper>,
    /// The newest first.
    values: Vec<Vec<f64>>,
    slopes: Vec<Vec<f64>>,
    taken: usize,
    base: Vec<f64>,
    /// The next value, and its slope if the method is implicit.
    next: [Vec<f64>; 2],
    newton: Newton,
}

impl History {
    pub(super) fn new(method: Multistep<f64>, starter: Box<dyn Stepper>, n: usize) -> Self {
        let (vectors, zeros) = (vec![vec![0.0; n]; method.steps()], vec![0.0; n]);
        Self {
            method,
            starter,
            values: vectors.clone(),
            slopes: vectors,
            taken: 0,
            next: [zeros.clone(), zeros.clone()],
            base: zeros,
            newton: Newton::default(),
        }
    }
}

impl Stepper for History {
    fn step(&mut self, system: &mut System, t: f64, h: f64, u: &mut [f64]) -> Step {
        let (Multistep { a, b }, [value, slope]) = (&self.method, &mut self.next);
        self.values.rotate_right(1);
        self.slopes.rotate_right(1);
        self.values[0].copy_from_slice(u);
        if self.taken >= a.len() && b[0] != 0.0 {
            std::mem::swap(&mut self.slopes[0], slope);
        } else {
            system.evaluate(None, t, u, &mut self.slopes[0]);
        }
        self.taken += 1;
        if self.taken < a.len() {
            return self.starter.step(system, t, h, u);
        }
        combine(&mut self.base, weighted(1.0, a, &self.values).chain(weighted(h, &b[1..], &self.slopes)));
        if b[0] != 0.0 {
            value.copy_from_slice(u);
            self.newton.solve_one(
                system,
                &Stages { term: None, base: &self.base, coupling: &[h * b[0]], times: &[t + h] },
                value,
                slope,
            )?;
        }
        u.copy_from_slice(if b[0] == 0.0 { &self.base } else { value });
        Ok(())
    }
}
