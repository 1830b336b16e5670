//! Optimal methods of a given size and order.

mod minimax;
mod parametric;
pub(crate) mod polynomial;
pub(crate) mod runge_kutta;
pub(crate) mod shu_osher_equations;
mod sqp;
pub(crate) mod thresholds;

/// The digits of a designed table whose exact coefficients are unknown or unwieldy.
const DIGITS: u32 = 32;
