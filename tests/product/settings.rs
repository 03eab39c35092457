//! Flags change the manifest's values, and a wrong one is refused before anything runs.

use serde_json::json;

use crate::command::Scratch;

const PARAMETERS: &str = "parameters = { say = 'hi', metrics = 1, rate = 0.5, fast = false }";

#[test]
fn a_setting_reaches_an_entry_or_one_of_its_federates() {
    let folder = Scratch::with_puppet(PARAMETERS);
    let flags = "--set p.say=all --set p-1.say=a=b --set p.count=3 --set p-2.metrics=2";
    let ran = folder.run(&format!("{flags} --set p.rate=3 --set p.fast=true --out run")).exits(0);
    let said =
        |name| folder.read(&format!("run/output/base/{name}.txt")).lines().nth(1).map(String::from);
    assert_eq!(["p-0", "p-1", "p-2"].map(said).map(Option::unwrap), ["all", "a=b", "all"]);
    let last = &ran.json()["federation"]["federates"][2];
    assert_eq!(
        last["parameters"],
        json!({ "say": "all", "metrics": 2, "rate": 3.0, "fast": true })
    );
    assert_eq!(ran.each("metrics")[0].as_object().unwrap().len(), 4);
}

#[test]
fn a_wrong_flag_is_refused_before_the_run() {
    let folder = Scratch::with_puppet(&format!("count = 2\n{PARAMETERS}"));
    for (flags, cause) in [
        ("--set pp.say=x", "did you mean `p`?"),
        ("--set p-2.say=x", "there is no federate `p-2`"),
        ("--set p.metircs=2", "did you mean `metrics`?"),
        ("--set p.metrics=1.5", "takes a whole number"),
        ("--set p.rate=nan", "takes a number"),
        ("--set p.rate=1,5", "takes a number"),
        ("--set p.fast=1", "takes true or false"),
        ("--set p.count=0", "1 or more"),
        ("--set p-0.count=2", "no entry `p-0`"),
        ("--set say=x", "FEDERATE.PARAMETER=VALUE"),
        ("--choose pick", "DECISION=OPTION"),
        ("--until -1", "0 or more"),
        ("--until nan", "0 or more"),
        ("--threads 0", "from 1 to"),
        ("--runtime stock --cloning entire", "cannot clone"),
    ] {
        folder.run(flags).refuses(&[cause]);
    }
    assert_eq!(folder.list("."), ["federation.toml"]);
}

#[test]
fn choices_narrow_a_decision() {
    let folder = Scratch::with_puppet("parameters.options = 'x|y|z'");
    let ran = folder.run("--choose pick=x --choose pick=z,x").exits(0);
    assert_eq!(ran.each("choices"), json!([{ "pick": "x" }, { "pick": "z" }]));
    folder.run("--choose pick=w").refuses(&["`w`", "`pick`"]);
    folder.run("--choose pock=x").exits(0).says(&["warning: no federate raised a decision `pock`"]);
}
