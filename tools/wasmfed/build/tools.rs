//! Installs pinned tools, and runs them.

use std::{
    env, fs,
    path::{self, Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, anyhow};

use super::disk;
use crate::terminal;

/// The folder of installed tools and packages, which several projects may share.
pub struct Tools(PathBuf);

impl Tools {
    /// `$WASMFED_TOOLS`, or else `tools` in the project's `.wasmfed`.
    pub fn new(own_folder: &Path) -> Result<Self> {
        let shared = env::var_os("WASMFED_TOOLS").filter(|folder| !folder.is_empty());
        Ok(Self(path::absolute(shared.map_or_else(|| own_folder.join("tools"), PathBuf::from))?))
    }

    /// The folder `name`, which `install` fills unless it has done so for the same `pins` before.
    ///
    /// `pins` is whatever decides the contents: versions, or the text of a lock file. `install` gets
    /// an empty folder, and nobody else uses that until it has succeeded. What it leaves there must
    /// still work after the project has moved.
    pub fn install(
        &self,
        name: &str,
        pins: impl AsRef<[u8]>,
        install: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let folder = format!("{name}-{}", &blake3::hash(pins.as_ref()).to_hex()[..12]);
        let (lock, folder) = (self.0.join(format!("{folder}.lock")), self.0.join(folder));
        let receipt = folder.join(".installed");
        let _lock = disk::lock(&lock, &format!("another build to install {name}"))?;
        if !receipt.exists() {
            terminal::log(&format!("Installing {name} into {}", self.0.display()));
            disk::empty_folder(&folder)?;
            install(&folder)?;
            fs::write(&receipt, pins).with_context(|| disk::unwritable(&receipt))?;
        }
        Ok(folder)
    }
}

/// What a tool printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

/// Runs a tool quietly. If it fails, which is no fault of the user's code, shows what it printed.
pub fn run(command: &mut Command) -> Result<Printed> {
    attempt(command)?.map_err(|failure| anyhow!(failure))
}

/// The outer error: the tool did not start. The inner one: it failed, and its output was shown.
pub(super) fn attempt(command: &mut Command) -> Result<Result<Printed, String>> {
    let program = Path::new(command.get_program()).file_name().unwrap_or_default();
    let program = program.to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output();
    let output = output.with_context(|| format!("cannot start `{program}`"))?;
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    if output.status.success() {
        return Ok(Ok(Printed { stdout, stderr }));
    }
    terminal::log(&console::strip_ansi_codes(&(stdout + &stderr)).replace('\t', "    "));
    Ok(Err(format!("`{program}` failed ({})", output.status)))
}
