use kutta::Status;

use crate::naive::{Shape, Tableau, float};
use crate::support::*;

/// SSP(5,4) as Spiteri and Ruuth first printed it: 14 digits, about 10 of them right.
pub const SSP54_FIRST_PRINTING: &str = "kind = 'runge-kutta'
A = [[], [0.39175222700392], [0.21766909633821, 0.36841059262959], [0.08269208670950, 0.13995850206999, 0.25189177424738],
     [0.06796628370320, 0.11503469844438, 0.20703489864929, 0.54497475021237]]
b = [0.14681187618661, 0.24848290924556, 0.10425883036650, 0.27443890091960, 0.22600748319395]
[claims]
order = 4
";

#[test]
fn generators_have_their_textbook_orders() {
    type Orders = fn(usize) -> usize;
    let families: &[(&str, &[usize], Orders)] = &[
        ("gauss", &[1, 2, 3, 4, 5, 6, 9], |s| 2 * s),
        ("radau-ia", &[1, 2, 3, 4, 5], |s| 2 * s - 1),
        ("radau-iia", &[1, 2, 3, 4, 8], |s| 2 * s - 1),
        ("lobatto-iiia", &[2, 3, 4, 5, 6], |s| 2 * s - 2),
        ("lobatto-iiib", &[2, 3, 4, 5], |s| 2 * s - 2),
        ("lobatto-iiic", &[2, 3, 4, 5, 9], |s| 2 * s - 2),
        ("ssprk2", &[2, 7], |_| 2),
        ("ssprk3", &[3, 4, 9, 16], |_| 3),
        ("sspirk2", &[1, 5], |_| 2),
        ("sspirk3", &[2, 3, 6], |_| 3),
        ("rkc1", &[1, 6], |_| 1),
        ("rkc2", &[2, 3, 9], |_| 2),
        ("extrapolation", &[1, 2, 5, 7], |p| p),
        ("midpoint-extrapolation", &[2, 6, 8], |p| p),
        ("deferred-correction", &[2, 3, 4, 6], |p| p),
        ("ab", &[1, 2, 6, 40], |k| k),
        ("am", &[1, 2, 7, 40], |k| k + 1),
        ("bdf", &[1, 6, 7, 40], |k| k),
        ("ebdf", &[1, 2, 5], |k| k),
        ("nystrom", &[2, 3, 5], |k| k),
        ("milne-simpson", &[2, 3, 4, 6], |k| (k + 1).max(4)),
        ("ssplm2", &[3, 4, 30], |_| 2),
    ];
    for (family, sizes, order) in families {
        for &size in *sizes {
            expect("order", &[(&format!("{family}:{size}"), &order(size).to_string())]);
        }
    }
}

#[test]
fn collocation_methods_have_their_simplifying_assumptions() {
    for (family, [b, c, d]) in [
        ("gauss", [8, 4, 4]),
        ("radau-ia", [7, 3, 4]),
        ("radau-iia", [7, 4, 3]),
        ("lobatto-iiia", [6, 4, 2]),
        ("lobatto-iiib", [6, 2, 4]),
        ("lobatto-iiic", [6, 3, 3]),
    ] {
        let name = format!("{family}:4");
        for (property, expected) in
            [("simplifying_b", b), ("simplifying_c", c), ("simplifying_d", d), ("stage_order", c)]
        {
            expect(property, &[(&name, &expected.to_string())]);
        }
    }
}

#[test]
fn order_and_error_norm_agree_with_naive_trees() {
    let mut rng = fastrand::Rng::with_seed(10);
    for round in 0..60 {
        // Kutta's two-parameter family has order 3; a random tableau has order 1.
        let (u, v) = (q(rng.i64(1..6), 11), q(rng.i64(7..13), 13));
        let (b2, b3) = (
            (q(2, 1) - &v * q(3, 1)) / (&u * (&u - &v) * q(6, 1)),
            (q(2, 1) - &u * q(3, 1)) / (&v * (&v - &u) * q(6, 1)),
        );
        let (a32, zero) = (q(1, 6) / (&b3 * &u), q(0, 1));
        let a = vec![vec![zero.clone(); 3], vec![u, zero.clone(), zero.clone()], vec![&v - &a32, a32, zero]];
        let tableau = if round % 2 == 0 {
            Tableau { a, b: vec![q(1, 1) - &b2 - &b3, b2, b3] }
        } else {
            Tableau::random(&mut rng, Shape::Full, -4)
        };
        let order = (1..).find(|&n| tableau.squared_error(n) != q(0, 1)).unwrap() - 1;
        assert_eq!(of(&tableau.method(), "order").to_f64(), Some(order as f64));
        let norm = of(&tableau.method(), "error_norm").to_f64().unwrap();
        assert!((norm - float(&tableau.squared_error(order + 1)).sqrt()).abs() < 1e-13);
    }
}

