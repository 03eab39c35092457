//! A request that mistakes one thing for another is told what to do instead.

use crate::{
    command::{Scratch, built_guest, entry},
    example::Example,
    kiosk::kiosk,
};

#[test]
fn a_snapshot_is_forked_not_run() {
    let folder = kiosk("");
    folder.ask("snapshot --at 2 -o day-2").exits(0);
    folder.ask("run day-2").refuses(&["day-2 is a snapshot, not a manifest", "`wasmfed fork`"]);
}

#[test]
fn a_model_is_no_manifest() {
    let folder = kiosk("");
    folder.write("shop.py", "import simpy");
    folder.ask("run shop.py").refuses(&["name a federation.toml, or the folder"]);
}

#[test]
fn replications_that_are_all_equal_are_no_certainty() {
    let warning = "every replication gave the same metrics";
    let example = Example::new("guests/phold");
    let flags = "--set process.count=1 --set process.messages=3 --until 100 --replications 3";
    example.run(&format!("{flags} --set process.mean_delay=0")).exits(0).says(&[warning]);
    assert!(!example.run(flags).exits(0).stderr.contains(warning));
}

#[test]
fn a_study_that_ends_before_any_metric_says_so() {
    let flags = "--set process.count=2 --set process.messages=3 --until 50 --replications 2";
    let ran = Example::new("guests/phold").run(flags).exits(0);
    ran.says(&["no metric was recorded by the end of the run, at time 50"]);
}

#[test]
fn a_count_is_set_not_varied() {
    kiosk("").run("--vary corner-shop.count=1,2").refuses(&["`--set corner-shop.count=N`"]);
}

#[test]
fn a_parameter_is_no_metric() {
    let ran = kiosk("[[prune]]\nwhen = 'corner-shop.price > 1'").run("").exits(0);
    ran.says(&["`corner-shop.price` is a parameter"]);
}

#[test]
fn a_sample_cannot_be_empty() {
    Scratch::new().ask("verify run --sample 0").refuses(&["a number of scenarios, 1 or more"]);
}

#[test]
fn a_class_needs_a_fom() {
    let folder = Scratch::new();
    folder.manifest(&entry(
        "k",
        &built_guest("kiosk"),
        "parameters = { sign = 'Hi', open = true }",
    ));
    folder.run("").exits(1).says(&["the federation has no FOM", "under `fom`"]);
}
