//! An hour of the evacuation at the book's size, against real time and against a tenth of the people.

use anyhow::{Result, ensure};

use super::Bench;
use crate::{
    contest::Sample,
    table::{Goal, Row, Unit},
};

const HOUR: f64 = 3600.0;
const MOST_MEMORY: f64 = (2_u64 << 30) as f64;

pub fn full_size(bench: &Bench) -> Result<Vec<Row>> {
    let federation = bench.example("evacuation")?;
    let sizes = [30_000, 3000].map(|people| bench.size(people));
    let hour = |people| -> Result<Sample> {
        let run =
            federation.run(&format!("--set assembly.people={people} --choose measure=none"))?;
        ensure!(run.total("remaining") == 0, "people are left after an hour");
        // What a user waits for includes loading, and writing the report.
        Ok(Sample { seconds: run.wall_seconds, count: run.total("moves"), ..run.by_digest()? })
    };
    let [large, small] = bench.take_turns(3, [&|| hour(sizes[0]), &|| hour(sizes[1])])?;

    let (speed, memory) = ([HOUR / large.seconds, 1.0], [large.bytes as f64, MOST_MEMORY]);
    let each = [large.seconds / f64::from(sizes[0]), small.seconds / f64::from(sizes[1])];
    let growth =
        |work, seconds| Row::new(work, Unit::Seconds, seconds, "Among 3,000", Goal::AtMost(1.5));
    Ok(vec![
        Row::new(
            "Evacuation of 30,000: simulated seconds",
            Unit::PerSecond,
            speed,
            "Real time",
            Goal::AtLeast(30.0),
        ),
        Row::new("Evacuation of 30,000: memory", Unit::Bytes, memory, "2 GiB", Goal::AtMost(1.0)),
        growth("Evacuation: a person among 30,000", each),
        growth(
            "Evacuation: an agent's step among 30,000",
            [large, small].map(Sample::seconds_each),
        ),
    ])
}
