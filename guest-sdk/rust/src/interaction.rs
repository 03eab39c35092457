//! Interactions: declaring and sending them, to all, within regions or at one object.

use crate::{
    Class, Member, Object, ObjectClass, Region, Result, Stamp,
    class::send_encoded,
    region,
    rti::{self, RetractionHandle},
};

/// An interaction class. A value of it holds its parameters, inherited ones too.
///
/// A send returns a retraction handle only with [`Stamp::retractable`].
pub trait InteractionClass: Class {
    /// Declares that the federate sends this class.
    fn publish() -> Result {
        Ok(rti::publish_interaction_class(Self::handle()?)?)
    }

    /// Subscribes to this class and its subclasses.
    fn subscribe() -> Result {
        Ok(rti::subscribe_interaction_class(Self::handle()?, false)?)
    }

    /// Subscribes to what is sent within these regions, or without any.
    fn subscribe_in(regions: &[Region]) -> Result {
        let regions = region::handles_of(regions);
        Ok(rti::subscribe_interaction_class_with_regions(Self::handle()?, &regions, false)?)
    }

    /// Declares that the federate directs this class at instances of `Target`.
    fn publish_directed<Target: ObjectClass>() -> Result {
        Ok(rti::publish_object_class_directed_interactions(Target::handle()?, &[Self::handle()?])?)
    }

    /// Subscribes to what is directed at instances of `Target` of which the federate owns an
    /// attribute.
    fn subscribe_directed<Target: ObjectClass>() -> Result {
        let (target, class) = (Target::handle()?, Self::handle()?);
        Ok(rti::subscribe_object_class_directed_interactions(target, &[class], false)?)
    }

    /// Sends it to all subscribers.
    fn send<'a>(&self, stamp: impl Into<Stamp<'a>>) -> Result<Option<RetractionHandle>> {
        self.send_only(Self::all(), stamp)
    }

    /// Sends only some of its parameters.
    fn send_only<'a>(
        &self,
        parameters: &[Member<Self>],
        stamp: impl Into<Stamp<'a>>,
    ) -> Result<Option<RetractionHandle>> {
        let (class, Stamp { time, tag }) = (Self::handle()?, stamp.into());
        send_encoded(self, parameters, |values| rti::send_interaction(class, values, tag, time))
    }

    /// Sends it to the subscribers whose regions overlap one of these.
    fn send_in<'a>(
        &self,
        regions: &[Region],
        stamp: impl Into<Stamp<'a>>,
    ) -> Result<Option<RetractionHandle>> {
        let (class, Stamp { time, tag }) = (Self::handle()?, stamp.into());
        let regions = region::handles_of(regions);
        send_encoded(self, Self::all(), |values| {
            rti::send_interaction_with_regions(class, values, &regions, tag, time)
        })
    }

    /// Directs it at an instance.
    fn send_to<'a, Target: ObjectClass>(
        &self,
        target: Object<Target>,
        stamp: impl Into<Stamp<'a>>,
    ) -> Result<Option<RetractionHandle>> {
        let (class, Stamp { time, tag }) = (Self::handle()?, stamp.into());
        send_encoded(self, Self::all(), |values| {
            rti::send_directed_interaction(class, target.handle(), values, tag, time)
        })
    }
}
