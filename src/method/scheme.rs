//! What a table of coefficients means: each kind of method in the form that analyses work with.

use super::linearly_implicit::{LinearlyImplicit, Rosenbrock};
use super::low_storage;
use super::multistep::Multistep;
use super::shu_osher::ShuOsher;
use super::table::{Layout, Table};
use super::tableau::Tableau;
use crate::error::{Result, error};
use crate::number::{Field, Matrix, Number, Poly};

#[derive(Clone, Debug)]
pub(crate) enum Scheme<T = Number> {
    RungeKutta(RungeKutta<T>),
    Multistep(Multistep<T>),
    Rosenbrock(Rosenbrock<T>),
    LinearlyImplicit(LinearlyImplicit<T>),
    /// The explicit part, then the implicit one.
    Additive(Box<[RungeKutta<T>; 2]>),
}

/// A tableau with whatever else its file gave.
#[derive(Clone, Debug)]
pub(crate) struct RungeKutta<T = Number> {
    pub(crate) tableau: Tableau<T>,
    pub(crate) c: Option<Vec<T>>,
    pub(crate) b_hat: Option<Vec<T>>,
    /// The weights `bᵢ(θ)` of the continuous extension.
    pub(crate) b_dense: Option<Vec<Poly<T>>>,
    pub(crate) shu_osher: Option<ShuOsher<T>>,
    /// By how much the weight of `uₙ` in each stage of a low-storage form misses 1. The tableau takes it as 1.
    pub(crate) register_defects: Vec<T>,
}

impl<T: Field> RungeKutta<T> {
    fn of(table: &Table<T>, section: &str) -> Result<Self> {
        let key = |name: &str| format!("{section}{name}");
        let (mut shu_osher, mut register_defects) = (None, Vec::new());
        let tableau = match table.layout {
            Layout::ShuOsher => {
                let form = shu_osher.insert(ShuOsher { alpha: table.matrix("alpha"), beta: table.matrix("beta") });
                form.tableau().ok_or_else(|| error!("I - alpha is singular, so the stages are not determined"))?
            }
            Layout::Butcher | Layout::Additive => Tableau { a: table.matrix(&key("A")), b: table.vector(&key("b")) },
            _ => {
                let (tableau, weights) = low_storage::unfold(table);
                register_defects = weights.iter().map(|weight| weight.minus(&T::one())).collect();
                tableau
            }
        };
        let b_dense = table
            .function(&key("b_dense"))
            .map(|b| b.entries().map(|f| f.numerator.quotient(&f.denominator)).collect());
        let b_hat = match table.optional("b_error") {
            Some(errors) => Some(tableau.b.iter().zip(&errors).map(|(b, error)| b.minus(error)).collect()),
            None => table.optional(&key("b_hat")),
        };
        Ok(Self { tableau, c: table.optional(&key("c")), b_hat, b_dense, shu_osher, register_defects })
    }

    /// The times of the stages: `c` if it is given, otherwise the row sums.
    pub(crate) fn nodes(&self) -> Vec<T> {
        self.c.clone().unwrap_or_else(|| self.tableau.nodes())
    }
}

