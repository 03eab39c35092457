//! The ownership management services.
//!
//! An attribute leaves its owner only by the owner's own call, and reaches a new one only by a
//! callback. So two federates never own it at once, although each looks only at its own state.

use std::sync::Arc;

use wasmfed_contract::{
    AttributeHandle, Bytes, Exception, ExceptionKind as Kind, ObjectAttributes,
    ObjectInstanceHandle, OwnershipManagement,
};

use super::{
    Ambassador,
    holdings::{Acquisition, Offer},
    require,
};
use crate::effect::{Effect, OwnershipAction as Action};

impl OwnershipManagement for Ambassador {
    fn unconditional_attribute_ownership_divestiture(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
    ) -> Result<(), Exception> {
        let attributes = self.owned_attributes(object, attributes)?;
        self.disown(object, &attributes);
        self.ask(Action::Divest, object, attributes, Bytes::default());
        Ok(())
    }

    fn negotiated_attribute_ownership_divestiture(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
        tag: Bytes,
    ) -> Result<(), Exception> {
        let refusal = (Kind::AttributeAlreadyBeingDivested, "is already on offer");
        let attributes =
            self.move_offer(object, attributes, &[Offer::None], Offer::Made, refusal)?;
        self.ask(Action::Offer, object, attributes, tag);
        Ok(())
    }

    fn confirm_divestiture(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
        tag: Bytes,
    ) -> Result<(), Exception> {
        let refusal = (Kind::AttributeDivestitureWasNotRequested, "awaits no confirmation");
        let attributes =
            self.move_offer(object, attributes, &[Offer::Taken], Offer::Made, refusal)?;
        self.ask(Action::HandOver, object, attributes, tag);
        Ok(())
    }

    fn cancel_negotiated_attribute_ownership_divestiture(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
    ) -> Result<(), Exception> {
        let refusal = (Kind::AttributeDivestitureWasNotRequested, "is not on offer");
        let offered = [Offer::Made, Offer::Taken];
        let attributes = self.move_offer(object, attributes, &offered, Offer::None, refusal)?;
        self.ask(Action::CancelOffer, object, attributes, Bytes::default());
        Ok(())
    }

    fn attribute_ownership_divestiture_if_wanted(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
    ) -> Result<(), Exception> {
        let attributes = self.owned_attributes(object, attributes)?;
        self.ask(Action::HandOver, object, attributes, Bytes::default());
        Ok(())
    }

    fn attribute_ownership_release_denied(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
    ) -> Result<(), Exception> {
        let attributes = self.owned_attributes(object, attributes)?;
        self.holdings_mut().change_owned(object, &attributes, |owned| {
            if owned.offer == Offer::Taken {
                owned.offer = Offer::Made;
            }
        });
        self.ask(Action::Deny, object, attributes, Bytes::default());
        Ok(())
    }

    fn attribute_ownership_acquisition(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
        tag: Bytes,
    ) -> Result<(), Exception> {
        let mut attributes = self.acquirable(object, attributes)?;
        let acquiring = &mut self.holdings_mut().acquiring;
        attributes.retain(|&attribute| {
            let earlier = acquiring.get(&(object, attribute));
            let is_new = earlier.is_none();
            let state = match earlier {
                None | Some(Acquisition::Requested) => Acquisition::Requested,
                Some(_) => Acquisition::Renewed(tag.clone()),
            };
            acquiring.insert((object, attribute), state);
            is_new
        });
        self.ask(Action::Acquire, object, attributes, tag);
        Ok(())
    }

    fn attribute_ownership_acquisition_if_available(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
    ) -> Result<(), Exception> {
        let mut attributes = self.acquirable(object, attributes)?;
        let acquiring = &self.state.holdings.acquiring;
        let is_free = |slot| matches!(acquiring.get(&slot), None | Some(Acquisition::IfAvailable));
        let kind = Kind::AttributeAlreadyBeingAcquired;
        self.require_each(object, &attributes, is_free, kind, "is already being acquired")?;
        let acquiring = &mut self.holdings_mut().acquiring;
        attributes.retain(|&a| acquiring.insert((object, a), Acquisition::IfAvailable).is_none());
        self.ask(Action::AcquireIfAvailable, object, attributes, Bytes::default());
        Ok(())
    }

