//! `kutta list`.

use clap::Args;
use serde_json::{Value as Json, json};

use super::emit;
use crate::analysis::properties::PROPERTIES;
use crate::error::Result;
use crate::format::catalogue::{CATALOGUE, Entry};
use crate::format::json;
use crate::format::report::columns;
use crate::method::generators::{GENERATORS, Generator};
use crate::stepper::problems;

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
        if self.properties {
            let rows: Vec<_> = PROPERTIES.iter().map(|p| (p.name.into(), (p.label.into(), String::new()))).collect();
            let prefixes = "The prefixes embedded_, explicit_ and implicit_ give a property of that part of a method.";
            return emit(None, &format!("{}\n{prefixes}\n", columns(&rows)));
        }
        if self.json {
            let (methods, generators): (Json, Json) =
                (CATALOGUE.iter().map(entry_json).collect(), GENERATORS.iter().map(generator_json).collect());
            return emit(
                None,
                &json::text(
                    &json!({"format": json::FORMAT, "methods": methods, "generators": generators, "problems": problems::NAMES}),
                ),
            );
        }
        let mut text = String::new();
        for group in CATALOGUE.chunk_by(|x, y| x.group == y.group) {
            text += &format!("{}\n{}\n", group[0].group, columns(&group.iter().map(entry_row).collect::<Vec<_>>()));
        }
        let row = |generator: &Generator| {
            (format!("  {}:{}", generator.names[0], generator.letter), (generator.title.into(), String::new()))
        };
        text += &format!(
            "generators (S stages, K steps, P order)\n{}",
            columns(&GENERATORS.iter().map(row).collect::<Vec<_>>())
        );
        emit(None, &format!("{text}\nproblems\n  {}\n", problems::NAMES.join("\n  ")))
    }
}

fn entry_row(entry: &Entry) -> (String, (String, String)) {
    let file = entry.file();
    let order = file.claims.iter().find(|claim| claim.property == "order").map(|claim| format!("order {}", claim.text));
    let aliases = (!file.aliases.is_empty()).then(|| format!("; also {}", file.aliases.join(", ")));
    (format!("  {}", entry.name), (order.unwrap_or_default(), file.family.name + &aliases.unwrap_or_default()))
}

fn entry_json(entry: &Entry) -> Json {
    let file = entry.file();
    let (family, kind) = (&file.family, file.family.table.layout.kind().as_str());
    json!({"name": entry.name, "title": family.name, "kind": kind, "source": family.source, "aliases": file.aliases})
}

fn generator_json(generator: &Generator) -> Json {
    json!({"name": format!("{}:{}", generator.names[0], generator.letter), "title": generator.title, "kind": generator.kind().as_str()})
}
