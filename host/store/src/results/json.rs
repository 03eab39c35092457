//! The JSON of a run. Keys may be added here, but never changed or removed.
//!
//! What grows with the number of scenarios has a struct, which borrows its text.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};
use wasmfed_contract::{LogicalTime, ParameterValue};
use wasmfed_study::{
    Awaited, Cloning, CloningKind, Crash, Failure, Outcome, Plan, Scenario, Status, Wait,
};

use super::{
    Pacing, Results, Row, VERSION,
    files::{FILES, OUTPUT},
    status,
};
use crate::{Intervened, text::printable_json};

#[derive(Serialize)]
struct RunJson<'a> {
    version: u64,
    federation: Value,
    approximate: bool,
    scenarios: Vec<ScenarioJson<'a>>,
    summary: Vec<SummaryJson<'a>>,
    splitting: Option<Value>,
    clonings: Vec<CloningJson<'a>>,
    interventions: &'a [Intervened],
    stats: Value,
    pace: Option<Pacing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<&'a Value>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct ScenarioJson<'a> {
    id: &'a str,
    choices: BTreeMap<&'a str, &'a str>,
    weight: f64,
    status: &'static str,
    pruned_at: Option<LogicalTime>,
    digest: String,
    metrics: &'a BTreeMap<String, f64>,
    failure: Option<Value>,
    resignations: Vec<Value>,
    idle: Vec<&'a str>,
    output: String,
    files: Option<String>,
}

#[derive(Serialize)]
struct SummaryJson<'a> {
    metric: &'a str,
    #[serde(flatten)]
    row: &'a Row<'a>,
}

#[derive(Serialize)]
struct CloningJson<'a> {
    time: LogicalTime,
    federate: &'a str,
    kind: &'static str,
}

pub(super) fn render(results: &Results<'_>) -> String {
    let Outcome { scenarios, clonings, stats, .. } = results.outcome;
    let scenarios = scenarios.iter().zip(&results.scenario_folders);
    let summary = results.summary.metrics.iter().flat_map(|measure| {
        measure.rows.iter().map(|row| SummaryJson { metric: &measure.name, row })
    });
    let run = RunJson {
        version: VERSION,
        federation: results.federation(),
        approximate: results.is_approximate(),
        scenarios: scenarios.map(|(it, folder)| results.scenario(it, folder)).collect(),
        summary: summary.collect(),
        splitting: results.splitting(),
        clonings: clonings.iter().map(|cloning| results.cloning(cloning)).collect(),
        interventions: results.interventions(),
        pace: results.pacing,
        profile: results.profile.as_ref(),
        stats: json!({
            "steps_run": stats.steps_run,
            "steps_unshared": stats.steps_unshared,
            "clones_peak": stats.clones_peak,
            "messages": stats.messages,
            "merge_checks": stats.merge_checks,
            "seconds": stats.seconds,
        }),
        warnings: results.warnings(),
    };
    printable_json(&(serde_json::to_string_pretty(&run).expect("every key is text") + "\n"))
}

impl<'a> Results<'a> {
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

    fn scenario(&self, scenario: &'a Scenario, folder: &str) -> ScenarioJson<'a> {
        let (failure, pruned_at) = match &scenario.status {
            Status::Finished => (None, None),
            Status::Failed(failure) => (Some(self.failure(failure)), None),
            Status::Pruned(time) => (None, Some(*time)),
        };
        ScenarioJson {
            id: &scenario.id,
            choices: scenario.choices.iter().map(|(name, option)| (&**name, &**option)).collect(),
            weight: scenario.weight,
            status: status(scenario),
            pruned_at,
            digest: scenario.digest.to_string(),
            metrics: &scenario.metrics,
            failure,
            resignations: scenario.resignations.iter().map(|crash| self.crash(crash)).collect(),
            idle: self.names(&scenario.idle),
            output: format!("{OUTPUT}/{folder}"),
            files: scenario.files().next().map(|_| format!("{FILES}/{folder}")),
        }
    }

    fn splitting(&self) -> Option<Value> {
        let (event, found) =
            (self.questions.rare_event.as_ref()?, self.summary.rare_event.as_ref()?);
        Some(json!({
            "metric": event.name,
            "target": event.target,
            "hits": found.hits,
            "estimates": found.probability.rows,
        }))
    }

    fn cloning(&self, cloning: &Cloning) -> CloningJson<'a> {
        let kind = match cloning.kind {
            CloningKind::Active => "active",
            CloningKind::Passive => "passive",
            CloningKind::Merge => "merge",
        };
        CloningJson { time: cloning.time, federate: self.name(cloning.federate), kind }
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
            "limit": crash.fault.is_limit,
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
}

fn parameter(value: &ParameterValue) -> Value {
    match value {
        ParameterValue::Boolean(value) => json!(value),
        ParameterValue::Integer(value) => json!(value),
        ParameterValue::Real(value) => json!(value),
        ParameterValue::Text(value) => json!(value),
    }
}
