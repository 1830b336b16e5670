//! Slow, plain versions of kutta's routines, written from the definitions, and random tableaux.

use kutta::{BigRational, Method};

use crate::support::q;

pub type Q = BigRational;

#[derive(Clone, Debug)]
pub struct Tableau {
    pub a: Vec<Vec<Q>>,
    pub b: Vec<Q>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Explicit,
    Diagonal,
    Full,
}

pub fn float(x: &Q) -> f64 {
    x.numer().to_string().parse::<f64>().unwrap() / x.denom().to_string().parse::<f64>().unwrap()
}

impl Tableau {
    /// A consistent method with entries in twelfths from `lowest` up.
    pub fn random(rng: &mut fastrand::Rng, shape: Shape, lowest: i64) -> Self {
        let s = rng.usize(2..=if shape == Shape::Explicit { 5 } else { 3 });
        let is_free = |i, j| j < i || shape == Shape::Full || (j == i && shape == Shape::Diagonal);
        let a = (0..s)
            .map(|i| (0..s).map(|j| q(if is_free(i, j) { rng.i64(lowest..10) } else { 0 }, 12)).collect())
            .collect();
        let weights: Vec<i64> = (0..s).map(|_| rng.i64(1..6)).collect();
        Self { a, b: weights.iter().map(|&w| q(w, weights.iter().sum())).collect() }
    }

    pub fn method(&self) -> Method {
        Method::runge_kutta(&self.a, &self.b).unwrap()
    }

    pub fn permuted(&self, rng: &mut fastrand::Rng) -> Self {
        let mut order: Vec<usize> = (0..self.b.len()).collect();
        rng.shuffle(&mut order);
        let pick = |row: &Vec<Q>| order.iter().map(|&j| row[j].clone()).collect();
        Self { a: order.iter().map(|&i| pick(&self.a[i])).collect(), b: pick(&self.b) }
    }

    /// Whether `(I + rK)⁻¹ [K, e]` exists and is non-negative.
    pub fn is_absolutely_monotonic(&self, r: &Q) -> bool {
        let (n, zero) = (self.b.len() + 1, q(0, 1));
        let k = |i: usize, j: usize| self.a.get(i).unwrap_or(&self.b).get(j).unwrap_or(&zero).clone();
        let row = |i| {
            (0..n)
                .map(|j| k(i, j) * r + q((i == j).into(), 1))
                .chain((0..n).map(|j| k(i, j)))
                .chain([q(1, 1)])
                .collect()
        };
        let mut rows: Vec<Vec<Q>> = (0..n).map(row).collect();
        for j in 0..n {
            let Some(pivot) = (j..n).find(|&i| rows[i][j] != zero) else { return false };
            rows.swap(j, pivot);
            let unit: Vec<Q> = rows[j].iter().map(|x| x / &rows[j][j]).collect();
            rows = rows.iter().map(|row| row.iter().zip(&unit).map(|(x, u)| x - u * &row[j]).collect()).collect();
            rows[j] = unit;
        }
        rows.iter().flatten().all(|x| *x >= zero)
    }

    /// `|R(re + i im)|` as `|det(I - zA + z e bᵀ)| / |det(I - zA)|`, in floats.
    pub fn amplification(&self, re: f64, im: f64) -> f64 {
        let (s, z) = (self.b.len(), nalgebra::Complex::new(re, im));
        let determinant = |weight: f64| {
            let entry =
                |i: usize, j: usize| z * (weight * float(&self.b[j]) - float(&self.a[i][j])) + f64::from(i == j);
            nalgebra::DMatrix::from_fn(s, s, entry).determinant().norm()
        };
        determinant(1.0) / determinant(0.0)
    }

    /// The sum over the trees of `order` vertices of `((Φ - 1/γ)/σ)²`.
    pub fn squared_error(&self, order: usize) -> Q {
        let tau = |tree: &Tree| (dot(&self.b, &self.slopes(tree)) - q(1, tree.density())) / q(tree.symmetry(), 1);
        Tree::all(order).iter().map(|tree| tau(tree) * tau(tree)).sum()
    }

    fn slopes(&self, tree: &Tree) -> Vec<Q> {
        let below: Vec<Vec<Q>> = tree.0.iter().map(|child| self.slopes(child)).collect();
        self.a.iter().map(|row| below.iter().map(|slopes| dot(row, slopes)).product()).collect()
    }
}

fn dot(x: &[Q], y: &[Q]) -> Q {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// A tree as the sorted list of its subtrees.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Tree(Vec<Tree>);

impl Tree {
    fn all(order: usize) -> Vec<Self> {
        let mut trees = vec![Self(Vec::new())];
        for _ in 1..order {
            trees = trees.iter().flat_map(Self::with_one_more_leaf).collect();
            trees.sort();
            trees.dedup();
        }
        trees
    }

    fn with_one_more_leaf(&self) -> Vec<Self> {
        let mut grown = vec![[&self.0[..], &[Self(Vec::new())]].concat()];
        for (i, child) in self.0.iter().enumerate() {
            grown.extend(
                child.with_one_more_leaf().into_iter().map(|child| [&self.0[..i], &[child], &self.0[i + 1..]].concat()),
            );
        }
        grown.iter_mut().for_each(|children| children.sort());
        grown.into_iter().map(Self).collect()
    }

    fn order(&self) -> i64 {
        1 + self.0.iter().map(Self::order).sum::<i64>()
    }

    fn density(&self) -> i64 {
        self.order() * self.0.iter().map(Self::density).product::<i64>()
    }

    fn symmetry(&self) -> i64 {
        let factor = |equal: &[Self]| (1..=equal.len() as i64).map(|k| k * equal[0].symmetry()).product::<i64>();
        self.0.chunk_by(|x, y| x == y).map(factor).product()
    }
}
