//! The manifest's study sections as they are written. What they name is checked on loading.

use std::fmt;

use serde::{Deserialize, Deserializer, de};
use toml::Spanned;
use wasmfed_contract::ParameterValue;

use super::values::{Positive, Real, RelativePath, Scalar, Time};

/// All the study sections of a manifest.
#[derive(Debug)]
pub(crate) struct Sections {
    pub study: Study,
    pub triggers: Vec<Spanned<Trigger>>,
    pub sweeps: Vec<Spanned<Sweep>>,
    pub prunes: Vec<Prune>,
    pub keeps: Vec<Spanned<Keep>>,
    pub splitting: Option<Splitting>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table")]
pub(crate) struct Study {
    pub replications: Option<Spanned<Positive>>,
    pub merge_interval: Option<Time>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Trigger {
    pub name: Spanned<String>,
    pub at: Option<Spanned<Time>>,
    pub when: Option<Spanned<String>>,
    pub after: Option<Spanned<String>>,
    pub delay: Option<Spanned<Time>>,
    #[serde(default)]
    pub option: Vec<TriggerOption>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct TriggerOption {
    pub name: Spanned<String>,
    pub probability: Option<Spanned<Real>>,
    pub set: Option<Spanned<Data>>,
    #[serde(default)]
    pub send: Vec<Send>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Send {
    pub interaction: Spanned<String>,
    pub values: Option<Spanned<Data>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Sweep {
    pub parameter: Option<Spanned<String>>,
    pub values: Option<Spanned<Vec<Spanned<Scalar>>>>,
    pub from: Option<Spanned<Scalar>>,
    pub to: Option<Spanned<Scalar>>,
    pub step: Option<Spanned<Scalar>>,
    pub cases: Option<Spanned<RelativePath>>,
    pub at: Option<Spanned<Time>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Prune {
    pub when: Spanned<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Keep {
    pub best: Positive,
    pub lowest: Option<Spanned<String>>,
    pub highest: Option<Spanned<String>>,
    pub at: Spanned<Vec<Spanned<Time>>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Splitting {
    pub metric: Spanned<String>,
    pub thresholds: Vec<Spanned<Real>>,
    pub factor: Option<Spanned<Positive>>,
    pub target: Spanned<Real>,
}

/// Any TOML value but a date.
#[derive(Debug)]
pub(crate) enum Data {
    Scalar(ParameterValue),
    List(Vec<Data>),
    Table(Vec<(Spanned<String>, Data)>),
}

impl<'de> Deserialize<'de> for Data {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(DataVisitor)
    }
}

struct DataVisitor;

impl<'de> de::Visitor<'de> for DataVisitor {
    type Value = Data;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, true or false, text in quotes, a list or a table")
    }

    fn visit_bool<E>(self, value: bool) -> Result<Data, E> {
        Ok(Data::Scalar(ParameterValue::Boolean(value)))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Data, E> {
        Ok(Data::Scalar(ParameterValue::Integer(value)))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Data, E> {
        Ok(Data::Scalar(ParameterValue::Real(value)))
    }

    fn visit_str<E>(self, value: &str) -> Result<Data, E> {
        Ok(Data::Scalar(ParameterValue::Text(value.to_owned())))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut items: A) -> Result<Data, A::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items.collect::<Result<_, _>>().map(Data::List)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut entries: A) -> Result<Data, A::Error> {
        let entries = std::iter::from_fn(|| entries.next_entry().transpose());
        entries.collect::<Result<_, _>>().map(Data::Table)
    }
}
