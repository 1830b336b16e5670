//! The largest `r` at which `M(r) x = b(r)` has a solution `x ≥ 0`, with exact certificates.

use serde_json::{Value as Json, json};

use crate::analysis::answer::{Answer, Value};
use crate::number::rational::{middle, power_of_two, simplest_between, simplest_near};
use crate::number::simplex::{LinearProgram, Outcome, Vertex};
use crate::number::{Field, Matrix, Poly, Rational, Real, Ring, Signed, dot};
use crate::search::fractions_json;

/// Exact bisection steps between two attempts at the exact optimum, and the number of attempts.
const STEPS: usize = 6;
const ATTEMPTS: usize = 8;

/// The feasible `r ≥ 0` must form a bounded interval from 0.
pub(super) struct Parametric {
    pub(super) matrix: Matrix<Poly<Real>>,
    pub(super) right: Vec<Poly<Real>>,
}

pub(super) struct Optimum {
    /// A feasible value with its solution, and an infeasible one with Farkas' certificate.
    feasible: (Rational, Vertex),
    infeasible: (Rational, Vec<Real>),
    /// The optimum itself, and its solution as polynomials over a common denominator.
    exact: Option<(Real, Vec<Poly<Real>>, Poly<Real>)>,
}

impl Parametric {
    fn at<T: Ring>(&self, entry: impl Fn(&Poly<Real>) -> T) -> LinearProgram<T> {
        LinearProgram {
            matrix: self.matrix.map(&entry),
            right: self.right.iter().map(entry).collect(),
            cost: vec![T::zero(); self.matrix.width()],
        }
    }

    /// Floats propose a basis; where they find no solution, the last exact basis serves.
    fn solve(&self, r: &Rational, last: &[usize]) -> Result<Vertex, Vec<Real>> {
        let program = self.at(|p| p.at(&r.clone().into()));
        match if last.is_empty() { program.solve() } else { program.solve_from(last) } {
            Outcome::Optimal(vertex) => Ok(vertex),
            Outcome::Infeasible(certificate) => Err(certificate),
            Outcome::Unbounded => unreachable!("nothing has a cost"),
        }
    }

    fn guess(&self) -> f64 {
        let is_feasible = |r: f64| self.at(|p| p.map(Real::to_f64).at(&r)).propose().is_some();
        let hi = (0..12).map(|k| 2f64.powi(k)).find(|&r| !is_feasible(r)).unwrap_or(4096.0);
        (0..22)
            .fold(
                (0.0, hi),
                |(lo, hi), _| if is_feasible((lo + hi) / 2.0) { ((lo + hi) / 2.0, hi) } else { (lo, (lo + hi) / 2.0) },
            )
            .0
    }

    /// `None` if not even `r = 0` is feasible.
    pub(super) fn maximise(&self) -> Option<Optimum> {
        let guess = self.guess();
        let beside = |sign: f64| {
            (0..).map(move |k| simplest_near((guess + sign * guess.max(1e-3) * 1e-5 * 8f64.powi(k)).max(0.0), 1e-6))
        };
        let mut feasible = beside(-1.0).find_map(|r| {
            self.solve(&r, &[]).ok().map(|vertex| Some((r.clone(), vertex))).or((r == 0).then_some(None))
        })??;
        let mut infeasible = beside(1.0).find_map(|r| self.solve(&r, &feasible.1.basis).err().map(|y| (r, y)))?;
        for _ in 0..ATTEMPTS {
            if let Some(exact) = self.exact_optimum(&feasible.1.basis, &feasible.0) {
                return Some(Optimum { feasible, infeasible, exact: Some(exact) });
            }
            for step in 0..STEPS {
                let simple = Some(simplest_between(&feasible.0, &infeasible.0))
                    .filter(|r| step == 0 && *r != feasible.0 && *r != infeasible.0);
                let r = simple.unwrap_or_else(|| middle(&feasible.0, &infeasible.0));
                match self.solve(&r, &feasible.1.basis) {
                    Ok(vertex) => feasible = (r, vertex),
                    Err(certificate) => infeasible = (r, certificate),
                }
            }
            // The basis at which infeasibility shows is the natural one to follow down to the optimum.
            if let Some(exact) = self
                .at(|p| p.at(&infeasible.0.clone().into()))
                .final_basis(&feasible.1.basis)
                .and_then(|basis| self.exact_optimum(&basis, &feasible.0))
            {
                return Some(Optimum { feasible, infeasible, exact: Some(exact) });
            }
        }
        Some(Optimum { feasible, infeasible, exact: None })
    }

