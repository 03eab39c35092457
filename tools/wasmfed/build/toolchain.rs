//! What a language provides so that `wasmfed build` can make its components.
//!
//! A component is built again only if one of these has changed: the toolchain's
//! [recipe](Toolchain::recipe), the versions of its [needs](Toolchain::needs), its
//! [library](Toolchain::library), its [sources](Toolchain::sources), or a file that the last
//! [build](Toolchain::build) read.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::Result;
use wasmfed_fom::Fom;
use wasmfed_store::{Diagnostic, Model};

use super::{
    Need, disk,
    tools::{self, Printed, Tools},
};
use crate::embedded::Files;

pub trait Toolchain {
    /// The hash of the toolchain's own code, which holds its flags and pinned versions.
    fn recipe(&self) -> u64;

    /// What the machine must have. No build starts while one is missing.
    fn needs(&self) -> Vec<Need>;

    /// The SDK and the classes of the FOM. They are kept in [`Job::library`], for editors too.
    fn library(&self, fom: &Fom) -> Result<Files>;

    /// The files that are known to matter before a build. One that is absent counts as such, so
    /// name a `requirements.txt` whether it is there or not.
    fn sources(&self, job: &Job) -> Result<Vec<PathBuf>>;

    /// Writes [`Job::output`], and returns any further files of the user's that it read.
    fn build(&self, job: &Job) -> Result<Vec<PathBuf>>;
}

/// One component to make. All paths are absolute.
pub struct Job<'a> {
    pub model: &'a Model,
    /// The manifest's folder.
    pub project: &'a Path,
    /// The entry file, or a folder of C files. It exists.
    pub source: &'a Path,
    /// `.wasmfed/python`, `.wasmfed/js` or `.wasmfed/c`: [`Toolchain::library`], and nothing else.
    pub library: &'a Path,
    /// An empty folder, removed after a build that succeeds.
    pub work: &'a Path,
    /// Where to write the component.
    pub output: &'a Path,
    pub tools: &'a Tools,
}

impl Job<'_> {
    /// The folder that the entry file is in, or the source itself if that is a folder.
    pub fn folder(&self) -> &Path {
        self.source.parent().filter(|_| !self.source.is_dir()).unwrap_or(self.source)
    }

    /// The files in and below [`Self::folder`] that have one of these extensions, sorted. Hidden
    /// folders, runs and installed packages are left out.
    pub fn files(&self, extensions: &[&str]) -> Result<Vec<PathBuf>> {
        disk::sources(self.folder(), extensions)
    }

    /// Runs a tool on the user's code. If it fails, shows what it printed and blames the source.
    pub fn run(&self, command: &mut Command) -> Result<Printed> {
        tools::attempt(command)?.map_err(|failure| self.mistake(failure).into())
    }

    /// A mistake of the user's, shown at the manifest's `source`.
    pub fn mistake(&self, message: impl Into<String>) -> Diagnostic {
        super::mistake(self.model, message)
    }
}
