//! What holds for a family with its parameters left free.

use super::answer::{Answer, Relation, Value};
use super::monotonicity::conditions::Conditions as Monotonicity;
use super::order::classical::is_within_reach;
use super::order::formula::weight_formula;
use super::order::multistep::defect_terms;
use super::order::weights::{Conditions, Theory, Weights};
use super::stability::response::Response;
use super::{Analysis, Part};
use crate::error::{Result, error};
use crate::method::{Family, Scheme, Table, Tableau};
use crate::number::text::{bracketed, monomial, sum};
use crate::number::{Decided, Field, Multivariate, Poly, Real, Ring, Symbolic, all, any, dot, hadamard};

/// The properties that depend on nothing but the stability function.
const OF_THE_STABILITY_FUNCTION: [&str; 12] = [
    "stability_function",
    "linear_order",
    "threshold_factor",
    "stability_at_infinity",
    "e_polynomial",
    "a_stable",
    "l_stable",
    "stability_angle",
    "real_stability_interval",
    "imaginary_stability_interval",
    "dispersion_order",
    "dissipation_order",
];

/// Said of an order that single members may exceed.
const GENERIC: &str = "generic: every member has at least this, and single ones may have more";

/// What only a family has, with labels.
pub(crate) const FAMILY_PROPERTIES: [(&str, &str); 3] = [
    ("order_residuals", "next order needs"),
    ("excluded_parameters", "defined where"),
    ("monotonicity_conditions", "monotonic at -r if"),
];

pub(crate) struct Generic {
    pub(crate) scheme: Scheme<Symbolic>,
    /// The free parameters, then `z`.
    names: Vec<String>,
    /// The polynomials that must not vanish.
    pub(crate) divisors: Vec<Multivariate>,
    /// One member, which answers for whatever is the same in all.
    pub(crate) member: Analysis,
}

impl Generic {
    pub(crate) fn new(family: &Family) -> Result<Self> {
        let (table, definitions): (Table<Symbolic>, _) = family.symbolic_table()?;
        let mut names: Vec<String> = family.free().map(|parameter| parameter.name.clone()).collect();
        names.push("z".into());
        let scheme = Scheme::of(&table)?;
        let mut divisors: Vec<Multivariate> = Vec::new();
        let derived = Conditions::of(&scheme)
            .map_or_else(Vec::new, |conditions| conditions.terms[0].extended().entries().cloned().collect());
        let normalised =
            if let Scheme::Multistep(method) = &scheme { [&method.a[..], &method.b].concat() } else { Vec::new() };
        for divisor in
            table.entries().chain(&definitions).chain(&derived).chain(&normalised).flat_map(|entry| &entry.divisors)
        {
            if !divisors.contains(divisor) && divisor.powers_of(names.len() - 1).degree() == 0 {
                divisors.push(divisor.clone());
            }
        }
        let point = |attempt: i64, k: usize| Real::ratio(101 + 37 * attempt + 211 * k as i64, 1009 + attempt);
        let member = (0..20).find_map(|attempt| {
            family.method_at(&(0..names.len()).map(|k| point(attempt, k)).collect::<Vec<_>>()).ok()
        });
        let member = Analysis::new(&member.ok_or_else(|| error!("no value of the parameters gives a method"))?);
        Ok(Self { scheme, names, divisors, member })
    }

    pub(crate) fn parameters(&self) -> &[String] {
        &self.names[..self.names.len() - 1]
    }

    /// The properties of a report.
    pub(crate) fn properties(&self) -> Vec<String> {
        let listed = [
            "order",
            "order_residuals",
            "embedded_order",
            "w_order",
            "stability_function",
            "threshold_factor",
            "a_stable",
            "excluded_parameters",
            "monotonicity_conditions",
        ];
        listed
            .into_iter()
            .filter(|name| self.property(name).is_ok_and(|answer| !matches!(answer.value, Value::Missing)))
            .map(String::from)
            .collect()
    }

    /// The value for generic parameters; no value where that cannot be proved.
    pub(crate) fn property(&self, name: &str) -> Result<Answer> {
        if FAMILY_PROPERTIES.iter().all(|(known, _)| *known != name) {
            Analysis::lookup(name)?;
        }
        let (mut scheme, mut bare) = (Some(self.scheme.clone()), name);
        while let Some((part, rest)) = Part::split(bare) {
            (scheme, bare) = (scheme.and_then(|scheme| part.of(&scheme)), rest);
        }
        let Some(scheme) = scheme else { return self.member.property(name) };
        let function = OF_THE_STABILITY_FUNCTION.contains(&bare).then(|| self.stability_function(&scheme)).flatten();
        if ["stages", "steps"].contains(&bare) || function.as_ref().is_some_and(|f| self.is_fixed(f)) {
            return self.member.property(name);
        }
        let undecided = || Answer::undecided("it is not decided for free parameters; set them, sweep or optimize");
        let answer = self.compute(&scheme, bare, function).unwrap_or_else(undecided);
        Ok(if self.member.method.digits().is_some() { answer.of_rounded_table(None) } else { answer })
    }

