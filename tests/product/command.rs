//! Runs `wasmfed` as a user does, in a folder of the test's own.

use std::{
    collections::BTreeMap,
    ffi::OsStr,
    fs::{self, File},
    path::{Path, PathBuf},
    process::{Command, Output},
    sync::{Arc, LazyLock, Mutex, Once},
};

use serde_json::Value;
use tempfile::TempDir;

/// A path from the root of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The fenced blocks in one language on a page of the manual.
pub fn code_blocks(page: &str, language: &str) -> Vec<String> {
    let (page, fence) = (fs::read_to_string(repository(page)).unwrap(), format!("```{language}\n"));
    page.split(&fence).skip(1).map(|rest| rest.split("```").next().unwrap().into()).collect()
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
    fs::rename(folder.component(name), &kept).unwrap();
    kept
}

/// Builds a federation of the repository where it lies, so that the next test run finds it built.
pub fn built_project(path: &'static str) -> PathBuf {
    static BUILT: Mutex<BTreeMap<&str, Arc<Once>>> = Mutex::new(BTreeMap::new());
    let once = BUILT.lock().unwrap().entry(path).or_insert_with(|| Once::new().into()).clone();
    let folder = repository(path);
    once.call_once(|| _ = Scratch::new().wasmfed([OsStr::new("build"), folder.as_ref()]).exits(0));
    folder
}

/// A `[[federate]]` of a manifest, followed by more `lines`.
pub fn entry(name: &str, component: &Path, lines: &str) -> String {
    format!("\n[[federate]]\nname = {name:?}\ncomponent = {component:?}\n{lines}\n")
}

/// A folder of one test's own.
pub struct Scratch {
    root: PathBuf,
    _temporary: Option<TempDir>,
    _lock: Option<File>,
}

impl Scratch {
    /// A folder that is removed when the test ends.
    pub fn new() -> Self {
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        Self { root: folder.path().to_owned(), _temporary: Some(folder), _lock: None }
    }

    /// A folder that is empty but for the `.wasmfed` of the last test that had this name, so that
    /// only changed components are built again.
    pub fn kept(name: &str) -> Self {
        let lock = wasmfed_test_support::lock(&format!("kept-{name}"));
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("kept").join(name);
        fs::create_dir_all(&root).unwrap();
        let folder = Self { root, _temporary: None, _lock: Some(lock) };
        for name in folder.list(".").iter().filter(|name| *name != ".wasmfed") {
            let path = folder.path(name);
            fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)).unwrap();
        }
        folder
    }

    /// Copies the contents of a folder of the repository here, without builds and runs.
    pub fn copy(&self, folder: impl AsRef<Path>) {
        copy(&repository("").join(folder), &self.root);
    }

    /// The component that was built from the source whose name starts with `stem`.
    #[track_caller]
    pub fn component(&self, stem: &str) -> PathBuf {
        let names = self.list(".wasmfed");
        let name = names.iter().find(|name| name.starts_with(stem) && name.ends_with(".wasm"));
        self.path(".wasmfed").join(name.expect("the component is built"))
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
        self.root.join(path)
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
        command.current_dir(&self.root).env("WASMFED_CACHE", wasmfed_test_support::code_cache());
        command.env("WASMFED_TOOLS", wasmfed_test_support::tools());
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

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let name = entry.unwrap().file_name();
        let (from, to) = (from.join(&name), to.join(&name));
        if !from.is_dir() {
            fs::copy(from, to).unwrap();
        } else if name != ".wasmfed" && name != "runs" {
            copy(&from, &to);
        }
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
