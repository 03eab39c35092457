//! A federate that breaks out or floods the host fails its own scenario, and is told why.

use std::{io::ErrorKind, net::TcpListener};

use serde_json::{Value, json};

use crate::{
    command::Scratch,
    rogue::{another, rogue},
};

/// Runs a federation in which option `b` alone must fail, for a cause with these pieces of text.
/// Returns the failure.
#[track_caller]
fn assert_contained(folder: &Scratch, pieces: &[&str]) -> Value {
    let ran = folder.run("--out run --overwrite").exits(1).says(pieces);
    assert_eq!(ran.each("status"), json!(["finished", "failed"]));
    let alone = folder.run("--choose way=a").exits(0);
    assert_eq!(ran.each("digest")[0], alone.each("digest")[0]);
    ran.each("failure")[1].take()
}

/// A script that breaks a rule fails in the same words on both runtimes.
#[track_caller]
fn assert_forbidden(folder: &Scratch, script: &str, cause: &str) {
    folder.rogues(&format!("folders = ['data']\nparameters.b = '{script}'"));
    assert_eq!(assert_contained(folder, &[cause])["limit"], false);
    folder.run("--runtime stock").exits(1).says(&[cause]);
}

/// A script, run on each of so many days, goes past the `low` value of a limit and not the `high`.
#[track_caller]
fn assert_limited(script: &str, days: u32, key: &str, [low, high]: [&str; 2]) -> Scratch {
    let lines = format!("parameters = {{ b = '{script}', days = {days} }}");
    let others = another("peer", &format!("parameters.days = {days}"));
    let manifest = |limit| format!("{lines}{others}[limits]\n{key} = {limit}");
    let folder = rogue(&manifest(high));
    folder.run("").exits(0);
    folder.rogues(&manifest(low));
    let failure = assert_contained(&folder, &[&format!("`{key}`")]);
    assert_eq!((&failure["federate"], &failure["limit"]), (&json!("r"), &json!(true)));
    folder
}

/// A flood without end, within one step, meets the limit with this key.
#[track_caller]
fn assert_stopped(what: &str, key: &str, limit: &str) {
    let lines = format!("parameters.b = 'flood {what} endless'\n[limits]\n{key} = {limit}");
    assert_contained(&rogue(&lines), &[&format!("`{key}`")]);
}

#[test]
fn climbing_out_of_a_folder() {
    let folder = rogue("");
    for (script, cause) in [
        ("read data/../secret.txt", "`..` leads out of the granted folder `data`"),
        ("stat data/2024/../../secret.txt", "`..` leads out of the granted folder `data`"),
        ("write ../escaped 1", "`../escaped`, whose `..` leads out of the federate's own folder"),
    ] {
        assert_forbidden(&folder, script, cause);
    }
}

#[cfg(unix)]
#[test]
fn following_a_link_out_of_a_folder() {
    let folder = rogue("");
    folder.write("private/key.txt", "for nobody");
    for (link, target, path) in [
        ("data/relative", "../secret.txt".into(), "data/relative"),
        ("data/absolute", folder.path("secret.txt"), "data/absolute"),
        ("data/2024/folder", "../../private".into(), "data/2024/folder/key.txt"),
    ] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
        let cause = format!("`{link}`, a symbolic link that leads out of its granted folder");
        assert_forbidden(&folder, &format!("read {path}"), &cause);
    }
    let files = folder.ask("inspect run --json").exits(0).json()["files"].take();
    assert!(files.as_array().unwrap().contains(&json!({ "name": "data", "bytes": 13 })), "{files}");
}

#[test]
fn opening_a_socket() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let script = format!("commit connection {}", listener.local_addr().unwrap());
    assert_forbidden(&rogue(""), &script, "but a federate has no network");
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn endless_output() {
    assert_stopped("output", "output", "'1 MB'");
    let folder = assert_limited("flood output 1", 20, "output", ["19999", "20000"]);
    assert_eq!(folder.read("run/output/way=b/r.txt").len(), 20_000);
}

#[test]
fn a_flood_of_messages() {
    assert_stopped("messages", "calls", "1000");
    assert_stopped("messages", "sent", "'1 MB'");
    let folder = assert_limited("flood messages 5", 100, "queued", ["'1 MB'", "'6 MB'"]);
    assert!(folder.read("run/results.json").contains("wait for `peer`, most of them from `r`"));
}

