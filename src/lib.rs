//! Says, with proof, what a time-stepping method is: its order, its monotonicity thresholds and its
//! stability, for Runge–Kutta, multistep, linearly implicit and additive methods.
//!
//! ```
//! use kutta::{Analysis, Status};
//!
//! let analysis = Analysis::new(&kutta::load("ssprk2:30")?);
//! let radius = analysis.property("ssp_coefficient")?;
//! assert_eq!(radius.exact().as_deref(), Some("29"));
//! assert_eq!(radius.status(), Status::Exact);
//! # Ok::<(), kutta::Error>(())
//! ```
//!
//! Floating point only proposes; verdicts come from exact arithmetic or rigorous enclosures, and
//! every [`Answer`] carries a [`Status`] that says how it is known. Properties go by the same names
//! as on the command line. [`check`] holds a method against the claims in its file.

mod analysis;
mod check;
#[doc(hidden)]
pub mod cli;
mod error;
mod format;
mod limits;
mod method;
mod number;
mod plot;
#[cfg(feature = "python")]
mod python;
mod search;
mod stepper;

pub use analysis::{Analysis, Answer, Status};
pub use check::certificate::{certify, verify};
pub use check::{CheckReport, Verdict, check};
pub use error::{Error, Result};
pub use format::source::load;
pub use method::{Kind, Method};
/// Exact fractions, as the interface takes and gives them.
pub use num_rational::BigRational;
pub use number::budget::Budget;
pub use stepper::{Problem, Solution, Term, integrate};
