//! The report: the command, the manifest's `[report]`, and the page in a browser.

use std::fs;

use serde_json::json;

use crate::{
    browser::drive,
    command::{Ran, Scratch, built_project, entry, puppet, savings},
};

/// Runs a federation of the repository into the folder `run`.
fn run_of(project: &'static str, flags: &str) -> Scratch {
    let folder = Scratch::new();
    let mut command = folder.command();
    command.arg("run").arg(built_project(project)).args(["--out", "run"]);
    Ran::from(command.args(flags.split_whitespace()).output().unwrap()).exits(0);
    folder
}

/// Runs one of the checks in `tests/browser/report.js` on the folder `run`.
#[track_caller]
fn look(check: &str, folder: &Scratch) {
    let bytes = fs::metadata(folder.path("run/report.html")).unwrap().len();
    assert!(bytes < 10_000_000, "the report has {bytes} bytes");
    drive("report.js", [check.into(), folder.path("run")]);
}

/// The data in a report, without the wall time.
fn data(html: &str) -> serde_json::Value {
    let script = html.split_once("<script id=\"data\"").unwrap().1.split_once('>').unwrap().1;
    let mut data: serde_json::Value =
        serde_json::from_str(script.split_once('<').unwrap().0).unwrap();
    data["stats"]["seconds"].take();
    data
}

#[test]
fn the_page_has_the_figures_of_the_json() {
    look("figures", &run_of("guests/supply-chain", ""));
}

#[test]
fn replications_give_the_summarys_intervals_and_a_sweep_its_plot() {
    let flags =
        "--replications 2 --choose policy=normal --vary factory.capacity=90,110,130@80 --until 130";
    look("intervals", &run_of("guests/supply-chain", flags));
}

#[test]
fn the_map_plays_flights_and_the_total_adds_up_delays() {
    look("flights", &run_of("guests/air-traffic", "--until 900"));
}

#[test]
fn the_map_shows_the_patch_that_each_scenario_heats() {
    let flags = "--set patch.count=36 --set heater.at=2 --vary heater.target=0,35@2 --until 14 \
                 --set patch.map_from=1";
    look("patches", &run_of("guests/heat-grid", flags));
}

#[test]
fn the_map_plays_a_confrontation_with_22_and_with_30_police() {
    look("confrontation", &run_of("guests/confrontation", "--set sector.count=2 --until 110"));
}

#[test]
fn the_map_plays_an_evacuation_with_an_underpass_open_and_closed() {
    let flags = "--set assembly.people=200 --set assembly.ceremony=0 --until 400 \
                 --vary partition.closed=0,1@200";
    look("evacuation", &run_of("guests/evacuation", flags));
}

#[test]
fn a_large_map_is_thinned_and_says_so() {
    look(
        "crowd",
        &run_of("tests/guests/crowd", "--set hall.people=30000 --vary hall.exit=0,40@2 --until 5"),
    );
}

#[test]
fn a_large_study_is_sampled_and_says_so() {
    // Long ids use up the list's budget with few scenarios.
    let folder = Scratch::with_puppet(
        "parameters = { options = 'x|y|z', n = 0, a = '', b = '', c = '', d = '' }",
    );
    let long = ["a", "b", "c", "d"].map(|name| format!("--vary p.{name}={}", name.repeat(250)));
    folder.ask(&format!("run {} --vary p.n=1..250 --out run", long.join(" "))).exits(0);
    look("sample", &folder);
}

#[test]
fn markup_stays_text() {
    let markup = "</script><!--<img src=x onerror=alert(1)><b id=planted>";
    let option = "=1+<i id='planted'>\\u202e";
    let crowd = built_project("tests/guests/crowd").join(".wasmfed");
    let crowd = fs::read_dir(crowd).unwrap().map(|file| file.unwrap().path());
    let crowd =
        crowd.filter(|path| path.extension().is_some_and(|it| it == "wasm")).last().unwrap();
    let federates = [
        entry(
            "p",
            puppet(),
            &format!("parameters = {{ metric = {markup:?}, options = \"{option}|b\" }}"),
        ),
        entry(
            "q",
            puppet(),
            &format!("on-failure = 'resign'\nparameters = {{ say = {markup:?}, crash = true }}"),
        ),
        entry(
            "hall",
            &crowd,
            &format!("parameters = {{ people = 3, exit = 0.0, layer = {markup:?} }}"),
        ),
    ];
    let folder = Scratch::new();
    let report = format!(
        "[report]\nlowest = 'p.{markup}1'\nmap-unit = {markup:?}\nunits.'p.{markup}1' = {markup:?}"
    );
    let head = format!("version = 1\n[federation]\nname = {markup:?}\nuntil = 12\n");
    folder.write("federation.toml", head + &federates.concat() + &report);
    let ran = folder.ask("run --out run").exits(0).says(&[markup]);
    assert!(ran.stdout.contains(r"\u{202e}") && !ran.stdout.contains('\u{202e}'), "{}", ran.stdout);
    look("markup", &folder);
}