    /// The adjugate and the determinant of the basic columns, as polynomials, by interpolation.
    fn adjugate(&self, basis: &[usize]) -> Option<(Matrix<Poly<Real>>, Poly<Real>)> {
        let m = self.right.len();
        let basic = (basis.len() == m).then(|| Matrix::from_fn(m, m, |i, j| self.matrix[(i, basis[j])].clone()))?;
        let degree: usize = (0..m).map(|j| basic.column(j).iter().map(Poly::degree).max().unwrap_or(0)).sum();
        let sample = |k: usize| {
            let values = basic.map(|p| p.at(&Real::count(k)));
            let determinant = values.determinant();
            Some((Real::count(k), (values.inverse()?.scaled(&determinant), determinant)))
        };
        let (nodes, samples): (Vec<_>, Vec<_>) = (0..=2 * degree).filter_map(sample).take(degree + 1).unzip();
        let lagrange = Poly::lagrange_basis(&nodes).filter(|basis| basis.len() > degree)?;
        let interpolate = |value: &dyn Fn(usize) -> Real| {
            dot(&lagrange, &(0..=degree).map(|k| Poly::constant(value(k))).collect::<Vec<_>>())
        };
        Some((
            Matrix::from_fn(m, m, |i, j| interpolate(&|k| samples[k].0[(i, j)].clone())),
            interpolate(&|k| samples[k].1.clone()),
        ))
    }

    /// The `r` at which a basic variable turns negative, if the others are non-negative there and its
    /// row of the inverse is a certificate of infeasibility just beyond.
    fn exact_optimum(&self, basis: &[usize], from: &Rational) -> Option<(Real, Vec<Poly<Real>>, Poly<Real>)> {
        let (adjugate, determinant) = self.adjugate(basis)?;
        let (numerators, from) = (adjugate.applied(&self.right), Real::from(from.clone()));
        let limit = &from + Real::from(power_of_two(-8)) * from.clone().max(Real::one());
        (0..basis.len()).find_map(|i| {
            let r = numerators[i].real_roots().into_iter().find(|r| *r >= from).filter(|r| *r <= limit)?;
            let scale = Some(determinant.sign_at(&r)).filter(|sign| sign.is_ne())?;
            let derivatives =
                |p: &Poly<Real>| std::iter::successors(Some(p.clone()), |p| Some(p.derivative())).take(p.degree() + 1);
            let beyond = |p: &Poly<Real>| derivatives(p).map(|p| p.sign_at(&r)).find(|sign| sign.is_ne());
            let is_optimal = beyond(&numerators[i]) == Some(scale.reverse())
                && numerators.iter().all(|p| p.sign_at(&r) != scale.reverse())
                && self.matrix.applied_from_left(adjugate.row(i)).iter().all(|p| beyond(p) != Some(scale.reverse()));
            let mut x = vec![Poly::zero(); self.matrix.width()];
            basis
                .iter()
                .zip(&numerators)
                .filter(|(_, p)| is_optimal && p.sign_at(&r).is_ne())
                .for_each(|(&j, p)| x[j] = p.clone());
            is_optimal.then(|| (r.simplified(), x, determinant.clone()))
        })
    }
}

impl Optimum {
    pub(super) fn answer(&self) -> Answer {
        match &self.exact {
            Some((r, ..)) => Answer::from(r.clone()).because("optimal, by exact primal and dual solutions"),
            None => Answer::from(Value::Between(self.feasible.0.clone(), Some(self.infeasible.0.clone())))
                .because("the optimum lies within these bounds"),
        }
    }

    /// The best `r` with its solution, and whether they are exact. They are approximations, good to
    /// `bits`, where the optimum is of a degree above 2.
    pub(super) fn solution(&self, bits: u64) -> (Real, Vec<Real>, bool) {
        let Some((r, numerators, denominator)) = &self.exact else {
            return (self.feasible.0.clone().into(), self.feasible.1.x.clone(), true);
        };
        let is_exact = Real::field_degree([r]) <= 2;
        let r = if is_exact { r.clone() } else { r.approximation(2 * bits + 256).into() };
        let scale = denominator.at(&r).inverse().expect("the basis is regular");
        let x = numerators.iter().map(|p| p.at(&r) * &scale).collect();
        (r, x, is_exact)
    }

    pub(super) fn is_positive(&self) -> bool {
        self.exact.as_ref().map_or(self.feasible.0 > 0, |(r, ..)| r.is_positive())
    }

    /// Fractions that anyone can check: a solution below the optimum, and a `y` with `yᵀM ≥ 0 > y·b` above it.
    pub(super) fn certificate(&self, equations: &str) -> Json {
        json!({
            "equations": equations,
            "primal": {"r": self.feasible.0.to_string(), "x": fractions_json(&self.feasible.1.x)},
            "dual": {"r": self.infeasible.0.to_string(), "y": fractions_json(&self.infeasible.1)},
        })
    }
}
