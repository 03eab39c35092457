//! The flags of `wasmfed run`, and what they mean for the plan and the options.

use std::{
    collections::BTreeMap,
    num::{NonZeroU32, NonZeroUsize},
    path::PathBuf,
};

use clap::ValueEnum;
use wasmfed_store::{Cases, Diagnostic, Instant, Request, Setting, Variation};
use wasmfed_study::{CloningMode, Options};

const MOST_THREADS: usize = 1024;
const WHAT: &str = "What to run";
const HOW: &str = "How to run it (no result depends on these)";

#[derive(clap::Args)]
pub struct Arguments {
    /// A federation.toml, or its folder
    #[arg(default_value = ".")]
    pub federation: PathBuf,
    /// Build the components first
    #[arg(long)]
    pub build: bool,
    /// Set a parameter, or with `count` the number of federates of an entry
    #[arg(long, value_name = "FEDERATE.PARAM=VALUE", help_heading = WHAT)]
    pub set: Vec<Setting>,
    /// The seed of all random numbers, in place of the manifest's
    #[arg(long, value_name = "N", help_heading = WHAT)]
    seed: Option<u64>,
    #[command(flatten)]
    pub flags: Flags,
}

/// The flags that `fork` shares with `run`.
#[derive(clap::Args)]
pub struct Flags {
    /// The run folder to write [default: a new one in the federation's `runs`]
    #[arg(long, value_name = "RUN")]
    pub out: Option<PathBuf>,
    /// Replace the run, finished or not, in the folder that --out names
    #[arg(long, requires = "out")]
    pub overwrite: bool,
    /// Print one JSON object in place of the table
    #[arg(long)]
    pub json: bool,

    /// Explore only these options of a decision
    #[arg(long, value_name = "DECISION=A,B", value_parser = choice, help_heading = WHAT)]
    choose: Vec<(String, Vec<String>)>,
    /// Try each of these values, or ranges such as 1..9 and 0..1:0.25; several make a grid
    #[arg(long, value_name = "FEDERATE.PARAM=A,B[@TIME]", help_heading = WHAT)]
    vary: Vec<Variation>,
    /// Try each row of a CSV file whose columns are parameters
    #[arg(long, value_name = "FILE[@TIME]", help_heading = WHAT)]
    cases: Vec<String>,
    /// Run every scenario this often, with other random numbers, and summarize
    #[arg(long, value_name = "N", value_parser = replications, help_heading = WHAT)]
    replications: Option<NonZeroU32>,
    /// The option that the summary compares the others with [default: the first]
    #[arg(long, value_name = "DECISION=OPTION", value_parser = baseline, help_heading = WHAT)]
    baseline: Vec<(String, String)>,
    /// The last logical time, in place of the manifest's
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, help_heading = WHAT)]
    until: Option<Instant>,
    /// Merge clones that their model finds close enough; results are no longer exact
    #[arg(long, conflicts_with = "no_merge", help_heading = WHAT)]
    approximate: bool,

    /// When to clone federates [default: incremental]
    #[arg(long, value_name = "MODE", help_heading = HOW)]
    cloning: Option<Cloning>,
    /// Keep clones apart even when their states have converged
    #[arg(long, help_heading = HOW)]
    no_merge: bool,
    /// The least logical time between two checks of a clone for merging [default: 0]
    #[arg(long, value_name = "TIME", conflicts_with = "no_merge", help_heading = HOW)]
    #[arg(allow_negative_numbers = true)]
    merge_interval: Option<Instant>,
    /// How many steps may run at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads, help_heading = HOW)]
    threads: Option<NonZeroUsize>,
    /// What runs the components
    #[arg(long, default_value = "cloning", help_heading = HOW)]
    runtime: Runtime,
}

#[derive(Clone, Copy, ValueEnum)]
enum Cloning {
    /// Share a federate between scenarios until its inputs differ
    Incremental,
    /// Clone every federate at every decision
    Entire,
    /// Run every scenario alone from time zero
    None,
}

