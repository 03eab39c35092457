//! The manifest's triggers and rankings, and the merging of the clones that they make.

use serde_json::json;

use crate::{command::Ran, gossip::village, kiosk::kiosk};

const SALE: &str = "
[[trigger]]
name = 'sale'
at = 2
[[trigger.option]]
name = 'none'
probability = 0.75
[[trigger.option]]
name = 'half'
probability = 0.25
set = { corner-shop.price = 1 }

[[trigger]]
name = 'end'
after = 'sale=half'
delay = 2
option = [{ name = 'now', set = { 'corner-shop.price' = 2.0 } }]
";

#[test]
fn one_trigger_follows_the_option_of_another() {
    let folder = kiosk(SALE);
    let during = folder.run("--until 3").exits(0);
    assert_eq!(during.prices(), [2.0, 1.0]);
    let after = folder.run("--until 4").exits(0);
    assert_eq!(after.each("id"), json!(["sale=none", "end=now,sale=half"]));
    assert_eq!((after.prices(), after.each("weight")), (vec![2.0, 2.0], json!([0.75, 0.25])));
}

#[test]
fn an_option_sends_an_interaction_when_a_condition_holds() {
    let study = "[[trigger]]\nname = 'alert'\nwhen = 'Order.Size > 250'\n[[trigger.option]]\n\
                 name = 'sent'\nsend = [{ interaction = 'Alert', values = \
                 { Origin = { Town = 'Ely', Distance = 0.5 }, Level = 3 } }]";
    let folder = kiosk(study);
    assert_eq!(folder.run("--out run").exits(0).metric("alarm"), [3.5]);
    assert!(folder.read("run/series.csv").contains("alert=sent,corner-shop,alarm,3.0,3.5\n"));
}

fn merges(ran: &Ran) -> usize {
    ran.json()["clonings"].as_array().unwrap().iter().filter(|it| it["kind"] == "merge").count()
}

#[test]
fn converged_clones_merge_without_changing_a_result() {
    let (folder, days) = (kiosk(SALE), "--set corner-shop.days=40");
    let merged = folder.run(days).exits(0);
    let apart = folder.run(&format!("{days} --no-merge")).exits(0);
    assert_eq!((merges(&merged), merges(&apart)), (1, 0));
    assert_eq!(merged.json()["scenarios"], apart.json()["scenarios"]);
}

#[test]
fn an_interval_spaces_the_checks_of_clones_that_stay_apart() {
    let checks = |study: &str, flags: &str| {
        let ran = village(study).run(&format!("--set ann.tells=999 --until 500 {flags}"));
        ran.exits(0).json()["stats"]["merge_checks"].as_u64().unwrap()
    };
    let (eager, patient) = (checks("", ""), checks("", "--merge-interval 1000"));
    assert!(patient < eager, "{patient} and {eager}");
    let study = "[study]\nmerge-interval = 1000";
    assert_eq!([checks(study, ""), checks(study, "--merge-interval 0")], [patient, eager]);
}

#[test]
fn an_approximate_run_says_so() {
    let folder = kiosk(SALE);
    assert_eq!(folder.run("--approximate").exits(0).json()["approximate"], true);
    assert_eq!(folder.run("").exits(0).json()["approximate"], false);
    assert!(folder.wasmfed(["run", "--approximate"]).stdout.contains("results are approximate"));
    assert!(!folder.wasmfed(["run"]).stdout.contains("approximate"));
    folder.run("--approximate --no-merge").refuses(&["cannot be used with"]);
    folder.run("--approximate --cloning none").refuses(&["only incremental cloning merges"]);
}

#[test]
fn the_best_survive_as_they_would_have_without_pruning() {
    let sweep = "--vary corner-shop.price=1..40";
    let folder = kiosk("[[keep]]\nbest = 2\nhighest = 'corner-shop.net-takings'\nat = [3]");
    let (kept, all) = (folder.run(sweep).exits(0), kiosk("").run(sweep).exits(0));
    let (kept, all) = (kept.json()["scenarios"].take(), all.json()["scenarios"].take());
    assert_eq!((&kept[38], &kept[39]), (&all[38], &all[39]));
    assert_eq!((&kept[37]["status"], &kept[37]["pruned_at"]), (&json!("pruned"), &json!(3.0)));

    let lines = folder.wasmfed(["run"].into_iter().chain(sweep.split(' '))).exits(0).words();
    assert!(lines[2].starts_with("corner-shop.price=39 finished "), "{lines:#?}");
    assert!(lines[4].starts_with("corner-shop.price=1 pruned at 3 "), "{lines:#?}");
    assert!(lines.iter().any(|line| line.starts_with("40 scenarios (38 pruned) in ")));
}

#[test]
fn a_mistaken_trigger_is_refused_at_its_place() {
    let send = |text: &str| format!("send = [{{ interaction = {text} }}]");
    let set = "set = { corner-shop.price = 1 }";
    for (right, wrong, place, message) in [
        ("shop.price = 1", "shop.prise = 1", ":20:21", "did you mean `price`?"),
        ("'corner-shop.price'", "'corner-shap.price'", ":26:35", "did you mean `corner-shop`?"),
        ("price = 1", "price = [1, 2]", ":20:21", "one value, not a list"),
        ("sale=half", "sale=hafl", ":24:9", "did you mean `half`?"),
        ("sale=half", "end", ":24:9", "cannot follow itself"),
        ("at = 2", "", ":12:8", "just one of `at`, `when` and `after`"),
        ("at = 2", "at = 2\ndelay = 1", ":14:9", "`delay` goes with `after`"),
        ("0.75", "0.5", ":12:8", "add up to 0.75, not 1"),
        ("0.75", "75", ":16:15", "from 0 to 1"),
        ("'none'", "'half'", ":18:8", "`half` is used twice"),
        ("'none'", "'a,b'", ":15:8", "cannot hold `,`"),
        (set, &send("'Alret'"), ":20:25", "did you mean `Alert`?"),
        (set, &send("'Alert', values = { Levl = 1 }"), ":20:45", "did you mean `Level`?"),
        (set, &send("'Alert', values = { Level = 'x' }"), ":20:45", "cannot send `Level`"),
    ] {
        kiosk(&SALE.replace(right, wrong)).run("").refuses(&[&format!(".toml{place}: "), message]);
    }
    kiosk(SALE).run("--choose sale=hafl").refuses(&["did you mean `half`?"]);
    kiosk(&SALE.replace("sale=", "sael=")).run("").exits(0).says(&["mean `sale`?", "never fired"]);
}
