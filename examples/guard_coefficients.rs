//! Holds the floats of a solver against their claims, as its unit test would, and finds a slip.

use kutta::{Kind, Method};

/// The pair of Bogacki and Shampine.
const A: [[f64; 4]; 4] =
    [[0.0, 0.0, 0.0, 0.0], [0.5, 0.0, 0.0, 0.0], [0.0, 0.75, 0.0, 0.0], [2.0 / 9.0, 1.0 / 3.0, 4.0 / 9.0, 0.0]];
const B: [f64; 4] = [2.0 / 9.0, 1.0 / 3.0, 4.0 / 9.0, 0.0];
const B_HAT: [f64; 4] = [7.0 / 24.0, 0.25, 1.0 / 3.0, 0.125];
const CLAIMS: [&str; 2] = ["order = 3", "embedded_order = 2"];

fn pair(a: [[f64; 4]; 4]) -> kutta::Result<Method> {
    Method::builder(Kind::RungeKutta).name("BS3").matrix("A", a).vector("b", B).vector("b_hat", B_HAT).build()
}

fn main() -> kutta::Result<()> {
    let report = pair(A)?.check(&CLAIMS)?;
    assert!(report.passed(), "{report}");

    let mut mistyped = A;
    mistyped[2][1] = 0.57;
    let report = pair(mistyped)?.check(&CLAIMS)?;
    let suspect = &report.suspects()[0];
    assert_eq!(suspect.entry(), "A[3,2]");
    println!("{} = {} should be {}", suspect.entry(), suspect.written(), suspect.suggested());
    Ok(())
}
