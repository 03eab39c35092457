//! What the machine lacks is named, with the command that installs it.

use crate::command::{Ran, Scratch};

const CLUSTER: &str = "Only for `wasmfed cluster up`";

/// On a machine that has no programs at all.
fn without_tools(folder: &Scratch, words: &str) -> Ran {
    let mut command = folder.command();
    command.env("PATH", folder.path("nowhere")).env_remove("CARGO");
    command.args(words.split(' ')).output().unwrap().into()
}

fn headings(ran: &Ran) -> Vec<&str> {
    ran.stdout.lines().filter(|line| !line.starts_with(' ')).collect()
}

#[test]
fn the_machine_that_runs_the_tests_lacks_nothing() {
    let ran = Scratch::new().ask("doctor").exits(0);
    assert_eq!(
        headings(&ran),
        ["Rust", "Python", "JavaScript", "C", CLUSTER, "Nothing is missing for building."]
    );
}

#[test]
fn only_a_federations_own_languages_are_checked() {
    let folder = Scratch::new();
    without_tools(&folder, "new study --lang rust").exits(0).says(&["building needs Rust"]);
    let ran = without_tools(&folder, "doctor study").exits(1).says(&["2 tools missing"]);
    assert_eq!(headings(&ran), ["Rust", CLUSTER]);
    assert!(ran.stdout.contains("rustup target add wasm32-wasip2"), "{}", ran.stdout);
}

#[test]
fn a_build_says_what_it_lacks_before_it_starts() {
    let folder = Scratch::new();
    folder.ask("new . --lang js").exits(0);
    without_tools(&folder, "build").refuses(&["building JavaScript needs Node.js", " install "]);
}