#[test]
fn the_first_failing_condition_is_named_with_its_residual() {
    expect_reason("rk32", "order", "at order 3, b·c² = 5/12, not 1/3 (off by 0.083)");
    expect_reason("rk32", "embedded_order", "at order 2, b_hat·c = 1/4, not 1/2");
    // Simpson's weights with a wrong last row satisfy every quadrature condition.
    expect_reason(&runge_kutta("[[], ['1/2'], [0, 1]]", "['1/6', '2/3', '1/6']"), "order", "b·Ac = 1/12, not 1/6");
}

#[test]
fn the_status_tells_exact_from_rounded_from_approximate() {
    let status = |text: &str| answer(text, "order").status();
    let ralston = |a: &str| runge_kutta(&format!("[[], ['{a}']]"), "['1/4', '3/4']");
    assert_eq!(status(&ralston("2/3")), Status::Exact);
    assert_eq!(status(&ralston("0.666666666666667")), Status::Rounded);
    assert_eq!(status(&ralston("0.666666666667667")), Status::Approximate);
    assert_eq!(status(&ralston("2/3 + 1/10^12")), Status::Approximate);
    assert_eq!(status(&runge_kutta("[[], ['1.0000000000']]", "[0.5000000000, 0.5000000000]")), Status::Exact);
    // Short decimals are exact, and a residual above the threshold is a failure.
    expect(
        "order",
        &[(&ralston("0.6667"), "1"), (&ralston("0.666667666666667"), "1"), (&ralston("2/3 + 1/10^9"), "1")],
    );
    expect(
        "order",
        &[(&(ralston("0.6667") + "digits = 4"), "2"), (&(ralston("0.666666666666667") + "digits = 'exact'"), "1")],
    );
}

#[test]
fn rounding_every_coefficient_keeps_the_order_at_any_precision() {
    for (name, order) in
        [("dp5", "5"), ("fehlberg78", "8"), ("rodas3", "3"), ("ars443", "3"), ("bdf:5", "5"), ("gauss:3", "6")]
    {
        for digits in [12, 30, 100, 200, 400] {
            expect("order", &[(&rounded(name, digits), order)]);
        }
    }
}

#[test]
fn a_table_with_too_few_good_digits_is_approximate_and_fails_its_check() {
    let properties = &piped(&["analyze", "-", "--json"], SSP54_FIRST_PRINTING).json()["properties"];
    assert_eq!((&properties["order"]["value"], &properties["order"]["digits"]), (&4.into(), &9.into()));
    assert_eq!(properties["order"]["status"], "approximate");
    expect_near("ssp_coefficient_as_written", 1e-8, &[(SSP54_FIRST_PRINTING, 1.50816426)]);
    expect_near("ssp_coefficient", 1e-6, &[(SSP54_FIRST_PRINTING, 1.50818)]);
    let check = piped(&["check", "-"], SSP54_FIRST_PRINTING);
    assert!(check.status == 1 && check.stdout.contains("`digits = 9` would pass"));
    piped(&["check", "-", "--digits", "9"], SSP54_FIRST_PRINTING).ok();
}

#[test]
fn huge_coefficients_do_not_overflow_the_fast_arithmetic() {
    let text = runge_kutta("[[], [1.000000000000000e20]]", "[1, 0.5000000000000001e-20]");
    expect("order", &[(&text, "2")]);
}

