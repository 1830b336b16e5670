//! The verifier of certificates. It shares only arithmetic with the analysis, and follows the
//! definitions as they stand in the textbooks. `docs/coefficients.md` describes the format.

use serde_json::Value as Json;

use crate::format::expression::parse_whole;
use crate::number::rational::power_of_ten;
use crate::number::{Field, Matrix, Real, Ring, Signed, decimal, dot, hadamard};

/// Beyond this order there are too many trees, and beyond this size too many entries.
pub(super) const HIGHEST_ORDER: usize = 14;
pub(super) const LARGEST_SIZE: usize = 200;

/// The reason why a certificate proves nothing.
type Checked<T = ()> = Result<T, String>;

fn require(holds: bool, otherwise: &str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

fn number(json: &Json) -> Checked<Real> {
    let text = json.as_str().ok_or("a number is missing")?;
    parse_whole(text).and_then(|expression| expression.constant()).map_err(|error| error.message().into())
}

fn count(json: &Json, most: usize) -> Checked<usize> {
    json.as_u64().map(|n| n as usize).filter(|&n| n <= most).ok_or("a count is missing or too large".into())
}

fn list<T>(json: &Json, length: usize, item: impl Fn(&Json) -> Checked<T>) -> Checked<Vec<T>> {
    json.as_array()
        .filter(|items| items.len() == length)
        .ok_or("a list has the wrong length")?
        .iter()
        .map(item)
        .collect()
}

fn matrix(json: &Json, height: usize, width: usize) -> Checked<Matrix<Real>> {
    list(json, height, |row| list(row, width, number)).map(Matrix::from_rows)
}

/// What the certificate proves, as a sentence.
pub(super) fn check(certificate: &Json) -> Checked<String> {
    let (method, ssp) = (&certificate["method"], &certificate["ssp_coefficient"]);
    let digits = Some(&certificate["digits"])
        .filter(|digits| !digits.is_null())
        .map(|digits| count(digits, 10_000))
        .transpose()?;
    // A rounded table's residuals may reach 10^(-D/2), and its Shu–Osher form may miss it by 10^(3 - D).
    let [residual, slack] = digits.map_or([Real::zero(), Real::zero()], |d| {
        [-(d as i64) / 2, 3 - d as i64].map(|power| power_of_ten(power).into())
    });
    require(digits.is_none_or(|digits| digits >= 6), "fewer than 6 digits prove nothing")?;
    let size = method["b"].as_array().map_or(0, Vec::len);
    require((1..=LARGEST_SIZE).contains(&size), "the method has no weights, or too many")?;
    let b = list(&method["b"], size, number)?;
    let lower = Some(&ssp["lower"]).filter(|lower| *lower != "inf").map(number).transpose()?;
    let upper = lower.as_ref().map(|_| number(&ssp["upper"])).transpose()?;
    require(lower < upper && lower >= Some(Real::zero()) || lower.is_none(), "the bounds are not in order")?;
    let order = match certificate["kind"].as_str() {
        Some("multistep") => {
            let a = list(&method["a"], size - 1, number)?;
            multistep_bounds(&a, &b, [lower.clone(), upper.clone()], &slack)?;
            multistep_order(&a, &b, &residual)
        }
        Some("runge-kutta") => {
            let k = matrix(&method["A"], size, size)?.above(&b);
            let order = match digits {
                None => order(&k, |x| Some(x.is_zero()))?,
                Some(d) => order(&k.map(|x| x.enclosure(4 * d as u64 + 64)), |x| {
                    (x.power(2) - residual.enclosure(64).power(2)).sign().map(|sign| sign.is_lt())
                })?,
            };
            let k = reduced(k);
            lower_bound(&k, lower.as_ref(), ssp, &slack)?;
            upper.iter().try_for_each(|upper| upper_bound(&k, upper, &ssp["violation"]))?;
            order
        }
        _ => return Err("the kind is neither runge-kutta nor multistep".into()),
    };
    require(certificate["order"] == order, &format!("the order is {order}"))?;
    let within = digits.map_or_else(String::new, |digits| {
        format!(", within the rounding of {digits} digits and {} in each entry", slack.decimal(1))
    });
    Ok(match lower.zip(upper) {
        Some((lower, upper)) => format!(
            "order {order}, and an SSP coefficient C with {} <= C < {}{within}",
            decimal::below(&lower.bounds(128).0, 15),
            decimal::above(&upper.bounds(128).1, 15)
        ),
        None => format!("order {order}, and an infinite SSP coefficient{within}"),
    })
}

/// The largest `p` with `γ(t) Φ(t) = 1` for all trees of up to `p` vertices. `k` holds `A` above `bᵀ`.
fn order<T: Ring>(k: &Matrix<T>, holds: impl Fn(&T) -> Option<bool>) -> Checked<usize> {
    /// A tree: the product over its root's children, that times `k`, its density, and its last child.
    struct Tree<T>(Vec<T>, Vec<T>, i64, (usize, usize));
    let mut levels: Vec<Vec<Tree<T>>> = vec![Vec::new()];
    for n in 1..=HIGHEST_ORDER + 1 {
        // Each tree is a smaller one with one more child, which is no earlier than its other children.
        let children =
            (1..n).flat_map(|size| levels[size].iter().enumerate().map(move |(i, child)| ((size, i), child)));
        let grown = children.flat_map(|(last, child)| {
            let trunks = levels[n - last.0].iter().filter(move |trunk| trunk.3 <= last);
            trunks.map(move |trunk| {
                (hadamard(&trunk.0, &child.1), trunk.2 / (n - last.0) as i64 * child.2 * n as i64, last)
            })
        });
        let mut level = Vec::new();
        for (slopes, density, last) in (n == 1).then(|| (vec![T::one(); k.width()], 1, (0, 0))).into_iter().chain(grown)
        {
            if !holds(&dot(k.row(k.width()), &slopes).times(&T::int(density)).minus(&T::one()))
                .ok_or("a residual lies on the threshold")?
            {
                return Ok(n - 1);
            }
            level.push(Tree(slopes.clone(), k.applied(&slopes), density, last));
        }
        levels.push(level);
    }
    Err(format!("the order is above {HIGHEST_ORDER}"))
}

/// Drops unused stages and merges equal ones until there are none.
fn reduced(k: Matrix<Real>) -> Matrix<Real> {
    let s = k.width();
    let mut used = vec![s];
    while let Some(j) = (0..s).find(|j| !used.contains(j) && used.iter().any(|&i| !k[(i, *j)].is_zero())) {
        used.push(j);
    }
    // Each used stage is labelled by the first stage that it cannot be told from.
    used.sort_unstable();
    let (stages, mut labels) = (&used[..used.len() - 1], vec![used[0]; s]);
    let totals = |i: usize, labels: &[usize]| -> Vec<Real> {
        let total = |label: usize| Real::sum(stages.iter().filter(|&&j| labels[j] == label).map(|&j| &k[(i, j)]));
        stages.iter().filter(|&&j| labels[j] == j).map(|&label| total(label)).collect()
    };
    loop {
        let signatures: Vec<_> = (0..s).map(|i| (labels[i], totals(i, &labels))).collect();
        let refined: Vec<usize> =
            (0..s).map(|i| stages.iter().copied().find(|&j| signatures[j] == signatures[i]).unwrap_or(s)).collect();
        if stages.iter().all(|&j| refined[j] == labels[j]) {
            break;
        }
        labels = refined;
    }
    let rows: Vec<Vec<Real>> =
        used.iter().filter(|&&i| i == s || labels[i] == i).map(|&i| totals(i, &labels)).collect();
    if rows.len() == s + 1 { k } else { reduced(Matrix::from_rows(rows)) }
}

/// A Shu–Osher form of the method with `α ≥ rβ ≥ 0` off the diagonal, and rows of `α` that sum to at most 1.
fn lower_bound(k: &Matrix<Real>, r: Option<&Real>, evidence: &Json, slack: &Real) -> Checked {
    if r.is_some_and(Real::is_zero) {
        return Ok(());
    }
    let (n, s) = (k.height(), k.width());
    let (alpha, beta) = (matrix(&evidence["alpha"], n, s)?, matrix(&evidence["beta"], n, s)?);
    require(!alpha.entries().chain(beta.entries()).any(Real::is_negative), "the Shu–Osher form has a negative entry")?;
    require(alpha.row_sums().iter().all(|sum| *sum <= Real::one()), "a row of alpha sums to more than 1")?;
    let allows =
        |((i, j), beta): ((usize, usize), &Real)| i == j || r.map_or(beta.is_zero(), |r| alpha[(i, j)] >= r * beta);
    require(beta.indexed().all(allows), "an entry of alpha is below r times that of beta")?;
    let rebuilt =
        alpha.resized(n, n).pencil(&Real::int(-1)).solve(&beta).ok_or("the form does not determine its stages")?;
    require(
        rebuilt.entries().zip(k.entries()).all(|(x, y)| (x - y).abs() <= *slack),
        "the Shu–Osher form is that of another method",
    )
}

/// An entry of `(I + rK)⁻¹ [K, e]` that is negative at `r`.
fn upper_bound(k: &Matrix<Real>, r: &Real, violation: &Json) -> Checked {
    let (n, k) = (k.height(), k.resized(k.height(), k.height()));
    let (row, column) = (count(&violation["row"], n)?, count(&violation["column"], n + 1)?);
    require(row > 0 && column > 0, "rows and columns count from 1")?;
    let right = if column > n { vec![Real::one(); n] } else { k.column(column - 1) };
    let solution = k.pencil(r).solve(&Matrix::from_column(&right)).ok_or("I + rK is singular at the upper bound")?;
    require(solution[(row - 1, 0)].is_negative(), "the condition named is not violated at the upper bound")
}

/// The largest `p` such that the method is exact on `t^q` for `q ≤ p`, relative to the size of the terms.
fn multistep_order(a: &[Real], b: &[Real], tolerance: &Real) -> usize {
    let time = |j: usize| Real::ratio(a.len() as i64 - 2 * j as i64, 2);
    let holds = |&q: &usize| {
        let values = a.iter().zip(1..).map(|(a, j)| a * time(j).power(q));
        let slopes = b.iter().zip(0..).map(|(b, j)| b * Real::count(q) * time(j).power(q.max(1) - 1));
        let terms: Vec<Real> = values.chain(slopes).chain([-time(0).power(q)]).collect();
        Real::sum(&terms).abs() * Real::int(2)
            <= tolerance * terms.iter().fold(Real::zero(), |size, term| size + term.abs())
    };
    (0..=2 * a.len()).take_while(holds).count().max(1) - 1
}

/// `bⱼ ≥ 0` and `aⱼ ≥ r bⱼ` hold at the lower bound, and not at the upper one.
fn multistep_bounds(a: &[Real], b: &[Real], [lower, upper]: [Option<Real>; 2], slack: &Real) -> Checked {
    let holds = |r: Option<&Real>, slack: &Real| {
        let allows = |(a, b): (&Real, &Real)| r.map_or(b.is_zero() && !a.is_negative(), |r| a + slack >= r * b);
        b.iter().all(|b| !(b + slack).is_negative()) && a.iter().zip(&b[1..]).all(allows)
    };
    require(
        lower == Some(Real::zero()) || holds(lower.as_ref(), slack),
        "a coefficient is negative at the lower bound",
    )?;
    require(upper.is_none() || !holds(upper.as_ref(), &Real::zero()), "no coefficient is negative at the upper bound")
}
