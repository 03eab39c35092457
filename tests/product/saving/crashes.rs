//! A run that is killed, interrupted or out of disk ends, when resumed, as an unbroken one does.
#![cfg(unix)]

use std::{
    fs,
    process::{Child, Command, Stdio},
    thread,
    time::Duration,
};

use super::{Saving, assert_same_results, pacer, words};
use crate::command::{Ran, Scratch};

/// A command in the background, which does not outlive its test.
struct Running(Option<Child>);

impl Running {
    fn start(folder: &Scratch, line: &str) -> Self {
        let mut command = folder.command();
        command.args(words(line)).stdout(Stdio::null()).stderr(Stdio::piped());
        Self(command.spawn().ok())
    }

    fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    /// Waits until the condition holds or the command has ended.
    fn until(mut self, holds: impl Fn() -> bool) -> Self {
        while !holds() && self.child().try_wait().unwrap().is_none() {
            thread::sleep(Duration::from_micros(200));
        }
        self
    }

    fn signal(mut self, name: &str) -> Self {
        let kill = format!("kill -{name} {}", self.child().id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        self
    }

    fn kill(mut self) -> Ran {
        self.child().kill().unwrap();
        self.end()
    }

    fn end(mut self) -> Ran {
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.take().map(|mut child| child.kill().and_then(|()| child.wait()));
    }
}

/// The names of the files of an unfinished run.
fn unfinished(folder: &Scratch, run: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(run).join("unfinished")).into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name().into_string().unwrap()).collect()
}

/// The number of a run's latest checkpoint: 0 if it has none, and none before it has begun.
fn latest(folder: &Scratch, run: &str) -> Option<u32> {
    let names = unfinished(folder, run);
    let numbers = names.iter().filter_map(|name| name.strip_suffix(".checkpoint")?.parse().ok());
    numbers.max().or(names.iter().any(|name| name == "inputs").then_some(0))
}

#[test]
fn a_run_that_is_killed_at_50_moments_loses_and_doubles_nothing() {
    const RUN: &str = "run SOURCES --until 150 --set pacer.count=2 --set pacer.heap=1 \
                       --set pacer.dirty=64 --vary pacer-1.gain=1..3@40";
    let folder = pacer();
    folder.does(&format!("{RUN} --out unbroken")).exits(0);
    let (mut random, mut kills, mut inside_writes) = (fastrand::Rng::with_seed(5), 0, 0);
    while kills < 50 {
        let (run, mut line) = (format!("run-{kills}"), format!("{RUN} --out run-{kills}"));
        let is_writing = || unfinished(&folder, &run).iter().any(|it| it.ends_with(".partial"));
        let has = |name: &str| folder.path(&run).join(name).exists();
        while !has("results.json") {
            let target = latest(&folder, &run).unwrap_or(0) + random.u32(0..10);
            let (aims_at_write, aims_at_results) = (random.bool(), !has(".partial"));
            let running = Running::start(&folder, &format!("{line} --checkpoints 0")).until(|| {
                latest(&folder, &run) >= Some(target) && (!aims_at_write || is_writing())
                    || aims_at_results && has(".partial")
            });
            if !aims_at_write {
                thread::sleep(Duration::from_micros(random.u64(0..5000)));
            }
            let ended = running.kill();
            assert!(matches!(ended.code, None | Some(0)), "{}", ended.stderr);
            assert!(!ended.stderr.contains("warning"), "{}", ended.stderr);
            kills += u32::from(ended.code.is_none());
            inside_writes += u32::from(is_writing());
            line = format!("resume {run}");
        }
        folder.does(&line).exits(0);
        assert_same_results(&folder, [&run, "unbroken"]);
    }
    assert!(inside_writes >= 5, "{inside_writes}");
}

#[test]
fn saved_at_50_and_killed_at_70_a_run_reaches_100_as_if_unbroken() {
    let folder = pacer();
    // The step at 70 would take far longer than the test.
    let run = "run SOURCES --until 100 --vary pacer.work=4000000000@70 --checkpoints 0 --out run";
    let running = Running::start(&folder, run).until(|| latest(&folder, "run") >= Some(20));
    assert_eq!(running.kill().code, None);
    assert_eq!(folder.checkpoints("run").last(), Some(&68.0));

    let fork = "fork run --at 50 --vary pacer.work=0@70 --out restored";
    folder.does(fork).exits(0).says(&["Carrying on from time 4"]);
    folder.does("run SOURCES --until 100 --vary pacer.work=0@70 --out unbroken").exits(0);
    assert_same_results(&folder, ["restored", "unbroken"]);
}

