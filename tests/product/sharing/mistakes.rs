//! A slip gives nothing away, and is never taken for a success.

use serde_json::json;

use super::commands::walking;
use crate::command::{entry, puppet};

#[test]
fn a_second_federation_does_not_slip_into_the_names_and_grants_of_the_first() {
    let office = walking(&[]);
    let ann = |words: &str| office.by("ann", words);
    ann("publish --version 1 --grant beta/analyst").exits(0);
    let before = ann("remote models --json").exits(0).json();

    office.manifest(&(entry("first", puppet(), "") + &entry("walker", puppet(), "")));
    ann("publish --version 1").refuses(&["`walker` is taken", "--name test"]);
    ann("publish --version 2").refuses(&["`walker` is taken", "--name test"]);
    ann("publish --version 1 --reuse-names").refuses(&["other contents", "--name"]);
    office.hire("bo", "acme", "publisher");
    office.by("bo", "publish --version 2").refuses(&["belongs to ann@acme", "--name"]);
    assert_eq!(office.by("bo", "remote models --json").exits(0).json(), json!([]));
    assert_eq!(ann("remote models --json").exits(0).json(), before);

    assert_eq!(ann("publish --version 1 --name test").exits(0).stderr, "");
    ann("publish --version 2 --reuse-names")
        .exits(0)
        .says(&["acme/walker@2 inherits its model's grants: beta/analyst (run)"]);
}

#[test]
fn a_misspelt_name_is_pointed_out() {
    let office = walking(&[]);
    let ann = |words: &str| office.by("ann", words);
    ann("publish --version 1 --grant beta/analyst -o shared.toml").exits(0);
    ann("remote withdraw beta/analist acme/walker").refuses(&["no grant", "one: beta/analyst"]);
    ann("remote withdraw beta/analyst acme/walk").exits(0);
    ann("remote withdraw beta/analyst acme/walk acme/walker")
        .refuses(&["may no longer use acme/walker", "no grant for acme/walk\n"]);

    office.write("other.toml", office.read("shared.toml").replace("walk@1", "walk@7"));
    ann("submit other.toml").refuses(&["other.toml:5:8", "it has 1"]);
    office.write("other.toml", office.read("shared.toml").replace("walk@1", "walk"));
    ann("submit other.toml").refuses(&["acme/walk@VERSION"]);
    ann("remote audit").refuses(&["your key has acme/analyst, acme/publisher"]);
    let secure = office.url().replace("http:", "https:");
    ann(&format!("login {secure} --key ann.key")).refuses(&[&format!("try {}", office.url())]);

    office.welcome_admin();
    office.by("admin", "remote revoke an@acme").exits(0).says(&["never signed in"]);
    assert_eq!(office.by("admin", "remote revoke ann@acme").stderr, "ann@acme is revoked\n");
    ann("status").refuses(&["ann.key", "revoked"]);
}

#[test]
fn failures_and_warnings_are_told_as_by_a_local_run() {
    let office = walking(&[]);
    let ann = |words: &str| office.by("ann", words);
    ann("submit --wait --choose chef=2").exits(0).says(&["warning: ", "chef"]);

    office.manifest(&entry("p", puppet(), "parameters.crash = true"));
    let local = office.run("").exits(1).says(&["p, at time", "last output:"]).stderr;
    let account = local.lines().skip_while(|line| !line.starts_with("error: scenario"));
    let account = Vec::from_iter(account.take_while(|line| !line.is_empty())).join("\n");
    assert!(account.contains("last output:"), "{local}");
    ann("submit --wait").exits(1).says(&[&account]);
    ann("status 2").exits(0).says(&[&account]);

    let listed = ann("status").exits(0).stdout;
    let marks = listed.lines().filter(|it| it.contains("finished"));
    assert!(marks.map(|it| it.contains("with failures")).eq([true, false]), "{listed}");
}
