//! `kutta list`.

use clap::Args;
use kutta::{Catalogue, Result};

use super::emit;

/// List the built-in methods, generators and problems
#[derive(Args)]
pub(super) struct List {
    /// List the names of properties instead
    #[arg(long, conflicts_with = "json")]
    properties: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl List {
    pub(super) fn run(self) -> Result<()> {
        if !self.properties {
            return emit(None, &if self.json { Catalogue.to_json() } else { Catalogue.to_string() });
        }
        let properties = Catalogue.properties();
        let width = properties.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        let lines: String = properties.iter().map(|(name, label)| format!("{name:width$}   {label}\n")).collect();
        let prefixes = "The prefixes embedded_, explicit_ and implicit_ give a property of that part of a method.";
        emit(None, &format!("{lines}\n{prefixes}\n"))
    }
}
