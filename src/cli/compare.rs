//! `kutta compare`.

use std::path::PathBuf;

use clap::Args;
use kutta::Result;

use super::{Reading, Session, print};

/// Show methods side by side, property by property and entry by entry
#[derive(Args)]
#[command(after_help = "Example:\n  kutta compare my-tableau.txt dp5\n\nA `*` marks the rows that differ.")]
pub(super) struct Compare {
    /// Files, catalogue names or generators
    #[arg(required = true, num_args = 2.., value_name = "METHOD")]
    methods: Vec<PathBuf>,
    /// Compare these properties instead of those of the report
    #[arg(long, value_name = "P,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Compare {
    pub(super) fn run(self, session: &Session) -> Result<()> {
        let mut methods = Vec::new();
        for name in &self.methods {
            let source = self.reading.open(name, session)?;
            methods.push(session.work(|| source.method())?);
        }
        let only: Vec<&str> = self.only.iter().map(String::as_str).collect();
        let comparison = session.work(|| kutta::compare(&methods, &only))?;
        print(&session.render(|| if self.json { comparison.to_json() } else { comparison.to_string() }))
    }
}