#[test]
fn a_run_without_metrics_and_one_that_failed_have_a_page_too() {
    let folder = Scratch::with_puppet("parameters = { say = 'last words', crash = true }");
    folder.ask("run --out run").exits(1).says(&["The report is run/report.html"]);
    look("failure", &folder);
}

#[test]
fn the_command_copies_the_report_and_replaces_no_other_file() {
    let folder = Scratch::with_puppet("parameters.options = 'a|b'");
    folder.ask("run --out run").exits(0).says(&["The report is run/report.html"]);
    folder.ask("resume run").exits(0).says(&["The report is run/report.html"]);
    folder.ask("fork run --at 1 --out fork").exits(0).says(&["The report is fork/report.html"]);
    let original = folder.read("run/report.html");

    // Whatever else a stranger's folder has in its report stays behind.
    folder.write("run/report.html", format!("{original}<script>planted</script>"));
    for _ in 0..2 {
        assert_eq!(folder.ask("report run -o mail.html").exits(0).stdout, "mail.html\n");
        assert!(folder.read("mail.html") == original);
    }
    folder.write("notes.html", "mine");
    folder.ask("report run -o notes.html").refuses(&["it exists, and is not a report"]);
    folder.ask("report run -o fork").refuses(&["it exists, and is not a report"]);
    assert_eq!(folder.read("notes.html"), "mine");
    folder.ask("report nowhere").refuses(&["there is no folder nowhere"]);
    fs::remove_file(folder.path("run/results.json")).unwrap();
    folder.ask("report run").refuses(&["has not finished"]);
}

#[test]
fn a_lost_or_damaged_report_is_made_again() {
    for flags in ["--checkpoints off", "--checkpoints 0", "--cloning none"] {
        let folder =
            run_of("tests/guests/crowd", &format!("--vary hall.exit=0,40@2 --until 3 {flags}"));
        let original = folder.read("run/report.html");
        folder.write("run/report.html", &original[..original.len() / 3]);
        folder.ask("report run").exits(0).says(&["Running the study again"]);
        assert!(data(&folder.read("run/report.html")) == data(&original), "{flags}");

        fs::remove_file(folder.path("run/report.html")).unwrap();
        folder.falsify_digest();
        folder.ask("report run").exits(1).says(&["did not give its stored results"]);
    }
}

#[test]
fn the_manifest_names_the_metric_that_decides_however_it_is_saved() {
    let folder = Scratch::with_puppet("parameters = { options = 'a|b', metrics = '2' }");
    let report = "[report]\nhighest = ' p . m1 '\n[report.units]\n'p.m1' = '°C'\n";
    for (way, bytes) in savings(&(folder.read("federation.toml") + report)) {
        folder.write("federation.toml", bytes);
        folder.ask("run --out run --overwrite").exits(0);
        let data = data(&folder.read("run/report.html"));
        assert_eq!(data["metrics"][0], json!({ "name": "p.m1", "unit": "°C", "isTotal": false }));
        assert_eq!(data["isHighestBest"], true, "{way}");
    }
}

#[test]
fn mistakes_in_the_section_are_named() {
    let run = |lines: &str| Scratch::with_puppet(&format!("count = 2\n[report]\n{lines}")).run("");
    run("lowest = 'p-0.m1'\nhighest = 'p-0.m1'").refuses(&["either `lowest` or `highest`"]);
    run("lowest = 'q.m1'").refuses(&["there is no federate `q`"]);
    run("lowest = 'p.m1'").refuses(&["`p` stands for 2 federates"]);
    run("totals = ['m1']").refuses(&["expected FEDERATE.METRIC"]);
    run("lowest = 'p-0.cost'").exits(0).says(&["ranks by `p-0.cost`, which was never recorded"]);
    let totalled = run("lowest = 'p.m1'\ntotals = ['p.m1']").exits(0);
    assert_eq!(totalled.json()["warnings"], json!([]));
}