    fn compute(&self, scheme: &Scheme<Symbolic>, name: &str, function: Option<Symbolic>) -> Option<Answer> {
        let all_vanish = |differences: Vec<Symbolic>| all(differences.iter().map(Symbolic::vanishes));
        let differences = |x: &[Symbolic], y: &[Symbolic]| x.iter().zip(y).map(|(x, y)| x - y).collect::<Vec<_>>();
        Some(match (name, scheme) {
            ("order", _) => self.generic_order(scheme, false)?,
            ("w_order", Scheme::Rosenbrock(_) | Scheme::LinearlyImplicit(_)) => self.generic_order(scheme, true)?,
            ("order_residuals", _) => {
                let written =
                    |(name, residual): (String, Symbolic)| format!("{name}: {}", residual.written(&self.names));
                Value::Conditions(Relation::Zero, self.order(scheme, false)?.1.into_iter().map(written).collect())
                    .into()
            }
            ("stability_function", _) => Value::Formula(self.written_in_z(&function?)).into(),
            ("excluded_parameters", _) => {
                let factor = |p| Symbolic::written_as_factor(p, &self.names);
                Value::Conditions(Relation::NonZero, self.divisors.iter().map(factor).collect()).into()
            }
            ("monotonicity_conditions", _) => self.monotonicity_conditions(scheme)?,
            ("explicit", Scheme::Multistep(method)) => method.is_explicit().into(),
            ("explicit", Scheme::RungeKutta(method)) => method.tableau.is_explicit().into(),
            ("row_sums", Scheme::RungeKutta(method)) => {
                all_vanish(differences(&method.nodes(), &method.tableau.nodes())).ok()?.into()
            }
            ("row_sums", Scheme::Additive(parts)) => {
                all(parts.iter().map(|part| all_vanish(differences(&part.nodes(), &part.tableau.nodes())))).ok()?.into()
            }
            ("stiffly_accurate", Scheme::RungeKutta(method)) => {
                any(method.tableau.a.rows().iter().map(|row| all_vanish(differences(row, &method.tableau.b))))
                    .ok()?
                    .into()
            }
            ("stage_order", Scheme::RungeKutta(method)) => {
                Answer::from(stage_order(&method.tableau).ok()?).because(GENERIC)
            }
            _ => return None,
        })
    }

    /// The order of every member if a condition of the next one fails for all, and otherwise that of most.
    fn generic_order(&self, scheme: &Scheme<Symbolic>, any_matrix: bool) -> Option<Answer> {
        let (order, residuals) = self.order(scheme, any_matrix)?;
        let never_vanishes = |(_, residual): &(String, Symbolic)| {
            let factors = residual.numerator.factors();
            factors.iter().all(|factor| self.divisors.contains(factor))
        };
        Some(Answer::from(order).because(if residuals.iter().any(never_vanishes) {
            "for all parameters"
        } else {
            GENERIC
        }))
    }

    /// The order that holds identically, and the named residuals of the next one that do not vanish.
    fn order(&self, scheme: &Scheme<Symbolic>, any_matrix: bool) -> Option<(usize, Vec<(String, Symbolic)>)> {
        if let Scheme::Multistep(method) = scheme {
            let constant = |q| Symbolic::sum(&defect_terms(method, q)).over(&Symbolic::factorial(q)).expect("positive");
            let q = (0..=2 * method.steps() + 1).find(|&q| constant(q).vanishes() != Ok(true))?;
            constant(q).vanishes().ok()?;
            return Some((q.max(1) - 1, vec![(format!("C_{q}"), constant(q))]));
        }
        let conditions = Conditions::of(scheme)?;
        let weights =
            Weights::new(if any_matrix { Conditions { theory: Theory::AnyMatrix, ..conditions } } else { conditions });
        for order in (1..).take_while(|&order| is_within_reach(&weights.conditions, order)) {
            let mut residuals = Vec::new();
            for id in weights.forest.ids(order) {
                let density = weights.forest.tree(id).density;
                let residual = weights.residual(id) * Symbolic::ratio(1, density);
                if !residual.vanishes().ok()? {
                    let formula = weight_formula(weights.conditions.theory, weights.forest, id);
                    residuals.push((format!("{formula} - {}", Real::ratio(1, density)), residual));
                }
            }
            if !residuals.is_empty() {
                return Some((order - 1, residuals));
            }
        }
        None
    }

    fn z(&self) -> usize {
        self.names.len() - 1
    }

    fn stability_function(&self, scheme: &Scheme<Symbolic>) -> Option<Symbolic> {
        let z = Symbolic::variable(self.z());
        let response = match scheme {
            Scheme::RungeKutta(method) => Response::of(&method.tableau),
            Scheme::Rosenbrock(method) => Response::of(&method.on_linear_problems()),
            Scheme::LinearlyImplicit(method) => {
                let at_z = |f: &crate::number::RationalFunction<Symbolic>| {
                    f.numerator.at(&z).over(&f.denominator.at(&z)).expect("not zero")
                };
                let stages = method.a.map(at_z).pencil(&-&z).inverse()?.row_sums();
                return Some(Symbolic::one() + dot(&method.b.iter().map(at_z).collect::<Vec<_>>(), &stages) * &z);
            }
            _ => return None,
        };
        response.numerator().at(&z).over(&response.denominator.at(&z))
    }

