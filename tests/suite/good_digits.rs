//! The verdicts of `check` on tables that show more digits than they have, or too few to tell.

use crate::decimals::{Spelling, Template, damped_rkc2, parse, spelled};
use crate::support::*;

fn check(text: &str, claims: &[&str]) -> Run {
    let flags: Vec<&str> = claims.iter().flat_map(|claim| ["--claim", claim]).collect();
    piped(&[&["check", "-"][..], &flags].concat(), text)
}

#[track_caller]
fn expect_failure(run: Run, says: &[&str], never: &[&str]) {
    let is_right =
        says.iter().all(|part| run.stdout.contains(part)) && !never.iter().any(|part| run.stdout.contains(part));
    assert!(run.status == 1 && is_right, "{}{}", run.stdout, run.stderr);
}

/// The method rounded to `good` digits, with arbitrary digits after those up to `shown`.
fn padded(name: &str, good: usize, shown: usize) -> String {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(good as u64), String::new());
    for (k, part) in Template::of(name).0.split(['{', '}']).enumerate() {
        let noisy = |x| x * (q(1, 1) + q(rng.i64(-999_999..999_999), 1_000_003) * q(10, 1).pow(-(good as i32)));
        text +=
            &if k % 2 == 0 { part.into() } else { spelled(&parse(part).map(noisy).unwrap(), Spelling::Digits(shown)) };
    }
    text
}

#[test]
fn thirteen_good_digits_are_enough_and_are_reported() {
    for (good, shown) in [(14, 17), (17, 40), (25, 34)] {
        let text = padded("ck5", good, shown);
        assert!(check(&text, &["order=5", "embedded_order=4"]).ok().contains("good digits"));
        let found = &piped(&["analyze", "-", "--json", "--only", "order"], &text).json()["properties"]["order"];
        assert!(found["digits"].as_u64().unwrap().abs_diff(good as u64) <= 1, "{found}");
    }
    check(&Template::of("sdirk34").written(Spelling::LongDoubles), &["order=4", "a_stable=true"]).ok();
}

#[test]
fn fewer_fail_with_the_digits_that_would_pass() {
    let text = padded("ck5", 10, 16);
    expect_failure(check(&text, &["order=5"]), &["`digits = 10` would pass", "`kutta repair`"], &["suspect"]);
    check(&format!("digits = 10\n{text}"), &["order=5"]).ok();
    expect_failure(check(&format!("digits = 16\n{}", padded("ck5", 13, 16)), &["order=5"]), &["would pass"], &[]);
}

#[test]
fn short_decimals_are_exact_until_their_digits_are_stated() {
    for digits in 3..=7 {
        let text = Template::of("ssp33").written(Spelling::Digits(digits));
        expect_failure(check(&text, &["order=3"]), &[&format!("`digits = {digits}` would pass")], &["suspect"]);
        assert!(piped(&["analyze", "-"], &text).ok().contains(&format!("`digits = {digits}`")));
        check(&format!("digits = {digits}\n{text}"), &["order=3"]).ok();
    }
    let slipped = Template::of("ck5").written(Spelling::Digits(7)).replace("9.788360e-2", "9.738360e-2");
    expect_failure(check(&slipped, &["order=5"]), &["suspect: b[1]"], &[]);
}

#[test]
fn long_fractions_are_exact_if_that_meets_the_claims() {
    let nearly = |miss: &str| {
        runge_kutta("[[], [1], ['1/4', '1/4']]", &format!("['1/6 + {miss}', '1/6 + {miss}', '2/3 - 2*{miss}']"))
    };
    check(&nearly("1/10^20"), &["order=2"]).ok();
    check(&nearly("1/10^20"), &["order=3"]).ok();
    expect_failure(check(&nearly("1/10^11"), &["order=3"]), &[], &[]);
    expect_failure(check(&format!("digits = 'exact'\n{}", nearly("1/10^20")), &["order=3"]), &["it is 2"], &[]);
    // A whole number with a point has no rounding.
    assert_eq!(method(&runge_kutta("[[], ['1980825.0/3961650.0']]", "[0, 1]")).digits(), None);
}

/// `text` with each number between quotes that is not zero changed in turn, in the given decimal place.
fn with_slips(template: &Template, place: i32, spelling: Spelling) -> Vec<(Template, String)> {
    let parts: Vec<&str> = template.0.split(['{', '}']).collect();
    let slip = |k: usize| {
        let slipped = (parse(parts[k]).unwrap() + q(10, 1).pow(-place)).to_string();
        let part = |i: usize| {
            if i.is_multiple_of(2) {
                parts[i].into()
            } else {
                format!("{{{}}}", if i == k { &slipped } else { parts[i] })
            }
        };
        let template = Template((0..parts.len()).map(part).collect());
        let text = template.written(spelling);
        (template, text)
    };
    (1..parts.len()).step_by(2).map(slip).collect()
}

