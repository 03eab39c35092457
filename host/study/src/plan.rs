//! What to run: a federation, the questions asked of it, and how to go about it.

use std::{collections::BTreeMap, num::NonZeroUsize, sync::Arc};

use wasmfed_contract::{LogicalTime, ParameterValue, Snapshot};
use wasmfed_fom::Fom;

use crate::{Community, Condition, Granted, Ranking, Scope, Trigger, When};

/// A federation and its questions: everything that the results depend on.
#[derive(Clone)]
pub struct Plan {
    /// The federation's name.
    pub name: String,
    /// The merged object model.
    pub fom: Arc<Fom>,
    /// The federates. A federate's place here is its handle, and breaks ties between messages.
    pub federates: Vec<Federate>,
    /// The member federations that they are grouped into, if they are.
    pub community: Option<Community>,
    /// Keys every random stream.
    pub seed: u64,
    /// The last logical time at which steps are taken.
    pub until: LogicalTime,
    /// How long one unit of logical time lasts on the guests' clocks.
    pub seconds_per_unit: f64,
    /// For some decisions, the only options to explore.
    pub choose: BTreeMap<String, Vec<String>>,
    /// The decisions that the study raises itself.
    pub triggers: Vec<Trigger>,
    /// A scenario is pruned as soon as one of these holds.
    pub prune: Vec<Condition>,
    /// Scenarios to prune before anything else happens at some time.
    pub cuts: Vec<Scope>,
    /// When to keep only the best scenarios.
    pub rankings: Vec<Ranking>,
    /// What a scenario may use.
    pub limits: Limits,
}

impl Plan {
    /// A plan that runs until nothing is left to do, and explores every option.
    pub fn new(name: impl Into<String>, fom: Arc<Fom>, federates: Vec<Federate>) -> Self {
        Self {
            name: name.into(),
            fom,
            federates,
            community: None,
            seed: 0,
            until: LogicalTime::INFINITY,
            seconds_per_unit: 1.0,
            choose: BTreeMap::new(),
            triggers: Vec::new(),
            prune: Vec::new(),
            cuts: Vec::new(),
            rankings: Vec::new(),
            limits: Limits::default(),
        }
    }

    /// The plan of one scenario alone. One that a ranking pruned must be given its end time.
    pub fn only(&self, choices: &[(String, String)]) -> Self {
        let choose =
            choices.iter().map(|(decision, option)| (decision.clone(), vec![option.clone()]));
        Self { choose: choose.collect(), rankings: Vec::new(), ..self.clone() }
    }

    /// The conditions that fire triggers or prune.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Condition> {
        let firing = self.triggers.iter().filter_map(|trigger| match &trigger.when {
            When::Condition(condition) => Some(condition),
            When::At(_) | When::After { .. } => None,
        });
        firing.chain(&self.prune)
    }

    /// The options chosen for a decision, which may have a key. If there are none, all count.
    pub(crate) fn chosen(&self, decision: &str) -> &[String] {
        let without_key = || self.choose.get(decision.split_once('[')?.0);
        self.choose.get(decision).or_else(without_key).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn explores(&self, decision: &str, option: &str) -> bool {
        let chosen = self.chosen(decision);
        chosen.is_empty() || chosen.iter().any(|name| name == option)
    }
}

/// One federate of a plan.
#[derive(Clone)]
pub struct Federate {
    /// Its unique name.
    pub name: String,
    /// The name of the manifest entry that it comes from.
    pub federate_type: String,
    /// Its model, not yet started.
    pub model: Arc<dyn Snapshot>,
    /// The first values of its parameters.
    pub parameters: Parameters,
    /// The logical time at which it joins.
    pub start: LogicalTime,
    /// What its failure does to the scenarios that it serves.
    pub on_failure: OnFailure,
    /// The files that it can read.
    pub granted: Arc<Granted>,
}

impl Federate {
    /// A federate that is the only one of its type, has no parameters and joins at time 0.
    pub fn new(name: impl Into<String>, model: Arc<dyn Snapshot>) -> Self {
        let name = name.into();
        Self {
            federate_type: name.clone(),
            name,
            model,
            parameters: Parameters::new(),
            start: 0.0,
            on_failure: OnFailure::Fail,
            granted: Arc::default(),
        }
    }
}

/// A federate's parameters, by name.
pub type Parameters = BTreeMap<String, ParameterValue>;

/// What a federate's failure does to the scenarios that it serves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnFailure {
    /// They fail.
    Fail,
    /// The federate resigns, deleting its objects, and they go on. Hitting a limit still fails them.
    Resign,
}

/// Bounds on what the host keeps or does for a federation. The sandbox bounds the guest itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Scenarios in the whole study.
    pub scenarios: u64,
    /// Bytes of memory that the whole run uses. With none, nine tenths of what is free at its start.
    pub total_memory: Option<u64>,
    /// Rounds at one logical time.
    pub rounds: u32,
    /// Times that one scenario goes back to a save.
    pub restores: u32,
    /// Service calls in one step that leave something behind: messages, objects, metrics and so on.
    pub calls: u64,
    /// Bytes of messages that one step sends, and bytes that it writes to files.
    pub sent: u64,
    /// Bytes that one federate prints, and records for the map, in one scenario.
    pub output: u64,
    /// Bytes of messages that wait for one federate in one scenario.
    pub queued: u64,
    /// Objects that one federate knows, and names that it has reserved.
    pub objects: u64,
    /// Regions that one federate has.
    pub regions: u64,
    /// Decisions that one scenario takes, and that one step raises.
    pub decisions: u64,
    /// Names of the metrics of one federate in one scenario.
    pub metrics: u64,
    /// Values of metrics that one federate records in one scenario.
    pub samples: u64,
    /// Files and folders that one federate has made.
    pub files: u64,
    /// Bytes in those files.
    pub written: u64,
    /// Bytes of native stack that a guest may take, for which the worker threads have room.
    pub stack: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            scenarios: 200_000,
            total_memory: None,
            rounds: 100_000,
            restores: 10_000,
            calls: 4_000_000,
            sent: 1 << 30,
            output: 64 << 20,
            queued: 1 << 30,
            objects: 1_000_000,
            regions: 1_000_000,
            decisions: 10_000,
            metrics: 100_000,
            samples: 50_000_000,
            files: 10_000,
            written: 256 << 20,
            stack: 1 << 20,
        }
    }
}

/// How to run a plan. No option but approximate merging changes a scenario's result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    /// When federates are cloned.
    pub cloning: CloningMode,
    /// How converged clones are merged, if they are. Only incremental cloning merges.
    pub merging: Option<Merging>,
    /// How many steps may run at once.
    pub threads: NonZeroUsize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            cloning: CloningMode::Incremental,
            merging: Some(Merging::default()),
            threads: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
        }
    }
}

/// When federates are cloned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CloningMode {
    /// A federate is shared between scenarios until its inputs differ.
    Incremental,
    /// Every federate is cloned at every decision.
    Entire,
    /// Every scenario runs alone from time zero, and no snapshot is taken.
    None,
}

/// How clones whose states have converged are found.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Merging {
    /// The least logical time between two checks of one clone.
    pub interval: f64,
    /// Whether models may round their canonical state, so that results are no longer exact.
    pub approximate: bool,
}