#[derive(Clone, Copy, ValueEnum)]
enum Runtime {
    /// wasmfed's own
    Cloning,
    /// Wasmtime's own, as an independent check; implies `--cloning none`
    Stock,
}

impl Arguments {
    pub fn request(&self) -> Result<Request, Diagnostic> {
        Ok(Request { seed: self.seed, ..self.flags.request()? })
    }
}

impl Flags {
    /// What the flags add to the plan. It reads the files of `--cases`.
    pub fn request(&self) -> Result<Request, Diagnostic> {
        let mut choose = BTreeMap::<_, Vec<_>>::new();
        for (decision, options) in &self.choose {
            let chosen = choose.entry(decision.clone()).or_default();
            for option in options {
                if !chosen.contains(option) {
                    chosen.push(option.clone());
                }
            }
        }
        Ok(Request {
            seed: None,
            until: self.until,
            choose,
            vary: self.vary.clone(),
            cases: self.cases.iter().map(|file| Cases::read(file)).collect::<Result<_, _>>()?,
            replications: self.replications,
            baseline: self.baseline.iter().cloned().collect(),
            approximate: self.approximate,
            merge_interval: self.merge_interval,
            intervention: None,
        })
    }

    pub fn runtime(&self) -> wasmfed_sandbox::Runtime {
        match self.runtime {
            Runtime::Cloning => wasmfed_sandbox::Runtime::Cloning,
            Runtime::Stock => wasmfed_sandbox::Runtime::Stock,
        }
    }

    /// How to run. [`Federation::tune`](wasmfed_store::Federation::tune) adds how to merge.
    pub fn options(&self) -> Result<Options, Diagnostic> {
        let cloning = match (self.runtime, self.cloning) {
            (Runtime::Cloning, None | Some(Cloning::Incremental)) => CloningMode::Incremental,
            (Runtime::Cloning, Some(Cloning::Entire)) => CloningMode::Entire,
            (Runtime::Stock, None) | (_, Some(Cloning::None)) => CloningMode::None,
            (Runtime::Stock, Some(_)) => {
                let mistake = Diagnostic::new("the stock runtime cannot clone");
                return Err(mistake.help("leave out `--cloning`, or use `--cloning none`"));
            }
        };
        if self.approximate && cloning != CloningMode::Incremental {
            let mistake = Diagnostic::new("only incremental cloning merges");
            return Err(mistake.help("leave out `--approximate`"));
        }
        let Options { merging, threads, .. } = Options::default();
        let merging = merging.filter(|_| !self.no_merge);
        Ok(Options { cloning, merging, threads: self.threads.unwrap_or(threads) })
    }
}

pub fn choice(text: &str) -> Result<(String, Vec<String>), &'static str> {
    let (decision, options) = text.split_once('=').unwrap_or_default();
    let options: Vec<_> = options.split(',').map(|option| option.trim().to_owned()).collect();
    if decision.trim().is_empty() || options.iter().any(String::is_empty) {
        return Err("expected DECISION=OPTION, or several options between commas");
    }
    Ok((decision.trim().to_owned(), options))
}

pub fn baseline(text: &str) -> Result<(String, String), &'static str> {
    let single = choice(text).ok().filter(|(_, options)| options.len() == 1);
    single.map(|(decision, options)| (decision, options.concat())).ok_or("expected DECISION=OPTION")
}

fn replications(text: &str) -> Result<NonZeroU32, &'static str> {
    text.parse().map_err(|_| "expected a whole number, 1 or more")
}

pub fn threads(text: &str) -> Result<NonZeroUsize, String> {
    let threads = text.parse().ok().filter(|threads: &NonZeroUsize| threads.get() <= MOST_THREADS);
    threads.ok_or_else(|| format!("expected a number from 1 to {MOST_THREADS}"))
}