    /// Numerator and denominator in `z`, scaled so that the latter is 1 at 0.
    fn in_z(&self, f: &Symbolic) -> [Poly<Symbolic>; 2] {
        let parts = f.split(self.z());
        let scale = parts[1].coefficient(0).inverse().unwrap_or_else(Symbolic::one);
        parts.map(|p| p.scaled(&scale))
    }

    /// Whether a function of `z` is the same for all parameters.
    fn is_fixed(&self, f: &Symbolic) -> bool {
        self.in_z(f).iter().flat_map(Poly::coefficients).all(|c| c.as_constant().is_some())
    }

    fn written_in(&self, p: &Poly<Symbolic>, variable: &str) -> String {
        let terms = p.coefficients().iter().enumerate().filter(|(_, c)| !c.may_vanish());
        sum(terms.map(|(power, c)| match (c.as_constant(), monomial(variable, power)) {
            (Some(constant), factor) => constant.times_monomial(&factor),
            (None, factor) if factor.is_empty() => c.written(&self.names),
            (None, factor) => format!("{}*{factor}", bracketed(&c.written(&self.names))),
        }))
    }

    fn written_in_z(&self, f: &Symbolic) -> String {
        match self.in_z(f).map(|p| self.written_in(&p, "z")) {
            [above, below] if below == "1" => above,
            [above, below] => format!("{}/({below})", bracketed(&above)),
        }
    }

    /// The polynomials in `r` that must be non-negative for the SSP coefficient to be at least `r > 0`.
    pub(crate) fn monotonicity_polynomials(scheme: &Scheme<Symbolic>) -> Option<Vec<(String, Poly<Symbolic>)>> {
        let conditions = match scheme {
            Scheme::Multistep(method) => {
                let slopes = method.b.iter().enumerate().map(|(j, b)| (format!("b_{j}"), Poly::constant(b.clone())));
                let steps = method
                    .a
                    .iter()
                    .zip(&method.b[1..])
                    .zip(1..)
                    .map(|((a, b), j)| (format!("a_{j} - r*b_{j}"), Poly::linear(a.clone(), -b)));
                return Some(slopes.chain(steps).collect());
            }
            Scheme::RungeKutta(method) => Monotonicity::of(&method.tableau.without_unused_stages()),
            Scheme::Additive(parts) => Monotonicity::additive(
                &[parts[0].tableau.clone(), parts[1].tableau.clone()],
                &[Symbolic::one(), Symbolic::one()],
            ),
            _ => return None,
        };
        let (n, determinant) = (conditions.k.height(), conditions.determinant());
        let name = |i: usize, j: usize| {
            if j + 1 == conditions.columns.width() {
                format!("v[{}]", i + 1)
            } else {
                format!("beta[{},{}]", i + 1, j % n + 1)
            }
        };
        let row = |i| conditions.numerators(i, &determinant).into_iter().enumerate().map(move |(j, p)| (name(i, j), p));
        Some((0..n).flat_map(row).collect())
    }

    /// Those that involve both `r` and the parameters come first.
    fn monotonicity_conditions(&self, scheme: &Scheme<Symbolic>) -> Option<Answer> {
        let is_plain = |p: &Poly<Symbolic>| {
            p.coefficients().iter().all(|c| c.as_constant().is_some_and(|c| c.sign().is_ok_and(|sign| sign.is_ge())))
        };
        let is_main = |p: &Poly<Symbolic>| p.degree() > 0 && p.coefficients().iter().any(|c| c.as_constant().is_none());
        let (main, others): (Vec<_>, Vec<_>) = Self::monotonicity_polynomials(scheme)?
            .into_iter()
            .filter(|(_, p)| !is_plain(p))
            .partition(|(_, p)| is_main(p));
        let written = main.iter().chain(&others).map(|(name, p)| format!("{name}: {}", self.written_in(p, "r")));
        Some(Value::Conditions(Relation::NonNegative, written.collect()).into())
    }
}

fn stage_order(tableau: &Tableau<Symbolic>) -> Decided<usize> {
    let c = tableau.nodes();
    let holds = |&k: &usize| {
        let (power, factor): (Vec<_>, _) = (c.iter().map(|c| c.power(k - 1)).collect(), Symbolic::count(k));
        let targets = hadamard(&power, &c).into_iter().chain([Symbolic::one()]);
        let sums = tableau.a.above(&tableau.b).applied(&power);
        all(sums.iter().zip(targets).map(|(sum, target)| (sum * &factor - target).vanishes()))
    };
    for k in 1..=2 * c.len() {
        if !holds(&k)? {
            return Ok(k - 1);
        }
    }
    Ok(2 * c.len())
}
