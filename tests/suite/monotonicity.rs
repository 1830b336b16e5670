use kutta::{BigRational, Status};

use crate::naive::{Shape, Tableau};
use crate::support::*;

const SHAPES: [Shape; 3] = [Shape::Explicit, Shape::Diagonal, Shape::Full];

#[test]
fn radii_are_exact() {
    expect(
        "ssp_coefficient",
        &[
            ("rk32", "2"),
            ("backward-euler", "inf"),
            ("trapezoidal", "2"),
            ("rk4", "0"),
            ("ssprk2:30", "29"),
            ("ssprk3:64", "56"),
            ("tr-bdf2-sqrt2", "1 + sqrt(2)"),
            ("sspirk3:4", "3 + sqrt(15)"),
            ("sspirk2:7", "14"),
            ("ssp104", "6"),
        ],
    );
    expect("effective_ssp_coefficient", &[("rk32", "2/3")]);
}

#[test]
fn there_is_no_upper_or_lower_cut_off() {
    // The theta-method has the radius 1/(1 - theta), and scaling a tableau divides its radius.
    let large = format!("1{}", "0".repeat(40));
    expect(
        "ssp_coefficient",
        &[
            (&runge_kutta("[['1 - 1/10^40']]", "[1]"), &large),
            (&runge_kutta("[[], ['10^40']]", "['1/2', '10^-41']"), &format!("1/{large}")),
        ],
    );
}

#[test]
fn an_algebraic_radius_comes_with_its_least_polynomial() {
    // Kraaijevanger's five-stage third-order method has the real root of r³ - 5r² + 10r - 10 as its radius.
    expect_near("ssp_coefficient", 1e-12, &[("ssp53", 2.650629191439388)]);
    let text = runge_kutta("[[], ['1/2'], ['1/2', '1/2']]", "['1/4', '2/5', '7/20']");
    // The weight of the first slope in the result is 1/4 - 3r/8 + 7r²/80.
    expect("ssp_coefficient", &[(&text, "15/7 - sqrt(85)/7")]);
}

#[test]
fn the_reason_names_the_entries_and_the_reduction() {
    expect_reason("rk4", "ssp_coefficient", "A[3,1] is 0, but that entry of A² is not");
    expect_reason("gauss:2", "ssp_coefficient", "A[1,2] = 1/4 - sqrt(3)/6 is negative");
    expect_reason("heun33", "ssp_coefficient", "is 0");
    expect_reason("rk32", "ssp_coefficient", "bound by v[2], beta[3,1], beta[4,2]");
    let padded = runge_kutta("[[], [1], [1], [-5, 7, 0]]", "['1/2', 1, '-1/2', 0]");
    expect("ssp_coefficient", &[(&padded, "1")]);
    expect_reason(&padded, "ssp_coefficient", "after dropping unused stage 4 and merging stages 2, 3");
}

#[test]
fn the_radius_separates_feasible_from_infeasible() {
    let mut rng = fastrand::Rng::with_seed(11);
    for round in 0..90 {
        let tableau = Tableau::random(&mut rng, SHAPES[round % 3], (round % 4 > 0).into());
        if of(&tableau.method(), "reducible").as_bool().unwrap() {
            continue;
        }
        let radius = of(&tableau.method(), "ssp_coefficient").to_f64().unwrap();
        let at = |r: f64| tableau.is_absolutely_monotonic(&BigRational::from_float(r).unwrap());
        assert!(at((radius * (1.0 - 1e-12)).min(1e9)), "{tableau:?}");
        assert!(radius.is_infinite() || !at(radius * (1.0 + 1e-12) + 1e-30), "{tableau:?}");
    }
}

#[test]
fn rounding_a_table_barely_moves_its_radius() {
    for (name, radius) in
        [("ssp104", 6.0), ("ssprk3:25", 20.0), ("ssprk2:30", 29.0), ("sspirk3:4", 3.0 + 15f64.sqrt()), ("rk4", 0.0)]
    {
        let found = answer(&rounded(name, 15), "ssp_coefficient");
        expect_enclosed(&found, radius, 1e-10);
        assert_eq!(found.status(), Status::Rounded, "{name}");
    }
    let thirds = runge_kutta(
        "[[], [0.333333333333333], [0.333333333333333, 0.333333333333333], [0.333333333333334, 0.333333333333333, 0.333333333333333]]",
        "[0.25, 0.25, 0.25, 0.25]",
    );
    piped(&["check", "-", "--claim", "ssp_coefficient=3"], &thirds).ok();
    assert_eq!(piped(&["check", "-", "--claim", "ssp_coefficient=3 + 1/10^10"], &thirds).status, 1);
    // Three steps of backward Euler.
    let third = "0.3333333333";
    let steps = runge_kutta(
        &format!("[[{third}], [{third}, {third}], [{third}, {third}, {third}]]"),
        &format!("[{third}, {third}, {third}]"),
    );
    assert_eq!(answer(&steps, "ssp_coefficient").to_f64(), Some(f64::INFINITY));
}

