//! Nelder and Mead's simplex search on the unit cube. It needs no derivatives, and restarts from a
//! fresh random simplex carry it along the kinks at which a single run would stall.

use super::job::Random;

type Vertex = (f64, Vec<f64>);

/// Climbs from `start` until `restarts` runs in a row gain nothing, or `score` returns `None`.
pub(super) fn maximise(
    score: &mut impl FnMut(&[f64]) -> Option<f64>,
    start: Vertex,
    random: &mut Random,
    restarts: usize,
) -> Option<()> {
    let (mut best, mut size, mut failures) = (start, 0.1, 0);
    while failures < restarts {
        let mut simplex = vec![best.clone()];
        for _ in 0..best.1.len() {
            simplex.push(vertex(score, best.1.iter().map(|x| x + size * (2.0 * random.unit() - 1.0)))?);
        }
        let found = climb(score, simplex)?;
        let moved = found.1.iter().zip(&best.1).map(|(x, y)| (x - y).abs()).fold(0.0, f64::max);
        let has_gained = found.0 > best.0 + 1e-13 * best.0.abs();
        (size, failures) = if has_gained { ((4.0 * moved).clamp(1e-9, 0.1), 0) } else { (size / 10.0, failures + 1) };
        best = found;
    }
    Some(())
}

fn vertex(score: &mut impl FnMut(&[f64]) -> Option<f64>, point: impl Iterator<Item = f64>) -> Option<Vertex> {
    let point: Vec<f64> = point.map(|x| x.clamp(0.0, 1.0)).collect();
    Some((score(&point)?, point))
}

fn climb(score: &mut impl FnMut(&[f64]) -> Option<f64>, mut simplex: Vec<Vertex>) -> Option<Vertex> {
    let n = simplex.len() - 1;
    for _ in 0..200 * n {
        simplex.sort_by(|x, y| y.0.total_cmp(&x.0));
        let (best, worst) = (simplex[0].clone(), simplex[n].clone());
        if simplex.iter().all(|(_, point)| point.iter().zip(&best.1).all(|(x, y)| (x - y).abs() < 1e-13)) {
            break;
        }
        let centroid: Vec<f64> =
            (0..n).map(|k| simplex[..n].iter().map(|(_, point)| point[k]).sum::<f64>() / n as f64).collect();
        let mut along = |t: f64| vertex(score, centroid.iter().zip(&worst.1).map(|(c, w)| c + t * (c - w)));
        let reflected = along(1.0)?;
        let further = match reflected.0 {
            value if value > best.0 => Some(along(2.0)?),
            value if value > simplex[n - 1].0 => None,
            value => Some(along(if value > worst.0 { 0.5 } else { -0.5 })?),
        };
        simplex[n] = further.filter(|further| further.0 > reflected.0).unwrap_or(reflected);
        if simplex[n].0 <= worst.0 {
            simplex[n] = worst;
            for other in &mut simplex[1..] {
                *other = vertex(score, other.1.clone().iter().zip(&best.1).map(|(x, y)| (x + y) / 2.0))?;
            }
        }
    }
    simplex.into_iter().reduce(|best, other| if other.0 > best.0 { other } else { best })
}