#[test]
fn a_slip_down_to_the_eleventh_place_fails() {
    let (mut rng, mut total, mut missed) = (fastrand::Rng::with_seed(14), 0, Vec::new());
    let methods = [
        ("dp5", 5),
        ("ssp104", 4),
        ("rkc2:12", 2),
        ("ssprk3:9", 3),
        ("ssprk2:7", 2),
        ("bdf:4", 4),
        ("rodas3", 3),
        ("ars443", 3),
        ("williamson33", 3),
    ];
    for (name, order) in methods {
        for place in 6..=11 {
            let spelling = if rng.u8(0..4) == 0 { Spelling::Stated(16) } else { Spelling::Digits(16) };
            let slips = with_slips(&Template::of(name), place, spelling);
            for (exact, text) in rng.choose_multiple(slips, if place == 11 { 12 } else { 2 }) {
                let is_broken = answer(&exact.written(Spelling::Exact), "order").to_f64() != Some(order.into());
                total += usize::from(is_broken);
                if is_broken && check(&text, &[&format!("order={order}")]).status != 1 {
                    missed.push(text);
                }
            }
        }
    }
    assert!(total > 100 && missed.is_empty(), "{} of {total}: {}", missed.len(), missed.join("\n"));
}

#[test]
fn a_slip_in_a_recurrence_is_found_in_its_own_form() {
    let (text, _) = damped_rkc2(30);
    check(&text, &["order=2"]).ok();
    let entries: Vec<&str> =
        text.split([',', '[', ']', ' ']).filter(|entry| entry.len() > 12 && parse(entry).is_some()).collect();
    for entry in fastrand::Rng::with_seed(15).choose_multiple(entries, 12) {
        let slipped = spelled(&(parse(entry).unwrap() + q(10, 1).pow(-11)), Spelling::Doubles);
        assert_eq!(check(&text.replacen(entry, &slipped, 1), &["order=2"]).status, 1, "{entry}");
    }
}

#[test]
fn a_slip_is_named_however_deep_it_lies() {
    for (digits, place) in [(30, 20), (60, 45), (16, 9)] {
        let (_, text) = with_slips(&Template::of("ck5"), place, Spelling::Digits(digits)).swap_remove(4);
        expect_failure(check(&text, &["order=5"]), &["suspect: A[4,2]"], &[]);
    }
    // Among entries of only 10 good digits.
    let text = padded("ck5", 10, 16).replacen("\"-9.000000000", "\"-9.000300000", 1).replacen(
        "\"-8.999999999",
        "\"-8.999699999",
        1,
    );
    expect_failure(check(&text, &["order=5"]), &["suspect: A[4,2]"], &[]);
}

#[test]
fn nodes_dense_weights_and_every_claim_point_to_suspects() {
    let rk4 = method("rk4").to_toml();
    expect_failure(
        check(&rk4.replacen("2*theta^3/3", "2*theta^3/5", 1), &["dense_order=3"]),
        &["suspect: b_dense[1]"],
        &[],
    );
    let nodes = runge_kutta("[[], ['1/2'], [0, '1/2'], [0, 0, 1]]", "['1/6', '1/3', '1/3', '1/6']")
        + "c = [0, '1/2', '1/3', 1]";
    expect_failure(check(&nodes, &["order=4"]), &["suspect: c[3]", "depend on time the order is only 1"], &[]);
    // The order conditions hold whatever the entry is, and L-stability does not.
    let sdirk = runge_kutta("[['1/3'], ['2/3', '1/4']]", "['2/3', '1/3']");
    expect_failure(
        check(&sdirk, &["order=1", "l_stable=true", "stiffly_accurate=true"]),
        &["suspect: A[2,2] = 1/4 should be 1/3"],
        &[],
    );
    let pair = method("ars443").to_toml().replacen("11/18", "13/18", 1);
    expect_failure(check(&pair, &["explicit_order=3"]), &["suspect: explicit.A[3,1]"], &[]);
}

#[test]
fn a_claim_that_only_a_wide_interval_meets_is_undecided() {
    let text = rounded("ssprk2:30", 3);
    let report = piped(&["check", "-", "--claim", "ssp_coefficient>=29", "--format", "json"], &text);
    assert_eq!((report.status, &report.json()["files"][0]["claims"][0]["verdict"]), (1, &"undecided".into()));
    let fine = rounded("ssp104", 8);
    check(&fine, &["ssp_coefficient=6"]).ok();
    for claim in ["ssp_coefficient=6.000000000001", "ssp_coefficient>6", "ssp_coefficient<6"] {
        expect_failure(check(&fine, &[claim]), &["cannot be decided", "±"], &[]);
    }
}

