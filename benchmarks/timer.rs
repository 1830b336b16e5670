//! Times one property of some methods, reading them included, without the start of a process.
//!
//! `run.py` calls it as `timer PROPERTY METHOD...`. It prints one line for each method: the seconds,
//! the value and the status.

use std::time::Instant;

use kutta::Analysis;

fn main() -> kutta::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let Some((property, methods)) = arguments.split_first() else { return Ok(()) };
    for method in methods {
        let start = Instant::now();
        let answer = Analysis::new(&kutta::load(method)?).property(property)?;
        let seconds = start.elapsed().as_secs_f64();
        println!("{seconds} {} {}", answer.to_f64().unwrap_or(f64::NAN), answer.status());
    }
    Ok(())
}
