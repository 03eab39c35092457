//! `wasmfed build`: makes a federation's components. Only this runs a manifest's commands.

mod cargo;

use std::{
    io,
    path::PathBuf,
    process::{Command, Stdio},
};

use anyhow::{Context, Result, bail};
use wasmfed_store::{Diagnostic, Folder, Model, Origin, printable};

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
    let (mut crates, mut commands_run) = (Vec::new(), Vec::new());
    for model in folder.manifest().models() {
        match &model.origin {
            Origin::Crate(source) => crates.push((model, folder.path(source))),
            Origin::Command(command) if !commands_run.contains(&command) => {
                run_command(folder, model, command)?;
                commands_run.push(command);
            }
            Origin::Command(_) | Origin::Prebuilt => {}
        }
    }
    cargo::build(folder, &crates)?;
    match folder.manifest().models().iter().find(|model| !folder.path(&model.component).is_file()) {
        Some(model) => bail!(mistake(model, format!("no build has made {}", model.component))),
        None => Ok(()),
    }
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

fn mistake(model: &Model, message: String) -> Diagnostic {
    Diagnostic::new(message).at(model.place.clone())
}
