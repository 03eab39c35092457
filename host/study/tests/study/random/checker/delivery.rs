//! The rules for receiving: only what was sent, in the right order, and all of it.

use wasmfed_contract::{Envelope, HandleValue, RTI_HANDLE};

use super::{Member, Verdict, World, clock::Bound, clock::Switch};
use crate::{
    harness::*,
    random::call::{Object, Topic},
};

/// A message on its way to one federate. An update is a parcel per attribute.
#[derive(Clone, Debug)]
pub struct Parcel {
    pub sender: u32,
    /// Its place among all messages sent.
    pub serial: u64,
    pub item: Item,
    pub tag: String,
    pub value: String,
    pub time: Option<f64>,
    /// Whether it was sent in timestamp order.
    pub ordered: bool,
    pub retraction: Option<u64>,
    /// Whether it must arrive, and not only may.
    pub owed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item {
    Value(Object, Attribute),
    Interaction { sent: Kind, nearest: Kind },
    Command(Object),
    Removal(Object),
}

impl Item {
    pub fn object(self) -> Option<Object> {
        match self {
            Self::Value(object, _) | Self::Command(object) | Self::Removal(object) => Some(object),
            Self::Interaction { .. } => None,
        }
    }
}

impl Parcel {
    pub fn of(sender: u32, item: Item) -> Self {
        let (tag, value) = Default::default();
        let (time, retraction) = (None, None);
        Self { sender, serial: 0, item, tag, value, time, ordered: false, retraction, owed: true }
    }

    pub fn ordered_time(&self) -> Option<f64> {
        self.time.filter(|_| self.ordered)
    }
}

/// What a federate has received in this batch.
#[derive(Default)]
pub struct Receipt {
    /// The timestamps of the messages received in timestamp order.
    pub ordered: Vec<f64>,
    /// Where the last message belongs in the order of the batch.
    place: (Option<f64>, u32, u64),
}

impl World {
    pub fn receive(
        &mut self,
        federate: u32,
        callback: &Callback,
        receipt: &mut Receipt,
    ) -> Verdict {
        let Some(envelope) = callback.envelope().copied().filter(|it| it.producer != RTI_HANDLE)
        else {
            return Ok(());
        };
        let member = self.member(federate);
        (member.unpack(callback, envelope))
            .and_then(|parcels| {
                parcels.iter().try_for_each(|it| member.accept(it, envelope, receipt))
            })
            .map_err(|rule| format!("{federate}: {rule}: {}", text(callback)))
    }
}

impl Member {
    /// Lets queued messages be dropped.
    pub fn excuse(&mut self, void: impl Fn(Item) -> bool) {
        self.queue.iter_mut().filter(|parcel| void(parcel.item)).for_each(|it| it.owed = false);
    }

    fn take(
        &mut self,
        envelope: Envelope,
        tag: &[u8],
        is: impl Fn(Item) -> bool,
    ) -> Result<Parcel, String> {
        let same =
            |it: &Parcel| it.sender == envelope.producer && it.tag.as_bytes() == tag && is(it.item);
        let place = self.queue.iter().position(same).ok_or("not sent to it, or not any more")?;
        Ok(self.queue.remove(place))
    }

