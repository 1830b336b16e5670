//! The one error type.

use std::fmt::{self, Display};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// A `Result` whose error is kutta's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Bad input or usage: what is wrong, where, and often what to do about it.
///
/// It displays in the manner of a compiler, with the offending text underlined.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone, Default)]
struct Details {
    message: String,
    help: Option<String>,
    /// Bytes of a text that a caller further up supplies.
    span: Option<Range<usize>>,
    path: Option<String>,
    excerpt: Option<Excerpt>,
    is_out_of_budget: bool,
}

#[derive(Clone)]
struct Excerpt {
    line: usize,
    text: String,
    span: Range<usize>,
}

impl Error {
    /// An error of the caller's own, such as work inside [`Budget::run`](crate::Budget::run) may return.
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    pub(crate) fn out_of_budget(message: &str) -> Self {
        Self(Box::new(Details { message: message.into(), is_out_of_budget: true, ..Details::default() }))
    }

    /// Points at `span`, unless a more exact place is known already.
    pub(crate) fn at(mut self, span: Range<usize>) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    pub(crate) fn has_place(&self) -> bool {
        self.0.span.is_some()
    }

    /// Adds a line that says what to do about it.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Suggests the nearest of the `known` words, or lists them if they are few and none is near.
    pub(crate) fn suggesting<S: AsRef<str>>(self, word: &str, known: impl IntoIterator<Item = S>) -> Self {
        let known: Vec<String> = known.into_iter().map(|name| name.as_ref().into()).collect();
        let word: String = word.chars().take(100).collect();
        let distance = |name: &&String| strsim::damerau_levenshtein(&word.to_lowercase(), &name.to_lowercase());
        match known.iter().min_by_key(distance) {
            Some(name) if distance(&name) <= word.len().div_ceil(3) => self.help(format!("did you mean `{name}`?")),
            Some(_) if known.len() <= 24 => self.help(format!("the choices are {}", known.join(", "))),
            _ => self,
        }
    }

    /// Names the text that the span refers to, unless one is named already.
    pub(crate) fn within(mut self, path: &str, text: &str) -> Self {
        if self.0.path.is_none() {
            self.0.path = Some(path.into());
            self.0.excerpt = self.0.span.clone().and_then(|span| Excerpt::of(text, span));
        }
        self
    }

    /// What is wrong, in one line and without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Whether nothing is wrong with the input, but the [`Budget`](crate::Budget) ran out.
    pub fn is_out_of_budget(&self) -> bool {
        self.0.is_out_of_budget
    }

    /// The line of the input at which the fault lies, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.line)
    }
}

impl Excerpt {
    /// The line on which `span` starts.
    fn of(text: &str, span: Range<usize>) -> Option<Self> {
        let from = span.start.min(text.trim_end().len());
        let before = text.get(..from)?;
        let start = before.rfind('\n').map_or(0, |i| i + 1);
        let line = text[start..].lines().next().unwrap_or("");
        let span = (from - start).min(line.len())..(span.end.max(from) - start).min(line.len());
        line.get(span.clone())?;
        Some(Self { line: before.matches('\n').count() + 1, text: line.into(), span })
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, help, path, excerpt, .. } = &*self.0;
        let title = match (path, excerpt) {
            (Some(path), None) => format!("{path}: {message}"),
            _ => message.clone(),
        };
        let mut group = Group::with_title(Level::ERROR.primary_title(title));
        if let (Some(path), Some(Excerpt { line, text, span })) = (path, excerpt) {
            let underline = AnnotationKind::Primary.span(span.clone());
            group = group.element(Snippet::source(text).line_start(*line).path(path).annotation(underline));
        }
        if let Some(help) = help {
            group = group.element(Level::HELP.message(help));
        }
        f.write_str(&Renderer::plain().render(&[group]))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// Builds an [`Error`] from a format string.
macro_rules! error {
    ($($argument:tt)*) => { $crate::error::Error::new(format!($($argument)*)) };
}
pub(crate) use error;