#[test]
fn rk32_gets_the_form_of_the_paper() {
    let text = kutta(&["convert", "rk32", "--to", "shu-osher"]).ok().replace(' ', "");
    assert!(text.contains("alpha=[\n[],\n[1],\n[0,1],\n[\"1/3\",0,\"2/3\"],\n]"), "{text}");
    assert!(text.contains("u_new=y1/3+2*y3/3+dt*F(y3)/3"));
}

/// The lines of a file that hold its Butcher tableau.
fn butcher(text: &str) -> String {
    let converted = piped(&["convert", "-", "--to", "toml"], text).ok();
    converted[converted.find("\nA = ").unwrap()..].split("\n[claims]").next().unwrap().into()
}

#[test]
fn optimal_forms_read_back_and_attain_the_radius() {
    let mut rng = fastrand::Rng::with_seed(12);
    let random = (0..24).map(|round| Tableau::random(&mut rng, SHAPES[round % 3], 1).method());
    for method in ["ssp104", "be", "trapezoidal", "sspirk3:3", "tr-bdf2-sqrt2", "rk4", "dp5", "ssprk3:9"]
        .map(method)
        .into_iter()
        .chain(random)
    {
        let form = piped(&["convert", "-", "--to", "shu-osher"], &method.to_toml()).ok();
        let (radius, factor) = (of(&method, "ssp_coefficient"), answer(&form, "positivity_factor").to_f64().unwrap());
        assert!(factor <= radius.to_f64().unwrap() && factor >= radius.to_f64().unwrap() * (1.0 - 1e-9), "{form}");
        assert_eq!(form.contains("just below"), radius.to_rational().is_none() && factor.is_finite(), "{form}");
        if !form.contains("This is the method after") {
            assert_eq!(butcher(&form), butcher(&method.to_toml()));
        }
    }
}

#[test]
fn forms_of_rounded_tables_keep_their_claims() {
    for name in ["ssp54", "ssp53", "ssp22star", "tsit5"] {
        for target in ["shu-osher", "toml"] {
            piped(&["check", "-"], &kutta(&["convert", name, "--to", target]).ok()).ok();
        }
    }
    expect_near(
        "positivity_factor",
        1e-10,
        &[(&kutta(&["convert", "ssp54", "--to", "shu-osher"]).ok(), 1.50818004919)],
    );
}

#[test]
fn a_supplied_form_has_its_own_factor() {
    let heun =
        |alpha: &str, beta: &str| format!("kind = 'runge-kutta'\nalpha = [[], [1], {alpha}]\nbeta = [[], [1], {beta}]");
    let poor = heun("['3/4', '1/4']", "['1/4', '1/2']");
    expect(
        "positivity_factor",
        &[(&poor, "1/2"), (&heun("[1]", "['1/2', '1/2']"), "0"), (&heun("[0, 1]", "['-1/2', '1/2']"), "0")],
    );
    expect("ssp_coefficient", &[(&poor, "1")]);
    expect_reason(&poor, "positivity_factor", "the best form has 1");
}

#[test]
fn threshold_factors() {
    expect(
        "threshold_factor",
        &[
            ("rk32", "2"),
            ("rk4", "1"),
            ("trapezoidal", "2"),
            ("be", "inf"),
            ("gauss:2", "0"),
            ("radau-iia:2", "0"),
            ("sspirk2:3", "6"),
        ],
    );
    expect("inhomogeneous_threshold_factor", &[("rk32", "2"), ("rk4", "2/3"), ("be", "inf")]);
    // Two backward Euler steps of different lengths.
    expect("threshold_factor", &[(&runge_kutta("[['1/3'], ['1/3', '2/3']]", "['1/3', '2/3']"), "inf")]);
    // Here the limit is where the real pole stops being the nearest: (α + r)² = |ζ + r|².
    for (name, alpha, re, im) in [
        ("radau-iia:3", 3.637834252744496, 2.681082873627752, 3.050430199247411),
        ("gauss:3", 4.644370709252171, 3.677814645373914, 3.508761919567443),
    ] {
        let tie: f64 = (re * re + im * im - alpha * alpha) / (2.0 * (alpha - re));
        let (lower, upper) = answer(name, "threshold_factor").bounds().unwrap();
        assert!(lower - 1e-13 <= tie && tie <= upper + 1e-13 && upper - lower < 1e-9, "{name}");
    }
}

