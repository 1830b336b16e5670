use super::*;

fn sqrt(n: i64) -> Real {
    Real::int(n).sqrt().unwrap()
}

fn poly(coefficients: &[i64]) -> Poly<Real> {
    coefficients.iter().map(|&c| Real::int(c)).collect()
}

fn with_roots(roots: &[Real]) -> Poly<Real> {
    roots.iter().fold(Poly::one(), |p, root| p * Poly::linear(-root, Real::one()))
}

#[test]
fn identities_among_dependent_radicals_hold_exactly() {
    assert_eq!(sqrt(2) * sqrt(3), sqrt(6));
    assert_eq!((Real::int(5) + Real::int(2) * sqrt(6)).sqrt().unwrap(), sqrt(2) + sqrt(3));
    let cube_root = |x: Real| x.root(3).unwrap();
    assert_eq!(cube_root(Real::int(2) + sqrt(5)) + cube_root(Real::int(2) - sqrt(5)), Real::one());
    let c = Real::cos_pi(1, 18);
    assert_eq!(Real::int(8) * c.power(3) - Real::int(6) * &c, sqrt(3));
    assert_eq!(Real::cos_pi(1, 7) - Real::cos_pi(2, 7) + Real::cos_pi(3, 7), Real::ratio(1, 2));
    assert_eq!(Real::cos_pi(1, 1), Real::int(-1));
}

#[test]
fn a_zero_divisor_of_the_tower_still_has_an_inverse() {
    let x = sqrt(2) * sqrt(3) + sqrt(6);
    assert_eq!(x.inverse().unwrap(), sqrt(6) * Real::ratio(1, 12));
}

#[test]
fn signs_survive_cancellation_beyond_any_float() {
    let tiny = (sqrt(2) - Real::one()).power(901);
    assert!(tiny.is_positive() && (sqrt(3) - &tiny) < sqrt(3));
}

#[test]
fn simplification_finds_the_least_polynomial() {
    let nested = (Real::int(3) + Real::int(2) * sqrt(2)).sqrt().unwrap();
    assert_eq!(nested.simplified().to_string(), "1 + sqrt(2)");
    assert_eq!((&nested - sqrt(2)).simplified().to_string(), "1");
    let padded = poly(&[-10, 10, -5, 1]) * poly(&[1, 1, 1]) * poly(&[7, 0, 0, 0, 3]);
    assert_eq!(padded.real_roots()[0].simplified().to_string(), "root(x^3 - 5*x^2 + 10*x - 10, 2.65063)");
    let high = poly(&[-6, -6, 1]) * (Poly::one().raised(20) + poly(&[3, 1]));
    assert_eq!(high.real_roots()[1].simplified().to_string(), "3 + sqrt(15)");
}

#[test]
fn isolation_recovers_planted_roots() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..60 {
        let mut draw =
            || Real::ratio(rng.i64(-8..9), rng.i64(1..5)) + Real::int(rng.i64(-1..2) * rng.i64(0..2)) * sqrt(2);
        let mut roots: Vec<Real> = (0..5).map(|_| draw()).collect();
        roots.push(roots[0].clone());
        let p = with_roots(&roots) * poly(&[1, 1, 1]);
        roots.sort();
        roots.dedup();
        assert_eq!(p.real_roots(), roots);
    }
}

#[test]
fn a_touching_root_is_no_sign_change() {
    let p = -with_roots(&[Real::one(), Real::one(), Real::int(3)]);
    assert_eq!(p.first_negative(), Some(Real::int(3)));
    assert_eq!(poly(&[0, -1, 5]).first_negative(), Some(Real::zero()));
    assert_eq!(poly(&[1, -2, 1]).first_negative(), None);
}

#[test]
fn complex_enclosures_contain_the_roots() {
    let roots = (poly(&[25, -6, 1]) * poly(&[-2, 1])).complex_roots(100).unwrap();
    for (re, im) in [(3, 4), (3, -4), (2, 0)] {
        let root = Complex::new(Ball::int(re), Ball::int(im));
        assert_eq!(roots.iter().filter(|z| (*z - &root).size().log2() < -90).count(), 1);
    }
}

#[test]
fn root_location_matches_planted_factors() {
    use RootLocation::*;
    let factors = [
        (poly(&[1, 2]), Inside),
        (poly(&[1, 1, 3]), Inside),
        (poly(&[-1, 1]), SimpleOnCircle),
        (poly(&[1, 1, 1]), SimpleOnCircle),
        (poly(&[-2, 1]), Outside),
        (poly(&[3, 1, 1]), Outside),
        (poly(&[0, 1]), Inside),
    ];
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..200 {
        let picks: Vec<usize> = (0..3).map(|_| rng.usize(0..factors.len())).collect();
        let repeated = [2, 3].iter().any(|k| picks.iter().filter(|pick| *pick == k).count() > 1);
        let worst = picks.iter().map(|&k| factors[k].1).max().unwrap();
        let p = picks.iter().fold(Poly::one(), |p, &k| p * &factors[k].0);
        assert_eq!(
            p.numbers().root_location().unwrap(),
            if repeated { worst.max(RepeatedOnCircle) } else { worst },
            "{picks:?}"
        );
    }
}

#[test]
fn routh_test_excludes_the_imaginary_axis() {
    let right = poly(&[5, -2, 1]) * poly(&[-1, 1]);
    assert!(right.numbers().has_roots_only_in_right_half_plane().unwrap());
    for spoiler in [poly(&[1, 0, 1]), poly(&[0, 1]), poly(&[9, 1]), poly(&[100, 1, 1])] {
        assert!(!(&right * spoiler).numbers().has_roots_only_in_right_half_plane().unwrap());
    }
}

#[test]
fn pencil_polynomials_agree_with_elimination() {
    let mut rng = fastrand::Rng::with_seed(5);
    for n in 1..6 {
        let a = Matrix::from_fn(n, n, |_, _| Real::int(rng.i64(-3..4)));
        let (row, z) = (a.column(0), Real::ratio(1, 101));
        let determinant = a.pencil_determinant();
        let expected = a.pencil(&-&z).inverse().unwrap().applied_from_left(&row);
        let adjugate = a.pencil_adjugate_row(&row, &determinant);
        assert_eq!(adjugate.iter().map(|p| p.at(&z).over(&determinant.at(&z)).unwrap()).collect::<Vec<_>>(), expected);
    }
}
