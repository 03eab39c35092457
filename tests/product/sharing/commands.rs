//! The commands, against a real service.

use std::{fs, os::unix::fs::PermissionsExt};

use serde_json::json;

use super::{Office, ROOT};
use crate::{
    command::Scratch,
    service::{harness::Service, walk},
};

/// A folder with the federation `walk`, whose one component is quick to compile.
pub fn walking(flags: &[&str]) -> Office {
    let office = Office::Serving(Service::start(flags));
    office.copy("tests/fixtures/walk");
    office.write("walker.wasm", walk::component());
    office.hire("ann", "acme", "publisher,analyst");
    office
}

#[test]
fn a_local_federation_is_uploaded_and_steered() {
    let office = walking(&[]);
    let ann = |words: &str| office.by("ann", words);
    // Its build command and its folders are this machine's business, not the service's.
    let manifest = office.read("federation.toml");
    let more = "component = 'walker.wasm'\nbuild = 'true'\nfolders = ['data']\n#";
    office.write("federation.toml", manifest.replacen("component =", more, 1));
    office.write("data/numbers.txt", "1 2 3");
    let local = office.run("--seed 7").exits(0).each("digest");
    assert_eq!(ann("submit --seed 7 --wait --json").exits(0).each("digest"), local);
    ann("download 1 -o data").refuses(&["data: it exists"]);

    assert_eq!(ann("submit --no-start --pace 1e-9").exits(0).stdout, "2\n");
    ann("status 2 --wait").exits(1).says(&["it is registered"]);
    ann("download 2").exits(2);
    ann("remote start 2").exits(0);
    ann("remote pause 2").exits(0);
    ann("status 2 --wait").exits(1).says(&["it is paused"]);
    ann("remote cancel 2").exits(0);
    ann("status 2 --wait").exits(1).says(&["it is cancelled"]);
    ann("remote delete 2").exits(0);
    let listed = ann("status --json").exits(0).json();
    assert_eq!([&listed[0]["id"], &listed[1]], [&json!(1), &json!(null)]);
    assert!(!office.path("run-2").exists());
}

#[test]
fn one_file_is_published_once_and_comes_back_as_it_was() {
    let office = walking(&["--limit=upload=1MiB"]);
    let ann = |words: &str| office.by("ann", words);
    for _ in 0..2 {
        assert_eq!(ann("publish walker.wasm --version 2").exits(0).stdout, "acme/walker@2\n");
    }
    ann("publish walk.fed --name walker --version 2").exits(2);
    ann("publish --version 2 -o federation.toml").refuses(&["federation.toml: it exists"]);
    office.write("huge.wasm", vec![0; 32 << 20]);
    ann("publish huge.wasm --version 1").refuses(&["limit"]);

    assert_eq!(ann("download acme/walker@2").exits(0).stdout, "walker-2.wasm\n");
    let read = |name| fs::read(office.path(name)).unwrap();
    assert_eq!(read("walker-2.wasm"), read("walker.wasm"));
    ann("remote delete acme/walker").refuses(&["names no version"]);
    ann("remote delete acme/walker@2").exits(0);
    ann("download acme/walker@2 -o again.wasm").exits(2);
}

#[test]
fn a_session_is_renewed_until_its_user_or_its_domains_key_is_revoked() {
    let office = walking(&[]);
    office.welcome_admin();
    office.hire("bo", "beta", "analyst");
    let session = fs::metadata(office.path("ann.session")).unwrap();
    assert_eq!(session.permissions().mode() & 0o077, 0);

    office.by("admin", "remote revoke ann@acme").exits(0);
    office.by("ann", "status").refuses(&["revoked"]);
    office.by("admin", "remote revoke ann@acme --undo").exits(0);
    office.by("ann", "status").exits(0);

    office.by("admin", "remote retire acme --below 2").exits(0);
    office.by("ann", "status").exits(2);
    office.by("bo", "status").exits(0);
    office.by("admin", &format!("keys domain acme --root {ROOT} --serial 2 -o new.key")).exits(0);
    office.by("admin", "keys user cy --domain new.key --role analyst").exits(0);
    office.login("cy").exits(0);

    office.by("admin", "remote quota beta --federations 0").exits(0);
    office.by("bo", "submit").refuses(&["quota"]);
    office.by("bo", "remote logout").exits(0);
    office.by("bo", "status").refuses(&["not signed in", "wasmfed login"]);
}

