//! Runs `wasmfed` as a user does, in a folder of the test's own.

use std::{
    ffi::OsStr,
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
    sync::LazyLock,
};

use serde_json::Value;
use tempfile::TempDir;

/// A path from the root of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The component built from `tests/guests/puppet`.
pub fn puppet() -> &'static Path {
    static PUPPET: LazyLock<PathBuf> = LazyLock::new(|| built_guest("puppet"));
    &PUPPET
}

/// Builds one of `tests/guests`.
pub fn built_guest(name: &str) -> PathBuf {
    let folder = Scratch::new();
    let source = repository("tests/guests").join(name);
    folder.manifest(&format!("[[federate]]\nname = {name:?}\nsource = {source:?}"));
    folder.wasmfed(["build"]).exits(0);
    let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.wasm"));
    let built = folder.path(".wasmfed").join(&folder.list(".wasmfed")[0]);
    fs::rename(built, &kept).unwrap();
    kept
}

/// A `[[federate]]` of a manifest, followed by more `lines`.
pub fn entry(name: &str, component: &Path, lines: &str) -> String {
    format!("\n[[federate]]\nname = {name:?}\ncomponent = {component:?}\n{lines}\n")
}

/// A folder that is removed when the test ends.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    /// A folder with a federation of one puppet, `p`.
    pub fn with_puppet(lines: &str) -> Self {
        let folder = Self::new();
        folder.manifest(&entry("p", puppet(), lines));
        folder
    }

    /// Writes a `federation.toml` that goes on, from within `[federation]`, with `lines`.
    pub fn manifest(&self, lines: &str) {
        self.write("federation.toml", format!("version = 1\n[federation]\nname = 'test'\n{lines}"));
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// The sorted names in a folder.
    #[track_caller]
    pub fn list(&self, path: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(path)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The command, to be started in this folder.
    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wasmfed"));
        command.current_dir(self.0.path()).env("WASMFED_CACHE", wasmfed_test_support::code_cache());
        command
    }

    pub fn wasmfed(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Ran {
        self.command().args(arguments).output().unwrap().into()
    }

    /// `wasmfed run --json`, with flags that are separated by spaces.
    pub fn run(&self, flags: &str) -> Ran {
        self.wasmfed(["run", "--json"].into_iter().chain(flags.split_whitespace()))
    }
}

/// What a command did.
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|o| String::from_utf8(o).unwrap());
        Self { code: output.status.code(), stdout, stderr }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self
    }

    /// Asserts that standard error has all these pieces of text.
    #[track_caller]
    pub fn says(self, pieces: &[&str]) -> Self {
        for piece in pieces {
            assert!(self.stderr.contains(piece), "no {piece:?} in:\n{}", self.stderr);
        }
        self
    }

    /// Asserts that the input was refused with all these pieces of text, and no result.
    #[track_caller]
    pub fn refuses(self, pieces: &[&str]) {
        assert_eq!(self.exits(2).says(pieces).stdout, "");
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// The value of `key` in each scenario, as a JSON array.
    #[track_caller]
    pub fn each(&self, key: &str) -> Value {
        self.json()["scenarios"].as_array().unwrap().iter().map(|s| s[key].clone()).collect()
    }
}

/// The same text, as various editors save it.
pub fn savings(text: &str) -> [(&'static str, Vec<u8>); 5] {
    let marked = format!("\u{feff}{text}");
    [
        ("byte-order mark", marked.clone().into_bytes()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
        ("CRLF", text.replace('\n', "\r\n").into_bytes()),
    ]
}
