use serde_json::Value;

use crate::support::*;

#[test]
fn certificates_prove_the_known_values() {
    for (name, statement) in [
        ("rk32", "order 2, and an SSP coefficient C with 2 <= C"),
        ("rk4", "order 4, and an SSP coefficient C with 0 <= C"),
        ("be", "order 1, and an infinite"),
        ("ssprk2:30", "with 29 <= C"),
        ("sspirk3:4", "order 3, and an SSP coefficient C with 6.87298334"),
        ("gauss:3", "order 6"),
        ("ssp54", "order 4, and an SSP coefficient C with 1.50818"),
        ("shu-4-step", "order 2, and an SSP coefficient C with 0.666666666666666 <= C < 0.666666666666667"),
    ] {
        let found = kutta::verify(&kutta::certify(&method(name)).unwrap()).unwrap();
        assert!(found.contains(statement), "{name}: {found}");
    }
}

/// The JSON pointer of every number, string and null.
fn leaves(json: &Value, path: String) -> Vec<String> {
    match json {
        Value::Array(items) => {
            items.iter().enumerate().flat_map(|(i, item)| leaves(item, format!("{path}/{i}"))).collect()
        }
        Value::Object(fields) => fields.iter().flat_map(|(key, item)| leaves(item, format!("{path}/{key}"))).collect(),
        _ => vec![path],
    }
}

#[test]
fn any_alteration_fails() {
    let certificate = line("certify rk32").json();
    for path in leaves(&certificate, String::new()) {
        let mut altered = certificate.clone();
        let leaf = altered.pointer_mut(&path).unwrap();
        *leaf = leaf.as_str().map_or((leaf.as_u64().unwrap_or(9) + 1).into(), |text| format!("{text} + 1/7").into());
        let reason = kutta::verify(&altered.to_string()).expect_err(&path).to_string();
        // The mathematics must object, not only the checksum.
        let is_evidence = ["/method", "/order", "/ssp_coefficient/lower", "/ssp_coefficient/beta"]
            .iter()
            .any(|part| path.starts_with(part));
        assert!(!is_evidence || !reason.contains("checksum"), "{path}: {reason}");
    }
    assert_eq!(piped(&["verify", "-"], &certificate.to_string().replace("\"order\":2", "\"order\":3")).status, 1);
    assert!(kutta::verify(&certificate.to_string().replace("null", "3")).unwrap_err().message().contains("6 digits"));
    piped(&["verify", "-"], "{").refused(&["JSON"]);
}
