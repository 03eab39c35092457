//! The rules for sending: which calls succeed, in which order a message travels, and to whom.

use std::collections::{BTreeMap, BTreeSet};

use wasmfed_contract::{ExceptionKind, Timestamp};

use super::{
    Member, Verdict, World,
    clock::Switch,
    delivery::{Item, Parcel},
    interests::Extent,
    objects::Fate,
};
use crate::{
    harness::*,
    random::call::{Call, Content, Object, Region, Topic},
};

/// How a federate has chosen to send.
#[derive(Default)]
pub struct Outbox {
    /// Its regions as of the present call.
    extents: BTreeMap<Region, Extent>,
    associations: BTreeSet<(Object, Attribute, Region)>,
    attribute_orders: BTreeMap<(Object, Attribute), OrderType>,
    kind_orders: BTreeMap<Kind, OrderType>,
    retractable: BTreeMap<u64, f64>,
}

impl Outbox {
    pub fn extents_of(&self, object: Object, attribute: Attribute) -> Vec<&Extent> {
        let regions = self.associations.iter().filter(|it| (it.0, it.1) == (object, attribute));
        regions.map(|(.., region)| &self.extents[region]).collect()
    }

    /// An attribute that changes hands starts afresh.
    pub fn reset(&mut self, object: Object, attribute: Attribute) {
        self.associations.retain(|it| (it.0, it.1) != (object, attribute));
        self.attribute_orders.remove(&(object, attribute));
    }

    fn prefers_timestamps(&self, item: Item) -> bool {
        let (chosen, declared) = match item {
            Item::Value(object, it) => (self.attribute_orders.get(&(object, it)), it != Label),
            Item::Removal(object) => (self.attribute_orders.get(&(object, Privilege)), true),
            Item::Interaction { sent, .. } => (self.kind_orders.get(&sent), sent != Note),
            Item::Command(_) => (None, true),
        };
        chosen.map_or(declared, |order| *order == OrderType::Timestamp)
    }
}

impl World {
    pub fn check_call_on_mail(
        &mut self,
        sender: u32,
        call: &Call,
        answer: &Result<Option<u64>, ExceptionKind>,
    ) -> Verdict {
        let outbox = &mut self.member(sender).outbox;
        match (call.clone(), answer) {
            (
                Call::Send { content, tag, value, time },
                Ok(_) | Err(ExceptionKind::InvalidLogicalTime),
            ) => {
                let (items, region) = match content {
                    Content::Update(object, attributes) => {
                        (attributes.into_iter().map(|it| Item::Value(object, it)).collect(), None)
                    }
                    Content::Interaction(sent, region) => {
                        (vec![Item::Interaction { sent, nearest: sent }], region)
                    }
                    Content::Directed(object) => (vec![Item::Command(object)], None),
                };
                let draft = |item| Parcel {
                    tag: tag.clone(),
                    value: value.clone(),
                    ..Parcel::of(sender, item)
                };
                return self.send(
                    items.into_iter().map(draft).collect(),
                    region,
                    time,
                    answer.ok(),
                );
            }
            (Call::Delete(object, time), Ok(_) | Err(ExceptionKind::InvalidLogicalTime)) => {
                let removal = Parcel::of(sender, Item::Removal(object));
                return self.send(
                    vec![removal],
                    None,
                    time.map_or(Untimed, Timestamp::At),
                    answer.ok(),
                );
            }
            (Call::Retract(handle), _) => return self.retract(sender, handle, answer.is_ok()),
            (_, Err(_)) => {}
            (Call::StopRegulating, _) => outbox.retractable.clear(),
            (Call::Move(region, extent), _) => _ = outbox.extents.insert(region, extent),
            (Call::Associate(object, it, region, true), _) => {
                outbox.associations.insert((object, it, region));
            }
            (Call::Associate(object, it, region, false), _) => {
                outbox.associations.remove(&(object, it, region));
            }
            (Call::OrderAttribute(object, it, order), _) => {
                outbox.attribute_orders.insert((object, it), order);
            }
            (Call::OrderKind(kind, order), _) => _ = outbox.kind_orders.insert(kind, order),
            _ => {}
        }
        Ok(())
    }