    /// Takes the parcels that make up a callback from the queue.
    fn unpack(&mut self, callback: &Callback, envelope: Envelope) -> Result<Vec<Parcel>, String> {
        let rising = |values: &[HandleValue]| values.is_sorted_by(|a, b| a.handle < b.handle);
        match callback {
            Callback::ReflectAttributeValues(it) => {
                let class = *self.estate.known.get(&it.object).ok_or("the object is not known")?;
                ensure!(!it.values.is_empty() && rising(&it.values), "the values are malformed");
                let unpack = |value: &HandleValue| {
                    let attribute = value.handle.try_into().map_err(|_| "no such attribute")?;
                    let item = Item::Value(it.object, attribute);
                    let parcel = self.take(envelope, &it.tag, |queued| queued == item)?;
                    ensure!(
                        self.interests.want(Topic::Attribute(class, attribute), &[]),
                        "not subscribed"
                    );
                    ensure!(*value.value == *parcel.value.as_bytes(), "a value has changed");
                    Ok(parcel)
                };
                it.values.iter().map(unpack).collect()
            }
            Callback::ReceiveInteraction(it) => {
                let kind = Kind::try_from(it.interaction_class).map_err(|_| "no such class")?;
                let parcel = self.take(envelope, &it.tag, |item| item.object() == it.target)?;
                if let Item::Interaction { sent, nearest } = parcel.item {
                    ensure!(self.interests.want(Topic::Interaction(kind), &[]), "not subscribed");
                    let nearer_now = Some(kind) == self.interests.nearest_kind(sent, &[]);
                    ensure!(kind == nearest || nearer_now, "not the nearest subscribed class");
                } else {
                    ensure!(kind == Command && self.interests.commands.is_some(), "not subscribed");
                    let known = it.target.is_some_and(|it| self.estate.known.contains_key(&it));
                    ensure!(known, "the object is not known");
                }
                let value = parcel.value.as_str();
                let mut values: Vec<HandleValue> = match kind {
                    Signal => [(Code, value)].pass(),
                    Alarm => [(Code, value), (Level, value)].pass(),
                    _ => vec![],
                };
                values.sort_by_key(|value| value.handle);
                ensure!(it.values == values, "a value has changed");
                Ok(vec![parcel])
            }
            Callback::RemoveObjectInstance(it) => {
                ensure!(self.estate.known.contains_key(&it.object), "the object is not known");
                let parcel =
                    self.take(envelope, &it.tag, |item| item == Item::Removal(it.object))?;
                self.forget(it.object);
                Ok(vec![parcel])
            }
            _ => Ok(vec![]),
        }
    }

    fn accept(&mut self, parcel: &Parcel, envelope: Envelope, receipt: &mut Receipt) -> Verdict {
        let order = |ordered| if ordered { OrderType::Timestamp } else { OrderType::Receive };
        let in_order = parcel.ordered_time().filter(|_| self.clock.constrained());
        let expected = Envelope {
            producer: parcel.sender,
            time: parcel.time,
            sent_order: order(parcel.ordered),
            received_order: order(in_order.is_some()),
            retraction: parcel.retraction,
        };
        ensure!(envelope == expected, "the envelope should be {expected:?}");
        let place =
            (parcel.ordered_time(), if parcel.ordered { parcel.sender } else { 0 }, parcel.serial);
        ensure!(place >= receipt.place, "messages are out of order");
        receipt.place = place;
        if let Some(time) = in_order {
            ensure!(self.clock.sealed.admits(time) || self.is_jumping(), "it arrives in the past");
            receipt.ordered.push(time);
        } else {
            ensure!(
                self.takes_untimed_mail() || self.is_jumping(),
                "it comes while no advance is pending"
            );
        }
        self.retractable.extend(parcel.retraction);
        Ok(())
    }

    /// Enabling regulation is an advance, by which the clock here has already moved.
    fn is_jumping(&self) -> bool {
        self.clock.regulation == Switch::Pending
    }

    fn takes_untimed_mail(&self) -> bool {
        !self.clock.constrained() || self.clock.request.is_some() || self.clock.asynchronous
    }

    /// Everything that it can take in receive order has arrived.
    pub fn check_untimed_mail(&mut self, batch: &[Callback]) -> Verdict {
        let enabled = batch.iter().any(|it| matches!(it, Callback::TimeConstrainedEnabled(_)));
        let (open, constrained) = (self.takes_untimed_mail(), self.clock.constrained() || enabled);
        self.close(|parcel| open && !(parcel.ordered && constrained))
    }

    /// Every message in timestamp order before this bound has arrived.
    pub fn check_ordered_mail(&mut self, bound: Bound) -> Verdict {
        self.close(|parcel| parcel.ordered_time().is_some_and(|time| !bound.admits(time)))
    }

    fn close(&mut self, due: impl Fn(&Parcel) -> bool) -> Verdict {
        let missing = self.queue.extract_if(.., |parcel| due(parcel)).find(|parcel| parcel.owed);
        missing.map_or(Ok(()), |parcel| Err(format!("a message is owed: {parcel:?}")))
    }
}
