//! WASI is the same on both runtimes, in any version 0.2, and reaches nothing but the host.

use wasmfed_sandbox::Limits;

use crate::{
    assert_says, faults, first_step,
    text::{Federate, OPTIONS, shown},
};

/// A federate that can call one function of WASI as `$it`.
fn importing(interface: &str, name: &str, ty: &str, core_ty: &'static str) -> Federate {
    let text = format!(
        r#"(import "wasi:{interface}@0.2.3" (instance $wasi (export "{name}" (func {ty}))))
        (core func $it (canon lower (func $wasi "{name}") {OPTIONS}))"#
    );
    Federate::new().define(&text, &[("it", core_ty)])
}

#[test]
fn every_patch_version_links() {
    for version in ["0.2.0", "0.2.6", "0.2.12", "0.2.99"] {
        let component = Federate::new().stdout(version).build(
            r#"(data (i32.const 0) "hello")"#,
            "(call $write (call $get-stdout) (i32.const 0) (i32.const 5) (i32.const 8))",
        );
        assert_eq!(first_step(&component, &[]), [r#"print("hello")"#]);
    }
}

#[test]
fn there_is_no_environment() {
    let ty = "(result (list (tuple string string)))";
    let component = importing("cli/environment", "get-environment", ty, "(param i32)").build(
        "",
        "(call $it (i32.const 0)) (call $show (i64.load32_u (i32.const 4)) (i64.const 0))",
    );
    assert_eq!(first_step(&component, &[]), [shown(0, 0)]);
}

#[test]
fn random_bytes_come_from_the_host_and_are_limited() {
    let ty = r#"(param "len" u64) (result (list u8))"#;
    let drawing = |len: i64| {
        let step = format!(
            "(call $it (i64.const {len}) (i32.const 0))
            (call $show (i64.load (i32.load (i32.const 0))) (i64.const 0))"
        );
        importing("random/random", "get-random-bytes", ty, "(param i64 i32)").build("", &step)
    };
    let first_word = 0x9e37_79b9_7f4a_7c15_u64.rotate_left(23);
    assert_eq!(first_step(&drawing(11), &[]), ["entropy(11)".into(), shown(first_word, 0)]);
    for fault in faults(&drawing(-1), Limits::default()) {
        assert_says(fault, "limit of 16 MiB");
    }
}

#[test]
fn exit_is_a_fault() {
    let component = importing("cli/exit", "exit", r#"(param "status" (result))"#, "(param i32)")
        .build("", "(call $it (i32.const 0))");
    for fault in faults(&component, Limits::default()) {
        assert_says(fault, "it exited with status 0");
    }
}

#[test]
fn the_network_links_but_cannot_be_called() {
    // The stock runtime's WASI has the first of these packages, and not the second.
    for package in ["sockets", "http"] {
        let text = format!(
            r#"(import "wasi:{package}/network@0.2.3" (instance $types
                (export "network" (type (sub resource)))))
            (alias export $types "network" (type $network))
            (import "wasi:{package}/instance-network@0.2.3" (instance $wasi
                (export "network" (type $it (eq $network)))
                (export "instance-network" (func (result (own $it))))))
            (core func $it (canon lower (func $wasi "instance-network")))"#
        );
        let federate = Federate::new().define(&text, &[("it", "(result i32)")]);
        assert!(first_step(&federate.build("", ""), &[]).is_empty());
        for fault in faults(&federate.build("", "(drop (call $it))"), Limits::default()) {
            assert_says(fault, "@0.2.3#instance-network`, but a federate has no network");
        }
    }
}

#[test]
fn a_handle_that_was_dropped_or_made_up_is_a_fault() {
    for step in [
        "(call $drop-stream (i32.const 0))",
        "(call $drop-stream (call $get-stdout)) (call $drop-stream (i32.const 1))",
        "(call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8))",
    ] {
        let component = Federate::new().stdout("0.2.0").build("", step);
        assert_says(&faults(&component, Limits::default())[0], "there is no handle");
    }
}
