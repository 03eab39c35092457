//! Checked reading from a guest and writing to it.

use std::ops::Range;

use wasmtime::{Error, Result, StoreContext, StoreContextMut, ValRaw, bail, format_err};

use super::{Context, Handles, Layout, Offset, Options};
use crate::{limits, raw::Window};

/// Where a value starts.
pub(crate) trait Place: Copy {
    fn plus(self, offset: Offset) -> Self;

    /// The bits of a scalar of `N` bytes.
    fn read<const N: usize>(self, source: &Source<'_>) -> Result<u64>;

    fn write<const N: usize>(self, sink: &mut Sink<'_>, bits: u64) -> Result<()>;
}

/// A parameter or result of a core function. Scalars of one case of a variant may lie in the wider
/// slots of another, where they are the low bits.
#[derive(Clone, Copy)]
pub(super) struct Slot(pub usize);

impl Place for Slot {
    #[inline(always)]
    fn plus(self, offset: Offset) -> Self {
        Self(self.0 + offset.slots)
    }

    #[inline(always)]
    fn read<const N: usize>(self, source: &Source<'_>) -> Result<u64> {
        let slot = &source.slots[self.0];
        Ok(if N == 8 { slot.get_u64() } else { slot.get_u32().into() })
    }

    #[inline(always)]
    fn write<const N: usize>(self, sink: &mut Sink<'_>, bits: u64) -> Result<()> {
        sink.slots[self.0] = ValRaw::u64(bits);
        Ok(())
    }
}

/// An address in the guest's memory.
#[derive(Clone, Copy)]
pub(super) struct Address(pub usize);

impl Address {
    /// A guest's pointer to `count` values, once they are known to be aligned and inside `memory`.
    #[inline(always)]
    pub fn checked(pointer: u32, layout: Layout, count: usize, memory: &[u8]) -> Result<Self> {
        let address = Self(pointer as usize);
        if !address.0.is_multiple_of(layout.align) {
            return Err(misaligned(pointer, layout.align));
        }
        address.range(layout.size * count, memory).map(|_| address)
    }

    #[inline(always)]
    fn range(self, len: usize, memory: &[u8]) -> Result<Range<usize>> {
        if self.0 + len > memory.len() {
            return Err(outside(self.0, len));
        }
        Ok(self.0..self.0 + len)
    }
}

#[cold]
fn misaligned(pointer: u32, align: usize) -> Error {
    format_err!("the pointer {pointer:#x} is not aligned to {align} bytes")
}

#[cold]
fn outside(address: usize, len: usize) -> Error {
    format_err!("{len} bytes at the pointer {address:#x} are outside the memory")
}

impl Place for Address {
    #[inline(always)]
    fn plus(self, offset: Offset) -> Self {
        Self(self.0 + offset.bytes)
    }

    #[inline(always)]
    fn read<const N: usize>(self, source: &Source<'_>) -> Result<u64> {
        let mut bytes = [0; 8];
        bytes[..N].copy_from_slice(source.bytes(self, N)?);
        Ok(u64::from_le_bytes(bytes))
    }

    #[inline(always)]
    fn write<const N: usize>(self, sink: &mut Sink<'_>, bits: u64) -> Result<()> {
        sink.copy(self, &bits.to_le_bytes()[..N])
    }
}

/// What values are lifted from.
pub(crate) struct Source<'a> {
    pub(super) memory: &'a [u8],
    pub(super) slots: &'a [ValRaw],
    pub(super) handles: &'a Handles,
    pub(super) options: Options,
    /// The bytes of all strings and lists so far.
    pub(super) lifted: usize,
    call_size: usize,
}

impl<'a> Source<'a> {
    #[inline(always)]
    pub(super) fn new(
        store: StoreContext<'a, Context>,
        options: Options,
        slots: &'a [ValRaw],
    ) -> Self {
        let context = store.data();
        let memory = options.memory.map_or(&[][..], |index| context.memories[index].bytes(store));
        let Context { handles, call_size, .. } = context;
        Self { memory, slots, handles, options, lifted: 0, call_size: *call_size }
    }

    /// Checks and counts the items of a list, before anything is allocated for them.
    #[inline(always)]
    pub(super) fn items(&mut self, pointer: u32, layout: Layout, count: usize) -> Result<Address> {
        let address = Address::checked(pointer, layout, count, self.memory)?;
        self.lifted = limits::check_call_size(self.lifted + layout.size * count, self.call_size)?;
        Ok(address)
    }

    #[inline(always)]
    pub(super) fn bytes(&self, at: Address, len: usize) -> Result<&'a [u8]> {
        Ok(&self.memory[at.range(len, self.memory)?])
    }
}

/// What values are lowered to.
pub(crate) struct Sink<'a> {
    pub(super) guest: Window<'a, Context>,
    pub(super) slots: &'a mut [ValRaw],
    pub(super) options: Options,
    /// The bytes of all strings and lists so far.
    pub(super) lowered: usize,
    /// The addresses of the next blocks, if they were ordered ahead.
    pub(super) ordered: &'a [u64],
}

impl<'a> Sink<'a> {
    #[inline(always)]
    pub(super) fn new(
        store: StoreContextMut<'a, Context>,
        options: Options,
        slots: &'a mut [ValRaw],
    ) -> Self {
        Self { guest: Window::new(store, options.memory), slots, options, lowered: 0, ordered: &[] }
    }

    /// Asks the guest for room for `count` values.
    #[inline(always)]
    pub(super) fn allocate(&mut self, layout: Layout, count: usize) -> Result<Address> {
        let pointer = match self.ordered.split_off_first() {
            Some(&pointer) => pointer as u32,
            None => self.call_allocator(layout.align, layout.size * count)?,
        };
        self.lowered += layout.size * count;
        Address::checked(pointer, layout, count, self.guest.bytes())
    }

    fn call_allocator(&mut self, align: usize, size: usize) -> Result<u32> {
        let (Some(realloc), Ok(size)) = (self.options.realloc, u32::try_from(size)) else {
            bail!("the guest cannot allocate {size} bytes");
        };
        let mut slots = [0, 0, align as u32, size].map(ValRaw::u32);
        let store = self.guest.store();
        let realloc = store.data().reallocs[realloc];
        Context::confined(store, realloc, &mut slots)?;
        Ok(slots[0].get_u32())
    }

    #[inline(always)]
    pub(super) fn copy(&mut self, to: Address, bytes: &[u8]) -> Result<()> {
        let memory = self.guest.bytes();
        let range = to.range(bytes.len(), memory)?;
        memory[range].copy_from_slice(bytes);
        Ok(())
    }
}
