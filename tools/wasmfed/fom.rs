//! `wasmfed fom`: checks object models.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::Value;
use wasmfed_store::{ObjectModel, printable};

use crate::terminal;

const MOST_WARNINGS: usize = 50;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Validate and merge FOM modules, and count what they define
    Check {
        /// The modules, in the order of merging
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
}

pub fn execute(Command::Check { files, json }: &Command) -> Result<()> {
    let ObjectModel { fom, warnings, .. } = ObjectModel::read(files)?;
    terminal::warn(&warnings, MOST_WARNINGS);
    let counts = fom.counts();
    let counts = [
        ("object_classes", counts.object_classes),
        ("attributes", counts.attributes),
        ("interaction_classes", counts.interaction_classes),
        ("parameters", counts.parameters),
        ("dimensions", counts.dimensions),
    ];
    if *json {
        let mut report = Value::from_iter(counts);
        report["warnings"] =
            warnings.iter().map(|warning| printable(&warning.to_string())).collect();
        terminal::out(&format!("{report:#}"))
    } else {
        let line = |(name, count): (&str, _)| format!("{:<20}{count:>6}\n", name.replace('_', " "));
        terminal::out(&counts.map(line).concat())
    }
}
