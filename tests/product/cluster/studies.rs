//! A study on a cluster gives an ordinary run folder.

use serde_json::json;
use wasmfed_test_support::cluster::Broker;

use super::{SMALL, alone, end, node, run, scenarios, start, status};
use crate::command::Scratch;

/// A `[[keep]]` for the manifest of one puppet.
pub const RANKING: &str = "[[keep]]\nat = [1]\nbest = 1\nhighest = 'p.score'";

#[test]
fn the_other_commands_work_on_what_two_nodes_have_run() {
    // Blobs must be cut into pieces that the server takes.
    let (folder, broker) = (Scratch::new(), Broker::with_config("max_payload: 16KB"));
    let url = broker.url();
    let nodes = ["a", "b"].map(|name| node(&url, name));
    let ran = end(run(&folder, &format!("{SMALL} --json --out run --cluster {url}")));
    let expected = alone(SMALL);
    assert_eq!(scenarios(ran), expected);
    assert!(nodes.iter().any(|node| node.log().contains("Split task 0 ")));
    assert_eq!(status(&url)["jobs"], json!([]));

    let id = |place: usize| expected[place]["id"].as_str().unwrap();
    for words in ["report run", "verify run", &format!("diff run {} {}", id(0), id(5))] {
        end(start(&folder, words)).exits(0);
    }
    let fork = "fork run --at 6 --vary factory.limit=1,900 --json --out";
    let here = scenarios(end(start(&folder, &format!("{fork} here"))));
    assert_eq!(scenarios(end(start(&folder, &format!("{fork} there --cluster {url}")))), here);
}

#[test]
fn a_snapshot_is_carried_on_by_the_nodes() {
    let (folder, broker) = (Scratch::new(), Broker::start());
    let _node = node(&broker.url(), "a");
    let source = crate::command::built_project("guests/supply-chain");
    let words = ["snapshot", source.to_str().unwrap(), "--at", "2", "-o", "file"];
    folder.wasmfed(words).exits(0);
    let ran = end(start(&folder, &format!("fork file {SMALL} --json --cluster {}", broker.url())));
    assert_eq!(scenarios(ran.says(&["Carrying on from time"])), alone(SMALL));
}

#[test]
fn a_job_outlasts_its_command_until_it_is_resumed_or_cancelled() {
    let (folder, broker) = (Scratch::new(), Broker::start());
    let url = broker.url();
    let ran = end(run(&folder, &format!("{SMALL} --out kept --cluster {url} --patience 0")));
    ran.exits(1).says(&["no node that takes studies", "wasmfed resume kept"]);

    let detached = run(&folder, &format!("{SMALL} --out detached --cluster {url}"));
    let line = detached.await_line("Running as the job");
    detached.terminate();
    end(detached).exits(130).says(&["The job goes on", "wasmfed resume detached"]);
    let jobs = status(&url)["jobs"].take();
    assert_eq!(jobs.as_array().unwrap().len(), 2);
    let keys = jobs[0]["tasks"][0].as_object().unwrap().keys().map(String::as_str);
    let documented = ["is_done", "is_member", "name", "node", "saved_at", "takeovers"];
    assert_eq!(std::collections::BTreeSet::from_iter(keys), documented.into());

    let waiting = start(&folder, "resume detached");
    assert_eq!(waiting.await_line("Running as the job"), line);
    let cancel = format!("cluster cancel {} --cluster {url}", line.split(' ').nth(4).unwrap());
    end(start(&folder, &cancel)).exits(0);
    end(waiting).exits(1).says(&["was cancelled"]);
    end(start(&folder, &cancel)).refuses(&["the cluster has no job"]);

    // Its ticket is within the duplicate window, and must not count as the new one.
    let node = node(&url, "late");
    node.await_line("Finished task 0");
    let expected = alone(SMALL);
    assert_eq!(scenarios(end(start(&folder, "resume kept --json"))), expected);
    assert_eq!(scenarios(end(start(&folder, "resume detached --json"))), expected);
    assert_eq!(node.await_lines("Took", 2).len(), 2);
}

#[test]
fn what_cannot_be_split_or_run_is_refused() {
    let broker = Broker::start();
    let (_node, cluster) = (node(&broker.url(), "a"), format!("--cluster {}", broker.url()));
    let ranked = Scratch::with_puppet(RANKING);
    ranked.run(&cluster).refuses(&["pruning by rank", "cannot be split"]);
    assert_eq!(ranked.list("runs"), [""; 0]);

    let folder = Scratch::new();
    let refused =
        |flags: &str| end(run(&folder, &format!("{cluster} {flags} --out run --overwrite")));
    refused("--cloning none").refuses(&["cannot have `--cloning none`"]);
    refused("--profile").refuses(&["cannot have `--profile`"]);
    // Only a node finds this out.
    refused("--choose policy=none").refuses(&["`policy` has no option `none`"]);
    assert_eq!(status(&broker.url())["jobs"], json!([]));
}
