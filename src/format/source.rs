//! From what a user names — a file, standard input, a catalogue method or a generator — to a method.

use std::path::Path;

use super::catalogue::{self, Entry};
use super::expression::parse_whole;
use super::import::{self, Origin};
use super::input::{Text, display_name, read_bytes};
use super::method_file::{Claim, MethodFile, parse_digits};
use crate::analysis::family::FamilyAnalysis;
use crate::error::{Result, error};
use crate::method::{Family, Method, Precision};
use crate::number::Real;

/// What the command line may change about a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    pub(crate) values: Vec<(String, Real)>,
    pub(crate) digits: Option<Precision>,
    pub(crate) from: Option<Origin>,
}

impl Overrides {
    /// From the texts of `--set`, `--digits` and `--from`.
    pub(crate) fn parse(settings: &[String], digits: Option<&str>, from: Option<&str>) -> Result<Self> {
        Ok(Self {
            values: settings.iter().map(|text| parse_setting(text)).collect::<Result<_>>()?,
            digits: digits.map(parse_digits).transpose()?,
            from: from.map(Origin::named).transpose()?,
        })
    }
}

/// Reads `NAME=VALUE`.
pub(crate) fn parse_setting(text: &str) -> Result<(String, Real)> {
    let (name, value) = text.split_once('=').ok_or_else(|| error!("expected NAME=VALUE, but found `{text}`"))?;
    let value =
        parse_whole(value).and_then(|value| value.constant()).map_err(|error| error.within(name.trim(), value))?;
    Ok((name.trim().into(), value))
}

#[derive(Clone, Debug)]
enum Definition {
    Written(Box<Family>),
    Generated(Box<Method>),
}

/// A method or family with its claims, and the text that errors point into.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) text: Text,
    pub(crate) claims: Vec<Claim>,
    pub(crate) overrides: Overrides,
    /// How a file in another layout than kutta's own was read.
    pub(crate) understood: Option<String>,
    definition: Definition,
}

impl Source {
    /// A file wins over a built-in method of the same name.
    pub(crate) fn open(name: &Path, overrides: &Overrides) -> Result<Self> {
        let word = name.to_string_lossy();
        let source = if word == "-" || (name.exists() && !name.is_dir()) {
            Self::read(&display_name(name), &read_bytes(name)?, overrides.from)
        } else if let Some(entry) = Entry::find(&word) {
            Self::parse(entry.text())
        } else if let Some(method) = catalogue::generate(&word) {
            Ok(Self::of_method(method?))
        } else if name.is_dir() || name.extension().is_some() || word.contains(['/', '\\']) {
            Self::read(&display_name(name), &read_bytes(name)?, overrides.from)
        } else {
            Err(catalogue::unknown(&word))
        };
        source?.with(overrides)
    }

    pub(crate) fn read(path: &str, bytes: &[u8], from: Option<Origin>) -> Result<Self> {
        let (text, file, understood) = import::read(path, bytes, from)?;
        Ok(Self { understood, ..Self::of_file(text, file) })
    }

    pub(crate) fn parse(text: Text) -> Result<Self> {
        MethodFile::parse(&text).map(|file| Self::of_file(text, file))
    }

    pub(crate) fn of_file(text: Text, file: MethodFile) -> Self {
        Self {
            text,
            claims: file.claims,
            overrides: Overrides::default(),
            understood: None,
            definition: Definition::Written(Box::new(file.family)),
        }
    }

    /// Whether it is a catalogue method or a generator's.
    pub(crate) fn is_built_in(&self) -> bool {
        self.family().is_none()
            || Entry::find(self.text.stem()).is_some_and(|entry| entry.text().path == self.text.path)
    }

    pub(crate) fn of_method(method: Method) -> Self {
        Self {
            text: Text::new(&method.name, ""),
            claims: Vec::new(),
            overrides: Overrides::default(),
            understood: None,
            definition: Definition::Generated(Box::new(method)),
        }
    }

