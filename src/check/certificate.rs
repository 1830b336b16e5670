//! Writing certificates, and the door to their verifier.

use serde_json::{Value as Json, json};

use super::verify::{self, HIGHEST_ORDER, LARGEST_SIZE};
use crate::analysis::answer::Value;
use crate::analysis::monotonicity::conditions::Conditions;
use crate::analysis::monotonicity::shu_osher::optimal_form;
use crate::analysis::{Analysis, Answer};
use crate::error::{Result, error};
use crate::method::{Method, Scheme, Tableau};
use crate::number::rational::{power_of_ten, simplest_between};
use crate::number::{Field, Matrix, Number, Rational, Real, Ring, Signed};

/// The version of the certificate format.
const FORMAT: u64 = 1;

fn texts(values: &[Real]) -> Json {
    values.iter().map(Real::to_string).collect()
}

fn rows(matrix: &Matrix<Real>) -> Json {
    matrix.rows().iter().map(|row| texts(row)).collect()
}

fn values(numbers: &[Number]) -> Vec<Real> {
    numbers.iter().map(|x| x.value.clone()).collect()
}

/// A CRC of all else, in an order and layout of its own. It shows that a field which the mathematics
/// does not pin down, such as the name, was edited; it is no signature.
fn checksum(certificate: &Json) -> String {
    let (mut content, mut crc) = (certificate.clone(), flate2::Crc::new());
    content.as_object_mut().map(|fields| fields.remove("checksum"));
    content.sort_all_objects();
    crc.update(content.to_string().as_bytes());
    format!("{:08x}", crc.sum())
}

/// The evidence for a method's order and both sides of its SSP coefficient, as JSON for [`verify`].
///
/// ```
/// let certificate = kutta::certify(&kutta::load("rk32")?)?;
/// assert!(kutta::verify(&certificate)?.starts_with("RK32: order 2"));
/// # Ok::<(), kutta::Error>(())
/// ```
pub fn certify(method: &Method) -> Result<String> {
    let analysis = Analysis::new(method);
    let (order, radius) = (analysis.order().order, analysis.property("ssp_coefficient")?);
    if method.scheme.size() >= LARGEST_SIZE || (order > HIGHEST_ORDER && !matches!(method.scheme, Scheme::Multistep(_)))
    {
        return Err(error!(
            "a certificate takes fewer than {LARGEST_SIZE} stages or steps, and a Runge–Kutta order of at most {HIGHEST_ORDER}"
        ));
    }
    let (coefficients, evidence) = match analysis.scheme() {
        Scheme::RungeKutta(scheme) => {
            let tableau = &scheme.tableau;
            (
                json!({"A": rows(&tableau.a.map(|x| x.value.clone())), "b": texts(&values(&tableau.b))}),
                runge_kutta_evidence(tableau, &radius)?,
            )
        }
        Scheme::Multistep(scheme) => (
            json!({"a": texts(&values(&scheme.a)), "b": texts(&values(&scheme.b))}),
            bounds(&radius, |lower| lower.clone()),
        ),
        _ => {
            return Err(error!(
                "certificates are for Runge–Kutta and multistep methods, but {} is of the kind {}",
                method.name,
                method.kind()
            ));
        }
    };
    let mut certificate = json!({
        "certificate": "kutta", "format": FORMAT, "name": method.name, "kind": method.kind().as_str(),
        "digits": analysis.approximate_digits().or(method.digits()), "method": coefficients, "order": order, "ssp_coefficient": evidence,
    });
    certificate["checksum"] = checksum(&certificate).into();
    verify::check(&certificate).map_err(|reason| error!("{} cannot be certified: {reason}", method.name))?;
    Ok(crate::format::json::text(&certificate))
}

/// A short fraction just beyond all that rounding leaves open.
fn beyond(radius: &Number) -> Rational {
    let top = radius.upper().bounds(128).1;
    let step = top.clone().max(1.into()) * power_of_ten(-20) + radius.error.to_rational();
    simplest_between(&(&top + (&step >> 1u32)), &(top + step))
}

fn bounds(radius: &Answer, lower: impl Fn(&Real) -> Real) -> Json {
    match &radius.value {
        Value::Number(radius) => {
            json!({"lower": lower(&radius.value).to_string(), "upper": beyond(radius).to_string()})
        }
        _ => json!({"lower": "inf"}),
    }
}

