//! A federate's place in logical time, and the arithmetic of its promises.

use std::fmt;

use serde::{Deserialize, Serialize};
use wasmfed_contract::LogicalTime;

use crate::{
    Charter,
    time::{Bound, Moment, Phase},
};

/// How often one step can ask for GALT, and for LITS.
pub(super) const MAX_QUERIES: u32 = 1024;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Clock {
    /// The logical time, and whether a grant has closed it.
    reached: Bound,
    pub(super) regulation: Switch,
    pub(super) constraint: Switch,
    /// The lookahead asked for. While a lower one phases in, `floor` keeps the old promise.
    lookahead: f64,
    /// What the federate has promised not to send. It only rises while the federate regulates.
    floor: Bound,
    pub(super) advance: Option<Advance>,
    pub(super) asynchronous: bool,
    pub(super) galt_queries: u32,
    pub(super) lits_queries: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Switch {
    Off,
    Pending,
    On,
}

/// A pending request to advance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Advance {
    pub time: LogicalTime,
    pub phase: Phase,
    pub pace: Pace,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Pace {
    /// Straight to the time requested.
    Leap,
    /// No further than the next message.
    NextMessage,
    /// No further than the next message or than others allow, but with all messages.
    Flush,
}

impl Advance {
    /// The time to grant, if the next message has this timestamp.
    pub fn goal(self, next_message: Option<LogicalTime>) -> LogicalTime {
        match next_message {
            Some(next) if self.pace != Pace::Leap => next.min(self.time),
            _ => self.time,
        }
    }

    /// The first moment at which the grant can come.
    pub fn due(self, next_message: Option<LogicalTime>) -> Moment {
        Moment::start_of(self.goal(next_message), self.phase)
    }
}

impl Clock {
    pub(super) fn new(time: LogicalTime) -> Self {
        Self {
            reached: Bound::granted(time, Phase::Open),
            regulation: Switch::Off,
            constraint: Switch::Off,
            lookahead: 0.0,
            floor: Bound::ZERO,
            advance: None,
            asynchronous: false,
            galt_queries: 0,
            lits_queries: 0,
        }
    }

    /// Whether its times are times, and it owes no more answers than one step can ask for.
    pub(super) fn fits(&self, charter: &Charter) -> bool {
        let times = [self.time(), self.lookahead, self.advance.map_or(0.0, |advance| advance.time)];
        times.into_iter().all(|time| charter.is_valid_time(time))
            && self.galt_queries.max(self.lits_queries) <= MAX_QUERIES
    }

    pub fn time(&self) -> LogicalTime {
        self.reached.time()
    }

    pub fn advance(&self) -> Option<Advance> {
        self.advance
    }

    pub fn is_regulating(&self) -> bool {
        self.regulation == Switch::On
    }

    pub fn is_constrained(&self) -> bool {
        self.constraint == Switch::On
    }

    pub fn is_asynchronous(&self) -> bool {
        self.asynchronous
    }

    pub fn awaits_regulation(&self) -> bool {
        self.regulation == Switch::Pending
    }

    pub fn awaits_constraint(&self) -> bool {
        self.constraint == Switch::Pending
    }

    pub fn awaits_galt(&self) -> bool {
        self.galt_queries > 0 || self.lits_queries > 0
    }

    /// Whether others must reckon with its messages. They must from the moment that it asks.
    pub fn binds_others(&self) -> bool {
        self.regulation != Switch::Off
    }

    /// Whether messages in receive order may be delivered now.
    pub fn takes_untimed_messages(&self) -> bool {
        !self.is_constrained()
            || self.asynchronous
            || self.advance.is_some()
            || self.awaits_regulation()
    }

    /// Whether a message could end its wait early.
    pub fn can_be_woken(&self) -> bool {
        self.is_constrained() && self.advance.is_some_and(|advance| advance.pace != Pace::Leap)
    }

    /// What it has been promised will never arrive, if it is constrained.
    pub fn promise(&self) -> Option<Bound> {
        self.is_constrained().then_some(self.reached)
    }

    /// The least timestamp that it can ever send, if the next message for it has this timestamp.
    pub fn send_bound(&self, next_message: Option<LogicalTime>) -> Bound {
        let goal = |advance: Advance| {
            let next_message = next_message.filter(|_| self.is_constrained());
            Bound::granted(advance.goal(next_message), advance.phase)
        };
        self.advance
            .map_or(self.floor, |advance| self.floor.max(goal(advance).plus(self.lookahead)))
    }

    /// The lookahead now in force.
    pub fn lookahead(&self) -> f64 {
        if self.floor.time() > self.time() + self.lookahead {
            self.floor.time() - self.time()
        } else {
            self.lookahead
        }
    }

    pub(super) fn set_lookahead(&mut self, lookahead: f64) {
        self.lookahead = lookahead;
        self.raise_floor();
    }

    pub(super) fn stop_regulating(&mut self) {
        (self.regulation, self.lookahead, self.floor) = (Switch::Off, 0.0, Bound::ZERO);
    }

    /// Starts to regulate, at the earliest time from which `promise` is kept.
    pub(super) fn start_regulating(&mut self, promise: Bound, integer_time: bool) {
        if self.floor < promise {
            let keeps_promise = |start: &Bound| start.plus(self.lookahead) >= promise;
            let exact = (promise.time() - self.lookahead).max(self.time());
            // Where the promised time is closed, or the subtraction rounded down.
            let nudged = exact + if integer_time { 1.0 } else { ulp(promise.time()) };
            let starts = [exact, nudged].map(|time| Bound::granted(time, Phase::Open));
            let earlier = starts.into_iter().filter(|start| *start <= promise).find(keeps_promise);
            self.reach(earlier.unwrap_or(promise));
        }
        self.regulation = Switch::On;
    }

    pub(super) fn grant(&mut self, time: LogicalTime, phase: Phase) {
        self.advance = None;
        self.reach(Bound::granted(time, phase));
    }

    fn reach(&mut self, bound: Bound) {
        self.reached = self.reached.max(bound);
        self.raise_floor();
    }

    fn raise_floor(&mut self) {
        self.forgo_sending_below(self.reached.plus(self.lookahead));
    }

    pub(super) fn forgo_sending_below(&mut self, bound: Bound) {
        if self.binds_others() {
            self.floor = self.floor.max(bound);
        }
    }
}

fn ulp(time: LogicalTime) -> f64 {
    time.next_up() - time
}

impl fmt::Display for Advance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let service = match (self.pace, self.phase) {
            (Pace::Leap, Phase::Closing) => "time-advance-request",
            (Pace::Leap, Phase::Open) => "time-advance-request-available",
            (Pace::NextMessage, Phase::Closing) => "next-message-request",
            (Pace::NextMessage, Phase::Open) => "next-message-request-available",
            (Pace::Flush, _) => "flush-queue-request",
        };
        write!(f, "{service} {}", self.time)
    }
}
