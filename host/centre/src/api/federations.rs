//! Federations: what is submitted, and how it stands.

use std::{collections::BTreeMap, fmt, num::NonZeroU32};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Grants, Permission};

/// A federation to register.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Submission {
    /// The text of its `federation.toml`.
    pub manifest: String,
    /// In Base64, by the manifest's paths: the FOM modules, tables of cases and components that
    /// are not in the registry, and the files in granted folders.
    #[serde(default)]
    pub files: BTreeMap<String, String>,
    /// Another seed.
    pub seed: Option<u64>,
    /// What to ask beyond the manifest.
    #[serde(default)]
    pub questions: Questions,
    /// How many times as fast as real time to run, by the manifest's `time-unit`. By default it
    /// runs as fast as it can.
    pub pace: Option<f64>,
    /// Whether to start it at once.
    #[serde(default)]
    pub start: bool,
}

impl Submission {
    /// What the service's errors call the manifest.
    pub const FILE: &str = "federation.toml";
}

/// The options of `wasmfed run` and `wasmfed fork` that have these names.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Questions {
    /// Each `FEDERATE.PARAMETER=VALUE`.
    pub set: Vec<String>,
    /// Each `FEDERATE.PARAMETER=A,B[@TIME]`.
    pub vary: Vec<String>,
    /// Tables of cases to run.
    pub cases: Vec<Cases>,
    /// For some decisions, the only options to explore.
    pub choose: BTreeMap<String, Vec<String>>,
    /// Another end time.
    pub until: Option<f64>,
    /// How often to run every scenario, with other random numbers.
    #[schema(value_type = Option<u32>, minimum = 1)]
    pub replications: Option<NonZeroU32>,
    /// For some decisions, the option that the summary compares the others with.
    pub baseline: BTreeMap<String, String>,
}

/// A CSV file whose columns are parameters, and each of whose rows is tried.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Cases {
    /// What messages call it.
    pub file: String,
    /// Its bytes, in Base64.
    pub contents: String,
    /// The logical time at which it acts. The default is 0, or a fork's own time.
    pub at: Option<f64>,
}

/// New questions about a federation, from a time in its run.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Fork {
    /// The logical time at which the changes act.
    pub at: f64,
    /// The changes.
    #[serde(default)]
    pub questions: Questions,
    /// How many times as fast as real time to run, by the manifest's `time-unit`. By default it
    /// runs as fast as it can.
    pub pace: Option<f64>,
    /// Whether to start it at once.
    #[serde(default)]
    pub start: bool,
}

/// Where a federation is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum State {
    /// It has not been started.
    Registered,
    /// It waits for a node with room.
    Queued,
    /// A node is carrying it out.
    Running,
    /// It can be started again.
    Paused,
    /// It has results, though scenarios in them may have failed.
    Finished,
    /// It could not be carried out.
    Failed,
    /// It was ended early.
    Cancelled,
}

impl State {
    /// Whether it is queued or running.
    pub fn is_active(self) -> bool {
        matches!(self, Self::Queued | Self::Running)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// A federation, as lists show it.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Federation {
    /// Its number, which is never used again.
    pub id: u64,
    /// The name in its manifest.
    pub name: String,
    /// Who registered it, as `USER@DOMAIN`.
    pub owner: String,
    /// Where it is in its life.
    pub state: State,
    /// Whether it has finished with scenarios that failed.
    #[serde(default)]
    pub has_failures: bool,
    /// When it was registered.
    pub registered: u64,
    /// The federation that it is a fork of.
    pub parent: Option<u64>,
}

/// All about one federation.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Details {
    /// What lists show.
    #[serde(flatten)]
    pub federation: Federation,
    /// The text of its manifest.
    pub manifest: String,
    /// What it takes from the registry, each as `DOMAIN/NAME@VERSION`.
    pub models: Vec<String>,
    /// How far it has come.
    pub progress: Progress,
    /// Why it failed, or how many of its scenarios did.
    pub error: Option<String>,
    /// Once it has finished, the lines in which `wasmfed run` tells what went wrong in its
    /// scenarios: each failed federate's message, last output and backtrace.
    #[serde(default)]
    pub troubles: Vec<String>,
    /// What the caller may do with it.
    pub permission: Permission,
    /// Whether its archive leaves out the inputs and checkpoints, which take `control`, and
    /// `download` for each of its models.
    pub sealed: bool,
    /// Who else may see it. Only those who can change this are told.
    #[schema(value_type = Option<BTreeMap<String, Permission>>)]
    pub grants: Option<Grants>,
}

/// How far a federation has come.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Progress {
    /// The logical time that it has reached.
    pub time: f64,
    /// The logical time at which it ends, if one is set.
    pub until: Option<f64>,
    /// Its scenarios so far.
    pub scenarios: u64,
    /// The steps taken.
    pub steps: u64,
    /// Of a paced federation, the share of the wall time that it has spent waiting.
    pub idle: Option<f64>,
    /// Of a queued federation, why it has not started.
    pub waiting_for: Option<String>,
    /// Its first 1,000 federates, in the order of the manifest.
    pub federates: Vec<Federate>,
}

impl Progress {
    /// The most federates that it lists.
    pub const MOST_FEDERATES: usize = 1000;
}

/// The two views of a federate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Federate {
    /// Its name.
    pub name: String,
    /// The node that it is on.
    pub node: Option<String>,
    /// As the RTI sees it: not yet joined, joined, or resigned.
    pub rti: View,
    /// As an application: not yet started, started, or ended.
    pub application: View,
}

impl Federate {
    pub(crate) fn waiting(name: &str) -> Self {
        Self { name: name.to_owned(), node: None, rti: View::Waiting, application: View::Waiting }
    }
}

/// One view of a federate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum View {
    /// It has not begun.
    Waiting,
    /// It has begun, in some scenario that is under way.
    Running,
    /// It is over.
    Finished,
}

/// One federate to run again, against the inputs that it had in a scenario.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Replay {
    /// The scenario's id, or a part that only it has.
    pub scenario: String,
    /// The federate's name.
    pub federate: String,
}

/// What a replay showed.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Replayed {
    /// The steps in which it did the same as in the run.
    pub equal_steps: u64,
    /// The first step in which it did not, as `wasmfed replay` prints it.
    pub difference: Option<String>,
}
