//! Object classes and their instances: declaring, registering, updating and deleting.

use std::{
    cmp::Ordering,
    fmt,
    hash::{Hash, Hasher},
    marker::PhantomData,
};

use crate::{
    Canonical, Class, Extends, Form, Member, Region, Result, Stamp,
    class::{handles_of, send_encoded},
    known, region,
    rti::{self, ObjectInstanceHandle, RetractionHandle, Timestamp},
};

/// An object class. A value of it holds an instance's attributes, inherited ones too.
pub trait ObjectClass: Class {
    /// Publishes all its attributes.
    fn publish() -> Result {
        Self::publish_only(Self::all())
    }

    /// Publishes these attributes, and the privilege to delete.
    fn publish_only(attributes: &[Member<Self>]) -> Result {
        Ok(rti::publish_object_class_attributes(Self::handle()?, &handles_of(attributes)?)?)
    }

    /// Subscribes to all its attributes.
    fn subscribe() -> Result {
        Self::subscribe_only(Self::all())
    }

    /// Subscribes to these attributes.
    fn subscribe_only(attributes: &[Member<Self>]) -> Result {
        let attributes = handles_of(attributes)?;
        Ok(rti::subscribe_object_class_attributes(Self::handle()?, &attributes, false)?)
    }

    /// Subscribes to these attributes within regions.
    fn subscribe_in(attributes: &[Member<Self>], regions: &[Region]) -> Result {
        let pairs = region::pairs(attributes, regions)?;
        Ok(rti::subscribe_object_class_attributes_with_regions(Self::handle()?, &pairs, false)?)
    }

    /// Registers an instance, of which the federate owns the attributes that it publishes.
    fn register() -> Result<Object<Self>> {
        Object::registered(rti::register_object_instance(Self::handle()?, None)?)
    }

    /// Registers an instance under a name from [`rti::reserve_object_instance_names`].
    fn register_as(name: &str) -> Result<Object<Self>> {
        Object::registered(rti::register_object_instance(Self::handle()?, Some(name))?)
    }

    /// Registers an instance whose `attributes` have update regions from the start.
    fn register_in(attributes: &[Member<Self>], regions: &[Region]) -> Result<Object<Self>> {
        let pairs = region::pairs(attributes, regions)?;
        let class = Self::handle()?;
        Object::registered(rti::register_object_instance_with_regions(class, &pairs, None)?)
    }
}

/// An instance of the class `C` or of a subclass: a handle, alike in every federate.
pub struct Object<C> {
    handle: ObjectInstanceHandle,
    class: PhantomData<fn() -> C>,
}

impl<C: ObjectClass> Object<C> {
    /// Takes a handle to be that of a `C`. If it is not, the RTI refuses what does not fit.
    pub fn from_handle(handle: ObjectInstanceHandle) -> Self {
        Self { handle, class: PhantomData }
    }

    /// Its handle.
    pub fn handle(self) -> ObjectInstanceHandle {
        self.handle
    }

    /// The same instance, seen as one of a superclass.
    pub fn upcast<Ancestor: ObjectClass>(self) -> Object<Ancestor>
    where
        C: Extends<Ancestor>,
    {
        Object::from_handle(self.handle)
    }

    /// Sends the values of all its attributes. The handle comes only with [`Stamp::retractable`].
    pub fn update<'a>(
        self,
        values: &C,
        stamp: impl Into<Stamp<'a>>,
    ) -> Result<Option<RetractionHandle>> {
        self.update_only(C::all(), values, stamp)
    }

    /// Sends the values of these attributes.
    pub fn update_only<'a>(
        self,
        attributes: &[Member<C>],
        values: &C,
        stamp: impl Into<Stamp<'a>>,
    ) -> Result<Option<RetractionHandle>> {
        let Stamp { time, tag } = stamp.into();
        send_encoded(values, attributes, |values| {
            rti::update_attribute_values(self.handle, values, tag, time)
        })
    }

    /// Asks the owners of these attributes for their values.
    pub fn request_update(self, attributes: &[Member<C>]) -> Result {
        let attributes = handles_of(attributes)?;
        Ok(rti::request_instance_attribute_value_update(self.handle, &attributes, &[])?)
    }

    /// Adds update regions to owned attributes.
    pub fn associate(self, attributes: &[Member<C>], regions: &[Region]) -> Result {
        Ok(rti::associate_regions_for_updates(self.handle, &region::pairs(attributes, regions)?)?)
    }

    /// Takes update regions from attributes. With none left, an update reaches every subscriber.
    pub fn unassociate(self, attributes: &[Member<C>], regions: &[Region]) -> Result {
        let pairs = region::pairs(attributes, regions)?;
        Ok(rti::unassociate_regions_for_updates(self.handle, &pairs)?)
    }

    /// Deletes the instance. A deletion cannot be retractable.
    pub fn delete<'a>(self, stamp: impl Into<Stamp<'a>>) -> Result {
        let Stamp { time, tag } = stamp.into();
        let time = match time {
            Timestamp::Untimed => None,
            Timestamp::At(time) => Some(time),
            Timestamp::Retractable(_) => return Err("a deletion cannot be retractable".into()),
        };
        rti::delete_object_instance(self.handle, tag, time)?;
        known::forget(self.handle);
        Ok(())
    }

    fn registered(handle: ObjectInstanceHandle) -> Result<Self> {
        known::remember(handle, C::handle()?);
        Ok(Self::from_handle(handle))
    }
}

impl<C> Canonical for Object<C> {
    fn describe(&self, form: &mut Form) {
        form.put_exact(&self.handle);
    }
}

// Derived, these would ask the same of `C`.

impl<C> Clone for Object<C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for Object<C> {}

impl<C> PartialEq for Object<C> {
    fn eq(&self, other: &Self) -> bool {
        self.handle == other.handle
    }
}

impl<C> Eq for Object<C> {}

impl<C> PartialOrd for Object<C> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<C> Ord for Object<C> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.handle.cmp(&other.handle)
    }
}

impl<C> Hash for Object<C> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.handle.hash(state);
    }
}

impl<C> fmt::Debug for Object<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Object({:#x})", self.handle)
    }
}
