//! The commands that talk to a service, as the user whom `wasmfed login` has signed in.

mod address;
mod client;
mod grants;
mod listing;
mod rewrite;
mod session;
mod target;

pub mod download;
pub mod login;
pub mod manage;
pub mod publish;
pub mod status;
pub mod submit;

use std::collections::BTreeMap;

use anyhow::Result;
use wasmfed_store::{Diagnostic, Folder, printable};

use self::target::Target;
use crate::{run::prepare, terminal};

/// Builds if asked to, and reads all of a federation's files that are not in the registry.
fn gather(folder: &Folder, build: bool) -> Result<BTreeMap<String, Vec<u8>>> {
    prepare(folder, build)?;
    Ok(folder.read_uploads()?)
}

/// Says one line, which no text of the service's can turn into two.
fn say(line: &str) {
    terminal::log(&printable(line));
}

fn needs_version(model: &Target) -> Diagnostic {
    Diagnostic::new(format!("{model} names no version"))
        .help(format!("write {model}@VERSION; `wasmfed remote models` lists the latest"))
}
