//! The list of what is built in.

use std::fmt::{self, Display};

use serde_json::{Value as Json, json};

use crate::analysis::Analysis;
use crate::analysis::properties::PROPERTIES;
use crate::format::catalogue::{CATALOGUE, Entry};
use crate::format::json;
use crate::format::report::columns;
use crate::method::generators::{GENERATORS, Generator};
use crate::stepper::problems;

/// The built-in methods, generators, problems and properties. It displays as `kutta list` prints it.
#[derive(Clone, Copy, Debug)]
pub struct Catalogue;

impl Catalogue {
    /// The names of the methods, without generators.
    pub fn methods(self) -> Vec<&'static str> {
        CATALOGUE.iter().map(|entry| entry.name).collect()
    }

    /// The names of the problems.
    pub fn problems(self) -> &'static [&'static str] {
        &problems::NAMES
    }

    /// The name of each property, with its label in reports.
    pub fn properties(self) -> Vec<(&'static str, &'static str)> {
        PROPERTIES.iter().map(|property| (property.name, property.label)).collect()
    }

    /// Whether a property has this name, which may have a prefix such as `embedded_`.
    pub fn has_property(self, name: &str) -> bool {
        Analysis::lookup(name).is_ok()
    }

    /// What `kutta list` prints as JSON.
    pub fn to_json(self) -> String {
        let methods: Json = CATALOGUE.iter().map(entry_json).collect();
        let generators: Json = GENERATORS.iter().map(generator_json).collect();
        json::text(
            &json!({"format": json::FORMAT, "methods": methods, "generators": generators, "problems": problems::NAMES}),
        )
    }
}

impl Display for Catalogue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for group in CATALOGUE.chunk_by(|x, y| x.group == y.group) {
            writeln!(f, "{}\n{}", group[0].group, columns(&group.iter().map(entry_row).collect::<Vec<_>>()))?;
        }
        let row = |generator: &Generator| {
            (format!("  {}:{}", generator.names[0], generator.letter), (generator.title.into(), String::new()))
        };
        let generators = columns(&GENERATORS.iter().map(row).collect::<Vec<_>>());
        writeln!(f, "generators (S stages, K steps, P order)\n{generators}")?;
        writeln!(f, "problems\n  {}", problems::NAMES.join("\n  "))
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
