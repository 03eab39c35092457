//! `run --shard` and `gather`, which need no broker.

use std::fs;

use super::{SMALL, alone, end, run, scenarios, start, studies::RANKING};
use crate::command::{Ran, Scratch, built_project};

fn shard(folder: &Scratch, flags: &str, shard: &str, out: &str) {
    end(run(folder, &format!("{flags} --shard {shard} --out {out} --threads 1"))).exits(0);
}

fn gather(folder: &Scratch, words: &str) -> Ran {
    end(start(folder, &format!("gather --json {words}")))
}

#[test]
fn shards_gather_into_the_run_of_one_process() {
    let folder = Scratch::new();
    let whole = end(run(&folder, &format!("{SMALL} --json --out whole")));
    let steps = |ran: &Ran| ran.json()["stats"]["steps_run"].as_u64().unwrap();
    let (all_steps, expected) = (steps(&whole), scenarios(whole));
    // The first decision has three options, and there are six scenarios in all.
    for (count, numbers) in [(2, 0..2), (7, 1..8)] {
        let names = Vec::from_iter(numbers.clone().map(|number| format!("s{number}-{count}")));
        for (number, name) in numbers.zip(&names) {
            shard(&folder, SMALL, &format!("{number}/{count}"), name);
        }
        let ran = gather(&folder, &format!("{} --out all{count}", names.join(" ")));
        assert!(steps(&ran) < count * all_steps, "a shard runs only its part");
        assert_eq!(scenarios(ran), expected);
    }
    end(start(&folder, "verify all2")).exits(0);
    end(start(&folder, "resume s0-2")).exits(0).says(&["The shard 0/2 (or 2/2) is in s0-2"]);
    end(start(&folder, "report s0-2")).refuses(&["holds one shard", "wasmfed gather"]);
    end(run(&folder, "--shard 0/2 --out s0-2")).refuses(&["already holds a run"]);
}

#[test]
fn shards_that_do_not_make_one_whole_are_refused() {
    let folder = Scratch::new();
    shard(&folder, SMALL, "1/2", "one");
    shard(&folder, SMALL, "2/2", "two");
    shard(&folder, SMALL, "2/3", "third");
    shard(&folder, &format!("{SMALL} --seed 5"), "2/2", "foreign");
    gather(&folder, "one").refuses(&["1 of 2 shards missing: 0/2 (or 2/2)"]);
    gather(&folder, "one two one/shard").refuses(&["one and one/shard are both the shard 1/2"]);
    gather(&folder, ".").refuses(&["has shards in it", "wasmfed gather ./*"]);
    gather(&folder, "one third").refuses(&["third is one of 3 shards, but one is one of 2"]);
    gather(&folder, "one foreign").refuses(&["different studies", "the seed"]);

    let bytes = fs::read(folder.path("two/shard")).unwrap();
    folder.write("short", &bytes[..bytes.len() - 1]);
    gather(&folder, "one short").refuses(&["short is damaged"]);
    gather(&folder, "one two --out whole").exits(0);
    gather(&folder, "whole").refuses(&["holds a whole run"]);
}

#[test]
fn a_killed_shard_is_resumed() {
    let folder = Scratch::new();
    let mut killed = run(&folder, &format!("{SMALL} --shard 0/2 --out a --checkpoints 0"));
    let has_checkpoint = || folder.path("a/unfinished/000008.checkpoint").exists();
    let has_ended = || folder.path("a/shard").exists();
    wasmfed_test_support::cluster::wait_until("a checkpoint", || has_checkpoint() || has_ended());
    killed.kill();
    shard(&folder, SMALL, "1/2", "b");
    end(start(&folder, "resume a")).exits(0);
    assert_eq!(scenarios(gather(&folder, "a b")), alone(SMALL));
}

#[test]
fn what_cannot_be_split_is_refused() {
    let folder = Scratch::with_puppet(RANKING);
    end(start(&folder, "run --shard 1/2")).refuses(&["pruning by rank"]);
    for wrong in ["3/2", "0/0", "1", "-1/2", "1/100001"] {
        end(start(&folder, &format!("run --shard={wrong}"))).refuses(&["expected I/N"]);
    }
    let community = built_project("guests/community");
    let words = ["run", community.to_str().unwrap(), "--shard", "1/2", "--out", "run"];
    folder.wasmfed(words).refuses(&["a community cannot be split into shards"]);
}
