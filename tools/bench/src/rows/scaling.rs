//! The time of an event in a federation that is ten times as large, or runs ten times as long.

use anyhow::Result;

use super::{Bench, models::phold_flags};
use crate::{
    contest::Sample,
    table::{Goal, Row, Unit},
};

pub fn ten_times(bench: &Bench) -> Result<Vec<Row>> {
    let (phold, updates) = (bench.example("phold")?, bench.own("updates")?);
    let run_phold = |processes, until, more: &str| -> Result<Sample> {
        let flags = format!("{} {more}", phold_flags(processes, until, until));
        Ok(phold.run(&flags)?.counted_by("events"))
    };
    let run_updates = |objects, steps| -> Result<Sample> {
        let length = format!("--set sender.steps={steps} --set receiver.steps={steps}");
        Ok(updates.run(&format!("{length} --set sender.objects={objects}"))?.counted_by("count"))
    };
    // At the start everyone discovers everything, which is no part of the time of an event.
    let steady = |run: &dyn Fn(u32, u32) -> Result<Sample>, size: u32, events: u32| {
        let length = bench.size(events / size);
        Ok(run(size, length)?.beyond(run(size, length.div_ceil(10))?))
    };

    let federates = |count| steady(&|count, until| run_phold(count, until, ""), count, 640_000);
    let federates = bench.take_turns(3, [&|| federates(640), &|| federates(64)])?;
    let objects = |count| steady(&run_updates, count, 3_000_000);
    let objects = bench.take_turns(3, [&|| objects(10_000), &|| objects(1000)])?;
    let until = bench.size(2000);
    // A checkpoint needs memory while it is written, so the short run must take some too.
    let lasting = |until| run_phold(64, until, "--checkpoints 0.5");
    let time = bench.take_turns(3, [&|| lasting(10 * until), &|| lasting(until)])?;

    let row = |work: &str, samples: [Sample; 2], against: &str| {
        Row::new(work, Unit::Seconds, samples.map(Sample::seconds_each), against, Goal::AtMost(1.5))
    };
    let (memory, shorter) = (time.map(|sample| sample.bytes as f64), "A tenth of the time");
    Ok(vec![
        row("An event among 640 federates", federates, "Among 64"),
        row("An update among 10,000 objects", objects, "Among 1,000"),
        row("An event in a long run", time, shorter),
        Row::new("Memory in a long run", Unit::Bytes, memory, shorter, Goal::AtMost(1.1)),
    ])
}
