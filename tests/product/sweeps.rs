//! `--vary` and `[[sweep]]`: lists, ranges and grids, and the limits on their size.

use serde_json::json;

use crate::kiosk::kiosk;

#[test]
fn each_value_equals_a_separate_run_with_that_setting() {
    let folder = kiosk("");
    let swept = folder.run("--vary corner-shop.price=3,-0.5").exits(0);
    assert_eq!(swept.each("id"), json!(["corner-shop.price=3", "corner-shop.price=-0.5"]));
    assert_eq!(swept.prices(), [3.0, -0.5]);
    let alone = folder.run("--set corner-shop.price=-0.5").exits(0);
    assert_eq!(swept.each("digest")[1], alone.each("digest")[0]);
}

#[test]
fn ranges_include_their_end_and_have_no_rounding_noise() {
    let folder = kiosk("");
    for (parameter, list, options) in [
        ("size", "1..3,7,20..10:-10", "1 2 3 7 20 10"),
        ("price", "-0.3..0.3:0.1", "-0.3 -0.2 -0.1 0 0.1 0.2 0.3"),
        ("price", "1..2.5", "1 2"),
        ("open", "TRUE,false", "true false"),
        ("sign", "1..3,me@home", "1..3 me@home"),
    ] {
        let ran = folder.run(&format!("--vary corner-shop.{parameter}={list}")).exits(0);
        let ids = options.split(' ').map(|option| format!("corner-shop.{parameter}={option}"));
        assert_eq!(ran.each("id"), json!(Vec::from_iter(ids)));
    }
}

const GRID: &str = "[[sweep]]\nparameter = 'corner-shop.price'\nvalues = [1, 2.5]\n\
                    [[sweep]]\nparameter = 'corner-shop.size'\nfrom = 0\nto = 10\nstep = 5\nat = 4";

#[test]
fn the_manifest_and_the_flags_make_the_same_grid_in_every_mode() {
    let written = kiosk(GRID).run("").exits(0).json();
    assert_eq!(written["scenarios"].as_array().unwrap().len(), 6);
    for mode in ["incremental", "entire", "none"] {
        let flags = "--vary corner-shop.price=1.0,2.50 --vary corner-shop.size=0..10:5@4 --cloning";
        let typed = kiosk("").run(&format!("{flags} {mode}")).exits(0).json();
        assert_eq!(typed["scenarios"], written["scenarios"], "{mode}");
    }
}

#[test]
fn a_value_acts_from_its_time_on() {
    let folder = kiosk("");
    assert_eq!(folder.run("--vary corner-shop.price=5@4 --until 3").exits(0).prices(), [2.0]);
    assert_eq!(folder.run("--vary corner-shop.price=5@4 --until 4").exits(0).prices(), [5.0]);
}

#[test]
fn a_flag_replaces_the_manifests_sweep_of_its_time_and_adds_to_others() {
    let ran = kiosk(GRID).run("--vary corner-shop.price=9 --vary corner-shop.size=1@5").exits(0);
    assert_eq!(ran.each("id").as_array().unwrap().len(), 3);
    assert_eq!(ran.each("id")[0], "corner-shop.price=9,corner-shop.size=0,corner-shop.size@5=1");
}

#[test]
fn a_fork_adds_or_replaces_a_sweep_as_a_new_run_would() {
    let folder = kiosk(GRID);
    folder.run("--out run").exits(0);
    for (sweep, time) in [("price=7,8", 3), ("size=1,2", 4)] {
        let fork = format!("fork run --json --at {time} --vary corner-shop.{sweep}");
        let forked = folder.wasmfed(fork.split(' ')).exits(0).json();
        let new = folder.run(&format!("--vary corner-shop.{sweep}@{time}")).exits(0).json();
        assert_eq!(forked["scenarios"], new["scenarios"], "{sweep}");
    }
    let past = "fork run --at 5 --vary corner-shop.size=1,2@4";
    folder.wasmfed(past.split(' ')).refuses(&["cannot change at time 4"]);
}

#[test]
fn a_parameter_that_is_never_read_afterwards_gets_a_warning() {
    let folder = kiosk("");
    let late = folder.run("--vary corner-shop.sign=a,b@2").exits(0);
    let late = late.says(&["warning: ", "`corner-shop.sign`, which is never read afterwards"]);
    assert_eq!(late.json()["warnings"].as_array().unwrap().len(), 1);
    assert_eq!(folder.run("--vary corner-shop.sign=a,b").exits(0).json()["warnings"], json!([]));
}

