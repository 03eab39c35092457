//! Grants and updates, against HELICS.

use std::{fmt, path::Path, process::Command};

use anyhow::Result;

use super::{Bench, cluster::Cluster};
use crate::{
    contest::{Sample, fastest},
    peers,
    process::Cores,
    table::{Goal, Row, Unit},
    wasmfed::Federation,
};

/// The arguments of `helics.c`.
#[derive(Clone, Copy)]
struct Work {
    name: &'static str,
    federates: u32,
    steps: u32,
    objects: u32,
    bytes: u32,
}

/// One way to use HELICS.
struct Way {
    words: Vec<&'static str>,
    cores: Cores,
}

pub fn grants(bench: &Bench) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for federates in [2, 8, 24] {
        let steps = bench.size(96_000 / federates);
        let work = Work { name: "grants", federates, steps, objects: 1, bytes: 8 };
        let flags = |steps| format!("--set ticker.count={federates} --set ticker.steps={steps}");
        let title = format!("Time grants, {federates} federates");
        rows.extend(compare(bench, &title, work, flags, Goal::AtLeast(40.0))?);
    }
    Ok(rows)
}

pub fn latency(bench: &Bench) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (bytes, size) in [(100, "100 B"), (1000, "1 kB"), (10_000, "10 kB")] {
        let steps = bench.size(10_000);
        let work = Work { name: "latency", federates: 2, steps, objects: 1, bytes };
        let flags = |steps| format!("--set player.bytes={bytes} --set player.steps={steps}");
        let title = format!("One-way latency, {size}");
        rows.extend(compare(bench, &title, work, flags, Goal::AtMost(0.05))?);
    }
    Ok(rows)
}

pub fn updates(bench: &Bench) -> Result<Vec<Row>> {
    let steps = bench.size(10_000);
    let work = Work { name: "updates", federates: 2, steps, objects: 100, bytes: 100 };
    let flags = |steps| format!("--set sender.steps={steps} --set receiver.steps={steps}");
    Ok(compare(bench, "Updates of 100 B, 100 a step", work, flags, Goal::AtLeast(5.0))?.into())
}

/// Two members on two nodes, against two federates that reach their broker over TCP.
pub fn lockstep(bench: &Bench) -> Result<Vec<Row>> {
    let (federation, helics) = (bench.own("lockstep")?, peers::helics()?);
    let work =
        Work { name: "grants", federates: 2, steps: bench.size(10_000), objects: 1, bytes: 8 };
    let short = Work { steps: work.steps.div_ceil(30), ..work };
    let mut over_tcp = Vec::new();
    for (style, core) in
        ["threads", "callbacks"].into_iter().flat_map(|it| [(it, "tcp"), (it, "tcp_ss")])
    {
        let extend = |way: Way| Way { words: [way.words, vec![core]].concat(), ..way };
        over_tcp.extend(ways(style, work).into_iter().map(extend));
    }
    let way = fastest(over_tcp, |way| short.run(&helics, way))?;

    let cluster = Cluster::start(bench, &["a", "b"], Cores::All);
    let flags =
        |steps| cluster.flags(&format!("--set left.steps={steps} --set right.steps={steps}"));
    let ours = || without_joining(&federation, work, flags);
    let [ours, theirs] = bench.take_turns(3, [&ours, &|| work.run(&helics, &way)])?;
    ours.agree_with(theirs)?;
    let (title, rates) = ("Time grants, 2 nodes in lockstep", [ours, theirs].map(Sample::rate));
    Ok(vec![Row::new(title, Unit::PerSecond, rates, way.to_string(), Goal::AtLeast(1.0))])
}

/// The peer's clock starts once its federates have joined, so our joining is left out too.
fn without_joining(
    federation: &Federation,
    work: Work,
    flags: impl Fn(u32) -> String,
) -> Result<Sample> {
    let run = |steps| federation.run(&flags(steps)).map(|run| run.counted_by("count"));
    let (whole, joining) = (run(work.steps)?, run(0)?);
    Ok(Sample { seconds: whole.seconds - joining.seconds, ..whole })
}

/// A row against federates on threads, which has the goal, and one against callback federates.
fn compare(
    bench: &Bench,
    title: &str,
    work: Work,
    flags: impl Fn(u32) -> String,
    goal: Goal,
) -> Result<[Row; 2]> {
    let (federation, helics) = (bench.own(work.name)?, peers::helics()?);
    let short = Work { steps: work.steps.div_ceil(30), ..work };
    let best = |style| fastest(ways(style, work), |way| short.run(&helics, way));
    let (threads, callbacks) = (best("threads")?, best("callbacks")?);
    let ours = || without_joining(&federation, work, &flags);
    let [ours, on_threads, by_callbacks] = bench.take_turns(
        3,
        [&ours, &|| work.run(&helics, &threads), &|| work.run(&helics, &callbacks)],
    )?;
    let row = |theirs: Sample, way: Way, bound| -> Result<Row> {
        ours.agree_with(theirs)?;
        let (unit, figures) = match goal {
            Goal::AtLeast(_) => (Unit::PerSecond, [ours, theirs].map(Sample::rate)),
            Goal::AtMost(_) => (Unit::Seconds, [ours, theirs].map(Sample::seconds_each)),
        };
        Ok(Row::new(title, unit, figures, way.to_string(), bound))
    };
    Ok([row(on_threads, threads, Some(goal))?, row(by_callbacks, callbacks, None)?])
}

fn ways(style: &'static str, work: Work) -> Vec<Way> {
    let mut uses = vec![vec![style, "values"], vec![style, "messages"]];
    // The central coordinator is for larger federations, and only slows two federates.
    if work.federates > 2 {
        uses.extend(["values", "messages"].map(|kind| vec![style, kind, "global-time"]));
    }
    let placed = |words: Vec<_>| Cores::EITHER.map(|cores| Way { words: words.clone(), cores });
    uses.into_iter().flat_map(placed).collect()
}

impl Work {
    fn run(self, helics: &Path, way: &Way) -> Result<Sample> {
        let numbers =
            [self.federates, self.steps, self.objects, self.bytes].map(|it| it.to_string());
        way.cores.sample(Command::new(helics).arg(self.name).args(numbers).args(&way.words))
    }
}

impl fmt::Display for Way {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "HELICS: {}, {}", self.words.join(", "), self.cores)
    }
}
