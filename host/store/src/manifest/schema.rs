//! The manifest as it is written: its tables and keys.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::{
    study,
    values::{Name, Positive, RelativePath, Scalar, Size, Time},
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document {
    /// Checked before anything else is read.
    #[serde(rename = "version")]
    _version: u32,
    pub federation: Federation,
    #[serde(default)]
    pub limits: Limits,
    #[serde(default)]
    pub federate: Vec<Entry>,
    #[serde(default)]
    pub study: study::Study,
    #[serde(default)]
    pub trigger: Vec<Spanned<study::Trigger>>,
    #[serde(default)]
    pub sweep: Vec<Spanned<study::Sweep>>,
    #[serde(default)]
    pub prune: Vec<study::Prune>,
    #[serde(default)]
    pub keep: Vec<Spanned<study::Keep>>,
    pub splitting: Option<study::Splitting>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table")]
pub(super) struct Federation {
    pub name: String,
    #[serde(default)]
    pub fom: Vec<Spanned<RelativePath>>,
    pub until: Option<Time>,
    #[serde(default)]
    pub time_unit: TimeUnit,
    #[serde(default)]
    pub seed: u64,
    #[serde(default)]
    pub canonicalize_nans: bool,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum TimeUnit {
    Nanosecond,
    Microsecond,
    Millisecond,
    #[default]
    Second,
    Minute,
    Hour,
    Day,
    Week,
}

impl TimeUnit {
    pub fn seconds(self) -> f64 {
        match self {
            Self::Nanosecond => 1e-9,
            Self::Microsecond => 1e-6,
            Self::Millisecond => 1e-3,
            Self::Second => 1.0,
            Self::Minute => 60.0,
            Self::Hour => 3_600.0,
            Self::Day => 86_400.0,
            Self::Week => 604_800.0,
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table")]
pub(super) struct Limits {
    memory: Option<Size>,
    total_memory: Option<Size>,
    fuel: Option<Positive>,
    scenarios: Option<Positive>,
    rounds: Option<Positive>,
    restores: Option<Positive>,
    calls: Option<Positive>,
    sent: Option<Size>,
    output: Option<Size>,
}

impl Limits {
    pub fn of_sandbox(&self) -> wasmfed_sandbox::Limits {
        let default = wasmfed_sandbox::Limits::default();
        wasmfed_sandbox::Limits {
            memory: self.memory.map_or(default.memory, |limit| limit.0),
            fuel: self.fuel.map_or(default.fuel, |limit| limit.0),
        }
    }

    pub fn of_study(&self) -> wasmfed_study::Limits {
        let default = wasmfed_study::Limits::default();
        let narrow = |limit: Positive| limit.0.try_into().unwrap_or(u32::MAX);
        wasmfed_study::Limits {
            scenarios: self.scenarios.map_or(default.scenarios, |limit| limit.0),
            total_memory: self.total_memory.map(|limit| limit.0),
            rounds: self.rounds.map_or(default.rounds, narrow),
            restores: self.restores.map_or(default.restores, narrow),
            calls: self.calls.map_or(default.calls, |limit| limit.0),
            sent: self.sent.map_or(default.sent, |limit| limit.0),
            output: self.output.map_or(default.output, |limit| limit.0),
        }
    }
}

/// One `[[federate]]`, which stands for `count` federates.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table")]
pub(super) struct Entry {
    pub name: Spanned<Name>,
    pub source: Option<Spanned<RelativePath>>,
    pub component: Option<Spanned<RelativePath>>,
    pub build: Option<Spanned<String>>,
    pub count: Option<Positive>,
    pub start: Option<Spanned<Time>>,
    #[serde(default)]
    pub on_failure: OnFailure,
    #[serde(default)]
    pub fom: Vec<Spanned<RelativePath>>,
    #[serde(default)]
    pub parameters: BTreeMap<Spanned<String>, Scalar>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum OnFailure {
    #[default]
    Fail,
    Resign,
}

impl From<OnFailure> for wasmfed_study::OnFailure {
    fn from(written: OnFailure) -> Self {
        match written {
            OnFailure::Fail => Self::Fail,
            OnFailure::Resign => Self::Resign,
        }
    }
}
