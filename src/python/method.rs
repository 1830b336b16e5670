//! One method or family: its properties, coefficients and claims.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use serde_json::{Map, json};

use super::detached;
use crate::analysis::Analysis;
use crate::analysis::family::FamilyAnalysis;
use crate::analysis::properties::Detail;
use crate::check::files::{Outcome, check_all};
use crate::check::{check_source, listing};
use crate::error::Result;
use crate::format::catalogue::CATALOGUE;
use crate::format::input::{Text, read_bytes};
use crate::format::method_file::{Claim, MethodFile};
use crate::format::source::{Overrides, Source};
use crate::format::toml_writer::entry_text;
use crate::format::{conversion, json, report};
use crate::method::Precision;
use crate::plot::html;

/// A source with its analysis, which keeps what it has computed.
pub(super) struct Loaded {
    pub(super) source: Source,
    analysis: OnceLock<Result<Analysis>>,
    generic: OnceLock<Result<Option<FamilyAnalysis>>>,
}

impl Loaded {
    fn analysis(&self) -> Result<&Analysis> {
        let analysis = self.analysis.get_or_init(|| Ok(Analysis::new(&self.source.method()?)));
        analysis.as_ref().map_err(Clone::clone)
    }

    fn generic(&self) -> Result<Option<&FamilyAnalysis>> {
        self.generic.get_or_init(|| self.source.generic()).as_ref().map(Option::as_ref).map_err(Clone::clone)
    }

    fn property(&self, name: &str) -> Result<crate::Answer> {
        self.generic()?.map_or_else(|| self.analysis()?.property(name), |generic| generic.property(name))
    }

    fn names(&self, detail: Detail) -> Result<Vec<String>> {
        self.generic()?.map_or_else(|| Ok(self.analysis()?.properties_in(detail)), |generic| Ok(generic.properties()))
    }
}

#[pyclass(frozen, module = "kutta._core")]
pub(super) struct Handle(pub(super) Arc<Loaded>);

impl Handle {
    fn with<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Loaded) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let loaded = Arc::clone(&self.0);
        detached(py, move |_| work(&loaded))
    }
}

/// A method file whose decimals were floats, good to `digits` at most.
fn from_floats(name: &str, content: &[u8], digits: u32) -> Result<Source> {
    let text = Text::decode(name, content)?;
    let mut file = MethodFile::parse(&text)?;
    file.family.digits = Some(Precision::Inferred(file.family.precision().digits().unwrap_or(digits)));
    file.family.assume_floats(digits);
    Ok(Source::of_file(text, file))
}

#[pymethods]
impl Handle {
    /// From a built-in name, or from the content of a file.
    #[new]
    fn new(
        py: Python,
        name: String,
        content: Option<Vec<u8>>,
        float_digits: Option<u32>,
        settings: Vec<String>,
        digits: Option<String>,
        layout: Option<String>,
    ) -> PyResult<Self> {
        detached(py, move |_| {
            let overrides = Overrides::parse(&settings, digits.as_deref(), layout.as_deref())?;
            let source = match (content, float_digits) {
                (Some(content), Some(digits)) => from_floats(&name, &content, digits)?.with(&overrides)?,
                (Some(content), None) => Source::read(&name, &content, overrides.from)?.with(&overrides)?,
                (None, _) => Source::open(name.as_ref(), &overrides)?,
            };
            let loaded = Loaded { source, analysis: OnceLock::new(), generic: OnceLock::new() };
            if loaded.source.family().is_none_or(|family| family.free().next().is_none()) {
                loaded.analysis()?;
            }
            Ok(Self(Arc::new(loaded)))
        })
    }

    /// The name, the kind, and the parameters without a value.
    fn identity(&self) -> PyResult<(String, &'static str, Vec<String>)> {
        Ok(match self.0.source.family() {
            Some(family) => {
                let free = family.free().map(|parameter| parameter.name.clone()).collect();
                (family.name.clone(), family.table.layout.kind().as_str(), free)
            }
            None => self.0.analysis().map(|it| (it.method.name.clone(), it.method.kind().as_str(), Vec::new()))?,
        })
    }