#[test]
fn a_flood_of_objects_names_or_regions() {
    for (what, key) in [("objects", "objects"), ("names", "objects"), ("regions", "regions")] {
        assert_stopped(what, "calls", "1000");
        assert_limited(&format!("flood {what} 5"), 20, key, ["99", "100"]);
    }
}

#[test]
fn a_flood_of_handles() {
    assert_stopped("handles", "handles", "1000");
    let folder = assert_limited("flood handles 5", 20, "handles", ["90", "110"]);
    folder.run("--runtime stock").exits(1).says(&["`handles` limit of 90"]);
}

#[test]
fn a_flood_of_decisions() {
    assert_stopped("decisions", "calls", "1000");
    assert_limited("flood decisions 100", 1, "decisions", ["99", "101"]);
    assert_limited("flood decisions 5", 20, "decisions", ["100", "101"]);
    // Decisions that branch fill the study, which is nobody's own.
    let branching = "parameters = { b = 'flood branches 1', days = 99 }\n[limits]\nscenarios = 50";
    rogue(branching).run("").exits(1).says(&["the decision `n6`", "`scenarios` under `[limits]`"]);
}

#[test]
fn a_flood_of_metrics() {
    assert_stopped("metrics", "calls", "1000");
    assert_limited("flood metrics 5", 20, "metrics", ["99", "100"]);
    assert_limited("flood samples 5", 20, "samples", ["99", "100"]);
}

#[test]
fn a_flood_of_files() {
    assert_stopped("files", "files", "100");
    assert_limited("flood files 5", 20, "files", ["99", "100"]);
    assert_limited("append log 12345", 20, "written", ["99", "100"]);
    assert_limited("grow x 5000; grow x 5000", 1, "sent", ["9000", "11000"]);
    let folder = rogue("parameters.b = 'grow x 9000000000000000000'");
    assert_contained(&folder, &["more than 268435456 bytes in its own files"]);
}

#[test]
fn what_was_counted_before_a_snapshot_still_counts() {
    for (what, key) in [("metrics", "metrics"), ("samples", "samples"), ("files", "files")] {
        let lines = format!("parameters = {{ b = 'flood {what} 5', days = 20 }}");
        let folder = rogue(&format!("{lines}\n[limits]\n{key} = 99"));
        folder.ask("snapshot --at 15 -o half").exits(0);
        folder.ask("fork half --out run").exits(1).says(&["r, at time 21", &format!("`{key}`")]);
    }
}

#[test]
fn an_endless_exchange_at_one_time() {
    let manifest = |times, rounds| {
        let script = format!("parameters.b = 'exchange {times}'");
        format!("{script}{}[limits]\nrounds = {rounds}", another("peer", &script))
    };
    let cause = "more than 500 rounds without time moving on from 2; the limit is `rounds`";
    assert_contained(&rogue(&manifest("endless", 500)), &[cause]);
    rogue(&manifest("600", 700)).run("").exits(0);
}

#[test]
fn unbounded_recursion() {
    let folder = rogue("parameters.b = 'commit recursion endless'");
    assert_contained(&folder, &["stack overflow", "`stack` limit of 1 MiB", "rogue::mischief"]);
    // Deep enough to need more than a worker thread has by default.
    assert_limited("commit recursion 1000000", 1, "stack", ["'4 MiB'", "'128 MiB'"]);
    assert_forbidden(&folder, "commit recursion-with-buffers endless", "`-z stack-size`");
    rogue("[limits]\nstack = '2 GiB'").run("").refuses(&["a stack has at most 1 GiB"]);
}

#[test]
fn a_bad_pointer_or_length_in_a_call() {
    for (script, cause) in [
        ("commit pointer 4294967295", "1 bytes at the pointer 0xffffffff are outside the memory"),
        ("commit length 4294967295", "4294967295 bytes at the pointer 0x8 are outside the memory"),
    ] {
        let folder = rogue(&format!("parameters.b = '{script}'"));
        assert_contained(&folder, &["bad call of `record-metric`", cause]);
    }
    assert_limited("commit long-call 17000000", 1, "call-size", ["'16 MiB'", "'17 MiB'"]);
}
