//! Finding the queues that have grown too long.

use std::collections::BTreeMap;

use wasmfed_contract::{Callback, FederateHandle, RTI_HANDLE};

use super::{Entry, Federation};
use crate::{ScenarioSet, Span, effect::payload, notice::Notice};

/// About what a message takes in memory, besides its values and its tag.
const OVERHEAD: u64 = 128;

/// Some scenarios in which too much waits for one federate.
#[derive(Debug)]
pub struct Backlog {
    /// The scenarios.
    pub scenarios: ScenarioSet,
    /// The federate that has not taken its messages.
    pub receiver: FederateHandle,
    /// Who sent most of them; the receiver, if they are the RTI's.
    pub sender: FederateHandle,
}

impl Federation {
    /// Where more than so many bytes wait for one federate, and how many messages wait in all.
    pub fn backlogs(&self, most_bytes: u64) -> (Vec<Backlog>, u64) {
        let (mut backlogs, mut messages) = (Vec::new(), 0);
        for (_, clone) in self.clones.iter() {
            let entries = || clone.inbox.entries();
            if entries().inspect(|_| messages += 1).map(weight).sum::<u64>() <= most_bytes {
                continue;
            }
            let (scenarios, receiver) = (overfull(entries(), most_bytes), clone.federate());
            if let Some(first) = scenarios.spans().first() {
                let there = entries().filter(|entry| entry.scenarios.contains(first.start));
                let sender = chief_sender(there).unwrap_or(receiver);
                backlogs.push(Backlog { scenarios, receiver, sender });
            }
        }
        (backlogs, messages)
    }
}

fn weight(entry: &Entry) -> u64 {
    let Notice::Callback(callback) = &entry.notice else { return OVERHEAD };
    let bytes = match callback {
        Callback::ReflectAttributeValues(it) => payload(&it.values, &it.tag),
        Callback::ReceiveInteraction(it) => payload(&it.values, &it.tag),
        Callback::RemoveObjectInstance(it) => it.tag.len(),
        _ => 0,
    };
    OVERHEAD + bytes as u64
}

/// The scenarios whose own entries weigh too much. A shared clone holds those of many.
fn overfull<'a>(entries: impl Iterator<Item = &'a Entry>, most_bytes: u64) -> ScenarioSet {
    let mut changes = BTreeMap::<u64, i128>::new();
    for entry in entries {
        let weight = i128::from(weight(entry));
        for span in entry.scenarios.spans() {
            *changes.entry(span.start).or_default() += weight;
            *changes.entry(span.end).or_default() -= weight;
        }
    }
    let mut bytes = 0;
    let pieces = changes.iter().zip(changes.keys().skip(1));
    let pieces = pieces.filter_map(|((&start, change), &end)| {
        bytes += change;
        (bytes > most_bytes.into()).then_some(Span { start, end })
    });
    pieces.collect()
}

fn chief_sender<'a>(entries: impl Iterator<Item = &'a Entry>) -> Option<FederateHandle> {
    let mut sent = BTreeMap::<_, u64>::new();
    for entry in entries {
        let sender = entry.notice.envelope().map_or(RTI_HANDLE, |envelope| envelope.producer);
        *sent.entry(sender).or_default() += weight(entry);
    }
    let (sender, _) = sent.into_iter().max_by_key(|&(_, bytes)| bytes)?;
    (sender != RTI_HANDLE).then_some(sender)
}
