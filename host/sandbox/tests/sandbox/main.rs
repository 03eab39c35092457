//! The sandbox, tested with real components and a scripted host.

mod cache;
mod calls;
mod composed;
mod crowd;
mod fingerprints;
mod host;
mod limits;
mod loading;
mod probes;
mod snapshots;
mod stored;
mod stored_form;
mod text;
mod wasi;

use wasmfed_contract::{Callback, Fault, Guest};
use wasmfed_sandbox::{Config, Limits, Runtime, Sandbox};

use crate::host::MockHost;

const RUNTIMES: [Runtime; 2] = [Runtime::Cloning, Runtime::Stock];

fn config(runtime: Runtime) -> Config {
    Config { runtime, cache: Some(wasmfed_test_support::code_cache()), ..Config::default() }
}

fn sandbox(runtime: Runtime) -> Sandbox {
    Sandbox::new(config(runtime)).unwrap()
}

/// The cloning runtime with all that this system offers, and with none of it.
fn cloning_sandboxes() -> [Sandbox; 2] {
    [sandbox(Runtime::Cloning), Sandbox::portable(config(Runtime::Cloning)).unwrap()]
}

fn start(sandbox: &Sandbox, component: &[u8], limits: Limits) -> Box<dyn Guest> {
    sandbox.load(component).unwrap().unstarted(limits).restore().unwrap()
}

/// The calls that a guest makes in one step, with a new host.
fn step(guest: &mut dyn Guest, callbacks: &[Callback]) -> Result<Vec<String>, Fault> {
    let mut host = MockHost::default();
    guest.step(&mut host, callbacks).map(|_| host.log)
}

/// The calls of a component's first step, which must be the same on both runtimes.
fn first_step(component: &[u8], callbacks: &[Callback]) -> Vec<String> {
    let [cloning, stock] = RUNTIMES.map(|runtime| {
        step(&mut *start(&sandbox(runtime), component, Limits::default()), callbacks).unwrap()
    });
    assert_eq!(cloning, stock);
    cloning
}

/// The faults of a component's first step on the cloning and on the stock runtime.
fn faults(component: &[u8], limits: Limits) -> [Fault; 2] {
    RUNTIMES
        .map(|runtime| step(&mut *start(&sandbox(runtime), component, limits), &[]).unwrap_err())
}

#[track_caller]
fn assert_says(message: impl ToString, part: &str) {
    let message = message.to_string();
    assert!(message.contains(part), "`{message}` does not say `{part}`");
}
