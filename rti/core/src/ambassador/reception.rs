//! Taking in one notice: what the federate is told of it, and what the ambassador remembers.

use std::sync::Arc;

use wasmfed_contract::{AttributeHandle, Bytes, Callback, ObjectAttributes, OrderType};

use super::{Ambassador, holdings::Offer};
use crate::{
    effect::OwnershipAction,
    federation::{Due, Entry},
    notice::Notice,
    time::Tick,
};

impl Ambassador {
    pub(super) fn take(&mut self, notice: &Notice, batch: &mut Vec<Callback>) {
        match notice {
            Notice::Callback(callback) => {
                if let Some(callback) = self.admit(callback) {
                    self.absorb(&callback);
                    batch.push(callback);
                }
            }
            Notice::Sighting(sighting) => self.take_sighting(sighting, batch),
            Notice::AttributeDemand(demand) => self.take_attribute_demand(demand, batch),
            Notice::ClassDemand(demand) => self.take_class_demand(demand, batch),
        }
    }

    #[inline]
    pub(super) fn take_entry(&mut self, entry: impl Due, batch: &mut Vec<Callback>) {
        if !self.is_plain(&entry) {
            self.take(&entry.notice, batch);
        } else if let Notice::Callback(message) = entry.into_notice() {
            batch.push(message);
        }
    }

    #[inline]
    pub(super) fn would_drop(&self, entry: &Entry) -> bool {
        !self.is_plain(entry)
            && matches!(&entry.notice, Notice::Callback(callback) if self.admit(callback).is_none())
    }

    /// The usual message needs no checking or changing, and leaves nothing to remember.
    #[inline]
    fn is_plain(&self, entry: &Entry) -> bool {
        entry.vetted_at == Some(self.revision)
            && self.clock().is_constrained()
            && entry.notice.envelope().is_some_and(|envelope| envelope.retraction.is_none())
    }

    /// The part of a callback that still concerns the federate.
    fn admit(&self, callback: &Callback) -> Option<Callback> {
        let holdings = &self.state.holdings;
        let owned = |object, attribute| holdings.owned.get(&(object, attribute));
        match callback {
            Callback::ReflectAttributeValues(_)
            | Callback::ReceiveInteraction(_)
            | Callback::RemoveObjectInstance(_) => {
                let message = self.share_of_queued(callback)?;
                Some(if self.clock().is_constrained() { message } else { unordered(message) })
            }
            Callback::RequestRetraction(message) => {
                self.state.revocable.contains_key(message).then(|| callback.clone())
            }
            Callback::ProvideAttributeValueUpdate(about) => {
                narrow(about, |a| owned(about.object, a).is_some())
                    .map(Callback::ProvideAttributeValueUpdate)
            }
            Callback::RequestAttributeOwnershipRelease(about) => {
                narrow(about, |a| owned(about.object, a).is_some())
                    .map(Callback::RequestAttributeOwnershipRelease)
            }
            Callback::RequestDivestitureConfirmation(about) => {
                narrow(about, |a| owned(about.object, a).is_some_and(|it| it.offer == Offer::Made))
                    .map(Callback::RequestDivestitureConfirmation)
            }
            Callback::RequestAttributeOwnershipAssumption(about) => {
                let class = holdings.class_of(about.object)?;
                let could_assume = |attribute| {
                    self.state.declarations.published_attributes.contains(&(class, attribute))
                        && owned(about.object, attribute).is_none()
                        && !holdings.acquiring.contains_key(&(about.object, attribute))
                };
                narrow(about, could_assume).map(Callback::RequestAttributeOwnershipAssumption)
            }
            Callback::AttributeOwnershipAcquisitionNotification(about)
            | Callback::AttributeOwnershipDivestitureNotification(about)
            | Callback::AttributeOwnershipUnavailable(about)
            | Callback::ConfirmAttributeOwnershipAcquisitionCancellation(about) => {
                self.knows(about.object).then(|| callback.clone())
            }
            _ => Some(callback.clone()),
        }
    }

    fn absorb(&mut self, callback: &Callback) {
        if let Some(envelope) = callback.envelope()
            && let (Some(message), Some(time)) = (envelope.retraction, envelope.time)
        {
            self.state.revocable.insert(message, Tick::new(time));
        }
        match callback {
            Callback::RequestRetraction(message) => {
                self.state.revocable.remove(message);
            }
            Callback::AnnounceSynchronizationPoint(point) => {
                self.state.announced.insert(point.label.clone());
            }
            Callback::ObjectInstanceNameReservationSucceeded(names) => {
                self.holdings_mut().reserved.extend(names.iter().cloned());
            }
            Callback::RemoveObjectInstance(removal) => {
                // The federation keeps a deleted object until its last owner has heard.
                let owned: Vec<_> = self.state.holdings.owned_of(removal.object).collect();
                if !owned.is_empty() {
                    self.ask(OwnershipAction::Divest, removal.object, owned, Bytes::default());
                }
                self.forget(removal.object);
            }
            Callback::RequestDivestitureConfirmation(about) => {
                let holdings = self.holdings_mut();
                holdings
                    .change_owned(about.object, &about.attributes, |it| it.offer = Offer::Taken);
            }
            Callback::AttributeOwnershipDivestitureNotification(about) => {
                self.disown(about.object, &about.attributes);
            }
            Callback::AttributeOwnershipAcquisitionNotification(about) => {
                for &attribute in &about.attributes {
                    let order = self.charter.attribute_order(attribute);
                    self.holdings_mut().own((about.object, attribute), order);
                }
            }
            Callback::AttributeOwnershipUnavailable(about)
            | Callback::ConfirmAttributeOwnershipAcquisitionCancellation(about) => {
                self.end_acquisitions(about);
            }
            _ => {}
        }
    }
}

fn narrow(
    about: &ObjectAttributes,
    keep: impl Fn(AttributeHandle) -> bool,
) -> Option<Arc<ObjectAttributes>> {
    let attributes: Vec<_> = about.attributes.iter().copied().filter(|&a| keep(a)).collect();
    let (object, tag) = (about.object, about.tag.clone());
    (!attributes.is_empty()).then(|| Arc::new(ObjectAttributes { object, attributes, tag }))
}

/// A message as an unconstrained federate receives it.
fn unordered(mut message: Callback) -> Callback {
    if message.envelope().is_some_and(|envelope| envelope.received_order == OrderType::Timestamp) {
        let envelope = match &mut message {
            Callback::ReflectAttributeValues(message) => &mut Arc::make_mut(message).envelope,
            Callback::ReceiveInteraction(message) => &mut Arc::make_mut(message).envelope,
            Callback::RemoveObjectInstance(message) => &mut Arc::make_mut(message).envelope,
            _ => return message,
        };
        envelope.received_order = OrderType::Receive;
    }
    message
}