fn runge_kutta_evidence(tableau: &Tableau, radius: &Answer) -> Result<Json> {
    let written = tableau.map(Number::as_written).reduced().tableau().clone();
    let reduced = if tableau.is_exact() { written.clone() } else { tableau.reduced().tableau().clone() };
    let optimal = optimal_form(&reduced);
    let (mut alpha, mut beta) =
        (optimal.form.alpha.map(|x| x.value.clone()), optimal.form.beta.map(|x| x.value.clone()));
    let r = optimal.r.map(Real::from);
    // A rounded form is made to meet its inequalities exactly, at a cost within the rounding.
    for (i, sum) in alpha.row_sums().into_iter().enumerate().filter(|_| !tableau.is_exact()) {
        for j in 0..alpha.width() {
            alpha[(i, j)] = alpha[(i, j)].over(&sum.clone().max(Real::one())).expect("at least 1");
            let most = r.as_ref().filter(|_| i != j).and_then(|r| alpha[(i, j)].over(r));
            beta[(i, j)] = most.into_iter().fold(beta[(i, j)].clone(), Real::min);
        }
    }
    let mut evidence = bounds(radius, |_| r.clone().unwrap_or_else(Real::zero));
    if r.as_ref().is_none_or(Real::is_positive) {
        (evidence["alpha"], evidence["beta"]) = (rows(&alpha), rows(&beta));
    }
    if let Value::Number(radius) = &radius.value {
        // An entry that starts out negative is cheap to find, where elimination with long decimals is not.
        let conditions = Conditions::of(&written.map(|x| x.value.clone()));
        let negative = |x: &Matrix<Real>| {
            x.indexed().filter(|(_, x)| x.is_negative()).min_by_key(|(_, x)| (*x).clone()).map(|(entry, _)| entry)
        };
        let violated = negative(&conditions.columns)
            .filter(|_| radius.vanishes())
            .or_else(|| negative(&conditions.at(&beyond(radius).into())?));
        let (i, j) = violated.ok_or_else(|| error!("no violated condition was found beyond the SSP coefficient"))?;
        evidence["violation"] = json!({"row": i + 1, "column": j + 1});
    }
    Ok(evidence)
}

/// The statement that a certificate proves, or the reason why it does not. Text that is no certificate
/// at all is an error.
pub(crate) fn examine(text: &str) -> Result<std::result::Result<String, String>> {
    let certificate: Json = serde_json::from_str(text).map_err(|cause| error!("this is not valid JSON: {cause}"))?;
    if certificate["method"].is_null() && certificate["certificate"] != "kutta" {
        return Err(error!("this is not a certificate").help("`kutta certify` writes one"));
    }
    if certificate["format"].as_u64().is_some_and(|format| format > FORMAT) {
        return Err(error!(
            "this certificate has format {}, but this version of kutta reads format {FORMAT}",
            certificate["format"]
        ));
    }
    Ok(match verify::check(&certificate) {
        // A reason may quote the certificate.
        Err(reason) => Err(crate::format::report::printable(&reason)),
        Ok(_) if certificate["checksum"] != checksum(&certificate) => {
            Err("it was altered after it was written: the checksum differs".into())
        }
        Ok(statement) => {
            let name = certificate["name"].as_str().filter(|name| is_harmless(name));
            Ok(format!("{}: {statement}", name.unwrap_or("the method")))
        }
    })
}

/// Whether a name can stand before the statement without being taken for a part of it. Nothing proves a name.
fn is_harmless(name: &str) -> bool {
    const LONGEST_NAME: usize = 60;
    const WORDS_OF_THE_VERDICT: [&str; 6] = [": ", "<=", "order", "coefficient", "verified", "failed"];
    let is_plain = |c: char| {
        // Letters that run from right to left would move the figures beside them.
        let runs_leftwards = matches!(c, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{feff}');
        c.is_ascii_graphic() || " –—’′".contains(c) || (c.is_alphanumeric() && !runs_leftwards)
    };
    let lower_case = name.to_lowercase();
    (1..=LONGEST_NAME).contains(&name.chars().count())
        && name.chars().all(is_plain)
        && !WORDS_OF_THE_VERDICT.iter().any(|word| lower_case.contains(word))
}

/// Checks a certificate from [`certify`], and returns the statement that it proves.
pub fn verify(certificate: &str) -> Result<String> {
    examine(certificate)?.map_err(|reason| error!("the certificate fails: {reason}"))
}