    fn cancel_attribute_ownership_acquisition(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
    ) -> Result<(), Exception> {
        let attributes = self.known_attributes(object, attributes)?;
        self.check_unowned(object, &attributes, Kind::AttributeAlreadyOwned)?;
        let is_requested = |slot| {
            let state = self.state.holdings.acquiring.get(&slot);
            matches!(state, Some(Acquisition::Requested | Acquisition::Renewed(_)))
        };
        let kind = Kind::AttributeAcquisitionWasNotRequested;
        self.require_each(object, &attributes, is_requested, kind, "is not being acquired")?;
        let cancelled = attributes.iter().map(|&a| ((object, a), Acquisition::Cancelling));
        self.holdings_mut().acquiring.extend(cancelled);
        self.ask(Action::CancelAcquisition, object, attributes, Bytes::default());
        Ok(())
    }

    fn query_attribute_ownership(
        &mut self,
        object: ObjectInstanceHandle,
        attribute: AttributeHandle,
    ) -> Result<(), Exception> {
        self.charter.check_attribute(self.known_class(object)?, attribute)?;
        self.emit(Effect::QueryOwner { object, attribute });
        Ok(())
    }

    fn is_attribute_owned_by_federate(
        &mut self,
        object: ObjectInstanceHandle,
        attribute: AttributeHandle,
    ) -> Result<bool, Exception> {
        self.charter.check_attribute(self.known_class(object)?, attribute)?;
        Ok(self.state.holdings.owns(object, attribute))
    }
}

impl Ambassador {
    pub(super) fn ask(
        &mut self,
        action: Action,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
        tag: Bytes,
    ) {
        let subject = Arc::new(ObjectAttributes { object, attributes, tag });
        self.emit(Effect::Ownership(action, subject));
    }

    /// Takes a no for an answer, unless the federate has asked again meanwhile.
    pub(super) fn end_acquisitions(&mut self, refused: &ObjectAttributes) {
        for &attribute in &refused.attributes {
            let slot = (refused.object, attribute);
            if let Some(Acquisition::Renewed(tag)) = self.holdings_mut().acquiring.remove(&slot) {
                self.holdings_mut().acquiring.insert(slot, Acquisition::Requested);
                self.ask(Action::Acquire, refused.object, vec![attribute], tag);
            }
        }
    }

    /// Moves the negotiated divestiture of owned attributes from one of some stages to another.
    fn move_offer(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
        from: &[Offer],
        to: Offer,
        (kind, complaint): (Kind, &str),
    ) -> Result<Vec<AttributeHandle>, Exception> {
        let attributes = self.owned_attributes(object, attributes)?;
        let is_ready = |slot| from.contains(&self.state.holdings.owned[&slot].offer);
        self.require_each(object, &attributes, is_ready, kind, complaint)?;
        self.holdings_mut().change_owned(object, &attributes, |owned| owned.offer = to);
        Ok(attributes)
    }

    fn acquirable(
        &self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
    ) -> Result<Vec<AttributeHandle>, Exception> {
        let class = self.known_class(object)?;
        let attributes = self.charter.attributes(class, attributes)?;
        let declarations = &self.state.declarations;
        let class_name = &self.charter.object_class(class)?.name;
        require(
            declarations.published_at(class).next().is_some(),
            Kind::ObjectClassNotPublished,
            || format!("no attribute of {class_name} is published"),
        )?;
        let is_published = |(_, a)| declarations.published_attributes.contains(&(class, a));
        let kind = Kind::AttributeNotPublished;
        self.require_each(object, &attributes, is_published, kind, "is not published")?;
        self.check_unowned(object, &attributes, Kind::FederateOwnsAttributes)?;
        Ok(attributes)
    }

    fn check_unowned(
        &self,
        object: ObjectInstanceHandle,
        attributes: &[AttributeHandle],
        kind: Kind,
    ) -> Result<(), Exception> {
        let is_unowned = |slot| !self.state.holdings.owned.contains_key(&slot);
        self.require_each(object, attributes, is_unowned, kind, "is already owned by this federate")
    }
}
