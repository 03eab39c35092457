//! Reads a run folder, and changes nothing in it.

use std::{
    collections::{BTreeMap, BTreeSet},
    io::{self, Read},
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use wasmfed_contract::LogicalTime;
use wasmfed_sandbox::Runtime;

use super::{
    Checkpoints, Inputs, Placement, ShardFile,
    archive::{Kind, Reader, damaged, unreadable},
};
use crate::{
    Diagnostic, Federation, disk,
    results::{JSON, PAGE},
    run_folder::{self, INPUTS, REPORT, SAVED, UNFINISHED},
};

/// The run in a run folder: its inputs, its checkpoints and, if it has finished, its results.
#[non_exhaustive]
pub struct StoredRun {
    /// What it runs.
    pub inputs: Inputs,
    /// Whether it has results.
    pub is_finished: bool,
    path: PathBuf,
    /// The part of the folder that has its inputs and checkpoints.
    part: PathBuf,
}

/// What a run printed at its end, besides its JSON.
#[derive(Debug, Serialize, Deserialize)]
pub struct Report {
    /// The comparison of its scenarios.
    pub table: String,
    /// Failures and notes.
    pub troubles: String,
    /// Reasons to doubt that it answers the question.
    pub warnings: Vec<String>,
}

impl Report {
    /// That of the finished run in a folder, without the cost of reading its inputs.
    pub fn read(folder: &Path) -> Result<Self, Diagnostic> {
        let file = folder.join(SAVED).join(REPORT);
        parse(&file, &read_text(&file)?)
    }
}

/// The results of a finished run.
#[derive(Debug)]
#[non_exhaustive]
pub struct StoredResults {
    /// In the order of the scenario tree.
    pub scenarios: Vec<StoredScenario>,
    /// Whether models may have rounded their state for merging.
    pub is_approximate: bool,
    /// The names of the federates of which clones were merged, sorted.
    pub merged: Vec<String>,
}

/// The result of one scenario.
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct StoredScenario {
    /// Its name.
    pub id: String,
    /// The option that each decision took.
    pub choices: BTreeMap<String, String>,
    /// `finished`, `failed` or `pruned`.
    pub status: String,
    /// When it was pruned, if it was.
    pub pruned_at: Option<LogicalTime>,
    /// Its digest, in hexadecimal.
    pub digest: String,
    /// The last value of each metric.
    pub metrics: BTreeMap<String, f64>,
    /// Whether it failed by hitting a limit.
    #[serde(rename = "failure", deserialize_with = "is_limit")]
    pub hit_limit: bool,
}

fn is_limit<'de, D: serde::Deserializer<'de>>(failure: D) -> Result<bool, D::Error> {
    Ok(serde_json::Value::deserialize(failure)?["limit"] == true)
}

impl StoredRun {
    /// Opens the finished run in a folder or, if there is none, the unfinished one.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        run_folder::check(path)?;
        let has_results = disk::is_file(&path.join(JSON));
        Self::in_part(path, if has_results { [SAVED, SAVED] } else { [UNFINISHED, SAVED] })
    }

    /// Opens the run in the first of these parts that has one.
    pub(crate) fn in_part(path: &Path, parts: [&str; 2]) -> Result<Self, Diagnostic> {
        let has_results = disk::is_file(&path.join(JSON));
        let Some(name) = parts.into_iter().find(|part| run_folder::has_inputs(path, part)) else {
            if ShardFile::is_in(path) {
                return Err(Diagnostic::new(format!(
                    "{} holds one shard of a run",
                    path.display()
                ))
                .help("make a run of all the shards with `wasmfed gather`"));
            }
            let (cause, help) = match has_results {
                true => (
                    "results, but no inputs",
                    "if a service has kept them, ask new questions there with `wasmfed remote \
                     fork`; otherwise start it anew with `wasmfed run`",
                ),
                false => ("no run that began", "start it anew with `wasmfed run`"),
            };
            return Err(Diagnostic::new(format!("{} holds {cause}", path.display())).help(help));
        };
        let part = path.join(name);
        let inputs = Inputs::read(&mut Reader::open(&part.join(INPUTS), Kind::Inputs)?)?;
        Ok(Self { inputs, is_finished: has_results && name == SAVED, path: path.to_owned(), part })
    }

    /// Its federation, with all that the run and its forks have asked.
    pub fn federation(
        &self,
        runtime: Runtime,
        cache: Option<PathBuf>,
    ) -> Result<Federation, Diagnostic> {
        self.inputs.federation(runtime, cache)
    }

    /// Where it is carried out, if not whole and here.
    pub fn placement(&self) -> Result<Option<Placement>, Diagnostic> {
        Placement::read(&self.part)
    }

    /// Its checkpoints.
    pub fn checkpoints(&self) -> Checkpoints {
        Checkpoints::open(&self.part)
    }

    /// Its results. An unfinished run has none.
    pub fn results(&self) -> Result<StoredResults, Diagnostic> {
        #[derive(Deserialize)]
        struct Json {
            scenarios: Vec<StoredScenario>,
            clonings: Vec<Cloning>,
        }
        #[derive(Deserialize)]
        struct Cloning {
            federate: String,
            kind: String,
        }
        let Json { scenarios, clonings } = self.parse(&self.path.join(JSON))?;
        let merges = clonings.into_iter().filter(|cloning| cloning.kind == "merge");
        let merged = Vec::from_iter(BTreeSet::from_iter(merges.map(|merge| merge.federate)));
        Ok(StoredResults { scenarios, is_approximate: self.inputs.is_approximate(), merged })
    }

    /// The text of its JSON.
    pub fn json(&self) -> Result<String, Diagnostic> {
        self.read(&self.path.join(JSON))
    }

    /// The text of its report.
    pub fn page(&self) -> Result<String, Diagnostic> {
        self.read(&self.path.join(PAGE))
    }

    /// What it printed at its end.
    pub fn report(&self) -> Result<Report, Diagnostic> {
        self.parse(&self.part.join(REPORT))
    }

    fn parse<T: DeserializeOwned>(&self, file: &Path) -> Result<T, Diagnostic> {
        parse(file, &self.read(file)?)
    }

    fn read(&self, file: &Path) -> Result<String, Diagnostic> {
        if !self.is_finished {
            let path = self.path.display();
            return Err(Diagnostic::new(format!("the run in {path} has not finished"))
                .help(format!("finish it with `wasmfed resume {path}`")));
        }
        read_text(file)
    }
}

fn parse<T: DeserializeOwned>(file: &Path, text: &str) -> Result<T, Diagnostic> {
    serde_json::from_str(text).map_err(|error| damaged(file, &error.to_string()))
}

fn read_text(file: &Path) -> Result<String, Diagnostic> {
    let mut text = String::new();
    let read = match disk::is_file(file) {
        true => disk::open(file).and_then(|mut file| file.read_to_string(&mut text)),
        false => Err(io::Error::other("it is not a file")),
    };
    read.map(|_| text).map_err(|error| unreadable(file, &error))
}
