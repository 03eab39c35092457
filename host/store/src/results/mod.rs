//! A run's results: their summary, their JSON and their files.

mod alternatives;
mod columns;
mod files;
mod json;
mod pacing;
mod parquet;
mod series;
mod statistics;
mod summary;
mod tables;
mod written;

use std::sync::OnceLock;

use wasmfed_contract::FederateHandle;
use wasmfed_study::{Awaited, Outcome, Plan, Scenario, Status, Wait};

use self::columns::Columns;
pub(crate) use self::files::{JSON, RESULT_FILES, write_files};
pub use self::{
    alternatives::{Alternatives, Standing},
    columns::MetricColumn,
    files::PAGE,
    pacing::Pacing,
    statistics::Estimate,
    summary::{Measure, Rarity, Row, Summary},
};
use crate::{
    Federation, Intervened,
    file_names::distinct_file_names,
    questions::{Presentation, Questions, REPLICATION},
};

/// The version of the JSON and of the run folder.
pub(crate) const VERSION: u64 = 1;

/// What a run found, and the federation that it found it about.
pub struct Results<'a> {
    /// What was run.
    pub plan: &'a Plan,
    /// What came of it.
    pub outcome: &'a Outcome,
    /// How it kept to the wall clock, if it was to.
    pub pacing: Option<Pacing>,
    /// Where its time and memory went, if that was asked.
    pub profile: Option<serde_json::Value>,
    components: &'a [[u8; 32]],
    questions: &'a Questions,
    scenario_folders: Vec<String>,
    federate_files: Vec<String>,
    columns: Columns<'a>,
    summary: Summary<'a>,
    json: OnceLock<String>,
}

impl<'a> Results<'a> {
    /// The results of running `federation`.
    pub fn new(federation: &'a Federation, outcome: &'a Outcome) -> Self {
        let Federation { plan, components, questions, .. } = federation;
        let is_replicated = plan.triggers.iter().any(|trigger| trigger.name == REPLICATION);
        let results = Self {
            plan,
            outcome,
            pacing: None,
            profile: None,
            components,
            questions,
            scenario_folders: distinct_file_names(outcome.scenarios.iter().map(|it| &*it.id)),
            federate_files: distinct_file_names(plan.federates.iter().map(|it| &*it.name)),
            columns: Columns::new(&outcome.scenarios, is_replicated),
            summary: Summary::default(),
            json: OnceLock::new(),
        };
        Self { summary: Summary::new(&results), ..results }
    }

    /// Each metric's last values, in the order of the scenarios. The metrics are sorted by name.
    pub fn metrics(&self) -> &[MetricColumn<'a>] {
        &self.columns.metrics
    }

    /// The replication to which each scenario belongs, from 1.
    pub fn replications(&self) -> &[i64] {
        &self.columns.replications
    }

    /// How a report shows them.
    pub fn presentation(&self) -> &'a Presentation {
        &self.questions.presentation
    }

    /// The statistics of each option.
    pub fn summary(&self) -> &Summary<'a> {
        &self.summary
    }

    /// Whether models may have rounded their state for merging, so that no result is exact.
    pub fn is_approximate(&self) -> bool {
        self.questions.merging.approximate
    }

    /// What was done to the run while it was under way, in the order in which it was done.
    pub fn interventions(&self) -> &'a [Intervened] {
        &self.questions.interventions
    }

    /// Reasons to doubt that the run answers the question asked.
    pub fn warnings(&self) -> Vec<String> {
        let of_run = self.outcome.warnings.iter().map(ToString::to_string);
        let is_missing = |goal: &&str| self.metrics().iter().all(|(name, _)| name != goal);
        let goal = self.presentation().recorded_goal().filter(is_missing);
        let goal = goal.map(|it| format!("`[report]` ranks by `{it}`, which was never recorded"));
        of_run.chain(self.summary.warnings.iter().cloned()).chain(goal).collect()
    }

    /// One JSON object, which is safe to show on a terminal.
    pub fn json(&self) -> &str {
        self.json.get_or_init(|| json::render(self))
    }

    /// The name of a federate.
    pub fn name(&self, federate: FederateHandle) -> &'a str {
        &self.plan.federates[federate as usize].name
    }

    /// Who waits, for what and for whom, as a sentence.
    pub fn describe(&self, wait: &Wait) -> String {
        let awaited = match &wait.awaited {
            Awaited::Grant(time) => format!("a grant of time {time}"),
            Awaited::Constraint => "time constraint".to_owned(),
            Awaited::SynchronizationPoint(label) => format!("synchronization point `{label}`"),
        };
        let (federate, on) = (self.name(wait.federate), self.list(&wait.on));
        format!("{federate}, at time {}, waits for {awaited}, held back by {on}", wait.time)
    }

    /// The names of some federates, or of the first few of many.
    pub fn list(&self, federates: &[FederateHandle]) -> String {
        const MOST: usize = 8;
        let names = self.names(&federates[..federates.len().min(MOST)]).join(", ");
        match federates.len().saturating_sub(MOST) {
            0 => names,
            more => format!("{names} and {more} more"),
        }
    }

    fn names(&self, federates: &[FederateHandle]) -> Vec<&'a str> {
        federates.iter().map(|&federate| self.name(federate)).collect()
    }
}

/// How a scenario ended, in a word.
fn status(scenario: &Scenario) -> &'static str {
    match scenario.status {
        Status::Finished => "finished",
        Status::Failed(_) => "failed",
        Status::Pruned(_) => "pruned",
    }
}
