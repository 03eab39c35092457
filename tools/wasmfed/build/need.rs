//! What a toolchain needs from the machine, and how to get it.

use std::process::{Command, Stdio};

/// A program or library that wasmfed does not install itself.
pub struct Need {
    /// What to ask for, such as `Node.js 20 or later`.
    pub name: String,
    /// Its version, if the machine has one that will do.
    pub found: Option<String>,
    /// The command that installs it on this system.
    pub install: String,
}

/// The packages that meet a need, separated by spaces.
#[derive(Clone, Copy)]
pub struct Packages<'a> {
    pub apt: &'a str,
    pub brew: &'a str,
}

impl Packages<'_> {
    /// The command that installs them on this system.
    pub fn command(self) -> String {
        match cfg!(target_os = "macos") {
            true => format!("brew install {}", self.brew),
            false => format!("sudo apt-get install {}", self.apt),
        }
    }
}

impl Need {
    /// A need that the system's package manager can meet.
    pub fn new(name: &str, found: Option<String>, packages: Packages) -> Self {
        Self { name: name.to_owned(), found, install: packages.command() }
    }
}

/// The first line that a command prints, such as its version, if it can be started and succeeds.
pub fn ask(command: &mut Command) -> Option<String> {
    let output = command.stdin(Stdio::null()).output().ok()?;
    let printed = String::from_utf8_lossy(&output.stdout);
    output.status.success().then(|| printed.lines().next().unwrap_or_default().trim().to_owned())
}
