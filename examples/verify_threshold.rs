//! From a new method to a proved SSP coefficient, its Shu–Osher form and a certificate.

use kutta::{Analysis, BigRational, Kind, Method, Threshold};

fn main() -> kutta::Result<()> {
    let method = Method::builder(Kind::RungeKutta)
        .name("SSPRK(4,3)")
        .matrix("A", [vec![], vec!["1/2"], vec!["1/2", "1/2"], vec!["1/6", "1/6", "1/6"]])
        .vector("b", ["1/6", "1/6", "1/6", "1/2"])
        .build()?;
    let analysis = Analysis::new(&method);
    assert_eq!(analysis.classical_order(), Some(3));

    let two = BigRational::from_integer(2.into());
    assert_eq!(analysis.ssp_coefficient(), Some(Threshold::Exact(two.into())));

    let form = analysis.shu_osher()?;
    for (alpha, beta) in form.alpha.iter().zip(&form.beta) {
        let terms: Vec<String> = alpha.iter().zip(beta).map(|(alpha, beta)| format!("({alpha}, {beta})")).collect();
        println!("(alpha, beta): {}", terms.join(" "));
    }

    println!("{}", kutta::verify(&kutta::certify(&method)?)?);
    Ok(())
}
