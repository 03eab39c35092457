//! What an uploaded manifest can and cannot do, and the life of a federation.

use base64::{Engine, prelude::BASE64_STANDARD as BASE64};
use serde_json::{Value, json};
use wasmfed_store::Folder;

use super::{
    harness::{DATA, Service},
    walk::{self, FOM, WALKER},
};

#[test]
fn a_manifest_runs_no_command_names_no_file_and_raises_no_limit() {
    let service = Service::start(&["--limit", "scenarios=300000", "--run-memory", "1GiB"]);
    let (owner, folder) = (walk::publish(&service), &service.folder);
    folder.write("own/w.fed", walk::fom());
    folder.write("own/w.wasm", walk::component());
    folder.write("own/w.csv", "walker.stride\n4\n");
    let (manifest, model) = (walk::manifest(), format!("model = {WALKER:?}"));
    let submit = |manifest: String| {
        let files = json!({ "sent.wasm": BASE64.encode(walk::component()) });
        owner.post("/v1/federations", json!({ "manifest": manifest, "files": files }))
    };

    for line in ["component = 'sent.wasm'\nbuild = 'touch ran'", "source = 'own'"] {
        submit(manifest.replace(&model, line)).refuses(400, "runs no command");
    }
    submit(manifest.replace(&model, &format!("{model}\nbuild = 'touch ran'"))).is(400);
    // From the root, from where the service was started, from its folder, and from a run's.
    for own in [folder.path("own").to_str().unwrap(), "own", "../own", "../../../own"] {
        for manifest in [
            manifest.replace(FOM, &format!("{own}/w.fed")),
            manifest.replace(&model, &format!("component = '{own}/w.wasm'")),
            manifest.replace("until", &format!("folders = ['{own}']\nuntil")),
            format!("{manifest}\n[[sweep]]\ncases = '{own}/w.csv'"),
        ] {
            submit(manifest).refuses(400, "was not submitted").refuses(400, "federation.toml:");
        }
    }

    let schema = folder.wasmfed(["schema"]).json();
    for name in schema["properties"]["limits"]["properties"].as_object().unwrap().keys() {
        let value = if name == "stack" { "1e9" } else { "1e15" };
        let refusal = format!("the limit `{name}` is");
        submit(format!("{manifest}\n[limits]\n{name} = {value}")).refuses(400, &refusal);
    }
    let crowd = |count: &str| manifest.replace("count = 2", &format!("count = {count}"));
    submit(crowd("10001")).refuses(400, "limit is 10000");
    let folders =
        format!("folders = {:?}\nuntil", Vec::from_iter((0..101).map(|it| it.to_string())));
    submit(manifest.replace("until", &folders)).refuses(400, "100 folders at most");
    let heavy = format!("stride = '{}'", "x".repeat(200_000));
    submit(crowd("9999").replace("stride = 1", &heavy)).refuses(400, "more than 512 MiB");
    submit(format!("{manifest}#{}", "x".repeat(300_000))).refuses(413, "256.0 KiB");

    assert_eq!(folder.list(&format!("{DATA}/runs")), [""; 0]);
    assert_eq!(folder.list("."), ["own", "serve.log", DATA]);
    submit(format!("{manifest}\n[limits]\nscenarios = 300000")).is(201);
}

