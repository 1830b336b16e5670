//! A Shu–Osher form as the stage equations that a person would code.

use crate::analysis::monotonicity::shu_osher::{OptimalForm, form_at_irrational_radius};
use crate::method::{ShuOsher, Tableau};
use crate::number::text::sum;
use crate::number::{Field, Number, Ring, decimal};

/// A longer exact weight is written as the decimal that a double holds.
const LONGEST_TERM: usize = 44;

/// A form's equations under a heading, then the notes on it.
pub(crate) fn describe(tableau: &Tableau, optimal: &OptimalForm, digits: Option<u32>, downwind: bool) -> Vec<String> {
    let r = match (&optimal.r, digits) {
        (None, _) => "inf".into(),
        (Some(r), None) => r.to_string(),
        (Some(r), Some(digits)) => decimal::trimmed(r, digits as usize),
    };
    let indented = |form| stage_equations(form, downwind).into_iter().map(|line| format!("  {line}"));
    let mut lines = vec![format!("Optimal Shu–Osher form at r = {r}:")];
    lines.extend(indented(&optimal.form).chain(optimal.notes.iter().cloned()));
    if let Some((r, form)) = &form_at_irrational_radius(tableau).filter(|_| !downwind) {
        lines.push(format!("At r = {r} itself:"));
        lines.extend(stage_equations(form, false).iter().map(|line| format!("  {line}")));
    }
    lines
}

/// One line for each stage `y1, y2, …` and the result, from the old value `u`. With `downwind`, a
/// negative weight goes with the downwind operator `G`.
fn stage_equations(form: &ShuOsher, downwind: bool) -> Vec<String> {
    let (s, start_weights) = (form.stages(), form.start_weights());
    let equation = |i: usize| {
        // A stage's weight on itself only scales its equation.
        let own = form.alpha.row(i).get(i).and_then(|alpha| (Number::one() - alpha).inverse());
        let term = |weight: &Number, factor: String| {
            let weight = own.iter().fold(weight.clone(), |weight, scale| weight * scale);
            (!weight.may_vanish()).then(|| match weight.times_monomial(&factor) {
                text if weight.is_exact() && text.len() > LONGEST_TERM => {
                    format!("{}*{factor}", weight.value.decimal(17))
                }
                text => text,
            })
        };
        let values = (0..s).filter(|&j| j != i).map(|j| term(&form.alpha[(i, j)], format!("y{}", j + 1)));
        let operator = |beta: &Number| if downwind && beta.is_surely_negative() { 'G' } else { 'F' };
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
