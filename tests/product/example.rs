//! Builds and runs the federations that the repository holds.

use std::path::PathBuf;

use serde_json::Value;

use crate::command::{Ran, Scratch, built_project};

/// A federation that is built, and a place for its latest run.
pub struct Example {
    folder: PathBuf,
    scratch: Scratch,
}

impl Example {
    pub fn new(folder: &'static str) -> Self {
        Self { folder: built_project(folder), scratch: Scratch::new() }
    }

    /// `wasmfed run --json`, with flags that are separated by spaces.
    pub fn run(&self, flags: &str) -> Ran {
        let mut command = self.scratch.command();
        command.arg("run").arg(&self.folder);
        command.args(["--json", "--out", "run", "--overwrite"]).args(flags.split_whitespace());
        command.output().unwrap().into()
    }

    /// Another command, whose words are separated by spaces. The latest run is in `run`.
    pub fn ask(&self, words: &str) -> Ran {
        self.scratch.ask(words)
    }

    /// The results of a run in which every scenario finishes.
    #[track_caller]
    pub fn results(&self, flags: &str) -> Value {
        self.run(flags).exits(0).json()
    }

    /// A file that a command wrote.
    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        self.scratch.read(path)
    }

    /// What a federate printed in the latest run.
    #[track_caller]
    pub fn output(&self, scenario: &str, federate: &str) -> String {
        self.scratch.read(&format!("run/output/{scenario}/{federate}.txt"))
    }

    /// A file that a federate wrote in the latest run.
    #[track_caller]
    pub fn file(&self, scenario: &str, federate: &str, path: &str) -> String {
        self.scratch.read(&format!("run/files/{scenario}/{federate}/{path}"))
    }

    /// The scenarios, after checking that no way of running changes them.
    #[track_caller]
    pub fn exact_scenarios(&self, flags: &str) -> Vec<Value> {
        let separate = self.results(&format!("{flags} --cloning none --threads 1"));
        for way in [
            "--threads 1",
            "--threads 2",
            "--threads 8",
            "--cloning entire --threads 1",
            "--cloning entire --threads 8",
            "--cloning none --threads 8",
            "--runtime stock",
        ] {
            let results = self.results(&format!("{flags} {way}"));
            assert_eq!(results["scenarios"], separate["scenarios"], "{way}");
        }
        separate["scenarios"].as_array().unwrap().clone()
    }
}

/// A scenario's final value of `FEDERATE.NAME`.
#[track_caller]
pub fn metric(scenario: &Value, name: &str) -> f64 {
    scenario["metrics"][name].as_f64().unwrap_or_else(|| panic!("no {name} in {scenario}"))
}
