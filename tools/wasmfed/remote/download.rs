//! `wasmfed download`: fetches a federation's run folder, or a model.
//!
//! Nothing appears under its name until it is whole, and nothing that is there is replaced.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Component, Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use tar::EntryType;
use ureq::http::Method;
use wasmfed_centre::api::{Details, Model, ModelKind};
use wasmfed_store::Diagnostic;

use super::{
    client::{Client, Payload},
    target::Target,
};
use crate::{build::disk::unwritable, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// A finished federation's number, or a model as DOMAIN/NAME@VERSION
    #[arg(value_name = "ID|MODEL")]
    target: Target,
    /// The folder or file to make [default: run-ID, or NAME-VERSION.wasm or .xml]
    #[arg(short, long, value_name = "PATH")]
    out: Option<PathBuf>,
}

pub fn execute(Arguments { target, out }: &Arguments) -> Result<()> {
    let mut client = Client::signed_in()?;
    let path = match target {
        Target::Federation(id) => {
            let path = out.clone().unwrap_or_else(|| format!("run-{id}").into());
            run(&mut client, target, &path)?;
            path
        }
        Target::Model { name, version: Some(version), .. } => {
            let model: Model = client.get(&target.whole())?;
            let ending = if model.kind == ModelKind::Fom { "xml" } else { "wasm" };
            let path = out.clone().unwrap_or_else(|| format!("{name}-{version}.{ending}").into());
            version_of(&mut client, target, &model, &path)?;
            path
        }
        Target::Model { .. } => bail!(super::needs_version(target)),
    };
    terminal::out(&path.display().to_string())
}

fn run(client: &mut Client, target: &Target, path: &Path) -> Result<()> {
    let Details { sealed, .. } = client.get(&target.path())?;
    make(path, |staged| {
        let archive = client.send(Method::GET, &(target.path() + "/archive"), Payload::None)?;
        unpack(archive.into_reader(), staged).context("cannot unpack the service's archive")
    })?;
    if sealed {
        super::say("The run's inputs and snapshots stay on the service: you may not download them");
    }
    Ok(())
}

fn version_of(client: &mut Client, target: &Target, model: &Model, path: &Path) -> Result<()> {
    let listed = model.versions.iter().find(|it| it.reference == target.to_string());
    make(path, |staged| {
        let mut body = client.send(Method::GET, &target.path(), Payload::None)?;
        io::copy(&mut body.as_reader(), &mut File::create_new(staged)?)
            .with_context(|| format!("cannot download {target}"))?;
        let hash = blake3::Hasher::new().update_reader(File::open(staged)?)?.finalize().to_hex();
        ensure!(listed.is_some_and(|it| it.hash == *hash), "{target} came with another hash");
        Ok(())
    })
}

/// Lets `fill` make a file or a folder out of sight, and then moves it to `path`.
fn make(path: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let is_empty_folder = fs::read_dir(path).is_ok_and(|mut names| names.next().is_none());
    if path.symlink_metadata().is_ok() && !is_empty_folder {
        let mistake = Diagnostic::new(format!("cannot write {}: it exists", path.display()));
        bail!(mistake.help("name a new place with `--out`"));
    }
    let parent = std::path::absolute(path)?.with_file_name("");
    let stage = fs::create_dir_all(&parent).and_then(|()| tempfile::tempdir_in(&parent));
    let stage = stage.with_context(|| unwritable(path))?;
    let staged = stage.path().join("download");
    fill(&staged)?;
    fs::rename(&staged, path).with_context(|| unwritable(path))
}

/// Takes only plain files and folders, with names that lead down. With no link among them, and a
/// folder that starts empty, none can be written anywhere else.
fn unpack(archive: impl Read, folder: &Path) -> Result<()> {
    fs::create_dir(folder)?;
    let mut archive = tar::Archive::new(archive);
    for entry in archive.entries()? {
        let mut entry = entry?;
        let name = entry.path()?.into_owned();
        let leads_down = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        ensure!(name.components().all(leads_down), "{name:?} would lie outside the folder");
        let path = folder.join(&name);
        match entry.header().entry_type() {
            EntryType::Directory => fs::create_dir_all(path)?,
            EntryType::Regular => {
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                let copied = io::copy(&mut entry, &mut File::create_new(&path)?)?;
                ensure!(copied == entry.size(), "it ends in the middle of {name:?}");
            }
            _ => bail!("{name:?} is neither a file nor a folder"),
        }
    }
    // An archive that is cut between two files looks whole, but for the end that it lacks.
    let rest = io::copy(&mut archive.into_inner().take(1 << 20), &mut io::sink())?;
    ensure!(rest > 0, "it is incomplete");
    Ok(())
}
