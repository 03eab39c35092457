//! `wasmfed build`: makes a federation's components. Only this runs a manifest's commands.

mod c;
mod cargo;
pub mod disk;
mod javascript;
mod language;
mod need;
mod project;
mod python;
mod record;
mod toolchain;
mod tools;

use std::{
    io,
    path::PathBuf,
    process::{Command, Stdio},
};

use anyhow::{Context, Result, bail};
use wasmfed_store::{Diagnostic, Folder, Model, Origin, printable};

pub use self::{
    language::Language,
    need::{Need, Packages, ask, is_at_least},
    project::Project,
};
use self::{
    project::Source,
    record::Record,
    toolchain::{Job, Toolchain},
};
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// A federation.toml, or its folder
    #[arg(default_value = ".")]
    federation: PathBuf,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    build(&Folder::open(&arguments.federation, &[])?)
}

/// Builds every component that the manifest says how to build.
pub fn build(folder: &Folder) -> Result<()> {
    let project = Project::new(folder)?;
    // Commands come first, since they may write what the sources need.
    let mut commands_run = Vec::new();
    for model in folder.manifest().models() {
        if let Origin::Command(command) = &model.origin
            && !commands_run.contains(&command)
        {
            let _lock = project.lock("commands")?;
            run_command(folder, model, command)?;
            commands_run.push(command);
        }
    }
    project.build_sources()?;
    let mut own = folder.manifest().models().iter().filter(|it| it.origin != Origin::Registry);
    match own.find(|model| !folder.path(&model.component).is_file()) {
        Some(model) => bail!(mistake(model, format!("no build has made {}", model.component))),
        None => Ok(()),
    }
}

/// The sources of which a file has changed since their component was built.
pub fn stale_sources(folder: &Folder) -> Vec<&str> {
    let Ok(project) = Project::new(folder) else { return Vec::new() };
    let is_stale = |source: &Source| Record::new(&project, source, String::new()).is_stale();
    project.sources().filter(is_stale).map(|source| source.name).collect()
}

fn run_command(folder: &Folder, model: &Model, command: &str) -> Result<()> {
    let [shell, flag] = if cfg!(windows) { ["cmd", "/C"] } else { ["sh", "-c"] };
    terminal::log(&format!("Running {}", printable(command)));
    let status = Command::new(shell)
        .args([flag, command])
        .current_dir(folder.path("."))
        .stdin(Stdio::null())
        // Standard output is for results.
        .stdout(io::stderr())
        .status()
        .with_context(|| format!("cannot start `{shell}`"))?;
    if !status.success() {
        bail!(mistake(model, format!("`{command}` failed ({status})")));
    }
    Ok(())
}

fn mistake(model: &Model, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(message).at(model.place.clone())
}
