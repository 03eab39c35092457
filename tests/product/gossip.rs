//! A small federation whose every difference is known, for the commands that explain a run.

use std::{
    path::{Path, PathBuf},
    sync::LazyLock,
};

use crate::command::{Ran, Scratch, built_guest, entry, repository};

/// The component built from `tests/guests/gossip`.
pub fn gossip() -> &'static Path {
    static GOSSIP: LazyLock<PathBuf> = LazyLock::new(|| built_guest("gossip"));
    &GOSSIP
}

/// `ann` picks a secret at time 2 and tells it at 6. `bob` passes it on at 9, and `cy` at 12.
/// `cy` joins too late to hear `ann`, and nobody tells `dee`.
///
/// The manifest goes on with `lines`, from within the parameters of `ann`.
pub fn village(lines: &str) -> Scratch {
    let folder = Scratch::new();
    let federates = [
        ("dee", "parameters = { tells = 1, adds = 7 }"),
        ("cy", "start = 8\nparameters = { trusts = 2, tells = 12 }"),
        ("bob", "parameters = { trusts = 3, tells = 9, adds = 10 }"),
        ("ann", "[federate.parameters]\ndecides = 2\ntells = 6"),
    ];
    let federates = federates.map(|(name, lines)| entry(name, gossip(), lines)).concat();
    let fom = repository("tests/guests/gossip/gossip.xml");
    folder.manifest(&format!("fom = [{fom:?}]\nuntil = 15\n{federates}{lines}"));
    folder
}

/// A village that has been run, into the folder `run`.
#[track_caller]
pub fn finished_village(lines: &str) -> Scratch {
    let folder = village(lines);
    folder.run("--out run").exits(0);
    folder
}

impl Scratch {
    /// A command line whose words are separated by spaces.
    pub fn ask(&self, words: &str) -> Ran {
        self.wasmfed(words.split_whitespace())
    }

    /// Changes the first digit of the first digest in `run`.
    pub fn falsify_digest(&self) {
        let results = self.read("run/results.json");
        let parsed: serde_json::Value = serde_json::from_str(&results).unwrap();
        let digest = parsed["scenarios"][0]["digest"].as_str().unwrap();
        let other = if digest.starts_with('0') { '1' } else { '0' };
        self.write(
            "run/results.json",
            results.replace(digest, &format!("{other}{}", &digest[1..])),
        );
    }
}

impl Ran {
    /// Asserts that standard output has all these pieces of text, in this order.
    #[track_caller]
    pub fn shows(self, pieces: &[&str]) -> Self {
        let mut rest = self.stdout.as_str();
        for piece in pieces {
            let Some((_, after)) = rest.split_once(piece) else {
                panic!("no {piece:?} in its place in:\n{}", self.stdout);
            };
            rest = after;
        }
        self
    }
}
