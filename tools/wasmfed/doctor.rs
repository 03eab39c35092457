//! `wasmfed doctor`: says what building needs from this machine, and how to get what is missing.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::ValueEnum;
use wasmfed_store::Folder;

use crate::{
    build::{Language, Need, Project},
    cluster,
    terminal::{self, counted},
};

#[derive(clap::Args)]
pub struct Arguments {
    /// A federation.toml, or its folder [default: the one here, or else every language]
    federation: Option<PathBuf>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let here = Some(Path::new("federation.toml")).filter(|manifest| manifest.exists());
    let (languages, root) = match arguments.federation.as_deref().or(here) {
        Some(federation) => {
            let folder = Folder::open(federation, &[])?;
            let project = Project::new(&folder)?;
            (project.languages()?.into_keys().collect(), project.root)
        }
        None => (Language::value_variants().to_vec(), PathBuf::from(".")),
    };
    if languages.is_empty() {
        return terminal::out("No federate has a `source`, so wasmfed needs no tools for it.");
    }
    let mut missing = 0;
    for language in languages {
        let needs = language.needs(&root);
        missing += needs.iter().filter(|need| need.found.is_none()).count();
        terminal::out(&format!("{language}\n{}", needs.iter().map(describe).collect::<String>()))?;
    }
    let server = describe(&cluster::server_need());
    terminal::out(&format!("Only for `wasmfed cluster up`\n{server}"))?;
    ensure!(missing == 0, "{} missing", counted(missing, "tool"));
    terminal::out("Nothing is missing for building.")
}

fn describe(Need { name, found, install }: &Need) -> String {
    match found {
        Some(version) => format!("  ok       {name}: {version}\n"),
        None => format!("  missing  {name}. To install it:\n             {install}\n"),
    }
}
