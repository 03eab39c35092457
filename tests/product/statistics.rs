//! Replications, the summary, splitting, and the files that hold them.

use std::fs::File;

use parquet::{file::reader::SerializedFileReader, record::Field};
use serde_json::{Value, json};

use crate::{command::Scratch, kiosk::kiosk};

/// The last day's luck in five replications.
const LUCK: [f64; 5] = [7.0, 1.0, 3.0, 6.0, 3.0];
/// Of the units sold, 10 + luck: (17 + 11 + 13 + 16 + 13) / 5.
const MEAN: f64 = 14.0;
/// √((9 + 9 + 1 + 4 + 1) / 4 / 5).
const STANDARD_ERROR: f64 = 1.095_445;
/// Student's t for 95% with 4 degrees of freedom, from a printed table.
const T_4: f64 = 2.776_445;

fn takings(run: &Value) -> Vec<&Value> {
    let rows = run["summary"].as_array().unwrap().iter();
    rows.filter(|row| row["metric"] == "corner-shop.net-takings").collect()
}

#[track_caller]
fn assert_interval(estimate: &Value, mean: f64, margin: f64) {
    for (key, expected) in [("mean", mean), ("low", mean - margin), ("high", mean + margin)] {
        let found = estimate[key].as_f64().unwrap();
        assert!((found - expected).abs() < 1e-4, "{key} is {found}, not {expected}");
    }
}

#[test]
fn replications_differ_but_share_their_random_numbers_between_options() {
    let folder = kiosk("[study]\nreplications = 9");
    let ran = folder.run("--replications 5 --vary corner-shop.price=2,3").exits(0);
    assert_eq!(ran.each("id")[3], "corner-shop.price=3,replication=2");
    assert_eq!(ran.each("digest")[0], kiosk("").run("").exits(0).each("digest")[0]);
    assert_eq!(ran.metric("luck"), LUCK.map(|luck| [luck; 2]).as_flattened());
}

#[test]
fn each_option_has_its_mean_and_its_paired_difference() {
    let flags = "--replications 5 --vary corner-shop.price=2,3,7";
    let run = kiosk("").run(flags).exits(0).json();
    let rows = takings(&run);
    for (row, price) in rows.iter().zip([2.0, 3.0, 7.0]) {
        assert_interval(row, price * MEAN, price * T_4 * STANDARD_ERROR);
        assert_eq!((&row["replications"], &row["baseline"]), (&json!(5), &json!("2")));
    }
    assert_eq!(rows[0]["difference"], Value::Null);
    assert_interval(&rows[2]["difference"], 5.0 * MEAN, 5.0 * T_4 * STANDARD_ERROR);

    let run = kiosk("").run(&format!("{flags} --baseline corner-shop.price=3")).exits(0).json();
    assert_interval(&takings(&run)[0]["difference"], -MEAN, T_4 * STANDARD_ERROR);
    kiosk("").run(&format!("{flags} --baseline corner-shop.price=4")).refuses(&["no option `4`"]);
    kiosk("").run("--baseline policy=a").exits(0).says(&["no scenario took the baseline"]);
}

#[test]
fn means_are_weighted_by_probability_and_leave_out_the_pruned() {
    let weather = "[[trigger]]\nname = 'weather'\nat = 1\noption = [\n\
                   { name = 'fine', probability = 0.8 },\n\
                   { name = 'storm', probability = 0.2, set = { corner-shop.open = false } }]\n";
    let run = kiosk(weather).run("--replications 5").exits(0).json();
    assert_eq!(takings(&run)[0]["decision"], Value::Null);
    assert_interval(takings(&run)[0], 1.6 * MEAN, 1.6 * T_4 * STANDARD_ERROR);

    let run = kiosk(weather).run("--replications 5 --vary corner-shop.price=5,10").exits(0).json();
    assert_eq!(takings(&run)[1]["option"], "10");
    assert_interval(takings(&run)[1], 8.0 * MEAN, 8.0 * T_4 * STANDARD_ERROR);

    let pruning = kiosk(&format!("{weather}[[prune]]\nwhen = 'corner-shop.net-takings == 0'"));
    let run = pruning.run("").exits(0).json();
    let fine = takings(&run).pop().unwrap();
    assert_eq!((&fine["option"], &fine["low"]), (&json!("fine"), &Value::Null));
    let partly = pruning.run("--vary corner-shop.price=5,10").exits(0);
    partly.says(&["warning: ", "biased for `corner-shop.price=5`, `corner-shop.price=10`"]);
}

