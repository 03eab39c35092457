//! The live page, in headless Chromium.

use serde_json::json;

use super::{Live, each};
use crate::{browser::drive, command::Scratch};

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
