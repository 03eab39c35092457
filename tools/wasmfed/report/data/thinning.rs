//! Ways to keep a few of many.

use wasmfed_contract::LogicalTime;

/// A key that orders places so that the first few, however many, lie evenly among all.
///
/// These are multiples of the golden ratio. A fixed stride could fall in step with a grid's rows.
pub fn spread(place: usize) -> u64 {
    (place as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A stretch of time, cut into equal slots.
#[derive(Clone, Copy)]
pub struct Slots {
    start: LogicalTime,
    width: LogicalTime,
    count: usize,
}

impl Slots {
    /// So many slots from the first of some finite times to the last.
    pub fn over(times: impl Iterator<Item = LogicalTime>, count: usize) -> Self {
        let (start, end) = (times.filter(|time| time.is_finite()))
            .fold((f64::MAX, 0.0), |(start, end), time| (time.min(start), time.max(end)));
        Self { start, width: (end - start) / count as f64, count }
    }

    /// The slot of a time, or the nearest.
    pub fn of(self, time: LogicalTime) -> usize {
        (((time - self.start) / self.width) as usize).min(self.count - 1)
    }
}