    pub(crate) fn with(mut self, overrides: &Overrides) -> Result<Self> {
        match &mut self.definition {
            Definition::Written(family) => {
                family.digits = overrides.digits.or(family.digits);
                for (name, value) in &overrides.values {
                    let position = family.position(name)?;
                    family.parameters[position].value = Some(value.clone());
                }
            }
            Definition::Generated(method) => {
                if let Some((name, _)) = overrides.values.first() {
                    return Err(error!("{} has no parameter `{name}`", method.name));
                }
                if let Some(precision) = overrides.digits {
                    **method = method.with_table(method.as_written().table, precision)?;
                }
            }
        }
        self.overrides = overrides.clone();
        Ok(self)
    }

    pub(crate) fn family(&self) -> Option<&Family> {
        if let Definition::Written(family) = &self.definition { Some(family) } else { None }
    }

    /// See [`Family::short_decimal_lengths`].
    pub(crate) fn short_decimal_lengths(&self) -> Vec<u32> {
        self.family().map_or_else(Vec::new, Family::short_decimal_lengths)
    }

    pub(crate) fn require_family(&self) -> Result<&Family> {
        let family = self.family().filter(|family| !family.parameters.is_empty());
        family.ok_or_else(|| error!("{} has no [parameters]", self.text.path))
    }

    /// The analysis for generic parameters, if some have no value.
    pub(crate) fn generic(&self) -> Result<Option<FamilyAnalysis>> {
        let family = self.family().filter(|family| family.free().next().is_some());
        family.map(|family| FamilyAnalysis::new(family).map_err(|error| self.text.locate(error))).transpose()
    }

    /// The text and the overrides: all that the method depends on.
    pub(crate) fn identity(&self) -> serde_json::Value {
        let values: Vec<String> = self.overrides.values.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let digits = self
            .overrides
            .digits
            .map(|precision| precision.digits().map_or("exact".into(), |digits| digits.to_string()));
        serde_json::json!({"text": self.text.content, "set": values, "digits": digits})
    }

    /// The claims that can stand in a file without this one's definitions and parameters.
    pub(crate) fn portable_claims(&self) -> Vec<Claim> {
        let is_defined = |word: &str| {
            self.family().is_some_and(|family| {
                family.position(word).is_ok() || family.definitions.iter().any(|(name, _)| name == word)
            })
        };
        let uses_names = |claim: &Claim| claim.text.split(|c: char| !c.is_alphanumeric() && c != '_').any(is_defined);
        self.claims.iter().filter(|claim| !uses_names(claim)).cloned().collect()
    }

    pub(crate) fn method(&self) -> Result<Method> {
        match &self.definition {
            Definition::Written(family) => family.method().map_err(|error| self.text.locate(error)),
            Definition::Generated(method) => Ok((**method).clone()),
        }
    }
}

/// Loads a method from a file, from the catalogue (`rk32`) or from a generator (`ssprk2:30`).
///
/// ```
/// assert_eq!(kutta::load("rk32")?.name(), "RK32");
/// assert_eq!(kutta::load("bdf:4")?.kind(), kutta::Kind::Multistep);
/// # Ok::<(), kutta::Error>(())
/// ```
pub fn load(name_or_path: impl AsRef<Path>) -> Result<Method> {
    Source::open(name_or_path.as_ref(), &Overrides::default())?.method()
}

impl Method {
    /// Reads the text of a method file.
    ///
    /// ```
    /// let method = kutta::Method::from_toml(r#"
    ///     kind = "runge-kutta"
    ///     A = [["1/4", "1/4 - sqrt(3)/6"], ["1/4 + sqrt(3)/6", "1/4"]]
    ///     b = ["1/2", "1/2"]
    /// "#)?;
    /// assert_eq!(kutta::Analysis::new(&method).property("order")?.to_f64(), Some(4.0));
    /// # Ok::<(), kutta::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self> {
        Source::parse(Text::new("method", text))?.method()
    }

    /// Reads the content of a file in any layout that kutta knows, which is detected.
    ///
    /// ```
    /// let method = kutta::Method::from_bytes(b"A = [0 0; 2//3 0]\nb = [1//4, 3//4]")?;
    /// assert_eq!(kutta::Analysis::new(&method).property("order")?.to_f64(), Some(2.0));
    /// # Ok::<(), kutta::Error>(())
    /// ```
    pub fn from_bytes(content: &[u8]) -> Result<Self> {
        Source::read("method", content, None)?.method()
    }
}
