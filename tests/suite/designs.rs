//! Designed methods, against the optima of Kraaijevanger (1986), Ketcheson (2008, 2009) and Ruuth (2006).

use crate::support::*;

/// Designs a method, checks the file's claims, and gives the property as the file has it.
fn designed(arguments: &str, property: &str) -> f64 {
    let file = line(&format!("design {arguments} -o -")).ok();
    piped(&["check", "-"], &file).ok();
    assert!(!file.contains("\"-") || !arguments.starts_with("ssp-rk"), "{file}");
    answer(&file, property).to_f64().unwrap()
}

#[track_caller]
fn expect_optima(what: &str, property: &str, tolerance: f64, known: &[(&str, f64)]) {
    for (arguments, optimum) in known {
        let found = designed(&format!("{what} {arguments}"), property);
        assert!((found - optimum).abs() <= tolerance, "{what} {arguments}: {found}");
    }
}

#[test]
fn threshold_factors() {
    let known =
        [("5 --order 3", 2.650629), ("10 --order 5", 4.830829), ("20 --order 6", 11.757138), ("7 --order 2", 6.0)];
    expect_optima("threshold --stages", "threshold_factor", 1e-6, &known);
}

#[test]
fn multistep_methods() {
    let known = [
        ("6 --order 3", 0.582822),
        ("10 --order 4", 0.420840),
        ("4 --order 4 --implicit", 1.243209),
        ("9 --order 2", 7.0 / 8.0),
    ];
    expect_optima("ssp-multistep --steps", "ssp_coefficient", 1e-6, &known);
    expect_optima("ssp-multistep --steps", "downwind_ssp_coefficient", 1e-9, &[("2 --order 2 --downwind", 0.5)]);
}

#[test]
fn fifty_steps_of_order_fifteen() {
    expect_optima("ssp-multistep --steps", "ssp_coefficient", 5e-7, &[("50 --order 15", 0.0336825)]);
}

#[test]
fn runge_kutta_methods() {
    let known = [
        ("5 --order 3", 2.650629),
        ("8 --order 3", 5.107148),
        ("5 --order 4", 1.508180),
        ("3 --order 4 --implicit", 2.054205),
    ];
    expect_optima("ssp-rk --starts 20 --stages", "ssp_coefficient", 1e-6, &known);
}

#[test]
fn fourth_order_with_many_stages() {
    for (stages, effective) in [(6, 0.38), (7, 0.47), (8, 0.52), (9, 0.54), (10, 0.60)] {
        let found = designed(&format!("ssp-rk --stages {stages} --order 4 --starts 30"), "effective_ssp_coefficient");
        assert!((found - effective).abs() < 0.01, "{stages} stages: {found}");
    }
}

#[test]
fn impossible_orders_are_refused() {
    for arguments in ["9 --order 5", "4 --order 4", "9 --order 7 --implicit", "2 --order 3"] {
        line(&format!("design ssp-rk --stages {arguments}")).refused(&["order"]);
    }
}

#[test]
fn stability_polynomials() {
    let what = "stability-polynomial --order 1 --stages";
    expect_optima(what, "real_stability_interval", 1e-3, &[("3", 18.0), ("6", 72.0)]);
    expect_optima(
        what,
        "imaginary_stability_interval",
        1e-3,
        &[("3 --region imaginary", 2.0), ("4 --region imaginary", 3.0)],
    );
    // One stage leaves no choice: |1 + h(-1 + i)| = 1 at h = 1.
    let arguments = ["design", "stability-polynomial", "--stages", "1", "--order", "1", "--eigenvalues", "-", "--json"];
    let found = piped(&arguments, "-1 + i\n").json();
    assert_eq!(number(&found["properties"]["step_size"]["value"]), 1.0);
}
