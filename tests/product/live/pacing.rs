//! `--pace` changes no result, and accounts for each advance.

use serde_json::Value;

use super::results;
use crate::command::Scratch;

#[test]
fn a_paced_run_gives_the_plain_results() {
    let folder = Scratch::new();
    let plain = results(&folder, "run CHAIN --out plain");
    let paced = results(&folder, "run CHAIN --out paced --pace 86400e3");
    assert_eq!(paced["scenarios"], plain["scenarios"]);
    assert_eq!(plain["pace"], Value::Null);
    assert!(paced["pace"]["advances"].as_u64() >= Some(130), "{}", paced["pace"]);
    assert!(folder.ask("resume paced").exits(0).stdout.contains("ms per advance"));

    let forked = results(&folder, "fork plain --at 129.5 --out fork --pace 86400e3");
    assert_eq!(forked["scenarios"], plain["scenarios"]);
    assert!(forked["pace"]["advances"].as_u64() < Some(10), "the past is not paced");
}

#[test]
fn the_checkpoints_that_are_written_while_a_paced_run_goes_on_are_sound() {
    let folder = Scratch::new();
    let paced = results(&folder, "run CHAIN --out paced --pace 86400e3 --checkpoints 0");
    let described = folder.ask("inspect paced --json").exits(0).json();
    assert!(described["checkpoints"].as_array().is_some_and(|it| it.len() > 1), "{described}");
    let forked = results(&folder, "fork paced --at 129.5 --out fork");
    assert_eq!(forked["scenarios"], paced["scenarios"]);
}

#[test]
#[cfg(target_os = "linux")]
fn only_a_paced_run_gives_up_huge_pages() {
    let setting = |process: u32| {
        let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
        status.lines().find_map(|it| it.strip_prefix("THP_enabled:")).unwrap().trim().to_owned()
    };
    let folder = Scratch::new();
    let of_run = |line| setting(super::Live::start(&folder, line).child.as_ref().unwrap().id());
    assert_eq!(of_run("run CHAIN --out paced --pace 1"), "0");
    assert_eq!(of_run("run CHAIN --out plain"), setting(std::process::id()));
}

#[test]
fn each_advance_is_counted_as_idle_or_late() {
    // The puppet steps at the times 0, 1 and 10.
    let folder = Scratch::with_puppet("");
    let pace = folder.run("--pace 1e300").exits(0).json()["pace"].take();
    assert_eq!([&pace["advances"], &pace["late"]], [2, 2]);
    assert_eq!([&pace["factor"], &pace["idle"], &pace["idle_mean"]], [1e300, 0.0, 0.0]);
}

#[test]
fn a_pace_is_a_number_above_zero_and_needs_cloning() {
    let folder = Scratch::with_puppet("");
    for factor in ["0", "-1", "inf", "nan", "fast"] {
        folder.run(&format!("--pace {factor}")).refuses(&["expected a number above 0"]);
    }
    folder
        .run("--pace 1 --runtime stock")
        .refuses(&["`--pace` needs the scenarios to run together"]);
}
