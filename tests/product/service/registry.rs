//! Publishing, and what it takes to keep a model's code on the service.

use serde_json::json;

use super::{
    harness::{Client, Service, version},
    walk::{self, FOM, MODELS, WALKER},
};

#[test]
fn a_version_never_changes() {
    let service = Service::start(&[]);
    let (owner, component) = (walk::publish(&service), walk::component());
    let changed = [&component[..], b"\0\x02\x01x"].concat();
    let published = owner.publish(WALKER, &component).is(200).json();
    assert_eq!(published["hash"], *blake3::hash(&component).to_hex());
    owner.publish(WALKER, &changed).refuses(409, "other contents");
    owner.publish("acme/walker@2", &changed).is(201);
    owner.publish("acme/walker@3", &walk::fom()).refuses(409, "is a component");
    assert_eq!(
        owner.get(MODELS[0]).each("versions", "reference"),
        json!(["acme/walker@2", WALKER])
    );
    let colleague = service.user("acme", "colleague", &["publisher"]);
    colleague.publish("acme/walker@3", &changed).refuses(403, "belongs to owner@acme");

    let waiting = owner.register(walk::submission(false));
    owner.delete(&version(WALKER)).is(204);
    owner.get(&version(WALKER)).is(404);
    owner.order(&waiting, "start").refuses(409, "withdrawn");
    owner.publish(WALKER, &changed).refuses(409, "other contents");
    owner.publish(WALKER, &component).is(201);
    assert_eq!(owner.get(&version(WALKER)).is(200).body, component);

    owner.publish("acme/x@1", b"\0asm\x01\0\0\0").refuses(400, "not a component");
    owner.publish("acme/x@1", b"").refuses(400, "neither a component nor a FOM");
    owner.publish("acme/X@1", &component).refuses(400, "`X` cannot be part");
    owner.publish("acme/..%2Fx@1", &component).refuses(400, "`../x` cannot be part");
    for changes in [json!({ "analyst": "run" }), json!({ "beta/analyst": "control" })] {
        let path = format!("{}/grants", MODELS[0]);
        owner.send("PATCH", &path, &[], changes.to_string().as_bytes()).is(400);
    }
}

/// The names at the top of a federation's archive.
fn archive(client: &Client, path: &str) -> Vec<String> {
    let bytes = client.get(&format!("{path}/archive")).is(200).body;
    let mut archive = tar::Archive::new(&bytes[..]);
    let paths = archive.entries().unwrap().map(|entry| entry.unwrap().path().unwrap().into_owned());
    let mut names = Vec::from_iter(paths.map(|it| it.iter().next().unwrap().display().to_string()));
    names.dedup();
    let is_sealed = !names.contains(&"saved".to_owned());
    assert_eq!(client.get(path).json()["sealed"], is_sealed);
    // Inputs, checkpoints, pages and snapshots all open with one of these.
    let has = |kind: &u8| bytes.windows(9).any(|it| it == [b"wasmfed", &[*kind, 1][..]].concat());
    assert_eq!(b"ICPS".iter().any(has), !is_sealed);
    names
}

#[test]
fn a_model_that_may_only_be_run_stays_on_the_service() {
    let service = Service::start(&[]);
    let (owner, guest) = (walk::publish(&service), service.user("beta", "guest", &["analyst"]));
    MODELS.iter().for_each(|model| owner.grant(model, "beta/analyst", Some("run")));
    let run = guest.register(walk::submission(true));
    assert_eq!(guest.digests(&run), walk::digests(""));
    let fork = |start| guest.post(&format!("{run}/fork"), json!({ "at": 5, "start": start }));
    let (forked, unstarted) = (fork(true).created(), fork(false).created());
    guest.digests(&forked);

    guest.get(&version(WALKER)).refuses(403, "not download it");
    service.operator().get(&version(WALKER)).is(404);
    assert_eq!(guest.get(&version(FOM)).is(200).body, walk::fom());
    let results = archive(&guest, &run);
    assert_eq!(results[..3], ["run.json", "results.json", "report.html"]);
    assert!(!results.contains(&"saved".to_owned()));
    assert_eq!(archive(&guest, &forked), results);
    guest.get(&format!("{unstarted}/archive")).refuses(409, "no results");

    // Read as anything but a component, it would be quoted in an error or handed to a federate.
    let manifest = walk::manifest();
    for (manifest, cause) in [
        (manifest.replace(FOM, WALKER), "is a component, not a FOM module"),
        (format!("{manifest}\n[[sweep]]\ncases = {WALKER:?}"), "was not submitted"),
        (manifest.replace("until", "folders = ['acme']\nuntil"), "acme was not submitted"),
    ] {
        guest.post("/v1/federations", json!({ "manifest": manifest })).refuses(400, cause);
    }

    owner.grant(MODELS[0], "beta/analyst", Some("download"));
    assert_eq!(archive(&guest, &run).last().unwrap(), "saved");
    // What a submitter has sent is not for those who may only view.
    guest.grant(&run, "acme/publisher", Some("view"));
    assert_eq!(archive(&owner, &run), results);

    owner.grant(MODELS[0], "beta/analyst", None);
    assert_eq!(archive(&guest, &run), results);
    let replay = json!({ "scenario": "2", "federate": "walker-0" });
    for refused in [
        fork(false),
        guest.order(&unstarted, "start"),
        guest.post(&format!("{run}/replay"), replay),
    ] {
        refused.refuses(403, "no model acme/walker that you may run");
    }
}

#[test]
fn a_local_run_says_that_a_model_is_on_a_service() {
    let folder = walk::folder();
    folder.write("federation.toml", walk::manifest());
    folder.run("").refuses(&["acme/walk@1 is in a service's registry", "wasmfed submit"]);
    folder.write("federation.toml", walk::manifest().replace(FOM, "walk.fed"));
    folder.run("--build").refuses(&[":10:9: acme/walker@1 is in a service's registry"]);
    folder.write("federation.toml", walk::manifest().replace(WALKER, "walker"));
    folder.run("").refuses(&["DOMAIN/NAME@VERSION"]);
}
