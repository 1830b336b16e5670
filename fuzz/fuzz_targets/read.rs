//! Every reader: any bytes give a method or an error that can be shown, and a method can be written.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match kutta::Method::from_bytes(bytes) {
        Ok(method) => drop(method.to_toml()),
        Err(error) => drop(error.to_string()),
    }
});
