//! Passing an instance's attributes from one federate to another.

use crate::{Member, Object, ObjectClass, Result, class::handles_of, rti};

/// Ownership. The answers come as callbacks, whose instance [`Event::object`](crate::Event::object)
/// gives. To hand over the whole instance, with the privilege to delete it, pass
/// [`C::all()`](crate::Class::all).
impl<C: ObjectClass> Object<C> {
    /// Whether the federate owns this attribute.
    pub fn owns(self, attribute: Member<C>) -> Result<bool> {
        Ok(rti::is_attribute_owned_by_federate(self.handle(), attribute.handle()?)?)
    }

    /// Gives up attributes at once, taker or not.
    pub fn divest(self, attributes: &[Member<C>]) -> Result {
        let attributes = handles_of(attributes)?;
        Ok(rti::unconditional_attribute_ownership_divestiture(self.handle(), &attributes)?)
    }

    /// Offers attributes, and keeps them until [`confirm_divestiture`](Self::confirm_divestiture).
    pub fn offer(self, attributes: &[Member<C>]) -> Result {
        let attributes = handles_of(attributes)?;
        Ok(rti::negotiated_attribute_ownership_divestiture(self.handle(), &attributes, &[])?)
    }

    /// Completes an offer that has found a taker.
    pub fn confirm_divestiture(self, attributes: &[Member<C>]) -> Result {
        Ok(rti::confirm_divestiture(self.handle(), &handles_of(attributes)?, &[])?)
    }

    /// Gives up those of the attributes that another federate wants.
    pub fn divest_if_wanted(self, attributes: &[Member<C>]) -> Result {
        let attributes = handles_of(attributes)?;
        Ok(rti::attribute_ownership_divestiture_if_wanted(self.handle(), &attributes)?)
    }

    /// Turns down everyone who wants these attributes.
    pub fn deny_release(self, attributes: &[Member<C>]) -> Result {
        Ok(rti::attribute_ownership_release_denied(self.handle(), &handles_of(attributes)?)?)
    }

    /// Asks for attributes; their owners are asked to release them.
    pub fn acquire(self, attributes: &[Member<C>]) -> Result {
        Ok(rti::attribute_ownership_acquisition(self.handle(), &handles_of(attributes)?, &[])?)
    }

    /// Asks for those of the attributes that are unowned or on offer.
    pub fn acquire_if_available(self, attributes: &[Member<C>]) -> Result {
        let attributes = handles_of(attributes)?;
        Ok(rti::attribute_ownership_acquisition_if_available(self.handle(), &attributes)?)
    }
}
