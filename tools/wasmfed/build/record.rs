//! What a component was built from, kept beside it, to tell whether it must be built again.
//!
//! Files count by their contents and by their paths from the project, which can therefore move.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    io::BufReader,
    path::{Component, Path, PathBuf},
    time::SystemTime,
};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{Project, Source, disk};

/// A file's hash, or `None` if there is no such file.
type Contents = Option<String>;

#[derive(Default, Deserialize, Serialize)]
struct Inputs {
    /// A hash of the toolchain, its versions and its library.
    setup: String,
    files: BTreeMap<String, Contents>,
    component: Contents,
}

/// The inputs of a build that is about to be made.
pub struct Record<'a> {
    project: &'a Project<'a>,
    component: PathBuf,
    inputs: Inputs,
}

impl<'a> Record<'a> {
    pub fn new(project: &'a Project, source: &Source, setup: String) -> Self {
        let component = project.path(&source.model.component);
        Self { project, component, inputs: Inputs { setup, ..Inputs::default() } }
    }

    /// Adds files as they are now, before the build.
    pub fn add(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        for file in files {
            self.inputs.files.insert(relative(&file, &self.project.root), contents(&file));
        }
    }

    /// Adds files that a build has read. One that was written meanwhile will count as changed.
    pub fn add_read(&mut self, files: impl IntoIterator<Item = PathBuf>, started: SystemTime) {
        let (meanwhile, own_folder) = (started..SystemTime::now(), self.project.own_folder());
        for file in files.into_iter().filter(|file| !file.starts_with(&own_folder)) {
            let name = relative(&file, &self.project.root);
            self.inputs.files.entry(name).or_insert_with(|| {
                match fs::metadata(&file).and_then(|metadata| metadata.modified()) {
                    Ok(written) if meanwhile.contains(&written) => Some(String::new()),
                    _ => contents(&file),
                }
            });
        }
    }

    /// Why the component must be built, unless the last build had the same inputs.
    pub fn reason_to_build(&self) -> Option<String> {
        let Some(last) = self.last().filter(|last| last.component == contents(&self.component))
        else {
            return Some("not built yet".to_owned());
        };
        let is_new = |name: &&String| !last.files.contains_key(*name);
        if let Some(name) = self.changed(&last).or_else(|| self.inputs.files.keys().find(is_new)) {
            return Some(format!("{name} has changed"));
        }
        (last.setup != self.inputs.setup).then(|| "the SDK or a tool has changed".to_owned())
    }

    /// Whether a file of the last build has changed since.
    pub fn is_stale(&self) -> bool {
        self.last().is_some_and(|last| self.changed(&last).is_some())
    }

    /// Puts a component in its place, and says whether it differs from the one that was there.
    ///
    /// The record holds the component's hash, so an interruption between the two writes is noticed.
    pub fn install(mut self, built: &Path) -> Result<bool> {
        let bytes = fs::read(built).with_context(|| format!("cannot read {}", built.display()))?;
        self.inputs.component = Some(blake3::hash(&bytes).to_string());
        let is_new = disk::replace(&self.component, &bytes)?;
        disk::replace(&self.file(), &serde_json::to_vec_pretty(&self.inputs)?)?;
        Ok(is_new)
    }

    fn file(&self) -> PathBuf {
        self.component.with_extension("json")
    }

    fn last(&self) -> Option<Inputs> {
        serde_json::from_reader(BufReader::new(open(&self.file())?)).ok()
    }

    fn changed<'b>(&self, last: &'b Inputs) -> Option<&'b String> {
        let mut files = last.files.iter();
        files.find(|(name, was)| contents(&self.project.path(name)) != **was).map(|(name, _)| name)
    }
}

fn contents(file: &Path) -> Contents {
    Some(blake3::Hasher::new().update_reader(open(file)?).ok()?.finalize().to_string())
}

/// Only an ordinary file: a pipe or a device could keep its reader waiting for ever.
fn open(file: &Path) -> Option<File> {
    file.is_file().then(|| File::open(file).ok())?
}

/// The way to `path` from `folder`, which has no links in it.
fn relative(path: &Path, folder: &Path) -> String {
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(path.components().skip(shared)).collect();
    way.to_string_lossy().into_owned()
}
