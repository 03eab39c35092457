//! The files that a federate opens and writes belong to its clone, and end up in the run folder.

use std::fs;

use serde_json::json;

use crate::{
    command::Scratch,
    rogue::{noise, rogue},
};

/// A rogue that has a granted file and one of its own half done when it is cloned.
fn diarist() -> Scratch {
    rogue(
        "[federate.parameters]
        days = 3
        first = 'hold data/letters.txt; take 2; mkdir out/logs; append out/logs/diary start,'
        a = 'take 1; append out/logs/diary a'
        b = 'take 2; append out/logs/diary b; copy data/2024/demand.csv only-b.csv'
        last = 'take 1; read out/logs/diary; read data/2024/demand.csv'",
    )
}

#[track_caller]
fn assert_diaries(folder: &Scratch, run: &str) {
    assert_eq!(folder.told(run, "a"), "ab | c | d | e | f | start,aaa | 7,9");
    assert_eq!(folder.told(run, "b"), "ab | cd | ef | gh | i | start,bbb | 7,9");
    assert_eq!(folder.read(&format!("{run}/files/way=a/r/out/logs/diary")), "start,aaa");
    assert_eq!(folder.read(&format!("{run}/files/way=b/r/out/logs/diary")), "start,bbb");
    assert_eq!(folder.list(&format!("{run}/files/way=a/r")), ["out"]);
    assert_eq!(folder.read(&format!("{run}/files/way=b/r/only-b.csv")), "7,9");
}

#[test]
fn files_and_offsets_are_cloned_alike_in_every_mode() {
    let folder = diarist();
    let modes = ["--cloning incremental", "--cloning entire", "--cloning none", "--runtime stock"];
    let results = modes.map(|mode| {
        let ran = folder.run(&format!("--out run --overwrite {mode}")).exits(0);
        assert_diaries(&folder, "run");
        assert_eq!(ran.each("files"), json!(["files/way=a", "files/way=b"]));
        ran.json()["scenarios"].take()
    });
    assert!(results.iter().all(|it| *it == results[0]), "{results:#?}");
}

#[test]
fn stored_runs_carry_their_data() {
    let folder = diarist();
    let digests = folder.run("--out run --checkpoints 0").exits(0).each("digest");
    for time in [1, 3] {
        folder.ask(&format!("snapshot --at {time} -o at-{time}")).exits(0);
    }
    folder.write("data/letters.txt", "0123456789");
    assert_ne!(folder.run("").exits(0).each("digest"), digests);
    fs::remove_dir_all(folder.path("data")).unwrap();

    fs::remove_file(folder.path("run/results.json")).unwrap();
    for (command, run) in [
        ("resume run", "run"),
        ("fork at-1 --out early", "early"),
        ("fork at-3 --out late", "late"),
        ("fork late --at 10 --out later", "later"),
    ] {
        assert_eq!(folder.ask(&format!("{command} --json")).exits(0).each("digest"), digests);
        assert_diaries(&folder, run);
    }
    folder.ask("verify later").exits(0).shows(&["2 exact (stock runtime)"]);
    folder.ask("replay later way=b r").exits(0).shows(&["does the same"]);
    folder.ask("trace later way=b").exits(0).shows(&["write only-b.csv (3 bytes"]);
}

#[test]
fn the_files_of_a_scenario_that_ended_before_a_snapshot_are_in_it() {
    let folder =
        rogue("parameters = { a = 'write a 1', b = 'write b 2; read ..', last = 'list .' }");
    folder.ask("snapshot --at 10 -o late");
    folder.ask("fork late --out run").exits(1);
    assert_eq!(
        [folder.read("run/files/way=a/r/a"), folder.read("run/files/way=b/r/b")],
        ["1", "2"]
    );
}

#[test]
fn a_snapshot_has_the_bytes_that_clones_share_once() {
    let folder = rogue("parameters = { first = 'copy data/noise mine', b = 'append mine x' }");
    folder.write("data/noise", noise(2 << 20));
    let [unwritten, written] = [0, 5].map(|time| {
        folder.ask(&format!("snapshot --at {time} -o at-{time} --cloning entire")).exits(0);
        fs::metadata(folder.path(&format!("at-{time}"))).unwrap().len()
    });
    assert!((2 << 20..3 << 20).contains(&(written - unwritten)), "{unwritten} and {written}");
    folder.ask("fork at-5 --out run").exits(0);
    let mine = |way| fs::read(folder.path(&format!("run/files/way={way}/r/mine"))).unwrap();
    assert!(mine("a") == noise(2 << 20) && mine("b") == [noise(2 << 20), b"x".into()].concat());
}

#[test]
fn what_is_written_is_part_of_the_digest() {
    let folder = rogue("parameters.first = ''");
    let digest = |script: &str| {
        let set = format!("--set=r.first={script}");
        folder.wasmfed(["run", "--json", &set]).exits(0).each("digest")[0].to_string()
    };
    let mut digests = ["", "write x 1", "write x 2", "write y 1", "mkdir x"].map(digest);
    assert_eq!(digest("hold data/letters.txt; seek 4"), digests[0]);
    digests.sort();
    assert!(digests.is_sorted_by(|a, b| a < b), "{digests:?}");
}

