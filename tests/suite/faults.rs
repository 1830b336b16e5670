//! Edge cases of the commands: infinities, degenerate members of families, and unusual paths.

use std::fs;

use crate::support::*;

fn with_parameter(table: &str) -> String {
    format!("{table}[parameters]\np = {{ range = [0, 1] }}\n")
}

#[test]
fn an_infinite_float_is_printed_as_inf() {
    // The eigenvalues -1/2 ± i√7/2 are only enclosed, and BDF2 is A-stable.
    let report = piped(&["analyze", "bdf:2", "--matrix", "-", "--only", "critical_step_size"], "-1 2\n-1 0\n").ok();
    assert!(report.contains("critical step size   inf"), "{report}");
}

#[test]
fn numbers_beyond_floats_are_refused_where_floats_do_the_work() {
    let beyond = ["beyond", "floating point"];
    let family = format!("{}[parameters]\np = {{ range = [0, '1e400'] }}\n", runge_kutta("[['p']]", "[1]"));
    piped(&["optimize", "-", "--minimize", "error_norm"], &family).refused(&beyond);
    piped(&["sweep", "-", "--grid", "p=3", "--show", "order"], &family).refused(&beyond);
    line("run rk4 --problem heat --param d=1e400").refused(&beyond);
    let design = ["design", "stability-polynomial", "--stages", "3", "--order", "1", "--eigenvalues", "-"];
    piped(&design, "-1e400 1").refused(&beyond);
}

#[test]
fn a_picture_does_not_call_a_finite_value_best_beside_an_infinite_one() {
    // The theta method has the coefficient 1/(1 - p).
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("theta.toml"), with_parameter(&runge_kutta("[['p']]", "[1]"))).unwrap();
    line_in(folder.path(), "plot sweep theta.toml --grid p=3 -o p.svg").ok();
    assert!(fs::read_to_string(folder.path().join("p.svg")).unwrap().contains("best finite: 2.0000"));
}

/// Whether `compare` marks a property of two methods, the first of which may be `-` for `input`.
fn is_marked(methods: [&str; 2], property: &str, input: &str) -> bool {
    let table = piped(&["compare", methods[0], methods[1], "--only", property], input).ok();
    table.lines().nth(1).unwrap().starts_with('*')
}

#[test]
fn compare_marks_what_provably_differs() {
    for methods in [["fe", "be"], ["be", "fe"]] {
        assert!(is_marked(methods, "real_stability_interval", ""));
    }
    assert!(!is_marked(["be", "trapezoidal"], "real_stability_interval", ""));
    // With A[2,1] = a ≥ 1, the weights of Heun's method give the coefficient 1/a.
    let heun = |a: &str| runge_kutta(&format!("[[], ['{a}']]"), "['1/2', '1/2']");
    assert!(!is_marked(["-", "fe"], "ssp_coefficient", &format!("{}digits = 6", heun("1.000001"))));
    // The theta method has the coefficient 1/(1 - theta).
    assert!(is_marked(["-", "fe"], "ssp_coefficient", &runge_kutta("[['1/10^30']]", "[1]")));
    assert!(is_marked(["-", "fe"], "ssp_coefficient", &format!("{}digits = 16", runge_kutta("[['1e-11']]", "[1]"))));
}

/// The value of a property in the first row of a sweep without `--exact`.
fn swept(a: &str, b: &str, p: &str, property: &str) -> serde_json::Value {
    let arguments = ["sweep", "-", "--grid", &format!("p={p}:1:2"), "--show", property, "--json"];
    piped(&arguments, &with_parameter(&runge_kutta(a, b))).json()["points"][0]["properties"][property]["value"].clone()
}

#[test]
fn a_sweep_sees_a_cancelled_pole() {
    // At p = 1/2, P and Q share the factor 1 + z/2. As A has the row sums 3/2 and 1/2, no stages merge.
    assert_eq!(swept("[['p', 1], ['1/2', 0]]", "['p', '1 - p']", "1/2", "real_stability_interval"), "inf");
}

#[test]
fn a_sweep_takes_nothing_small_for_zero() {
    // The theta method has order 2 only at p = 1/2, is A-stable from there on, and L-stable only at 1.
    let theta = |p, property| swept("[['p']]", "[1]", p, property);
    assert_eq!(theta("1/2", "order"), 2);
    assert_eq!(theta("1/2", "a_stable"), true);
    // With the weight 2, it is A-stable from p = 1 on.
    for p in ["1 - 1/10^9", "1 - 1/10^17"] {
        assert_eq!(swept("[['p']]", "[2]", p, "a_stable"), false);
        assert_eq!(number(&swept("[['p']]", "[2]", p, "imaginary_stability_interval")), 0.0);
    }
    assert_eq!(theta("1/2 - 1/10^12", "order"), 1);
    assert_eq!(theta("1 - 1/10^17", "l_stable"), false);
    // A negative weight gives the coefficient 0. With A[2,1] = 1, it is otherwise min(1, b₁/b₂).
    let two_stages = |p| number(&swept("[[], [1]]", "['p', '1 - p']", p, "ssp_coefficient"));
    assert!((two_stages("1/10^12") / 1e-12 - 1.0).abs() < 1e-9);
    assert_eq!(number(&swept("[[], [1]]", "['p', '1 - p']", "1 + 1/10^17", "threshold_factor")), 0.0);
}

