//! Finds `nats-server` on this machine.

use std::{env, path::PathBuf, process::Command};

use wasmfed_store::Diagnostic;

use crate::build::{Need, Packages, ask, is_at_least};

const OLDEST: &str = "2.9.10";
const VARIABLE: &str = "WASMFED_NATS_SERVER";

/// The program, and whether it will do.
fn find() -> (PathBuf, Need) {
    // Debian puts it where only the administrator's PATH leads.
    let usual = ["nats-server", "/usr/sbin/nats-server"].map(PathBuf::from);
    let mut candidates = named().map_or(usual.to_vec(), |path| vec![path]).into_iter();
    let found = candidates.find_map(|program| {
        let version = ask(Command::new(&program).arg("--version"))?;
        let version = version.trim_start_matches("nats-server: ").to_owned();
        is_at_least(&version, OLDEST).then_some((program, version))
    });
    let (program, version) = found.unzip();
    let name = format!("nats-server {OLDEST} or later, on the PATH or in {VARIABLE}");
    let need = Need::new(&name, version, Packages { apt: "nats-server", brew: "nats-server" });
    (program.unwrap_or_default(), need)
}

/// The program, or why there is none that will do.
pub fn require() -> Result<PathBuf, Diagnostic> {
    let (program, need) = find();
    if need.found.is_some() {
        return Ok(program);
    }
    let cause = match named() {
        None => format!("a cluster needs {}", need.name),
        Some(path) => {
            let fault = match path.exists() {
                true => format!("is not nats-server {OLDEST} or later"),
                false => "does not exist".to_owned(),
            };
            format!("{VARIABLE} names {}, which {fault}", path.display())
        }
    };
    Err(Diagnostic::new(cause).help(format!("to install nats-server: {}", need.install)))
}

fn named() -> Option<PathBuf> {
    env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from)
}

pub fn need() -> Need {
    find().1
}
