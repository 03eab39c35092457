//! What is refused at load, and with which message.

use wasmfed_sandbox::Runtime;

use crate::{RUNTIMES, assert_says, sandbox, text::Federate};

#[track_caller]
fn assert_refused(component: &[u8], cause: &str) {
    for runtime in RUNTIMES {
        assert_says(sandbox(runtime).load(component).err().expect("a refusal"), cause);
    }
}

fn importing(text: &str) -> Vec<u8> {
    Federate::new().define(text, &[]).build("", "")
}

#[test]
fn other_files_are_named_for_what_they_are() {
    assert_refused(b"", "not a WebAssembly file");
    assert_refused(b"(component)", "not a WebAssembly file");
    assert_refused(&wat::parse_str("(module)").unwrap(), "a core WebAssembly module");
    let empty = wat::parse_str("(component)").unwrap();
    assert_refused(&empty, "does not export `wasmfed:federate/reactor@1.0.0#step`");
}

#[test]
fn a_damaged_component_is_refused() {
    let whole = Federate::new().build("", "");
    for len in (4..whole.len() - 1).step_by(97) {
        assert!(sandbox(Runtime::Cloning).load(&whole[..len]).is_err(), "cut at {len}");
    }
    assert_refused(&whole[..whole.len() - 1], "not a valid component");
    assert_refused(&Federate::new().build("", "(i32.const 1)"), "not a valid component");
}

#[test]
fn unknown_imports_are_named() {
    for interface in [
        "acme:weather/wind@1.0.0",
        "wasmfed:federate/study@2.0.0",
        "wasmfed:federate/support@1.1.0",
        "wasi:random/random@0.3.0",
    ] {
        let import = format!(r#"(import "{interface}" (instance (export "guess" (func))))"#);
        assert_refused(&importing(&import), &format!("imports `{interface}#guess`"));
    }
    assert_refused(&importing(r#"(import "bare" (func))"#), "imports `bare`");
    assert_refused(&importing(r#"(import "code" (core module))"#), "imports `code`");
}

#[test]
fn a_wrong_type_is_shown_beside_the_right_one() {
    let import = r#"(import "wasmfed:federate/time-management@1.0.0"
        (instance (export "query-logical-time" (func (result u64)))))"#;
    assert_refused(
        &importing(import),
        "#query-logical-time` has the wrong type: expected `func() -> f64`, found `func() -> u64`",
    );

    let export = r#"(component
        (core module $m (func (export "step")))
        (core instance $m (instantiate $m))
        (func $step (canon lift (core func $m "step")))
        (instance $reactor (export "step" (func $step)))
        (export "wasmfed:federate/reactor@1.0.0" (instance $reactor)))"#;
    assert_refused(
        &wat::parse_str(export).unwrap(),
        "#step` has the wrong type: expected `func(list<",
    );
}

#[test]
fn state_that_a_snapshot_would_miss_is_refused() {
    let table = "(table 1 funcref) (elem $e func $step)";
    let three = "(i32.const 0) (i32.const 0) (i32.const 0)";
    for (items, step, feature) in [
        (table, "(table.set (i32.const 0) (ref.null func))", "`table.set`"),
        (table, "(drop (table.grow (ref.null func) (i32.const 1)))", "`table.grow`"),
        (table, "(table.fill (i32.const 0) (ref.null func) (i32.const 1))", "`table.fill`"),
        (table, &format!("(table.copy {three})"), "`table.copy`"),
        (table, &format!("(table.init $e {three})"), "`table.init`"),
        (table, "(elem.drop $e)", "`elem.drop`"),
        (r#"(data $d "x")"#, "(data.drop $d)", "`data.drop`"),
        ("(global (mut funcref) (ref.null func))", "", "a mutable global that holds a reference"),
        ("(memory 1 1 shared)", "", "a shared memory"),
        ("(type (struct))", "", "garbage-collected types"),
    ] {
        let component = Federate::new().build(items, step);
        assert_refused(&component, &format!("cannot be cloned exactly: it uses {feature}"));
    }
    assert_refused(&Federate::new().build("(memory i64 1)", ""), "a 64-bit memory");
    assert_refused(&Federate::new().build("(tag)", ""), "WebAssembly exceptions");
}

#[test]
fn what_cannot_be_instantiated_is_refused() {
    for (items, cause) in [
        (r#"(data (i32.const 65535) "xy")"#, "a data segment lies outside its memory"),
        ("(table 2000000 funcref)", "limit of 1048576 elements"),
    ] {
        let refusal = sandbox(Runtime::Cloning).load(&Federate::new().build(items, "")).err();
        assert_says(refusal.expect("a refusal"), cause);
    }
}

#[test]
fn a_component_is_known_by_the_hash_of_its_bytes() {
    let bytes = Federate::new().build("", "");
    for runtime in RUNTIMES {
        assert_eq!(blake3::hash(&bytes), sandbox(runtime).load(&bytes).unwrap().hash());
    }
}
