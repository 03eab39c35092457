//! `wasmfed submit` and `wasmfed remote fork`: give the service a federation to carry out.

use std::{collections::BTreeMap, num::NonZeroU32, path::PathBuf};

use anyhow::Result;
use base64::{Engine, prelude::BASE64_STANDARD};
use wasmfed_centre::api::{self, Federation, Fork, Questions, Submission};
use wasmfed_store::{Cases, Diagnostic, Folder, Instant, Origin};

use super::{client::Client, rewrite::Rewriter, status};
use crate::{
    run::{baseline, choice},
    terminal,
};

#[derive(clap::Args)]
pub struct Arguments {
    /// A federation.toml, or its folder
    #[arg(default_value = ".")]
    federation: PathBuf,
    /// Build the components that are not in the registry first
    #[arg(long)]
    build: bool,
    /// The seed of all random numbers, in place of the manifest's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(clap::Args)]
pub struct ForkArguments {
    /// The federation's number
    id: u64,
    /// When the fork's changes act
    #[arg(long, value_name = "TIME", value_parser = time)]
    at: f64,
    #[command(flatten)]
    flags: Flags,
}

#[derive(clap::Args)]
struct Flags {
    /// Set a parameter
    #[arg(long, value_name = "FEDERATE.PARAM=VALUE")]
    set: Vec<String>,
    /// Try each of these values, or ranges such as 1..9 and 0..1:0.25; several make a grid
    #[arg(long, value_name = "FEDERATE.PARAM=A,B[@TIME]")]
    vary: Vec<String>,
    /// Try each row of a CSV file whose columns are parameters
    #[arg(long, value_name = "FILE[@TIME]")]
    cases: Vec<String>,
    /// Explore only these options of a decision
    #[arg(long, value_name = "DECISION=A,B", value_parser = choice)]
    choose: Vec<(String, Vec<String>)>,
    /// Run every scenario this often, with other random numbers
    #[arg(long, value_name = "N")]
    replications: Option<NonZeroU32>,
    /// The option that the summary compares the others with [default: the first]
    #[arg(long, value_name = "DECISION=OPTION", value_parser = baseline)]
    baseline: Vec<(String, String)>,
    /// The last logical time, in place of the manifest's
    #[arg(long, value_name = "TIME", value_parser = time)]
    until: Option<f64>,
    /// Run this many times as fast as real time, by the manifest's `time-unit`
    #[arg(long, value_name = "FACTOR", value_parser = time)]
    pace: Option<f64>,
    /// Only register it, for `wasmfed remote start`
    #[arg(long, conflicts_with = "wait")]
    no_start: bool,
    /// Wait for its end, and print its scenarios in place of its number
    #[arg(long)]
    wait: bool,
    /// Print one JSON object, as `wasmfed status` does
    #[arg(long)]
    json: bool,
}

pub fn execute(Arguments { federation, build, seed, flags }: &Arguments) -> Result<()> {
    let mut client = Client::signed_in()?;
    let folder = Folder::open(federation, &[])?;
    let files = super::gather(&folder, *build)?.into_iter();
    // The service builds nothing, so it is told only of what the builds have made.
    let (mut rewriter, entries, _) = Rewriter::new(folder.manifest())?;
    for entry in entries.iter().filter(|entry| entry.model.origin != Origin::Prebuilt) {
        rewriter.point(entry, "component", &entry.model.component);
    }
    let submission = Submission {
        manifest: rewriter.finish(),
        files: files.map(|(path, bytes)| (path, BASE64_STANDARD.encode(bytes))).collect(),
        seed: *seed,
        questions: flags.questions()?,
        pace: flags.pace,
        start: !flags.no_start,
    };
    client.manifest = folder.manifest().models().first().map(|it| it.place.file.to_string());
    let made = client.post("federations", &submission)?;
    flags.follow(&mut client, &made)
}

pub fn fork(client: &mut Client, ForkArguments { id, at, flags }: &ForkArguments) -> Result<()> {
    let (questions, start) = (flags.questions()?, !flags.no_start);
    let fork = Fork { at: *at, questions, pace: flags.pace, start };
    let made = client.post(&format!("federations/{id}/fork"), &fork)?;
    flags.follow(client, &made)
}

impl Flags {
    fn questions(&self) -> Result<Questions> {
        let mut choose = BTreeMap::<_, Vec<_>>::new();
        for (decision, options) in self.choose.iter().cloned() {
            choose.entry(decision).or_default().extend(options);
        }
        Ok(Questions {
            set: self.set.clone(),
            vary: self.vary.clone(),
            cases: self.cases.iter().map(|it| table(it)).collect::<Result<_>>()?,
            choose,
            until: self.until,
            replications: self.replications,
            baseline: self.baseline.iter().cloned().collect(),
        })
    }

    fn follow(&self, client: &mut Client, Federation { id, .. }: &Federation) -> Result<()> {
        super::say(&format!("It is federation {id}: {}/#/federations/{id}", client.service()));
        if self.wait || self.json {
            return status::show(client, *id, status::Manner { wait: self.wait, json: self.json });
        }
        terminal::out(&id.to_string())
    }
}

fn table(argument: &str) -> Result<api::Cases> {
    let (file, bytes, at) = Cases::read_bytes(argument)?;
    let at = at.map(Instant::get);
    if at.is_some_and(f64::is_infinite) {
        return Err(Diagnostic::new(format!("the time of {file} must be finite")).into());
    }
    Ok(api::Cases { file: file.to_owned(), contents: BASE64_STANDARD.encode(bytes), at })
}

/// JSON would turn any other number into `null`, which asks for nothing.
fn time(text: &str) -> Result<f64, &'static str> {
    let time = text.trim().parse().ok().filter(|time: &f64| time.is_finite() && *time >= 0.0);
    time.ok_or("expected a finite number, 0 or more")
}
