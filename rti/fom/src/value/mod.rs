//! Values whose datatype is known only at run time.

mod decode;
mod encode;

use std::fmt;

use crate::error::printable;
use crate::{Basic, Datatype, Fom, Kind, Number, Term};

/// An attribute's or a parameter's value, in terms that JSON and TOML have too.
///
/// [`Fom::decode`] makes one and [`Fom::encode`] takes one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A [boolean](Datatype::is_boolean).
    Bool(bool),
    /// An integer, or a value that its enumeration has no name for.
    Integer(i128),
    /// A floating-point number.
    Float(f64),
    /// A string, or the name of an enumerator.
    Text(String),
    /// An array of octets, or a value whose datatype is missing or not encodable.
    Bytes(Vec<u8>),
    /// Any other array.
    Array(Vec<Value>),
    /// A fixed record's fields, without padding arrays. A variant record is its discriminant and,
    /// if that selects one, its alternative.
    Record(Vec<(String, Value)>),
}

impl Value {
    /// A record's field.
    pub fn field(&self, name: &str) -> Option<&Self> {
        let Self::Record(fields) = self else { return None };
        fields.iter().find(|(field, _)| field == name).map(|(_, value)| value)
    }
}

/// One line, such as `{Size: 500, Tags: ["rush"], Key: 0x01ff}`. Control characters are escaped.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |index| if index == 0 { "" } else { ", " };
        match self {
            Self::Bool(value) => write!(f, "{value}"),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::Bytes(bytes) => {
                f.write_str("0x")?;
                bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
            }
            Self::Array(elements) => {
                f.write_str("[")?;
                for (index, element) in elements.iter().enumerate() {
                    write!(f, "{}{element}", comma(index))?;
                }
                f.write_str("]")
            }
            Self::Record(fields) => {
                f.write_str("{")?;
                for (index, (name, value)) in fields.iter().enumerate() {
                    write!(f, "{}{}: {value}", comma(index), name.escape_debug())?;
                }
                f.write_str("}")
            }
        }
    }
}

/// A value that does not fit its datatype.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct ValueError {
    /// The part that does not fit, such as `Stops[2].Name`. It is empty for the whole value.
    pub path: String,
    /// What is wrong.
    pub message: String,
    /// The name that was probably meant.
    pub suggestion: Option<String>,
}

impl ValueError {
    fn new(message: impl AsRef<str>) -> Self {
        Self { path: String::new(), message: printable(message.as_ref()), suggestion: None }
    }

    fn nearest<'a>(self, wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        Self { suggestion: crate::suggest(wrong, known).map(str::to_owned), ..self }
    }

    fn within(self, step: &str) -> Self {
        let dot = if self.path.is_empty() || self.path.starts_with('[') { "" } else { "." };
        Self { path: format!("{step}{dot}{}", self.path), ..self }
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.is_empty() {
            write!(f, "in `{}`: ", self.path)?;
        }
        f.write_str(&self.message)?;
        self.suggestion.as_ref().map_or(Ok(()), |name| write!(f, "; did you mean `{name}`?"))
    }
}

impl Fom {
    fn part(&self, index: u32) -> &Datatype {
        &self.datatypes[index as usize]
    }

    fn encodable(&self, index: Option<u32>) -> Option<&Datatype> {
        self.datatypes.get(index? as usize).filter(|datatype| datatype.encodable)
    }
}

impl Datatype {
    fn is_octet(&self) -> bool {
        const OCTET: Basic = Basic { number: Number::U8, little_endian: false };
        matches!(self.kind, Kind::Basic(OCTET) | Kind::Simple { representation: OCTET, .. })
    }
}

/// The length of an array, from the fields before it. What is no length at all comes out as one
/// that no array has.
fn counted_length<'a>(terms: &[Term], field: impl Fn(usize) -> Option<&'a Value>) -> usize {
    let factor = |&position: &usize| match field(position) {
        Some(&Value::Integer(count)) => usize::try_from(count).unwrap_or(usize::MAX),
        _ => usize::MAX,
    };
    let product =
        |term: &Term| term.fields.iter().map(factor).fold(term.constant, usize::saturating_mul);
    terms.iter().map(product).fold(0, usize::saturating_add)
}
