//! Dropping stages that do not affect the result \[DJ79\], and merging stages that are
//! always equal (Hundsdorfer and Spijker). `K` holds `A` above `bᵀ`.

use crate::number::{Matrix, Real, Ring};

/// Stages that become one.
type Class = Vec<usize>;

/// Drops and merges the stages of `like` in the way that makes `k` irreducible.
pub(super) fn reduced<T: Ring>(k: &Matrix<Real>, like: &Matrix<T>) -> Matrix<T> {
    let classes = equal_stages(k, used_stages(k));
    if classes.len() == k.width() {
        return like.clone();
    }
    // Merged weights can cancel, which leaves more stages unused.
    reduced(&merged(k, &classes), &merged(like, &classes))
}

/// The stages on which the result depends, in ascending order.
fn used_stages(k: &Matrix<Real>) -> Vec<usize> {
    let stages = k.width();
    let mut is_used = vec![false; stages];
    let mut rows = vec![stages];
    while let Some(i) = rows.pop() {
        for j in 0..stages {
            if !is_used[j] && !k[(i, j)].is_zero() {
                is_used[j] = true;
                rows.push(j);
            }
        }
    }
    (0..stages).filter(|&j| is_used[j]).collect()
}

/// The coarsest partition of `stages` in which the stages of a class give each class the same total
/// weight. The classes are in the order of their first stages.
fn equal_stages(k: &Matrix<Real>, stages: Vec<usize>) -> Vec<Class> {
    let mut classes = if stages.is_empty() { Vec::new() } else { vec![stages] };
    loop {
        let mut refined: Vec<Class> = classes.iter().flat_map(|class| split(k, class, &classes)).collect();
        refined.sort();
        if refined.len() == classes.len() {
            return refined;
        }
        classes = refined;
    }
}

/// The parts of `class` whose stages give the same total weights to `classes`.
fn split(k: &Matrix<Real>, class: &Class, classes: &[Class]) -> Vec<Class> {
    let mut parts: Vec<(Vec<Real>, Class)> = Vec::new();
    for &stage in class {
        let weights = totals(k.row(stage), classes);
        match parts.iter_mut().find(|(known, _)| *known == weights) {
            Some((_, part)) => part.push(stage),
            None => parts.push((weights, vec![stage])),
        }
    }
    parts.into_iter().map(|(_, part)| part).collect()
}

/// The method with one stage for each class.
fn merged<T: Ring>(k: &Matrix<T>, classes: &[Class]) -> Matrix<T> {
    let rows = classes.iter().map(|class| class[0]).chain([k.width()]);
    Matrix::from_rows(rows.map(|i| totals(k.row(i), classes)).collect())
}

fn totals<T: Ring>(row: &[T], classes: &[Class]) -> Vec<T> {
    classes.iter().map(|class| T::sum(class.iter().map(|&j| &row[j]))).collect()
}
