//! TOML values with their places, and errors that name what was expected.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::expression;
use crate::error::{Error, Result, error};
use crate::method::expression::Expression;

/// A value with the key that it belongs to.
#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    pub(crate) key: &'a str,
    key_span: (usize, usize),
    value: &'a Spanned<DeValue<'a>>,
    source: &'a str,
}

/// Parses `source` and hands its top-level table to `read`.
pub(crate) fn with_document<T>(source: &str, read: impl FnOnce(Item) -> Result<T>) -> Result<T> {
    let table = DeTable::parse(source).map_err(|fault| {
        let span = fault.span().unwrap_or(0..0);
        let error = Error::new(format!("this is not valid TOML: {}", fault.message())).at(span.clone());
        let token = source.get(span.start..).and_then(|rest| rest.split([',', ']', '\n']).next()).unwrap_or("");
        if !token.contains(['"', '=']) && token.contains(['/', '(', '^', '*']) {
            return error.help("put fractions and other expressions in quotes, as in \"1/2\"");
        }
        error
    })?;
    let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
    read(Item { key: "the file", key_span: (0, 0), value: &root, source })
}

impl<'a> Item<'a> {
    pub(crate) fn span(&self) -> Range<usize> {
        self.value.span()
    }

    pub(crate) fn key_span(&self) -> Range<usize> {
        self.key_span.0..self.key_span.1
    }

    pub(crate) fn mistyped(&self, expected: &str) -> Error {
        let found = self.value.get_ref().type_str();
        let article = if found.starts_with(['a', 'i']) { "an" } else { "a" };
        error!("expected {expected} in `{}`, but found {article} {found}", self.key).at(self.span())
    }

    pub(crate) fn fields(&self) -> Result<Vec<Self>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.mistyped("a table"))?;
        let item = |(key, value): (&'a Spanned<std::borrow::Cow<str>>, _)| Self {
            key: key.get_ref(),
            key_span: (key.span().start, key.span().end),
            value,
            source: self.source,
        };
        Ok(table.iter().map(item).collect())
    }

    pub(crate) fn field(&self, key: &str) -> Option<Self> {
        self.fields().ok()?.into_iter().find(|item| item.key == key)
    }

    pub(crate) fn require(&self, key: &str) -> Result<Self> {
        self.field(key).ok_or_else(|| match self.key_span {
            (0, 0) => error!("the key `{key}` is missing").at(0..0),
            _ => error!("the key `{key}` is missing from `{}`", self.key).at(self.key_span()),
        })
    }

    /// Refuses the first key that is not among the `known` ones.
    pub(crate) fn allow(&self, known: &[&str]) -> Result<()> {
        match self.fields()?.into_iter().find(|item| !known.contains(&item.key)) {
            Some(item) => Err(error!("unknown key `{}`", item.key).at(item.key_span()).suggesting(item.key, known)),
            None => Ok(()),
        }
    }

    pub(crate) fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub(crate) fn elements(&self) -> Result<Vec<Self>> {
        let array = self.value.get_ref().as_array().ok_or_else(|| self.mistyped("a list"))?;
        Ok(array.iter().map(|value| Self { value, ..*self }).collect())
    }

    pub(crate) fn string(&self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.mistyped("a string"))
    }

    pub(crate) fn integer(&self) -> Result<i64> {
        let integer = self.value.get_ref().as_integer().ok_or_else(|| self.mistyped("an integer"))?;
        i64::from_str_radix(integer.as_str(), integer.radix())
            .map_err(|_| error!("this integer is too large").at(self.span()))
    }

    /// A string, number or boolean as text, with the place of that text. No digit passes through a float.
    pub(crate) fn text(&self) -> Result<(String, Range<usize>)> {
        let span = self.span();
        Ok(match self.value.get_ref() {
            DeValue::String(text) if text.len() + 2 == span.len() => (text.to_string(), span.start + 1..span.end - 1),
            DeValue::String(text) => (text.to_string(), span),
            DeValue::Integer(integer) if integer.radix() != 10 => (self.integer()?.to_string(), span),
            DeValue::Integer(_) | DeValue::Float(_) | DeValue::Boolean(_) => {
                (self.source[span.clone()].replace('_', ""), span)
            }
            _ => return Err(self.mistyped("a number or a string")),
        })
    }

    pub(crate) fn expression(&self) -> Result<Expression> {
        if self.value.get_ref().is_bool() {
            return Err(self.mistyped("a number or a string"));
        }
        let (text, span) = self.text()?;
        expression::parse(&text, span)
    }
}
