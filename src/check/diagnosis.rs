//! Why a table misses its claims: the single entries whose change alone would restore them.
//!
//! Floats try every entry against the conditions near the first that fails. The few that fit are
//! solved for in high precision, and count only if the exact analysis then bears the claims out.

use rayon::prelude::*;

use super::conditions::{Goals, Place, places, with_entry};
use crate::analysis::{Analysis, Status};
use crate::format::toml_writer::entry_text;
use crate::method::{Layout, Method, Precision, Scheme, Table};
use crate::number::rational::{from_f64, power_of_ten, simplest_between};
use crate::number::{Ball, Field, Magnitude, Number, Rational, Real, Ring, Signed, decimal, dot};

/// Conditions of so many orders beyond the first that fails tell the entries apart, up to a cost.
const FURTHER_ORDERS: usize = 3;
const HIGHEST_ORDER: usize = 9;
/// Entries times stages squared: beyond this, about 60 stages, no search is made.
const MOST_WORK: usize = 8_000_000;
const CANDIDATES: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Suspect {
    pub(crate) entry: String,
    pub(crate) written: String,
    pub(crate) suggested: String,
    /// `sign`, `exponent` or `digit`, where the change is one of those.
    pub(crate) slip: Option<&'static str>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnosis {
    /// The likeliest first.
    pub(crate) suspects: Vec<Suspect>,
    pub(crate) remarks: Vec<String>,
}

/// `meets_all` says whether a variant of the method bears out every claim, not only the `goals`.
pub(super) fn diagnose(method: &Method, goals: Goals, meets_all: &(dyn Fn(&Method) -> bool + Sync)) -> Diagnosis {
    let mut remarks: Vec<String> = rearrangements(method)
        .into_iter()
        .find(|(_, variant)| meets_all(variant))
        .map_or_else(Vec::new, |(remark, _)| vec![remark.into()]);
    if meets(method, goals) {
        remarks.extend(remarks.is_empty().then(|| "the order conditions hold, so they point to no entry".into()));
        return Diagnosis { suspects: Vec::new(), remarks };
    }
    let Some(mut found) = Search::new(method, goals).map(|search| search.suspects()) else {
        remarks.push("the table is too large, or of the wrong kind, to search for a faulty entry".into());
        return Diagnosis { suspects: Vec::new(), remarks };
    };
    found.sort_by_cached_key(|(suspect, variant)| {
        (
            !meets_all(variant),
            suspect.slip.is_none(),
            suspect.written == "0",
            suspect.suggested.len() > suspect.written.len() + 4,
        )
    });
    let analysis = Analysis::new(method);
    let digits =
        analysis.approximate_digits().or_else(|| analysis.part(crate::analysis::Part::Embedded)?.approximate_digits());
    if found.is_empty() && remarks.is_empty() {
        remarks.push(match digits.filter(|&digits| method.with_digits(digits).is_ok_and(|coarser| meets(&coarser, goals))) {
            Some(digits) => format!("no single entry explains it: the table has too few good digits, about {digits}; `kutta repair` can restore them"),
            None => "no single entry explains it".into(),
        });
    }
    Diagnosis { suspects: found.into_iter().map(|(suspect, _)| suspect).collect(), remarks }
}

fn meets(method: &Method, goals: Goals) -> bool {
    let analysis = Analysis::new(method);
    let reaches = |name: &str, order: usize| {
        order == 0
            || analysis
                .property(name)
                .is_ok_and(|found| found.status != Status::Approximate && found.to_f64() >= Some(order as f64))
    };
    reaches("order", goals.order)
        && reaches("embedded_order", goals.embedded_order)
        && (!goals.row_sums || analysis.property("row_sums").is_ok_and(|sums| sums.as_bool() != Some(false)))
}

