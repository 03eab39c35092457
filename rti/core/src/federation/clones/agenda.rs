//! Posting to clones, and the agenda that says when each is next looked at.

use wasmfed_contract::{Callback, FederateHandle};

use super::{CloneId, Clones, Entry};
use crate::{Ambassador, Moment, ScenarioSet, notice::Parcel};

impl Clones {
    /// Posts to each joined clone of a federate in `scenarios` what `compose` makes for it.
    /// Returns whether there was anything.
    #[inline]
    pub fn post<N: Into<Parcel>>(
        &mut self,
        federate: FederateHandle,
        scenarios: &ScenarioSet,
        mut compose: impl FnMut(&Ambassador) -> Option<N>,
    ) -> bool {
        let before = self.posted;
        match self.serving.get(federate as usize).and_then(|it| it.common(scenarios)) {
            Some(&Some(only)) => self.post_to(only, scenarios, &mut compose),
            _ => {
                for clone in self.serving(federate, scenarios) {
                    self.post_to(clone, scenarios, &mut compose);
                }
            }
        }
        self.posted > before
    }

    #[inline]
    fn post_to<N: Into<Parcel>>(
        &mut self,
        clone: CloneId,
        scenarios: &ScenarioSet,
        compose: &mut impl FnMut(&Ambassador) -> Option<N>,
    ) {
        let (serial, next_round) = (self.posted, self.next_round);
        let state = &mut self[clone];
        let receiver = Some(&state.ambassador).filter(|receiver| receiver.is_joined());
        let Some(parcel) = receiver.and_then(compose) else { return };
        let Parcel { notice, is_vetted } = parcel.into();
        let mut entry = Entry::new(notice, scenarios.intersection(&state.scenarios), serial);
        entry.vetted_at = is_vetted.then_some(state.ambassador.revision());
        let clock = state.ambassador.clock();
        let due = if entry.is_prompt(&state.ambassador) {
            Some(next_round)
        } else {
            let advance = clock.advance().filter(|_| clock.can_be_woken());
            advance.map(|advance| advance.due(entry.timestamp()).max(next_round))
        };
        state.inbox.push(entry);
        self.posted += 1;
        if let Some(due) = due {
            self.wake_by(clone, due);
        }
    }

    pub fn tell(&mut self, federate: FederateHandle, scenarios: &ScenarioSet, callback: Callback) {
        self.post(federate, scenarios, |_| Some(callback.clone()));
    }

    /// Makes what is posted from now on visible no earlier than `moment`. Returns when it will be.
    pub fn skip_to(&mut self, moment: Moment) -> Moment {
        self.next_round = self.next_round.max(moment);
        self.next_round
    }

    #[inline]
    pub fn next_wake(&self) -> Option<Moment> {
        self.agenda.first().map(|(moment, _)| moment)
    }

    pub fn wake_of(&self, clone: CloneId) -> Option<Moment> {
        self.agenda.get(clone)
    }

    /// Begins the round at `moment`, and takes its clones off the agenda.
    pub fn wake(&mut self, moment: Moment, woken: &mut Vec<CloneId>) {
        self.next_round = moment.next_round();
        while let Some((_, clone)) = self.agenda.first().filter(|first| first.0 == moment) {
            self.agenda.set(clone, None);
            woken.push(clone);
        }
    }

    pub fn has_stalled(&self) -> bool {
        !self.blocked.is_empty() || !self.idle_regulators.is_empty()
    }

    /// The clones that are not on the agenda for the time at which they hold others back.
    pub fn stalled(&self) -> impl Iterator<Item = CloneId> {
        self.blocked.iter().chain(&self.idle_regulators).copied()
    }

    pub fn wake_blocked(&mut self) {
        while !self.blocked.is_empty()
            && let Some(clone) = self.blocked.pop_first()
        {
            self.wake_by(clone, self.next_round);
        }
    }

    /// Puts a clone on the agenda for whatever it now waits for, or ends it if it has resigned.
    pub fn reschedule(&mut self, clone: CloneId) {
        let Some(state) = self.get(clone) else { return };
        if state.ambassador.has_resigned() {
            return self.withdraw(clone, &ScenarioSet::ALL);
        }
        let clock = state.ambassador.clock();
        let is_prompt = clock.awaits_regulation()
            || clock.awaits_galt()
            || state.inbox.has_prompt_entry(&state.ambassador);
        let due = if is_prompt { Some(self.next_round) } else { state.due() };
        self.file(clone, due.map(|due| due.max(self.next_round)), false);
    }

    /// Like [`Self::reschedule`], for a clone that was woken but got nothing.
    pub fn reschedule_unserved(&mut self, clone: CloneId) {
        let state = &self[clone];
        let due = state.due();
        if due.is_none_or(|due| due >= self.next_round) {
            return self.file(clone, due, false);
        }
        // In its other scenarios the grant may yet fall due in the ordinary way.
        let timestamps = state.inbox.timed().map(|(time, _)| Some(time)).chain([None]);
        let advance = state.ambassador.clock().advance();
        let dues = timestamps.filter_map(|time| Some(advance?.due(time)));
        self.file(clone, dues.filter(|&due| due >= self.next_round).min(), true);
    }

    #[inline]
    fn file(&mut self, clone: CloneId, wake: Option<Moment>, is_blocked: bool) {
        self.agenda.set(clone, wake);
        let is_idle_regulator = self[clone].is_idle_regulator();
        if is_blocked || is_idle_regulator || self.has_stalled() {
            self.note_stall(clone, is_blocked, is_idle_regulator);
        }
    }

    #[cold]
    fn note_stall(&mut self, clone: CloneId, is_blocked: bool, is_idle_regulator: bool) {
        for (set, belongs) in
            [(&mut self.blocked, is_blocked), (&mut self.idle_regulators, is_idle_regulator)]
        {
            _ = if belongs { set.insert(clone) } else { set.remove(&clone) };
        }
    }

    #[inline]
    fn wake_by(&mut self, clone: CloneId, moment: Moment) {
        if self.agenda.get(clone).is_none_or(|wake| moment < wake) {
            self.agenda.set(clone, Some(moment));
        }
    }
}
