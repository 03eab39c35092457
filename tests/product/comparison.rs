//! The table that `wasmfed run` prints.

use crate::command::Scratch;

/// Standard output for a decision with this many options, as lines of words.
fn table(options: usize, metrics: usize) -> Vec<String> {
    let options: Vec<_> = (0..options).map(|option| format!("o{option}")).collect();
    let parameters = format!("options = '{}', metrics = {metrics}", options.join("|"));
    let ran = Scratch::with_puppet(&format!("parameters = {{ {parameters} }}")).wasmfed(["run"]);
    let lines = ran.exits(0).stdout.lines().map(String::from).collect::<Vec<_>>();
    assert!(lines.len() < 40 && lines.iter().all(|line| line.chars().count() <= 120), "{lines:#?}");
    lines.iter().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn a_few_scenarios_stand_side_by_side_with_what_differs_first() {
    let lines = table(3, 2);
    assert_eq!(lines[0], "scenario pick=o0 pick=o1 pick=o2");
    assert_eq!(lines[2..5], ["p.m2 -0.5 0.5 1.5", "p.m1 -0.5 -0.5 -0.5", ""]);
    assert!(
        lines[5].starts_with("3 scenarios") && lines[5].contains("sharing saved"),
        "{lines:#?}"
    );
}

#[test]
fn many_metrics_are_cut_short() {
    let lines = table(2, 500);
    assert_eq!(lines[2], "p.m500 -0.5 0.5");
    assert_eq!(lines[32], "… and 470 more metrics in metrics.csv");
}

#[test]
fn many_scenarios_get_a_row_each() {
    let lines = table(100, 50);
    assert!(lines[0].starts_with("scenario p.m50 p.m1 "), "{lines:#?}");
    assert!(lines[3].starts_with("pick=o1 0.5 -0.5 "), "{lines:#?}");
    assert!(lines[32].starts_with("… and 70 more scenarios and "), "{lines:#?}");
}