/// The method as it would be without each of the common mix-ups.
fn rearrangements(method: &Method) -> Vec<(&'static str, Method)> {
    let table = &method.table;
    let position = |key: &str| table.arrays.iter().position(|array| array.key == key);
    let mut variants: Vec<(&str, Table)> = Vec::new();
    if let (Some(main), Some(embedded)) = (position("b").or(position("m")), position("b_hat").or(position("m_hat"))) {
        let (b, b_hat) = (&table.arrays[main].entries, &table.arrays[embedded].entries);
        let with = |first: &crate::number::Matrix<Number>, second| {
            let mut changed = table.clone();
            (changed.arrays[main].entries, changed.arrays[embedded].entries) = (first.clone(), second);
            changed
        };
        variants.push(("b and b_hat are swapped", with(b_hat, b.clone())));
        let weights = b.plus(&b_hat.scaled(&Number::int(-1)));
        // Where b is 0 a difference and a weight differ only in sign, and papers print either.
        let mut mixed = weights.clone();
        b.indexed().filter(|(_, x)| x.is_zero()).for_each(|(entry, _)| mixed[entry] = b_hat[entry].clone());
        variants.extend([
            ("b_hat holds the differences b - b_hat, not weights; call them b_error", with(b, weights)),
            ("b_hat holds the differences b_hat - b, not weights", with(b, b.plus(b_hat))),
            ("b_hat holds the differences b - b_hat, and true weights only where b is 0", with(b, mixed)),
        ]);
    }
    let mut transposed = table.clone();
    let squares = transposed
        .arrays
        .iter_mut()
        .filter(|array| !array.is_vector && array.entries.height() == array.entries.width());
    if squares.map(|array| array.entries = array.entries.transposed()).count() > 0
        && table.layout != Layout::LinearlyImplicit
    {
        variants.push(("the matrix is transposed", transposed));
    }
    variants
        .into_iter()
        .filter_map(|(remark, table)| Some((remark, method.with_table(table, method.precision).ok()?)))
        .collect()
}

struct Search<'a> {
    method: &'a Method,
    goals: Goals,
    /// The goals that the floats look at.
    near: Goals,
    floats: Table<f64>,
    precise: Table<Ball>,
    digits: u32,
    /// The residuals of `near`, with their orders, in units of the largest.
    residuals: Vec<(usize, f64)>,
    unit: Rational,
    /// The length of what rounding can explain, in the same units.
    noise: f64,
}

fn length(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|x| x * x).sum::<f64>().sqrt()
}

impl<'a> Search<'a> {
    fn new(method: &'a Method, goals: Goals) -> Option<Self> {
        let work = method.table.entries().count() * method.scheme.size().pow(2);
        (work <= MOST_WORK && method.table.layout != Layout::LinearlyImplicit).then_some(())?;
        let digits = method.digits().unwrap_or(60);
        let bits = 4 * u64::from(digits) + 128;
        let enclosed = Scheme::of(&method.table.map(|x| x.enclosure(bits))).ok()?;
        let highest = if matches!(method.scheme, Scheme::Multistep(_)) {
            goals.order
        } else if matches!(method.scheme, Scheme::Additive(_)) {
            5
        } else {
            HIGHEST_ORDER
        };
        let fails = |&order: &usize| {
            goals
                .up_to(order)
                .residuals(&enclosed)
                .is_some_and(|all| all.iter().any(|(_, residual)| residual.least_size().is_some()))
        };
        let near = goals
            .up_to(((1..=highest).find(fails)? + FURTHER_ORDERS).max(if work < 100_000 { 6 } else { 0 }).min(highest));
        let residuals = near.residuals(&enclosed)?;
        let unit = residuals.iter().map(|(_, residual)| residual.centre(64).size()).max()?.to_rational();
        let scaled = |x: Rational| crate::number::rational::to_f64(&(x / &unit));
        Some(Self {
            noise: length(residuals.iter().map(|(_, residual)| scaled(residual.radius().to_rational()))),
            residuals: residuals.iter().map(|(order, residual)| (*order, scaled(residual.midpoint()))).collect(),
            floats: method.table.map(Number::to_f64),
            precise: method.table.map(|x| x.value.enclosure(bits)),
            method,
            goals,
            near,
            digits,
            unit,
        })
    }