#[test]
fn the_order_of_a_family_is_generic_unless_it_is_the_same_for_all() {
    let family = |a: &str, b: &str| runge_kutta(a, b) + "[parameters]\ng = { range = [0, 1] }";
    let order = |text: String| piped(&["analyze", "-", "--only", "order"], &text).ok();
    assert!(order(family("[['g'], ['1 - g', 'g']]", "['1 - g', 'g']")).contains("generic"));
    assert!(order(family("[[], ['g']]", "['1 - 1/(2*g)', '1/(2*g)']")).contains("for all parameters"));
    let undecided = line("analyze gerisch-weiner --only ssp_coefficient --json").json();
    assert_eq!(undecided["properties"]["ssp_coefficient"]["status"], "undecided");
}

#[test]
fn a_low_storage_form_must_keep_the_weight_of_the_old_value() {
    let text = method("ketcheson44-2s").to_toml().replace("digits = ", "# ");
    check(&text, &["order=4"]).ok();
    let slipped =
        text.replacen("delta = [1,", "delta = [1.000001,", 1).replacen("delta = [\n  1,", "delta = [1.000001,", 1);
    expect_failure(check(&slipped, &["order=4"]), &["suspect: low_storage.delta[1]"], &[]);
}

#[test]
fn the_digits_that_are_said_to_pass_do() {
    for (name, order) in [("radauiia3", "order=5"), ("gl3", "order=6"), ("ck5", "order=5")] {
        for (_, text) in with_slips(&Template::of(name), 8, Spelling::Digits(16)).into_iter().step_by(3) {
            let report = piped(&["check", "-", "--claim", order, "--format", "json"], &text).json();
            if let Some(digits) = report["files"][0]["passing_digits"].as_u64() {
                check(&format!("digits = {digits}\n{text}"), &[order]).ok();
            }
        }
    }
}

#[test]
fn forms_and_certificates_of_rounded_tables_hold() {
    for name in ["ssp53", "ssp54", "ssp104"] {
        for digits in [7, 8, 13, 14] {
            let text = rounded(name, digits) + "[claims]\norder = '>= 3'";
            for flags in [&["--to", "shu-osher"][..], &["--to", "shu-osher", "--downwind"]] {
                let form = piped(&[&["convert", "-"], flags].concat(), &text).ok();
                check(&form, &[]).ok();
                let has_noise = form.lines().any(|line| line.starts_with("#  ") && line.contains("e-"));
                assert!(!has_noise, "{name} at {digits}: {form}");
            }
            kutta::verify(&kutta::certify(&method(&text)).unwrap()).unwrap();
        }
    }
    let doubles = method(&Template::of("rkc2:5").written(Spelling::Doubles));
    assert!(kutta::verify(&kutta::certify(&doubles).unwrap()).unwrap().contains("order 2"));
}

#[test]
fn a_zero_near_a_multiple_pole_does_not_cancel_it() {
    // With the fractions that these stand for, R has a triple pole at 7/6 and a zero 2e-4 from it.
    let text = "kind = 'rosenbrock'\nalpha = [[], ['1.0000000e0'], ['6.6666667e-1', '-2.2222222e-1']]\n\
        gamma = [['8.5714286e-1'], ['9.0909091e-2', '8.5714286e-1'], ['-1.8181818e-1', '8.3333333e-1', '8.5714286e-1']]\n\
        b = ['6.3626364e-1', '3.6363636e-1', '1.0000000e-4']";
    let function = kutta::Analysis::new(&method(text)).property("stability_function").unwrap().to_string();
    assert_eq!(function.matches("z^3").count(), 2, "{function}");
}

#[test]
fn long_doubles_are_known_inside_expressions() {
    // The doubles nearest to 2/3 and 4/7. The only condition of order 2 is b′(0)·e + b·c = -1 + 8/7 - 5/9 + 2/3 = 16/63.
    let text = "kind = 'linearly-implicit'\nA = [[], ['0.66666666666666662966/(1 - 0.57142857142857139685*z)^2']]\n\
        b = ['-z/(1 - 0.57142857142857139685*z)^2', '(1 - 0.55555555555555558023*z)/(1 - 0.57142857142857139685*z)^2']";
    let norm = kutta::Analysis::new(&method(text)).property("error_norm").unwrap();
    assert!(norm.uncertainty().unwrap() > 1e-16);
    assert!((norm.to_f64().unwrap() - (0.5 - 16.0 / 63.0)).abs() <= norm.uncertainty().unwrap());
}

#[test]
fn a_small_true_failure_of_a_short_table_is_not_taken_for_a_lack_of_digits() {
    // The weights are 20000/40003, 3/40003 and 20000/40003, so b·c misses 1/2 by 3/80006.
    let text = "kind = 'runge-kutta'\nA = [[], [1], [1]]\nb = ['4.9996250e-1', '7.4994375e-5', '4.9996250e-1']";
    assert_eq!(kutta::Analysis::new(&method(text)).classical_order(), Some(1));
}
