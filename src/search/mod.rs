//! Searching families of methods, and designing optimal ones.
//!
//! Floating point explores. Whatever is reported as the result is then evaluated exactly.

pub(crate) mod design;
mod evaluator;
pub(crate) mod job;
mod nelder_mead;
pub(crate) mod optimize;
mod prove;
pub(crate) mod recognise;
pub(crate) mod sweep;

use serde_json::Value as Json;

use crate::analysis::{Analysis, Answer};
use crate::error::Result;
use crate::format::method_file::Claim;
use crate::format::{json, report, toml_writer};
use crate::method::Method;
use crate::number::{Real, decimal, rational};

/// The method that a search ends with.
pub(crate) struct Finding {
    pub(crate) method: Method,
    pub(crate) answers: Vec<(String, Answer)>,
    /// Further fields of the JSON object.
    pub(crate) fields: Vec<(&'static str, Json)>,
    /// Sentences for the report, and for the head of the file.
    pub(crate) notes: Vec<String>,
}

impl Finding {
    fn of(method: Method, properties: &[&str]) -> Result<Self> {
        let analysis = Analysis::new(&method);
        let mut answers: Vec<(String, Answer)> = Vec::new();
        for name in properties {
            if answers.iter().all(|(known, _)| known != name) {
                answers.push((name.to_string(), analysis.property(name)?));
            }
        }
        Ok(Self { method, answers, fields: Vec::new(), notes: Vec::new() })
    }

    pub(crate) fn to_json(&self) -> Json {
        let mut object = json::analysis(&self.method.name, self.method.kind(), &self.answers);
        self.fields.iter().for_each(|(key, value)| object[key] = value.clone());
        object["notes"] = self.notes.clone().into();
        object["method"] = self.to_toml().into();
        object
    }

    pub(crate) fn to_text(&self) -> String {
        let notes: String = self.notes.iter().map(|note| format!("{note}\n")).collect();
        format!("{}\n\n{}\n{notes}", report::title(&self.method), report::table(&self.answers, true))
    }

    /// A method file that claims the answers.
    pub(crate) fn to_toml(&self) -> String {
        let claim = |(name, answer): &(String, Answer)| {
            let exact = answer.exact().filter(|exact| exact.len() <= 24);
            let text = match (answer.as_bool(), answer.to_rational(), answer.to_f64()) {
                (Some(value), _, _) => value.to_string(),
                _ if exact.is_some() => exact?,
                (_, Some(count), _) if count.is_integer() => count.to_string(),
                (_, _, Some(value)) if value.is_finite() => decimal::padded(&rational::from_f64(value), 8),
                _ => return None,
            };
            Analysis::lookup(name).is_ok().then(|| Claim { property: name.clone(), text, span: None })
        };
        toml_writer::write(&self.method, &self.notes, &self.answers.iter().filter_map(claim).collect::<Vec<_>>())
    }
}

/// `{"value": 0.3333333333333333, "exact": "1/3"}`.
fn exact_json(x: &Real) -> Json {
    serde_json::json!({"value": x.to_f64(), "exact": x.to_string()})
}

fn fractions_json(values: &[Real]) -> Json {
    values.iter().map(Real::to_string).collect()
}
