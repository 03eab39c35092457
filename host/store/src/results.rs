//! A run's results, and their JSON. Keys may be added here, but never changed or removed.

use std::{collections::BTreeMap, path::PathBuf, sync::OnceLock};

use serde_json::{Value, json};
use wasmfed_contract::{FederateHandle, ParameterValue};
use wasmfed_study::{Awaited, CloningKind, Crash, Failure, Outcome, Plan, Scenario, Status, Wait};

use crate::{Federation, file_names::distinct_file_names, text::printable_json};

/// The version of the JSON and of the run folder.
pub(crate) const VERSION: u64 = 1;
/// The part of a run folder that holds what the federates printed.
pub(crate) const OUTPUT: &str = "output";

/// What a run found, and the federation that it found it about.
pub struct Results<'a> {
    /// What was run.
    pub plan: &'a Plan,
    /// What came of it.
    pub outcome: &'a Outcome,
    components: &'a [[u8; 32]],
    scenario_folders: Vec<String>,
    federate_files: Vec<String>,
    json: OnceLock<String>,
}

impl<'a> Results<'a> {
    /// The results of running `federation`.
    pub fn new(federation: &'a Federation, outcome: &'a Outcome) -> Self {
        let Federation { plan, components, .. } = federation;
        let scenario_folders = distinct_file_names(outcome.scenarios.iter().map(|s| &*s.id));
        let federate_files = distinct_file_names(plan.federates.iter().map(|f| &*f.name));
        Self { plan, outcome, components, scenario_folders, federate_files, json: OnceLock::new() }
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

    /// Where, within a run folder, a federate's output in the scenario with this index goes.
    pub(crate) fn output_file(&self, scenario: usize, federate: FederateHandle) -> PathBuf {
        let file = format!("{}.txt", self.federate_files[federate as usize]);
        [OUTPUT, &self.scenario_folders[scenario], &file].into_iter().collect()
    }

    /// One JSON object, which is safe to show on a terminal.
    pub fn json(&self) -> &str {
        self.json.get_or_init(|| printable_json(&format!("{:#}\n", self.run())))
    }

    fn run(&self) -> Value {
        let Outcome { scenarios, clonings, stats, warnings } = self.outcome;
        let scenarios = scenarios.iter().zip(&self.scenario_folders);
        let clonings = clonings.iter().map(|cloning| {
            let kind = match cloning.kind {
                CloningKind::Active => "active",
                CloningKind::Passive => "passive",
                CloningKind::Merge => "merge",
            };
            json!({ "time": cloning.time, "federate": self.name(cloning.federate), "kind": kind })
        });
        json!({
            "version": VERSION,
            "federation": self.federation(),
            "scenarios": Value::from_iter(scenarios.map(|(s, folder)| self.scenario(s, folder))),
            "clonings": Value::from_iter(clonings),
            "stats": {
                "steps_run": stats.steps_run,
                "steps_unshared": stats.steps_unshared,
                "clones_peak": stats.clones_peak,
                "messages": stats.messages,
                "seconds": stats.seconds,
            },
            "warnings": Value::from_iter(warnings.iter().map(ToString::to_string)),
        })
    }

    fn federation(&self) -> Value {
        let federates = self.plan.federates.iter().zip(self.components).map(|(federate, hash)| {
            let parameters = federate.parameters.iter();
            json!({
                "name": federate.name,
                "component": blake3::Hash::from(*hash).to_string(),
                "parameters": Value::from_iter(parameters.map(|(name, v)| (name, parameter(v)))),
            })
        });
        let Plan { name, seed, until, .. } = self.plan;
        let federates = Value::from_iter(federates);
        json!({ "name": name, "seed": seed, "until": until, "federates": federates })
    }

    fn scenario(&self, scenario: &Scenario, folder: &str) -> Value {
        let failure = match &scenario.status {
            Status::Finished | Status::Pruned(_) => None,
            Status::Failed(failure) => Some(self.failure(failure)),
        };
        json!({
            "id": scenario.id,
            "choices": BTreeMap::from_iter(scenario.choices.iter().cloned()),
            "status": status(scenario),
            "digest": scenario.digest.to_string(),
            "metrics": scenario.metrics,
            "failure": failure,
            "resignations": Value::from_iter(scenario.resignations.iter().map(|c| self.crash(c))),
            "idle": self.names(&scenario.idle),
            "output": format!("{OUTPUT}/{folder}"),
        })
    }

    fn failure(&self, failure: &Failure) -> Value {
        match failure {
            Failure::Crash(crash) => self.crash(crash),
            Failure::Deadlock(waits) => {
                let waits = Value::from_iter(waits.iter().map(|wait| self.wait(wait)));
                json!({ "kind": "deadlock", "waits": waits })
            }
        }
    }

    fn crash(&self, crash: &Crash) -> Value {
        json!({
            "kind": "crash",
            "federate": self.name(crash.federate),
            "time": crash.time,
            "message": crash.fault.message,
            "backtrace": crash.fault.backtrace,
        })
    }

    fn wait(&self, wait: &Wait) -> Value {
        let awaited = match &wait.awaited {
            Awaited::Grant(time) => json!({ "kind": "grant", "time": time }),
            Awaited::Constraint => json!({ "kind": "constraint" }),
            Awaited::SynchronizationPoint(label) => {
                json!({ "kind": "synchronization-point", "label": label })
            }
        };
        let (federate, on) = (self.name(wait.federate), self.names(&wait.on));
        json!({ "federate": federate, "time": wait.time, "awaited": awaited, "on": on })
    }

    fn names(&self, federates: &[FederateHandle]) -> Vec<&'a str> {
        federates.iter().map(|&federate| self.name(federate)).collect()
    }
}

/// How a scenario ended, in a word.
pub(crate) fn status(scenario: &Scenario) -> &'static str {
    match scenario.status {
        Status::Finished => "finished",
        Status::Failed(_) => "failed",
        Status::Pruned(_) => "pruned",
    }
}

fn parameter(value: &ParameterValue) -> Value {
    match value {
        ParameterValue::Boolean(value) => json!(value),
        ParameterValue::Integer(value) => json!(value),
        ParameterValue::Real(value) => json!(value),
        ParameterValue::Text(value) => json!(value),
    }
}