#[test]
fn a_service_with_its_own_certificate_is_trusted_only_when_named() {
    let folder = Scratch::new();
    for name in ["own", "other"] {
        let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        folder.write(&format!("{name}.pem"), made.cert.pem());
        folder.write(&format!("{name}-key.pem"), made.signing_key.serialize_pem());
    }
    let office = Office::Serving(Service::start_in(
        folder,
        &["--tls-cert=own.pem", "--tls-key=own-key.pem"],
    ));
    office.issue("ann", "acme", "analyst");
    let login = |flags| office.by("ann", &format!("login {} --key ann.key {flags}", office.url()));
    login("").refuses(&["--ca"]);
    assert!(login("--ca other.pem").says(&["invalid peer certificate"]).code != Some(0));
    login("--ca own-key.pem").refuses(&["it has no certificate"]);
    login("--ca own.pem").exits(0).says(&["https://127.0.0.1"]);
    office.by("ann", "remote nodes").exits(0);
}

#[test]
fn a_node_without_a_limit_has_no_figure_for_its_room() {
    let office = walking(&["--most-memory", "off", "--most-cpu", "off", "--most-network", "off"]);
    office.by("ann", "submit --wait").exits(0);
    let node = office.by("ann", "remote nodes --json").exits(0).json()[0].take();
    assert_eq!([node.get("room"), node.get("capacity")], [Some(&json!(null)); 2]);
    assert!(office.by("ann", "remote nodes").exits(0).stdout.contains("no limit"));
}

#[test]
fn a_pace_means_what_it_does_in_a_local_run() {
    let office = walking(&[]);
    let manifest = office.read("federation.toml").replace("until", "time-unit = 'day'\nuntil");
    office.write("federation.toml", manifest);
    office.by("ann", "submit --pace 864e6 --wait").exits(0);
    office.by("ann", "download 1").exits(0);
    let results: serde_json::Value = office.read("run-1/results.json").parse().unwrap();
    assert_eq!(results["pace"]["factor"], 864e6);
}

#[test]
fn cases_and_a_baseline_give_the_results_of_a_local_run() {
    let office = walking(&[]);
    let ann = |words: &str| office.by("ann", words);
    office.write("cases.csv", b"case;walker-1.stride\r\nslow;4\r\nl\xe9ger;5\r\n");
    office.write("later.csv", "walker-0.stride\n6\n7\n");
    for (id, here, there, flags) in [
        (1, "run", "submit", "--cases cases.csv@5 --baseline case=léger"),
        (2, "fork local-1 --at 8", "remote fork 1 --at 8", "--cases later.csv"),
    ] {
        let local = ann(&format!("{here} {flags} --out local-{id} --json")).exits(0).json();
        ann(&format!("{there} {flags} --wait")).exits(0);
        ann(&format!("download {id}")).exits(0);
        let results: serde_json::Value =
            office.read(&format!("run-{id}/results.json")).parse().unwrap();
        assert_eq!(results["scenarios"].as_array().unwrap().len(), 4 * id);
        assert!(results["summary"].to_string().contains(r#""baseline":"léger""#));
        for key in ["scenarios", "summary", "warnings"] {
            assert_eq!(results[key], local[key], "{key}");
        }
    }
    ann("submit --cases none.csv").refuses(&["no file none.csv"]);
    ann("submit --cases cases.csv@inf").refuses(&["must be finite"]);
    ann("submit --cases walker.wasm").refuses(&["walker.wasm", "save it as CSV"]);
}

#[test]
fn names_whose_accents_stand_apart_read_like_composed_ones() {
    const MANIFEST: &str = "version = 1
        federation = { name = 'allée', fom = ['walk.fed'], until = 9 }
        member = [{ name = 'cité' }, { name = 'rue' }]
        link = [{ between = ['cité', 'rue'], lookahead = 1 }]
        prune = [{ when = 'piéton.sum > 200' }]
        report = { lowest = 'piéton.sum' }
        [[federate]]
        name = 'piéton'
        member = 'cité'
        component = 'walker.wasm'
        parameters = { stride = 1, b = 1, c = 1 }";
    let office = walking(&[]);
    let [composed, apart] = [("é", 1), ("e\u{301}", 2)].map(|(letter, id)| {
        let ann = |words: &str| office.by("ann", &words.replace('é', letter)).exits(0);
        office.write("federation.toml", MANIFEST.replace('é', letter));
        office.write("cases.csv", format!("Pi{letter}ton.b\n2\n"));
        ann("submit --set piéton.c=2 --vary piéton.stride=1,99 --cases cases.csv --wait");
        ann(&format!("remote replay {id} stride=1 piéton"));
        ann(&format!("download {id}"));
        let results: serde_json::Value =
            office.read(&format!("run-{id}/results.json")).parse().unwrap();
        let published = ann(&format!("publish --version 1 --name n{id}")).stdout;
        let keys = ["federation", "scenarios", "warnings"];
        (keys.map(|key| results[key].clone()), published.replace(&format!("/n{id}."), "/"))
    });
    assert_eq!(composed.0[1][1]["status"], "pruned");
    assert_eq!(apart, composed);
}
