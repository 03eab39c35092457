//! Whole models, against native code and on more threads.

use anyhow::{Result, ensure};

use super::Bench;
use crate::{
    contest::Sample,
    native,
    process::Cores,
    table::{Goal, Row, Unit},
    wasmfed::Federation,
};

/// The flags of a P-Hold with eight messages for each process, as `guests/phold` has.
pub fn phold_flags(processes: u32, until: u32, report_interval: u32) -> String {
    let size = format!("--set process.count={processes} --set process.messages={}", 8 * processes);
    format!("{size} --until {until} --set process.report_interval={report_interval}")
}

pub fn phold(bench: &Bench) -> Result<Vec<Row>> {
    let (federation, until) = (bench.example("phold")?, bench.size(2000));
    let flags = phold_flags(512, until, until / 20);
    let native = |cores| native::sample(cores, "phold", &[512, 4096, until]);
    let (ours, theirs, cores) =
        against_native(bench, || Ok(federation.run(&flags)?.counted_by("events")), native)?;
    // They draw other numbers, so their counts differ by chance, by less than this.
    let (counts, chance) = ([ours.count, theirs.count], 4 * theirs.count.isqrt());
    ensure!(ours.count.abs_diff(theirs.count) < chance, "the counts differ: {counts:?}");
    let (rates, peer) = ([ours, theirs].map(Sample::rate), format!("A binary heap, {cores}"));
    Ok(vec![Row::new("P-Hold events", Unit::PerSecond, rates, peer, Goal::AtLeast(0.2))])
}

pub fn compute(bench: &Bench) -> Result<Vec<Row>> {
    let (federation, steps) = (bench.own("compute")?, bench.size(1000));
    let flags = format!("--set plume.steps={steps}");
    let native = |cores| native::sample(cores, "plume", &[steps]);
    let (ours, theirs, cores) =
        against_native(bench, || Ok(federation.run(&flags)?.by_scenario()), native)?;
    ours.agree_with(theirs)?;
    let rates = [ours, theirs].map(|sample| f64::from(steps) / sample.seconds);
    let (work, peer) = ("Steps of a compute-heavy model", format!("Its source, native, {cores}"));
    Ok(vec![Row::new(work, Unit::PerSecond, rates, peer, Goal::AtLeast(0.7))])
}

pub fn threads(bench: &Bench) -> Result<Vec<Row>> {
    let compare = |work, federation: Federation, flags: String, least| -> Result<Row> {
        let on = |threads| federation.run(&format!("{flags} --threads {threads}"))?.by_digest();
        let [two, one] = bench.take_turns(3, [&|| on(2), &|| on(1)])?;
        two.agree_with(one)?;
        let rates = [two, one].map(Sample::rate);
        Ok(Row::new(work, Unit::PerSecond, rates, "One thread", Goal::AtLeast(least)))
    };
    let study = format!("--vary plume.option=1..8@1 --set plume.steps={}", bench.size(200));
    let phold = format!("--until {}", bench.size(1000));
    Ok(vec![
        compare("Two threads: compute-heavy scenarios", bench.own("compute")?, study, 1.8)?,
        compare("Two threads: runs of P-Hold", bench.example("phold")?, phold, 0.95)?,
    ])
}

/// Our sample, the better of a peer's when it is pinned and when it is not, and which that was.
pub fn against_native(
    bench: &Bench,
    ours: impl Fn() -> Result<Sample>,
    peer: impl Fn(Cores) -> Result<Sample>,
) -> Result<(Sample, Sample, Cores)> {
    let [ours, one, all] =
        bench.take_turns(3, [&ours, &|| peer(Cores::One), &|| peer(Cores::All)])?;
    Ok(if one.seconds < all.seconds { (ours, one, Cores::One) } else { (ours, all, Cores::All) })
}
