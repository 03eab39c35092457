//! What all generated classes have in common: members, and values on their way out.

use std::{cell::RefCell, fmt, marker::PhantomData, mem};

use crate::{
    Result,
    descriptor::Descriptor,
    encoding::{self, Writer},
    rti::{Exception, HandleValue, LogicalTime, Timestamp},
};

/// An object class or an interaction class. Only [`fom!`](crate::fom) implements it.
pub trait Class: Default + 'static {
    /// All its members, inherited ones too. An object class's last is the privilege to delete.
    fn all() -> &'static [Member<Self>];

    /// Its handle in the running federation.
    fn handle() -> Result<u32> {
        Self::descriptor().class_handle()
    }

    #[doc(hidden)]
    fn descriptor() -> &'static Descriptor;

    #[doc(hidden)]
    fn encode_field(&self, field: usize, out: &mut Writer);

    #[doc(hidden)]
    fn decode_field(&mut self, field: usize, bytes: &[u8]) -> Result<(), encoding::Error>;
}

/// Says that a class descends from `Ancestor`, directly or not.
pub trait Extends<Ancestor: Class>: Class {}

/// Names an attribute or a parameter of the class `C`, as `Order::SIZE` does.
pub struct Member<C> {
    index: usize,
    class: PhantomData<fn() -> C>,
}

impl<C: Class> Member<C> {
    #[doc(hidden)]
    pub const fn new(index: usize) -> Self {
        Self { index, class: PhantomData }
    }

    /// Its handle in the running federation.
    pub fn handle(self) -> Result<u32> {
        Ok(C::descriptor().member_handles()?[self.index])
    }
}

impl<C> Clone for Member<C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for Member<C> {}

impl<C: Class> fmt::Debug for Member<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(C::descriptor().member_name(self.index))
    }
}

/// A message's timestamp and tag. Wherever one is wanted, a bare time will do.
#[derive(Clone, Copy, Debug)]
pub struct Stamp<'a> {
    pub(crate) time: Timestamp,
    pub(crate) tag: &'a [u8],
}

impl<'a> Stamp<'a> {
    /// No timestamp: the message travels in receive order.
    pub const UNTIMED: Self = Self { time: Timestamp::Untimed, tag: &[] };

    /// A timestamp.
    pub fn at(time: LogicalTime) -> Self {
        Self { time: Timestamp::At(time), tag: &[] }
    }

    /// A timestamp. Sent in timestamp order, the message gets a handle for
    /// [`rti::retract`](crate::rti::retract).
    pub fn retractable(time: LogicalTime) -> Self {
        Self { time: Timestamp::Retractable(time), tag: &[] }
    }

    /// Adds a tag.
    pub fn tag(self, tag: &'a [u8]) -> Self {
        Self { tag, ..self }
    }
}

impl From<LogicalTime> for Stamp<'_> {
    fn from(time: LogicalTime) -> Self {
        Self::at(time)
    }
}

pub(crate) fn handles_of<C: Class>(members: &[Member<C>]) -> Result<Vec<u32>> {
    members.iter().map(|member| member.handle()).collect()
}

/// Encodes those of `members` that have a value, and gives them to `send`.
pub(crate) fn send_encoded<C: Class, T>(
    values: &C,
    members: &[Member<C>],
    send: impl FnOnce(&[HandleValue]) -> Result<T, Exception>,
) -> Result<T> {
    thread_local! {
        /// Outlives each message, so that encoding soon stops allocating.
        static SCRATCH: RefCell<Vec<HandleValue>> = const { RefCell::new(Vec::new()) };
    }

    let handles = C::descriptor().field_handles()?;
    SCRATCH.with_borrow_mut(|encoded| {
        if encoded.len() < members.len() {
            encoded.resize_with(members.len(), || HandleValue { handle: 0, value: Vec::new() });
        }
        let mut used = 0;
        for field in members.iter().map(|member| member.index).filter(|&at| at < handles.len()) {
            let HandleValue { handle, value } = &mut encoded[used];
            let mut writer = Writer::reusing(mem::take(value));
            values.encode_field(field, &mut writer);
            (*handle, *value) = (handles[field], writer.into_bytes());
            used += 1;
        }
        Ok(send(&encoded[..used])?)
    })
}
