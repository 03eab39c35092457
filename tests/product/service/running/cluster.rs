//! The service on a real broker, with node processes.

use serde_json::json;
use wasmfed_test_support::cluster::{Broker, Process};

use super::{Restaurant, SLOW, each};
use crate::{
    command::{Ran, built_project},
    service::harness::{DATA, Service, eventually},
};

#[test]
fn a_federation_waits_for_a_node_with_room_and_migrates_off_one_that_is_overloaded() {
    let broker = Broker::start();
    let url = broker.url();
    let mut service =
        Service::start(&["--cluster", &url, "--most-memory", "0.99", "--migrate-after", "0.5"]);
    let mut restaurant = Restaurant::at(&service);
    let path = restaurant.start(SLOW);
    restaurant.waits(&path, "there is no node");

    // It has room for five federates, but for what it uses itself.
    let _small = node(&service, &broker, "small", &["--memory", "21MiB"]);
    restaurant.waits(&path, "`small` has room for");

    let is_on = |restaurant: &Restaurant, node: &str| {
        let everyone = json!([node; 5].to_vec());
        restaurant.client.wait(&path, |details| each(&details["progress"], "node") == everyone);
    };
    let mut first = node(&service, &broker, "first", &[]);
    is_on(&restaurant, "first");
    assert_eq!(each(&restaurant.reaches(&path, 1.0), "rti")[0], "running");

    // The cluster hands it to the only node that is left, whatever that one's load.
    first.terminate();
    first.finish();
    is_on(&restaurant, "small");

    // A new service finds it there, although it would not have put it there.
    service.restart();
    restaurant.client = service.operator();
    is_on(&restaurant, "small");

    let second = node(&service, &broker, "second", &[]);
    second.await_line("task 0 of job");
    is_on(&restaurant, "second");
    restaurant.hurry(&path);

    let cancelled = restaurant.start(SLOW);
    restaurant.reaches(&cancelled, 1.0);
    restaurant.client.order(&cancelled, "cancel").is(200);
    let jobs =
        Vec::from_iter(broker.streams().into_iter().filter(|it| it.contains("wasmfed-job-")));
    assert_eq!(jobs, [""; 0], "neither federation has left anything with the broker");
}

#[test]
fn a_community_is_placed_member_by_member_and_waits_out_the_loss_of_the_broker() {
    let mut broker = Broker::start();
    let service = Service::start(&["--cluster", &broker.url()]);
    let client = service.operator();
    let wasmfed = |words: &str| -> Ran {
        let mut command = service.folder.command();
        command.env("WASMFED_SESSION", "session").args(words.split(' ')).output().unwrap().into()
    };
    let federation = format!("{} --until 90", built_project("guests/community").display());
    wasmfed(&format!("login {} --key {DATA}/keys/admin.key", service.url)).exits(0);
    wasmfed(&format!("submit {federation} --pace 1")).says(&["cannot be paced"]);

    let haulier = node(&service, &broker, "haulier", &["--member", "haulier"]);
    eventually(|| (client.get("/v1/nodes").json()["items"][0]["name"] == "haulier").then_some(()));
    let id = wasmfed(&format!("submit {federation}")).exits(0).stdout;
    let path = format!("/v1/federations/{}", id.trim());
    broker.kill();
    broker.restart();

    let other = node(&service, &broker, "other", &[]);
    let local = service.folder.run(&format!("{federation} --out local")).exits(0);
    assert_eq!(client.digests(&path), local.each("digest"));
    haulier.await_line("Took task haulier");
    other.await_line("Took task retailer");
}

fn node(service: &Service, broker: &Broker, name: &str, flags: &[&str]) -> Process {
    let mut command = service.folder.command();
    command
        .args(["node", "--cluster", &broker.url(), "--name", name, "--threads", "1"])
        .args(flags);
    Process::spawn(command)
}
