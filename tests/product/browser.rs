//! Runs the scripts of `tests/browser`, which drive headless Chromium.

use std::{ffi::OsStr, process::Command};

use crate::command::{Ran, repository};

/// Runs a script that must succeed, and returns what it printed.
#[track_caller]
pub fn drive(script: &str, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> String {
    let mut node = Command::new("node");
    let ran = node.arg(repository("tests/browser").join(script)).args(arguments).output();
    Ran::from(ran.expect("`cargo xtask test` installs Node.js")).exits(0).stdout
}
