//! Communities across nodes: faults, migration and permissions, on `guests/community`.

mod faults;
mod gate;
mod limits;
mod moving;
mod permissions;

use std::{thread, time::Duration};

use serde_json::Value;
use wasmfed_cluster::{Access, Cluster, JobStatus, TaskStatus};
use wasmfed_test_support::cluster::{Broker, Process, wait_until};

use self::gate::Gate;
use crate::{
    cluster::{end, start},
    command::{Ran, Scratch},
    saving::copy_of,
};

const SOURCES: &str = "sources/main";
/// Long enough for the policies to have reached the carrier.
const UNTIL: &str = "--until 150";
const MEMBERS: [&str; 3] = ["retailer", "manufacturer", "haulier"];

/// A broker, a gate before it for the nodes, and a copy of the example.
struct Site {
    broker: Broker,
    /// The broker's URL for those who may do anything.
    url: String,
    gate: Gate,
    folder: Scratch,
}

impl Site {
    fn new(config: &str) -> Self {
        let broker = Broker::with_config(config);
        Self {
            url: broker.url(),
            broker,
            gate: Gate::default(),
            folder: copy_of("guests/community"),
        }
    }

    fn start(&self, words: &str) -> Process {
        start(&self.folder, &format!("{words} --cluster {}", self.url))
    }

    fn does(&self, words: &str) -> Ran {
        end(self.start(words))
    }

    /// Starts a node that connects to a URL, and waits until it has joined.
    fn node_at(&self, url: &str, name: &str, flags: &str) -> Process {
        let node =
            start(&self.folder, &format!("node --cluster {url} --name {name} --threads 1 {flags}"));
        node.await_line("has joined");
        node
    }

    fn node(&self, name: &str, flags: &str) -> Process {
        self.node_at(&self.gate.door(&self.broker.url()), name, flags)
    }

    /// Starts a run into the folder `run`.
    fn submit(&self, flags: &str) -> Process {
        self.start(&format!("run {SOURCES} --out run {flags}"))
    }

    fn cluster(&self) -> Cluster {
        Cluster::connect(&Access::new(&self.url)).unwrap()
    }

    #[track_caller]
    fn job(&self) -> JobStatus {
        self.cluster().jobs().unwrap().remove(0)
    }

    #[track_caller]
    fn await_member(&self, member: &str, holds: impl Fn(&TaskStatus) -> bool) {
        let cluster = self.cluster();
        let tasks = || cluster.jobs().unwrap().into_iter().flat_map(|job| job.tasks);
        wait_until(member, || {
            // Each look takes many requests.
            thread::sleep(Duration::from_millis(50));
            tasks().any(|task| task.name == member && holds(&task))
        });
    }

    /// Lets the run end, and compares its results with those of one process.
    #[track_caller]
    fn finish(&self, submitter: Process, flags: &str) {
        self.gate.open();
        end(submitter).exits(0);
        let results: Value = serde_json::from_str(&self.folder.read("run/results.json")).unwrap();
        let alone = self.folder.run(&format!("{SOURCES} --threads 1 {flags}")).exits(0).json();
        assert_eq!(results["scenarios"], alone["scenarios"]);
    }
}

/// The members that a node has started or loaded, in order. To roll one back it would load it anew.
fn taken(node: &Process) -> Vec<String> {
    let name = |line: &str| Some(line.split_once("Took task ")?.1.split(' ').next()?.to_owned());
    node.log().lines().filter_map(name).collect()
}
