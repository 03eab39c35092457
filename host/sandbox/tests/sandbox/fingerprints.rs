//! Equal states have equal fingerprints, others do not, and taking one leaves no trace.

use std::fs;

use wasmfed_contract::{Callback, Fingerprint, Guest, ParameterValue};
use wasmfed_sandbox::{Limits, Runtime};
use wasmfed_test_support::{python_probe, rust_probe};

use crate::{
    assert_says, cloning_sandboxes,
    host::MockHost,
    sandbox, start, step,
    text::{Federate, shown},
};

/// Keeps the bits of its last time at address 0, and counts its steps at address 8.
const REMEMBER: &str = "(i64.store (i32.const 0) (i64.load offset=8 (local.get $callbacks)))
    (i64.store (i32.const 8) (i64.add (i64.load (i32.const 8)) (i64.const 1)))
    (call $show (i64.load (i32.const 0)) (i64.load (i32.const 8)))";

fn order(guest: &mut dyn Guest, bits: u64) -> Vec<String> {
    step(guest, &[Callback::Joined(f64::from_bits(bits))]).unwrap()
}

fn after(component: &[u8], orders: &[u64]) -> Box<dyn Guest> {
    let limits = Limits { memory: 32 << 20, fuel: 10_000_000, ..Limits::default() };
    let mut guest = start(&sandbox(Runtime::Cloning), component, limits);
    orders.iter().for_each(|&bits| drop(order(&mut *guest, bits)));
    guest
}

fn hash(component: &[u8], orders: &[u64], approximate: bool) -> [u8; 32] {
    after(component, orders).fingerprint(approximate).unwrap().hash
}

#[test]
fn a_canonical_form_alone_decides() {
    // The approximate form is the lowest byte.
    let length = "(select (i32.const 1) (i32.const 8) (local.get $approximate))";
    let component = Federate::new().canonical(0, length).build("", REMEMBER);
    assert_eq!(hash(&component, &[5], false), hash(&component, &[9, 5], false));
    assert_ne!(hash(&component, &[5], false), hash(&component, &[0x105], false));
    assert_eq!(hash(&component, &[5], true), hash(&component, &[0x105], true));
    assert_ne!(hash(&component, &[5], true), hash(&component, &[6], true));
}

#[test]
fn without_a_form_the_bytes_decide() {
    let none = Federate::new().canonical(0, "(return (i32.const 0x200))");
    for component in [none, Federate::new()].map(|federate| federate.build("", REMEMBER)) {
        assert_eq!(hash(&component, &[9, 5], false), hash(&component, &[9, 5], true));
        assert_ne!(hash(&component, &[9, 5], false), hash(&component, &[5], false));
        assert_ne!(hash(&component, &[], false), hash(&component, &[0], false));
    }
}

#[test]
fn every_part_of_the_state_counts() {
    for change in [
        "(global.set $global (i64.const 1))",
        "(i32.store8 $second (i32.const 0xffff) (i32.const 1))",
        "(drop (memory.grow $second (i32.const 1)))",
        "(drop (call $get-stdout))",
        // The same handles are free, but the next one is another.
        "(drop (call $get-stdout)) (drop (call $get-stdout))
        (call $drop-stream (i32.const 1)) (call $drop-stream (i32.const 2))",
    ] {
        let component = Federate::new().stdout("0.2.0").build(
            "(memory $second 1) (global $global (mut i64) (i64.const 0))",
            &format!(
                "(call $get-stdout) (call $get-stdout) (call $drop-stream) (call $drop-stream)
                (if (i32.load offset=8 (local.get $callbacks)) (then {change}))
                (i32.store offset=8 (local.get $callbacks) (i32.const 0))"
            ),
        );
        assert_ne!(hash(&component, &[0], false), hash(&component, &[1], false), "{change}");
        assert_eq!(hash(&component, &[2], false), hash(&component, &[1], false), "{change}");
    }
}

#[test]
fn the_division_into_base_and_pages_shows_in_neither_hash_nor_work() {
    // Fills 2 MiB with the lowest byte of the order, and then one page with the next.
    let component = Federate::new().build(
        "(memory $m 40)",
        "(memory.fill $m (i32.const 0) (i32.load offset=8 (local.get $callbacks)) (i32.const 0x200000))
        (memory.fill $m (i32.const 0) (i32.load offset=9 (local.get $callbacks)) (i32.const 4096))
        (i32.store offset=8 (local.get $callbacks) (i32.const 0))",
    );
    let mut prints: Vec<Fingerprint> = Vec::new();
    for sandbox in cloning_sandboxes() {
        for first in [0, 0x0707, 0x0007, 0x0708] {
            let mut guest = start(&sandbox, &component, Limits::default());
            order(&mut *guest, first);
            let before = guest.fingerprint(false).unwrap();
            let mut clone = guest.snapshot().unwrap().restore().unwrap();
            for guest in [&mut guest, &mut clone] {
                order(&mut **guest, 0x0007);
                prints.push(guest.fingerprint(false).unwrap());
                assert_ne!(before.hash, prints[0].hash);
            }
        }
    }
    assert!(prints.iter().all(|print| *print == prints[0]), "{prints:?}");
}

