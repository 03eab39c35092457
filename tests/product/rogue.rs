//! A federation of `tests/guests/rogue`, which does what its scripts say.

use std::{path::PathBuf, sync::LazyLock};

use crate::command::{Scratch, built_guest, entry, repository};

static ROGUE: LazyLock<PathBuf> = LazyLock::new(|| built_guest("rogue"));

/// A folder with some data, and a rogue `r` that is granted it. The manifest goes on with `lines`.
pub fn rogue(lines: &str) -> Scratch {
    let folder = Scratch::new();
    folder.write("data/letters.txt", "abcdefghij");
    folder.write("data/2024/demand.csv", "7,9");
    folder.write("secret.txt", "for nobody");
    folder.rogues(&format!("folders = ['data']\n{lines}"));
    folder
}

/// One more rogue, for the end of a manifest.
pub fn another(name: &str, lines: &str) -> String {
    entry(name, &ROGUE, lines)
}

/// Bytes that cannot be compressed.
pub fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

impl Scratch {
    /// Writes a manifest that begins with the rogue `r`, and goes on with `lines`.
    pub fn rogues(&self, lines: &str) {
        let fom = repository("tests/guests/rogue/rogue.fed");
        self.manifest(&format!("fom = [{fom:?}]{}", another("r", lines)));
    }

    /// What `r` printed in a scenario of a run, with ` | ` between the lines.
    #[track_caller]
    pub fn told(&self, run: &str, way: &str) -> String {
        Vec::from_iter(self.read(&format!("{run}/output/way={way}/r.txt")).lines()).join(" | ")
    }
}
