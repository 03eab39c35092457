//! The manifest's kinds of value. Each checks itself as it is read, so a mistake has a place.

use std::fmt;

use bytesize::ByteSize;
use serde::{Deserialize, Deserializer, de};
use wasmfed_contract::{LogicalTime, ParameterValue};

use crate::composed;

/// A boolean, a number or text.
#[derive(Debug)]
pub(crate) struct Scalar(pub ParameterValue);

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ScalarVisitor).map(Self)
    }
}

struct ScalarVisitor;

impl de::Visitor<'_> for ScalarVisitor {
    type Value = ParameterValue;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, true or false, or text in quotes")
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(ParameterValue::Boolean(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
        Ok(ParameterValue::Integer(value))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        if value.is_nan() {
            return Err(E::custom("`nan` is not a number"));
        }
        Ok(ParameterValue::Real(value))
    }

    fn visit_str<E>(self, value: &str) -> Result<Self::Value, E> {
        Ok(ParameterValue::Text(value.to_owned()))
    }
}

/// A logical time.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Scalar")]
pub(crate) struct Time(pub LogicalTime);

impl TryFrom<Scalar> for Time {
    type Error = &'static str;

    fn try_from(Scalar(value): Scalar) -> Result<Self, Self::Error> {
        match value {
            ParameterValue::Integer(time @ 0..) => Ok(Self(time as f64)),
            ParameterValue::Real(time @ 0.0..) => Ok(Self(time.abs())),
            _ => Err("a logical time is a number, 0 or more, without quotes"),
        }
    }
}

/// The logical time that it takes to cross a link.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Scalar")]
pub(crate) struct Lookahead(pub LogicalTime);

impl TryFrom<Scalar> for Lookahead {
    type Error = &'static str;

    fn try_from(scalar: Scalar) -> Result<Self, Self::Error> {
        let number = Real::try_from(scalar).ok().filter(|number| number.0 > 0.0);
        number.map(|it| Self(it.0)).ok_or("a lookahead is a finite number above 0, without quotes")
    }
}

/// Any finite number.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Scalar")]
pub(crate) struct Real(pub f64);

impl TryFrom<Scalar> for Real {
    type Error = &'static str;

    fn try_from(Scalar(value): Scalar) -> Result<Self, Self::Error> {
        match value {
            ParameterValue::Integer(number) => Ok(Self(number as f64)),
            ParameterValue::Real(number) if number.is_finite() => Ok(Self(number)),
            _ => Err("expected a finite number, without quotes"),
        }
    }
}

/// A whole number from 1. Large ones are easier to read as `5e9`, so that is taken too.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Scalar")]
pub(crate) struct Positive(pub u64);

impl TryFrom<Scalar> for Positive {
    type Error = &'static str;

    fn try_from(Scalar(value): Scalar) -> Result<Self, Self::Error> {
        match value {
            ParameterValue::Integer(number @ 1..) => Ok(Self(number.unsigned_abs())),
            ParameterValue::Real(number @ 1.0..) if number.fract() == 0.0 => {
                Ok(Self(number as u64))
            }
            _ => Err("expected a whole number, 1 or more, without quotes"),
        }
    }
}

/// A number of bytes, bare or with a unit.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Scalar")]
pub(super) struct Size(pub u64);

impl TryFrom<Scalar> for Size {
    type Error = &'static str;

    fn try_from(scalar: Scalar) -> Result<Self, Self::Error> {
        let bytes = match &scalar.0 {
            ParameterValue::Text(text) => text.parse().ok().map(|size: ByteSize| size.as_u64()),
            _ => Positive::try_from(scalar).ok().map(|number| number.0),
        };
        bytes.filter(|&bytes| bytes > 0).map(Self).ok_or(r#"expected a size such as "256 MiB""#)
    }
}

/// The size of a native stack. Every worker thread has to reserve that much.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Size")]
pub(super) struct StackSize(pub usize);

impl TryFrom<Size> for StackSize {
    type Error = &'static str;

    fn try_from(Size(bytes): Size) -> Result<Self, Self::Error> {
        (bytes <= 1 << 30).then_some(Self(bytes as usize)).ok_or("a stack has at most 1 GiB")
    }
}

/// The name of a federate or a member. It has no `.` or `=`, which end it in metrics and settings.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Name(pub String);

impl TryFrom<String> for Name {
    type Error = &'static str;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        let name = composed(&name).into_owned();
        let is_valid = (1..=64).contains(&name.chars().count())
            && !name.starts_with('-')
            && name.chars().all(|c| c.is_alphanumeric() || c == '-' || c == '_');
        is_valid
            .then_some(Self(name))
            .ok_or("a name is 1 to 64 letters, digits, `_` and, after the first, `-`")
    }
}

/// A path from the manifest's folder, in one spelling however it was written.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct RelativePath(pub String);

impl TryFrom<String> for RelativePath {
    type Error = &'static str;

    fn try_from(written: String) -> Result<Self, Self::Error> {
        if written.is_empty() {
            return Err("a path cannot be empty");
        }
        if written.contains(char::is_control) {
            return Err(r"a path holds a control character: separate folders with `/`, not `\`");
        }
        let path = written.replace('\\', "/");
        let path = path.trim_end_matches('/');
        Ok(Self(path.trim_start_matches("./").to_owned()))
    }
}
