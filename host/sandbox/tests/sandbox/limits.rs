//! A limit that is hit is a fault that names it.

use wasmfed_sandbox::{Limits, Runtime};

use crate::{RUNTIMES, assert_says, faults, host::MockHost, sandbox, start, step, text::Federate};

const SMALL: Limits = Limits { memory: 4 << 16, fuel: 100_000, handles: 10, call_size: 100 };

#[track_caller]
fn assert_faults(component: &[u8], limits: Limits, cause: &str) {
    for fault in faults(component, limits) {
        assert!(fault.is_limit, "{fault}");
        assert_says(fault, cause);
    }
}

#[test]
fn an_endless_loop_runs_out_of_fuel_even_in_a_start_function() {
    let cause = "out of fuel: one step went past its `fuel` limit of 100000";
    assert_faults(&Federate::new().build("", "(loop (br 0))"), SMALL, cause);
    let at_start = Federate::new().build("(func $spin (loop (br 0))) (start $spin)", "");
    assert_faults(&at_start, SMALL, cause);
}

#[test]
fn no_shape_of_endless_work_escapes_the_fuel() {
    let long = "(drop (i32.add (i32.const 1) (i32.const 2))) (block (br_if 0 (i32.const 0)))";
    let tree = "(func $tree (param i32) (if (local.get 0) (then
        (call $tree (i32.sub (local.get 0) (i32.const 1)))
        (call $tree (i32.sub (local.get 0) (i32.const 1))))))";
    for (functions, step) in [
        ("", "(loop (loop (br 1)))"),
        ("", "(loop (block (br_table 0 1 (i32.const 1))))"),
        ("", &format!("(loop {} (br 0))", long.repeat(50))),
        ("(func $leaf)", "(loop (call $leaf) (loop) (br 0))"),
        ("(func $again (return_call $again))", "(call $again)"),
        (tree, "(call $tree (i32.const 60))"),
    ] {
        assert_faults(&Federate::new().build(functions, step), SMALL, "out of fuel");
    }
}

#[test]
fn filling_memory_costs_fuel_by_the_byte() {
    let fill = "(memory.fill (i32.const 0) (i32.const 0) (i32.const 60000))";
    assert_faults(&Federate::new().build("", &fill.repeat(20)), SMALL, "out of fuel");
}

#[test]
fn code_cannot_name_the_locals_of_the_meter() {
    let component = Federate::new().build("(func $cheat (local.set 0 (i64.const 1)))", "");
    for runtime in RUNTIMES {
        let refusal = sandbox(runtime).load(&component).err().unwrap();
        assert_says(refusal, "unknown local");
    }
}

#[test]
fn calls_to_the_host_cost_fuel() {
    let component =
        Federate::new().build("", "(loop (call $show (i64.const 0) (i64.const 0)) (br 0))");
    for runtime in RUNTIMES {
        let mut host = MockHost::default();
        start(&sandbox(runtime), &component, SMALL).step(&mut host, &[]).unwrap_err();
        assert!((900..1000).contains(&host.log.len()), "{}", host.log.len());
    }
}

#[test]
fn each_step_has_its_own_fuel_and_reports_what_it_used() {
    let count_down = "(local $left i32) (local.set $left (i32.const 10000))
        (loop (br_if 0 (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))";
    let component = Federate::new().build("", count_down);
    for runtime in RUNTIMES {
        let mut guest = start(&sandbox(runtime), &component, SMALL);
        for _ in 0..5 {
            let work = guest.step(&mut MockHost::default(), &[]).unwrap();
            assert!((50_000..51_000).contains(&work.0), "{work:?}");
        }
    }
}

#[test]
fn the_memory_limit_covers_all_memories_and_cannot_be_survived() {
    let growing = |pages| {
        let step = format!("(drop (memory.grow $second (i32.const {pages})))");
        Federate::new().build("(memory $second 1)", &step)
    };
    for runtime in RUNTIMES {
        step(&mut *start(&sandbox(runtime), &growing(2), SMALL), &[]).unwrap();
    }
    assert_faults(&growing(3), SMALL, "it needs 320 KiB, and its `memory` limit is 256 KiB");
    assert_faults(&growing(-1), Limits { memory: u64::MAX, ..SMALL }, "out of memory");
    assert_faults(&Federate::new().build("(memory 4)", ""), SMALL, "`memory` limit is 256 KiB");
    let capped = Federate::new().build("(memory $m 1 1)", "(drop (memory.grow $m (i32.const 1)))");
    assert_faults(&capped, SMALL, "out of memory");
}

#[test]
fn a_clone_inherits_the_memory_that_its_parent_has_used() {
    let component = Federate::new().build("", "(drop (memory.grow (i32.const 2)))");
    let mut parent = start(&sandbox(Runtime::Cloning), &component, SMALL);
    step(&mut *parent, &[]).unwrap();
    let mut clone = parent.snapshot().unwrap().restore().unwrap();
    assert_says(step(&mut *clone, &[]).unwrap_err(), "it needs 320 KiB");
}

#[test]
fn endless_recursion_overflows_the_stack() {
    let component = Federate::new().build("(func $down (call $down))", "(call $down)");
    for fault in faults(&component, Limits::default()) {
        assert_says(&fault, "stack overflow: its calls went past its `stack` limit of 1 MiB");
        assert_eq!((fault.backtrace[0].as_str(), fault.is_limit), ("down", true));
    }
}

#[test]
fn handles_are_limited() {
    let component =
        Federate::new().stdout("0.2.0").build("", "(loop (drop (call $get-stdout)) (br 0))");
    assert_faults(&component, Limits::default(), "`handles` limit of 100000");
}

#[test]
fn the_host_can_end_a_step_after_any_call() {
    let calling =
        Federate::new().build("", "(loop (call $show (i64.const 0) (i64.const 0)) (br 0))");
    let printing = Federate::new().stdout("0.2.0").build(
        "",
        "(loop (call $write (call $get-stdout) (i32.const 0) (i32.const 1) (i32.const 8)) (br 0))",
    );
    for (runtime, component) in RUNTIMES.into_iter().flat_map(|r| [(r, &calling), (r, &printing)]) {
        let mut host = MockHost { limit: Some(3), ..MockHost::default() };
        let fault = start(&sandbox(runtime), component, SMALL).step(&mut host, &[]).unwrap_err();
        assert_eq!((fault.message.as_str(), host.log.len()), ("too many calls", 4));
        assert!(fault.is_limit);
    }
}

#[test]
fn a_guest_that_has_failed_stays_failed() {
    let component =
        Federate::new().build("", "(if (local.get $count) (then (return))) unreachable");
    let mut guest = start(&sandbox(Runtime::Cloning), &component, SMALL);
    assert_says(step(&mut *guest, &[]).unwrap_err(), "it aborted");
    assert!(step(&mut *guest, &[wasmfed_contract::Callback::Joined(0.0)]).is_err());
    assert!(guest.snapshot().is_err());
}
