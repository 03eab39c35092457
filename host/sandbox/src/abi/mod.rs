//! The canonical ABI of the component model, driven by Rust types.
//!
//! To *lift* a value is to read it from a guest, and to *lower* it is to write it there. Either
//! happens at a [`Place`]: among the slots of a core call, or in memory. Layouts are constants, so
//! each function's glue compiles to the loads, stores and checks that one would write by hand.
//!
//! The guest's allocator is called exactly as the specification says, even for empty lists. Its
//! addresses, which can show in a result, are therefore the same on the stock runtime.

mod call;
mod contract;
mod courier;
mod handles;
mod hashed;
mod layout;
mod place;
pub(crate) mod shape;
mod strings;
mod transcode;
mod values;

pub(crate) use call::{Call, Context, Export, Options};
pub(crate) use contract::{Entry, cases, record};
pub(crate) use courier::{Orders, courier};
pub(crate) use handles::{Borrow, HandleType, Handles, Own, StoredTable, resource};
pub(crate) use hashed::Hashed;
pub(crate) use layout::{Layout, Offset};
pub(crate) use place::{Place, Sink, Source};
pub(crate) use transcode::transcode;
use wasmtime::Result;

/// A Rust type that stands for a WIT type.
pub(crate) trait Abi {
    const LAYOUT: Layout;

    /// The WIT type, spelt out.
    fn shape() -> String;
}

/// A value that can be read from a guest, and may borrow its memory.
pub(crate) trait Lift<'a>: Abi + Sized {
    fn lift(source: &mut Source<'a>, at: impl Place) -> Result<Self>;
}

/// A value that can be written to a guest.
pub(crate) trait Lower: Abi {
    fn lower(&self, sink: &mut Sink<'_>, at: impl Place) -> Result<()>;

    /// Lists the blocks that [`Self::lower`] will allocate, if strings are UTF-8. Every type that
    /// has blocks, and can be part of an export's arguments, must.
    #[inline]
    fn order(&self, _orders: &mut Orders) {}
}
