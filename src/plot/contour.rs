//! The curves on which a function of the plane changes sign, by marching squares.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::chart::Point;
use crate::number::budget;

/// What a sample counts as in the budget. One of a long multistep method takes milliseconds.
const SAMPLE_WORK: u64 = 1024;

/// The side of a grid square: its first corner, and whether it runs upward from there.
type Edge = (usize, usize, bool);

/// Samples of a function that is at most zero inside a set.
pub(super) struct Samples {
    window: [Point; 2],
    values: Vec<Vec<f64>>,
}

impl Samples {
    pub(super) fn of(f: &(dyn Fn(Point) -> f64 + Sync), window: [Point; 2], cells: [usize; 2]) -> Self {
        let at =
            |k: usize, axis: usize| window[axis].0 + (window[axis].1 - window[axis].0) * k as f64 / cells[axis] as f64;
        let tame = |value: f64| if value.is_nan() { 1.0 } else { value.clamp(-1.0, 1.0) };
        let sample = |i: usize, j: usize| {
            budget::spend(SAMPLE_WORK);
            tame(f((at(i, 0), at(j, 1))))
        };
        Self {
            window,
            values: (0..=cells[1])
                .into_par_iter()
                .map(budget::shared(|j| (0..=cells[0]).map(|i| sample(i, j)).collect()))
                .collect(),
        }
    }

    fn is_inside(&self, i: usize, j: usize) -> bool {
        self.values[j][i] <= 0.0
    }

    fn point(&self, i: f64, j: f64) -> Point {
        let [x, y] = self.window;
        (
            x.0 + (x.1 - x.0) * i / (self.values[0].len() - 1) as f64,
            y.0 + (y.1 - y.0) * j / (self.values.len() - 1) as f64,
        )
    }

    fn crossing(&self, (i, j, upward): Edge) -> Option<Point> {
        let (here, next) = (self.values[j][i], self.values[j + usize::from(upward)][i + usize::from(!upward)]);
        let t = ((here <= 0.0) != (next <= 0.0)).then(|| here / (here - next))?;
        Some(if upward { self.point(i as f64, j as f64 + t) } else { self.point(i as f64 + t, j as f64) })
    }

    /// Whether the edge of the window lies all inside or all outside.
    pub(super) fn is_framed(&self) -> bool {
        let (width, height) = (self.values[0].len() - 1, self.values.len() - 1);
        let frame =
            (0..=width).flat_map(|i| [(i, 0), (i, height)]).chain((0..=height).flat_map(|j| [(0, j), (width, j)]));
        frame.into_iter().all(|(i, j)| self.is_inside(i, j) == self.is_inside(0, 0))
    }

    /// The inside as horizontal strokes.
    pub(super) fn strokes(&self) -> Vec<Vec<Point>> {
        let width = self.values[0].len() - 1;
        let row = |j: usize| {
            let end = |i: usize| self.is_inside(i, j).then(|| self.point(i as f64, j as f64));
            let ends: Vec<Point> = end(0)
                .into_iter()
                .chain((0..width).filter_map(|i| self.crossing((i, j, false))))
                .chain(end(width))
                .collect();
            ends.chunks_exact(2).map(<[Point]>::to_vec).collect::<Vec<_>>()
        };
        (0..self.values.len()).flat_map(row).collect()
    }

    /// The boundary as unbroken curves, so that dashes run on along them.
    pub(super) fn curves(&self) -> Vec<Vec<Point>> {
        let mut links: BTreeMap<Edge, Vec<Edge>> = BTreeMap::new();
        for (i, j) in (0..self.values.len() - 1).flat_map(|j| (0..self.values[0].len() - 1).map(move |i| (i, j))) {
            let sides = [(i, j, false), (i + 1, j, true), (i, j + 1, false), (i, j, true)];
            for pair in
                sides.into_iter().filter(|&edge| self.crossing(edge).is_some()).collect::<Vec<_>>().chunks_exact(2)
            {
                links.entry(pair[0]).or_default().push(pair[1]);
                links.entry(pair[1]).or_default().push(pair[0]);
            }
        }
        let mut curves = Vec::new();
        // Open curves are followed from one of their ends.
        while let Some((&start, _)) = links.iter().find(|(_, next)| next.len() == 1).or(links.iter().next()) {
            let mut path = vec![start];
            while let Some(next) = links.remove(&path[path.len() - 1]) {
                path.extend(
                    next.iter()
                        .find(|edge| links.contains_key(edge))
                        .or(next.iter().find(|&&edge| edge == start && path.len() > 2)),
                );
            }
            curves.push(path.into_iter().filter_map(|edge| self.crossing(edge)).collect());
        }
        curves
    }
}
