//! Mistakes in an object model, and where they are.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::limits::MAX_WARNINGS;

/// A module's name and decoded text.
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

/// A stretch of a module's text.
#[derive(Clone)]
pub struct Location {
    source: Arc<Source>,
    span: Range<usize>,
}

impl Location {
    pub(crate) fn new(source: &Arc<Source>, span: Range<usize>) -> Self {
        let start = source.text.floor_char_boundary(span.start);
        let end = source.text.ceil_char_boundary(span.end).max(start);
        Self { source: Arc::clone(source), span: start..end }
    }

    /// The name that was given to [`Module::parse`](crate::Module::parse).
    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// The whole file, as UTF-8. It is empty if the file could not be decoded or is too large.
    pub fn source_text(&self) -> &str {
        &self.source.text
    }

    /// The bytes of [`source_text`](Self::source_text) to point at.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.before().matches('\n').count() + 1
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.before().chars().rev().take_while(|&character| character != '\n').count() + 1
    }

    fn before(&self) -> &str {
        &self.source.text[..self.span.start]
    }

    /// For what has no text to point at.
    pub(crate) fn of_file(name: &str) -> Self {
        Self::new(&Arc::new(Source { name: name.to_owned(), text: String::new() }), 0..0)
    }

    pub(crate) fn error(&self, message: impl AsRef<str>) -> Error {
        let message = printable(message.as_ref());
        Error(Box::new(Details { message, location: self.clone(), related: None, help: None }))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A mistake in an object model. [Warnings](crate::Fom::warnings) have the same form.
///
/// It displays as one line: `file:line:column: message; suggestion`.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    location: Location,
    related: Option<Location>,
    help: Option<String>,
}

impl Error {
    /// What is wrong, without the place or the suggestion.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is wrong.
    pub fn location(&self) -> &Location {
        &self.0.location
    }

    /// In a conflict, the earlier definition.
    pub fn related(&self) -> Option<&Location> {
        self.0.related.as_ref()
    }

    /// What to do about it, such as ``did you mean `TimeStamp`?``.
    pub fn suggestion(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    pub(crate) fn adding(mut self, consequence: &str) -> Self {
        self.0.message += consequence;
        self
    }

    pub(crate) fn help(mut self, help: impl AsRef<str>) -> Self {
        self.0.help = Some(printable(help.as_ref()));
        self
    }

    /// Suggests the nearest of `known`, if there is one, in place of any earlier help.
    pub(crate) fn nearest<'a>(self, wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match crate::suggest(wrong, known) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// `subject` is `now` at one place and was `before` at another.
    pub(crate) fn conflict(
        subject: &str,
        (now, here): (impl fmt::Display, &Location),
        (before, there): (impl fmt::Display, &Location),
    ) -> Self {
        here.error(format!("{subject} is {now} here, but {before} at {there}"))
            .help("make the two agree, or remove one")
            .against(there)
    }

    pub(crate) fn against(mut self, earlier: &Location) -> Self {
        self.0.related = Some(earlier.clone());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location(), self.message())?;
        self.suggestion().map_or(Ok(()), |help| write!(f, "; {help}"))
    }
}

impl std::error::Error for Error {}

/// The first [`MAX_WARNINGS`] warnings.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(pub Vec<Error>);

impl Warnings {
    /// Takes a closure, because looking for a suggestion is slow.
    pub fn add(&mut self, warning: impl FnOnce() -> Error) {
        if self.0.len() < MAX_WARNINGS {
            self.0.push(warning());
        }
    }
}

/// Messages quote the file, which must not be able to flood or command a terminal.
pub(crate) fn printable(message: &str) -> String {
    const MAX_CHARACTERS: usize = 1000;
    let mut shown = String::new();
    for (index, character) in message.chars().enumerate() {
        match character {
            _ if index == MAX_CHARACTERS => return shown + "…",
            _ if character.is_control() => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown
}
