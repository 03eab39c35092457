//! Snapshots, forks, checkpoints and resuming.

mod crashes;
mod damage;
pub mod fixtures;
mod forks;
mod layout;
mod mutation;
mod snapshots;

use std::{collections::BTreeMap, fs, path::Path};

use serde_json::Value;

use crate::{
    command::{Ran, Scratch, repository},
    example::Example,
};

/// A folder with a copy of a built federation of the repository, in `sources/` and without crates.
pub fn copy_of(federation: &'static str) -> Scratch {
    let _built = Example::new(federation);
    let folder = Scratch::new();
    let manifest = fs::read_to_string(repository(federation).join("federation.toml")).unwrap();
    let sources = wasmfed_store::Folder::open(&repository(federation), &[]).unwrap();
    for (name, bytes) in sources.read_files().unwrap() {
        folder.write(&format!("sources/main/{name}"), bytes);
    }
    folder.write("sources/main/federation.toml", manifest);
    folder
}

fn pacer() -> Scratch {
    copy_of("tests/guests/pacer")
}

trait Saving {
    /// Runs a command whose words are separated by spaces. `SOURCES` is the copied federation.
    fn does(&self, line: &str) -> Ran;

    /// The scenarios in the JSON of a command that succeeds.
    #[track_caller]
    fn scenarios(&self, line: &str) -> Value {
        self.does(&format!("{line} --json")).exits(0).json()["scenarios"].take()
    }

    /// The time of each checkpoint of a run.
    #[track_caller]
    fn checkpoints(&self, run: &str) -> Vec<f64> {
        let description = self.does(&format!("inspect {run} --json")).exits(0).json();
        let checkpoints = description["checkpoints"].as_array().unwrap().iter();
        checkpoints.map(|checkpoint| checkpoint["reached"].as_f64().unwrap()).collect()
    }
}

impl Saving for Scratch {
    fn does(&self, line: &str) -> Ran {
        self.wasmfed(words(line))
    }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split_whitespace().map(|word| if word == "SOURCES" { "sources/main" } else { word })
}

/// Every file in and below a folder, by its path from there.
fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (name, path) = (entry.file_name().into_string().unwrap(), entry.path());
        if path.is_dir() {
            found.extend(files(&path).into_iter().map(|(rest, it)| (format!("{name}/{rest}"), it)));
        } else {
            found.insert(name, fs::read(path).unwrap());
        }
    }
    found
}

/// Asserts that two run folders have the same results, but for how much work they were.
#[track_caller]
fn assert_same_results(folder: &Scratch, runs: [&str; 2]) {
    let [(a, a_files), (b, b_files)] = runs.map(|run| {
        let mut files = files(&folder.path(run));
        files.retain(|name, _| !name.starts_with("saved/") && name != "report.html");
        let mut json: Value =
            serde_json::from_slice(&files.remove("results.json").unwrap()).unwrap();
        (json["scenarios"].take(), files)
    });
    assert_eq!(a, b);
    assert_eq!(Vec::from_iter(a_files.keys()), Vec::from_iter(b_files.keys()));
    for (name, bytes) in a_files {
        assert!(bytes == b_files[&name], "{name} differs");
    }
}
