//! A run that somebody attends: steered from a page in the browser, or tied to the wall clock.
//!
//! The run stays on the calling thread. The server has a thread of its own, and hands over what
//! the page asks for; the run answers when it rests between two rounds.

mod guard;
mod helm;
mod look;
mod messages;
mod server;
mod steering;

use anyhow::Result;
use wasmfed_store::{Captured, Diagnostic, Federation, Results, RunFolder};
use wasmfed_study::{CloningMode, Options};

use self::{helm::Helm, messages::Ending, server::Server};
use crate::{
    run::{Interrupted, Keeper},
    terminal,
};

const HEADING: &str = "Watching and steering";

#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// Start paused, and serve a page on this machine from which to watch and steer the run
    #[arg(long, help_heading = HEADING)]
    ui: bool,
    /// The port of that page [default: any that is free]
    #[arg(long, value_name = "N", requires = "ui", help_heading = HEADING)]
    port: Option<u16>,
    /// Run this many times as fast as real time, by the manifest's `time-unit`
    #[arg(long, value_name = "FACTOR", value_parser = factor, help_heading = HEADING)]
    #[arg(allow_negative_numbers = true)]
    pace: Option<f64>,
}

impl Flags {
    pub fn are_given(&self) -> bool {
        self.ui || self.pace.is_some()
    }
}

fn factor(text: &str) -> Result<f64, &'static str> {
    let factor = text.parse().ok().filter(|factor: &f64| factor.is_normal() && *factor > 0.0);
    factor.ok_or("expected a number above 0: 1 is real time, and 60 a minute in each second")
}

/// Takes a run to its end, and has `conclude` store and show its results.
pub fn attend(
    flags: &Flags,
    (mut federation, options): (Federation, Options),
    (mut keeper, from): (Keeper, Option<Captured>),
    conclude: impl FnOnce(&mut RunFolder, &Results<'_>) -> Result<()>,
) -> Result<()> {
    if options.cloning == CloningMode::None {
        let flag = if flags.ui { "--ui" } else { "--pace" };
        let cause = "needs the scenarios to run together, which they do not without cloning";
        return Err(Diagnostic::new(format!("`{flag}` {cause}")).into());
    }
    if flags.pace.is_some() {
        keeper.avoid_stalls();
    }
    let mut server = flags.ui.then(|| Server::start(flags.port.unwrap_or(0))).transpose()?;
    if let Some(server) = &server {
        terminal::log(&format!("The run waits to be steered at {}", server.url()));
    }
    let helm = Helm::new(&federation, &mut keeper, server.as_ref(), flags.pace);
    let ran = helm.run(&mut federation, &options, from);
    server.iter_mut().for_each(Server::stop_asking);

    let mut last_results = None;
    let concluded = ran.and_then(|(outcome, pacing)| {
        let mut results = Results::new(&federation, &outcome);
        results.pacing = pacing;
        last_results = server.is_some().then(|| look::results(&results, None));
        conclude(&mut keeper.folder, &results)
    });
    if let Some(server) = server {
        let folder = keeper.folder.path().display();
        let ending = match &concluded {
            Ok(()) => Ending::Finished(format!("Results are in {folder}")),
            Err(error) if error.is::<Interrupted>() => Ending::Interrupted(error.to_string()),
            Err(error) => Ending::Failed(format!("{error:#}")),
        };
        server.close(ending, last_results);
    }
    concluded
}
