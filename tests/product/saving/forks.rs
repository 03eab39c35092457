//! A fork equals a fresh run with the same change at that time.

use std::fs;

use super::{Saving, assert_same_results, copy_of, files, pacer};
use crate::gossip::village;

#[test]
fn eight_forks_equal_fresh_runs_and_the_unchanged_one_its_parent() {
    let folder = pacer();
    let parent = folder.scenarios("run SOURCES --until 200");
    folder.does("snapshot SOURCES --until 200 --at 100 -o saved").exits(0);
    let fresh = "run SOURCES --until 200 --vary pacer.gain=1..8@100 --cloning none --out fresh";
    folder.does(fresh).exits(0);
    let forks = folder.scenarios("fork saved --vary pacer.gain=1..8 --out forks");
    assert_same_results(&folder, ["forks", "fresh"]);

    let same = forks.as_array().unwrap().iter().map(|fork| fork["digest"] == parent[0]["digest"]);
    assert_eq!(Vec::from_iter(same), [true, false, false, false, false, false, false, false]);
}

#[test]
fn a_run_is_forked_from_its_latest_checkpoint_before_the_time() {
    let folder = pacer();
    folder.does("run SOURCES --checkpoints 0 --out run").exits(0);
    let before = files(&folder.path("run"));
    for (time, start) in [(0.0, "from the start"), (14.0, "from time 12"), (14.5, "from time 14")] {
        let fork = format!("fork run --at {time} --vary pacer.gain=2,3 --out fork --overwrite");
        folder.does(&fork).exits(0).says(&[start]);
        let fresh = format!("run SOURCES --vary pacer.gain=2,3@{time} --out fresh --overwrite");
        folder.does(&fresh).exits(0);
        assert_same_results(&folder, ["fork", "fresh"]);
    }
    assert!(files(&folder.path("run")) == before);
}

#[test]
fn a_fork_is_an_ordinary_run() {
    let folder = pacer();
    let changes = "--vary pacer.gain=2@10 --vary pacer.work=1,2@20";
    folder.does(&format!("run SOURCES {changes} --until 60 --out fresh")).exits(0);
    folder.does("snapshot SOURCES --at 10 -o saved").exits(0);
    fs::remove_dir_all(folder.path("sources")).unwrap();

    folder.does("fork saved --set pacer.gain=2").exits(0);
    fs::remove_file(folder.path("saved")).unwrap();
    let again = "fork runs/0001 --at 20 --vary pacer.work=1,2 --until 60";
    folder.does(again).exits(0).says(&["from time 7"]);
    fs::remove_dir_all(folder.path("runs/0001")).unwrap();
    assert_same_results(&folder, ["runs/0002", "fresh"]);

    fs::remove_file(folder.path("runs/0002/results.json")).unwrap();
    folder.does("resume runs/0002").exits(0).says(&["from time 7"]);
    assert_same_results(&folder, ["runs/0002", "fresh"]);
    folder.does("verify runs/0002").exits(0);
}

#[test]
fn a_state_that_the_fork_would_not_pass_through_is_not_used() {
    let folder = pacer();
    folder.does("snapshot SOURCES --at 20 -o saved").exits(0);
    for (fork, fresh) in [
        ("--at 6 --vary pacer.gain=2,3", "--vary pacer.gain=2,3@6"),
        ("--until 13", "--until 13"),
        ("--cloning none", ""),
        ("--runtime stock", ""),
    ] {
        let forked = folder.does(&format!("fork saved {fork} --json")).exits(0);
        let forked = forked.says(&["from the start"]).json();
        assert_eq!(forked["scenarios"], folder.scenarios(&format!("run SOURCES {fresh}")));
    }
}

#[test]
fn a_run_in_which_one_scenario_went_back_to_a_save_can_be_extended() {
    let folder = village("saves = 1\nrestores = 99");
    let study = "run --vary ann.restores=4,99";
    folder.does(&format!("{study} --until 5 --checkpoints 0 --out run")).exits(0);
    let extended = folder.scenarios("fork run --at 6 --until 15");
    assert_eq!(extended, folder.scenarios(study));
}

#[test]
fn choices_can_be_narrowed_before_and_after_their_decision() {
    let folder = copy_of("guests/supply-chain");
    let fresh = folder.scenarios("run SOURCES --choose policy=overtime");
    for time in [50, 150] {
        let flags = format!("--choose policy=normal,overtime --at {time} -o saved --overwrite");
        folder.does(&format!("snapshot SOURCES {flags}")).exits(0);
        assert_eq!(folder.scenarios("fork saved --choose policy=overtime"), fresh);
        folder.does("fork saved --choose policy=expand").refuses(&["did not explore"]);
    }
}

#[test]
fn a_narrower_choice_is_ranked_anew() {
    let folder = pacer();
    let keep = "[[keep]]\nbest = 1\nlowest = 'pacer.level'\nat = [10]\n";
    folder
        .write("sources/main/federation.toml", folder.read("sources/main/federation.toml") + keep);
    folder.does("snapshot SOURCES --vary pacer.gain=1,2 --at 20 -o saved").exits(0);
    for gain in [1, 2] {
        let forked = folder.scenarios(&format!("fork saved --choose pacer.gain={gain}"));
        assert_eq!(forked[0]["status"], "finished");
    }
}

#[test]
fn what_a_fork_cannot_change_is_refused_and_leaves_no_folder() {
    let folder = pacer();
    folder.does("run SOURCES --out run").exits(0);
    for (flags, cause) in [
        ("", "--at"),
        ("--at inf", "finite"),
        ("--at 9 --seed 3", "keeps the seed"),
        ("--at 9 --set pacer.count=3", "count"),
        ("--at 9 --set pacer.gain=1,2", "several values"),
        ("--at 9 --vary pacer.gian=1,2", "did you mean"),
        ("--at 9 --vary pacer.gain=1,2@8", "already reached"),
    ] {
        folder.does(&format!("fork run {flags} --out fork")).refuses(&[cause]);
    }
    folder.does("fork sources --at 9 --out fork").refuses(&["not a run folder"]);
    assert_eq!(folder.list("."), ["run", "sources"]);
}
