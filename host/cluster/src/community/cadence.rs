//! When a member's next checkpoint is due.

use std::time::Duration;

use wasmfed_store::Spacing;

/// Less work than this is quicker to repeat than to protect.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(100);
/// The interval is this many times the cost of the last checkpoint. Members in lockstep each wait
/// for the others' checkpoints too, so their costs add up.
const TIMES_COST: u32 = 200;
/// The share of `limits.queued` that a member may receive between two checkpoints.
const INPUT_DIVISOR: u64 = 64;

/// What storing a checkpoint costs the node and the server. It is a guess, because the time that
/// it really takes is mostly spent waiting, and may include an outage.
const STORING: Duration = Duration::from_millis(3);
const BYTES_A_SECOND: f64 = 300e6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Urgency {
    NotDue,
    /// Due, once the last one has been stored.
    Due,
    /// The neighbours keep as much for this member as they should, so it must not go on without.
    Pressing,
}

pub struct Cadence {
    spacing: Spacing,
    most_unconfirmed: u64,
    last_cost: Duration,
}

impl Cadence {
    pub fn new(spacing: Spacing, most_queued: u64) -> Self {
        Self { spacing, most_unconfirmed: most_queued / INPUT_DIVISOR, last_cost: Duration::ZERO }
    }

    /// `since` and `unconfirmed` are the time and the bytes of input since the last checkpoint.
    pub fn urgency(&self, since: Duration, unconfirmed: usize) -> Urgency {
        let interval = match self.spacing {
            Spacing::Off => return Urgency::NotDue,
            Spacing::Every(interval) => interval,
            _ => SHORTEST_INTERVAL.max(TIMES_COST * self.last_cost),
        };
        if unconfirmed as u64 > self.most_unconfirmed {
            Urgency::Pressing
        } else if since >= interval {
            Urgency::Due
        } else {
            Urgency::NotDue
        }
    }

    /// Notes that a checkpoint has been stored, which took `work` to capture and pack into `bytes`.
    pub fn note(&mut self, work: Duration, bytes: usize) {
        self.last_cost = work + STORING + Duration::from_secs_f64(bytes as f64 / BYTES_A_SECOND);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dear_checkpoints_are_rare_unless_input_piles_up() {
        let (mut cadence, second) = (Cadence::new(Spacing::Auto, 6400), Duration::from_secs(1));
        assert_eq!(cadence.urgency(second, 0), Urgency::Due);
        cadence.note(second, 300_000_000);
        assert_eq!(cadence.urgency(399 * second, 100), Urgency::NotDue);
        assert_eq!(cadence.urgency(401 * second, 100), Urgency::Due);
        assert_eq!(cadence.urgency(Duration::ZERO, 101), Urgency::Pressing);
    }
}