#[test]
fn error_weights_serve_every_form() {
    // Heun's method, or its linearly implicit twin, with forward Euler embedded.
    let errors = "b_error = ['-1/2', '1/2']";
    let heun = "A = [[], [1]]\nb = ['1/2', '1/2']";
    let forms = [
        format!("kind = 'runge-kutta'\n{errors}\n[low_storage]\nform = '2N'\nA = [0, -1]\nB = [1, '1/2']"),
        format!(
            "kind = 'runge-kutta'\n{errors}\n[low_storage]\nform = '2S'\n\
             gamma1 = [0, '1/2']\ngamma2 = [1, '1/2']\nbeta = [1, '1/2']\ndelta = [1, 0]"
        ),
        format!("kind = 'runge-kutta'\n{errors}\nalpha = [[], [1], ['1/2', '1/2']]\nbeta = [[], [1], [0, '1/2']]"),
        format!("kind = 'linearly-implicit'\n{errors}\n{heun}"),
        format!("kind = 'additive'\n[explicit]\n{errors}\n{heun}\n[implicit]\n{errors}\n{heun}"),
    ];
    for form in &forms {
        let converted = piped(&["convert", "-", "--to", "toml"], form).ok();
        assert!(converted.contains("b_hat = [1, 0]"), "{converted}");
        for text in [form, &method(form).to_toml()] {
            expect("order", &[(text, "2")]);
            expect("embedded_order", &[(text, "1")]);
        }
        let both = form.replace(errors, &format!("{errors}\nb_hat = [1, 0]"));
        piped(&["analyze", "-"], &both).refused(&["not both"]);
    }
    let transformed = "kind = 'rosenbrock'\na = [[]]\nC = [[]]\ngamma = 1\nm = [1]\nb_error = [1]";
    piped(&["analyze", "-"], transformed).refused(&["b_error", "m_hat"]);
    piped(&["analyze", "-"], &format!("{errors}\n{}", forms[4])).refused(&["b_error", "in each of"]);
    piped(&["analyze", "-"], &format!("{}\n{errors}", forms[0])).refused(&["b_error", "above"]);
}

#[test]
fn files_do_not_shadow_the_methods_of_the_reference_solution() {
    let (folder, command) = (tempfile::tempdir().unwrap(), "run rk4 --problem burgers --cells 10 --json");
    let expected = line_in(folder.path(), command).ok();
    assert!(!expected.contains("\"time_error_l2\": null"));
    for name in ["dp5", "radauiia3"] {
        fs::write(folder.path().join(name), "no method").unwrap();
    }
    assert_eq!(line_in(folder.path(), command).ok(), expected);
}

#[cfg(target_os = "linux")]
#[test]
fn a_descriptor_is_appended_to() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    std::os::unix::fs::symlink("/dev/stdout", folder.path().join("link")).unwrap();
    let shell = |rest: &str| {
        fs::write(&log, "earlier\n").unwrap();
        let script = format!("\"$0\" convert fe --to toml -o {rest}");
        let mut command = std::process::Command::new("sh");
        let output = command.args(["-c", &script, env!("CARGO_BIN_EXE_kutta")]).current_dir(folder.path()).output();
        (output.unwrap().status.code(), fs::read_to_string(&log).unwrap())
    };
    let expected = format!("earlier\n{}", line("convert fe --to toml").ok());
    for rest in
        ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "/proc/self/fd/1 >> log", "link >> log"]
    {
        assert_eq!(shell(rest), (Some(0), expected.clone()), "{rest}");
    }
    assert_eq!(shell("/dev/stdin < log"), (Some(2), "earlier\n".into()));
}

/// Each search would take days, and each other command would first complain of its method.
#[test]
fn a_bad_path_is_refused_before_the_work() {
    let folder = tempfile::tempdir().unwrap();
    let searches = [
        "design ssp-rk --stages 8 --order 4 --starts 1000000000",
        "optimize gerisch-weiner --maximize ssp_coefficient --starts 1000000000",
        "sweep two-step --grid eta=0:1:1000000000 --show starting_threshold",
    ];
    for search in searches {
        for path in ["missing/out", "missing/", ".", &"x".repeat(300)] {
            line_in(folder.path(), &format!("{search} --checkpoint state -o {path}")).refused(&["cannot write"]);
            line_in(folder.path(), &format!("{search} --checkpoint {path} -o out")).refused(&["checkpoint"]);
        }
        line_in(folder.path(), &format!("{search} --checkpoint out -o ./out")).refused(&["replace the checkpoint"]);
    }
    for command in [
        "design threshold --stages 0 --order 1",
        "design ssp-multistep --steps 0 --order 1",
        "design stability-polynomial --stages 0 --order 1",
        "certify unknown",
        "repair unknown",
        "convert unknown --to toml",
        "report unknown",
        "plot stability unknown",
        "run unknown --problem heat",
    ] {
        line_in(folder.path(), &format!("{command} -o missing/out.svg")).refused(&["cannot write"]);
        assert_eq!(line_in(folder.path(), &format!("{command} -o out.svg")).status, 2);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}
