//! Sending: checks a message, stamps it and puts it among the step's effects.

use std::sync::Arc;

use wasmfed_contract::{
    Bytes, Envelope, Exception, ExceptionKind as Kind, HandleValue, Interaction,
    InteractionClassHandle, ObjectInstanceHandle, OrderType, Reflection, RetractionHandle,
    Timestamp,
};

use super::{Ambassador, holdings::NOT_OWNED, require};
use crate::{effect::Effect, extent::Footprint, time::Tick};

/// An interaction that has been checked as far as its class and its way are concerned.
pub(super) struct Outgoing {
    pub class: InteractionClassHandle,
    pub order: OrderType,
    pub target: Option<ObjectInstanceHandle>,
    pub footprint: Footprint,
}

impl Ambassador {
    pub(super) fn update(
        &mut self,
        object: ObjectInstanceHandle,
        mut values: Vec<HandleValue>,
        tag: Bytes,
        time: Timestamp,
    ) -> Result<Option<RetractionHandle>, Exception> {
        let class = self.known_class(object)?;
        make_map(&mut values);
        let order_of = |value: &HandleValue| {
            self.state.holdings.owned.get(&(object, value.handle)).map(|owned| owned.order)
        };
        let mut timed = 0;
        for value in &values {
            let Some(order) = order_of(value) else {
                self.charter.check_attribute(class, value.handle)?;
                let message = self.about((object, value.handle), NOT_OWNED);
                return Err(Exception::new(Kind::AttributeNotOwned, message));
            };
            timed += usize::from(order == OrderType::Timestamp);
        }
        let mut untimed = Vec::new();
        if 0 < timed && timed < values.len() && self.sends_in_order(time) {
            untimed.extend(values.extract_if(.., |v| order_of(v) == Some(OrderType::Receive)));
        }

        let order = if timed > 0 { OrderType::Timestamp } else { OrderType::Receive };
        let envelope = self.stamp(order, time)?;
        if !untimed.is_empty() {
            let envelope = self.stamp(OrderType::Receive, time)?;
            self.send_update(Reflection { object, values: untimed, tag: tag.clone(), envelope });
        }
        self.send_update(Reflection { object, values, tag, envelope });
        Ok(envelope.retraction)
    }

    #[inline]
    fn send_update(&mut self, reflection: Reflection) {
        let mut footprints = Vec::new();
        if self.state.holdings.has_update_regions() {
            let slots = reflection.values.iter().map(|value| (reflection.object, value.handle));
            footprints.extend(slots.map(|slot| self.footprint_of(slot)));
        }
        self.emit(Effect::Update { reflection: Arc::new(reflection), footprints });
    }

    pub(super) fn interact(
        &mut self,
        Outgoing { class, order, target, footprint }: Outgoing,
        mut values: Vec<HandleValue>,
        tag: Bytes,
        time: Timestamp,
    ) -> Result<Option<RetractionHandle>, Exception> {
        make_map(&mut values);
        values.iter().try_for_each(|value| self.charter.check_parameter(class, value.handle))?;
        let envelope = self.stamp(order, time)?;
        let interaction = Interaction { interaction_class: class, target, values, tag, envelope };
        self.emit(Effect::Interact { interaction: Arc::new(interaction), footprint });
        Ok(envelope.retraction)
    }

    /// The last check of a message, because it hands out the retraction handle.
    #[inline]
    pub(super) fn stamp(
        &mut self,
        preferred: OrderType,
        stamp: Timestamp,
    ) -> Result<Envelope, Exception> {
        let time = match stamp {
            Timestamp::Untimed => None,
            Timestamp::At(time) | Timestamp::Retractable(time) => Some(self.charter.time(time)?),
        };
        let (mut order, mut retraction) = (OrderType::Receive, None);
        if let Some(time) = time
            && preferred == OrderType::Timestamp
            && self.sends_in_order(stamp)
        {
            let bound = self.clock().send_bound(None);
            require(bound.admits(time), Kind::InvalidLogicalTime, || {
                let (now, lookahead) = (self.time(), self.clock().lookahead());
                format!(
                    "cannot send at {time}: at time {now} with lookahead {lookahead}, \
                     the timestamp must be {bound}"
                )
            })?;
            order = OrderType::Timestamp;
            if let Timestamp::Retractable(_) = stamp {
                let handle = self.state.retractions_made.next_handle(self.handle)?;
                self.state.retractable.insert(handle, Tick::new(time));
                retraction = Some(handle);
            }
        }
        let producer = self.handle;
        Ok(Envelope { producer, time, sent_order: order, received_order: order, retraction })
    }

    fn sends_in_order(&self, stamp: Timestamp) -> bool {
        stamp != Timestamp::Untimed && self.clock().is_regulating()
    }
}

/// Sorts values by handle. As in a map, the last value given for a handle counts.
fn make_map(values: &mut Vec<HandleValue>) {
    if !values.is_sorted_by(|a, b| a.handle < b.handle) {
        values.reverse();
        values.sort_by_key(|value| value.handle);
        values.dedup_by_key(|value| value.handle);
    }
}
