//! Taking samples in turns, so that a drift in the machine's speed hits every side alike.

use anyhow::{Context, Result, ensure};

/// One timed run.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub seconds: f64,
    /// The events that it handled.
    pub count: u64,
    /// A sum over what it delivered or computed.
    pub checksum: u64,
    /// The peak of its resident memory.
    pub bytes: u64,
}

impl Sample {
    pub fn rate(self) -> f64 {
        self.count as f64 / self.seconds
    }

    pub fn seconds_each(self) -> f64 {
        self.rate().recip()
    }

    /// What this run did beyond a shorter one, which leaves out the cost of starting.
    pub fn beyond(self, shorter: Self) -> Self {
        Self { seconds: self.seconds - shorter.seconds, count: self.count - shorter.count, ..self }
    }

    /// Fails unless both runs did the same work.
    pub fn agree_with(self, other: Self) -> Result<()> {
        let (ours, theirs) = ((self.count, self.checksum), (other.count, other.checksum));
        ensure!(ours == theirs, "the counts and checksums differ: {ours:?} against {theirs:?}");
        Ok(())
    }
}

/// A side of a contest.
pub type Side<'a> = &'a dyn Fn() -> Result<Sample>;

/// Runs the sides in turn, and returns each one's sample of median time.
pub fn take_turns<const N: usize>(rounds: usize, sides: [Side; N]) -> Result<[Sample; N]> {
    let mut samples = [const { Vec::<Sample>::new() }; N];
    for _ in 0..rounds {
        for (side, taken) in sides.iter().zip(&mut samples) {
            let sample = side()?;
            sample.agree_with(*taken.first().unwrap_or(&sample)).context("a run did not repeat")?;
            taken.push(sample);
        }
    }
    Ok(samples.map(|mut taken| {
        taken.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        taken[taken.len() / 2]
    }))
}

/// Tries each way of running a peer, and returns the fastest.
pub fn fastest<Way>(
    ways: impl IntoIterator<Item = Way>,
    run: impl Fn(&Way) -> Result<Sample>,
) -> Result<Way> {
    let timed = ways.into_iter().map(|way| Ok((run(&way)?.seconds, way)));
    let timed = timed.collect::<Result<Vec<_>>>()?;
    let best = timed.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    Ok(best.context("there is no way to run the peer")?.1)
}
