//! A federation's sources, and the folder `.wasmfed` in which they become components.

use std::{
    collections::BTreeMap,
    fmt,
    fs::{self, File},
    path::PathBuf,
    process,
    time::{Instant, SystemTime},
};

use anyhow::{Context, Result, ensure};
use wasmfed_fom::Fom;
use wasmfed_store::{Folder, Manifest, Model, Origin, printable};

use super::{Job, Language, Need, Record, Toolchain, cargo, disk, mistake, tools::Tools};
use crate::{
    embedded::{self, Files},
    terminal,
};

pub struct Project<'a> {
    pub folder: &'a Folder,
    /// The manifest's folder: absolute, and without links.
    pub root: PathBuf,
}

/// A model that is built from a `source`.
pub struct Source<'a> {
    pub model: &'a Model,
    /// Its path, as the manifest has it.
    pub name: &'a str,
}

impl fmt::Display for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(self.name))
    }
}

impl<'a> Project<'a> {
    pub fn new(folder: &'a Folder) -> Result<Self> {
        let root = folder.path(".").canonicalize().context("cannot find the manifest's folder")?;
        Ok(Self { folder, root })
    }

    /// Where a path of the manifest leads, as an absolute path.
    pub fn path(&self, path: &str) -> PathBuf {
        self.root.join(path).components().collect()
    }

    pub fn own_folder(&self) -> PathBuf {
        self.path(".wasmfed")
    }

    pub fn sources(&self) -> impl Iterator<Item = Source<'a>> + use<'a> {
        self.folder.manifest().models().iter().filter_map(|model| match &model.origin {
            Origin::Source(name) => Some(Source { model, name }),
            Origin::Command(_) | Origin::Prebuilt | Origin::Registry => None,
        })
    }

    /// The sources of each language that the federation uses.
    pub fn languages(&self) -> Result<BTreeMap<Language, Vec<Source<'a>>>> {
        let mut languages = BTreeMap::<_, Vec<_>>::new();
        for source in self.sources() {
            let language = Language::of(self.folder, source.model, source.name)?;
            languages.entry(language).or_default().push(source);
        }
        Ok(languages)
    }

    /// Waits until no other process does this `work` in the project.
    pub fn lock(&self, work: &str) -> Result<File> {
        let lock = self.own_folder().join(format!("{work}.lock"));
        let lock = disk::lock(&lock, "another build of this federation")?;
        disk::replace(&self.own_folder().join(".gitignore"), b"*\n")?;
        Ok(lock)
    }

    /// Writes what editors and type checkers look for in `.wasmfed`, as a build does.
    pub fn write_for_editors(&self) -> Result<()> {
        let fom = self.folder.object_model()?.fom;
        let _lock = self.lock("sources")?;
        self.write_schema()?;
        self.languages()?
            .keys()
            .try_for_each(|language| self.write_library(*language, &fom).map(drop))
    }

    fn write_schema(&self) -> Result<()> {
        let file = self.own_folder().join("federation.schema.json");
        disk::replace(&file, Manifest::json_schema().as_bytes()).map(drop)
    }

    /// Writes a language's SDK and its classes of the FOM into `.wasmfed`, and returns them.
    fn write_library(&self, language: Language, fom: &Fom) -> Result<Files> {
        let files = match language.toolchain() {
            Some(toolchain) => toolchain.library(fom)?,
            None => embedded::RUST_SDK.files(),
        };
        disk::mirror(&self.library(language), &files)?;
        Ok(files)
    }

    fn library(&self, language: Language) -> PathBuf {
        self.own_folder().join(language.folder())
    }

    /// Builds every source that has changed.
    pub fn build_sources(&self) -> Result<()> {
        let languages = self.languages()?;
        if languages.is_empty() {
            return Ok(());
        }
        // What is missing for the last language should not wait for the builds of the first.
        let versions =
            languages.iter().map(|(language, sources)| self.versions(*language, sources));
        let versions = versions.collect::<Result<Vec<_>>>()?;
        let fom = self.folder.object_model()?.fom;
        let _lock = self.lock("sources")?;
        self.write_schema()?;
        for ((&language, sources), versions) in languages.iter().zip(versions) {
            let library = self.write_library(language, &fom)?;
            let Some(toolchain) = language.toolchain() else {
                cargo::build(self, sources)?;
                continue;
            };
            let setup = serde_json::to_vec(&(toolchain.recipe(), versions, hashes(&library)))?;
            let setup = blake3::hash(&setup).to_string();
            for source in sources {
                let record = Record::new(self, source, setup.clone());
                self.build(source, language, toolchain, record)?;
            }
        }
        Ok(())
    }

    /// The versions of what a language needs, all of which must be there.
    fn versions(&self, language: Language, sources: &[Source]) -> Result<Vec<String>> {
        let version = |Need { name, found, install }| {
            let message = format!("building {language} needs {name}, which is missing");
            let help = format!("run `{install}`; `wasmfed doctor` checks for all that is needed");
            found.ok_or_else(|| mistake(sources[0].model, message).help(help).into())
        };
        language.needs(&self.root).into_iter().map(version).collect()
    }

    fn build(
        &self,
        source: &Source,
        language: Language,
        toolchain: &dyn Toolchain,
        mut record: Record,
    ) -> Result<()> {
        let scratch = self.own_folder().join("work");
        // A tool that has outlived an interrupted build cannot write its output here.
        let out = scratch.join(format!("out-{}", process::id()));
        let job = Job {
            model: source.model,
            project: &self.root,
            source: &self.path(source.name),
            library: &self.library(language),
            work: &scratch.join(language.folder()),
            output: &out.join("component.wasm"),
            tools: &Tools::new(&self.own_folder())?,
        };
        record.add([job.source.to_owned()].into_iter().chain(toolchain.sources(&job)?));
        record.add(self.folder.manifest().fom_paths().map(|path| self.path(path)));
        let Some(reason) = record.reason_to_build() else {
            terminal::log(&format!("{source} is up to date"));
            return Ok(());
        };

        terminal::log(&format!("Building {source} ({})", printable(&reason)));
        let (started, clock) = (SystemTime::now(), Instant::now());
        [&*scratch, job.work, &out].into_iter().try_for_each(disk::empty_folder)?;
        record.add_read(toolchain.build(&job)?, started);
        ensure!(job.output.is_file(), "the {language} tools made no component of {source}");
        record.install(job.output)?;
        terminal::log(&format!("Built {source} in {:.1} s", clock.elapsed().as_secs_f64()));
        // What cannot be removed now does no harm, and the next build tries again.
        _ = fs::remove_dir_all(&scratch);
        Ok(())
    }
}

fn hashes(files: &Files) -> Vec<(&str, String)> {
    files.iter().map(|(name, bytes)| (name.as_str(), blake3::hash(bytes).to_string())).collect()
}
