//! `repair` keeps what held within rounding, claimed or not.

use kutta::{Analysis, Status};

use crate::decimals::{Spelling, Template};
use crate::support::*;

#[test]
fn every_verdict_of_the_exact_method_survives_rounding_and_repair() {
    let names = [
        "ode23s-core",
        "ros3p",
        "ros2",
        "sdirk34",
        "tr-bdf2-sqrt2",
        "radauiia3",
        "gl3",
        "lobattoiiic4",
        "ars222",
        "imex-ssp2-222",
        "sspirk3:3",
        "dp5",
        "bdf:5",
        "rkc2:6",
    ];
    for name in names {
        let run = piped(&["repair", "-"], &Template::of(name).written(Spelling::Digits(11)));
        assert!(run.status == 0 && !run.stdout.contains("could not be kept"), "{name}: {}", run.stderr);
        let repaired = run.stdout;
        let (exact, polished) = (Analysis::new(&method(name)), Analysis::new(&method(&repaired)));
        for property in exact.properties().iter().filter(|property| !property.starts_with("internal")) {
            let truth = exact.property(property).unwrap();
            if truth.as_bool().is_some() || property.ends_with("order") {
                let found = polished.property(property).unwrap();
                assert_eq!(found.to_string(), truth.to_string(), "{property} of {name}");
                assert_ne!(found.status(), Status::Approximate, "{property} of {name}");
            }
        }
    }
}

#[test]
fn fractions_are_offered_only_if_they_keep_everything() {
    // Any γ gives order 2, but only 1 - 1/√2 gives L-stability.
    let repaired = method(&piped(&["repair", "-"], &rounded("ode23s-core", 12)).ok());
    assert_eq!((repaired.digits(), of(&repaired, "l_stable").as_bool()), (Some(40), Some(true)));
    assert_eq!(method(&piped(&["repair", "-"], &rounded("rodas3", 12)).ok()).digits(), None);
}

#[test]
fn dense_weights_and_functions_of_z_are_polished_too() {
    let (gamma, root) = ("0.292893218813", "0.707106781187");
    let dense = runge_kutta(&format!("[[], [{root}]]"), &format!("[{gamma}, {root}]"))
        + &format!("b_dense = ['theta - {root}*theta^2', '{root}*theta^2']");
    let functions = format!(
        "kind = 'linearly-implicit'\nA = [[], ['0.5/(1 - {gamma}*z)']]\nb = ['-{gamma}*z/(1 - {gamma}*z)^2', '1/(1 - {gamma}*z)']"
    );
    for (text, property, value) in [(dense, "dense_order", "2"), (functions, "l_stable", "true")] {
        expect(property, &[(&text, value), (&piped(&["repair", "-"], &text).ok(), value)]);
    }
}

#[test]
fn short_decimals_are_repaired_at_their_own_length() {
    let repaired = piped(&["repair", "-"], &Template::of("sdirk23").written(Spelling::Digits(6))).ok();
    expect("order", &[(&repaired, "3")]);
}

#[test]
fn what_cannot_be_kept_is_named() {
    // R = T₃(1 + z/9) touches -1 and 1 inside its interval of 18, which no equation of the repair knows of.
    let mut named = 0;
    for node in [2f64, 3.0, 5.0, 7.0].map(|x| x.sqrt() / 10.0) {
        let last = 4.0 / 729.0 / node;
        let rows = format!("[[], [{node:.9e}], [{:.9e}, {last:.9e}]]", 4.0 / 27.0 - last);
        let run = piped(&["repair", "-"], &runge_kutta(&rows, "[0, 0, 1]"));
        let is_kept = (answer(&run.stdout, "real_stability_interval").to_f64().unwrap() - 18.0).abs() < 1e-5;
        assert_eq!(run.stderr.contains("could not be kept: real_stability_interval"), !is_kept, "{}", run.stderr);
        named += usize::from(!is_kept);
    }
    assert!(named > 0);
}
