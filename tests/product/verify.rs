//! `wasmfed verify` catches a result that a separate run does not give, and no other.

use serde_json::json;

use crate::{
    command::Scratch,
    example::Example,
    gossip::{finished_village, village},
};

#[test]
fn an_honest_run_is_exact() {
    let folder = finished_village("");
    folder.ask("verify run").exits(0).shows(&["2 scenarios", "2 exact (stock runtime)"]);
}

#[test]
fn a_canonical_state_that_leaves_something_out_is_caught() {
    let folder = finished_village("forgets = 1");
    // The merged clone has the secret of one scenario, and tells it in both.
    let told = folder.ask("resume run --json").each("metrics")[0]["ann.told"].as_f64().unwrap();
    let (wronged, id) = if told == 1.0 { (1, "pick=high") } else { (0, "pick=low") };
    let verify = folder.ask("verify run").exits(1);
    verify.says(&["merged clones of `ann`", "canonical state"]).shows(&[
        &format!("{id} does not match"),
        "digest: stored",
        &format!("ann.told: stored {told:?}, separately {:?}", 3.0 - told),
        "1 exact",
    ]);
    let json = folder.ask("verify run --json").exits(1);
    assert_eq!(json.each("verdict")[wronged], "mismatch");
    assert_eq!(json.each("cause")[wronged], "merging");

    folder.run("--out run --overwrite --no-merge").exits(0);
    folder.ask("verify run").exits(0);
}

#[test]
fn a_decision_or_a_crash_that_a_wrong_merge_hid_or_invented_is_caught() {
    for (lines, hidden, invented) in [
        ("doubts = 5", "separately a further decision, `confess`", "choices: stored confess=low"),
        ("crashes = 5", "stored finished, separately failed", "stored failed, separately finished"),
    ] {
        let folder = village(&format!("forgets = 1\nfears = 0\n{lines}"));
        let reports = [1, 2].map(|secret| {
            folder.run(&format!("--out run --overwrite --set ann.fears={secret}"));
            folder.ask("verify run").exits(1).stdout
        });
        let reports = reports.concat();
        assert!(reports.contains(hidden) && reports.contains(invented), "{reports}");
    }
}

#[test]
fn an_edited_result_is_caught() {
    let folder = finished_village("");
    folder.falsify_digest();
    let verify = folder.ask("verify run --json").exits(1);
    assert_eq!(verify.each("verdict"), json!(["mismatch", "exact"]));
}

#[test]
fn an_approximate_run_is_measured_and_not_failed() {
    let folder = village("forgets = 1");
    folder.run("--out run --approximate").exits(0);
    folder.ask("verify run").exits(0).shows(&[
        "ann.told: stored",
        "1 approximate",
        "`--approximate`",
    ]);
    folder.ask("diff run low high").exits(0).says(&["the run was approximate"]);
}

#[test]
fn a_pruned_scenario_is_run_to_its_pruning() {
    for study in
        ["[[keep]]\nbest = 1\nlowest = 'ann.told'\nat = [9]", "[[prune]]\nwhen = 'ann.told > 1'"]
    {
        let folder = village(study);
        assert_eq!(folder.run("--out run").exits(0).each("status"), json!(["finished", "pruned"]));
        let verify = folder.ask("verify run --json").exits(0);
        assert_eq!(verify.each("verdict"), json!(["exact", "exact"]));
    }
}

#[test]
fn a_scenario_that_restores_a_save_is_checked_on_the_cloning_runtime() {
    let restoring = finished_village("saves = 1\nrestores = 4").ask("verify run").exits(0);
    restoring.shows(&["2 exact (cloning runtime, as the stock one cannot restore a save)"]);
    finished_village("saves = 1").ask("verify run").exits(0).shows(&["2 exact (stock runtime)"]);
}

#[test]
fn a_crash_is_a_result_and_a_limit_is_not() {
    for (lines, verdicts) in [
        ("crashes = 4\nfears = 2", json!(["exact", "exact"])),
        ("[limits]\noutput = 5", json!(["limit"])),
    ] {
        let folder = village(lines);
        folder.run("--out run").exits(1);
        assert_eq!(folder.ask("verify run --json").exits(0).each("verdict"), verdicts);
    }
}

#[test]
fn every_digit_of_a_metric_survives_the_run_folder() {
    let example = Example::new("guests/supply-chain");
    example
        .results("--until 110 --set factory.penalty=0.1234567890123 --set factory.promised_days=3");
    example.ask("verify run").exits(0).shows(&["4 exact"]);
}

#[test]
fn a_sample_is_the_same_each_time_and_grows_with_its_size() {
    let folder = Scratch::with_puppet("parameters.options = 'a|b|c|d|e|f|g|h|i|j|k|l'");
    let all = folder.run("--out run").exits(0).each("id");
    let sample = |size: usize| {
        let ids = folder.ask(&format!("verify run --json --sample {size}")).exits(0).each("id");
        ids.as_array().unwrap().clone()
    };
    let (three, five) = (sample(3), sample(5));
    assert_eq!((three.len(), five.len()), (3, 5));
    assert!(three.iter().all(|id| five.contains(id)));
    assert_ne!(five, all.as_array().unwrap()[..5]);
    assert_eq!(json!(sample(99)), all);
    folder.ask("verify run --sample 0").refuses(&["--sample"]);
}
