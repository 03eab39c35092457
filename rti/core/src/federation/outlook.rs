//! What other federates mean for a clone's time: who holds it back, and how far.
//!
//! Rounds run in order of logical time, so a regulator that is on the agenda for its grant can
//! never be in the way of an earlier one. Only those that are idle, blocked or catching up can. In
//! most rounds there are none, and granting costs no search.

use std::collections::BTreeMap;

use wasmfed_contract::LogicalTime;

use super::{CloneId, Federation, clones::CloneState};
use crate::{ByScenario, Moment, ScenarioSet, ambassador::Outlook, time::Bound};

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
    pub(super) fn outlooks(&self, moment: Moment, woken: &[CloneId]) -> Outlooks {
        let mut common = ByScenario::new(Outlook::CLEAR);
        let lags =
            |&clone: &_| self.clones[clone].due().is_some_and(|due| due < moment.first_round());
        for clone in self.clones.stalled().chain(woken.iter().copied().filter(lags)) {
            for (scenarios, bound) in send_bounds(&self.clones[clone]) {
                if !bound.allows_grant(moment.time(), moment.phase()) {
                    common.update(scenarios, |_, it| it.horizon = it.horizon.min(bound));
                }
            }
        }

        let mut special = BTreeMap::new();
        for &clone in woken {
            let state = &self.clones[clone];
            let clock = state.ambassador.clock();
            if clock.awaits_regulation() || clock.awaits_galt() {
                let mut outlook = ByScenario::new(Outlook::CLEAR);
                for (span, value) in common.within(&state.scenarios) {
                    outlook.assign(&span.into(), value);
                }
                if clock.awaits_regulation() {
                    self.add_promises(state, &mut outlook);
                }
                if clock.awaits_galt() {
                    self.add_galt(state, &mut outlook);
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

    fn add_promises(&self, asker: &CloneState, outlook: &mut ByScenario<Outlook>) {
        for partner in self.partners(asker) {
            if let Some(promise) = partner.ambassador.clock().promise() {
                let shared = partner.scenarios.intersection(&asker.scenarios);
                outlook.update(&shared, |_, it| it.promise = it.promise.max(promise));
            }
        }
    }

    fn add_galt(&self, asker: &CloneState, outlook: &mut ByScenario<Outlook>) {
        // The earliest timestamp that anyone can send is the earliest that can wake anyone.
        let mut earliest = ByScenario::new(Bound::NEVER);
        for (scenarios, bound) in self.partners(asker).chain([asker]).flat_map(send_bounds) {
            let shared = scenarios.intersection(&asker.scenarios);
            earliest.update(&shared, |_, earliest| *earliest = bound.min(*earliest));
        }
        let mut lower_galt = |scenarios: &ScenarioSet, bound: Bound| {
            outlook.update(&scenarios.intersection(&asker.scenarios), |_, it| {
                lower(&mut it.galt, bound.time());
                lower(&mut it.lits, bound.time());
            });
        };
        for partner in self.partners(asker) {
            let clock = partner.ambassador.clock();
            send_bounds(partner).for_each(|(scenarios, bound)| lower_galt(scenarios, bound));
            if clock.binds_others() && clock.can_be_woken() {
                for (span, earliest) in earliest.within(&partner.scenarios) {
                    lower_galt(&span.into(), clock.send_bound(Some(earliest.time())));
                }
            }
        }
        if asker.ambassador.clock().is_constrained() {
            for (time, entry) in asker.inbox.timed() {
                outlook.update(&entry.scenarios, |_, it| lower(&mut it.lits, time));
            }
        }
    }
}

/// Bounds on what a clone can still send, given what is queued for it. In each scenario, the least
/// of those that apply holds. There are none if it does not regulate.
fn send_bounds(state: &CloneState) -> impl Iterator<Item = (&ScenarioSet, Bound)> {
    let clock = state.ambassador.clock();
    let messages = state.inbox.timed().take_while(|_| clock.can_be_woken());
    let wakings = messages.map(|(time, entry)| (&entry.scenarios, Some(time)));
    let cases = wakings.chain([(&state.scenarios, None)]).take_while(|_| clock.binds_others());
    cases.map(|(scenarios, next_message)| (scenarios, clock.send_bound(next_message)))
}

fn lower(time: &mut Option<LogicalTime>, to: LogicalTime) {
    *time = Some(time.map_or(to, |time| time.min(to)));
}
