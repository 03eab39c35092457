//! The RTI's side of every clone, and the agenda that says when each is next looked at.

use std::{
    collections::BTreeSet,
    mem,
    ops::{Index, IndexMut},
    sync::Arc,
};

use smallvec::SmallVec;
use wasmfed_contract::{Callback, FederateHandle};

use super::inbox::{Entry, Inbox};
use crate::{Ambassador, ByScenario, Charter, Moment, Phase, ScenarioSet, notice::Notice};

/// Names a clone for as long as it lives. The numbers are small, and are used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CloneId(u32);

impl CloneId {
    /// The number, to index a table of clones with.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub(super) struct CloneState {
    pub scenarios: ScenarioSet,
    pub ambassador: Ambassador,
    /// Every entry's scenarios are among the clone's.
    pub inbox: Inbox,
    /// No later than the first moment at which something is due in any of its scenarios.
    wake: Option<Moment>,
}

impl CloneState {
    pub fn federate(&self) -> FederateHandle {
        self.ambassador.federate()
    }

    /// The first moment at which, if nobody holds it back, its time could move in any scenario.
    pub fn due(&self) -> Option<Moment> {
        let clock = self.ambassador.clock();
        match clock.advance() {
            Some(advance) => {
                Some(advance.due(self.inbox.earliest().filter(|_| clock.can_be_woken())))
            }
            None if clock.awaits_constraint() || self.ambassador.is_expected() => {
                Some(Moment::start_of(clock.time(), Phase::Open))
            }
            None => None,
        }
    }

    pub fn wake(&self) -> Option<Moment> {
        self.wake
    }

    /// Whether it regulates, but has not asked to advance.
    pub fn is_idle_regulator(&self) -> bool {
        let clock = self.ambassador.clock();
        clock.binds_others() && clock.advance().is_none()
    }
}

#[derive(Debug)]
pub(super) struct Clones {
    states: Vec<Option<CloneState>>,
    unused: Vec<CloneId>,
    /// For each federate, the clone that serves each scenario.
    serving: Vec<ByScenario<Option<CloneId>>>,
    agenda: BTreeSet<(Moment, CloneId)>,
    /// Clones whose grant is overdue in some scenario. They have no place on the agenda for it.
    blocked: BTreeSet<CloneId>,
    idle_regulators: BTreeSet<CloneId>,
    /// The moment at which what is posted now becomes visible.
    pub next_round: Moment,
    pub posted: u64,
}

impl Index<CloneId> for Clones {
    type Output = CloneState;

    fn index(&self, clone: CloneId) -> &CloneState {
        self.get(clone).expect("the clone is alive")
    }
}

impl IndexMut<CloneId> for Clones {
    fn index_mut(&mut self, clone: CloneId) -> &mut CloneState {
        self.get_mut(clone).expect("the clone is alive")
    }
}

/// Looking clones up.
impl Clones {
    pub fn get(&self, clone: CloneId) -> Option<&CloneState> {
        self.states.get(clone.index())?.as_ref()
    }

    pub fn get_mut(&mut self, clone: CloneId) -> Option<&mut CloneState> {
        self.states.get_mut(clone.index())?.as_mut()
    }

