//! Challenges, tokens, revocation and the audit log.

use std::fs;

use serde_json::{Value, json};
use wasmfed_centre::now;
use wasmfed_identity::{Challenge, Proof, RootKey, UserKey};

use super::{
    harness::{Answer, DATA, Service},
    walk,
};

fn offer(service: &Service, proof: &Proof) -> Answer {
    service.stranger().post("/v1/tokens", json!({ "proof": proof }))
}

fn proof(service: &Service, key: &UserKey) -> Proof {
    key.sign(&service.stranger().challenge(), &service.url).unwrap()
}

#[test]
fn a_proof_holds_only_for_the_identity_of_its_key() {
    let service = Service::start(&[]);
    let genuine = proof(&service, &service.key("beta", "user", &["viewer"]));
    let changes: [fn(&mut Proof); _] = [
        |it| _ = it.identity.roles.insert("admin".into()),
        |it| it.identity.roles = ["admin".into()].into(),
        |it| it.identity.domain = "local".into(),
        |it| it.identity.user = "another".into(),
        |it| it.identity.serial += 1,
        |it| it.identity.expires += 1,
    ];
    for change in changes {
        let mut altered = genuine.clone();
        change(&mut altered);
        offer(&service, &altered).refuses(401, "not made with a key for this identity");
    }
    let under = |root: RootKey, expires| root.issue("beta", 1)?.issue("user", &[], expires);
    let foreign = under(RootKey::generate().unwrap(), now() + 3600).unwrap();
    service.stranger().sign_in(&foreign).refuses(401, "under this root");
    service.stranger().sign_in(&under(service.root(), now()).unwrap()).refuses(401, "expired");

    // None of the forgeries has used up its challenge.
    let session = &offer(&service, &genuine).is(200).json()["session"];
    assert_eq!(session["roles"], json!(["viewer"]));
    assert!(session["expires"].as_u64().unwrap() <= now() + 3600);
}

#[test]
fn a_challenge_is_answered_once_and_only_where_it_was_made() {
    let (mut service, other) = (Service::start(&[]), Service::start(&[]));
    let key = service.key("acme", "user", &[]);
    let answered = proof(&service, &key);
    offer(&service, &answered).is(200);
    offer(&service, &answered).refuses(401, "answered before");
    let signed_anew = key.sign(&answered.challenge, &service.url).unwrap();
    offer(&service, &signed_anew).refuses(401, "answered before");

    let own = service.stranger().challenge();
    let relayed = Challenge { service: other.url.clone(), ..own };
    offer(&service, &key.sign(&relayed, &other.url).unwrap()).refuses(401, "is for the service");
    let renamed = Challenge { service: service.url.clone(), ..other.stranger().challenge() };
    for challenge in [renamed, Challenge::new(&service.url).unwrap()] {
        offer(&service, &key.sign(&challenge, &service.url).unwrap()).refuses(401, "not one of");
    }
    offer(&service, &proof(&other, &key)).refuses(401, "not one of");
    service.restart();
    offer(&service, &answered).refuses(401, "not one of");
}

#[test]
fn a_ticket_works_once_and_no_secret_is_stored() {
    let service = Service::start(&[]);
    let user = service.user("acme", "user", &["analyst"]);
    let ticket = user.post("/v1/tickets", Value::Null).is(200).json();
    let token = service.stranger().post("/v1/tokens", ticket.clone()).is(200).json();
    assert_eq!(token["session"], user.get("/v1/session").json());
    service.stranger().post("/v1/tokens", ticket.clone()).refuses(401, "has been used");
    service.stranger().post("/v1/tokens", json!({ "ticket": user.token })).is(401);

    let files = ["service.db", "service.db-wal"].map(|it| service.folder.path(DATA).join(it));
    let stored = files.map(|file| fs::read(file).unwrap()).concat();
    let stored = String::from_utf8_lossy(&stored);
    assert!(stored.contains("analyst"));
    for secret in [&json!(user.token), &ticket["ticket"], &token["token"]] {
        assert!(!stored.contains(secret.as_str().unwrap()));
    }
}

#[test]
fn revoking_a_user_or_replacing_a_key_touches_nobody_else() {
    let service = Service::start(&[]);
    let (admin, key) = (service.user("acme", "a", &["admin"]), service.key("acme", "user", &[]));
    let (user, namesake) = (service.client(&key), service.user("beta", "user", &[]));
    let revoke = |user, revoked| {
        admin.put(&format!("/v1/domains/acme/users/{user}"), json!({ "revoked": revoked }))
    };
    let ticket = user.post("/v1/tickets", Value::Null).json();
    revoke("a", true).refuses(409, "yourself");
    revoke("user", true).is(200);
    service.stranger().sign_in(&key).refuses(401, "user@acme has been revoked");
    service.stranger().post("/v1/tokens", ticket).is(401);
    assert_eq!(admin.get("/v1/domains/acme").json()["revoked"], json!(["user"]));
    revoke("user", false).is(200);
    user.get("/v1/session").is(401);
    let user = service.client(&key);

    admin.put("/v1/domains/acme/key", json!({ "serial": 9 })).refuses(403, "operator");
    service
        .operator()
        .put("/v1/domains/local/key", json!({ "serial": 9 }))
        .refuses(409, "your own");
    let replacement = service.root().issue("acme", 2).unwrap();
    service.client(&replacement.issue("another", &[], now() + 3600).unwrap());
    user.get("/v1/session").is(401);
    service.stranger().sign_in(&key).refuses(401, "has been replaced");
    namesake.get("/v1/session").is(200);
}

#[test]
fn the_audit_log_shows_a_domain_its_own_part() {
    let service = Service::start(&[]);
    let (owner, guest) = (walk::publish(&service), service.user("beta", "guest", &["analyst"]));
    guest.post("/v1/federations", walk::submission(false)).is(403);
    walk::MODELS.iter().for_each(|model| owner.grant(model, "beta/analyst", Some("run")));
    guest.register(walk::submission(false));
    guest.get("/v1/models/acme/walker/versions/1").is(403);

    let log = |domain| {
        let page = service.user(domain, "a", &["admin"]).get("/v1/audit").is(200).json();
        let line = |entry: &Value| {
            let [actor, action, subject] =
                ["actor", "action", "subject"].map(|key| entry[key].as_str().unwrap());
            format!("{actor} {action} {subject} {}", entry["allowed"])
        };
        Vec::from_iter(page["items"].as_array().unwrap().iter().rev().map(line))
    };
    let acme = log("acme");
    let expected = [
        "guest@beta register acme/walk@1 false",
        r#"owner@acme grant acme/walker {"beta/analyst":"run"} true"#,
        r#"owner@acme grant acme/walk {"beta/analyst":"run"} true"#,
        "guest@beta register acme/walk@1 in federation 1 true",
        "guest@beta register acme/walker@1 in federation 1 true",
        "guest@beta download acme/walker false",
    ];
    assert_eq!(acme[3..9], expected);
    assert!(acme[1].contains(&*blake3::hash(&walk::component()).to_hex()), "{acme:#?}");
    assert!(log("beta").iter().all(|line| line.contains("@beta ")));
    assert_eq!(log("gamma").len(), 1);
    assert_eq!(log("local").len(), 15);
}
