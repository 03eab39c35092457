//! Installs HELICS and SimPy under `target/`. What is already there costs no network access.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result};

use crate::process;

const SOURCES: &str = "tools/bench/peers";
const INSTALLED: &str = "target/bench";

/// Compiles `helics.c` against the library in HELICS's Python package, and returns the program.
pub fn helics() -> Result<PathBuf> {
    let installation = packages()?.join("helics/install");
    let libraries = ["lib64", "lib"].map(|name| installation.join(name));
    let libraries = libraries.iter().find(|it| it.is_dir()).context("HELICS has no library")?;
    let program = Path::new(INSTALLED).join("helics");
    let mut compiler = Command::new(env::var_os("CC").unwrap_or_else(|| "cc".into()));
    compiler.args(["-O2", "-Wall", "-Wextra", "-pthread", "-o"]).arg(&program);
    compiler.arg(Path::new(SOURCES).join("helics.c")).arg("-I").arg(installation.join("include"));
    compiler.arg("-L").arg(libraries).args(["-lhelics", "-Xlinker", "-rpath", "-Xlinker"]);
    process::run(compiler.arg(libraries))?;
    Ok(program)
}

/// The command that runs `staffing.py`, with SimPy and the clinic's model on its path.
pub fn staffing() -> Result<Command> {
    let mut python = Command::new("python3");
    python.env("PYTHONPATH", env::join_paths([packages()?, "guests/clinic".into()])?);
    python.arg(Path::new(SOURCES).join("staffing.py"));
    Ok(python)
}

/// The folder of the pinned packages.
fn packages() -> Result<PathBuf> {
    let folder = std::path::absolute(INSTALLED)?.join("packages");
    let pins = Path::new(SOURCES).join("requirements.txt");
    // Written last, so that an interrupted installation or a new pin starts afresh.
    let receipt = folder.join("installed.txt");
    if fs::read(&receipt).ok() != Some(fs::read(&pins)?) {
        let mut pip = Command::new("python3");
        pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--upgrade"]);
        pip.args(["--no-deps", "--only-binary=:all:", "--target"]).arg(&folder);
        process::run(pip.arg("--requirement").arg(&pins))?;
        fs::copy(pins, receipt)?;
    }
    Ok(folder)
}
