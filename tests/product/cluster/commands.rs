//! `wasmfed cluster` and `wasmfed node`.

use std::net::TcpStream;

use wasmfed_test_support::cluster::{Broker, Process, nats_server, wait_until};

use super::{SMALL, alone, end, node, run, scenarios, start, status};
use crate::command::{Ran, Scratch};

#[test]
fn one_command_starts_a_cluster_and_stops_it() {
    let folder = Scratch::new();
    let mut command = folder.command();
    command.args(["cluster", "up", "--nodes", "2"]).env("WASMFED_NATS_SERVER", nats_server());
    command.env("TMPDIR", folder.path(""));
    let up = Process::spawn(command);
    up.await_line("Use its 2 nodes");
    wait_until("the URL", || up.printed().ends_with('\n'));
    let url = up.printed().trim().to_owned();

    let (ran, shown) =
        (end(run(&folder, &format!("{SMALL} --json --out run --cluster {url}"))), status(&url));
    let table = end(start(&folder, &format!("cluster status --cluster {url}")));
    up.terminate();
    // Its nodes share its standard error, which is read to its end.
    end(up).exits(0);

    assert_eq!(scenarios(ran), alone(SMALL));
    let nodes = shown["nodes"].as_array().unwrap();
    assert_eq!(nodes.len(), 2);
    assert!(nodes.iter().all(|node| node["load"]["memory"].as_f64() > Some(0.0)));
    assert!(table.stdout.contains("node2-") && table.stdout.contains("No jobs"));
    assert!(TcpStream::connect(url.strip_prefix("nats://").unwrap()).is_err());
    assert_eq!(folder.list("."), ["run"]);
}

#[test]
fn a_missing_server_is_named_with_the_way_to_install_it() {
    let folder = Scratch::new();
    let mut command = folder.command();
    command.args(["cluster", "up"]).env("WASMFED_NATS_SERVER", folder.path("nowhere"));
    Ran::from(command.output().unwrap()).refuses(&[
        "WASMFED_NATS_SERVER names",
        "nowhere, which does not exist",
        "install nats-server",
    ]);
}

#[test]
fn a_node_keeps_its_name_until_it_is_drained() {
    let (folder, broker) = (Scratch::new(), Broker::start());
    let ask = |words: &str| end(start(&folder, &format!("{words} --cluster {}", broker.url())));
    // With the default lease, which no load on the machine lets run out.
    let first = start(&folder, &format!("node --name a --cluster {}", broker.url()));
    first.await_line("has joined");
    ask("node --name a").refuses(&["another node of the cluster is called `a`"]);
    ask("node --name a.b").refuses(&["`a.b` will not do as a name"]);
    ask("cluster drain b").refuses(&["no node `b`; its nodes: `a`"]);
    ask("cluster migrate none 0 b").refuses(&["the cluster has no job none"]);
    ask("cluster drain a").exits(0);
    end(first).exits(0).says(&["has left"]);

    let second = node(&broker.url(), "a");
    second.terminate();
    end(second).exits(0);
    assert_eq!(status(&broker.url())["nodes"], serde_json::json!([]));
}
