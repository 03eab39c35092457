//! What a run found.

use std::{collections::BTreeMap, fmt, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{Fault, FederateHandle, InteractionClassHandle, LogicalTime};
pub use wasmfed_rti::{Awaited, Wait};

use crate::{Sheet, files::Disk, history::Record, map::Atlas};

/// The results of a run.
#[derive(Debug)]
pub struct Outcome {
    /// The scenarios, in the order of the scenario tree.
    pub scenarios: Vec<Scenario>,
    /// Every clone that was made or merged away, in order.
    pub clonings: Vec<Cloning>,
    /// How much work it was.
    pub stats: Stats,
    /// Reasons to doubt that the run answers the question asked.
    pub warnings: Vec<Warning>,
}

/// The result of one scenario. It is the same however the study was run.
#[derive(Debug)]
pub struct Scenario {
    /// Its choices as `decision=option`, sorted and joined by commas; `base` if there are none.
    pub id: String,
    /// The option that each decision took, in the order in which they were raised. A decision with
    /// a key is named `decision[key]`.
    pub choices: Vec<(String, String)>,
    /// When each of those decisions was raised, unless it was stored without that.
    pub choice_times: Vec<Option<LogicalTime>>,
    /// The product of its options' probabilities, where they have one.
    pub weight: f64,
    /// How it ended.
    pub status: Status,
    /// A hash of what each federate received, sent, printed and recorded.
    pub digest: Digest,
    /// The last value of each metric, by `federate.name`.
    pub metrics: BTreeMap<String, f64>,
    /// Federates that resigned by failing.
    pub resignations: Vec<Crash>,
    /// Federates that were still joined and asked for nothing at the end.
    pub idle: Vec<FederateHandle>,
    pub(crate) records: Vec<Arc<Record>>,
    pub(crate) disks: Vec<(FederateHandle, Disk)>,
    pub(crate) atlases: Vec<Atlas>,
}

impl Scenario {
    /// What a federate printed, in pieces.
    pub fn output(&self, federate: FederateHandle) -> impl Iterator<Item = &[u8]> {
        let first = self.records.partition_point(|record| record.federate < federate);
        let records = self.records[first..].iter().take_while(move |it| it.federate == federate);
        records.map(|record| record.output.as_slice()).filter(|output| !output.is_empty())
    }

    /// Every value recorded, by federate and then in the order of recording.
    pub fn samples(&self) -> impl Iterator<Item = Sample<'_>> {
        self.records.iter().flat_map(|record| record.samples())
    }

    /// What it has for the map, by federate and then in the order of recording.
    pub fn sheets(&self) -> impl Iterator<Item = Sheet<'_>> {
        let mut sheets = Vec::from_iter(self.atlases.iter().flat_map(Atlas::sheets));
        sheets.sort_by_key(|sheet| sheet.federate());
        sheets.into_iter()
    }
}

/// One recorded value of a metric.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample<'a> {
    /// Who recorded it.
    pub federate: FederateHandle,
    /// The metric's name within that federate.
    pub metric: &'a str,
    /// The federate's logical time.
    pub time: LogicalTime,
    /// The value, which is finite.
    pub value: f64,
}

/// How a scenario ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Status {
    /// It reached the end time, or nothing was left to do.
    Finished,
    /// It could not go on.
    Failed(Arc<Failure>),
    /// A condition or a ranking ended it, at this time.
    Pruned(LogicalTime),
}

impl Status {
    /// The federates that it names.
    pub(crate) fn federates(&self) -> impl Iterator<Item = FederateHandle> {
        let (crash, waits) = match self {
            Self::Failed(failure) => match &**failure {
                Failure::Crash(crash) => (Some(crash.federate), &[][..]),
                Failure::Deadlock(waits) => (None, &waits[..]),
            },
            Self::Finished | Self::Pruned(_) => (None, &[][..]),
        };
        waits.iter().flat_map(|wait| wait.on.iter().chain([&wait.federate])).copied().chain(crash)
    }
}

/// Why a scenario could not go on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Failure {
    /// A federate trapped or hit a limit.
    Crash(Crash),
    /// Federates wait for what can never happen.
    Deadlock(Vec<Wait>),
}

