//! What is removed from a cluster stays removed, and what is lost there is said to be.

use std::fs;

use wasmfed_test_support::cluster::Broker;

use super::{SMALL, alone, end, node, run, scenarios, start, status};
use crate::command::Scratch;

/// Submits a run whose command is then killed, and returns its job and all that it said.
fn orphan(folder: &Scratch, url: &str, flags: &str) -> (String, String) {
    let mut submitter = run(folder, &format!("{SMALL} --cluster {url} {flags}"));
    let line = submitter.await_line("Running as the job");
    submitter.kill();
    (line.split(' ').nth(4).unwrap().to_owned(), submitter.log())
}

fn jobs(url: &str) -> Vec<String> {
    let jobs = status(url)["jobs"].take();
    jobs.as_array().unwrap().iter().map(|job| job["id"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn removed_jobs_stay_away_when_the_broker_is_killed() {
    let (folder, mut broker) = (Scratch::new(), Broker::start());
    let url = broker.url();
    let [kept, cancelled] =
        ["kept", "gone"].map(|it| orphan(&folder, &url, &format!("--out {it}")).0);
    end(start(&folder, &format!("cluster cancel {cancelled} --cluster {url}"))).exits(0);
    broker.kill();
    // The other job loses its inputs.
    fs::remove_dir_all(broker.store().join(format!("$G/streams/OBJ_wasmfed-job-{kept}"))).unwrap();
    broker.restart();
    assert_eq!(jobs(&url), [kept]);

    let (_node, expected) = (node(&url, "a"), alone(SMALL));
    assert_eq!(scenarios(end(start(&folder, "resume gone --json"))), expected);
    let resumed = end(start(&folder, "resume kept --json"));
    assert_eq!(scenarios(resumed.says(&["submitting it anew"])), expected);
    broker.kill();
    broker.restart();
    assert_eq!(jobs(&url), [""; 0]);
}

#[test]
fn overwriting_a_run_cancels_its_job_or_says_how_to() {
    let (folder, broker) = (Scratch::new(), Broker::start());
    let url = broker.url();
    let (first, _) = orphan(&folder, &url, "--out run");
    let (second, said) = orphan(&folder, &url, "--out run --overwrite");
    assert!(said.contains(&format!("Cancelled the job {first}")), "{said}");

    let here = end(run(&folder, "--until 1 --out run --overwrite"));
    here.exits(0).says(&[&format!("`wasmfed cluster cancel {second} --cluster {url}`")]);
    assert_eq!(jobs(&url), [second]);
}

#[test]
fn a_node_says_that_the_store_is_lost() {
    let mut broker = Broker::start();
    let node = node(&broker.url(), "a");
    broker.kill();
    fs::remove_dir_all(broker.store()).unwrap();
    broker.restart();
    end(node).exits(1).says(&["has lost its store", "wasmfed resume"]);
}
