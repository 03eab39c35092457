//! The flags of `wasmfed run`, and what they mean for the plan and the options.

use std::{num::NonZeroUsize, path::PathBuf};

use clap::ValueEnum;
use wasmfed_store::{Diagnostic, Setting};
use wasmfed_study::{CloningMode, Options, Plan};

const MOST_THREADS: usize = 1024;

#[derive(clap::Args)]
pub struct Arguments {
    /// A federation.toml, or its folder
    #[arg(default_value = ".")]
    pub federation: PathBuf,
    /// Build the components first
    #[arg(long)]
    pub build: bool,
    /// The run folder to write [default: a new one in the federation's `runs`]
    #[arg(long, value_name = "RUN")]
    pub out: Option<PathBuf>,
    /// Replace the results in the run folder that --out names
    #[arg(long, requires = "out")]
    pub overwrite: bool,
    /// Print one JSON object in place of the table
    #[arg(long)]
    pub json: bool,

    /// Set a parameter, or with `count` the number of federates of an entry
    #[arg(long, value_name = "FEDERATE.PARAM=VALUE", help_heading = "What to run")]
    pub set: Vec<Setting>,
    /// Explore only these options of a decision
    #[arg(long, value_name = "DECISION=A,B", value_parser = choice, help_heading = "What to run")]
    choose: Vec<(String, Vec<String>)>,
    /// The seed of all random numbers, in place of the manifest's
    #[arg(long, value_name = "N", help_heading = "What to run")]
    seed: Option<u64>,
    /// The last logical time, in place of the manifest's
    #[arg(long, value_name = "TIME", value_parser = time, help_heading = "What to run")]
    #[arg(allow_negative_numbers = true)]
    until: Option<f64>,

    /// When to clone federates [default: incremental]
    #[arg(long, value_name = "MODE", help_heading = HOW)]
    cloning: Option<Cloning>,
    /// How many steps may run at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads, help_heading = HOW)]
    threads: Option<NonZeroUsize>,
    /// What runs the components
    #[arg(long, default_value = "cloning", help_heading = HOW)]
    runtime: Runtime,
}

const HOW: &str = "How to run it (no result depends on these)";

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
    pub fn runtime(&self) -> wasmfed_sandbox::Runtime {
        match self.runtime {
            Runtime::Cloning => wasmfed_sandbox::Runtime::Cloning,
            Runtime::Stock => wasmfed_sandbox::Runtime::Stock,
        }
    }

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
        let default = Options::default();
        Ok(Options { cloning, threads: self.threads.unwrap_or(default.threads), ..default })
    }

    /// Puts the flags' questions in place of the manifest's.
    pub fn amend(&self, plan: &mut Plan) {
        plan.seed = self.seed.unwrap_or(plan.seed);
        plan.until = self.until.unwrap_or(plan.until);
        for (decision, options) in &self.choose {
            let chosen = plan.choose.entry(decision.clone()).or_default();
            for option in options {
                if !chosen.contains(option) {
                    chosen.push(option.clone());
                }
            }
        }
    }
}

fn choice(text: &str) -> Result<(String, Vec<String>), &'static str> {
    let (decision, options) = text.split_once('=').unwrap_or_default();
    let options: Vec<_> = options.split(',').map(|option| option.trim().to_owned()).collect();
    if decision.trim().is_empty() || options.iter().any(String::is_empty) {
        return Err("expected DECISION=OPTION, or several options between commas");
    }
    Ok((decision.trim().to_owned(), options))
}

fn time(text: &str) -> Result<f64, &'static str> {
    let time = text.trim().parse().ok().filter(|time| *time >= 0.0);
    time.map(f64::abs).ok_or("a logical time is a number, 0 or more")
}

fn threads(text: &str) -> Result<NonZeroUsize, String> {
    let threads = text.parse().ok().filter(|threads: &NonZeroUsize| threads.get() <= MOST_THREADS);
    threads.ok_or_else(|| format!("expected a number from 1 to {MOST_THREADS}"))
}