/// The failure of one federate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Crash {
    /// The federate.
    pub federate: FederateHandle,
    /// Its logical time.
    pub time: LogicalTime,
    /// The cause and the backtrace. What the failing step printed ends the federate's output.
    pub fault: Fault,
}

/// A hash of a scenario's history, shown as 32 hexadecimal digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Digest(pub u128);

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

/// One clone more, or one less.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cloning {
    /// The logical time.
    pub time: LogicalTime,
    /// The federate that was cloned.
    pub federate: FederateHandle,
    /// Why.
    pub kind: CloningKind,
    /// What told the new clone from its parent. A merge has none.
    pub cause: Option<Cause>,
}

/// What differed between the scenarios of a clone that split.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Cause {
    /// The option of this decision or trigger.
    Decision(Arc<str>),
    /// An interaction.
    Interaction {
        /// Who sent it.
        sender: FederateHandle,
        /// Its class.
        class: InteractionClassHandle,
    },
    /// The discovery, update or removal of an object.
    Object {
        /// Who caused it.
        sender: FederateHandle,
    },
    /// A grant of time.
    Grant,
    /// Any other callback.
    Callback,
    /// Nothing: entire cloning copies every federate at a decision.
    Entire,
}

/// Why a clone was made or ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CloningKind {
    /// The federate raised a decision, or a trigger changed it.
    Active,
    /// Another federate's decision reached it.
    Passive,
    /// It had converged with another.
    Merge,
}

/// How much work a run was.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stats {
    /// Steps taken.
    pub steps_run: u64,
    /// Steps that separate runs of all scenarios would have taken.
    pub steps_unshared: u64,
    /// The most copies of federates alive at once, originals included.
    pub clones_peak: u64,
    /// Updates, interactions and deletions delivered.
    pub messages: u64,
    /// Guest states that were hashed to see whether they had converged.
    pub merge_checks: u64,
    /// Wall time.
    pub seconds: f64,
}

/// A reason to doubt that the run answers the question asked.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Warning {
    /// Options were chosen for a decision that no federate raised.
    #[error(
        "no federate raised a decision `{decision}`{}",
        crate::error::listing("; raised: ", raised)
    )]
    NeverRaised {
        /// The decision's name.
        decision: String,
        /// The decisions that were raised.
        raised: Vec<String>,
    },
    /// A trigger changed a parameter to no effect.
    #[error(
        "the decision `{trigger}` changes `{federate_type}.{parameter}`, which is never read afterwards"
    )]
    NeverRead {
        /// The trigger.
        trigger: String,
        /// The type of the federates whose parameter it is.
        federate_type: String,
        /// The parameter.
        parameter: String,
    },
    /// A condition or a ranking reads a metric that does not exist.
    #[error("the study depends on the metric `{0}`, which was never recorded")]
    NeverRecorded(String),
    /// The same, where the federate has a parameter of that name.
    #[error("`{0}` is a parameter, but the study reads it as a metric, which was never recorded")]
    ParameterAsMetric(String),
    /// The condition of a trigger that was added to the run failed.
    #[error("`{condition}` could not always be tested, and then did not hold: {cause}")]
    Untestable {
        /// The condition's text.
        condition: String,
        /// What first went wrong.
        cause: String,
    },
    /// A model failed when it was asked for its canonical state.
    #[error("the state of `{federate}` could not be compared for merging: {cause}")]
    Unmergeable {
        /// The first federate of which that was so.
        federate: String,
        /// The fault.
        cause: String,
    },
    /// A trigger's time is after the end.
    #[error("`{trigger}` never fired: its time is {time}, and the run ends at {until}")]
    AfterTheEnd {
        /// The trigger.
        trigger: String,
        /// Its time.
        time: LogicalTime,
        /// The end time.
        until: LogicalTime,
    },
    /// A trigger never fired.
    #[error("`{0}` never fired")]
    NeverFired(String),
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    /// The logical time reached; without cloning, that of one scenario.
    pub time: LogicalTime,
    /// Scenarios known so far.
    pub scenarios: u64,
    /// Copies of federates now alive.
    pub clones: u64,
    /// Steps taken so far.
    pub steps: u64,
}