    fn suspects(&self) -> Vec<(Suspect, Method)> {
        let table = &self.method.table;
        // A zero above the diagonal of a triangular matrix was never typed.
        let is_shape = |(array, (i, j)): Place| {
            let array = &table.arrays[array];
            let is_zero_from = |reach: usize| {
                j >= i + reach && array.entries.indexed().all(|((i, j), x)| j < i + reach || x.is_zero())
            };
            !array.is_vector && (is_zero_from(0) || is_zero_from(1))
        };
        let entries: Vec<Place> =
            places(table).filter(|(place, x)| !(x.is_zero() && is_shape(*place))).map(|(place, _)| place).collect();
        let mut fits: Vec<_> = entries.into_par_iter().filter_map(|place| Some((self.fit(place)?, place))).collect();
        fits.sort_by(|x, y| x.0.0.total_cmp(&y.0.0));
        fits.truncate(CANDIDATES);
        fits.into_par_iter().filter_map(|((_, value), place)| self.confirm(place, value)).collect()
    }

    fn slope(&self, place: Place, x: f64) -> Option<Vec<f64>> {
        let h = 1e-5 * x.abs().max(1.0);
        let [ahead, behind] = [x + h, x - h].map(|x| self.near.of_table(&with_entry(&self.floats, place, x)));
        Some(ahead?.iter().zip(behind?).map(|(ahead, behind)| (ahead - behind) / (2.0 * h)).collect())
    }

    /// The share of the residuals that the best value of one entry leaves, and that value, if little is left.
    fn fit(&self, place: Place) -> Option<(f64, f64)> {
        let (mut x, unit) = (self.floats.arrays[place.0].entries[place.1], crate::number::rational::to_f64(&self.unit));
        let (slope, start): (_, Vec<f64>) =
            (self.slope(place, x)?, self.residuals.iter().map(|(_, residual)| *residual).collect());
        let left = if unit < 1e-6 {
            // So small a change is linear, and floats could not see it.
            let step = dot(&slope, &start) / dot(&slope, &slope);
            length(start.iter().zip(&slope).map(|(residual, slope)| residual - step * slope))
        } else {
            // The lowest condition that the entry touches is most often linear in it.
            let k = (0..start.len())
                .filter(|&k| slope[k].abs() > 1e-9 && (start[k] * unit).abs() > 1e-11)
                .min_by_key(|&k| self.residuals[k].0)?;
            x -= start[k] * unit / slope[k];
            let (mut left, mut iterations) = (f64::INFINITY, 0..12);
            loop {
                let residuals = self.near.of_table(&with_entry(&self.floats, place, x))?;
                let previous = std::mem::replace(&mut left, length(residuals.iter().copied()));
                if left < 1e-12 || left > 0.7 * previous || iterations.next().is_none() {
                    break left / unit;
                }
                let slope = self.slope(place, x)?;
                x -= dot(&slope, &residuals) / dot(&slope, &slope);
            }
        };
        (left <= 1e-4 * length(start.into_iter()) + self.noise && x.is_finite()).then_some((left, x))
    }

    /// The least-squares value of the entry, to the table's precision and beyond.
    fn refine(&self, place: Place, guess: f64) -> Option<Rational> {
        let bits = 4 * u64::from(self.digits) + 128;
        let slope = self.slope(place, guess)?;
        let weights: Vec<Ball> = slope.iter().map(|x| Ball::around(&from_f64(x / dot(&slope, &slope)), 64)).collect();
        let mut x = Ball::around(&from_f64(guess), bits);
        for _ in 0..self.digits / 2 + 10 {
            let step = dot(&weights, &self.near.of_table(&with_entry(&self.precise, place, x.clone()))?);
            x = (x - &step).centre(bits);
            if step.size() < Magnitude::of(&power_of_ten(-i64::from(self.digits) - 6)) {
                break;
            }
        }
        Some(x.midpoint())
    }

