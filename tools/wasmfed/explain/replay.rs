//! `wasmfed replay`: one federate against the inputs that it had in a scenario.
//!
//! The stored federation runs again to supply those inputs. The replayed component is the
//! federate's understudy: it gets the same callbacks, and nothing that it does has any effect.

use std::path::PathBuf;

use anyhow::{Result, bail};
use wasmfed_contract::LogicalTime;
use wasmfed_sandbox::Runtime;
use wasmfed_store::{StoredRun, printable};
use wasmfed_study::{Limits, StepTrace};

use super::{
    decoder::Decoder,
    entry::When,
    event::{Event, of_conduct, unshared},
    lookup,
    rerun::{Rerun, plan_of},
    result::confirm,
};
use crate::{
    run::cache,
    terminal::{self, counted},
};

#[derive(clap::Args)]
pub struct Arguments {
    /// A run folder
    pub run: PathBuf,
    /// A scenario's id, or a part that only it has
    pub scenario: String,
    /// The federate's name
    pub federate: String,
    /// A component to replay in place of the stored one
    #[arg(long, value_name = "FILE")]
    pub component: Option<PathBuf>,
}

/// What a replay has shown.
pub struct Comparison {
    scenario: String,
    federate: String,
    pub equal_steps: u64,
    /// The time of the first step that differs, and a description of that step.
    pub difference: Option<(LogicalTime, String)>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let Comparison { scenario, federate, equal_steps, difference } = compare(arguments, |_| {})?;
    if let Some((time, text)) = difference {
        terminal::out(&text)?;
        bail!("the replay of `{federate}` differs at time {time}");
    }
    let steps = counted(equal_steps, "step");
    terminal::out(&printable(&format!("{federate} does the same as in {scenario}: {steps}.")))
}

/// Replays within the run's limits, as `restrict` leaves them.
pub fn compare(arguments: &Arguments, restrict: impl FnOnce(&mut Limits)) -> Result<Comparison> {
    let run = StoredRun::open(&arguments.run)?;
    let results = run.results()?;
    let stored = lookup::scenario(&results.scenarios, Some(&arguments.scenario))?;
    let federation = run.federation(Runtime::Cloning, cache())?;
    let mut plan = plan_of(&federation.plan, stored);
    restrict(&mut plan.limits);
    let federate = lookup::federate(&plan, &arguments.federate)?;
    let original = &plan.federates[federate as usize];
    let model = match &arguments.component {
        Some(file) => run.inputs.manifest()?.understudy(file, cache())?,
        None => original.model.clone(),
    };
    let found = |equal_steps, difference| {
        let (scenario, federate) = (stored.id.clone(), original.name.clone());
        Comparison { scenario, federate, equal_steps, difference }
    };

    let mut rerun = Rerun::traced(&plan, Some((federate, model)))?;
    let (mut decoder, mut alike) = (Decoder::new(&plan), 0_u64);
    for step in rerun.by_ref().flatten() {
        let Some(replayed) = &step.understudy else { continue };
        decoder.follow(&step);
        let [original_events, replayed] = [&step.conduct, replayed].map(of_conduct);
        if !original_events.clone().eq(replayed.clone()) {
            let only = unshared(&Vec::from_iter(original_events), &Vec::from_iter(replayed));
            let text = render(&original.name, alike, &step, &only, &decoder);
            return Ok(found(alike, Some((step.moment.time(), text))));
        }
        alike += 1;
    }
    confirm(&results, stored, rerun.finish())?;
    Ok(found(alike, None))
}

fn render(
    federate: &str,
    alike: u64,
    step: &StepTrace,
    [original, replayed]: &[Vec<Event<'_>>; 2],
    decoder: &Decoder<'_>,
) -> String {
    let inputs = Vec::from_iter(step.received.iter().map(Event::Received));
    let (when, alike) = (When::from(step.moment), counted(alike, "equal step"));
    [
        format!("{} differs at {when}, after {alike}.\n", printable(federate)),
        decoder.excerpt(&inputs).under("inputs"),
        decoder.excerpt(original).under("only in the run"),
        decoder.excerpt(replayed).under("only in the replay"),
    ]
    .concat()
}
