//! Guests from real toolchains continue exactly in every clone, and as on the stock runtime.

use std::{fs, path::Path, thread};

use wasmfed_contract::ParameterValue;
use wasmfed_sandbox::{Component, Limits, Runtime};
use wasmfed_test_support::{python_probe, rust_probe};

use crate::{assert_says, cloning_sandboxes, host::MockHost, sandbox};

const OPTIONS: [&str; 3] = ["a", "b", "c"];

/// One scenario from time zero, with no snapshot.
fn alone(component: &Component, host: &MockHost, option: &str) -> MockHost {
    let mut guest = component.unstarted(Limits::default()).restore().unwrap();
    let mut host = host.clone();
    host.run(&mut *guest).unwrap();
    host = host.choosing(option);
    host.run(&mut *guest).unwrap();
    host
}

/// Checks all ways of running the three scenarios against the stock runtime, and gives its output.
fn check_exact(probe: &Path, host: &MockHost) -> [String; 3] {
    let bytes = fs::read(probe).unwrap();
    let stock = sandbox(Runtime::Stock).load(&bytes).unwrap();
    let expected = OPTIONS.map(|option| alone(&stock, host, option));
    assert_ne!(expected[0].log, expected[1].log);
    assert_says(expected[0].log.last().unwrap(), "resign-federation-execution");

    for sandbox in cloning_sandboxes() {
        let component = sandbox.load(&bytes).unwrap();
        let mut parent = component.unstarted(Limits::default()).restore().unwrap();
        let mut host_at_fork = host.clone();
        host_at_fork.run(&mut *parent).unwrap();
        let fork = parent.snapshot().unwrap();

        // The parent goes on first, and must leave no trace in the snapshot.
        let mut parents_host = host_at_fork.choosing("c");
        parents_host.run(&mut *parent).unwrap();
        assert_eq!(parents_host.log, expected[2].log);
        drop(parent);

        thread::scope(|threads| {
            for (option, expected) in OPTIONS.into_iter().zip(&expected) {
                let (mut host, fork) = (host_at_fork.choosing(option), &fork);
                threads.spawn(move || {
                    host.run(&mut *fork.restore().unwrap()).unwrap();
                    assert_eq!(host.log, expected.log);
                });
            }
        });
        // By now the machines come from the pool, with other scenarios' leftovers in them.
        assert_eq!(alone(&component, host, "b").log, expected[1].log);
    }
    expected.map(|host| host.output)
}

#[test]
fn a_rust_guest_is_cloned_exactly() {
    let [_, output, _] = check_exact(rust_probe(), &MockHost::joining([]));
    assert_says(&output, r#"time 4 option "" wall 4s elapsed 4s"#);
    assert_says(&output, r#"time 10 option "b" wall 10s elapsed 10s"#);
    let pages = output.lines().filter_map(|line| line.strip_prefix("pages ")?.split(' ').next());
    let pages: Vec<u32> = pages.map(|pages| pages.parse().unwrap()).collect();
    assert!(pages[0] < pages[4] && pages[4] < pages[9], "{pages:?}");
}

#[test]
fn a_rust_guest_with_a_large_heap_is_cloned_exactly() {
    check_exact(rust_probe(), &MockHost::joining([("ballast", ParameterValue::Integer(16))]));
}

#[test]
fn a_python_guest_is_cloned_exactly() {
    let [_, output, _] = check_exact(python_probe(), &MockHost::joining([]));
    assert_says(output, "time 10.0 option 'b' wall 10.0 monotonic 10.0");
}

#[test]
fn a_guest_that_moves_to_a_new_clone_at_every_step_is_unchanged() {
    let bytes = fs::read(rust_probe()).unwrap();
    let joining = MockHost::joining([("ballast", ParameterValue::Integer(2))]);
    for sandbox in cloning_sandboxes() {
        let component = sandbox.load(&bytes).unwrap();
        let (mut host, mut state) = (joining.clone(), component.unstarted(Limits::default()));
        let mut ancestors = Vec::new();
        for phase in ["before", "after"] {
            if phase == "after" {
                host = host.choosing("a");
            }
            while let Some(callback) = host.next_callback() {
                let mut guest = state.restore().unwrap();
                guest.step(&mut host, &[callback]).unwrap();
                state = guest.snapshot().unwrap();
                ancestors.push(guest);
            }
        }
        assert_eq!(host.log, alone(&component, &joining, "a").log);
    }
}

#[test]
fn many_clones_alive_at_once_stay_apart() {
    let component = sandbox(Runtime::Cloning).load(&fs::read(rust_probe()).unwrap()).unwrap();
    let joining = MockHost::joining([]);
    let (mut host, unstarted) = (joining.clone(), component.unstarted(Limits::default()));
    let mut parent = unstarted.restore().unwrap();
    host.run(&mut *parent).unwrap();
    let fork = parent.snapshot().unwrap();

    let mut crowd = Vec::new();
    for option in OPTIONS.repeat(8) {
        let (mut clone, mut host) = (fork.restore().unwrap(), host.choosing(option));
        let decided = host.next_callback().unwrap();
        clone.step(&mut host, &[decided]).unwrap();
        crowd.push((option, clone, host));
    }
    for (option, mut clone, mut host) in crowd {
        host.run(&mut *clone.snapshot().unwrap().restore().unwrap()).unwrap();
        assert_eq!(host.log, alone(&component, &joining, option).log);
    }
}

#[test]
fn a_fault_ends_one_clone_with_its_cause_and_a_backtrace() {
    let limits = Limits { memory: 64 << 20, fuel: 10_000_000, ..Limits::default() };
    let component = sandbox(Runtime::Cloning).load(&fs::read(rust_probe()).unwrap()).unwrap();
    for (fault, cause) in [
        ("trap", "it aborted; its last output may say why"),
        ("loop", "`fuel` limit of 10000000"),
        ("memory", "`memory` limit is 64 MiB"),
    ] {
        let joining = MockHost::joining([("fault", ParameterValue::Text(fault.into()))]);
        let (mut host, mut parent) =
            (joining.clone(), component.unstarted(limits).restore().unwrap());
        host.run(&mut *parent).unwrap();
        let mut sibling = parent.snapshot().unwrap().restore().unwrap();

        let mut failing = host.choosing("b");
        let error = failing.run(&mut *parent).unwrap_err();
        assert_says(&error, cause);
        assert_eq!(error.is_limit, fault != "trap");
        assert!(error.backtrace.contains(&"probe::misbehave".into()), "{:?}", error.backtrace);
        assert_says(failing.output, "about to misbehave");
        drop(parent);

        let mut host = host.choosing("a");
        host.run(&mut *sibling).unwrap();
        assert_eq!(host.log, alone(&component, &joining, "a").log);
    }
}
