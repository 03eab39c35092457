//! Follows two scenarios step by step, and notes where each federate first differs.

use std::iter::Peekable;

use serde::Serialize;
use wasmfed_contract::{Callback, FederateHandle};
use wasmfed_study::{Moment, Plan, StepTrace};

use super::{
    decoder::{Decoder, federate_name, sender},
    entry::{Excerpt, When},
    event::{self, Event, unshared},
};

/// The first step of a federate that is not the same in both scenarios.
#[derive(Serialize)]
pub struct Onset<'a> {
    #[serde(flatten)]
    pub when: When,
    pub federate: &'a str,
    pub cause: Cause,
    /// Who sent the message, if that is the cause.
    pub from: Option<&'a str>,
    /// The events that only the first scenario has, and those that only the second has. The cause
    /// comes first.
    pub only: [Excerpt; 2],
}

/// Why a step differs. Where several hold, the first of these is given.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    /// One scenario has failed or been pruned.
    Ended,
    /// The answer to a decision.
    Decision,
    /// An update, an interaction, a deletion or a discovery.
    Message,
    /// Any other callback.
    Callback,
    /// The callbacks are the same, so the study has changed a parameter or the random stream.
    Study,
}

impl Cause {
    fn of(event: &Event<'_>) -> Self {
        match event {
            Event::Received(Callback::Decided(_)) => Self::Decision,
            Event::Received(callback) if sender(callback).is_some() => Self::Message,
            Event::Received(_) => Self::Callback,
            _ => Self::Study,
        }
    }
}

/// A step's place in its scenario: how often that has gone back to a save, and then the order of
/// events.
type Place = (u32, Moment, FederateHandle);

/// One of the two scenarios.
struct Side<'a, I: Iterator> {
    steps: Peekable<I>,
    decoder: Decoder<'a>,
    last: Option<Place>,
    is_cut_short: bool,
}

impl<I: Iterator<Item = StepTrace>> Side<'_, I> {
    fn next_place(&mut self) -> Option<Place> {
        let (step, restores) = (self.steps.peek()?, self.last.map_or(0, |last| last.0));
        let has_gone_back = Some((restores, step.moment, step.federate)) <= self.last;
        Some((restores + u32::from(has_gone_back), step.moment, step.federate))
    }

    fn take(&mut self, place: Place) -> Option<StepTrace> {
        if self.next_place() != Some(place) {
            return None;
        }
        self.last = Some(place);
        self.steps.next().inspect(|step| self.decoder.follow(step))
    }
}

/// Where each federate first differs, in order. It is told which scenarios did not finish.
pub fn onsets<'a>(
    plan: &'a Plan,
    scenarios: [(impl Iterator<Item = StepTrace>, bool); 2],
) -> Vec<Onset<'a>> {
    let mut sides = scenarios.map(|(steps, is_cut_short)| Side {
        steps: steps.peekable(),
        decoder: Decoder::new(plan),
        last: None,
        is_cut_short,
    });
    let (mut onsets, mut differs) = (Vec::new(), vec![false; plan.federates.len()]);
    while onsets.len() < differs.len()
        && let Some(place) = sides.iter_mut().filter_map(Side::next_place).min()
    {
        let (_, moment, federate) = place;
        let has_ended = sides.iter_mut().any(|it| it.is_cut_short && it.steps.peek().is_none());
        let steps = sides.each_mut().map(|side| side.take(place));
        let [a, b] = steps.each_ref().map(|step| step.iter().flat_map(event::of_step));
        if differs[federate as usize] || a.clone().eq(b.clone()) {
            continue;
        }
        differs[federate as usize] = true;

        let mut only = unshared(&Vec::from_iter(a), &Vec::from_iter(b));
        only.iter_mut().for_each(|events| events.sort_by_key(Cause::of));
        let first = only.iter().filter_map(|events| events.first()).min_by_key(|it| Cause::of(it));
        let first = first.filter(|_| !has_ended);
        let from = match first {
            Some(Event::Received(callback)) => sender(callback),
            _ => None,
        };
        onsets.push(Onset {
            when: moment.into(),
            federate: federate_name(plan, federate),
            cause: first.map_or(Cause::Ended, Cause::of),
            from: from.map(|sender| federate_name(plan, sender)),
            only: [0, 1].map(|side| sides[side].decoder.excerpt(&only[side])),
        });
    }
    onsets
}
