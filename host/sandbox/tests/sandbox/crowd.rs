//! More clones than the process has mappings for.

use std::{env, process::Command, thread};

use wasmfed_contract::{Callback, Guest};
use wasmfed_sandbox::{Component, Limits, Runtime};

use crate::{
    assert_says, sandbox, step,
    text::{Federate, shown},
};

const ALONE: &str = "WASMFED_TEST_RUNS_ALONE";

/// Adds up the bits of its times in memory, counts its steps in a global and by a new handle, and
/// shows all three. Its canonical form is the sum.
fn adder(extra_memories: usize) -> Component {
    // This much data is a base, which takes a mapping more.
    let data = format!(
        r#"(memory $data 1) (data (memory $data) (i32.const 0) "{}")"#,
        "x".repeat(1 << 16)
    );
    let extra = if extra_memories > 0 {
        data + &"(memory 1)".repeat(extra_memories - 1)
    } else {
        String::new()
    };
    let component = Federate::new().stdout("0.2.0").canonical(0, "(i32.const 8)").build(
        &format!("(global $steps (mut i32) (i32.const 0)) {extra}"),
        "(i64.store (i32.const 0)
            (i64.add (i64.load (i32.const 0)) (i64.load offset=8 (local.get $callbacks))))
        (global.set $steps (i32.add (global.get $steps) (i32.const 1)))
        (call $show (i64.load (i32.const 0))
            (i64.extend_i32_u (i32.mul (global.get $steps) (call $get-stdout))))",
    );
    sandbox(Runtime::Cloning).load(&component).unwrap()
}

/// Clones of an [`adder`], each with its own number.
struct Crowd(Vec<(u64, Box<dyn Guest>)>);

impl Crowd {
    fn new(component: &Component, count: u64) -> Self {
        let unstarted = component.unstarted(Limits::default());
        Self((0..count).map(|number| (number, unstarted.restore().unwrap())).collect())
    }

    /// Each clone adds its number, for the `round`th time.
    fn step(&mut self, round: u64) {
        for (number, clone) in &mut self.0 {
            let calls = step(&mut **clone, &[Callback::Joined(f64::from_bits(*number))]).unwrap();
            assert_eq!(calls, [shown(round * *number, round * round)]);
        }
    }
}

/// Runs the calling test in a process of its own, since it would starve the tests beside it.
fn is_alone() -> bool {
    if env::var_os(ALONE).is_some() {
        return true;
    }
    let mut alone = Command::new(env::current_exe().unwrap());
    alone.args(["--exact", thread::current().name().unwrap()]).env(ALONE, "1");
    assert_says(String::from_utf8_lossy(&alone.output().unwrap().stdout), "ok. 1 passed");
    false
}

#[test]
fn forty_thousand_live_clones_stay_apart() {
    if is_alone() {
        let mut crowd = Crowd::new(&adder(0), 40_000);
        (1..=3).for_each(|round| crowd.step(round));
    }
}

#[test]
fn components_and_threads_share_the_mappings_of_the_process() {
    if !is_alone() {
        return;
    }
    // 700 machines with 100 memories each would take more mappings than there are.
    let component = adder(99);
    let [mut first, mut second] = [(); 2].map(|()| Crowd::new(&component, 350));
    let mut latecomers = Crowd::new(&adder(98), 20);
    // Only at its third step does a clone keep a machine.
    for crowd in [&mut first, &mut second, &mut latecomers] {
        (1..=3).for_each(|round| crowd.step(round));
    }

    thread::scope(|threads| {
        for crowd in [&mut first, &mut second, &mut latecomers] {
            threads.spawn(|| crowd.step(4));
        }
    });
    for ((_, one), (_, other)) in first.0.iter_mut().zip(&mut second.0).take(20) {
        assert_eq!(one.fingerprint(false).unwrap(), other.fingerprint(false).unwrap());
    }
    first.step(5);
}
