//! An event with names in the place of handles, as a line of text and as a JSON object.

use std::fmt;

use serde::{Serialize, Serializer};
use wasmfed_fom::Value;
use wasmfed_store::printable;
use wasmfed_study::{Moment, Phase};

use super::class::Class;

/// A decoded event. Its keys may be added to, but never changed or removed.
pub struct Entry {
    /// The class that it is about.
    pub class: Option<Class>,
    fields: Vec<Field>,
}

struct Field {
    key: &'static str,
    value: Value,
    style: Style,
}

/// How a line of text shows a field.
#[derive(Clone, Copy)]
enum Style {
    /// Its value, and text without quotes.
    Bare,
    /// Its value as a literal.
    Literal,
    /// Its key, and then its bare value.
    Labelled,
    Hidden,
    /// Its bare value, which the JSON leaves out.
    Aside,
}

impl Entry {
    pub fn new(action: &str) -> Self {
        Self { class: None, fields: Vec::new() }.name("action", action)
    }

    /// Adds a name that needs no label in a line of text.
    pub fn name(self, key: &'static str, name: &str) -> Self {
        self.with(key, text(name), Style::Bare)
    }

    /// Adds a value that needs no label in a line of text.
    pub fn value(self, key: &'static str, value: Value) -> Self {
        self.with(key, value, Style::Literal)
    }

    /// Adds a value that follows its key in a line of text, if there is one.
    pub fn labelled(self, key: &'static str, value: impl Into<Option<Value>>) -> Self {
        value.into().into_iter().fold(self, |entry, value| entry.with(key, value, Style::Labelled))
    }

    /// Adds a value to the JSON alone.
    pub fn detail(self, key: &'static str, value: Value) -> Self {
        self.with(key, value, Style::Hidden)
    }

    /// Adds words to the line of text alone.
    pub fn aside(self, words: &str) -> Self {
        self.with("", text(words), Style::Aside)
    }

    fn with(mut self, key: &'static str, value: Value, style: Style) -> Self {
        self.fields.push(Field { key, value, style });
        self
    }
}

pub fn text(text: &str) -> Value {
    Value::Text(text.to_owned())
}

/// One line, with no control character.
impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = self.fields.iter().filter_map(|Field { key, value, style }| {
            let bare = || match value {
                Value::Text(text) => printable(text),
                Value::Float(number) => number.to_string(),
                other => printable(&other.to_string()),
            };
            match style {
                Style::Bare | Style::Aside => Some(bare()),
                Style::Literal => Some(printable(&value.to_string())),
                Style::Labelled => Some(format!("{key} {}", bare())),
                Style::Hidden => None,
            }
        });
        f.write_str(&Vec::from_iter(words).join(" "))
    }
}

impl Serialize for Entry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = self.fields.iter().filter(|field| !matches!(field.style, Style::Aside));
        serializer.collect_map(fields.map(|field| (field.key, Json(&field.value))))
    }
}

struct Json<'a>(&'a Value);

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Bool(value) => value.serialize(serializer),
            Value::Integer(value) => value.serialize(serializer),
            Value::Float(value) => value.serialize(serializer),
            Value::Text(value) => value.serialize(serializer),
            Value::Array(elements) => serializer.collect_seq(elements.iter().map(Json)),
            Value::Record(fields) => {
                serializer.collect_map(fields.iter().map(|(name, value)| (name, Json(value))))
            }
            bytes => serializer.collect_str(bytes),
        }
    }
}

/// A moment as the commands show it: `83/closing/0`.
#[derive(Clone, Copy, Serialize)]
pub struct When {
    pub time: f64,
    phase: &'static str,
    round: u32,
}

impl From<Moment> for When {
    fn from(moment: Moment) -> Self {
        let phase = match moment.phase() {
            Phase::Open => "open",
            Phase::Closing => "closing",
        };
        Self { time: moment.time(), phase, round: moment.round() }
    }
}

impl fmt::Display for When {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}/{}/{}", self.time, self.phase, self.round))
    }
}

/// The first few events of a step.
#[derive(Serialize)]
pub struct Excerpt {
    pub events: Vec<Entry>,
    /// How many are left out.
    pub more: usize,
}

impl Excerpt {
    /// A heading, and below it a line for each event.
    pub fn under(&self, heading: &str) -> String {
        let mut lines: Vec<_> = self.events.iter().map(Entry::to_string).collect();
        lines.extend((self.more > 0).then(|| format!("… and {} more", self.more)));
        lines.extend(self.events.is_empty().then(|| "nothing".to_owned()));
        format!("  {}:\n    {}\n", printable(heading), lines.join("\n    "))
    }
}