#[test]
fn sent_files_give_the_inputs_of_a_local_run() {
    let (service, local) = (Service::start(&[]), walk::folder());
    let manifest = local.read("federation.toml").replace("until", "folders = ['data']\nuntil");
    let manifest = format!("{manifest}\n[[sweep]]\ncases = 'cases.csv'");
    local.write("federation.toml", &manifest);
    local.write("cases.csv", "walker-1.stride\n4\n5\n");
    local.write("data/deep/a.txt", "a");
    local.write("data/deep.txt", "b");
    std::fs::create_dir(local.path("data/empty")).unwrap();
    let files = Folder::open(&local.path("."), &[]).unwrap().read_uploads().unwrap();
    let files = Value::from_iter(files.into_iter().map(|(path, it)| (path, BASE64.encode(it))));
    let questions = json!({ "set": ["walker.stride=7"], "until": 9 });
    let submission = json!({ "manifest": manifest, "files": files, "seed": 3, "questions": questions, "start": true });

    let user = service.user("acme", "user", &["analyst"]);
    let run = user.register(submission.clone());
    let expected = local.run("--out run --seed 3 --until 9 --set walker.stride=7").exits(0);
    assert_eq!(user.digests(&run), expected.each("digest"));
    let archive = user.get(&format!("{run}/archive")).is(200).body;
    tar::Archive::new(&archive[..]).unpack(local.path("got")).unwrap();
    let again = local.wasmfed(["inspect", "got", "--json"]).exits(0).json();
    assert_eq!(again["files"], local.wasmfed(["inspect", "run", "--json"]).json()["files"]);
    assert!(again["files"].to_string().contains("data"));

    let fork = json!({ "at": 5, "questions": { "set": ["walker.stride=2"] }, "start": true });
    let fork = user.post(&format!("{run}/fork"), fork).created();
    let expected = local.wasmfed("fork got --at 5 --set walker.stride=2 --json".split(' '));
    assert_eq!(user.digests(&fork), expected.exits(0).each("digest"));

    let deep = "data/".repeat(10_000);
    for (path, cause) in [
        (&*deep, "too long or deep"),
        ("data/../x", "plain path"),
        ("data/deep.txt/x", "inside a file"),
    ] {
        let mut submission = submission.clone();
        submission["files"][path] = json!("");
        user.post("/v1/federations", submission).refuses(400, cause);
    }
}

#[test]
fn a_federation_goes_from_state_to_state() {
    let service = Service::start(&[]);
    let owner = walk::publish(&service);
    let run = owner.register(walk::submission(false));
    let views = |details: Value| {
        let federate = &details["progress"]["federates"][1];
        json!([federate["name"], federate["rti"], federate["application"]])
    };
    assert_eq!(views(owner.get(&run).json()), json!(["walker-1", "waiting", "waiting"]));
    owner.order(&run, "pause").refuses(409, "is registered");
    owner.order(&run, "start?pace=-1").refuses(400, "a pace");
    owner.order(&run, "start?pace=1e-6").is(200);
    owner.order(&run, "start").refuses(409, "cannot be started");
    owner.wait(&run, |it| views(it.clone()) == json!(["walker-1", "running", "running"]));
    assert_eq!(owner.order(&run, "pause").is(200).json()["state"], "paused");
    owner.order(&run, "start?pace=0").is(200);
    assert_eq!(owner.digests(&run), walk::digests(""));
    assert_eq!(views(owner.get(&run).json()), json!(["walker-1", "finished", "finished"]));
    owner.order(&run, "cancel").refuses(409, "is finished");

    let mut wrong = walk::submission(true);
    wrong["questions"] = json!({ "vary": ["walker.strid=1,2"] });
    let failed = owner.wait(&owner.register(wrong), |it| it["state"] == "failed");
    assert!(failed["error"].as_str().unwrap().contains("strid"), "{failed}");

    owner.delete(&run).is(204);
    owner.get(&run).is(404);
    owner.get("/v1/federations/18446744073709551615").is(404);
    owner.get("/v1/federations/x").refuses(400, "x");
    assert_eq!(service.folder.list(&format!("{DATA}/runs")), ["2"]);
}

#[test]
fn pages_hold_each_federation_once_however_it_is_shared() {
    let service = Service::start(&[]);
    let (owner, user) = (walk::publish(&service), service.user("acme", "u", &["analyst", "b"]));
    walk::MODELS.iter().for_each(|model| owner.grant(model, "acme/b", Some("run")));
    for roles in [&["acme/b"][..], &[], &["acme/b", "acme/analyst"], &["beta/b"]] {
        let run = owner.register(walk::submission(false));
        roles.iter().for_each(|role| owner.grant(&run, role, Some("view")));
        user.register(walk::submission(false));
    }
    let page = |query: &str, key| {
        let answer = user.get(&format!("/v1/{query}")).is(200);
        json!([answer.each("items", key), answer.json()["next"]])
    };
    assert_eq!(page("federations?limit=3", "id"), json!([[8, 6, 5], "5"]));
    assert_eq!(page("federations?limit=3&after=5", "id"), json!([[4, 2, 1], null]));
    assert_eq!(page("models?limit=1", "name"), json!([["acme/walk"], "acme/walk"]));
    assert_eq!(page("models?after=acme/walk", "name"), json!([["acme/walker"], null]));
    for (query, cause) in
        [("limit=0", "200"), ("limit=201", "200"), ("after=x", "`next`"), ("limt=1", "limt")]
    {
        user.get(&format!("/v1/federations?{query}")).refuses(400, cause);
    }
}
