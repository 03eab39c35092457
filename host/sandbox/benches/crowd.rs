//! What it costs to make, step, fingerprint and drop a crowd of clones of a small Rust guest.
//!
//! `cargo bench --workspace --bench crowd` prints the time of each for one clone, and its ratio to
//! a step of a guest that is alone.

#[path = "../tests/sandbox/host.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod host;

use std::{fs, time::Instant};

use wasmfed_contract::{Callback, Guest, ParameterValue};
use wasmfed_sandbox::{Config, Limits, Sandbox};

use crate::host::MockHost;

const FEDERATES: usize = 1024;
const CLONES: usize = 25_000;
const THRONG: usize = 40_000;

/// The probe ignores this callback, but takes it in on its heap and its stack.
fn step(guest: &mut dyn Guest, number: usize) {
    let callback = Callback::FederationRestored(number.to_string());
    guest.step(&mut MockHost::default(), &[callback]).unwrap();
}

/// Microseconds for each of `count` calls.
fn time(count: usize, call: impl FnMut(usize)) -> f64 {
    let started = Instant::now();
    (0..count).for_each(call);
    started.elapsed().as_secs_f64() * 1e6 / count as f64
}

fn main() {
    let config = Config { cache: Some(wasmfed_test_support::code_cache()), ..Config::default() };
    let probe = fs::read(wasmfed_test_support::rust_probe()).unwrap();
    let component = Sandbox::new(config).unwrap().load(&probe).unwrap();
    let join = |parameter, value| {
        let mut guest = component.unstarted(Limits::default()).restore().unwrap();
        let mut host = MockHost::joining([(parameter, value)]);
        guest.step(&mut host, &[Callback::Joined(0.0)]).unwrap();
        guest
    };
    let small = || join("canonical", ParameterValue::Integer(1));

    let mut guest = small();
    let alone = time(100_000, |number| step(&mut *guest, number));
    let report = |name: &str, micros: f64| {
        println!("{name:<44} {micros:>9.2} µs {:>8.1} steps", micros / alone);
    };
    report("step alone", alone);

    let mut parents = Vec::new();
    report("start a federate", time(FEDERATES, |_| parents.push(small())));
    let mut forks = Vec::new();
    report("snapshot", time(FEDERATES, |n| forks.push(parents[n].snapshot().unwrap())));
    let mut crowd: Vec<_> = (0..CLONES).map(|n| forks[n % FEDERATES].restore().unwrap()).collect();
    for (name, rounds) in [("step 1", 1), ("steps 2 to 20", 19)] {
        let each = time(rounds * CLONES, |n| step(&mut *crowd[n % CLONES], n));
        report(&format!("{name} in a crowd"), each);
    }
    let fingerprint = |guest: &mut dyn Guest| guest.fingerprint(false).unwrap().work.0 as f64 / 3e3;
    let mut claimed = 0.0;
    report("canonical form in a crowd", time(CLONES, |n| claimed = fingerprint(&mut *crowd[n])));
    report("  by its `work`", claimed);
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    report("drop", time(CLONES, |_| drop(crowd.pop())));

    // Most of so many live as patches.
    crowd.extend((0..THRONG).map(|n| forks[n % FEDERATES].restore().unwrap()));
    report("steps 1 to 4 in a throng", time(4 * THRONG, |n| step(&mut *crowd[n % THRONG], n)));

    let ballast = |mib| join("ballast", ParameterValue::Integer(mib));
    for (name, mut guest) in
        [("canonical form", small()), ("bytes", ballast(0)), ("bytes of 64 MiB", ballast(64))]
    {
        fingerprint(&mut *guest);
        let each = time(1000, |number| {
            step(&mut *guest, number);
            claimed = fingerprint(&mut *guest);
        });
        report(&format!("{name}, alone"), each - alone);
        report("  by its `work`", claimed);
    }
    let is_memory = |line: &&str| line.starts_with("VmHWM") || line.starts_with("VmPTE");
    status.lines().filter(is_memory).for_each(|line| println!("{line}"));
}
