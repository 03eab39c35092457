//! Installs the tools that a fresh machine lacks. What is already there costs no network access.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use crate::{Result, cargo, run};

pub const WASM_TARGET: &str = "wasm32-wasip2";
/// The linters, and SimPy for the types that mypy reads.
const PYTHON_PACKAGES: [&str; 3] = ["ruff==0.17.8", "mypy==2.5.0", "simpy==4.1.2"];

/// Adds the target for which guests are built.
pub fn wasm_target() -> Result {
    let asked = ["--print", "target-libdir", "--target", WASM_TARGET];
    let libraries = String::from_utf8(Command::new("rustc").args(asked).output()?.stdout)?;
    if Path::new(libraries.trim()).is_dir() {
        return Ok(());
    }
    run(Command::new("rustup").args(["target", "add", WASM_TARGET]))
}

/// Adds the rustup component that provides `cargo subcommand`.
pub fn rust_component(component: &str, subcommand: &str) -> Result {
    if cargo().args([subcommand, "--version"]).output()?.status.success() {
        return Ok(());
    }
    run(Command::new("rustup").args(["component", "add", component]))
}

/// Puts the Python packages into a virtual environment of their own, and returns its interpreter.
pub fn python_packages() -> Result<PathBuf> {
    let venv = Path::new("target/python");
    let python = venv.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    // Written last, so that an interrupted installation or a new pin starts afresh.
    let (receipt, pins) = (venv.join("installed.txt"), PYTHON_PACKAGES.join("\n"));
    if !python.exists() || fs::read_to_string(&receipt).ok().as_ref() != Some(&pins) {
        run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(venv))?;
        let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
        run(Command::new(&python).args(install).args(PYTHON_PACKAGES))?;
        fs::write(receipt, pins)?;
    }
    Ok(python)
}

/// Installs the packages of package-lock.json, unless those of the same file are there.
pub fn node_packages() -> Result {
    let (receipt, pins) = ("node_modules/.installed.json", fs::read("package-lock.json")?);
    if fs::read(receipt).ok().as_ref() != Some(&pins) {
        run(Command::new("npm").args(["ci", "--no-audit", "--no-fund"]))?;
        fs::write(receipt, pins)?;
    }
    Ok(())
}