#[test]
fn the_summary_of_many_scenarios_fits_a_screen() {
    let folder = kiosk("");
    let flags = "run --out run --replications 5 --vary corner-shop.price=1..200";
    let lines = folder.wasmfed(flags.split(' ')).exits(0).words();
    assert!(lines.len() < 60, "{lines:#?}");
    let start = lines.iter().position(|line| line.contains("net-takings corner-shop.price=1 "));
    assert!(lines[start.unwrap()].ends_with(" 14 10.9586 to 17.0414 baseline"), "{lines:#?}");
    assert!(lines[start.unwrap() + 8].starts_with("corner-shop.price=200 "), "{lines:#?}");
    assert!(lines.contains(&"… and 764 more rows in summary.csv".to_owned()), "{lines:#?}");
    let summary = folder.read("run/summary.csv");
    assert_eq!(summary.lines().count(), 1 + 4 * 200);
    assert!(
        summary.contains("\ncorner-shop.day,corner-shop.price,2,5,6.0,6.0,6.0,1,0.0,0.0,0.0\n")
    );
}

const SPLITTING: &str = "[splitting]\nmetric = 'corner-shop.streak'\nthresholds = [1, 2, 3, 4, 5]\n\
                         factor = 4\ntarget = 6";

#[test]
fn splitting_estimates_a_probability_that_plain_runs_would_miss() {
    let run = kiosk(SPLITTING).run("--replications 200").exits(0).json();
    let scenarios = run["scenarios"].as_array().unwrap();
    let weight = |scenario: &Value| scenario["weight"].as_f64().unwrap();
    assert_eq!(scenarios.iter().map(weight).sum::<f64>(), 200.0);
    let hits = scenarios.iter().filter(|it| it["metrics"]["corner-shop.streak"] == 6.0).count();
    assert_eq!(run["splitting"]["hits"], hits);

    let [mean, low, high] =
        ["mean", "low", "high"].map(|key| run["splitting"]["estimates"][0][key].as_f64().unwrap());
    assert!((mean - hits as f64 / 1024.0 / 200.0).abs() < 1e-12);
    let exact = 0.25f64.powi(6);
    assert!(0.0 < low && low < exact && exact < high && high < 3.0 * exact, "{low} to {high}");
}

#[test]
fn an_event_that_was_never_seen_gets_no_interval() {
    let folder = kiosk(&SPLITTING.replace("target = 6", "target = 7"));
    let run = folder.run("--replications 3").exits(0).json();
    assert_eq!(run["splitting"]["estimates"][0]["high"], Value::Null);
    let lines = folder.wasmfed(["run", "--replications", "3"]).exits(0).words();
    assert!(lines.contains(&"P(corner-shop.streak reaches 7) 0".to_owned()), "{lines:#?}");
    kiosk(&SPLITTING.replace("3, 4", "4, 3")).run("").refuses(&[":12:21: each threshold lies"]);
}

#[test]
fn parquet_and_csv_have_a_row_for_each_scenario_and_replication() {
    let folder = Scratch::with_puppet("parameters = { options = '=a|b', metrics = 1 }");
    let run = folder.run("--out run --replications 2 --vary p.metrics=-1,2").exits(0).json();
    let file = File::open(folder.path("run/metrics.parquet")).unwrap();
    let rows: Vec<_> = SerializedFileReader::new(file).unwrap().into_iter().flatten().collect();
    assert_eq!(rows.len(), 8);
    for (row, scenario) in rows.iter().zip(run["scenarios"].as_array().unwrap()) {
        let text = |value: &Value| Field::Str(value.as_str().unwrap().to_owned());
        let number = |value: &Value| value.as_f64().map_or(Field::Null, Field::Double);
        let (choices, metrics) = (&scenario["choices"], &scenario["metrics"]);
        let replication = choices["replication"].as_str().unwrap().parse().unwrap();
        let expected = [
            ("scenario", text(&scenario["id"])),
            ("status", text(&scenario["status"])),
            ("digest", text(&scenario["digest"])),
            ("replication", Field::Long(replication)),
            ("weight", Field::Double(1.0)),
            ("choice:p.metrics", text(&choices["p.metrics"])),
            ("choice:pick", text(&choices["pick"])),
            ("p.m1", number(&metrics["p.m1"])),
            ("p.m2", number(&metrics["p.m2"])),
        ];
        let found = row.get_column_iter().map(|(name, field)| (&**name, field.clone()));
        assert_eq!(Vec::from_iter(found), expected);
    }

    let digest = run["scenarios"][2]["digest"].as_str().unwrap();
    let row =
        format!("\"p.metrics=-1,pick==a,replication=2\",finished,{digest},2,1.0,-1,'=a,-0.5,");
    assert_eq!(folder.read("run/metrics.csv").lines().nth(3), Some(&*row));
    assert!(folder.read("run/summary.csv").contains("\np.m1,pick,'=a,2,-0.5,-0.5,-0.5,'=a,,,\n"));
}
