//! The embedded node says why work waits, and does not let it wait for ever.

use super::Restaurant;
use crate::service::harness::Service;

/// The share of this machine's memory that is assumed for so many federates.
fn memory_for(federates: f64) -> String {
    let bytes = wasmfed_cluster::Gauge::new(Default::default()).read().memory_bytes;
    (federates * f64::from(4 << 20) / bytes as f64).to_string()
}

#[test]
fn work_waits_for_room_and_says_so() {
    // The operating system alone uses more than that.
    let service = Service::start(&["--most-memory", &memory_for(5.5)]);
    let restaurant = Restaurant::at(&service);
    let (first, second) = (restaurant.start(0.0), restaurant.start(0.0));
    restaurant.waits(&first, "`embedded` has room for 0, using");
    restaurant.waits(&second, "it is number 2 in the queue");
    restaurant.client.order(&first, "pause").is(200);
    restaurant.waits(&second, "of its memory");
    let node = restaurant.client.get("/v1/nodes").is(200).json()["items"][0].take();
    assert_eq!([&node["room"], &node["capacity"]], [0, 5]);
    assert_eq!(node["overloaded"], true);
}

#[test]
fn work_that_finds_no_room_or_never_could_gets_an_answer() {
    let service = Service::start(&["--most-memory", &memory_for(5.5), "--longest-wait", "0"]);
    let mut restaurant = Restaurant::at(&service);
    assert!(restaurant.fails(&restaurant.start(0.0)).contains("no node has room"));

    restaurant.manifest = restaurant.manifest.replace("\"viewer\"", "'viewer'\ncount = 2");
    let large = restaurant.register();
    let answer = restaurant.client.order(&large, "start");
    answer.refuses(422, "has 6 federates, but even when idle no node supports more than 5");
    restaurant.becomes(&large, "registered");
}
