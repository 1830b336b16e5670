//! Real algebraic numbers, as the library hands them out.

use std::fmt::{self, Display};

use num_rational::BigRational;

use super::{Real, rational};

/// An exact real algebraic number. Comparisons are exact, and it displays in the syntax of method files.
///
/// ```
/// let analysis = kutta::Analysis::new(&kutta::load("sspirk3:4")?);
/// let Some(kutta::Threshold::Exact(radius)) = analysis.ssp_coefficient() else { unreachable!() };
/// assert_eq!(radius.to_string(), "3 + sqrt(15)");
/// assert!(radius > kutta::BigRational::from_integer(6.into()).into());
/// # Ok::<(), kutta::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Exact(pub(crate) Real);

impl Exact {
    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64()
    }

    /// The number as a fraction, if it is rational.
    pub fn to_rational(&self) -> Option<BigRational> {
        self.0.simplified().as_rational().map(rational::to_public)
    }
}

impl From<BigRational> for Exact {
    fn from(q: BigRational) -> Self {
        Self(rational::from_public(&q).into())
    }
}

impl Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl fmt::Debug for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
