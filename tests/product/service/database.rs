//! What the service has accepted outlasts its process, and its release.

use std::{env, fs, sync::mpsc, thread};

use serde_json::json;
use wasmfed_centre::now;
use wasmfed_identity::{KeyFile, RootKey};

use super::{
    harness::{Client, DATA, Service, version},
    walk::{self, MODELS, WALKER},
};
use crate::command::{Scratch, repository};

/// The body of the answer, unless the service has died before it gave one.
fn attempt(client: &Client, method: &str, path: &str, body: &[u8]) -> Option<serde_json::Value> {
    let request =
        ureq::http::Request::builder().method(method).uri(format!("{}{path}", client.url));
    let request = request.header("authorization", format!("Bearer {}", client.token.as_ref()?));
    let mut response = client.agent.run(request.body(body).unwrap()).ok()?;
    assert_eq!(response.status(), 201);
    response.body_mut().read_json().ok()
}

#[test]
fn all_that_was_accepted_is_there_after_a_kill() {
    let mut service = Service::start(&[]);
    let token = walk::publish(&service).token.unwrap();
    let (component, submission) = (walk::component(), walk::submission(false).to_string());
    let mut accepted = Vec::new();
    for round in 0..3 {
        let (owner, (sender, answers)) = (service.with_token(&token), mpsc::channel());
        let publish = |number| {
            let path = version(&format!("acme/walker@{round}.{number}"));
            attempt(&owner, "PUT", &path, &component).map(|_| path)
        };
        let register = |_| {
            let answer = attempt(&owner, "POST", "/v1/federations", submission.as_bytes())?;
            Some(format!("/v1/federations/{}", answer["id"]))
        };
        thread::scope(|scope| {
            for write in [&publish as &(dyn Fn(u32) -> _ + Sync), &register, &register] {
                let sender = sender.clone();
                scope.spawn(move || (0..300).map_while(write).try_for_each(|it| sender.send(it)));
            }
            drop(sender);
            accepted.extend(answers.iter().take(10 + round));
            service.kill();
        });
        accepted.extend(answers);
        service.restart();
    }

    let owner = service.with_token(&token);
    owner.register(walk::submission(false));
    accepted.sort();
    assert!(accepted.len() >= 33 && accepted.is_sorted_by(|a, b| a < b), "{accepted:?}");
    for path in &accepted {
        let answer = owner.get(path).is(200);
        assert!(answer.body == component || answer.json()["state"] == "registered");
    }
    let listed = owner.get("/v1/federations?limit=200").each("items", "id");
    let usage = &service.operator().get("/v1/domains/acme").json()["usage"];
    assert_eq!(usage["federations"], listed.as_array().unwrap().len());
    let last_before_a_kill = format!("/v1/federations/{}", listed[1]);
    owner.order(&last_before_a_kill, "start").is(200);
    assert_eq!(owner.digests(&last_before_a_kill), walk::digests(""));
}

const FIXTURE: &str = "tests/fixtures/service-v1";

fn write_fixture() {
    let mut service = Service::start(&[]);
    let (owner, operator) = (walk::publish(&service), service.operator());
    MODELS.iter().for_each(|model| owner.grant(model, "beta/analyst", Some("run")));
    owner.grant(&owner.register(walk::submission(false)), "beta/analyst", Some("control"));
    owner.delete(&owner.register(walk::submission(false))).is(204);
    owner.publish("acme/walker@0", &walk::component()).is(201);
    owner.delete(&version("acme/walker@0")).is(204);
    operator.put("/v1/domains/acme/users/gone", json!({ "revoked": true })).is(200);
    operator.put("/v1/domains/gamma/key", json!({ "serial": 2 })).is(204);
    let quota = json!({ "storage": 1e9 as u64, "federations": 7, "active": 5 });
    operator.put("/v1/domains/acme/quota", quota).is(204);
    service.stop();
    for (from, to) in FILES {
        let to = repository(FIXTURE).join(to);
        fs::create_dir_all(to.parent().unwrap()).unwrap();
        fs::copy(service.folder.path(DATA).join(from), to).unwrap();
    }
}

/// The files of a service's folder, and what the fixture calls them.
const FILES: [(&str, &str); 3] = [
    ("service.db", "service.db"),
    ("runs/1/run.json", "1/run.json"),
    ("runs/1/unfinished/inputs", "1/unfinished/inputs"),
];

fn fixture() -> Scratch {
    let folder = Scratch::new();
    for (to, from) in FILES {
        folder.write(&format!("{DATA}/{to}"), fs::read(repository(FIXTURE).join(from)).unwrap());
    }
    folder
}

#[test]
fn a_database_of_version_1_opens() {
    if env::var_os("WASMFED_WRITE_FIXTURES").is_some() {
        write_fixture();
    }
    let (folder, root) = (fixture(), RootKey::generate().unwrap());
    root.public().write(&folder.path("root.pub")).unwrap();
    let service = Service::start_in(folder, &["--authority", "root.pub"]);
    let key = |domain, user, role| root.issue(domain, 1)?.issue(user, &[role], now() + 3600);
    let admin = service.client(&key("acme", "a", "admin").unwrap());
    assert_eq!(admin.get(MODELS[0]).each("versions", "reference"), json!([WALKER]));
    admin.publish("acme/walker@0", b"\0asm\r\0\x01\0").refuses(409, "other contents");
    assert_eq!(admin.get("/v1/domains/acme").json()["quota"]["federations"], 7);
    assert!(admin.get("/v1/audit").text().contains("gone@acme"));
    service.stranger().sign_in(&key("acme", "gone", "a").unwrap()).refuses(401, "revoked");
    service.stranger().sign_in(&key("gamma", "a", "a").unwrap()).refuses(401, "replaced");

    let guest = service.client(&key("beta", "guest", "analyst").unwrap());
    guest.get(&version(WALKER)).is(403);
    guest.order("/v1/federations/1", "start").is(200);
    assert_eq!(guest.register(walk::submission(true)), "/v1/federations/3");
    for run in ["/v1/federations/1", "/v1/federations/3"] {
        assert_eq!(guest.digests(run), walk::digests(""));
    }
}

#[test]
fn a_database_that_is_not_understood_is_left_alone() {
    let (folder, path) = (fixture(), format!("{DATA}/service.db"));
    let whole = fs::read(folder.path(&path)).unwrap();
    // The places of SQLite's signature, the user's version and the application's id.
    for (place, cause) in [(0, "not a database"), (63, "version 99"), (71, "another program")] {
        let mut bytes = whole.clone();
        bytes[place] = 99;
        folder.write(&path, &bytes);
        folder.wasmfed(["serve", "--listen", "127.0.0.1:0"]).refuses(&["service.db", cause]);
        assert!(fs::read(folder.path(&path)).unwrap() == bytes);
    }
}
