//! Components made of components: strings and resources pass between the inner ones.

use wasmfed_sandbox::{Limits, Runtime};

use crate::{
    assert_says, faults, first_step, sandbox, start, step,
    text::{Federate, LIBC, OPTIONS, shown},
};

const ENCODINGS: [&str; 3] =
    ["string-encoding=utf8", "string-encoding=utf16", "string-encoding=latin1+utf16"];

/// A component that returns the string it is given, or passes it to the next such component.
fn relay(name: &str, encoding: &str, next: Option<&str>) -> String {
    let ty = r#"(param "text" string) (result string)"#;
    let (import, forward, body, argument) = match next {
        Some(next) => (
            format!(
                r#"(import "next" (func $next {ty}))
                (core func $next (canon lower (func $next) {OPTIONS} {encoding}))"#
            ),
            r#"(export "next" (func $next))"#,
            r#"(import "" "next" (func $next (param i32 i32 i32)))
            (func (export "echo") (param i32 i32) (result i32)
                (call $next (local.get 0) (local.get 1) (i32.const 0)) (i32.const 0))"#,
            format!(r#"(with "next" (func ${next} "echo"))"#),
        ),
        None => (
            String::new(),
            r#"(export "memory" (memory $memory))"#,
            r#"(import "" "memory" (memory 1))
            (func (export "echo") (param i32 i32) (result i32)
                (i32.store (i32.const 0) (local.get 0)) (i32.store (i32.const 4) (local.get 1))
                (i32.const 0))"#,
            String::new(),
        ),
    };
    format!(
        r#"(component ${name} {LIBC} {import}
            (core module $m {body})
            (core instance $m (instantiate $m (with "" (instance {forward}))))
            (func (export "echo") {ty} (canon lift (core func $m "echo") {OPTIONS} {encoding})))
        (instance ${name} (instantiate ${name} {argument}))"#
    )
}

