//! The smallest federation there is, published by the domain `acme`.

use std::fs;

use serde_json::{Value, json};

use super::harness::{Client, Service};
use crate::command::{Scratch, repository};
pub use crate::saving::fixtures::walker as component;

pub const WALKER: &str = "acme/walker@1";
pub const FOM: &str = "acme/walk@1";
/// The paths of the two models.
pub const MODELS: [&str; 2] = ["/v1/models/acme/walker", "/v1/models/acme/walk"];

fn file(name: &str) -> String {
    fs::read_to_string(repository("tests/fixtures/walk").join(name)).unwrap()
}

pub fn fom() -> Vec<u8> {
    file("walk.fed").into()
}

/// Its manifest, with references to the registry.
pub fn manifest() -> String {
    let manifest = file("federation.toml").replace("walk.fed", FOM);
    manifest.replace("component = \"walker.wasm\"", &format!("model = {WALKER:?}"))
}

pub fn submission(start: bool) -> Value {
    json!({ "manifest": manifest(), "start": start })
}

/// One that is started, and so slow that it stays under way.
pub fn endless() -> Value {
    json!({ "manifest": manifest(), "start": true, "pace": 1e-6 })
}

/// Publishes both models, and returns their owner.
pub fn publish(service: &Service) -> Client {
    let owner = service.user("acme", "owner", &["publisher", "analyst"]);
    owner.publish(WALKER, &component()).is(201);
    owner.publish(FOM, &fom()).is(201);
    owner
}

/// The federation as files.
pub fn folder() -> Scratch {
    let folder = Scratch::new();
    folder.copy("tests/fixtures/walk");
    folder.write("walker.wasm", component());
    folder
}

/// The digests of a local run with these flags.
pub fn digests(flags: &str) -> Value {
    folder().run(flags).exits(0).each("digest")
}