#[test]
fn a_run_without_checkpoints_is_resumed_from_the_start() {
    let folder = pacer();
    let run = "run SOURCES --vary pacer.gain=1,2 --set pacer.work=10000000";
    folder.does(&format!("{run} --out unbroken")).exits(0);
    for (name, flags) in [("a", "--cloning none"), ("b", "--checkpoints off")] {
        let running = Running::start(&folder, &format!("{run} {flags} --out {name}"));
        running.until(|| latest(&folder, name).is_some()).kill();
        folder.does(&format!("{run} --out {name}")).refuses(&["unfinished run", "wasmfed resume"]);
        folder.does(&format!("resume {name}")).exits(0).says(&["from the start"]);
        assert_same_results(&folder, [name, "unbroken"]);
    }
}

#[test]
fn an_interrupted_run_saves_itself_and_no_other_can_write_its_folder() {
    let folder = pacer();
    let endless = "run SOURCES --until inf --set pacer.work=1000000 --out run";
    let (mut line, mut reached) = (endless, 0.0);
    for signal in ["INT", "TERM"] {
        let known = latest(&folder, "run").max(Some(0));
        let running = Running::start(&folder, &format!("{line} --checkpoints 0.3"))
            .until(|| latest(&folder, "run") > known);
        for rival in ["resume run", &format!("{endless} --overwrite")] {
            folder.does(rival).refuses(&["another run is writing"]);
        }
        let ended = running.signal(signal).end().exits(130);
        let saved = folder.checkpoints("run").pop().unwrap();
        assert!(saved > reached);
        ended.says(&[&format!("saved at time {saved}."), "wasmfed resume run"]);
        (line, reached) = ("resume run", saved);
    }
    let end = reached + 20.0;
    let fork = format!("fork run --at {end} --until {end} --out fork");
    folder.does(&fork).exits(0).says(&[&format!("from time {reached}")]);
    let unbroken = format!("run SOURCES --until {end} --set pacer.work=1000000 --out unbroken");
    folder.does(&unbroken).exits(0);
    assert_same_results(&folder, ["fork", "unbroken"]);
}

#[test]
fn a_second_signal_does_not_wait_for_the_step() {
    let folder = pacer();
    let run = "run SOURCES --set pacer.work=4000000000 --checkpoints 0 --out run";
    let running = Running::start(&folder, run).until(|| latest(&folder, "run") >= Some(1));
    assert_eq!(running.signal("INT").signal("TERM").end().exits(130).stderr, "");
    assert_eq!(folder.checkpoints("run"), [0.0]);
}

#[test]
fn a_full_disk_is_reported_and_costs_no_checkpoint() {
    let folder = pacer();
    let run = "run SOURCES --vary pacer.heap=3@20";
    folder.does(&format!("{run} --out unbroken")).exits(0);

    // No file may grow beyond a MiB or two, and from time 21 on a checkpoint's would.
    let mut limited = Command::new("sh");
    limited.args(["-c", r#"ulimit -f 2048 && exec "$0" "$@""#]).arg(folder.command().get_program());
    limited.args(words(run)).args(["--checkpoints", "0", "--out", "run"]);
    limited.current_dir(folder.path(".")).env("WASMFED_CACHE", wasmfed_test_support::code_cache());
    let failed = Ran::from(limited.output().unwrap()).exits(1);
    failed.says(&["a checkpoint could not be saved", "too large", "wasmfed resume run"]);
    assert!(unfinished(&folder, "run").iter().all(|name| !name.ends_with(".partial")));

    folder.does("resume run").exits(0).says(&["from time 19"]);
    assert_same_results(&folder, ["run", "unbroken"]);
}

#[test]
fn a_finished_run_prints_its_results_again() {
    let folder = Scratch::with_puppet("parameters = { options = 'x|y', crash = true }");
    let first = folder.does("run --out run").exits(1);
    let again = folder.does("resume run").exits(1).says(&["told to crash", "2 of 2 scenarios"]);
    assert_eq!(again.stdout, first.stdout);
    assert_eq!(folder.does("resume run --json").exits(1).stdout, folder.read("run/results.json"));
}

#[test]
fn a_short_run_takes_no_checkpoint_and_a_long_one_keeps_few() {
    let folder = pacer();
    folder.does("run SOURCES --out short").exits(0);
    assert_eq!(folder.list("short/saved"), ["inputs", "report.json"]);

    let heap = "--set pacer.heap=2 --set pacer.dirty=8";
    folder.does(&format!("run SOURCES {heap} --until 200 --checkpoints 0 --out long")).exits(0);
    let times = [vec![0.0], folder.checkpoints("long")].concat();
    assert_eq!(times.len(), 1 + 12);
    assert!(times.windows(2).all(|pair| pair[1] - pair[0] < 35.0), "{times:?}");
    // Twelve copies of the heap would be 24 MiB.
    let bytes = folder.does("inspect long --json").json()["checkpoint_bytes"].as_u64().unwrap();
    assert!(bytes < 10 << 20, "{bytes}");
}