impl<T: Field> Scheme<T> {
    pub(crate) fn of(table: &Table<T>) -> Result<Self> {
        Ok(match table.layout {
            Layout::Multistep => Self::Multistep(Multistep { a: table.vector("a"), b: table.vector("b") }),
            Layout::RhoSigma => Self::Multistep(
                Multistep::from_polynomials(&table.vector("alpha"), &table.vector("beta"))
                    .ok_or_else(|| error!("the last entry of alpha, that of the newest value, must not be zero"))?,
            ),
            Layout::Rosenbrock => {
                let (alpha, gamma) = (table.matrix("alpha"), table.matrix("gamma"));
                let c = table.optional("c").unwrap_or_else(|| alpha.row_sums());
                Self::Rosenbrock(Rosenbrock { alpha, gamma, b: table.vector("b"), b_hat: table.optional("b_hat"), c })
            }
            Layout::TransformedRosenbrock => Self::Rosenbrock(untransformed(table)?),
            Layout::LinearlyImplicit => {
                let weights = |key| table.function(key).map(|b| b.row(0).to_vec());
                let a = table.function("A").expect("required").clone();
                let at_zero =
                    a.map(|f| f.numerator.coefficient(0).over(&f.denominator.coefficient(0)).unwrap_or_else(T::zero));
                let c = table.optional("c").unwrap_or_else(|| at_zero.row_sums());
                Self::LinearlyImplicit(LinearlyImplicit {
                    a,
                    b: weights("b").expect("required"),
                    b_hat: weights("b_hat"),
                    c,
                })
            }
            Layout::Additive => {
                Self::Additive(Box::new([RungeKutta::of(table, "explicit.")?, RungeKutta::of(table, "implicit.")?]))
            }
            _ => Self::RungeKutta(RungeKutta::of(table, "")?),
        })
    }

    /// The number of stages, or of steps.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::RungeKutta(method) => method.tableau.stages(),
            Self::Multistep(method) => method.steps(),
            Self::Rosenbrock(method) => method.b.len(),
            Self::LinearlyImplicit(method) => method.b.len(),
            Self::Additive(parts) => parts[0].tableau.stages(),
        }
    }

    /// The method with its embedded weights in place of the main ones.
    pub(crate) fn embedded(&self) -> Option<Self> {
        let swap = |method: &RungeKutta<T>| {
            let tableau = method.tableau.with_weights(method.b_hat.as_ref()?);
            Some(RungeKutta {
                tableau,
                c: method.c.clone(),
                b_hat: None,
                b_dense: None,
                shu_osher: None,
                register_defects: Vec::new(),
            })
        };
        Some(match self {
            Self::RungeKutta(method) => Self::RungeKutta(swap(method)?),
            Self::Multistep(_) => return None,
            Self::Rosenbrock(method) => {
                Self::Rosenbrock(Rosenbrock { b: method.b_hat.clone()?, b_hat: None, ..method.clone() })
            }
            Self::LinearlyImplicit(method) => {
                Self::LinearlyImplicit(LinearlyImplicit { b: method.b_hat.clone()?, b_hat: None, ..method.clone() })
            }
            Self::Additive(parts) => Self::Additive(Box::new([swap(&parts[0])?, swap(&parts[1])?])),
        })
    }
}

/// From `(1/(γᵢ Δt) - J) uᵢ = F(uₙ + Σ aᵢⱼ uⱼ) + Σ Cᵢⱼ uⱼ / Δt` and `uₙ₊₁ = uₙ + Σ mᵢ uᵢ`:
/// `Γ = (diag(1/γ) - C)⁻¹`, `α = aΓ` and `bᵀ = mᵀΓ`.
fn untransformed<T: Field>(table: &Table<T>) -> Result<Rosenbrock<T>> {
    let (coupling, diagonal) = (table.matrix("C"), table.vector("gamma"));
    let s = coupling.height();
    let diagonal = Matrix::from_fn(s, s, |i, j| if i == j { diagonal[i % diagonal.len()].clone() } else { T::zero() });
    let gamma = diagonal.times(&coupling).pencil(&T::int(-1)).solve(&diagonal);
    let gamma = gamma.filter(|gamma| (0..s).all(|i| !gamma[(i, i)].is_zero()));
    let gamma = gamma.ok_or_else(|| error!("gamma must not be zero in the transformed form"))?;
    let alpha = table.matrix("a").times(&gamma);
    let weights = |key| table.optional(key).map(|m| gamma.applied_from_left(&m));
    let c = table.optional("c").unwrap_or_else(|| alpha.row_sums());
    Ok(Rosenbrock { b: weights("m").expect("required"), b_hat: weights("m_hat"), alpha, gamma, c })
}
