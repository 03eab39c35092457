//! The live page, in headless Chromium.

use serde_json::json;

use super::{Live, each};
use crate::{browser::drive, command::Scratch, saving::copy_of};

#[test]
fn a_run_is_paused_forked_and_finished_from_the_page() {
    let folder = Scratch::new();
    let steer = |live: &Live, part: &str| drive("live.js", [&*live.url(), part]);
    let live = Live::start(&folder, "run CHAIN --out run --pace 1e-9");
    steer(&live, "pause");
    live.signal("KILL");
    live.end();

    let live = Live::start(&folder, "resume run --json");
    steer(&live, "finish");
    let results = live.end().exits(0).json();
    assert_eq!(each(&results["interventions"], "time"), json!([1.0, 90.0, 90.0]));
    assert!(folder.ask("verify run").exits(0).stdout.contains("8 exact (stock runtime)"));
}

#[test]
fn the_table_of_times_fits_its_panel() {
    let (folder, path) = (copy_of("tests/guests/pacer"), "sources/main/federation.toml");
    let late = "name = 'consumption'\nstart = 1234.567891\nsource";
    folder.write(path, folder.read(path).replace("name = \"pacer\"\nsource", late));
    let live = Live::start(&folder, "run sources/main --until 1250 --out run");
    drive("live.js", [&*live.url(), "look"]);
    live.end().exits(0);
}