#[test]
fn dense_linear_and_effective_orders() {
    expect("dense_order", &[("rk4", "3"), ("dp5", "4")]);
    expect("linear_order", &[("rk32", "2"), ("nssp32", "3"), ("gauss:3", "6"), ("ros3p", "3")]);
    // Butcher's five-stage method of classical order 4 and effective order 5.
    let butcher = runge_kutta(
        "[[], ['1/5'], [0, '2/5'], ['3/16', 0, '5/16'], ['1/4', 0, '-5/4', 2]]",
        "['1/6', 0, 0, '2/3', '1/6']",
    );
    expect("order", &[(&butcher, "4")]);
    // Every method of linear order 3 and order 2 has effective order 3.
    expect("effective_order", &[(&butcher, "5"), ("nssp32", "3"), ("rk4", "4"), ("rk32", "2")]);
    // Linear order 4 is not enough: effective order 4 also needs b·c² - b·c³ + 2 b·(c∘Ac) - b·Ac² = 1/4.
    let horner = runge_kutta("[[], ['1/4'], [0, '1/3'], [0, 0, '1/2']]", "[0, 0, 0, 1]");
    expect("linear_order", &[(&horner, "4")]);
    expect("effective_order", &[(&horner, "3")]);
}

#[test]
fn the_error_measures_of_dormand_and_prince() {
    for (property, value, tolerance) in [
        ("error_norm", 3.99e-4, 1e-6),
        ("error_measure_b", 1.54, 0.01),
        ("error_measure_c", 1.67, 0.01),
        ("error_measure_e", 0.34, 0.01),
        ("largest_coefficient", 11.6, 0.01),
    ] {
        expect_near(property, tolerance, &[("dp5", value)]);
    }
}

#[test]
fn additive_methods_need_their_coupling_conditions() {
    let uncoupled = "kind = 'additive'\n[explicit]\nA = [[], ['1/2']]\nb = [0, 1]\n[implicit]\nA = [[], ['1/2', '1/2']]\nb = ['1/2', '1/2']";
    for (property, order) in [("order", "1"), ("explicit_order", "2"), ("implicit_order", "2")] {
        expect(property, &[(uncoupled, order)]);
    }
    expect_reason(uncoupled, "order", "at order 2, b̃·c = 1/4, not 1/2");
}

#[test]
fn composition_and_adjoint() {
    let midpoint = method("implicit-midpoint");
    assert_eq!(of(&midpoint.compose(&midpoint, &q(1, 2)).unwrap(), "ssp_coefficient").to_rational(), Some(q(4, 1)));
    let radau = method("radau-iia:2");
    let symmetrised = radau.compose(&radau.adjoint().unwrap(), &q(1, 2)).unwrap();
    assert_eq!((of(&symmetrised, "order").to_f64(), of(&symmetrised, "symmetric").as_bool()), (Some(4.0), Some(true)));
    assert_eq!(of(&method("fe").adjoint().unwrap(), "l_stable").as_bool(), Some(true));
    assert!(method("bdf:2").adjoint().is_err());
}

#[test]
fn a_failure_of_the_embedded_method_names_the_embedded_weights() {
    // Both embedded parts have order 1, and the implicit weights sum to 2 in the second pair.
    let pair = |implicit_b_hat: &str| {
        format!(
            "kind = 'additive'\n[explicit]\nA = [[], [1]]\nb = ['1/2', '1/2']\nb_hat = [1, 0]\n\
             [implicit]\nA = [[], ['1/2', '1/2']]\nb = ['1/2', '1/2']\nb_hat = {implicit_b_hat}"
        )
    };
    let reason = |text: &str, name: &str| {
        let analysis = kutta::Analysis::new(&kutta::Method::from_toml(text).unwrap());
        analysis.property(name).unwrap().reason().unwrap().to_string()
    };
    assert!(reason(&pair("[0, 1]"), "embedded_order").starts_with("at order 2, b_hat·c = 0, not 1/2"));
    assert!(reason(&pair("[1, 1]"), "embedded_order").starts_with("at order 1, b\u{303}_hat·e = 2, not 1"));
    assert!(reason(&pair("[-1, 2]"), "embedded_ssp_coefficient").starts_with("implicit.b_hat[1] = -1"));
    assert!(reason(&pair("[0, 1]"), "implicit_embedded_linear_order").starts_with("at order 2, b_hat·c = 1,"));
}
