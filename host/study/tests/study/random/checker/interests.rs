//! Subscriptions and regions.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use super::{Member, delivery::Item};
use crate::{
    harness::*,
    random::call::{Call, Region, Topic},
};

pub type Extent = Vec<(Dimension, Range<u64>)>;

fn overlap(one: &Extent, other: &Extent) -> bool {
    let pairs = one.iter().flat_map(|a| other.iter().map(move |b| (a, b)));
    let mut shared = pairs.filter(|(a, b)| a.0 == b.0).map(|(a, b)| (&a.1, &b.1)).peekable();
    shared.peek().is_some() && shared.all(|(a, b)| a.start < b.end && b.start < a.end)
}

#[derive(Default)]
pub struct Interests {
    topics: BTreeSet<(Topic, Option<Region>)>,
    /// Its regions as the round's subscriptions see them.
    extents: BTreeMap<Region, Extent>,
    /// Whether it subscribes to commands, and if so, universally.
    pub commands: Option<bool>,
}

impl Interests {
    /// Whether a message on a topic, sent within these extents or with none, is for this federate.
    pub fn want(&self, topic: Topic, sent: &[&Extent]) -> bool {
        self.topics.iter().filter(|(it, _)| *it == topic).any(|(_, region)| match region {
            Some(region) if !sent.is_empty() => {
                sent.iter().any(|it| overlap(it, &self.extents[region]))
            }
            _ => true,
        })
    }

    /// The class as which an instance would be discovered.
    pub fn nearest_class(&self, class: Class) -> Option<Class> {
        let subscribed = |class: &Class| {
            self.topics
                .iter()
                .any(|(topic, _)| matches!(topic, Topic::Attribute(it, _) if it == class))
        };
        [class, Vehicle].into_iter().find(subscribed)
    }

    /// The class as which an interaction would be received.
    pub fn nearest_kind(&self, kind: Kind, sent: &[&Extent]) -> Option<Kind> {
        kind.lineage().find(|it| self.want(Topic::Interaction(*it), sent))
    }
}

impl Kind {
    /// The class and its superclasses.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        [self].into_iter().chain((self == Alarm).then_some(Signal))
    }
}

impl Member {
    pub fn declare(&mut self, call: &Call) {
        let interests = &mut self.interests;
        match *call {
            Call::Move(region, ref extent) => _ = interests.extents.insert(region, extent.clone()),
            Call::Subscribe { topic: Topic::Directed { universally }, .. } => {
                interests.commands = Some(universally);
                self.excuse(|item| !universally && matches!(item, Item::Command(_)));
            }
            Call::Unsubscribe { topic: Topic::Directed { .. }, .. } => {
                interests.commands = None;
                self.excuse(|item| matches!(item, Item::Command(_)));
            }
            Call::Subscribe { topic, region, .. } => _ = interests.topics.insert((topic, region)),
            Call::Unsubscribe { topic, region } if interests.topics.remove(&(topic, region)) => {
                self.excuse(|item| match (item, topic) {
                    (Item::Value(_, queued), Topic::Attribute(_, it)) => queued == it,
                    (Item::Interaction { sent, .. }, Topic::Interaction(kind)) => {
                        sent.lineage().any(|it| it == kind)
                    }
                    _ => false,
                });
            }
            _ => {}
        }
    }
}
