//! `wasmfed status`: the federations on the service, or how one of them stands.

use std::{
    mem, thread,
    time::{Duration, Instant},
};

use anyhow::{Result, bail};
use indicatif::{ProgressBar, ProgressFinish};
use serde::{Deserialize, Serialize};
use wasmfed_centre::api::{Details, Federation, Progress, State};
use wasmfed_store::printable;

use super::{
    client::{Client, Unreachable},
    listing::{self, grid, word},
    say,
};
use crate::{
    run::{check_failures, table::number},
    terminal::{self, counted},
};

const MOST_ROWS: usize = 40;
const MOST_WARNINGS: usize = 10;
/// A wait asks often at first, as many federations take no time, and then ever less often.
const INTERVALS: [Duration; 2] = [Duration::from_millis(50), Duration::from_secs(1)];
/// How long a wait holds out for a service that is starting again.
const LONGEST_ABSENCE: Duration = Duration::from_secs(120);

#[derive(clap::Args)]
pub struct Arguments {
    /// A federation's number [default: list them]
    id: Option<u64>,
    /// Wait for as long as it is queued or running
    #[arg(long, requires = "id", conflicts_with = "limit")]
    wait: bool,
    #[command(flatten)]
    listing: listing::Flags,
}

#[derive(Clone, Copy)]
pub struct Manner {
    pub wait: bool,
    pub json: bool,
}

/// What `--json` prints.
#[derive(Serialize)]
struct Status {
    #[serde(flatten)]
    details: Details,
    #[serde(flatten)]
    results: Results,
}

#[derive(Default, Serialize, Deserialize)]
struct Results {
    scenarios: Vec<Scenario>,
    warnings: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Scenario {
    id: String,
    status: String,
    digest: String,
}

pub fn execute(Arguments { id, wait, listing }: &Arguments) -> Result<()> {
    let mut client = Client::signed_in()?;
    if let Some(id) = id {
        return show(&mut client, *id, Manner { wait: *wait, json: listing.json });
    }
    let headings = ["no.", "name", "state", "owner", "registered", "fork of"];
    listing.print(&mut client, "federations", headings, |it: &Federation| {
        let parent = it.parent.map(|id| id.to_string()).unwrap_or_default();
        let (name, owner) = (it.name.clone(), it.owner.clone());
        [it.id.to_string(), name, state_of(it), owner, terminal::date(it.registered), parent]
    })
}

/// After a wait, anything but a run whose scenarios all finished is a failure.
pub fn show(client: &mut Client, id: u64, Manner { wait, json }: Manner) -> Result<()> {
    let path = format!("federations/{id}");
    let mut details = if wait { settled(client, &path)? } else { client.get(&path)? };
    details.error = details.error.map(|error| client.localized(&error));
    let state = details.federation.state;
    let results = match state {
        State::Finished => client.get(&format!("{path}/results"))?,
        _ => Results::default(),
    };
    let status = Status { details, results };
    terminal::out(&if json { terminal::json(&status)? } else { describe(&status) })?;
    status.details.troubles.iter().for_each(|line| say(line));
    terminal::warn(&status.results.warnings, MOST_WARNINGS);
    match (state, status.details.error) {
        _ if !wait => Ok(()),
        (State::Finished, _) => {
            check_failures(status.results.scenarios.iter().map(|it| it.status == "failed"))
        }
        (State::Failed, Some(error)) => bail!("federation {id} failed: {error}"),
        _ => bail!("federation {id} has not finished: it is {}", word(&state)),
    }
}

fn settled(client: &mut Client, path: &str) -> Result<Details> {
    let line = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
    let ([mut interval, longest], mut last_heard) = (INTERVALS, Instant::now());
    let mut is_absent = false;
    loop {
        let is_patient = last_heard.elapsed() < LONGEST_ABSENCE;
        match client.get::<Details>(path) {
            Ok(details) if !matches!(details.federation.state, State::Queued | State::Running) => {
                return Ok(details);
            }
            Ok(details) => {
                line.set_message(standing(&details));
                (last_heard, is_absent) = (Instant::now(), false);
            }
            Err(error) if is_patient && error.is::<Unreachable>() => {
                if !mem::replace(&mut is_absent, true) {
                    let seconds = LONGEST_ABSENCE.as_secs();
                    line.suspend(|| say(&format!("warning: {error}; trying for {seconds} s")));
                }
            }
            Err(error) => return Err(error),
        }
        thread::sleep(interval);
        interval = longest.min(interval * 3 / 2);
    }
}

fn state_of(Federation { state, has_failures, .. }: &Federation) -> String {
    word(state) + if *has_failures { " with failures" } else { "" }
}

fn standing(details: &Details) -> String {
    let Progress { time, until, scenarios, steps, idle, .. } = details.progress;
    let state = state_of(&details.federation);
    if steps == 0 {
        let cause = details.progress.waiting_for.as_deref().map(printable);
        return cause.map_or(state.clone(), |cause| format!("{state}, as {cause}"));
    }
    let end = until.map(|until| format!(" of {}", number(until))).unwrap_or_default();
    let idle = idle.map(|share| format!(", {:.1}% idle", 100.0 * share)).unwrap_or_default();
    let counts = [counted(scenarios, "scenario"), counted(steps, "step")].join(", ");
    format!("{state} at time {}{end}: {counts}{idle}", number(time))
}

fn describe(Status { details, results }: &Status) -> String {
    let Federation { id, name, owner, parent, .. } = &details.federation;
    let origin = parent.map(|parent| format!(", a fork of {parent}")).unwrap_or_default();
    let title = format!("Federation {id}, {name}, of {owner}{origin}: {}", standing(details));
    let mut parts = vec![printable(&title)];
    parts.extend(details.error.as_deref().map(printable));
    let federates = details.progress.federates.iter().map(|it| {
        [it.name.clone(), word(&it.rti), word(&it.application), it.node.clone().unwrap_or_default()]
    });
    parts.extend(first_rows(["federate", "RTI level", "application level", "node"], federates));
    let scenarios = results.scenarios.iter();
    let scenarios = scenarios.map(|it| [&it.id, &it.status, &it.digest].map(String::clone));
    parts.extend(first_rows(["scenario", "status", "digest"], scenarios));
    parts.join("\n\n")
}

fn first_rows<const N: usize>(
    headings: [&str; N],
    rows: impl ExactSizeIterator<Item = [String; N]>,
) -> Option<String> {
    let (all, table) = (rows.len(), grid(headings, rows.take(MOST_ROWS)));
    match all {
        0 => None,
        1..=MOST_ROWS => Some(table),
        _ => Some(format!("{table}\n … and {} more, which `--json` has", all - MOST_ROWS)),
    }
}
