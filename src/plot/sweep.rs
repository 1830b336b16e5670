//! A sweep as curves or as a contour map, with the best point of the grid marked.

use super::chart::{Chart, Map, Style};
use crate::error::{Result, error};
use crate::format::report::label;
use crate::number::budget;
use crate::search::Sweep;

const MOST_POINTS: u64 = 1_000_000;

/// The optimum is the largest value of the first property, or the least if that measures an error.
pub(super) fn chart(sweep: &Sweep, title: &str, properties: &[String]) -> Result<Chart> {
    let sizes: Vec<u64> = sweep.axes.iter().map(|axis| axis.points).collect();
    if sizes.len() > 2
        || sizes.contains(&1)
        || sizes.iter().product::<u64>() > MOST_POINTS
        || (sizes.len() == 2 && properties.len() > 1)
    {
        return Err(error!("a picture takes one grid, or two and one property, with from 2 to {MOST_POINTS} points"));
    }
    let value = |answer: &crate::Answer| answer.to_f64().or(answer.as_bool().map(f64::from)).unwrap_or(f64::NAN);
    let rows: Vec<Vec<f64>> = sweep.map_rows(|_, answers| match answers {
        Ok(answers) => answers.iter().map(value).collect(),
        Err(_) => vec![f64::NAN; properties.len()],
    });
    // Rows are missing only if the budget has run out.
    budget::check();
    let axes: Vec<Vec<f64>> = sweep.axes.iter().map(|axis| (0..axis.points).map(|k| axis.float(k)).collect()).collect();
    let sign = if properties[0].contains("error") { -1.0 } else { 1.0 };
    let finite = || (0..rows.len()).filter(|&k| rows[k][0].is_finite());
    let by_merit = |&i: &usize, &j: &usize| (sign * rows[i][0]).total_cmp(&(sign * rows[j][0]));
    let (best, worst) = finite()
        .max_by(by_merit)
        .zip(finite().min_by(by_merit))
        .ok_or_else(|| error!("`{}` has no finite value on this grid", properties[0]))?;
    let (x_name, y_name) =
        (&sweep.axes[0].name, sweep.axes.get(1).map_or_else(|| label(&properties[0]), |axis| axis.name.clone()));
    let mut chart = Chart::new(title, x_name, if properties.len() > 1 { "value" } else { &y_name });
    let (place, at) = if let [x, y] = &axes[..] {
        // An infinite value is drawn as the largest finite one, and a missing value as the worst.
        let value = |i: usize, j: usize| match rows[i * y.len() + j][0] {
            f64::INFINITY => rows[best][0].max(rows[worst][0]),
            value if value.is_finite() => value,
            _ => rows[worst][0],
        };
        let values = (0..y.len()).map(|j| (0..x.len()).map(|i| value(i, j)).collect()).collect();
        chart.map = Some(Map { axes: [x.clone(), y.clone()], values, label: label(&properties[0]) });
        let place = (x[best / y.len()], y[best % y.len()]);
        (place, format!("({:.4}, {:.4})", place.0, place.1))
    } else {
        for (k, name) in properties.iter().enumerate() {
            chart.add(
                Some(label(name)),
                Style::Line(k),
                vec![axes[0].iter().zip(&rows).map(|(&x, row)| (x, row[k])).collect()],
            );
        }
        ((axes[0][best], rows[best][0]), format!("{:.4}", axes[0][best]))
    };
    let is_beaten = rows.iter().any(|row| sign * row[0] == f64::INFINITY);
    let merit = if is_beaten { "best finite" } else { "best" };
    chart.add(Some(format!("{merit}: {:.4} at {at}", rows[best][0])), Style::Star, vec![vec![place]]);
    Ok(chart)
}
