//! What the study itself does between rounds, in order of time.

use std::collections::BTreeMap;

use wasmfed_contract::{LogicalTime, RetractionHandle};
use wasmfed_rti::{Moment, Observed, Phase, ScenarioSet};

use super::Execution;
use crate::{Error, Plan, When};

#[derive(Debug)]
pub(super) enum Event {
    /// A message to a watched object takes effect.
    Arrive(Observed),
    /// The trigger with this place in the plan fires.
    Fire(usize),
    /// The ranking with this place in the plan prunes.
    Rank(usize),
}

/// Events of one time go by kind, then by place in the plan, then in the order of scheduling.
type Key = (Moment, Option<usize>, u64);

#[derive(Debug, Default)]
pub(super) struct Timeline {
    events: BTreeMap<Key, (ScenarioSet, Event)>,
    scheduled: u64,
}

impl Timeline {
    pub fn new(plan: &Plan) -> Self {
        let mut timeline = Self::default();
        for (place, trigger) in plan.triggers.iter().enumerate() {
            if let When::At(time) = trigger.when {
                timeline.schedule(time, ScenarioSet::ALL, Event::Fire(place));
            }
        }
        for (place, ranking) in plan.rankings.iter().enumerate() {
            timeline.schedule(ranking.time, ScenarioSet::ALL, Event::Rank(place));
        }
        timeline
    }

    pub fn schedule(&mut self, time: LogicalTime, scenarios: ScenarioSet, event: Event) {
        let (phase, place) = match event {
            Event::Arrive(_) => (Phase::Open, None),
            Event::Fire(place) => (Phase::Open, Some(place)),
            Event::Rank(place) => (Phase::Closing, Some(place)),
        };
        self.scheduled += 1;
        self.events
            .insert((Moment::start_of(time, phase), place, self.scheduled), (scenarios, event));
    }

    pub fn retract(&mut self, message: RetractionHandle, retracted_in: &ScenarioSet) {
        for (scenarios, event) in self.events.values_mut() {
            if let Event::Arrive(Observed::Update(_, update)) = event
                && update.envelope.retraction == Some(message)
            {
                *scenarios = scenarios.difference(retracted_in);
            }
        }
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
    /// Handles the events that come before the next round.
    pub(super) fn handle_events(&mut self) -> Result<(), Error> {
        let plan = self.setting.plan;
        while !self.timeline.events.is_empty()
            && let Some((time, scenarios, event)) =
                self.timeline.pop_due(self.federation.next_moment(), plan.until)
        {
            self.now = time;
            match event {
                Event::Arrive(message) => self.watch_message(&scenarios, &message)?,
                Event::Fire(place) => self.fire(place, scenarios)?,
                Event::Rank(place) => self.rank(&plan.rankings[place]),
            }
        }
        Ok(())
    }
}
