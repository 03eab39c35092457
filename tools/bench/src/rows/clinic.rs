//! The SimPy model of `guests/clinic`, against the same file under CPython.

use anyhow::Result;

use super::{Bench, models::against_native};
use crate::{
    contest::Sample,
    peers,
    process::Cores,
    table::{Goal, Row, Unit},
    wasmfed::{Federation, Run},
};

const MINUTES_IN_DAY: f64 = 1440.0;

/// So many staffings, which part on one day and end on another.
#[derive(Clone, Copy)]
struct Study {
    options: u32,
    review_day: f64,
    days: f64,
}

/// In its first step, a clone calls in its doctors and runs an hour ahead of its logical time.
pub fn one_clone(bench: &Bench) -> Result<Vec<Row>> {
    let federation = bench.example("clinic")?;
    let study = Study { options: bench.size(100), review_day: 7.5, days: 7.5 + 1.0 / 24.0 };
    let flags = format!("--threads 1 --until {}", study.review_day * MINUTES_IN_DAY);
    let run = |options| Study { options, ..study }.run(&federation, &flags).map(|run| sample(&run));
    let clones = || Ok(run(study.options)?.beyond(run(1)?));
    let (ours, theirs, cores) = against_native(bench, clones, |cores| study.peer("fork", cores))?;
    // Only later steps record the figures.
    sample(&study.run(&federation, "")?).agree_with(theirs)?;
    let (work, peer) = ("A clone and its first step: the clinic", format!("os.fork, {cores}"));
    let times = [ours, theirs].map(Sample::seconds_each);
    Ok(vec![Row::new(work, Unit::Seconds, times, peer, Goal::AtMost(1.0))])
}

/// Our time is that of the whole command, once its code is in the cache.
pub fn study(bench: &Bench) -> Result<Vec<Row>> {
    let federation = bench.example("clinic")?;
    let study = Study { options: bench.size(100), review_day: 54.0, days: 60.0 };
    Study { options: 1, ..study }.run(&federation, "")?;
    let whole = || {
        let run = study.run(&federation, "")?;
        Ok(Sample { seconds: run.wall_seconds, ..sample(&run) })
    };
    let [ours, theirs] = bench.take_turns(3, [&whole, &|| study.peer("separate", Cores::All)])?;
    ours.agree_with(theirs)?;
    let (work, peer) = ("Clinic options, forked at 90%", "CPython, each from the start");
    let rates = [ours, theirs].map(Sample::rate);
    Ok(vec![Row::new(work, Unit::PerSecond, rates, peer, Goal::AtLeast(3.0))])
}

/// The whole command, for a run that ends after the steps of time 0.
pub fn start(bench: &Bench) -> Result<Vec<Row>> {
    let federation = bench.example("clinic")?;
    let again = || {
        let run = federation.run("--until 0")?;
        Ok(Sample { seconds: run.wall_seconds, ..run.by_digest()? })
    };
    let first = || bench.wasmfed.forget_code().and_then(|()| again());
    let [first, again] = bench.take_turns(3, [&first, &again])?;
    again.agree_with(first)?;
    let (work, times) = ("A second start of the clinic", [again.seconds, first.seconds]);
    Ok(vec![Row::new(work, Unit::Seconds, times, "With an empty cache", Goal::AtMost(0.1))])
}

impl Study {
    /// Like the peer, it records the figures only at the end.
    fn run(self, federation: &Federation, flags: &str) -> Result<Run> {
        let Self { options, review_day, days } = self;
        federation.run(&format!(
            "{flags} --set department.census-hours=0 --set department.options={options} \
             --set department.review-day={review_day} --set department.days={days}"
        ))
    }

    fn peer(self, way: &str, cores: Cores) -> Result<Sample> {
        let numbers = [self.options.into(), self.review_day, self.days].map(|it| it.to_string());
        cores.sample(peers::staffing()?.arg(way).args(numbers))
    }
}

/// With the checksum of `staffing.py`: the sum of all figures, in thousandths.
fn sample(run: &Run) -> Sample {
    let figures = run.scenarios.iter().flat_map(|scenario| scenario.metrics.values());
    Sample { checksum: figures.map(|it| (1000.0 * it) as u64).sum(), ..run.by_scenario() }
}
