//! Composing a step's batch of callbacks: this is where grants are decided.

use std::{iter::Peekable, mem};

use wasmfed_contract::{Callback, LogicalTime};

use super::{
    Ambassador, Membership,
    clock::{Advance, Pace, Switch},
};
use crate::{
    effect::{Effect, Tuning},
    federation::{Due, Entry},
    time::{Bound, Moment, Phase},
};

/// What the rest of the federation means for one clone's time, in one scenario and one round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outlook {
    /// Nothing below this can arrive any more. It is exact only where it lies below the moment.
    pub horizon: Bound,
    /// The strongest promise made to a constrained federate, if the clone asks to regulate.
    pub promise: Bound,
    /// Filled in if the clone has asked.
    pub galt: Option<LogicalTime>,
    pub lits: Option<LogicalTime>,
}

impl Outlook {
    pub const CLEAR: Self =
        Self { horizon: Bound::NEVER, promise: Bound::ZERO, galt: None, lits: None };
}

impl Ambassador {
    /// The latest timestamp that [`Self::deliver`] could take at this moment.
    pub(crate) fn reach(&self, moment: Moment) -> Option<LogicalTime> {
        let clock = self.clock();
        match clock.advance {
            _ if !clock.is_constrained() => Some(LogicalTime::INFINITY),
            Some(Advance { pace: Pace::Flush, .. }) => Some(LogicalTime::INFINITY),
            Some(advance @ Advance { pace: Pace::Leap, .. }) if advance.due(None) > moment => None,
            Some(advance) => Some(advance.time.min(moment.time())),
            None => clock.awaits_regulation().then_some(moment.time()),
        }
    }

    /// Adds the callbacks that are due to `batch`, and takes note of them.
    ///
    /// `entries` are the untimed ones and then those within [`Self::reach`], in order. Those that
    /// are left in it stay queued. At a moment when nothing is due this changes nothing, so a clone
    /// may be woken for the sake of any of its scenarios.
    pub(crate) fn deliver(
        &mut self,
        moment: Moment,
        entries: &mut Peekable<impl Iterator<Item: Due>>,
        outlook: &Outlook,
        batch: &mut Vec<Callback>,
    ) {
        if self.is_expected() {
            if moment.time() >= self.time() {
                self.state.membership = Membership::Joined;
                self.tune(Tuning::Join);
                batch.push(Callback::Joined(self.time()));
            }
            return;
        }
        while let Some(entry) = entries.next_if(|entry| entry.timestamp().is_none()) {
            self.take_entry(entry, batch);
        }
        let grant = match self.clock().advance {
            Some(advance) if self.clock().is_constrained() => {
                self.advance_in_order(advance, moment, entries, outlook.horizon, batch)
            }
            Some(advance) => {
                self.take_while(entries, |_| true, batch);
                (advance.due(None) <= moment).then_some((advance.time, advance.phase))
            }
            None => {
                self.settle_switches(entries, outlook, batch);
                None
            }
        };
        let clock = &mut self.state.clock;
        if clock.awaits_galt() {
            let [galts, lits] = [&mut clock.galt_queries, &mut clock.lits_queries].map(mem::take);
            batch.extend((0..galts).map(|_| Callback::InformGalt(outlook.galt)));
            batch.extend((0..lits).map(|_| Callback::InformLits(outlook.lits)));
        }
        if let Some((time, phase)) = grant {
            clock.grant(time, phase);
            batch.push(Callback::TimeAdvanceGrant(time));
            self.expire_retractions();
        }
    }

    /// Delivers what a constrained federate's request lets it have, and returns its grant.
    fn advance_in_order(
        &mut self,
        advance: Advance,
        moment: Moment,
        entries: &mut Peekable<impl Iterator<Item: Due>>,
        horizon: Bound,
        batch: &mut Vec<Callback>,
    ) -> Option<(LogicalTime, Phase)> {
        let can_grant = |time| {
            Moment::start_of(time, advance.phase) <= moment
                && (advance.pace == Pace::Flush || horizon.allows_grant(time, advance.phase))
        };
        if advance.pace != Pace::Leap {
            // A message that nobody will see must not end the wait.
            let is_void = |entry: &Entry| {
                entry.timestamp().is_some_and(|time| time <= advance.time && can_grant(time))
                    && self.would_drop(entry)
            };
            while entries.next_if(|entry| is_void(entry)).is_some() {}
        }
        let goal = advance.goal(entries.peek().and_then(|entry| entry.timestamp()));
        if !can_grant(goal) {
            return None;
        }
        if advance.pace == Pace::Flush {
            self.take_while(entries, |_| true, batch);
            if horizon.time() <= goal {
                // Others may have closed the horizon's time, trusting that nothing wakes it before.
                self.state.clock.forgo_sending_below(horizon);
            }
            return Some((goal.min(horizon.time()).max(self.time()), advance.phase));
        }
        self.take_while(entries, |time| time <= goal, batch);
        Some((goal, advance.phase))
    }

    /// Answers the requests to regulate and to be constrained.
    #[inline(never)]
    fn settle_switches(
        &mut self,
        entries: &mut Peekable<impl Iterator<Item: Due>>,
        outlook: &Outlook,
        batch: &mut Vec<Callback>,
    ) {
        let regulates = self.clock().awaits_regulation();
        if regulates {
            self.state.clock.start_regulating(outlook.promise, self.charter.fom.has_integer_time());
        }
        let now = self.time();
        let constrains =
            self.clock().awaits_constraint() && outlook.horizon.allows_grant(now, Phase::Open);
        match self.clock().constraint {
            Switch::On => self.take_while(entries, |time| regulates && time <= now, batch),
            _ => self.take_while(entries, |time| !constrains || time < now, batch),
        }
        if regulates {
            batch.push(Callback::TimeRegulationEnabled(now));
        }
        if constrains {
            self.state.clock.constraint = Switch::On;
            batch.push(Callback::TimeConstrainedEnabled(now));
        }
        if regulates || constrains {
            self.emit(Effect::SwitchTiming);
        }
    }

    fn take_while(
        &mut self,
        entries: &mut Peekable<impl Iterator<Item: Due>>,
        is_due: impl Fn(LogicalTime) -> bool,
        batch: &mut Vec<Callback>,
    ) {
        while let Some(entry) = entries.next_if(|entry| entry.timestamp().is_some_and(&is_due)) {
            self.take_entry(entry, batch);
        }
    }

    /// Forgets the messages that can no longer be retracted.
    #[inline]
    fn expire_retractions(&mut self) {
        let now = self.time();
        if !self.state.retractable.is_empty() {
            let bound = self.clock().send_bound(None).time();
            self.state.retractable.retain(|_, time| time.get() > bound);
        }
        if !self.state.revocable.is_empty() && self.clock().is_constrained() {
            self.state.revocable.retain(|_, time| time.get() > now);
        }
    }
}