    pub fn pick_mut(
        &mut self,
        rising: impl Iterator<Item = CloneId>,
    ) -> impl Iterator<Item = &mut CloneState> {
        let (mut states, mut passed) = (self.states.iter_mut(), 0);
        rising.map(move |clone| {
            let skipped = clone.index() - mem::replace(&mut passed, clone.index() + 1);
            states.nth(skipped).and_then(Option::as_mut).expect("the clone is alive")
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = (CloneId, &CloneState)> {
        let states = (0..).map(CloneId).zip(&self.states);
        states.filter_map(|(clone, state)| Some((clone, state.as_ref()?)))
    }

    pub fn at(&self, federate: FederateHandle, point: u64) -> Option<&CloneState> {
        self.serving[federate as usize].at(point).map(|clone| &self[clone])
    }

    /// The clones of a federate that serve any of `scenarios`.
    #[inline]
    pub fn serving(
        &self,
        federate: FederateHandle,
        scenarios: &ScenarioSet,
    ) -> SmallVec<[CloneId; 4]> {
        let Some(serving) = self.serving.get(federate as usize) else { return SmallVec::new() };
        if let Some(only) = serving.uniform().filter(|_| !scenarios.is_empty()) {
            return only.iter().copied().collect();
        }
        let mut clones: SmallVec<_> = serving.within(scenarios).filter_map(|it| *it.1).collect();
        clones.sort_unstable();
        clones.dedup();
        clones
    }

    /// The clones of all federates that serve any of `scenarios`.
    pub fn serving_any(&self, scenarios: &ScenarioSet) -> Vec<CloneId> {
        let federates = 0..self.serving.len() as FederateHandle;
        federates.flat_map(|federate| self.serving(federate, scenarios)).collect()
    }

    /// Per scenario, gathers a value from the joined clones of some federates.
    pub fn survey<T: Clone + Default + PartialEq>(
        &self,
        federates: impl IntoIterator<Item = FederateHandle>,
        scenarios: &ScenarioSet,
        mut gather: impl FnMut(&Ambassador, &mut T),
    ) -> ByScenario<T> {
        let mut values = ByScenario::default();
        for clone in federates.into_iter().flat_map(|federate| self.serving(federate, scenarios)) {
            let state = &self[clone];
            if state.ambassador.is_joined() {
                let shared = state.scenarios.intersection(scenarios);
                values.update(&shared, |_, value| gather(&state.ambassador, value));
            }
        }
        values
    }
}

/// Making and ending clones.
impl Clones {
    pub fn new(charter: &Arc<Charter>) -> Self {
        let mut clones = Self::none(charter, Moment::start_of(0.0, Phase::Open), 0);
        for federate in charter.federates() {
            clones.admit(ScenarioSet::ALL, Ambassador::new(charter.clone(), federate), Vec::new());
        }
        clones
    }

    pub fn none(charter: &Charter, next_round: Moment, posted: u64) -> Self {
        Self {
            states: Vec::new(),
            unused: Vec::new(),
            serving: vec![ByScenario::default(); charter.members.len()],
            agenda: BTreeSet::new(),
            blocked: BTreeSet::new(),
            idle_regulators: BTreeSet::new(),
            next_round,
            posted,
        }
    }

    /// Adds a clone with its queue, and puts it on the agenda.
    pub fn admit(&mut self, scenarios: ScenarioSet, ambassador: Ambassador, entries: Vec<Entry>) {
        let clone = self.add(scenarios, ambassador);
        entries.into_iter().for_each(|entry| self[clone].inbox.push(entry));
        self.reschedule(clone);
    }

    fn add(&mut self, scenarios: ScenarioSet, ambassador: Ambassador) -> CloneId {
        let clone = self.unused.pop().unwrap_or_else(|| {
            self.states.push(None);
            CloneId(self.states.len() as u32 - 1)
        });
        self.serving[ambassador.federate() as usize].assign(&scenarios, &Some(clone));
        let state = CloneState { scenarios, ambassador, inbox: Inbox::default(), wake: None };
        self.states[clone.index()] = Some(state);
        clone
    }

    /// Divides a clone's scenarios and its inbox. It keeps the first share itself, and the new
    /// clones, which are not yet on the agenda, get the others.
    pub fn split(&mut self, clone: CloneId, shares: Vec<ScenarioSet>) -> Vec<CloneId> {
        let mut shares = shares.into_iter();
        let parent = &mut self[clone];
        parent.scenarios = shares.next().unwrap_or_default();
        let (federate, inbox) = (parent.federate(), mem::take(&mut parent.inbox));
        let children =
            shares.map(|share| self.add(share, self[clone].ambassador.clone())).collect();
        for entry in inbox.into_entries() {
            for heir in self.serving(federate, &entry.scenarios) {
                let heir = &mut self[heir];
                heir.inbox.push(entry.for_scenarios(entry.scenarios.intersection(&heir.scenarios)));
            }
        }
        children
    }

    pub fn merge(&mut self, survivor: CloneId, other: CloneId) {
        let state = &mut self[other];
        let (scenarios, inbox) = (state.scenarios.clone(), mem::take(&mut state.inbox));
        self.withdraw(other, &scenarios);
        let state = &mut self[survivor];
        state.scenarios = state.scenarios.union(&scenarios);
        state.inbox.unite(inbox);
        let federate = state.federate();
        self.serving[federate as usize].assign(&scenarios, &Some(survivor));
        self.reschedule(survivor);
    }

    /// Takes scenarios from a clone, and ends it if it is left with none.
    pub fn withdraw(&mut self, clone: CloneId, scenarios: &ScenarioSet) {
        let state = &mut self[clone];
        let (federate, lost) = (state.federate(), state.scenarios.intersection(scenarios));
        state.scenarios = state.scenarios.difference(&lost);
        if state.scenarios.is_empty() {
            self.set_wake(clone, None);
            self.blocked.remove(&clone);
            self.idle_regulators.remove(&clone);
            self.states[clone.index()] = None;
            self.unused.push(clone);
        } else {
            state.inbox.change_scenarios(|_, kept| *kept = kept.difference(&lost));
        }
        self.serving[federate as usize].assign(&lost, &None);
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.serving.iter_mut().for_each(|serving| serving.rescale(new_edge));
        for state in self.states.iter_mut().flatten() {
            state.scenarios.rescale(new_edge);
            state.inbox.change_scenarios(|_, scenarios| scenarios.rescale(new_edge));
        }
    }
}

/// Posting, and the agenda.
impl Clones {
    /// Posts to each joined clone of a federate in `scenarios` what `compose` makes for it.
    /// Returns whether there was anything.
    #[inline]
    pub fn post<N: Into<Notice>>(
        &mut self,
        federate: FederateHandle,
        scenarios: &ScenarioSet,
        mut compose: impl FnMut(&Ambassador) -> Option<N>,
    ) -> bool {
        let before = self.posted;
        for clone in self.serving(federate, scenarios) {
            let (serial, next_round) = (self.posted, self.next_round);
            let state = &mut self[clone];
            let receiver = Some(&state.ambassador).filter(|receiver| receiver.is_joined());
            let Some(notice) = receiver.and_then(&mut compose) else { continue };
            let entry = Entry::new(notice.into(), scenarios.intersection(&state.scenarios), serial);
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
        self.posted > before
    }

    pub fn tell(&mut self, federate: FederateHandle, scenarios: &ScenarioSet, callback: Callback) {
        self.post(federate, scenarios, |_| Some(callback.clone()));
    }

    /// Makes what is posted from now on visible no earlier than `moment`. Returns when it will be.
    pub fn skip_to(&mut self, moment: Moment) -> Moment {
        self.next_round = self.next_round.max(moment);
        self.next_round
    }

    pub fn next_wake(&self) -> Option<Moment> {
        self.agenda.first().map(|&(moment, _)| moment)
    }

    /// Begins the round at `moment`, and takes its clones off the agenda.
    pub fn wake(&mut self, moment: Moment, woken: &mut Vec<CloneId>) {
        self.next_round = moment.next_round();
        while self.next_wake() == Some(moment)
            && let Some((_, clone)) = self.agenda.pop_first()
        {
            self[clone].wake = None;
            woken.push(clone);
        }
    }

    /// The clones that are not on the agenda for the time at which they hold others back.
    pub fn stalled(&self) -> impl Iterator<Item = CloneId> {
        self.blocked.iter().chain(&self.idle_regulators).copied()
    }

    pub fn wake_blocked(&mut self) {
        while let Some(clone) = self.blocked.pop_first() {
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

    fn file(&mut self, clone: CloneId, wake: Option<Moment>, is_blocked: bool) {
        self.set_wake(clone, wake);
        let is_idle_regulator = self[clone].is_idle_regulator();
        for (set, belongs) in
            [(&mut self.blocked, is_blocked), (&mut self.idle_regulators, is_idle_regulator)]
        {
            if belongs {
                set.insert(clone);
            } else if !set.is_empty() {
                set.remove(&clone);
            }
        }
    }

    fn wake_by(&mut self, clone: CloneId, moment: Moment) {
        if self[clone].wake.is_none_or(|wake| moment < wake) {
            self.set_wake(clone, Some(moment));
        }
    }

    fn set_wake(&mut self, clone: CloneId, wake: Option<Moment>) {
        let old = mem::replace(&mut self[clone].wake, wake);
        if old != wake {
            if let Some(old) = old {
                self.agenda.remove(&(old, clone));
            }
            self.agenda.extend(wake.map(|wake| (wake, clone)));
        }
    }
}
