//! The kernel of `guests/confrontation` with 30,000 agents: SIMD against scalar and native code.

use anyhow::Result;

use super::Bench;
use crate::{
    contest::Sample,
    native,
    process::Cores,
    table::{Goal, Row, Unit},
};

const PEOPLE: u32 = 30_000;
/// The crowd is counted after each unit of time, which at this size has 39 frames of 0.2 s.
const FRAMES_IN_UNIT: u32 = 39;

pub fn kernel(bench: &Bench) -> Result<Vec<Row>> {
    let (federation, frames) = (bench.example("confrontation")?, bench.size(8) * FRAMES_IN_UNIT);
    let size = format!("--set crowd.people={PEOPLE} --until {}", f64::from(frames) / 5.0);
    let run = |flags: &str| federation.run(&format!("{size} --set crowd.checksum=true {flags}"));
    let sample = |flags: &str| -> Result<Sample> {
        Ok(Sample { count: (PEOPLE * frames).into(), ..run(flags)?.by_scenario() })
    };
    let seed = run("--set sector.count=1")?.total("seed") as u32;
    let [simd, scalar, native, split] = bench.take_turns(
        3,
        [
            &|| sample("--set sector.count=1 --threads 1"),
            &|| sample("--set sector.count=1 --threads 1 --set sector.simd=false"),
            &|| native::sample(Cores::One, "confrontation", &[PEOPLE, seed, frames]),
            &|| sample("--set sector.count=2 --threads 2"),
        ],
    )?;

    let row = |work: &str, samples: [Sample; 2], against: &str, goal: Option<Goal>| {
        samples[0].agree_with(samples[1])?;
        Ok(Row::new(work, Unit::PerSecond, samples.map(Sample::rate), against, goal))
    };
    let work = "Confrontation: moves of 30,000 agents";
    let rows = [
        row(work, [simd, scalar], "Its scalar form", Some(Goal::AtLeast(2.0))),
        row(work, [simd, native], "Its source, native, pinned", Some(Goal::AtLeast(0.6))),
        row("The same in two sectors", [split, simd], "One sector, on one thread", None),
    ];
    rows.into_iter().collect()
}
