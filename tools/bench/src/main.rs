//! Runs wasmfed and its peers side by side on the same work, and prints how they compare.
//!
//! `cargo xtask bench` starts it in the repository's root. `docs/performance.md` gives the methods.

mod contest;
mod native;
mod peers;
mod process;
mod rows;
mod service;
mod table;
mod wasmfed;

use std::{env, process::ExitCode};

use anyhow::{Context, Result, ensure};

use crate::rows::{Bench, GROUPS};

const USAGE: &str = "\
usage: cargo xtask bench [ROW...] [--json] [--trial]

  --json   print JSON in place of the table
  --trial  do a hundredth of the work, once, to check the benchmark itself

WASMFED_BIN names a command to time, in place of a release build of this tree.";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let words: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let outcome = match words.as_slice() {
        [native::COMMAND, rest @ ..] => native::run(rest).map(|()| ExitCode::SUCCESS),
        words => compare(words),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("bench: {error:#}");
        ExitCode::from(2)
    })
}

/// Exits with 1 if a goal is missed.
fn compare(words: &[&str]) -> Result<ExitCode> {
    let names = GROUPS.map(|(name, _)| name);
    let (flags, chosen): (Vec<&str>, Vec<&str>) =
        words.iter().partition(|word| ["--json", "--trial"].contains(word));
    ensure!(
        chosen.iter().all(|word| names.contains(word)),
        "{USAGE}\nThe rows are: {}.",
        names.join(", ")
    );

    let is_trial = flags.contains(&"--trial");
    let bench = Bench::new(is_trial)?;
    let (mut rows, mut has_failed) = (Vec::new(), false);
    for (name, measure) in GROUPS {
        if chosen.is_empty() || chosen.contains(&name) {
            eprintln!("bench: {name}");
            // The other rows took minutes, so they are still shown.
            match measure(&bench).with_context(|| format!("`{name}` failed")) {
                Ok(measured) => rows.extend(measured),
                Err(error) => {
                    eprintln!("bench: {error:#}");
                    has_failed = true;
                }
            }
        }
    }

    if flags.contains(&"--json") {
        println!("{:#}", serde_json::json!({ "version": 1, "trial": is_trial, "rows": rows }));
    } else {
        print!("{}", table::markdown(&rows));
    }
    ensure!(!has_failed, "some rows could not be measured");
    let is_missed = !is_trial && rows.iter().any(|row| row.holds == Some(false));
    Ok(ExitCode::from(u8::from(is_missed)))
}
