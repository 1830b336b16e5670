//! Every public Rust item of release 0.1.0, with the signature and the traits that it had.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::process::ExitCode;

use kutta::{
    Analysis, Answer, BigRational, CheckReport, Error, Kind, Method, Problem, Result, Solution, Status, Term, Verdict,
};

use crate::support::q;

#[test]
#[allow(clippy::type_complexity, reason = "the signatures are written out on purpose")]
fn functions_keep_their_signatures() {
    let _: fn(&'static str) -> Result<Method> = kutta::load;
    let _: fn(PathBuf) -> std::result::Result<Method, Error> = kutta::load;
    let _: fn(&'static str, &[&str]) -> Result<CheckReport> = kutta::check;
    let _: fn(PathBuf, &[&str]) -> Result<CheckReport> = kutta::check;
    let _: fn(&Method) -> Result<String> = kutta::certify;
    let _: fn(&str) -> Result<String> = kutta::verify;
    let _: fn(&Method, &dyn Problem, usize) -> Result<Solution> = kutta::integrate;
    let _: fn() -> ExitCode = kutta::cli::main;
    let _: fn(BigRational) -> num_rational::BigRational = std::convert::identity;

    let _: fn(&[Vec<BigRational>], &[BigRational]) -> Result<Method> = Method::runge_kutta;
    let _: fn(&[BigRational], &[BigRational]) -> Result<Method> = Method::multistep;
    let _: fn(&str) -> Result<Method> = Method::from_toml;
    let _: fn(&[u8]) -> Result<Method> = Method::from_bytes;
    let _: fn(&Method) -> String = Method::to_toml;
    let _: fn(&Method) -> &str = Method::name;
    let _: fn(&Method) -> Kind = Method::kind;
    let _: fn(&Method) -> Option<u32> = Method::digits;
    let _: fn(&Method, u32) -> Result<Method> = Method::with_digits;
    let _: fn(&Method) -> Result<Method> = Method::adjoint;
    let _: fn(&Method, &Method, &BigRational) -> Result<Method> = Method::compose;
    let _: fn(Kind) -> &'static str = Kind::as_str;

    let _: fn(&Method) -> Analysis = Analysis::new;
    let _: fn(&Analysis, &str) -> Result<Answer> = Analysis::property;
    let _: fn(&Analysis) -> Vec<String> = Analysis::properties;
    let _: fn(&Answer) -> Status = Answer::status;
    let _: fn(&Answer) -> Option<&str> = Answer::reason;
    let _: fn(&Answer) -> Option<bool> = Answer::as_bool;
    let _: fn(&Answer) -> Option<f64> = Answer::to_f64;
    let _: fn(&Answer) -> Option<BigRational> = Answer::to_rational;
    let _: fn(&Answer) -> Option<(f64, f64)> = Answer::bounds;
    let _: fn(&Answer) -> Option<String> = Answer::exact;
    let _: fn(Status) -> &'static str = Status::as_str;

    let _: fn(&CheckReport) -> bool = CheckReport::passed;
    let _: fn(&CheckReport) -> &[Verdict] = CheckReport::verdicts;
    let _: fn(&Verdict) -> &str = Verdict::property;
    let _: fn(&Verdict) -> &Answer = Verdict::answer;
    let _: fn(&Verdict) -> bool = Verdict::holds;
    let _: fn(&Solution) -> &[f64] = Solution::values;
    let _: fn(&Solution) -> u64 = Solution::evaluations;
    let _: fn(&Error) -> &str = Error::message;
    let _: fn(&Error) -> Option<usize> = Error::line;
}

#[test]
fn types_keep_their_traits() {
    fn shared<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn cloned<T: Clone>() {}
    fn printed<T: Clone + Display>() {}
    fn compared<T: Copy + Eq>() {}
    fn hashed<T: Copy + Eq + Hash + Display>() {}
    fn error<T: Clone + std::error::Error>() {}
    fn converted<T: From<bool> + From<usize>>() {}
    fn synchronised<T: Sync + ?Sized>() {}

    shared::<(Analysis, Answer, CheckReport, Error, Kind, Method, Solution, Status, Term, Verdict)>();
    cloned::<(Method, Solution)>();
    printed::<Answer>();
    printed::<CheckReport>();
    printed::<Verdict>();
    compared::<Term>();
    hashed::<Kind>();
    hashed::<Status>();
    error::<Error>();
    converted::<Answer>();
    synchronised::<dyn Problem>();
}

#[test]
fn variants_keep_their_names() {
    let kinds = [Kind::RungeKutta, Kind::Multistep, Kind::Rosenbrock, Kind::LinearlyImplicit, Kind::Additive];
    assert_eq!(kinds.map(Kind::as_str), ["runge-kutta", "multistep", "rosenbrock", "linearly-implicit", "additive"]);
    let statuses = [Status::Exact, Status::Rounded, Status::Approximate, Status::Bounded, Status::Numerical];
    assert_eq!(statuses.map(Status::as_str), ["exact", "rounded", "approximate", "bounded", "numerical"]);
}

/// `u′ = -u`, with the required methods only.
struct Decay;

impl Problem for Decay {
    fn initial(&self) -> Vec<f64> {
        vec![1.0]
    }

    fn end_time(&self) -> f64 {
        1.0
    }

    fn rhs(&self, _t: f64, u: &[f64], slope: &mut [f64]) {
        slope[0] = -u[0];
    }
}

/// The same problem, with every method that the trait had.
struct DescribedDecay;

impl Problem for DescribedDecay {
    fn initial(&self) -> Vec<f64> {
        Decay.initial()
    }

    fn end_time(&self) -> f64 {
        Decay.end_time()
    }

    fn rhs(&self, t: f64, u: &[f64], slope: &mut [f64]) {
        Decay.rhs(t, u, slope);
    }

    fn term(&self, term: Term, t: f64, u: &[f64], slope: &mut [f64]) {
        // `Term` is exhaustive, so a new variant would break this match.
        match term {
            Term::Explicit => slope.fill(0.0),
            Term::Implicit => self.rhs(t, u, slope),
        }
    }

    fn bandwidth(&self) -> Option<usize> {
        Some(0)
    }

    fn solve_approximately(&self, _u: &[f64], scale: f64, x: &mut [f64]) -> bool {
        x[0] /= 1.0 + scale;
        true
    }

    fn exact(&self, t: f64) -> Option<Vec<f64>> {
        Some(vec![(-t).exp()])
    }

    fn continuous(&self, t: f64) -> Option<Vec<f64>> {
        self.exact(t)
    }

    fn forward_euler_step(&self) -> Option<f64> {
        Some(1.0)
    }

    fn total_variation(&self, u: &[f64]) -> Option<f64> {
        Some(u[0].abs())
    }

    fn positions(&self) -> Option<Vec<f64>> {
        Some(vec![0.0])
    }
}

#[test]
fn a_program_for_the_release_gives_the_same_answers() -> Result<()> {
    let euler = Method::runge_kutta(&[vec![q(0, 1)]], &[q(1, 1)])?;
    let two_half_steps = Method::from_toml(&euler.compose(&euler, &q(1, 2))?.to_toml())?;
    let radius = Analysis::new(&two_half_steps).property("ssp_coefficient")?;
    assert_eq!((radius.to_rational(), radius.status()), (Some(q(2, 1)), Status::Exact));
    assert_eq!(Analysis::new(&euler.adjoint()?).property("a_stable")?.as_bool(), Some(true));

    for problem in [&Decay as &dyn Problem, &DescribedDecay] {
        assert_eq!(kutta::integrate(&euler, problem, 2)?.values(), [0.25]);
    }
    assert!(kutta::verify(&kutta::certify(&kutta::load("rk32")?)?)?.contains("order 2"));
    let report = kutta::check("rk32", &["order=3"])?;
    assert!(!report.passed());
    assert!(report.verdicts().iter().any(|verdict| verdict.property() == "order" && !verdict.holds()));
    Ok(())
}
