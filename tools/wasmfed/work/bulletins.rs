//! Tells the service how far a run has come, with the two views of each federate.
//!
//! As an application, a federate runs from when its component is loaded until the results are
//! stored. For the RTI it runs from joining to resigning.

use std::{
    collections::BTreeSet,
    time::{Duration, Instant},
};

use anyhow::Result;
use wasmfed_centre::{
    api::{self, View},
    running::protocol::Notice,
};
use wasmfed_contract::FederateHandle;
use wasmfed_study::{Plan, Progress, Run};

use super::tell;

const INTERVAL: Duration = Duration::from_millis(200);
/// How many federates a bulletin looks at, over all scenarios. Watching must cost a run little.
const MOST_LOOKED_AT: usize = 4096;

pub struct Bulletins<'a> {
    plan: &'a Plan,
    last: Option<(Instant, Progress)>,
}

impl<'a> Bulletins<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self { plan, last: None }
    }

    /// Whether there is news, and the last was a while ago.
    pub fn is_due(&self, now: Progress) -> bool {
        self.last.is_none_or(|(told_at, told)| {
            (told.time, told.steps) != (now.time, now.steps) && told_at.elapsed() >= INTERVAL
        })
    }

    /// `joined` has the federates that are joined in any scenario.
    pub fn issue(
        &mut self,
        now: Progress,
        joined: &BTreeSet<FederateHandle>,
        idle: Option<f64>,
    ) -> Result<()> {
        self.last = Some((Instant::now(), now));
        let federates = self.plan.federates.iter().zip(0..).map(|(federate, handle)| {
            let rti = match joined.contains(&handle) {
                true => View::Running,
                false if now.steps == 0 || now.time < federate.start => View::Waiting,
                false => View::Finished,
            };
            let name = federate.name.clone();
            api::Federate { name, node: None, rti, application: View::Running }
        });
        tell(&Notice::Progress(api::Progress {
            time: now.time,
            until: Some(self.plan.until).filter(|until| until.is_finite()),
            scenarios: now.scenarios,
            steps: now.steps,
            idle,
            federates: federates.take(api::Progress::MOST_FEDERATES).collect(),
            ..api::Progress::default()
        }))
    }

    /// The last bulletin of a run whose results have come from elsewhere.
    pub fn conclude(mut self, scenarios: u64, steps: u64) -> Result<()> {
        let reached = self.last.map_or(0.0, |(_, told)| told.time);
        let time = if self.plan.until.is_finite() { self.plan.until } else { reached };
        self.issue(Progress { time, scenarios, clones: 0, steps }, &BTreeSet::new(), None)
    }
}

/// The federates that are joined in any of the first scenarios under way.
pub fn joined(run: &Run<'_>, plan: &Plan) -> BTreeSet<FederateHandle> {
    let scenarios = run.running().take(MOST_LOOKED_AT.div_ceil(plan.federates.len().max(1)));
    scenarios.flat_map(|scenario| run.timings(scenario)).map(|timing| timing.federate).collect()
}
