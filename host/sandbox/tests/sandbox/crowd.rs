//! More clones than the process has room for.

use std::{env, process::Command};

use wasmfed_sandbox::{Limits, Runtime};

use crate::{assert_says, sandbox, step, text::Federate};

const ALONE: &str = "WASMFED_TEST_RUNS_ALONE";

#[test]
fn running_out_of_mappings_is_a_fault_that_passes() {
    // The room is the whole process's, so this would starve the tests beside it.
    if env::var_os(ALONE).is_none() {
        let mut alone = Command::new(env::current_exe().unwrap());
        let output =
            alone.arg(module_path!().replace("sandbox::", "")).env(ALONE, "1").output().unwrap();
        return assert_says(String::from_utf8_lossy(&output.stdout), "ok. 1 passed");
    }
    let component = Federate::new().build(&"(memory 1)".repeat(99), "");
    let unstarted =
        sandbox(Runtime::Cloning).load(&component).unwrap().unstarted(Limits::default());
    let mut crowd = Vec::new();
    let fault = loop {
        let mut clone = unstarted.restore().unwrap();
        match step(&mut *clone, &[]) {
            Ok(_) => crowd.push(clone),
            Err(fault) => break fault,
        }
    };
    assert!(fault.is_limit);
    assert_says(fault, "out of address space or memory mappings");
    assert!(crowd.len() * 100 >= 20_000, "{}", crowd.len());
    step(&mut *crowd[0], &[]).unwrap();

    crowd.clear();
    for _ in 0..100 {
        crowd.push(unstarted.restore().unwrap());
        step(&mut **crowd.last_mut().unwrap(), &[]).unwrap();
    }
}
