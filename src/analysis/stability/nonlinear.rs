//! Nonlinear stability of Runge–Kutta methods, through `M = BA + AᵀB - bbᵀ` with `B = diag(b)`.

use crate::analysis::answer::{Answer, Value};
use crate::method::{Reduction, Tableau};
use crate::number::{Field, Magnitude, Matrix, Number, Real, Ring, Signed};

fn stability_matrix(Tableau { a, b }: &Tableau) -> Matrix<Number> {
    Matrix::from_fn(b.len(), b.len(), |i, j| &b[i] * &a[(i, j)] + &b[j] * &a[(j, i)] - &b[i] * &b[j])
}

/// `M` with each row's errors added to its diagonal. By Gershgorin's theorem it lies above every
/// matrix within the rounding, so if it is indefinite, they all are.
fn most_definite(tableau: &Tableau) -> Matrix<Real> {
    let m = stability_matrix(tableau);
    let errors = m.map(|x| x.error).row_sums();
    Matrix::from_fn(m.height(), m.width(), |i, j| {
        &m[(i, j)].value + Real::from(if i == j { errors[i] } else { Magnitude::ZERO }.to_rational())
    })
}

/// The first row at which symmetric elimination shows that the matrix is not positive semidefinite.
fn indefinite_row(mut m: Matrix<Real>) -> Option<usize> {
    (0..m.height()).find(|&k| match m[(k, k)].inverse() {
        Some(inverse) => {
            m.pivot(k, k, &inverse);
            inverse.is_negative()
        }
        None => !m.row(k)[k..].iter().all(Real::is_zero),
    })
}

fn negative_weight(reduction: &Reduction) -> Option<String> {
    let j = reduction.tableau().b.iter().position(|b| b.sign().is_lt())?;
    Some(format!("b[{}] is negative", reduction.number(j)))
}

/// Whether `b ≥ 0` and `M` is positive semidefinite (Burrage and Butcher 1979).
pub(crate) fn algebraically_stable(reduction: &Reduction) -> Answer {
    Answer::unless(negative_weight(reduction).or_else(|| {
        let row = reduction.number(indefinite_row(most_definite(reduction.tableau()))?);
        Some(format!("BA + AᵀB - bbᵀ is not semidefinite: elimination fails at row {row}"))
    }))
}

/// Whether `M = 0`.
pub(crate) fn symplectic(reduction: &Reduction) -> Answer {
    Answer::unless(stability_matrix(reduction.tableau()).indexed().find(|(_, x)| !x.vanishes()).map(|((i, j), x)| {
        format!("entry [{},{}] of BA + AᵀB - bbᵀ is {}", reduction.number(i), reduction.number(j), x.brief())
    }))
}

/// The largest `r` at which `B + rM` is positive semidefinite (Dahlquist and Jeltsch 1979): the first
/// root of `det(I + r B⁻¹M)`.
pub(crate) fn circle_contractivity_radius(reduction: &Reduction) -> Answer {
    let tableau = reduction.tableau();
    if let Some(j) = tableau.b.iter().position(|b| b.sign().is_le()) {
        return Answer::zero(format!("b[{}] is not positive", reduction.number(j)));
    }
    let first_root = |m: &Matrix<Real>| {
        let scaled =
            Matrix::from_fn(m.height(), m.width(), |i, j| m[(i, j)].over(&tableau.b[i].value).expect("positive"));
        scaled.pencil_determinant().reflected().positive_roots().next()
    };
    let m = most_definite(tableau);
    let Some(r) = indefinite_row(m.clone()).and_then(|_| first_root(&m)) else {
        return Answer::from(Value::Infinite).because("it is algebraically stable");
    };
    if tableau.is_exact() {
        return r.into();
    }
    let as_written = first_root(&stability_matrix(tableau).map(|x| x.value.clone())).expect("it lies below");
    let error = (r.enclosure(128) - as_written.enclosure(128)).size() * Magnitude::int(4);
    Number { value: r, error }.into()
}
