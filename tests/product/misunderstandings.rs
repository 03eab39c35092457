//! A request that mistakes one thing for another is told what to do instead.

use crate::{
    command::{Scratch, built_guest, entry},
    kiosk::kiosk,
};

#[test]
fn a_snapshot_is_forked_not_run() {
    let folder = kiosk("");
    folder.ask("snapshot --at 2 -o day-2").exits(0);
    folder.ask("run day-2").refuses(&["day-2 is a snapshot, not a manifest", "`wasmfed fork`"]);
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