#[test]
fn clones_merge_only_if_their_files_are_equal() {
    for (a, b, merges, printed) in [
        ("write x same", "write t same; write u more; remove u; rename t x", true, ["same"; 2]),
        ("write x one", "write x two", false, ["one", "two"]),
    ] {
        let folder = rogue(&format!("parameters = {{ a = '{a}', b = '{b}', last = 'read x' }}"));
        let clonings = folder.run("--out run").exits(0).json()["clonings"].to_string();
        assert_eq!(clonings.contains("merge"), merges, "{clonings}");
        assert_eq!(["a", "b"].map(|way| folder.told("run", way)), printed);
        assert_eq!(["a", "b"].map(|way| folder.read(&format!("run/files/way={way}/r/x"))), printed);
    }
}

#[test]
fn a_restore_takes_back_the_files_of_its_own_scenarios() {
    let folder = rogue(
        "[federate.parameters]
        first = 'append log 1; save; append log 2'
        a = 'append log a'
        b = 'append log b; restore'",
    );
    folder.run("--out run").exits(0);
    assert_eq!(folder.read("run/files/way=a/r/log"), "12a");
    assert_eq!(folder.read("run/files/way=b/r/log"), "12b");
}

#[test]
fn own_files_behave_as_ordinary_ones() {
    let script = [
        ("start f; put hello; seek 1; put a; seek 7; put !; stat f", "8 bytes at 946684800s"),
        ("start f", "AlreadyExists"),
        ("mkdir d/e; rename f d/e/g; put ?; rename d c; stat c/e/g", "9 bytes at 946684800s"),
        ("remove c/e/g; seek 0; take 5", "hallo"),
        ("write c/x 1; write c/y 2; rename c/x c/y; read c/y", "1"),
        ("list c", "e/ y"),
        ("list .", "c/ data/"),
        ("rmdir c", "Directory not empty (os error 55)"),
        ("rename c c/e/inside", "InvalidInput"),
        ("rename c/y c/e", "IsADirectory"),
        ("write missing/x 1", "NotFound"),
        ("link c/y z", "Unsupported"),
        (&format!("write {} 1", "n".repeat(256)), "InvalidFilename"),
        ("clear c; list .", "data/"),
    ];
    let folder = rogue(&format!("parameters.first = '{}'", script.map(|it| it.0).join(";")));
    assert_eq!(folder.run("--out run").exits(0).each("files"), json!([null, null]));
    assert_eq!(folder.told("run", "a"), script.map(|it| it.1).join(" | "));
    folder.ask("verify run").exits(0);
}

#[test]
fn the_rest_of_wasis_file_system_is_the_same_on_both_runtimes() {
    let folder = rogue("parameters.first = 'tour'");
    folder.run("--out run").exits(0);
    assert_eq!(
        folder.told("run", "a"),
        "/ 3 | true false | cde ij$ $ | bad-descriptor bad-descriptor | \
         [Ok(2), Ok(3), Ok(1)] Ok(3) | Ok([]) true true | X0def0hij!$"
    );
    folder.ask("verify run").exits(0).shows(&["2 exact (stock runtime)"]);
}

#[test]
fn c_reads_and_writes_through_its_standard_library() {
    let folder = Scratch::kept("c-files");
    folder.copy("tests/guests/c-files");
    folder.write("data/numbers.txt", "3 4 5");
    folder.run("--build --out run").exits(0);
    for (factor, text) in [(1, "3\n4\nof 3 4 5\n"), (10, "3\n40\nof 3 4 5\n")] {
        assert_eq!(folder.read(&format!("run/files/factor={factor}/clerk/out/numbers.txt")), text);
        let printed = folder.read(&format!("run/output/factor={factor}/clerk.txt"));
        assert_eq!(printed, "Read-only file system\n.\n..\nnumbers.txt\n");
    }
    folder.ask("verify run").exits(0).shows(&["2 exact (stock runtime)"]);
}

#[test]
fn names_neither_escape_nor_collide_in_the_run_folder() {
    let names = [
        ("a:b.csv", "a_b~2.csv"),
        ("a_b.csv", "a_b.csv"),
        ("Report.txt", "Report.txt"),
        ("report.TXT", "report~2.TXT"),
        ("report~2.TXT", "report_2.TXT"),
        (r"..\..\up", "_.._.._up"),
        ("...", "_..._"),
        ("-rf", "_-rf"),
        ("nul.txt", "_nul.txt"),
        ("/results.json", "results.json"),
    ];
    let script = (0..).zip(names).map(|(n, (name, _))| format!("write {name} {n}"));
    let folder = rogue(&format!("parameters.first = '{}'", Vec::from_iter(script).join(";")));
    folder.run("--out run").exits(0);
    assert_eq!(folder.list("run/files/way=a/r").len(), names.len());
    for (n, (_, stored)) in names.iter().enumerate() {
        assert_eq!(folder.read(&format!("run/files/way=a/r/{stored}")), n.to_string());
    }
    folder.run("--out run --overwrite --set r.first=").exits(0);
    assert!(!folder.path("run/files").exists());
}
