//! What clones cost: one against fork(2), and very many at once.

use anyhow::Result;

use super::{Bench, models::against_native};
use crate::{
    contest::Sample,
    native,
    process::Cores,
    table::{Goal, Row, Unit},
};

const GIB: f64 = (1 << 30) as f64;

pub fn one_clone(bench: &Bench) -> Result<Vec<Row>> {
    let federation = bench.own("clones")?;
    let compare = |guest: &str, kibibytes: u32, options: u32| -> Result<Row> {
        // One thread, since the forks too come one after another.
        let flags = format!("--threads 1 --set heap.heap_kib={kibibytes} --vary heap.option=1");
        let run = |last| federation.run(&format!("{flags}..{last}@1")).map(|it| it.by_scenario());
        let forks = |cores| native::sample(cores, "fork", &[kibibytes, options]);
        let (ours, theirs, cores) =
            against_native(bench, || Ok(run(options)?.beyond(run(1)?)), forks)?;
        Sample { count: ours.count + 1, ..ours }.agree_with(theirs)?;
        let times = [ours, theirs].map(Sample::seconds_each);
        let (work, peer) =
            (format!("A clone and its first step: {guest}"), format!("fork(2), {cores}"));
        Ok(Row::new(work, Unit::Seconds, times, peer, Goal::AtMost(0.5)))
    };
    Ok(vec![
        compare("a small guest", 4, bench.size(5000))?,
        compare("64 MiB, 1% changed", 65_536, bench.size(1000))?,
    ])
}

/// Replications share nothing, and the four policies of each only their first 83 days.
pub fn scenarios(bench: &Bench) -> Result<Vec<Row>> {
    let (federation, replications) = (bench.example("supply-chain")?, bench.size(250));
    let run = |replications: u32| {
        let run = federation.run(&format!("--replications {replications}"))?;
        Ok(Sample { seconds: run.wall_seconds, ..run.by_digest()? })
    };
    let [many, few] = bench.take_turns(1, [&|| run(10 * replications), &|| run(replications)])?;
    let (work, peer) =
        (format!("{} supply-chain scenarios", many.count), format!("{} of them", few.count));
    Ok(vec![
        Row::new(
            format!("{work}: time"),
            Unit::Seconds,
            [many.seconds, few.seconds],
            peer,
            Goal::AtMost(12.0),
        ),
        Row::new(
            format!("{work}: memory"),
            Unit::Bytes,
            [many.bytes as f64, GIB],
            "1 GiB",
            Goal::AtMost(1.0),
        ),
    ])
}

pub fn crowd(bench: &Bench) -> Result<Vec<Row>> {
    let (options, steps) = (bench.size(100_000), 3);
    let flags = format!("--vary heap.option=1..{options}@1 --set heap.steps={steps}");
    let run = bench.own("clones")?.run(&flags)?;
    run.by_scenario().agree_with(native::sample(Cores::All, "heaps", &[4, options, steps])?)?;
    let work =
        format!("Clones alive at once ({:.1} s, {} MiB)", run.stats.seconds, run.bytes >> 20);
    let counts = [run.stats.clones_peak as f64, options.into()];
    Ok(vec![Row::new(work, Unit::Count, counts, "The scenarios", Goal::AtLeast(1.0))])
}
