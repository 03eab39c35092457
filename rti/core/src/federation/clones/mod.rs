//! The RTI's side of every clone: finding, splitting, merging and ending them.

mod agenda;
mod calendar;

use std::{
    collections::BTreeSet,
    mem,
    ops::{Index, IndexMut},
    sync::Arc,
};

use smallvec::{SmallVec, smallvec};
use wasmfed_contract::FederateHandle;

use self::calendar::Calendar;
use super::inbox::{Entry, Inbox};
use crate::{Ambassador, ByScenario, Charter, Moment, Phase, ScenarioSet};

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
}

impl CloneState {
    pub fn federate(&self) -> FederateHandle {
        self.ambassador.federate()
    }

    /// The first moment at which, if nobody holds it back, its time could move in any scenario.
    #[inline]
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
    /// For each clone, no later than the first moment at which something is due in any scenario.
    agenda: Calendar,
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
        match serving.common(scenarios) {
            Some(&Some(only)) => smallvec![only],
            _ => all_serving(serving, scenarios),
        }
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
        for federate in charter.federates().filter(|&it| charter.beyond(it).is_none()) {
            clones.admit(ScenarioSet::ALL, Ambassador::new(charter.clone(), federate), Vec::new());
        }
        clones
    }

    pub fn none(charter: &Charter, next_round: Moment, posted: u64) -> Self {
        Self {
            states: Vec::new(),
            unused: Vec::new(),
            serving: vec![ByScenario::default(); charter.roll.len()],
            agenda: Calendar::default(),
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
        let state = CloneState { scenarios, ambassador, inbox: Inbox::default() };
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
            self.agenda.set(clone, None);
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

fn all_serving(
    serving: &ByScenario<Option<CloneId>>,
    scenarios: &ScenarioSet,
) -> SmallVec<[CloneId; 4]> {
    let mut clones: SmallVec<_> = serving.within(scenarios).filter_map(|it| *it.1).collect();
    clones.sort_unstable();
    clones.dedup();
    clones
}
