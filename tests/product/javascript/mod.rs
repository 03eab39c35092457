//! Federates in JavaScript and TypeScript. `tests/guests/js-roles` plays most of the parts, because
//! the stock runtime compiles each component anew.

mod building;
mod contract;
mod failures;
mod merging;
mod services;
mod values;

use std::{path::Path, process::Command};

use crate::{
    command::{Ran, repository},
    example::Example,
};

fn roles() -> Example {
    Example::new("tests/guests/js-roles")
}

/// Asserts what `federate` prints in an act.
#[track_caller]
fn assert_prints(act: &str, federate: &str, lines: &[&str]) {
    let roles = roles();
    roles.results(&format!("--set sender.act={act}"));
    assert_eq!(roles.output("base", federate).lines().collect::<Vec<_>>(), lines);
}

/// What `tsc` says of a project that has been built.
pub fn check_types(project: &Path) -> Ran {
    let mut tsc = Command::new("node");
    tsc.arg(repository("node_modules/typescript/bin/tsc")).current_dir(project);
    tsc.output().expect("`cargo xtask test` installs Node.js").into()
}