    /// The value at which the first failing condition that the entry touches holds, were it linear.
    fn exact_solution(&self, place: Place) -> Option<Real> {
        let table = self.method.table.map(|x| x.value.clone());
        let x = table.arrays[place.0].entries[place.1].clone();
        let [here, there] =
            [x.clone(), &x + Real::one()].map(|x| self.near.up_to(4).of_table(&with_entry(&table, place, x)));
        here?
            .iter()
            .zip(there?)
            .filter(|(here, _)| !here.is_zero())
            .find_map(|(here, there)| Some(&x - here.over(&(there - here))?))
    }

    /// The simplest value near the solution with which the goals are met.
    fn confirm(&self, place: Place, guess: f64) -> Option<(Suspect, Method)> {
        let (array, solution) = (&self.method.table.arrays[place.0], self.refine(place, guess)?);
        let (old, precision) = (&array.entries[place.1], self.method.precision);
        let change = &solution - old.value.approximation(4 * u64::from(self.digits) + 128);
        (change != 0).then_some(())?;
        let fraction = |digits: u32| {
            let reach = power_of_ten(-i64::from(digits));
            Real::from(simplest_between(&(&solution - &reach), &(&solution + &reach)))
        };
        let ratio = Real::from(solution.clone())
            .over(&old.value)
            .map(|ratio| ratio.abs().to_f64().log10().round() as i64)
            .filter(|power| power.abs() < 400);
        let mut values = vec![Real::zero(), -&old.value, &old.value * Real::from(power_of_ten(ratio.unwrap_or(0)))];
        if precision == Precision::Exact {
            values.extend(self.exact_solution(place).into_iter().chain([fraction(50)]));
        } else {
            let digits = |count: u32| &old.value + Real::from(decimal::rounded(&change, count as usize));
            let is_short = |x: &Real| x.height() * 3 < u64::from(self.digits) * 4;
            values.extend(
                Some(fraction(self.digits.max(3) - 2)).filter(is_short).into_iter().chain([digits(1), digits(2)]),
            );
            values.push(decimal::rounded(&solution, self.digits as usize + 1).into());
        }
        let is_near = |value: &Real| {
            (value - Real::from(solution.clone())).size() * Magnitude::int(100) <= Magnitude::of(&change)
        };
        let variant = |value: Real| {
            let number = precision.digits().map_or(value.clone().into(), |digits| Number::rounded(value, digits));
            let method =
                self.method.with_table(with_entry(&self.method.table, place, number.clone()), precision).ok()?;
            meets(&method, self.goals).then_some((number, method))
        };
        let (new, method) = values.into_iter().filter(is_near).find_map(variant)?;
        let [written, suggested] = [old, &new].map(|x| entry_text(x, precision.digits()));
        let slip = slip(&old.value, &new.value, [&written, &suggested]);
        Some((Suspect { entry: array.name(place.1), written, suggested, slip }, method))
    }
}

fn slip(old: &Real, new: &Real, texts: [&str; 2]) -> Option<&'static str> {
    let ratio = new.over(old).and_then(|ratio| ratio.as_rational().cloned()).filter(|ratio| *ratio != 0)?;
    // A slip in a fraction may cancel with its denominator, so it is also sought before cancelling.
    let over_the_right_denominator = new.as_rational().map(|q| {
        (old * Real::from(Rational::from(q.denominator_ref()))).to_string() + "/" + &q.denominator_ref().to_string()
    });
    let is_one_digit = |text: &str| strsim::damerau_levenshtein(text, texts[1]) == 1;
    match ratio {
        _ if ratio == -1 => Some("sign"),
        _ if ratio == power_of_ten(decimal::exponent(&ratio)) => Some("exponent"),
        _ => (is_one_digit(texts[0]) || over_the_right_denominator.is_some_and(|text| is_one_digit(&text)))
            .then_some("digit"),
    }
}
