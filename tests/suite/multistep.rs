use kutta::{BigRational, Method};

use crate::naive::float;
use crate::support::*;

/// Equation 4.5 of Hundsdorfer and Ruuth.
fn two_step(xi: &BigRational, eta: &BigRational) -> Method {
    let (one, half) = (q(1, 1), xi / q(2, 1));
    Method::multistep(&[q(2, 1) - xi, xi - &one], &[eta.clone(), &one + &half - eta * q(2, 1), eta + half - one])
        .unwrap()
}

fn text(a: &str, b: &str) -> String {
    format!("kind = 'multistep'\na = {a}\nb = {b}\n")
}

#[test]
fn error_constants() {
    expect(
        "error_constant",
        &[("ab:2", "5/12"), ("ab:4", "251/720"), ("am:2", "-1/24"), ("bdf:3", "-1/4"), ("milne-simpson:2", "-1/180")],
    );
    expect("local_error_constant", &[("bdf:2", "-2/9"), ("milne-simpson:2", "-1/90")]);
    expect(
        "order",
        &[("kind = 'multistep'\nalpha = ['1/2', -2, '3/2']\nbeta = [0, 0, 1]", "2"), (&text("[2]", "[0, 1]"), "0")],
    );
}

#[test]
fn zero_stability() {
    let double_root = text("[2, -1]", "[0, 1, -1]");
    expect(
        "zero_stable",
        &[
            ("bdf:6", "true"),
            ("bdf:7", "false"),
            ("nystrom:3", "true"),
            (&double_root, "false"),
            ("unstable-2-step", "false"),
        ],
    );
    expect("zero_stable", &[(&text("[1.33333333333334, -0.333333333333333]", "[0.666666666666667, 0, 0]"), "true")]);
}

#[test]
fn coefficients_with_arbitrary_starting_values() {
    expect(
        "ssp_coefficient",
        &[
            ("ssplm2:3", "1/2"),
            ("ssplm2:4", "2/3"),
            ("ssplm2:30", "28/29"),
            ("bdf:1", "inf"),
            ("am:1", "2"),
            ("ab:2", "0"),
        ],
    );
    expect("lenferink_bound", &[("ssplm2:30", "28/29"), ("ab:1", "1"), ("bdf:2", "2")]);
    // Shu's two-step method for a downwind operator.
    expect("downwind_ssp_coefficient", &[(&text("['4/5', '1/5']", "[0, '8/5', '-2/5']"), "1/2")]);
}

#[test]
fn the_explicit_two_step_family_follows_its_formulas() {
    for xi in (1..=20).map(|k| q(k, 10)).chain([q(2, 3)]) {
        let (method, two) = (two_step(&xi, &q(0, 1)), q(2, 1));
        let expected = &two * (q(1, 1) + &xi) * (&two - &xi) / ((&two + &xi) * (&two + &xi));
        assert_eq!(of(&method, "starting_threshold").to_rational(), Some(expected), "xi = {xi}");
        let (strict, formula) = (of(&method, "strict_starting_threshold"), (&two - &xi) / (&two + &xi));
        assert!(
            if xi >= q(2, 3) { strict.to_rational() == Some(formula) } else { strict.to_f64() < Some(float(&formula)) },
            "xi = {xi}"
        );
    }
}

#[test]
fn a_quotient_of_zero_by_zero_sets_no_limit() {
    let method = two_step(&q(2, 3), &q(1, 2));
    assert_eq!(
        (of(&method, "starting_threshold").to_rational(), of(&method, "starting_theta").to_rational()),
        (Some(q(2, 1)), Some(q(1, 3)))
    );
}

#[test]
fn boundedness_thresholds() {
    expect(
        "boundedness_threshold",
        &[
            ("bdf:1", "inf"),
            ("bdf:2", "1/2"),
            ("ab:2", "4/9"),
            ("ab:3", "84/529"),
            ("ab:4", "0"),
            ("ebdf:3", "7/18"),
            ("am:1", "2"),
            ("nystrom:2", "0"),
            ("milne-simpson:2", "0"),
        ],
    );
    // Lóczi (2018) gives these for the BDF methods.
    expect_near(
        "boundedness_threshold",
        1e-9,
        &[("bdf:3", 0.831264155297), ("bdf:4", 0.486220284043), ("bdf:6", 0.131359487166)],
    );
}

