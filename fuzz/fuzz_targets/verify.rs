//! The verifier: any text gives a verdict or an error.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    drop(kutta::verify(text).map_err(|error| error.to_string()));
});
