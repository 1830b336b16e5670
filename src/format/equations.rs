//! A Shu–Osher form as the stage equations that a person would code.

use crate::method::ShuOsher;
use crate::number::text::sum;
use crate::number::{Field, Number, Ring};

/// One line for each stage `y1, y2, …` and the result, from the old value `u`. With `downwind`, a
/// negative weight goes with the downwind operator `G`.
pub(crate) fn stage_equations(form: &ShuOsher, downwind: bool) -> Vec<String> {
    let (s, start_weights) = (form.stages(), form.start_weights());
    let equation = |i: usize| {
        // A stage's weight on itself only scales its equation.
        let own = form.alpha.row(i).get(i).and_then(|alpha| (Number::one() - alpha).inverse());
        let term = |weight: &Number, factor: String| {
            (!weight.vanishes())
                .then(|| own.iter().fold(weight.clone(), |weight, scale| weight * scale).times_monomial(&factor))
        };
        let values = (0..s).filter(|&j| j != i).map(|j| term(&form.alpha[(i, j)], format!("y{}", j + 1)));
        let operator = |beta: &Number| if downwind && beta.sign().is_lt() { 'G' } else { 'F' };
        let slopes =
            form.beta.row(i).iter().zip(1..).map(|(beta, j)| term(beta, format!("dt*{}(y{j})", operator(beta))));
        let name = if i == s { "u_new".into() } else { format!("y{}", i + 1) };
        format!(
            "{name} = {}",
            sum([term(&start_weights[i], "u".into())].into_iter().chain(values).chain(slopes).flatten())
        )
    };
    (0..=s).map(equation).collect()
}