    /// `accepted` holds the retraction handle, or is `None` if the timestamp was refused.
    fn send(
        &mut self,
        mut parts: Vec<Parcel>,
        region: Option<Region>,
        timestamp: Timestamp,
        accepted: Option<Option<u64>>,
    ) -> Verdict {
        let time = match timestamp {
            Untimed => None,
            Timestamp::At(time) | Retractable(time) => Some(time),
        };
        let Member { clock, outbox, .. } = self.member(parts[0].sender);
        for part in &mut parts {
            let regulating = clock.regulation == Switch::On;
            part.ordered = outbox.prefers_timestamps(part.item) && regulating && time.is_some();
            (part.time, part.retraction) = (time, accepted.flatten().filter(|_| part.ordered));
        }
        let ordered = parts.iter().find_map(Parcel::ordered_time);
        let legal = ordered.is_none_or(|time| clock.may_send().admits(time));
        ensure!(accepted.is_some() == legal, "may send from {:?}", clock.may_send());
        let Some(handle) = accepted else { return Ok(()) };
        let retractable = ordered.filter(|_| matches!(timestamp, Retractable(_)));
        ensure!(handle.is_some() == retractable.is_some(), "a retraction handle is wrongly given");
        outbox.retractable.extend(handle.zip(retractable));
        self.messages += 1;
        parts.iter().for_each(|part| self.route(part, region));
        Ok(())
    }

    pub fn route(&mut self, parcel: &Parcel, region: Option<Region>) {
        let outbox = &self.members[&parcel.sender].outbox;
        let alive = |object| self.instances[&object].fate == Fate::Alive;
        let address = |Member { interests, estate, .. }: &Member| match parcel.item {
            Item::Value(object, attribute) => {
                let known = estate.known.get(&object).copied();
                let class = known.or(interests.nearest_class(self.instances[&object].class))?;
                let extents = outbox.extents_of(object, attribute);
                let wanted = interests.want(Topic::Attribute(class, attribute), &extents);
                wanted.then_some((parcel.item, alive(object)))
            }
            Item::Interaction { sent, .. } => {
                let extents = Vec::from_iter(region.map(|region| &outbox.extents[&region]));
                let nearest = interests.nearest_kind(sent, &extents)?;
                Some((Item::Interaction { sent, nearest }, true))
            }
            Item::Command(object) => {
                let universally = interests.commands?;
                let sure = if universally {
                    estate.known.contains_key(&object)
                } else {
                    estate.has_share(object)
                };
                let possible = universally || sure || estate.may_have_share(object);
                possible.then_some((parcel.item, sure && alive(object)))
            }
            Item::Removal(object) => {
                Some((parcel.item, parcel.owed && estate.known.contains_key(&object)))
            }
        };
        let others = self.members.iter().filter(|(federate, _)| **federate != parcel.sender);
        let addressed = others.filter_map(|(federate, member)| Some((*federate, address(member)?)));
        for (federate, (item, owed)) in Vec::from_iter(addressed) {
            let parcel = Parcel { item, owed, serial: self.messages, ..parcel.clone() };
            self.member(federate).queue.push(parcel);
        }
    }

    fn retract(&mut self, sender: u32, handle: u64, accepted: bool) -> Verdict {
        let Member { clock, outbox, .. } = self.member(sender);
        let ahead = outbox.retractable.get(&handle).is_some_and(|it| *it > clock.may_send().time);
        ensure!(accepted == ahead, "wrongly accepted or refused");
        for member in self.members.values_mut().filter(|_| accepted) {
            member.queue.retain(|parcel| parcel.retraction != Some(handle));
            if member.retractable.contains(&handle) {
                member.agreements.expect(format!("retract {handle}"));
            }
        }
        Ok(())
    }
}