#[test]
fn asking_leaves_no_trace() {
    let vandal = "(i64.store (i32.const 8) (i64.const 99)) (drop (memory.grow (i32.const 1)))
        (call $write (call $get-stdout) (i32.const 0) (i32.const 8) (i32.const 0x300))
        (i32.const 8)";
    let component = Federate::new().stdout("0.2.0").canonical(0, vandal).build(
        "",
        &format!(
            "{REMEMBER}
            (call $show (i64.extend_i32_u (memory.size)) (i64.extend_i32_u (call $get-stdout)))"
        ),
    );
    let mut guest = after(&component, &[5]);
    assert_eq!(guest.fingerprint(false).unwrap(), guest.fingerprint(false).unwrap());
    // The clone gets the machine that the copy had, and may call services on it.
    let mut clone = guest.snapshot().unwrap().restore().unwrap();
    for guest in [&mut guest, &mut clone] {
        assert_eq!(order(&mut **guest, 6), [shown(6, 2), shown(1, 2)]);
    }
}

#[test]
fn a_fault_in_the_copy_leaves_the_original_sound() {
    for (misdeed, cause, is_limit) in [
        ("(call $show (i64.const 0) (i64.const 0))", "it called `random-keyed`", false),
        ("unreachable", "aborted", false),
        ("(loop (br 0))", "`fuel` limit", true),
        ("(drop (memory.grow (i32.const 1000)))", "`memory` limit", true),
        ("", "outside the memory", false),
    ] {
        let federate = Federate::new().canonical(0, &format!("{misdeed} (i32.const -1)"));
        let mut guest = after(&federate.build("", REMEMBER), &[5]);
        let fault = guest.fingerprint(false).unwrap_err();
        assert_says(&fault, "canonical state");
        assert_says(&fault, cause);
        assert_eq!(fault.is_limit, is_limit);
        assert_eq!(order(&mut *guest, 6), [shown(6, 2)]);
    }
}

#[test]
fn a_form_may_be_larger_than_a_call_and_its_size_is_work() {
    let grow = "(drop (memory.grow (i32.const 320))) (i32.const 20_000_000)";
    let component = Federate::new().canonical(0x10000, grow).build("", "");
    assert!(after(&component, &[0]).fingerprint(false).unwrap().work.0 > 20_000_000);
}

#[test]
fn the_stock_runtime_has_no_fingerprints() {
    let component = Federate::new().build("", "");
    let mut guest = start(&sandbox(Runtime::Stock), &component, Limits::default());
    assert_says(guest.fingerprint(false).unwrap_err(), "stock runtime");
}

/// The probes print, read the clock and draw entropy while they make their forms.
fn check_probe(probe: &[u8]) {
    let component = sandbox(Runtime::Cloning).load(probe).unwrap();
    let run = |asks: bool, option: &str| {
        let mut guest = component.unstarted(Limits::default()).restore().unwrap();
        let mut host = MockHost::joining([("canonical", ParameterValue::Integer(1))]);
        for is_decided in [false, true] {
            if is_decided {
                host = host.choosing(option);
            }
            while let Some(callback) = host.next_callback() {
                guest.step(&mut host, &[callback]).unwrap();
                if asks {
                    guest.fingerprint(false).unwrap();
                }
            }
        }
        // This changes the bytes, but not the form.
        let before = guest.fingerprint(false).unwrap().hash;
        step(&mut *guest, &[Callback::FederationRestored("noise".repeat(100))]).unwrap();
        assert_eq!(guest.fingerprint(false).unwrap().hash, before);
        (host.log, before)
    };
    let unasked = run(false, "a");
    assert_eq!(run(true, "a"), unasked);
    assert_ne!(run(false, "b").1, unasked.1);
}

#[test]
fn a_rust_guest_gives_its_form() {
    check_probe(&fs::read(rust_probe()).unwrap());
}

#[test]
fn a_python_guest_gives_its_form() {
    check_probe(&fs::read(python_probe()).unwrap());
}
