use crate::support::*;

fn analyze(text: &str) -> Run {
    piped(&["analyze", "-"], text)
}

#[test]
fn an_error_underlines_its_place() {
    let run = analyze("kind = 'runge-kutta'\nA = [\n  [],\n  [0, \"1/2\", 0],\n]\nb = [0, 1]\n");
    let expected = "\
error: row 2 of A has 3 entries, but b gives the method 2 stages
 --> <stdin>:4:3
  |
4 |   [0, \"1/2\", 0],
  |   ^^^^^^^^^^^^^
";
    assert_eq!((run.status, run.stderr.as_str(), run.stdout.as_str()), (2, expected, ""));
}

#[test]
fn bad_entries() {
    let deep = format!("{}1{}", "(".repeat(5000), ")".repeat(5000));
    let radicals = [2, 3, 5, 7, 11, 13, 17, 19].map(|p| format!("sqrt({p})")).join(" + ");
    for (entry, message) in [
        ("1/0", "division by zero"),
        ("1/(sqrt(2)*sqrt(3) - sqrt(6))", "division by zero"),
        ("0^-1", "division by zero"),
        ("sqrt(1 - sqrt(2))", "the root of the negative number -0.414214"),
        ("1 +", "expected a number, a name or `(`, but found the end"),
        ("(1", "expected `)`"),
        ("0,5", "write a decimal point"),
        ("2 x", "write `*` for a product"),
        ("", "expected a number"),
        ("gama", "unknown name `gama`"),
        ("sqr(2)", "did you mean `sqrt`?"),
        ("pi", "inside `cos` or `sin`"),
        ("cos(1)", "rational multiple of `pi`"),
        ("cos(pi/9999)", "limit"),
        ("root(x^2 + 1, 0)", "no real root"),
        ("root(x^2 - 1, 0)", "equally near"),
        ("root(1/x, 0)", "polynomial in `x`"),
        ("2^sqrt(2)", "exponent must be a fraction"),
        ("9^9^9^9", "too long"),
        ("1e99999999999999999999", "limit"),
        ("root(x^100000 - 2, 1)", "limit"),
        (&"7".repeat(20_000), "limit"),
        (&deep, "nested more than 200"),
        (&radicals, "limit"),
    ] {
        analyze(&runge_kutta("[[]]", &format!("['{entry}']"))).refused(&[message, "<stdin>:3:"]);
    }
}

#[test]
fn bad_files() {
    let euler = runge_kutta("[[]]", "[1]");
    for (text, message, line) in [
        (runge_kutta("[[]]", "[1/2]"), "in quotes", 3),
        (runge_kutta("[[]", "[1]"), "not valid TOML", 3),
        (runge_kutta("[[1]]", "[0, 1]"), "A has 1 row, but b gives the method 2 stages", 2),
        (runge_kutta("[1]", "[1]"), "expected a list in `A`, but found an integer", 2),
        (runge_kutta("[]", "[]"), "at least one", 3),
        (runge_kutta("[[]]", "[true]"), "found a boolean", 3),
        (runge_kutta("[[]]", "[nan]"), "unknown name `nan`", 3),
        (runge_kutta("[[]]", &format!("[{}]", "0,".repeat(1001))), "the limit is 1000", 3),
        (euler.clone() + "bhat = [1]", "did you mean `b_hat`?", 4),
        (euler.clone() + "b_hat = [1, 0]", "b_hat has 2 entries", 4),
        (euler.clone() + "digits = 0", "digits must be", 4),
        (euler.clone() + "format = 2", "reads format 1", 4),
        (euler.clone() + "b_dense = ['1/(1 - theta)']", "polynomial in `theta`", 4),
        (euler.clone() + "[let]\np = 'q + 1'\nq = '2*p'", "cycle: p → q → p", 6),
        (euler.clone() + "[parameters]\ng = { range = [1, 0] }", "lower one first", 5),
        (euler.clone() + "[claims]\nordre = 1", "did you mean `order`?", 5),
        (euler.replace("runge-kutta", "runge_kutta"), "did you mean `runge-kutta`?", 1),
        ("kind = 'runge-kutta'\nb = [1]".into(), "the key `A` is missing", 1),
        ("kind = 'multistep'\na = [1]\nb = [1]".into(), "b0 is 0 for an explicit method", 3),
        ("kind = 'rosenbrock'\nalpha = [[1]]\ngamma = [[1]]\nb = [1]".into(), "strictly lower triangular", 2),
        ("kind = 'linearly-implicit'\nA = [[]]\nb = ['1/z']".into(), "pole at z = 0", 3),
    ] {
        analyze(&text).refused(&[message, &format!("<stdin>:{line}:")]);
    }
    analyze("kind = 'runge-kutta'\nalpha = [[1], [1]]\nbeta = [[0], [1]]").refused(&["singular"]);
    analyze("").refused(&["<stdin>"]);
}

#[test]
fn bad_usage() {
    for (arguments, message) in [
        (&["analyze", "rk322"][..], "did you mean `rk32`?"),
        (&["analyze", "nowhere.toml"], "cannot read `nowhere.toml`"),
        (&["analyze", "ssprk3:10"], "squares"),
        (&["analyze", "gauss:0"], "from 1 to 20"),
        (&["analyze", "gauss"], "needs a size"),
        (&["analyze", "rk4", "--only", "ssp_coeficient"], "did you mean `ssp_coefficient`?"),
        (&["analyze", "rk4", "--set", "g=1"], "no parameter `g`"),
        (&["analyze", "tr-bdf2", "--set", "gamma=2"], "division by zero"),
        (&["check", "rk4", "--claim", "order"], "PROPERTY=VALUE"),
        (&["check", "rk4", "--claim", "a_stable=3"], "true or false"),
        (&["convert", "bdf:2", "--to", "shu-osher"], "needs a Runge–Kutta method"),
        (&["convert", "rk4", "--to", "toml", "-o", "no/such/folder.toml"], "cannot write"),
    ] {
        kutta(arguments).refused(&[message]);
    }
}

#[test]
fn degenerate_methods_get_answers_not_panics() {
    let texts = [
        runge_kutta("[[]]", "[0]"),
        runge_kutta("[[1]]", "[0]"),
        runge_kutta("[[], []]", "[1, -1]") + "b_hat = [0, 0]",
        runge_kutta("[[-1]]", "[-1]") + "digits = 2",
        "kind = 'multistep'\na = [0]\nb = [0, 0]".into(),
        "kind = 'multistep'\na = [1, 0]\nb = [-1, 1, 0]".into(),
        "kind = 'rosenbrock'\nalpha = [[]]\ngamma = [[]]\nb = [0]".into(),
        "kind = 'linearly-implicit'\nA = [[]]\nb = ['z']".into(),
        "kind = 'additive'\n[explicit]\nA = [[]]\nb = [0]\n[implicit]\nA = [[]]\nb = [0]".into(),
    ];
    for text in texts {
        assert_eq!(
            piped(&["analyze", "-", "--all", "--json"], &text).json()["properties"]["order"]["value"],
            0,
            "{text}"
        );
        piped(&["analyze", "-"], &text).ok();
    }
}
