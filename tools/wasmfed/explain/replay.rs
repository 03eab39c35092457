//! `wasmfed replay`: one federate against the inputs that it had in a scenario.
//!
//! The stored federation runs again to supply those inputs. The replayed component is the
//! federate's understudy: it gets the same callbacks, and nothing that it does has any effect.

use std::path::PathBuf;

use anyhow::{Result, bail};
use wasmfed_sandbox::Runtime;
use wasmfed_store::{StoredRun, printable};
use wasmfed_study::StepTrace;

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
    run: PathBuf,
    /// A scenario's id, or a part that only it has
    scenario: String,
    /// The federate's name
    federate: String,
    /// A component to replay in place of the stored one
    #[arg(long, value_name = "FILE")]
    component: Option<PathBuf>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let run = StoredRun::open(&arguments.run)?;
    let results = run.results()?;
    let stored = lookup::scenario(&results.scenarios, Some(&arguments.scenario))?;
    let federation = run.federation(Runtime::Cloning, cache())?;
    let plan = plan_of(&federation.plan, stored);
    let federate = lookup::federate(&plan, &arguments.federate)?;
    let original = &plan.federates[federate as usize];
    let model = match &arguments.component {
        Some(file) => run.inputs.manifest()?.understudy(file, cache())?,
        None => original.model.clone(),
    };

    let mut rerun = Rerun::traced(&plan, Some((federate, model)))?;
    let (mut decoder, mut alike) = (Decoder::new(&plan), 0_u64);
    for step in rerun.by_ref().flatten() {
        let Some(replayed) = &step.understudy else { continue };
        decoder.follow(&step);
        let [original_events, replayed] = [&step.conduct, replayed].map(of_conduct);
        if !original_events.clone().eq(replayed.clone()) {
            let only = unshared(&Vec::from_iter(original_events), &Vec::from_iter(replayed));
            terminal::out(&render(&original.name, alike, &step, &only, &decoder))?;
            bail!("the replay of `{}` differs at time {}", original.name, step.moment.time());
        }
        alike += 1;
    }
    confirm(&results, stored, rerun.finish())?;
    let steps = counted(alike, "step");
    terminal::out(&printable(&format!(
        "{} does the same as in {}: {steps}.",
        original.name, stored.id
    )))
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
