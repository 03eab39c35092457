//! Many machines: a real NATS server, and nodes that are processes of their own.

mod access;
mod commands;
mod faults;
mod removal;
mod shards;
mod studies;

use std::sync::LazyLock;

use serde_json::Value;
use wasmfed_test_support::cluster::Process;

use crate::command::{Ran, Scratch, built_project};

/// 256 scenarios of the supply chain.
const SWEEP: &str =
    "--until 20 --vary factory.capacity=85..100@2 --vary transport.longest_trip=4..19@2";
/// Six scenarios, which take next to no time.
const SMALL: &str =
    "--until 8 --vary factory.capacity=1,50,99@2 --vary transport.longest_trip=4,9@4";

/// Starts `wasmfed` in a folder, with words that are separated by spaces.
pub fn start(folder: &Scratch, words: &str) -> Process {
    let mut command = folder.command();
    command.args(words.split_whitespace());
    Process::spawn(command)
}

/// A node that has joined, with one thread and a lease of two seconds.
pub fn node(url: &str, name: &str) -> Process {
    node_with(url, name, "")
}

/// The same with more flags.
pub fn node_with(url: &str, name: &str, flags: &str) -> Process {
    let words = format!("node --cluster {url} --name {name} --threads 1 --lease 2 {flags}");
    let mut command = Scratch::new().command();
    command.current_dir(env!("CARGO_TARGET_TMPDIR")).args(words.split_whitespace());
    let node = Process::spawn(command);
    node.await_line("has joined");
    node
}

/// Starts `wasmfed run` on the supply chain.
fn run(folder: &Scratch, flags: &str) -> Process {
    let mut command = folder.command();
    command.arg("run").arg(built_project("guests/supply-chain")).args(flags.split_whitespace());
    Process::spawn(command)
}

pub fn end(mut process: Process) -> Ran {
    process.finish().into()
}

/// All that a run says of its scenarios, when one process runs it.
fn alone(flags: &str) -> Value {
    scenarios(end(run(&Scratch::new(), &format!("{flags} --json --out run --threads 1"))))
}

fn sweep_alone() -> &'static Value {
    static SCENARIOS: LazyLock<Value> = LazyLock::new(|| alone(SWEEP));
    assert_eq!(SCENARIOS.as_array().unwrap().len(), 256);
    &SCENARIOS
}

#[track_caller]
fn scenarios(ran: Ran) -> Value {
    ran.exits(0).json()["scenarios"].take()
}

fn status(url: &str) -> Value {
    Scratch::new().wasmfed(["cluster", "status", "--json", "--cluster", url]).exits(0).json()
}
