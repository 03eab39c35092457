//! `wasmfed trace`: what each federate of a scenario received and did.

use std::{ops::RangeInclusive, path::PathBuf};

use anyhow::Result;
use console::measure_text_width;
use serde::Serialize;
use wasmfed_contract::FederateHandle;
use wasmfed_sandbox::Runtime;
use wasmfed_store::{Diagnostic, Instant, StoredRun, printable};
use wasmfed_study::{Plan, StepTrace};

use super::{
    class::Class,
    decoder::{Decoder, federate_name},
    entry::{Entry, When},
    event, lookup,
    rerun::{Rerun, plan_of},
    result::confirm,
};
use crate::{run::cache, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// A run folder
    run: PathBuf,
    /// A scenario's id, or a part that only it has [default: the run's only scenario]
    scenario: Option<String>,
    /// Show only these federates, or those of these entries of the manifest
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    federate: Vec<String>,
    /// Show only what concerns these object or interaction classes, or their subclasses
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    class: Vec<String>,
    /// Show only steps at this time or later
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    from: Option<Instant>,
    /// Show only steps at this time or earlier
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    until: Option<Instant>,
    /// Print JSON Lines: one object for each event
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    when: When,
    federate: &'a str,
    #[serde(flatten)]
    entry: Entry,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let run = StoredRun::open(&arguments.run)?;
    let results = run.results()?;
    let stored = lookup::scenario(&results.scenarios, arguments.scenario.as_deref())?;
    let federation = run.federation(Runtime::Cloning, cache())?;
    let plan = plan_of(&federation.plan, stored);
    let filter = Filter::new(arguments, &plan)?;
    let width = plan.federates.iter().map(|it| measure_text_width(&it.name)).max().unwrap_or(0);

    let (mut rerun, mut decoder) = (Rerun::traced(&plan, None)?, Decoder::new(&plan));
    for steps in &mut rerun {
        let mut text = String::new();
        for step in &steps {
            decoder.follow(step);
            if !filter.shows_step(step) {
                continue;
            }
            let (when, federate) = (step.moment.into(), federate_name(&plan, step.federate));
            let entries = event::of_step(step).map(|event| decoder.entry(event));
            for entry in entries.filter(|entry| filter.shows_class(entry.class, &plan)) {
                text += &match arguments.json {
                    true => terminal::json_line(&Line { when, federate, entry })?,
                    false => format!("{when:<14} {:<width$}  {entry}\n", printable(federate)),
                };
            }
        }
        if terminal::stream(&text)?.is_break() {
            return Ok(());
        }
    }
    confirm(&results, stored, rerun.finish())
}

/// An empty list lets everything pass.
struct Filter {
    /// Sorted.
    federates: Vec<FederateHandle>,
    classes: Vec<Class>,
    times: RangeInclusive<f64>,
}

impl Filter {
    fn new(arguments: &Arguments, plan: &Plan) -> Result<Self, Diagnostic> {
        let from = arguments.from.map_or(0.0, Instant::get);
        let until = arguments.until.map_or(f64::INFINITY, Instant::get);
        if from > until {
            return Err(Diagnostic::new(format!(
                "`--from {from}` is later than `--until {until}`"
            )));
        }
        let mut filter = Self { federates: Vec::new(), classes: Vec::new(), times: from..=until };
        for name in &arguments.federate {
            filter.federates.extend(lookup::federates(plan, name)?);
        }
        filter.federates.sort_unstable();
        for name in &arguments.class {
            filter.classes.extend(Class::find(&plan.fom, name)?);
        }
        Ok(filter)
    }

    fn shows_step(&self, step: &StepTrace) -> bool {
        self.times.contains(&step.moment.time())
            && (self.federates.is_empty() || self.federates.binary_search(&step.federate).is_ok())
    }

    fn shows_class(&self, class: Option<Class>, plan: &Plan) -> bool {
        let mut lineage = class.into_iter().flat_map(|class| class.lineage(&plan.fom));
        self.classes.is_empty() || lineage.any(|class| self.classes.contains(&class))
    }
}
