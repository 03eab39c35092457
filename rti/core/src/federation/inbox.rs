//! What is on its way to one clone.

use std::{cmp::Ordering, mem, ops::Deref};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{Callback, FederateHandle, LogicalTime, ObjectInstanceHandle, OrderType};

use super::queue::Queue;
use crate::{
    Ambassador, Charter, Moment, ScenarioSet, ambassador::Revision, notice::Notice, time::Tick,
};

/// A notice, and those of its clone's scenarios in which it was sent.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    place: Place,
    pub scenarios: ScenarioSet,
    pub notice: Notice,
    /// The revision of its receiver that would take this message whole.
    #[serde(skip)]
    pub vetted_at: Option<Revision>,
}

/// The order of delivery. Serial numbers count across scenarios, so they only ever break ties and
/// no federate sees one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Place {
    Untimed { serial: u64 },
    Timed { time: Tick, sender: FederateHandle, serial: u64 },
}

impl Entry {
    #[inline]
    pub(super) fn new(notice: Notice, scenarios: ScenarioSet, serial: u64) -> Self {
        let ordered = notice.envelope().filter(|it| it.sent_order == OrderType::Timestamp);
        let place = match ordered.and_then(|it| Some((it.time?, it.producer))) {
            Some((time, sender)) => Place::Timed { time: Tick::new(time), sender, serial },
            None => Place::Untimed { serial },
        };
        Self { place, scenarios, notice, vetted_at: None }
    }

    /// The timestamp, if it was sent in timestamp order.
    pub fn timestamp(&self) -> Option<LogicalTime> {
        match self.place {
            Place::Untimed { .. } => None,
            Place::Timed { time, .. } => Some(time.get()),
        }
    }

    pub(super) fn fits(&self, charter: &Charter) -> bool {
        self.notice.fits(charter) && self.timestamp().is_none_or(|time| charter.is_valid_time(time))
    }

    pub(super) fn for_scenarios(&self, scenarios: ScenarioSet) -> Self {
        Self { place: self.place, scenarios, notice: self.notice.clone(), vetted_at: None }
    }

    /// Whether the receiver would take it in the next round, whatever the time.
    pub(super) fn is_prompt(&self, receiver: &Ambassador) -> bool {
        match self.place {
            Place::Timed { .. } => !receiver.clock().is_constrained(),
            Place::Untimed { .. } => {
                self.notice.envelope().is_none() || receiver.clock().takes_untimed_messages()
            }
        }
    }
}

/// An entry that is being delivered. Unless other scenarios get it too, its message is moved out,
/// which spares two atomic counts.
pub(crate) trait Due: Deref<Target = Entry> {
    fn into_notice(self) -> Notice;
}

impl Due for &Entry {
    fn into_notice(self) -> Notice {
        self.notice.clone()
    }
}

impl Due for &mut Entry {
    #[inline]
    fn into_notice(self) -> Notice {
        mem::replace(&mut self.notice, Callback::Joined(0.0).into())
    }
}

/// An entry that sorts by its place.
#[derive(Clone, Debug)]
struct Queued(Entry);

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.place.cmp(&other.0.place)
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.0.place == other.0.place
    }
}

impl Eq for Queued {}

#[derive(Debug, Default)]
pub(super) struct Inbox {
    untimed: Vec<Entry>,
    timed: Queue<Queued>,
}

impl Inbox {
    /// Untimed entries must be pushed in their order.
    #[inline]
    pub fn push(&mut self, entry: Entry) {
        match entry.place {
            Place::Untimed { .. } => self.untimed.push(entry),
            Place::Timed { .. } => self.timed.push(Queued(entry)),
        }
    }

    /// The earliest timestamp in any of the clone's scenarios.
    #[inline]
    pub fn earliest(&self) -> Option<LogicalTime> {
        self.timed.first().and_then(|first| first.0.timestamp())
    }

    /// The entries that have a timestamp, in no order.
    pub fn timed(&self) -> impl Iterator<Item = (LogicalTime, &Entry)> {
        self.timed.iter().filter_map(|Queued(entry)| Some((entry.timestamp()?, entry)))
    }

    #[inline]
    pub fn has_prompt_entry(&self, receiver: &Ambassador) -> bool {
        let first_timed = self.timed.first().map(|first| &first.0);
        self.untimed.iter().chain(first_timed).any(|entry| entry.is_prompt(receiver))
    }

    /// Moves the entries that the receiver might take at this moment to `due`, in order.
    #[inline]
    pub fn take_due(&mut self, receiver: &Ambassador, moment: Moment, due: &mut Vec<Entry>) {
        if !self.untimed.is_empty() {
            due.extend(self.untimed.extract_if(.., |entry| entry.is_prompt(receiver)));
        }
        if let Some(reach) = receiver.reach(moment) {
            let is_within = |first: &Queued| first.0.timestamp().is_some_and(|time| time <= reach);
            while let Some(Queued(entry)) = self.timed.pop_if(is_within) {
                due.push(entry);
            }
        }
    }

    pub fn unite(&mut self, other: Self) {
        // Another ambassador has vetted these.
        other.into_entries().for_each(|entry| self.push(Entry { vetted_at: None, ..entry }));
        self.untimed.sort_by_key(|entry| entry.place);
    }

    /// Untimed entries come in their order.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.untimed.iter().chain(self.timed.iter().map(|queued| &queued.0))
    }

    pub fn drop_sightings(&mut self, object: ObjectInstanceHandle, scenarios: &ScenarioSet) {
        self.untimed.retain_mut(|entry| {
            if matches!(&entry.notice, Notice::Sighting(it) if it.discovery.object == object) {
                entry.scenarios = entry.scenarios.difference(scenarios);
            }
            !entry.scenarios.is_empty()
        });
    }

    /// Empties the inbox. Untimed entries come in their order.
    pub fn into_entries(self) -> impl Iterator<Item = Entry> {
        self.untimed.into_iter().chain(self.timed.into_items().map(|queued| queued.0))
    }

    /// Lets `change` alter each entry's scenarios, and drops those that are left with none.
    pub fn change_scenarios(&mut self, mut change: impl FnMut(&Notice, &mut ScenarioSet)) {
        for mut entry in mem::take(self).into_entries() {
            change(&entry.notice, &mut entry.scenarios);
            if !entry.scenarios.is_empty() {
                self.push(entry);
            }
        }
    }
}
