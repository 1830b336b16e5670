//! Random exact methods of each kind and form, degenerate ones among them.

use fastrand::Rng;
use kutta::BigRational;

use crate::decimals::Template;
use crate::support::q;

type Rows = Vec<Vec<BigRational>>;

/// Small numerators and denominators make ties, zeros and cancellations frequent. A few entries are tiny.
fn entry(rng: &mut Rng, is_positive: bool) -> BigRational {
    let denominator = *rng.choice(&[1, 2, 3, 3, 6, 7, 9, 11]).unwrap();
    let scale = if rng.u8(0..24) == 0 { 10i64.pow(rng.u32(2..=4)) } else { 1 };
    q(rng.i64(if is_positive { 1 } else { -denominator }..=denominator), denominator * scale)
}

fn entries(rng: &mut Rng, count: usize, is_positive: bool) -> Vec<BigRational> {
    (0..count).map(|_| entry(rng, is_positive)).collect()
}

/// Entries that sum to 1.
fn weights(rng: &mut Rng, count: usize, is_positive: bool) -> Vec<BigRational> {
    let mut weights = entries(rng, count, is_positive);
    let sum: BigRational = weights.iter().sum();
    if is_positive {
        return weights.iter().map(|x| x / &sum).collect();
    }
    weights[0] += q(1, 1) - sum;
    weights
}

/// Row `i` has `length(i)` entries.
fn rows(rng: &mut Rng, count: usize, is_positive: bool, length: impl Fn(usize) -> usize) -> Rows {
    (0..count).map(|i| entries(rng, length(i), is_positive)).collect()
}

fn vector(entries: &[BigRational]) -> String {
    format!("[{}]", entries.iter().map(|x| format!("\"{{{x}}}\"")).collect::<Vec<_>>().join(", "))
}

fn matrix(rows: &Rows) -> String {
    format!("[{}]", rows.iter().map(|row| vector(row)).collect::<Vec<_>>().join(", "))
}

/// Explicit, diagonally implicit or full; often with one diagonal value, a repeated stage or a stiffly accurate result.
fn butcher(rng: &mut Rng, s: usize, shape: usize) -> String {
    let is_positive = rng.bool();
    let mut a = rows(rng, s, is_positive, |i| [i, i + 1, s][shape]);
    let mut b = weights(rng, s, is_positive);
    match rng.u8(0..6) {
        0 if shape == 1 => (1..s).for_each(|i| a[i][i] = a[0][0].clone()),
        1 if shape > 0 => a[s - 1] = b.clone(),
        2 if s > 1 => a[s - 1] = a[s - 2].clone(),
        3 if s > 1 => {
            b = weights(rng, s - 1, is_positive);
            b.push(q(0, 1));
        }
        _ => {}
    }
    format!("A = {}\nb = {}\n", matrix(&a), vector(&b))
}

fn shu_osher(rng: &mut Rng, s: usize) -> String {
    let is_positive = rng.u8(0..4) > 0;
    let alpha: Rows = (0..=s).map(|i| if i == 0 { Vec::new() } else { weights(rng, i, is_positive) }).collect();
    // With one ratio throughout, all weights bind together.
    let ratio = entry(rng, true);
    let beta = match rng.bool() {
        true => alpha.iter().map(|row| row.iter().map(|x| x * &ratio * q(rng.i64(0..4).min(1), 1)).collect()).collect(),
        false => rows(rng, s + 1, is_positive, |i| i),
    };
    format!("alpha = {}\nbeta = {}\n", matrix(&alpha), matrix(&beta))
}

fn low_storage(rng: &mut Rng, s: usize) -> String {
    let a = [vec![q(0, 1)], entries(rng, s - 1, false)].concat();
    format!("[low_storage]\nform = '2N'\nA = {}\nB = {}\n", vector(&a), vector(&entries(rng, s, true)))
}

fn product(p: &[BigRational], factor: &[BigRational]) -> Vec<BigRational> {
    let term = |k: usize| (0..=k).filter_map(|i| Some(p.get(i)? * factor.get(k - i)?)).sum();
    (0..p.len() + factor.len() - 1).map(term).collect()
}

/// ρ has the root 1 and others in or on the circle; σ may share one, and the method is often consistent.
fn multistep(rng: &mut Rng, k: usize) -> String {
    let mut rho = vec![q(-1, 1), q(1, 1)];
    for _ in 1..k {
        rho = product(&rho, &[entry(rng, false), q(1, 1)]);
    }
    let is_positive = rng.bool();
    let slope: BigRational = rho.iter().zip(0..).map(|(x, power)| x * q(power, 1)).sum();
    let length = if rng.bool() { k } else { k + 1 };
    let mut sigma: Vec<BigRational> = weights(rng, length, is_positive).iter().map(|x| x * &slope).collect();
    sigma.resize(k + 1, q(0, 1));
    if rng.u8(0..4) == 0 {
        let common = [entry(rng, false), q(1, 1)];
        (rho, sigma) = (product(&rho, &common), product(&sigma, &common));
    }
    format!("alpha = {}\nbeta = {}\n", vector(&rho), vector(&sigma))
}

fn monotone_multistep(rng: &mut Rng, k: usize) -> String {
    let mut b = entries(rng, k + 1, true);
    b[rng.usize(0..=k)] = q(0, 1);
    format!("a = {}\nb = {}\n", vector(&weights(rng, k, true)), vector(&b))
}

fn rosenbrock(rng: &mut Rng, s: usize) -> String {
    let (alpha, mut gamma, diagonal) = (rows(rng, s, false, |i| i), rows(rng, s, false, |i| i), entry(rng, true));
    let b = vector(&weights(rng, s, false));
    if rng.bool() {
        return format!("a = {}\nC = {}\ngamma = \"{{{diagonal}}}\"\nm = {b}\n", matrix(&alpha), matrix(&gamma));
    }
    gamma.iter_mut().for_each(|row| row.push(diagonal.clone()));
    format!("alpha = {}\ngamma = {}\nb = {b}\n", matrix(&alpha), matrix(&gamma))
}

fn linearly_implicit(rng: &mut Rng) -> String {
    let (gamma, b) = (entry(rng, true), weights(rng, 2, false));
    let mut function = |constant: &BigRational| {
        format!("\"({{{constant}}} + {{{}}}*z)/(1 - {{{gamma}}}*z)^{}\"", entry(rng, false), rng.u8(1..=2))
    };
    format!("A = [[], [{}]]\nb = [{}, {}]\n", function(&q(2, 3)), function(&b[0]), function(&b[1]))
}

pub fn one_of_each(rng: &mut Rng) -> Vec<(&'static str, Template)> {
    let s = rng.usize(1..=4);
    let tables = [
        ("runge-kutta", butcher(rng, s + 1, 0)),
        ("runge-kutta", butcher(rng, s.min(3), 1)),
        ("runge-kutta", butcher(rng, s.min(3), 2)),
        ("runge-kutta", shu_osher(rng, s)),
        ("runge-kutta", low_storage(rng, s)),
        ("multistep", multistep(rng, s)),
        ("multistep", monotone_multistep(rng, s)),
        ("rosenbrock", rosenbrock(rng, s.min(3))),
        ("linearly-implicit", linearly_implicit(rng)),
        ("additive", format!("[explicit]\n{}[implicit]\n{}", butcher(rng, s.min(3), 0), butcher(rng, s.min(3), 1))),
    ];
    tables.into_iter().map(|(kind, arrays)| (kind, Template(format!("kind = '{kind}'\n{arrays}")))).collect()
}
