//! Two nodes against one, and what it costs to survive the loss of one.

use std::{thread, time::Duration};

use anyhow::{Result, anyhow};
use wasmfed_test_support::cluster::{Broker, Process};

use super::Bench;
use crate::{
    contest::Sample,
    native::system,
    process::Cores,
    table::{Goal, Row, Unit},
};

/// The seconds of silence after which a node is replaced.
const LEASE: f64 = 1.0;
/// With the work of [`community_flags`], this gives each node about half.
const PLACES: &str = "--place retailer=a --place manufacturer=a --place haulier=b";

/// A nats-server on loopback, and nodes of one thread each.
pub struct Cluster {
    nodes: Vec<Process>,
    broker: Broker,
}

impl Cluster {
    pub fn start(bench: &Bench, names: &[&str], cores: Cores) -> Self {
        let broker = Broker::start();
        let start = |name: &&str| {
            let mut command = bench.wasmfed.command("node");
            command.args(["--cluster", &broker.url(), "--name", name, "--threads", "1"]);
            command.args(["--lease", &LEASE.to_string()]);
            if let Cores::One = cores {
                system::pin(&mut command);
            }
            let node = Process::spawn(command);
            node.await_line("has joined");
            node
        };
        Self { nodes: names.iter().map(start).collect(), broker }
    }

    /// The flags of a run on it.
    pub fn flags(&self, others: &str) -> String {
        format!("--cluster {} {others}", self.broker.url())
    }
}

pub fn two_nodes(bench: &Bench) -> Result<Vec<Row>> {
    // A node gives each of its members a thread, so the lone one is kept to one core.
    let one = Cluster::start(bench, &["a"], Cores::One);
    let two = Cluster::start(bench, &["a", "b"], Cores::All);
    let sweep = format!("--vary plume.option=1..16@1 --set plume.steps={}", bench.size(100));
    let contests = [
        ("Two nodes: a sweep", bench.own("compute")?, sweep, ""),
        ("Two nodes: a community", bench.example("community")?, community_flags(bench, 3), PLACES),
    ];
    let rows = contests.into_iter().map(|(work, federation, flags, places)| {
        let on_two = || federation.run(&two.flags(&format!("{flags} {places}")))?.by_digest();
        let on_one = || federation.run(&one.flags(&flags))?.by_digest();
        let [two, one] = bench.take_turns(3, [&on_two, &on_one])?;
        two.agree_with(one)?;
        let rates = [two, one].map(Sample::rate);
        Ok(Row::new(work, Unit::PerSecond, rates, "One node", Goal::AtLeast(1.7)))
    });
    rows.collect()
}

pub fn faults(bench: &Bench) -> Result<Vec<Row>> {
    let federation = bench.example("community")?;
    let flags = format!("{} {PLACES}", community_flags(bench, 25));
    let start = || Cluster::start(bench, &["a", "b", "standby"], Cores::All);
    let run = |flags: &str| federation.run(flags)?.by_digest();
    let run_with = |more: &str| {
        let cluster = start();
        run(&cluster.flags(&format!("{flags} {more}")))
    };
    let last_seconds = std::cell::Cell::new(0.0);
    let protected = || run_with("").inspect(|sample| last_seconds.set(sample.seconds));
    let struck = || {
        let mut cluster = start();
        let (mut victim, half) = (cluster.nodes.remove(1), last_seconds.get() / 2.0);
        let killer = thread::spawn(move || {
            victim.await_line("Took task haulier");
            thread::sleep(Duration::from_secs_f64(half));
            victim.kill();
        });
        let sample = run(&cluster.flags(&flags))?;
        killer.join().map_err(|_| anyhow!("the node could not be killed"))?;
        if !bench.is_trial {
            cluster.nodes[1].await_line("Took task haulier");
        }
        Ok(Sample { seconds: sample.seconds - LEASE, ..sample })
    };
    let [protected, struck, bare] =
        bench.take_turns(3, [&protected, &struck, &|| run_with("--checkpoints off")])?;

    let row = |work, [ours, other]: [Sample; 2], against| -> Result<Row> {
        ours.agree_with(other)?;
        let seconds = [ours.seconds, other.seconds];
        Ok(Row::new(work, Unit::Seconds, seconds, against, Goal::AtMost(1.02)))
    };
    Ok(vec![
        row("A fault-tolerant community", [protected, bare], "Without checkpoints")?,
        row(
            "The same with a node killed, less its lease",
            [struck, protected],
            "With none killed",
        )?,
    ])
}

/// Has the factory and the carrier of `guests/community` compute for roughly so many seconds each.
fn community_flags(bench: &Bench, seconds: u32) -> String {
    let work = bench.size(seconds * 400_000);
    format!("--set factory.work={work} --set transport.work={work}")
}
