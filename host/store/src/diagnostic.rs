//! What is wrong with a user's input, where, and what to do about it.

use std::{fmt, ops::Range, path::Path, sync::Arc};

/// A mistake in a federation's files or settings, or a doubt about them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong, as a phrase in lower case.
    pub message: String,
    /// Where, if it is in a text file.
    pub place: Option<Place>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// A diagnostic with no place and no help.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), place: None, help: None }
    }

    /// Says where.
    pub fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    /// Puts what has failed before the cause.
    pub(crate) fn context(self, failure: &str) -> Self {
        Self { message: format!("{failure}: {}", self.message), ..self }
    }

    /// Says what to do.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Helps with a name that is not among the `known` ones: offers the closest, or else a list.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        const MOST_LISTED: usize = 12;
        let known: Vec<&str> = known.into_iter().collect();
        if let Some(closest) = wasmfed_fom::suggest(name, known.iter().copied()) {
            return self.help(format!("did you mean `{closest}`?"));
        }
        match known.len() {
            0 => self,
            1..=MOST_LISTED => self.help(format!("expected `{}`", known.join("`, `"))),
            _ => self.help(format!("expected `{}`, …", known[..MOST_LISTED].join("`, `"))),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

impl std::error::Error for Diagnostic {}

/// A stretch of a text file. It is shown as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's name.
    pub file: Arc<str>,
    /// The file's whole text, decoded.
    pub text: Arc<str>,
    /// A range of bytes that lies within the text, on character boundaries.
    pub span: Range<usize>,
}

impl Place {
    pub(crate) fn new(file: Arc<str>, text: Arc<str>, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let end = text.ceil_char_boundary(span.end).max(start);
        Self { file, text, span: start..end }
    }

    /// How to show a path that starts at this file's folder.
    pub(crate) fn beside(&self, path: &str) -> String {
        Path::new(&*self.file).with_file_name(path).to_string_lossy().into_owned()
    }

    /// Another stretch of the same file.
    pub(crate) fn to(&self, span: Range<usize>) -> Self {
        Self::new(self.file.clone(), self.text.clone(), span)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let before = &self.text[..self.span.start];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        write!(f, "{}:{line}:{column}", self.file)
    }
}
