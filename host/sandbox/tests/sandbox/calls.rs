//! Values cross the wall as on the stock runtime, and bad ones do not cross it.

use std::sync::Arc;

use wasmfed_contract::*;
use wasmfed_sandbox::Limits;

use crate::{
    RUNTIMES, assert_says, faults, first_step, sandbox, start, step,
    text::{Federate, shown},
};

/// Calls `send-interaction` with the values, the tag, the case of the time, and the result's
/// address.
fn sending(items: &str, [values, count, tag, len, case, result]: [u32; 6]) -> Vec<u8> {
    let ty = "(param i32 i32 i32 i32 i32 i32 f64 i32)";
    let step = format!(
        "(drop (memory.grow (i32.const 15)))
        (call $send-interaction (i32.const 7) (i32.const {values}) (i32.const {count})
            (i32.const {tag}) (i32.const {len}) (i32.const {case}) (f64.const 2.5) (i32.const {result}))
        (call $show (i64.load (i32.const 264)) (i64.load (i32.const 272)))"
    );
    Federate::new().service("object-management", "send-interaction", ty).build(items, &step)
}

const ONE_VALUE: &str = r#"(data (i32.const 0) "\03\00\00\00\10\00\00\00\02\00\00\00....hitag")"#;

#[test]
fn arguments_reach_the_host_and_results_the_guest() {
    let log = first_step(&sending(ONE_VALUE, [0, 1, 18, 3, 2, 256]), &[]);
    let call = r#"send-interaction(7, [HandleValue { handle: 3, value: b"hi" }], b"tag", Retractable(2.5))"#;
    assert_eq!(log, [call.to_owned(), shown(1, u64::MAX)]);
}

#[test]
fn callbacks_are_laid_out_as_on_the_stock_runtime() {
    let envelope = Envelope {
        producer: 4,
        time: Some(1.5),
        sent_order: OrderType::Timestamp,
        received_order: OrderType::Receive,
        retraction: None,
    };
    let values = [&b"one"[..], b"", b"a longer value than is kept inline"];
    let values = (1..).zip(values).map(|(handle, v)| HandleValue { handle, value: v.into() });
    let callbacks = [
        Callback::ReceiveInteraction(Arc::new(Interaction {
            interaction_class: 9,
            target: Some(u64::MAX - 1),
            values: values.collect(),
            tag: Bytes::default(),
            envelope,
        })),
        Callback::ObjectInstanceNameReservationFailed(vec!["näme".into(), String::new()]),
        Callback::InformAttributeOwnership(Arc::new(Ownership {
            object: 1,
            attribute: 2,
            owner: Owner::Federate(3),
        })),
        Callback::InformGalt(None),
        Callback::TimeAdvanceGrant(f64::INFINITY),
    ];
    let dump = Federate::new().build(
        "",
        "(local $at i32)
        (call $show (i64.extend_i32_u (local.get $callbacks)) (i64.extend_i32_u (local.get $count)))
        (loop $words
            (call $show (i64.load offset=0x8000 (local.get $at)) (i64.const 0))
            (local.set $at (i32.add (local.get $at) (i32.const 8)))
            (br_if $words (i32.lt_u (local.get $at) (i32.const 1024))))",
    );
    let log = first_step(&dump, &callbacks);
    assert_eq!(log[0], shown(0x8000, 5));
    assert!(log.contains(&shown(f64::INFINITY.to_bits(), 0)));
}

/// Gets the text of an exception from the host, and gives it back as the name of a metric.
fn echo(options: &'static str, length: &str) -> Vec<u8> {
    let step = format!(
        "(call $get-federate-name (i32.const 0) (i32.const 0))
        (call $record-metric (i32.load (i32.const 8)) {length} (f64.const 1) (i32.const 0))"
    );
    Federate::new()
        .service("support", "get-federate-name", "(param i32 i32)")
        .service("study", "record-metric", "(param i32 i32 f64 i32)")
        .options(options)
        .build("", &step)
}

#[test]
fn strings_cross_in_every_encoding() {
    for options in ["", "string-encoding=utf16", "string-encoding=latin1+utf16"] {
        let log = first_step(&echo(options, "(i32.load (i32.const 12))"), &[]);
        assert_eq!(log[1], r#"record-metric("né €", 1.0)"#, "{options}");
    }
}

#[test]
fn bad_arguments_are_faults() {
    let end = 16 << 16;
    let outside = r#"(data (i32.const 0) "\03\00\00\00\ff\ff\ff\ff\02\00\00\00")"#;
    for (component, cause) in [
        (sending("", [2, 1, 0, 0, 0, 256]), "`send-interaction`: the pointer 0x2 is not aligned"),
        (sending("", [0, u32::MAX, 0, 0, 0, 256]), "outside the memory"),
        (sending("", [0, 0, end - 1, 2, 0, 256]), "2 bytes at the pointer 0xfffff are outside"),
        (sending("", [0, 0, end + 1, 0, 0, 256]), "outside the memory"),
        (sending(outside, [0, 1, 0, 0, 0, 256]), "outside the memory"),
        (sending("", [0, 0, 0, 0, 3, 256]), "3 is not a case of `Timestamp`"),
        (sending("", [0, 0, 0, 0, 256, 256]), "256 is not a case of `Timestamp`"),
        (sending("", [0, 0, 0, 0, 0, 260]), "not aligned to 8 bytes"),
        (sending("", [0, 0, 0, 0, 0, end - 8]), "outside the memory"),
        (echo("", "(i32.const 2)"), "bad call of `record-metric`: a string is not valid UTF-8"),
    ] {
        let [cloning, _] = faults(&component, Limits::default());
        assert_says(&cloning, cause);
        assert!(!cloning.is_limit);
        assert!(cloning.backtrace.contains(&"step".into()), "{cloning:?}");
    }
}

#[test]
fn lists_that_overlap_cannot_exhaust_the_host() {
    // Each value is the whole MiB of memory.
    let values = format!(
        r#"(data (i32.const 0) "{}")"#,
        r"\00\00\00\00\00\00\00\00\00\00\10\00".repeat(2000)
    );
    let component = sending(&values, [0, 2000, 0, 0, 0, 256]);
    let [cloning, stock] = faults(&component, Limits::default());
    assert_says(&cloning, "more than its `call-size` limit of 16 MiB");
    assert!(cloning.is_limit && stock.is_limit);
}

#[test]
fn a_bad_allocator_is_a_fault() {
    // The allocator of the tests hands out memory that is not there.
    let callbacks = vec![Callback::Joined(0.0); 10_000];
    let component = Federate::new().build("", "");
    for runtime in RUNTIMES {
        let mut guest = start(&sandbox(runtime), &component, Limits::default());
        assert_says(step(&mut *guest, &callbacks).unwrap_err(), "memory");
    }
}
