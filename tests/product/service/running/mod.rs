//! Carrying federations out. A slow pace holds a federation under way for as long as a test needs.

mod cluster;
mod crashes;
mod life;
mod queue;

use std::{fs, sync::LazyLock};

use serde_json::{Value, json};

use super::harness::{Client, Service};
use crate::command::{Scratch, built_project};

/// A little after the restaurant's decision, at 200.
const UNTIL: u32 = 210;
/// A pace at which the restaurant takes longer than any test.
const SLOW: f64 = 0.5;

/// The digests of a local run.
static DIGESTS: LazyLock<Value> = LazyLock::new(|| local_digests(""));

fn local_digests(flags: &str) -> Value {
    let folder = built_project("guests/restaurant");
    let run =
        Scratch::new().run(&format!("{} --until {UNTIL} --out run {flags}", folder.display()));
    run.exits(0).each("digest")
}

/// A user of a service in whose registry the restaurant is.
struct Restaurant {
    client: Client,
    manifest: String,
}

impl Restaurant {
    fn at(service: &Service) -> Self {
        let (folder, client) = (built_project("guests/restaurant"), service.operator());
        let mut built = fs::read_dir(folder.join(".wasmfed")).unwrap().map(|it| it.unwrap().path());
        let component = built.find(|path| path.extension().is_some_and(|it| it == "wasm")).unwrap();
        client.publish("local/roles@1", &fs::read(component).unwrap()).is(201);
        client.publish("local/fom@1", &fs::read(folder.join("restaurant.xml")).unwrap()).is(201);
        let manifest = fs::read_to_string(folder.join("federation.toml")).unwrap();
        let manifest = manifest.replace("source = \"model\"", "model = 'local/roles@1'");
        Self { client, manifest: manifest.replace("restaurant.xml", "local/fom@1") }
    }

    fn register(&self) -> String {
        self.client.register(json!({ "manifest": self.manifest, "questions": { "until": UNTIL } }))
    }

    /// Registers and starts one. With a pace of 0 it runs as fast as it can.
    fn start(&self, pace: f64) -> String {
        let path = self.register();
        self.carry_on(&path, pace);
        path
    }

    fn carry_on(&self, path: &str, pace: f64) {
        self.client.order(path, &format!("start?pace={pace}")).is(200);
    }

    /// Its progress, once it runs and has come to a time.
    #[track_caller]
    fn reaches(&self, path: &str, time: f64) -> Value {
        let has_come = |it: &Value| it["progress"]["time"].as_f64() >= Some(time);
        self.client.wait(path, |it| it["state"] == "running" && has_come(it))["progress"].take()
    }

    /// Lifts the pace of one that is under way, and checks that it gives what a local run does.
    #[track_caller]
    fn hurry(&self, path: &str) {
        assert_eq!(self.client.order(path, "pause").is(200).json()["state"], "paused");
        self.carry_on(path, 0.0);
        assert_eq!(self.client.digests(path), *DIGESTS);
    }

    /// Its details, once it is in a state.
    #[track_caller]
    fn becomes(&self, path: &str, state: &str) -> Value {
        self.client.wait(path, |details| details["state"] == state)
    }

    /// Why it has failed.
    #[track_caller]
    fn fails(&self, path: &str) -> String {
        self.becomes(path, "failed")["error"].as_str().unwrap().to_owned()
    }

    /// What a queued one waits for, once that has this piece of text.
    #[track_caller]
    fn waits(&self, path: &str, piece: &str) {
        let cause =
            |it: &Value| it["progress"]["waiting_for"].as_str().map(|it| it.contains(piece));
        assert_eq!(self.client.wait(path, |it| cause(it) == Some(true))["state"], "queued");
    }
}

/// One value of each federate in some progress.
fn each(progress: &Value, key: &str) -> Value {
    progress["federates"].as_array().unwrap().iter().map(|it| it[key].clone()).collect()
}
