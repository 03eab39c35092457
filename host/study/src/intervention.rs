//! Questions that an analyst asks of models that were not written for them.
//!
//! Sweeps, replications and the splitting of rare events are all [`Trigger`]s.

use std::{fmt, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, FederateHandle, HandleValue, InteractionClassHandle, LogicalTime,
    ObjectClassHandle, ParameterValue,
};
use wasmfed_fom::Value;

/// A decision that the study raises itself. It branches a scenario at most once.
///
/// After a restore to an earlier time it may act again, with the option that was taken.
#[derive(Clone, Debug)]
pub struct Trigger {
    /// The name of its decision.
    pub name: String,
    /// When it fires. Triggers that are due together fire in the order of the plan.
    pub when: When,
    /// Its options.
    pub options: Vec<TriggerOption>,
    /// Whether its options are random samples of one alternative, which are ranked together.
    pub is_sampling: bool,
    /// When and where it was added, if that was to a run under way. Nothing that was recorded, sent
    /// or decided before then counts towards its firing. Where its condition cannot be tested, it
    /// does not hold.
    pub added: Option<Scope>,
}

/// Some scenarios, from the start of a time on.
#[derive(Clone, Debug, PartialEq)]
pub struct Scope {
    /// The time.
    pub time: LogicalTime,
    /// The options that the scenarios have taken, by decision. With none, it is all of them.
    pub choices: Vec<(String, String)>,
}

/// When a trigger fires.
#[derive(Clone, Debug)]
pub enum When {
    /// Before the first round of this time.
    At(LogicalTime),
    /// As soon as a condition holds, before the next round.
    Condition(Condition),
    /// Some time after a decision, a model's or a trigger's, took an option.
    After {
        /// The decision.
        decision: String,
        /// The option, if not any.
        option: Option<String>,
        /// How much later; with none, it fires before the next round.
        delay: f64,
    },
}

/// One option of a trigger.
#[derive(Clone, Debug)]
pub struct TriggerOption {
    /// Its name.
    pub name: String,
    /// How likely it is. All options of a trigger have one, with a sum of 1, or none has.
    pub probability: Option<f64>,
    /// What it does, in order.
    pub actions: Vec<Action>,
}

/// What an option does to the scenarios that take it.
#[derive(Clone, Debug)]
pub enum Action {
    /// Changes a parameter.
    Set {
        /// Whose.
        federates: Arc<[FederateHandle]>,
        /// Its name.
        parameter: String,
        /// Its new value.
        value: ParameterValue,
    },
    /// Sends an interaction in the RTI's name.
    Send {
        /// Its class.
        class: InteractionClassHandle,
        /// Encoded values of that class's parameters.
        values: Vec<HandleValue>,
    },
    /// Gives every federate fresh random streams, made from the old ones, the decision's name and
    /// the option's. Scenarios that differ only in other choices thus keep common random numbers.
    Reseed,
}

/// A test of metrics, and of the attributes of any one instance of a class.
///
/// It is tried whenever one of its inputs changes, once they all have a value. An update in
/// timestamp order counts at its timestamp; a metric at the end of the round that recorded it.
#[derive(Clone)]
pub struct Condition {
    /// How the analyst wrote it.
    pub text: String,
    /// The metrics that it reads.
    pub metrics: Vec<Metric>,
    /// The class whose instances it is tried on, those of subclasses too, and the attributes read.
    pub attributes: Option<(ObjectClassHandle, Vec<AttributeHandle>)>,
    /// The test. It must depend on its argument alone.
    pub test: Arc<Test>,
}

/// Whether a condition holds, or why that cannot be said.
pub type Test = dyn Fn(Reading<'_>) -> Result<bool, String> + Send + Sync;

/// The inputs of a condition, in the order in which it lists them.
#[derive(Clone, Copy, Debug)]
pub struct Reading<'a> {
    /// The time that the run has reached.
    pub time: LogicalTime,
    /// The last value of each metric.
    pub metrics: &'a [f64],
    /// The last value of each attribute.
    pub attributes: &'a [Value],
}

impl fmt::Debug for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.text)
    }
}

/// One federate's metric.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Metric {
    /// The federate.
    pub federate: FederateHandle,
    /// The metric's name within it.
    pub name: String,
}

/// Prunes all but the best scenarios, once a time has closed.
///
/// Samples of one alternative are ranked together, by their weighted mean. Ties go by name, and a
/// scenario that has not recorded the metric comes last. One that has gone back to a save is no
/// longer ranked, as it has left the others' time.
#[derive(Clone, Debug)]
pub struct Ranking {
    /// The time.
    pub time: LogicalTime,
    /// What to rank by.
    pub metric: Metric,
    /// Whether more is better.
    pub is_highest_best: bool,
    /// How many to keep.
    pub keep: usize,
}
