//! The verifier of certificates. It shares only arithmetic with the analysis, and follows the
//! definitions as they stand in the textbooks. `docs/coefficients.md` describes the format.
//!
//! All that it states is true of one method with exact coefficients. For an exact table that is the
//! table. For a rounded one it is the *witness*: the method, near the table, that attains the lower bound.

mod fields;
mod multistep;
mod reduction;
mod rounded;
mod runge_kutta;

use serde_json::Value as Json;

use crate::number::{Ball, Matrix, Real, Ring, Signed, decimal};
use fields::{count, number};
use multistep::Multistep;
use runge_kutta::RungeKutta;

/// Beyond this order there are too many trees, and beyond this size too many entries.
pub(super) const HIGHEST_ORDER: usize = 14;
pub(super) const LARGEST_SIZE: usize = 200;

const LEAST_DIGITS: usize = 6;
const MOST_DIGITS: usize = 10_000;
/// The significant digits of the bounds on the SSP coefficient in the statement.
const SHOWN_DIGITS: usize = 15;

/// The reason why a certificate proves nothing.
type Checked<T = ()> = Result<T, String>;

fn require(holds: bool, otherwise: &str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

/// The definitions for one kind of method, whose coefficients are held as one matrix, the table.
trait Definitions {
    fn read(method: &Json) -> Checked<Matrix<Real>>;

    /// The order of the method, exactly.
    fn exact_order(table: &Matrix<Real>) -> Checked<usize>;

    /// Shows `fails` the order and the enclosed residual of each condition, from order 1 up. Returns the
    /// order below the first condition that fails.
    fn order_by(tables: &Matrix<Ball>, fails: impl FnMut(usize, &Ball) -> bool) -> Checked<usize>;

    /// Drops and merges the stages of `like` as `table` allows. The SSP coefficient is that of the result.
    fn reduced<T: Ring>(table: &Matrix<Real>, like: &Matrix<T>) -> Matrix<T>;

    /// A method with an SSP coefficient of at least `r`, where `None` is infinite. It has the shape of
    /// the `reduced` table, and should be equal or close to it.
    fn witness(reduced: &Matrix<Real>, r: Option<&Real>, evidence: &Json) -> Checked<Matrix<Real>>;

    /// Checks exactly that a condition of monotonicity is violated at `r`.
    fn check_violation(reduced: &Matrix<Real>, r: &Real, evidence: &Json) -> Checked;

    /// Whether it is proved that every table in the enclosure violates a condition at `r`.
    fn all_violate(reduced: &Matrix<Ball>, r: &Real, bits: u64) -> bool;
}

/// What a certificate says of the SSP coefficient `C`.
enum Bounds {
    /// `lower ≤ C < upper`.
    Between {
        lower: Real,
        upper: Real,
    },
    /// `lower ≤ C`, where rounding leaves no upper bound.
    AtLeast {
        lower: Real,
    },
    Infinite,
}

impl Bounds {
    fn read(evidence: &Json) -> Checked<Self> {
        if evidence["lower"] == "inf" {
            return Ok(Self::Infinite);
        }
        let (lower, upper) = (number(&evidence["lower"])?, number(&evidence["upper"])?);
        require(!lower.is_negative() && lower < upper, "the bounds are not in order")?;
        Ok(Self::Between { lower, upper })
    }

    /// `None` if it is infinite.
    fn lower(&self) -> Option<&Real> {
        match self {
            Self::Between { lower, .. } | Self::AtLeast { lower } => Some(lower),
            Self::Infinite => None,
        }
    }

    /// In words, with the decimals rounded outwards.
    fn statement(&self) -> String {
        let below = |x: &Real| decimal::below(&x.bounds(128).0, SHOWN_DIGITS);
        let above = |x: &Real| decimal::above(&x.bounds(128).1, SHOWN_DIGITS);
        match self {
            Self::Between { lower, upper } => {
                format!("an SSP coefficient C with {} <= C < {}", below(lower), above(upper))
            }
            Self::AtLeast { lower } => {
                format!("an SSP coefficient C with {} <= C; the rounding leaves no upper bound", below(lower))
            }
            Self::Infinite => "an infinite SSP coefficient".into(),
        }
    }
}

/// What the certificate proves, as a sentence.
pub(super) fn check(certificate: &Json) -> Checked<String> {
    match certificate["kind"].as_str() {
        Some("runge-kutta") => check_as::<RungeKutta>(certificate),
        Some("multistep") => check_as::<Multistep>(certificate),
        _ => Err("the kind is neither runge-kutta nor multistep".into()),
    }
}

fn check_as<Kind: Definitions>(certificate: &Json) -> Checked<String> {
    let table = Kind::read(&certificate["method"])?;
    if certificate["digits"].is_null() {
        return check_exact::<Kind>(certificate, &table);
    }
    let digits = count(&certificate["digits"], MOST_DIGITS)?;
    require(digits >= LEAST_DIGITS, &format!("fewer than {LEAST_DIGITS} digits prove nothing"))?;
    rounded::check::<Kind>(certificate, &table, digits)
}

fn check_exact<Kind: Definitions>(certificate: &Json, table: &Matrix<Real>) -> Checked<String> {
    let order = Kind::exact_order(table)?;
    require(certificate["order"] == order, &format!("the order is {order}"))?;

    let evidence = &certificate["ssp_coefficient"];
    let bounds = Bounds::read(evidence)?;
    let reduced = Kind::reduced(table, table);
    let witness = witness::<Kind>(&reduced, &bounds, evidence)?;
    require(witness == reduced, ANOTHER_METHOD)?;
    if let Bounds::Between { upper, .. } = &bounds {
        Kind::check_violation(&reduced, upper, evidence)?;
    }
    Ok(format!("order {order}, and {}", bounds.statement()))
}

const ANOTHER_METHOD: &str = "the lower bound is that of another method";

/// A method that attains the lower bound. Every method attains 0.
fn witness<Kind: Definitions>(reduced: &Matrix<Real>, bounds: &Bounds, evidence: &Json) -> Checked<Matrix<Real>> {
    if bounds.lower().is_some_and(Real::is_zero) {
        return Ok(reduced.clone());
    }
    Kind::witness(reduced, bounds.lower(), evidence)
}