#[test]
fn the_boundedness_threshold_agrees_with_the_recurrence() {
    let mut rng = fastrand::Rng::with_seed(15);
    for _ in 0..25 {
        let (xi, eta) = (q(rng.i64(1..16), 8), q(rng.i64(0..12), 8));
        let (x, e, method) = (float(&xi), float(&eta), two_step(&xi, &eta));
        let (a, b) = ([0.0, 2.0 - x, x - 1.0], [e, 1.0 + x / 2.0 - 2.0 * e, e + x / 2.0 - 1.0]);
        let stays_positive = |g: f64| {
            let mut last = [0.0; 2];
            (0..400).all(|n| {
                let mu = (b.get(n).unwrap_or(&0.0) + (a[1] - g * b[1]) * last[0] + (a[2] - g * b[2]) * last[1])
                    / (1.0 + g * b[0]);
                last = [mu, last[0]];
                mu >= 0.0
            })
        };
        let threshold = of(&method, "boundedness_threshold").to_f64().unwrap();
        assert!(threshold == 0.0 || stays_positive(threshold * 0.99), "xi = {xi}, eta = {eta}");
        assert!(!stays_positive(threshold * 1.05 + 0.01), "xi = {xi}, eta = {eta}");
        assert!(threshold >= of(&method, "starting_threshold").to_f64().unwrap() - 1e-12);
    }
}

#[test]
fn stability_regions() {
    expect_near("stability_angle", 5e-4, &[("bdf:3", 86.032), ("bdf:4", 73.352), ("bdf:5", 51.840), ("bdf:6", 17.840)]);
    expect(
        "real_stability_interval",
        &[
            ("ab:1", "2"),
            ("ab:3", "6/11"),
            ("ab:4", "3/10"),
            ("am:2", "6"),
            ("am:3", "3"),
            ("bdf:6", "inf"),
            ("nystrom:2", "0"),
        ],
    );
    expect(
        "imaginary_stability_interval",
        &[
            ("nystrom:2", "1"),
            ("milne-simpson:2", "sqrt(3)"),
            ("ab:3", "12*sqrt(11)/55"),
            ("ab:2", "0"),
            ("bdf:3", "0"),
            ("am:1", "inf"),
        ],
    );
    // The family is A-stable if and only if eta ≥ 1/2.
    for (xi, eta) in [1, 2, 5].into_iter().flat_map(|xi| (0..9).map(move |eta| (q(xi, 3), q(eta, 8)))) {
        assert_eq!(of(&two_step(&xi, &eta), "a_stable").as_bool(), Some(eta >= q(1, 2)), "xi = {xi}, eta = {eta}");
    }
}

#[test]
fn rounded_tables_keep_their_verdicts() {
    let bdf2 = text("[1.333333333333333, -0.3333333333333333]", "[0.6666666666666666, 0, 0]");
    let claims = [
        "order=2",
        "a_stable=true",
        "l_stable=true",
        "boundedness_threshold=1/2",
        "starting_threshold=1/2",
        "real_stability_interval=inf",
    ];
    piped(&[&["check", "-"][..], &claims.map(|claim| ["--claim", claim]).concat()].concat(), &bdf2).ok();
    // Here ρ and σ share a factor only within rounding.
    let reducible = text("[1.333333333333333, -0.3333333333333333]", "[0.5, 0.3333333333333333, -0.1666666666666667]");
    piped(&["check", "-", "--claim", "boundedness_threshold=2"], &reducible).ok();
    let ab3 = text("[1, 0, 0]", "[0, 1.916666666666667, -1.333333333333333, 0.4166666666666667]");
    let claims =
        ["real_stability_interval=6/11", "imaginary_stability_interval=12*sqrt(11)/55", "boundedness_threshold=84/529"];
    piped(&[&["check", "-"][..], &claims.map(|claim| ["--claim", claim]).concat()].concat(), &ab3).ok();
}
