//! What the study itself does between rounds, in order of time.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wasmfed_contract::{Envelope, LogicalTime, OrderType, RetractionHandle};
use wasmfed_rti::{Moment, Observation, Observed, Phase, ScenarioSet};

use super::{Execution, watch};
use crate::{Error, Plan, Status, When};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Event {
    /// The cut with this place in the plan prunes.
    Cut(usize),
    /// What a federate did at some time takes effect.
    Arrive(Observed, LogicalTime),
    /// The trigger with this place in the plan fires.
    Fire(usize),
    /// The ranking with this place in the plan prunes.
    Rank(usize),
}

/// Events of one time go by kind, then by place in the plan, then in the order of scheduling.
type Key = (Moment, Turn, u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Turn {
    Cut,
    Arrival,
    Place(usize),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Timeline {
    events: BTreeMap<Key, (ScenarioSet, Event)>,
    scheduled: u64,
}

impl Timeline {
    pub fn new(plan: &Plan) -> Self {
        let mut timeline = Self::default();
        timeline.add_triggers(plan, 0);
        timeline.add_cuts(plan, 0);
        for (place, ranking) in plan.rankings.iter().enumerate() {
            timeline.schedule(ranking.time, ScenarioSet::ALL, Event::Rank(place));
        }
        timeline
    }

    /// Schedules the plan's timed triggers from the `first` on.
    pub fn add_triggers(&mut self, plan: &Plan, first: usize) {
        for (place, trigger) in plan.triggers.iter().enumerate().skip(first) {
            if let When::At(time) = trigger.when {
                self.schedule(time, ScenarioSet::ALL, Event::Fire(place));
            }
        }
    }

    /// Schedules the plan's cuts from the `first` on.
    pub fn add_cuts(&mut self, plan: &Plan, first: usize) {
        for (place, cut) in plan.cuts.iter().enumerate().skip(first) {
            self.schedule(cut.time, ScenarioSet::ALL, Event::Cut(place));
        }
    }

    pub fn next_moment(&self) -> Option<Moment> {
        self.events.first_key_value().map(|((moment, ..), _)| *moment)
    }

    /// Whether every event has a time, and names something in the plan.
    pub fn fits(&self, plan: &Plan) -> bool {
        self.events.iter().all(|((moment, ..), (_, event))| {
            moment.time() >= 0.0
                && match event {
                    Event::Arrive(Observed::Update(class, _), _) => {
                        (*class as usize) < plan.fom.object_classes().len()
                    }
                    Event::Arrive(..) => true,
                    Event::Cut(place) => *place < plan.cuts.len(),
                    Event::Fire(place) => *place < plan.triggers.len(),
                    Event::Rank(place) => *place < plan.rankings.len(),
                }
        })
    }

    pub fn schedule(&mut self, time: LogicalTime, scenarios: ScenarioSet, event: Event) {
        let (phase, turn) = match event {
            Event::Cut(_) => (Phase::Open, Turn::Cut),
            Event::Arrive(..) => (Phase::Open, Turn::Arrival),
            Event::Fire(place) => (Phase::Open, Turn::Place(place)),
            Event::Rank(place) => (Phase::Closing, Turn::Place(place)),
        };
        self.scheduled = self.scheduled.wrapping_add(1);
        self.events
            .insert((Moment::start_of(time, phase), turn, self.scheduled), (scenarios, event));
    }

    pub fn retract(&mut self, message: RetractionHandle, retracted_in: &ScenarioSet) {
        for (scenarios, event) in self.events.values_mut() {
            if let Event::Arrive(Observed::Update(_, update), _) = event
                && update.envelope.retraction == Some(message)
            {
                *scenarios = scenarios.difference(retracted_in);
            }
        }
    }

    /// Drops what must not happen again after a restore. A request to restore would loop, and a
    /// ranking would compare whichever scenarios happen to share the save, which cloning decides.
    pub fn drop_unrepeatable(&mut self) {
        self.events.retain(|_, (_, event)| {
            !matches!(event, Event::Arrive(Observed::Restore(..), _) | Event::Rank(_))
        });
    }

    /// Takes the first event, if it comes before the next round and no later than `until`. A
    /// ranking comes after all rounds of its time; any other event before them.
    fn pop_due(
        &mut self,
        next_round: Option<Moment>,
        until: LogicalTime,
    ) -> Option<(LogicalTime, ScenarioSet, Event)> {
        let first = self.events.first_entry()?;
        let (time, phase) = (first.key().0.time(), first.key().0.phase());
        let is_first = next_round.is_none_or(|round| match phase {
            Phase::Open => time <= round.time(),
            Phase::Closing => time < round.time(),
        });
        (is_first && time <= until).then(|| {
            let (scenarios, event) = first.remove();
            (time, scenarios, event)
        })
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.events.values_mut().for_each(|(scenarios, _)| scenarios.rescale(new_edge));
    }
}

impl Execution<'_> {
    /// Schedules what a round's steps did, for when it takes effect.
    pub(super) fn schedule_observations(&mut self) {
        let timestamp = |it: Envelope| it.time.filter(|_| it.sent_order == OrderType::Timestamp);
        for Observation { scenarios, what } in self.federation.take_observations() {
            if let Some(values) = &mut self.watch.last_values {
                values.note(&scenarios, &what);
                if !watch::concerns(self.setting.plan, &what) {
                    continue;
                }
            }
            let time = match &what {
                Observed::Update(_, update) => timestamp(update.envelope),
                Observed::Deletion(removal) => timestamp(removal.envelope),
                Observed::Save(_, time) => *time,
                Observed::Restore(..) => None,
                Observed::Retraction(message) => {
                    self.timeline.retract(*message, &scenarios);
                    continue;
                }
            };
            self.timeline.schedule(
                time.map_or(self.now, |it| it.max(self.now)),
                scenarios,
                Event::Arrive(what, self.now),
            );
        }
    }

    /// Handles the events that come before the next round, up to the time `until`.
    pub(super) fn handle_events(&mut self, until: LogicalTime) -> Result<(), Error> {
        while !self.timeline.events.is_empty()
            && let Some((time, scenarios, event)) =
                self.timeline.pop_due(self.federation.next_moment(), until)
        {
            self.set_time(time);
            match event {
                Event::Cut(place) => {
                    let cut = self.tree.within(&scenarios, &self.setting.plan.cuts[place].choices);
                    self.end(&cut, &Status::Pruned(time));
                }
                Event::Arrive(Observed::Update(class, update), sent) => {
                    self.watch_update(&scenarios, (class, &update), sent)?
                }
                Event::Arrive(Observed::Deletion(removal), sent) => {
                    self.watch.forget(removal.object, &scenarios, sent)
                }
                Event::Arrive(Observed::Retraction(_), _) => {}
                Event::Arrive(Observed::Save(label, _), _) => self.save(&scenarios, label),
                Event::Arrive(Observed::Restore(asker, label), _) => {
                    self.await_restore(&scenarios, asker, label)
                }
                Event::Fire(place) => self.fire(place, scenarios)?,
                Event::Rank(place) => self.rank(&self.setting.plan.rankings[place]),
            }
        }
        Ok(())
    }
}
