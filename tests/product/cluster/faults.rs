//! Whatever dies, a sweep on a cluster has the results of one process, each once.

use std::thread;

use wasmfed_test_support::cluster::{Broker, Relay, wait_until};

use super::{SWEEP, end, node, run, scenarios, start, sweep_alone};
use crate::command::Scratch;

/// A task saves after every round, so most of it is still to come at its first save, however fast
/// the machine is.
fn flags(broker: &Broker) -> String {
    format!("{SWEEP} --json --out run --checkpoints 0 --cluster {}", broker.url())
}

#[test]
fn a_sweep_survives_the_death_of_the_broker_and_of_its_submitter() {
    let (folder, mut broker) = (Scratch::new(), Broker::start());
    let nodes = ["a", "b"].map(|name| node(&broker.url(), name));
    let mut submitter = run(&folder, &flags(&broker));
    nodes[0].await_line("Took task 0-");

    broker.kill();
    submitter.await_line("Lost the NATS server");
    nodes.iter().for_each(|node| _ = node.await_line("Lost the NATS server"));
    submitter.kill();
    broker.restart();

    assert!(scenarios(end(start(&folder, "resume run --json"))) == *sweep_alone());
    // The common past was run once, and nothing of the job is left.
    let took_root = nodes.iter().map(|node| node.log().matches("Took task 0 ").count());
    assert_eq!(took_root.sum::<usize>(), 1);
    assert_eq!(broker.streams(), ["KV_wasmfed-jobs", "KV_wasmfed-nodes", "wasmfed-work"]);
}

#[test]
fn a_standby_carries_on_for_nodes_that_are_killed_frozen_or_cut_off() {
    let (folder, broker) = (Scratch::new(), Broker::start());
    let (url, relay) = (broker.url(), Relay::to(&broker));
    let (mut killed, frozen, cut) = (node(&url, "a"), node(&url, "b"), node(&relay.url(), "c"));
    let submitter = run(&folder, &flags(&broker));
    thread::scope(|scope| {
        scope.spawn(|| (killed.await_line("Saved task 0-"), killed.kill()));
        scope.spawn(|| (frozen.await_line("Saved task 0-"), frozen.freeze()));
        scope.spawn(|| (cut.await_line("Saved task 0-"), relay.cut()));
    });

    // Each comes back as soon as it has been replaced, and then stands by too.
    let standby = node(&url, "standby");
    let is_lost = |name| [&standby, &frozen, &cut].iter().any(|it| it.log().contains(name));
    thread::scope(|scope| {
        scope.spawn(|| (wait_until("b's heir", || is_lost("node b is lost")), frozen.thaw()));
        scope.spawn(|| (wait_until("c's heir", || is_lost("node c is lost")), relay.mend()));
    });
    frozen.await_line("Dropped task 0-");
    cut.await_line("Dropped task 0-");

    assert!(scenarios(end(submitter)) == *sweep_alone());
    assert!(standby.await_line("Took").contains("from time"), "it did not start over");
}
