//! Callbacks, and their reading in terms of the FOM's classes.

use std::marker::PhantomData;

use crate::{
    Canonical, Class, Form, InteractionClass, Member, Object, ObjectClass, Result, known,
    rti::{Callback, Envelope, HandleValue, ObjectClassHandle, ObjectInstanceHandle},
};

/// One callback.
///
/// The typed questions answer for a class and its subclasses, and with `None` for anything else.
#[derive(Clone, Debug)]
pub struct Event {
    callback: Callback,
    /// The instance that the callback is about, and the class as which it was known at the time.
    subject: Option<(ObjectInstanceHandle, ObjectClassHandle)>,
}

impl Event {
    /// Must see all callbacks, in order.
    pub(crate) fn arrive(callback: Callback) -> Self {
        Self { subject: known::subject_of(&callback), callback }
    }

    /// The callback as the RTI gave it.
    pub fn callback(&self) -> &Callback {
        &self.callback
    }

    /// The instance that the callback is about: one that is discovered, updated, removed or asked
    /// for, or whose scope or ownership changes.
    pub fn object<C: ObjectClass>(&self) -> Option<Object<C>> {
        let (object, class) = self.subject?;
        C::descriptor().includes(class).then(|| Object::from_handle(object))
    }

    /// The instance that has become known.
    pub fn discovery<C: ObjectClass>(&self) -> Option<Object<C>> {
        matches!(self.callback, Callback::DiscoverObjectInstance(_)).then(|| self.object())?
    }

    /// The instance that was deleted.
    pub fn removal<C: ObjectClass>(&self) -> Option<Object<C>> {
        matches!(self.callback, Callback::RemoveObjectInstance(_)).then(|| self.object())?
    }

    /// New values of an instance's attributes. [`object`](Self::object) says of which.
    pub fn reflection<C: ObjectClass>(&self) -> Option<Message<'_, C>> {
        let Callback::ReflectAttributeValues(update) = &self.callback else { return None };
        self.object::<C>()?;
        Some(Message::new(&update.values, &update.tag, &update.envelope, Some(update.object)))
    }

    /// An interaction, directed or not.
    pub fn interaction<C: InteractionClass>(&self) -> Option<Message<'_, C>> {
        let Callback::ReceiveInteraction(sent) = &self.callback else { return None };
        C::descriptor()
            .includes(sent.interaction_class)
            .then(|| Message::new(&sent.values, &sent.tag, &sent.envelope, sent.target))
    }
}

impl Canonical for Event {
    fn describe(&self, form: &mut Form) {
        form.put_exact(&(&self.callback, self.subject));
    }
}

/// A received update or interaction. Its values are decoded when they are asked for.
#[derive(Debug)]
pub struct Message<'a, C> {
    values: &'a [HandleValue],
    tag: &'a [u8],
    envelope: &'a Envelope,
    object: Option<ObjectInstanceHandle>,
    class: PhantomData<fn() -> C>,
}

impl<'a, C: Class> Message<'a, C> {
    fn new(
        values: &'a [HandleValue],
        tag: &'a [u8],
        envelope: &'a Envelope,
        object: Option<ObjectInstanceHandle>,
    ) -> Self {
        Self { values, tag, envelope, object, class: PhantomData }
    }

    /// All the values of the class. It is an error if the message lacks one.
    pub fn values(&self) -> Result<C> {
        let descriptor = C::descriptor();
        let mut whole = C::default();
        for (field, &handle) in descriptor.field_handles()?.iter().enumerate() {
            let bytes = self.bytes_of(handle).ok_or_else(|| descriptor.incomplete(field))?;
            whole.decode_field(field, bytes).map_err(|error| descriptor.malformed(field, error))?;
        }
        Ok(whole)
    }

    /// Writes the values that the message has into `state`, and leaves the other fields alone.
    pub fn apply_to(&self, state: &mut C) -> Result {
        let descriptor = C::descriptor();
        for (field, &handle) in descriptor.field_handles()?.iter().enumerate() {
            if let Some(bytes) = self.bytes_of(handle) {
                state
                    .decode_field(field, bytes)
                    .map_err(|error| descriptor.malformed(field, error))?;
            }
        }
        Ok(())
    }

    /// Whether the message has a value for this attribute or parameter.
    pub fn has(&self, member: Member<C>) -> bool {
        member.handle().is_ok_and(|handle| self.bytes_of(handle).is_some())
    }

    /// The sender's tag.
    pub fn tag(&self) -> &'a [u8] {
        self.tag
    }

    /// The sender, the timestamp, the order and the retraction handle.
    pub fn envelope(&self) -> &'a Envelope {
        self.envelope
    }

    fn bytes_of(&self, handle: u32) -> Option<&'a [u8]> {
        let place = self.values.binary_search_by_key(&handle, |value| value.handle).ok()?;
        Some(&self.values[place].value)
    }
}

impl<C: InteractionClass> Message<'_, C> {
    /// The instance at which the interaction was directed, if any.
    pub fn target(&self) -> Option<ObjectInstanceHandle> {
        self.object
    }
}
