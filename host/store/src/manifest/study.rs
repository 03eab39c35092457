//! The manifest's study sections as they are written. What they name is checked on loading.

use std::{collections::BTreeMap, fmt};

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, de};
use wasmfed_contract::ParameterValue;

use super::{
    Spanned,
    values::{Positive, Real, RelativePath, Scalar, Time},
};

/// All the study sections of a manifest.
#[derive(Debug)]
pub(crate) struct Sections {
    pub study: Study,
    pub triggers: Vec<Spanned<Trigger>>,
    pub sweeps: Vec<Spanned<Sweep>>,
    pub prunes: Vec<Prune>,
    pub keeps: Vec<Spanned<Keep>>,
    pub splitting: Option<Splitting>,
    pub report: Report,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table")]
pub(crate) struct Report {
    /// The metric that ranks the options, as `FEDERATE.METRIC`, where less is better.
    pub lowest: Option<Spanned<String>>,
    /// The same, where more is better.
    pub highest: Option<Spanned<String>>,
    /// Metrics whose values add up, over time and over the federates of an entry.
    #[serde(default)]
    pub totals: Vec<Spanned<String>>,
    /// The units of metrics, swept parameters and the map's layers, by name.
    #[serde(default)]
    pub units: BTreeMap<String, String>,
    /// The unit of the map's coordinates.
    pub map_unit: Option<String>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table")]
pub(crate) struct Study {
    /// How many times every scenario runs, each time with other random numbers.
    pub replications: Option<Spanned<Positive>>,
    /// The least logical time from a failed check for merging to the next.
    pub merge_interval: Option<Time>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Trigger {
    /// The name of its decision.
    pub name: Spanned<String>,
    /// Fires before the first round of this time.
    pub at: Option<Spanned<Time>>,
    /// Fires once this condition holds, such as "Order.Size > 500".
    pub when: Option<Spanned<String>>,
    /// Fires once a decision, or "DECISION=OPTION", has been taken.
    pub after: Option<Spanned<String>>,
    /// How much later than `after` it fires.
    pub delay: Option<Spanned<Time>>,
    /// The options of its decision.
    #[serde(default)]
    pub option: Vec<TriggerOption>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct TriggerOption {
    /// The option's name.
    pub name: Spanned<String>,
    /// Either every option has one, with a sum of 1, or none has.
    pub probability: Option<Spanned<Real>>,
    /// New values of parameters, by "FEDERATE.PARAMETER".
    pub set: Option<Spanned<Data>>,
    /// Interactions to send.
    #[serde(default)]
    pub send: Vec<Send>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Send {
    /// The interaction's class.
    pub interaction: Spanned<String>,
    /// The values of its parameters, which are encoded by the FOM.
    pub values: Option<Spanned<Data>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Sweep {
    /// The parameter to vary, as "FEDERATE.PARAMETER".
    pub parameter: Option<Spanned<String>>,
    /// Its values.
    pub values: Option<Spanned<Vec<Spanned<Scalar>>>>,
    /// The start of a range, in place of `values`.
    pub from: Option<Spanned<Scalar>>,
    /// The end of the range, which is included.
    pub to: Option<Spanned<Scalar>>,
    /// The distance between the values of the range. The default is 1.
    pub step: Option<Spanned<Scalar>>,
    /// A CSV file with a row for each case, in place of `parameter`.
    pub cases: Option<Spanned<RelativePath>>,
    /// The logical time at which the values act. The default is 0.
    pub at: Option<Spanned<Time>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Prune {
    /// The condition, such as "factory.cost > 50000".
    pub when: Spanned<String>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Keep {
    /// How many scenarios go on.
    pub best: Positive,
    /// The metric, as "FEDERATE.METRIC", of which less is better.
    pub lowest: Option<Spanned<String>>,
    /// The metric, as "FEDERATE.METRIC", of which more is better.
    pub highest: Option<Spanned<String>>,
    /// The logical times at which scenarios are ranked.
    pub at: Spanned<Vec<Spanned<Time>>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Splitting {
    /// The metric, as "FEDERATE.METRIC".
    pub metric: Spanned<String>,
    /// The values at which a scenario splits, in order towards the target.
    pub thresholds: Vec<Spanned<Real>>,
    /// Into how many scenarios each splits. The default is 2.
    pub factor: Option<Spanned<Positive>>,
    /// The value whose probability of being reached is estimated.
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