#[test]
fn strings_are_converted_between_all_encodings() {
    let texts = ["", "plain", "café au lait", "né €", "𝄞 clef"];
    let (mut data, mut calls) = (String::new(), String::new());
    for (at, text) in (64..).step_by(64).zip(texts) {
        data += &format!(r#"(data (i32.const {at}) "{text}")"#);
        calls += &format!(
            "(call $echo (i32.const {at}) (i32.const {}) (i32.const 0))
            (call $record-metric (i32.load (i32.const 0)) (i32.load (i32.const 4)) (f64.const 1)
                (i32.const 8))",
            text.len()
        );
    }
    for (first, second) in ENCODINGS.into_iter().flat_map(|a| ENCODINGS.map(|b| (a, b))) {
        let parts = relay("second", second, None) + &relay("first", first, Some("second"));
        let import = format!(
            r#"(import "echo" (func $echo (param "text" string) (result string)))
            (core func $echo (canon lower (func $echo) {OPTIONS}))"#
        );
        let component = Federate::new()
            .service("study", "record-metric", "(param i32 i32 f64 i32)")
            .define(&import, &[("echo", "(param i32 i32 i32)")])
            .composed_with(&parts, r#"(with "echo" (func $first "echo"))"#)
            .build(&data, &calls);
        let expected = texts.map(|text| format!("record-metric({text:?}, 1.0)"));
        assert_eq!(first_step(&component, &[]), expected, "{first} {second}");
    }
}

/// `$bank` defines accounts, each represented by its balance, and adds up the closed ones. `$clerk`
/// borrows an account to read it, and keeps the borrowed handle if it is told to.
pub fn with_accounts() -> Federate {
    let parts = r#"
        (component $bank
            (core module $books
                (global $closed (mut i64) (i64.const 0))
                (func (export "close") (param i32)
                    (global.set $closed (i64.add (global.get $closed) (i64.extend_i32_u (local.get 0)))))
                (func (export "closed") (result i64) (global.get $closed))
                (func (export "balance") (param i32) (result i64) (i64.extend_i32_u (local.get 0))))
            (core instance $books (instantiate $books))
            (type $own (resource (rep i32) (dtor (core func $books "close"))))
            (export $account "account" (type $own))
            (core func $new (canon resource.new $own))
            (core func $rep (canon resource.rep $own))
            (core module $desk
                (import "" "new" (func $new (param i32) (result i32)))
                (import "" "rep" (func $rep (param i32) (result i32)))
                (func (export "open") (param i32) (result i32) (local $handle i32)
                    (local.tee $handle (call $new (local.get 0)))
                    (if (i32.ne (call $rep (local.get $handle)) (local.get 0)) (then unreachable))))
            (core instance $desk (instantiate $desk
                (with "" (instance (export "new" (func $new)) (export "rep" (func $rep))))))
            (func (export "open") (param "balance" u32) (result (own $account))
                (canon lift (core func $desk "open")))
            (func (export "balance") (param "of" (borrow $account)) (result u64)
                (canon lift (core func $books "balance")))
            (func (export "closed") (result u64) (canon lift (core func $books "closed"))))
        (instance $bank (instantiate $bank))
        (alias export $bank "account" (type $account))
        (component $clerk
            (import "account" (type $account (sub resource)))
            (import "balance" (func $balance (param "of" (borrow $account)) (result u64)))
            (core func $balance (canon lower (func $balance)))
            (core func $drop (canon resource.drop $account))
            (core module $m
                (import "" "balance" (func $balance (param i32) (result i64)))
                (import "" "drop" (func $drop (param i32)))
                (func (export "read") (param i32 i32) (result i64)
                    (call $balance (local.get 0))
                    (if (i32.eqz (local.get 1)) (then (call $drop (local.get 0))))))
            (core instance $m (instantiate $m
                (with "" (instance (export "balance" (func $balance)) (export "drop" (func $drop))))))
            (func (export "read") (param "of" (borrow $account)) (param "keep" bool) (result u64)
                (canon lift (core func $m "read"))))
        (instance $clerk (instantiate $clerk
            (with "account" (type $account)) (with "balance" (func $bank "balance"))))"#;
    let arguments = r#"(with "account" (type $account)) (with "read" (func $clerk "read"))
        (with "open" (func $bank "open")) (with "closed" (func $bank "closed"))"#;
    let imports = r#"
        (import "account" (type $account (sub resource)))
        (import "open" (func $open (param "balance" u32) (result (own $account))))
        (import "closed" (func $closed (result u64)))
        (import "read" (func $read (param "of" (borrow $account)) (param "keep" bool) (result u64)))
        (core func $open (canon lower (func $open)))
        (core func $closed (canon lower (func $closed)))
        (core func $read (canon lower (func $read)))
        (core func $close (canon resource.drop $account))"#;
    let functions = [
        ("open", "(param i32) (result i32)"),
        ("closed", "(result i64)"),
        ("read", "(param i32 i32) (result i64)"),
        ("close", "(param i32)"),
    ];
    Federate::new().define(imports, &functions).composed_with(parts, arguments)
}

#[test]
fn resources_of_inner_components_are_cloned() {
    // Each step opens an account with 10 more than the last one, and closes that.
    let component = with_accounts().build(
        "(global $last (mut i32) (i32.const 0))
        (func $start (global.set $last (call $open (i32.const 1)))) (start $start)",
        "(call $open (i32.add (i32.const 10)
            (i32.wrap_i64 (call $read (global.get $last) (i32.const 0)))))
        (call $close (global.get $last))
        (global.set $last)
        (call $show (i64.extend_i32_u (global.get $last)) (call $closed))",
    );
    assert_eq!(first_step(&component, &[]), [shown(2, 1)]);

    let mut parent = start(&sandbox(Runtime::Cloning), &component, Limits::default());
    step(&mut *parent, &[]).unwrap();
    let clone = parent.snapshot().unwrap().restore().unwrap();
    for mut guest in [parent, clone] {
        assert_eq!(step(&mut *guest, &[]).unwrap(), [shown(1, 12)]);
        assert_eq!(step(&mut *guest, &[]).unwrap(), [shown(2, 33)]);
    }
}

#[test]
fn a_borrowed_handle_cannot_outlive_its_call() {
    let component =
        with_accounts().build("", "(drop (call $read (call $open (i32.const 1)) (i32.const 1)))");
    for fault in faults(&component, Limits::default()) {
        assert_says(fault, "borrow");
    }
}
