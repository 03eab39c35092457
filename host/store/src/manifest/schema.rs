//! The manifest as it is written: its tables and keys.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    Spanned, community, study,
    values::{Name, Positive, RelativePath, Scalar, Size, StackSize, Time},
};

/// A federation: its federates, where their models come from, what they may use, and its study.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "federation.toml", extend("required" = ["version", "federation", "federate"]))]
pub(super) struct Document {
    /// The version of the manifest's format, which is checked before anything else is read.
    #[serde(rename = "version")]
    #[schemars(extend("const" = 1))]
    _version: u32,
    /// What holds for the whole federation.
    pub federation: Federation,
    /// What federates and the study may use.
    #[serde(default)]
    pub limits: Limits,
    /// The federates. Their order breaks ties between messages.
    #[serde(default)]
    pub federate: Vec<Entry>,
    /// The members of a community, each with an RTI of its own. With none, there is one RTI.
    #[serde(default)]
    pub member: Vec<community::Member>,
    /// The gateways between members. One that would close a loop is left unused.
    #[serde(default)]
    pub link: Vec<community::Link>,
    /// Settings of the whole study.
    #[serde(default)]
    pub study: study::Study,
    /// Decisions that the study raises, at a time or on a condition.
    #[serde(default)]
    pub trigger: Vec<Spanned<study::Trigger>>,
    /// Parameters to vary, with a scenario for each value.
    #[serde(default)]
    pub sweep: Vec<Spanned<study::Sweep>>,
    /// Conditions that end a scenario early.
    #[serde(default)]
    pub prune: Vec<study::Prune>,
    /// Rankings that end all but the best scenarios.
    #[serde(default)]
    pub keep: Vec<Spanned<study::Keep>>,
    /// Estimates the probability of a rare event.
    pub splitting: Option<study::Splitting>,
    /// Which metric decides, and how the report shows quantities.
    #[serde(default)]
    pub report: study::Report,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table")]
pub(super) struct Federation {
    /// The federation's name.
    pub name: String,
    /// FOM modules, merged in this order.
    #[serde(default)]
    pub fom: Vec<Spanned<RelativePath>>,
    /// Folders that every federate may read.
    #[serde(default)]
    pub folders: Vec<Spanned<RelativePath>>,
    /// The last logical time at which steps are taken. By default there is no end.
    pub until: Option<Time>,
    /// What guests' clocks show for one unit of logical time. The default is a second.
    #[serde(default)]
    pub time_unit: TimeUnit,
    /// Keys every random stream.
    #[serde(default)]
    pub seed: u64,
    /// Gives every NaN the same bits, on every processor. It slows floating-point code.
    #[serde(default)]
    pub canonicalize_nans: bool,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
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

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table")]
pub(super) struct Limits {
    /// The linear memory of one federate, such as "256 MiB".
    memory: Option<Size>,
    /// The memory of the whole run.
    total_memory: Option<Size>,
    /// The work of one step. Most instructions cost one unit.
    fuel: Option<Positive>,
    /// The scenarios of the whole study.
    scenarios: Option<Positive>,
    /// The rounds at one logical time.
    rounds: Option<Positive>,
    /// The times that one scenario goes back to a save.
    restores: Option<Positive>,
    /// The service calls of one step that leave something behind.
    calls: Option<Positive>,
    /// The bytes of messages that one step sends, and those that it writes to files.
    sent: Option<Size>,
    /// What one federate prints, and records for the map, in one scenario.
    output: Option<Size>,
    /// The native stack of one step, up to 1 GiB.
    #[schemars(with = "Option<Size>")]
    stack: Option<StackSize>,
    /// The open files, streams and other resources of one federate.
    handles: Option<Positive>,
    /// The strings and lists in one call to the host.
    call_size: Option<Size>,
    /// The messages that wait for one federate in one scenario.
    queued: Option<Size>,
    /// The objects that one federate knows, and the names that it has reserved.
    objects: Option<Positive>,
    /// The regions of one federate.
    regions: Option<Positive>,
    /// The decisions that one scenario takes, and that one step raises.
    decisions: Option<Positive>,
    /// The names of the metrics of one federate in one scenario.
    metrics: Option<Positive>,
    /// The values of metrics that one federate records in one scenario.
    samples: Option<Positive>,
    /// The files and folders that one federate has made.
    files: Option<Positive>,
    /// The bytes in the files that one federate has made.
    written: Option<Size>,
    /// The bytes in all granted folders.
    granted: Option<Size>,
}

impl Limits {
    pub fn of_sandbox(&self) -> wasmfed_sandbox::Limits {
        let default = wasmfed_sandbox::Limits::default();
        wasmfed_sandbox::Limits {
            memory: self.memory.map_or(default.memory, |limit| limit.0),
            fuel: self.fuel.map_or(default.fuel, |limit| limit.0),
            handles: self.handles.map_or(default.handles, |limit| limit.0 as usize),
            call_size: self.call_size.map_or(default.call_size, |limit| limit.0 as usize),
        }
    }

    pub fn granted(&self) -> u64 {
        self.granted.map_or(1 << 30, |limit| limit.0)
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
            queued: self.queued.map_or(default.queued, |limit| limit.0),
            objects: self.objects.map_or(default.objects, |limit| limit.0),
            regions: self.regions.map_or(default.regions, |limit| limit.0),
            decisions: self.decisions.map_or(default.decisions, |limit| limit.0),
            metrics: self.metrics.map_or(default.metrics, |limit| limit.0),
            samples: self.samples.map_or(default.samples, |limit| limit.0),
            files: self.files.map_or(default.files, |limit| limit.0),
            written: self.written.map_or(default.written, |limit| limit.0),
            stack: self.stack.map_or(default.stack, |limit| limit.0),
        }
    }
}

/// One `[[federate]]`, which stands for `count` federates.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table")]
#[schemars(extend(
    "oneOf" = [{ "required": ["source"] }, { "required": ["component"] }, { "required": ["model"] }],
    "dependencies" = { "build": ["component"] },
))]
pub(super) struct Entry {
    /// 1 to 64 letters, digits, `_` and `-`, not starting with `-`.
    pub name: Spanned<Name>,
    /// The `[[member]]` that these federates are in. In a community, every entry has one.
    pub member: Option<Spanned<String>>,
    /// A Rust crate's folder, a folder of C or C++, or a .py, .js, .mjs, .ts, .c, .cc or .cpp file.
    pub source: Option<Spanned<RelativePath>>,
    /// A WebAssembly component, in place of `source`.
    pub component: Option<Spanned<RelativePath>>,
    /// A component in a service's registry, in place of `source`: `DOMAIN/NAME@VERSION`.
    #[schemars(with = "Option<String>")]
    pub model: Option<Spanned<super::Reference>>,
    /// A shell command that makes `component`. It runs in the manifest's folder.
    pub build: Option<Spanned<String>>,
    /// The number of federates. Several are named `NAME-0`, `NAME-1` and so on.
    pub count: Option<Positive>,
    /// The logical time at which they join.
    pub start: Option<Spanned<Time>>,
    /// Whether a trap fails the federate's scenarios, as by default, or makes it resign.
    #[serde(default)]
    pub on_failure: OnFailure,
    /// FOM modules that these federates bring, merged after the federation's.
    #[serde(default)]
    pub fom: Vec<Spanned<RelativePath>>,
    /// Folders that these federates may read, besides the federation's.
    #[serde(default)]
    pub folders: Vec<Spanned<RelativePath>>,
    /// Values that the model reads by name. Each also fixes its parameter's type.
    #[serde(default)]
    pub parameters: BTreeMap<Spanned<String>, Scalar>,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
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
