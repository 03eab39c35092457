//! A federation's life on the embedded node: views, pauses, forks, replays and its end.

use serde_json::json;

use super::{DIGESTS, Restaurant, SLOW, each, local_digests};
use crate::{
    command::puppet,
    service::harness::{DATA, Service},
};

#[test]
fn a_federation_is_watched_paused_forked_and_replayed() {
    let service = Service::start(&[]);
    let restaurant = Restaurant::at(&service);
    let (client, path) = (&restaurant.client, restaurant.register());
    let views =
        |progress| ["rti", "application", "node"].map(|key| each(&progress, key)[4].clone());
    let details = |state| restaurant.becomes(&path, state)["progress"].take();
    assert_eq!(json!(views(details("registered"))), json!(["waiting", "waiting", null]));

    restaurant.carry_on(&path, SLOW);
    let progress = restaurant.reaches(&path, 1.0);
    assert!((0.0..=1.0).contains(&progress["idle"].as_f64().unwrap()));
    assert_eq!(json!(views(progress)), json!(["running", "running", "embedded"]));
    let federates = || client.get("/v1/nodes").json()["items"][0]["federates"].take();
    assert_eq!(federates(), 5);

    client.order(&path, "pause").is(200);
    assert_eq!(federates(), 0);
    let stored = service.folder.wasmfed(["inspect", "--json", &format!("{DATA}/runs/1")]);
    assert_eq!(stored.exits(0).json()["checkpoints"].as_array().map(Vec::is_empty), Some(false));

    // One fork has its parent's checkpoint to start from, and the other outlives the parent.
    let fork = |start| {
        let questions = json!({ "set": ["manager.price=4"] });
        let fork = json!({ "at": 150, "questions": questions, "start": start });
        client.post(&format!("{path}/fork"), fork).created()
    };
    let (child, orphan) = (fork(true), fork(false));
    let forked = local_digests("--vary manager.price=4@150");
    assert_eq!(client.digests(&child), forked);

    restaurant.carry_on(&path, 0.0);
    assert_eq!(client.digests(&path), *DIGESTS);
    assert_eq!(json!(views(details("finished"))), json!(["finished", "finished", null]));
    assert!(client.get(&format!("{path}/report")).is(200).text().contains("restaurant"));

    let scenario = client.get(&format!("{path}/results")).each("scenarios", "id")[0].take();
    let replay = |federate| {
        client
            .post(&format!("{path}/replay"), json!({ "scenario": scenario, "federate": federate }))
    };
    let replayed = replay("transport").is(200).json();
    assert!(replayed["difference"].is_null() && replayed["equal_steps"].as_u64() > Some(200));
    replay("transprot").refuses(400, "did you mean `transport`");

    client.delete(&path).is(204);
    restaurant.carry_on(&orphan, 0.0);
    assert_eq!(client.digests(&orphan), forked);
    assert_ne!(forked, *DIGESTS);
}

#[test]
fn the_rti_sees_a_federate_from_joining_to_resigning_and_the_application_throughout() {
    let service = Service::start(&[]);
    let restaurant = Restaurant::at(&service);
    restaurant.client.publish("local/puppet@1", &std::fs::read(puppet()).unwrap()).is(201);
    // The first resigns at time 10, the second stays, and the third is long in coming.
    let entries = [("early", "0"), ("stays", "11\nparameters.stall = true"), ("late", "1e6")];
    let entries = entries.map(|(name, start)| {
        format!("[[federate]]\nname = '{name}'\nmodel = 'local/puppet@1'\nstart = {start}\n")
    });
    let manifest = format!("version = 1\n[federation]\nname = 'views'\n{}", entries.concat());
    let path =
        restaurant.client.register(json!({ "manifest": manifest, "pace": 100, "start": true }));

    let progress = restaurant.reaches(&path, 11.0);
    assert_eq!(each(&progress, "rti"), json!(["finished", "running", "waiting"]));
    assert_eq!(each(&progress, "application"), json!(["running", "running", "running"]));

    assert_eq!(restaurant.client.order(&path, "cancel").is(200).json()["state"], "cancelled");
    let running = restaurant.start(SLOW);
    restaurant.reaches(&running, 0.0);
    restaurant.client.delete(&running).is(204);
    assert_eq!(service.folder.list(&format!("{DATA}/runs")).last().unwrap(), "1");
    assert_eq!(restaurant.client.get("/v1/nodes").json()["items"][0]["federates"], 0);
}

#[test]
fn what_only_loading_finds_wrong_fails_the_federation_with_the_cause() {
    let service = Service::start(&[]);
    let restaurant = Restaurant::at(&service);
    let questions = json!({ "vary": ["manager.prize=1,2"] });
    let submission =
        json!({ "manifest": restaurant.manifest, "questions": questions, "start": true });
    let cause = restaurant.fails(&restaurant.client.register(submission));
    assert!(cause.contains("prize") && cause.contains("did you mean"), "{cause}");

    let late = json!({ "at": 300, "start": true });
    let late = restaurant.client.post(&format!("{}/fork", restaurant.register()), late).created();
    assert_eq!(restaurant.fails(&late), "the fork is at 300, but the run ends at 210");
}
