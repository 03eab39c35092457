//! What other federates mean for a clone's time: who holds it back, and how far.
//!
//! Rounds run in order of logical time, so a regulator that is on the agenda for its grant can
//! never be in the way of an earlier one. Only those that are idle, blocked or catching up can. In
//! most rounds there are none, and granting costs no search.

use std::collections::BTreeMap;

use wasmfed_contract::LogicalTime;

use super::{CloneId, Federation, clones::CloneState};
use crate::{ByScenario, Moment, Phase, ScenarioSet, ambassador::Outlook, time::Bound};

/// The outlook of every clone that is woken in one round.
pub(super) struct Outlooks {
    common: ByScenario<Outlook>,
    /// Those of clones that have asked something.
    special: BTreeMap<CloneId, ByScenario<Outlook>>,
}

impl Outlooks {
    pub fn of(&self, clone: CloneId) -> &ByScenario<Outlook> {
        self.special.get(&clone).unwrap_or(&self.common)
    }

    /// Whether every regulator has come at least as far as the moment.
    pub fn nobody_lags(&self) -> bool {
        self.common.uniform() == Some(&Outlook::CLEAR)
    }
}

impl Federation {
    /// There are none in the usual round, in which everybody's way is clear.
    #[inline]
    pub(super) fn outlooks(&self, moment: Moment, woken: &[CloneId]) -> Option<Outlooks> {
        let is_unusual = |&clone: &CloneId| {
            let state = &self.clones[clone];
            asks_about_others(state) || lags(state, moment)
        };
        (self.clones.has_stalled() || woken.iter().any(is_unusual))
            .then(|| self.search_outlooks(moment, woken))
    }

    fn search_outlooks(&self, moment: Moment, woken: &[CloneId]) -> Outlooks {
        let promises = self.promises(woken);
        let mut common = ByScenario::new(Outlook::CLEAR);
        let lags = |&clone: &_| lags(&self.clones[clone], moment);
        for clone in self.clones.stalled().chain(woken.iter().copied().filter(lags)) {
            send_bounds(&self.clones[clone], &promises, |scenarios, bound| {
                if !bound.allows_grant(moment.time(), moment.phase()) {
                    common.update(scenarios, |_, it| it.horizon = it.horizon.min(bound));
                }
            });
        }

        let mut special = BTreeMap::new();
        for &clone in woken {
            let state = &self.clones[clone];
            let clock = state.ambassador.clock();
            if asks_about_others(state) {
                let mut outlook = ByScenario::new(Outlook::CLEAR);
                for (span, value) in common.within(&state.scenarios) {
                    outlook.assign(&span.into(), value);
                }
                if clock.awaits_regulation() {
                    for (span, &promise) in promises.within(&state.scenarios) {
                        outlook.update(&span.into(), |_, it| it.promise = promise);
                    }
                }
                if clock.awaits_galt() {
                    self.add_galt(state, &promises, &mut outlook);
                }
                special.insert(clone, outlook);
            }
        }
        Outlooks { common, special }
    }

    /// The other federates' clones that share a scenario with `asker`, each with those scenarios.
    fn partners(&self, asker: &CloneState) -> impl Iterator<Item = &CloneState> {
        let clones = self.clones.serving_any(&asker.scenarios).into_iter();
        let asker = asker.federate();
        clones.map(|clone| &self.clones[clone]).filter(move |state| state.federate() != asker)
    }

    /// The strongest promise made to a constrained federate, where one of `woken` asks to regulate.
    fn promises(&self, woken: &[CloneId]) -> ByScenario<Bound> {
        let mut promises = ByScenario::new(Bound::ZERO);
        let states = woken.iter().map(|&clone| &self.clones[clone]);
        let askers = states.filter(|state| state.ambassador.clock().awaits_regulation());
        let asked: ScenarioSet =
            askers.flat_map(|state| state.scenarios.spans()).copied().collect();
        if !asked.is_empty() {
            for clone in self.clones.serving_any(&asked) {
                let state = &self.clones[clone];
                if let Some(promise) = state.ambassador.clock().promise() {
                    promises.update(&state.scenarios, |_, it| *it = promise.max(*it));
                }
            }
        }
        promises
    }

    fn add_galt(
        &self,
        asker: &CloneState,
        promises: &ByScenario<Bound>,
        outlook: &mut ByScenario<Outlook>,
    ) {
        // The earliest timestamp that anyone can send is the earliest that can wake anyone.
        let mut earliest = ByScenario::new(Bound::NEVER);
        for state in self.partners(asker).chain([asker]) {
            send_bounds(state, promises, |scenarios, bound| {
                let shared = scenarios.intersection(&asker.scenarios);
                earliest.update(&shared, |_, earliest| *earliest = bound.min(*earliest));
            });
        }
        let mut lower_galt = |scenarios: &ScenarioSet, bound: Bound| {
            outlook.update(&scenarios.intersection(&asker.scenarios), |_, it| {
                lower(&mut it.galt, bound.time());
                lower(&mut it.lits, bound.time());
            });
        };
        if self.border.exists() {
            // How far other members have come is a matter of scheduling, which nobody may see.
            let now = Bound::granted(self.clones.next_round.time(), Phase::Open);
            lower_galt(&asker.scenarios, now);
        }
        for partner in self.partners(asker) {
            let clock = partner.ambassador.clock();
            send_bounds(partner, promises, &mut lower_galt);
            if clock.binds_others() && clock.can_be_woken() {
                for (span, earliest) in earliest.within(&partner.scenarios) {
                    lower_galt(&span.into(), clock.send_bound(Some(earliest.time())));
                }
            }
        }
        let clock = asker.ambassador.clock();
        if clock.is_constrained() || clock.awaits_constraint() {
            for (time, entry) in asker.inbox.timed() {
                outlook.update(&entry.scenarios, |_, it| lower(&mut it.lits, time));
            }
        }
    }
}

fn asks_about_others(state: &CloneState) -> bool {
    let clock = state.ambassador.clock();
    clock.awaits_regulation() || clock.awaits_galt()
}

fn lags(state: &CloneState, moment: Moment) -> bool {
    state.due().is_some_and(|due| due < moment.first_round())
}

/// Visits the bounds on what a clone can still send, given what is queued for it. In each scenario,
/// the least of those that apply holds. There are none if it does not regulate.
fn send_bounds(
    state: &CloneState,
    promises: &ByScenario<Bound>,
    mut visit: impl FnMut(&ScenarioSet, Bound),
) {
    let clock = state.ambassador.clock();
    if clock.awaits_regulation() {
        // In this very round it moves to where it keeps the promises.
        for (span, &promise) in promises.within(&state.scenarios) {
            visit(&span.into(), clock.send_bound(None).max(promise));
        }
    } else if clock.binds_others() {
        visit(&state.scenarios, clock.send_bound(None));
        for (time, entry) in state.inbox.timed().take_while(|_| clock.can_be_woken()) {
            visit(&entry.scenarios, clock.send_bound(Some(time)));
        }
    }
}

fn lower(time: &mut Option<LogicalTime>, to: LogicalTime) {
    *time = Some(time.map_or(to, |time| time.min(to)));
}
