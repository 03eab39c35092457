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

impl Need {
    /// A need that the system's package manager can meet.
    pub fn new(name: &str, found: Option<String>, packages: Packages) -> Self {
        let install = match cfg!(target_os = "macos") {
            true => format!("brew install {}", packages.brew),
            false => format!("sudo apt-get install {}", packages.apt),
        };
        Self { name: name.to_owned(), found, install }
    }
}

/// The first line that a command prints, such as its version, if it can be started and succeeds.
pub fn ask(command: &mut Command) -> Option<String> {
    let output = command.stdin(Stdio::null()).output().ok()?;
    let printed = String::from_utf8_lossy(&output.stdout);
    output.status.success().then(|| printed.lines().next().unwrap_or_default().trim().to_owned())
}

/// Whether the first version in a text, such as `cargo 1.95.0`, is at least `least`.
pub fn is_at_least(found: &str, least: &str) -> bool {
    fn numbers(text: &str) -> impl Iterator<Item = u32> {
        let version = text.trim_start_matches(|c: char| !c.is_ascii_digit());
        version.split(|c: char| !c.is_ascii_digit()).map_while(|number| number.parse().ok())
    }
    numbers(found).ge(numbers(least))
}

#[cfg(test)]
mod tests {
    use super::is_at_least;

    #[test]
    fn versions_are_compared_as_numbers() {
        for found in ["v20.19.0", "tool 20.19", "Tool 22.1.0rc1", "tool 100.0.0-nightly (2026)"] {
            assert!(is_at_least(found, "20.19"), "{found}");
        }
        for found in ["v20.9.0", "tool 8.0.0 (99)", "20", "nonsense"] {
            assert!(!is_at_least(found, "20.19"), "{found}");
        }
    }
}