#[test]
fn a_change_after_the_end_is_called_that() {
    let folder = kiosk("");
    let late = folder.run("--until 3 --vary corner-shop.price=1,2@4 --out run").exits(0);
    late.says(&["warning: ", "its time is 4, and the run ends at 3"]);
    folder
        .wasmfed("fork run --at 4".split(' '))
        .refuses(&["the fork is at 4, but the run ends at 3"]);
}

#[test]
fn a_mistaken_flag_is_refused_before_the_run() {
    let folder = kiosk("");
    for (flags, message) in [
        ("--vary corner-shp.price=1", "did you mean `corner-shop`?"),
        ("--vary corner-shop.prize=1", "did you mean `price`?"),
        ("--vary price=1", "expected FEDERATE.PARAMETER"),
        ("--vary corner-shop.size=1,2.5", "takes a whole number, not `2.5`"),
        ("--vary corner-shop.size=1,,2", "a value is missing"),
        ("--vary corner-shop.price=1,1.0", "`1` is listed twice"),
        ("--vary corner-shop.size=5..1", "never reaches its end"),
        ("--vary corner-shop.price=1..5:0", "never reaches its end"),
        ("--vary corner-shop.size=0..9223372036854775807", "at most 1000000"),
        ("--vary corner-shop.size=1@-1", "a logical time is a number, 0 or more"),
        ("--vary corner-shop.size=1@inf", "must be finite"),
        ("--vary corner-shop.size=1 --vary corner-shop.size=2", "varied twice at time 0"),
        ("--vary corner-shop.sign=red,blue --choose corner-shop.sign=bleu", "mean `blue`?"),
        ("--replications 0", "1 or more"),
    ] {
        folder.run(flags).refuses(&[message]);
    }
    assert!(!folder.path("runs/0001").exists());
}

#[test]
fn a_mistaken_sweep_is_refused_at_its_place() {
    for (lines, place, message) in [
        ("parameter = 'corner-shop.sise'\nvalues = [1]", ":11:13", "did you mean `size`?"),
        ("parameter = 'corner-shop.size'\nvalues = [1, '2']", ":12:14", "without quotes"),
        ("parameter = 'corner-shop.size'\nvalues = []", ":10:1", "there are no values"),
        ("parameter = 'corner-shop.size'\nfrom = 1", ":10:1", "a sweep has"),
        ("cases = 'nowhere.csv'", ":11:9", "there is no file nowhere.csv"),
    ] {
        kiosk(&format!("[[sweep]]\n{lines}")).run("").refuses(&[place, message]);
    }
    kiosk("[sweep]\ncases = 'a.csv'").run("").refuses(&["start each one with `[[sweep]]`"]);
}

#[test]
fn a_grid_beyond_the_cap_is_refused_unless_it_is_narrowed_or_pruned() {
    let capped = format!("{GRID}\n[limits]\nscenarios = 5\n");
    let message = "6 scenarios (2 of `corner-shop.price` × 3 of `corner-shop.size`)";
    kiosk(&capped).run("").refuses(&[message, "limit of 5"]);
    kiosk(&capped).run("--choose corner-shop.size=0,5").exits(0);
    kiosk(&(capped + "[[keep]]\nbest = 1\nlowest = 'corner-shop.day'\nat = [2]")).run("").exits(0);
}

#[test]
fn scenarios_that_only_the_run_finds_stop_it_at_the_cap() {
    let study = "[limits]\nscenarios = 3\n[[trigger]]\nname = 'late'\nwhen = 'Order.Size > 300'\n\
                 option = [{ name = 'a' }, { name = 'b' }]";
    let ran = kiosk(study).run("--replications 2").exits(1);
    ran.says(&["`late` takes the study past its limit of 3 scenarios"]);
}

#[test]
fn a_study_stops_before_it_runs_out_of_memory() {
    let ran = kiosk("[limits]\ntotal-memory = '1 MiB'").run("--vary corner-shop.size=1..2000");
    ran.exits(1).says(&["more than 1 MiB of memory", "`total-memory`"]);
}