    #[staticmethod]
    fn is_property(name: &str) -> bool {
        Analysis::lookup(name).is_ok()
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Vec<u8>> {
        Ok(read_bytes(&path)?)
    }

    fn properties(&self, py: Python) -> PyResult<Vec<String>> {
        self.with(py, |loaded| loaded.names(Detail::Slow))
    }

    fn answer(&self, py: Python, name: String) -> PyResult<String> {
        self.with(py, move |loaded| Ok(json::answer(&loaded.property(&name)?).to_string()))
    }

    fn report(&self, py: Python) -> PyResult<String> {
        self.with(py, |loaded| {
            let title = match loaded.generic()? {
                Some(generic) => report::family_title(generic),
                None => report::title(&loaded.analysis()?.method),
            };
            let answer = |name: String| loaded.property(&name).map(|answer| (name, answer));
            let answers: Vec<_> = loaded.names(Detail::Report)?.into_iter().map(answer).collect::<Result<_>>()?;
            Ok(format!("{title}\n\n{}", report::table(&answers, true)))
        })
    }

    /// The arrays of the standard form, each entry as an answer.
    fn coefficients(&self, py: Python) -> PyResult<String> {
        self.with(py, |loaded| {
            let method = conversion::standard_form(&loaded.analysis()?.method)?;
            let entry = |x: &crate::number::Number| {
                json!({"value": x.to_f64(), "exact": x.is_exact().then(|| entry_text(x, None))})
            };
            let arrays = method.table.arrays.iter().map(|array| {
                let rows: Vec<Vec<_>> = array.entries.rows().iter().map(|row| row.iter().map(entry).collect()).collect();
                (array.key.to_string(), if array.is_vector { json!(rows[0]) } else { json!(rows) })
            });
            Ok(json!(arrays.collect::<Map<_, _>>()).to_string())
        })
    }

    fn convert(&self, py: Python, target: String, digits: Option<u32>) -> PyResult<String> {
        self.with(py, move |loaded| conversion::convert(&loaded.source, target.parse()?, digits))
    }

    fn html(&self, py: Python) -> PyResult<String> {
        self.with(py, |loaded| Ok(html::coefficients(&loaded.analysis()?.method)))
    }

    fn certify(&self, py: Python) -> PyResult<String> {
        self.with(py, |loaded| crate::certify(&loaded.analysis()?.method))
    }

    fn check(&self, py: Python, claims: Vec<String>) -> PyResult<(String, String)> {
        self.with(py, move |loaded| {
            let result = check_source(&loaded.source, &Claim::parse_all(&claims)?);
            listed(&[Outcome { path: loaded.source.text.path.clone(), result }])
        })
    }
}

/// The outcomes as JSON and as text, unless a file is bad.
fn listed(outcomes: &[Outcome]) -> Result<(String, String)> {
    outcomes.iter().try_for_each(|outcome| outcome.result.as_ref().map(drop).map_err(Clone::clone))?;
    Ok((listing::to_json(outcomes).to_string(), listing::text(outcomes)))
}

#[pyfunction]
pub(super) fn check_paths(py: Python, paths: Vec<PathBuf>, claims: Vec<String>) -> PyResult<(String, String)> {
    detached(py, move |_| listed(&check_all(&paths, &Overrides::default(), &Claim::parse_all(&claims)?)))
}

#[pyfunction]
pub(super) fn verify(py: Python, certificate: String) -> PyResult<String> {
    detached(py, move |_| crate::verify(&certificate))
}

#[pyfunction]
pub(super) fn catalogue() -> Vec<&'static str> {
    CATALOGUE.iter().map(|entry| entry.name).collect()
}