#[test]
fn downwind_coefficients() {
    // NodePy 1.1.1 gives these values, and Higueras, Ketcheson and Kocsis the polynomial for RK4.
    expect_near(
        "downwind_ssp_coefficient",
        1e-8,
        &[("rk4", 0.68501606), ("heun33", 0.77653793), ("merson", 0.24295658), ("ssp95", 2.7384035)],
    );
    expect(
        "downwind_ssp_coefficient",
        &[
            ("mid22", "-1 + sqrt(3)"),
            ("rk4", "root(x^3 + 2*x^2 + 4*x - 4, 0.685016)"),
            ("ssprk2:20", "19"),
            ("be", "inf"),
        ],
    );
    let form = kutta(&["convert", "rk4", "--to", "shu-osher", "--downwind"]).ok();
    assert!(form.contains("G(y1)") && butcher(&form) == butcher(&method("rk4").to_toml()));
    let rows = |key: &str| -> Vec<Vec<BigRational>> {
        let rows = form.split(&format!("\n{key} = [\n")).nth(1).unwrap().lines().take(5);
        rows.map(|row| row.split(',').filter_map(|cell| cell.trim_matches([' ', '[', ']', '"']).parse().ok()).collect())
            .collect()
    };
    for (alpha, beta) in rows("alpha").iter().zip(rows("beta")) {
        assert!(
            beta.iter()
                .enumerate()
                .all(|(j, beta)| [1, -1].iter().all(|&sign| alpha[j] >= beta * q(sign * 68501606, 100000000)))
        );
    }
}

#[test]
fn thresholds_are_ordered_and_ignore_the_order_of_stages() {
    let mut rng = fastrand::Rng::with_seed(13);
    for round in 0..24 {
        let tableau = Tableau::random(&mut rng, SHAPES[round % 3], if round % 2 == 0 { 1 } else { -3 });
        let [plain, permuted] =
            [tableau.method(), tableau.permuted(&mut rng).method()].map(|method| kutta::Analysis::new(&method));
        let value = |name: &str| plain.property(name).unwrap();
        let top =
            |name: &str| value(name).bounds().map(|(_, upper)| upper).or(value(name).to_f64()).unwrap_or(f64::INFINITY);
        for larger in ["threshold_factor", "inhomogeneous_threshold_factor", "downwind_ssp_coefficient"] {
            assert!(top(larger) >= top("ssp_coefficient"), "{larger} of {tableau:?}");
        }
        for name in
            plain.properties().iter().filter(|name| !name.starts_with("internal") && !name.starts_with("inhomogeneous"))
        {
            let (first, second) = (value(name), permuted.property(name).unwrap());
            assert_eq!(
                (first.to_string(), first.status()),
                (second.to_string(), second.status()),
                "{name} of {tableau:?}"
            );
            let is_beyond_theory = name == "downwind_ssp_coefficient" && value("explicit").as_bool() == Some(false);
            assert!(matches!(first.status(), Status::Exact | Status::Bounded) || is_beyond_theory, "{name}");
        }
    }
}

#[test]
fn the_region_of_an_imex_pair() {
    // Higueras (2006): for IMEX-SSP2(2,2,2) the region is 0 ≤ r1 ≤ 1, 0 ≤ r2 ≤ √2 (1 - r1).
    expect("monotonicity_limit_explicit", &[("imex-ssp2-222", "1")]);
    expect("monotonicity_limit_implicit", &[("imex-ssp2-222", "sqrt(2)")]);
    expect("ssp_coefficient", &[("imex-ssp2-222", "2 - sqrt(2)"), ("ars222", "0")]);
    assert!(
        answer("imex-ssp2-222", "monotonicity_region")
            .to_string()
            .lines()
            .any(|line| line == "1 - r1 - sqrt(2)/2*r2 >= 0")
    );
}
