//! Checked reading from a guest and writing to it.

use std::ops::Range;

use wasmtime::{Result, StoreContext, StoreContextMut, ValRaw, bail};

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
    #[inline]
    fn plus(self, offset: Offset) -> Self {
        Self(self.0 + offset.slots)
    }

    #[inline]
    fn read<const N: usize>(self, source: &Source<'_>) -> Result<u64> {
        let slot = &source.slots[self.0];
        Ok(if N == 8 { slot.get_u64() } else { slot.get_u32().into() })
    }

    #[inline]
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
    #[inline]
    pub fn checked(pointer: u32, layout: Layout, count: usize, memory: &[u8]) -> Result<Self> {
        let address = Self(pointer as usize);
        if !address.0.is_multiple_of(layout.align) {
            bail!("the pointer {pointer:#x} is not aligned to {} bytes", layout.align);
        }
        address.range(layout.size * count, memory).map(|_| address)
    }

    #[inline]
    fn range(self, len: usize, memory: &[u8]) -> Result<Range<usize>> {
        if self.0 + len > memory.len() {
            bail!("{len} bytes at the pointer {:#x} are outside the memory", self.0);
        }
        Ok(self.0..self.0 + len)
    }
}

impl Place for Address {
    #[inline]
    fn plus(self, offset: Offset) -> Self {
        Self(self.0 + offset.bytes)
    }

    #[inline]
    fn read<const N: usize>(self, source: &Source<'_>) -> Result<u64> {
        let mut bytes = [0; 8];
        bytes[..N].copy_from_slice(source.bytes(self, N)?);
        Ok(u64::from_le_bytes(bytes))
    }

    #[inline]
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
    #[inline]
    pub(super) fn new(
        store: StoreContext<'a, Context>,
        options: Options,
        slots: &'a [ValRaw],
    ) -> Self {
        let context = store.data();
        let memory = options.memory.map_or(&[][..], |index| context.memories[index].data(store));
        let Context { handles, call_size, .. } = context;
        Self { memory, slots, handles, options, lifted: 0, call_size: *call_size }
    }

    /// Checks and counts the items of a list, before anything is allocated for them.
    #[inline]
    pub(super) fn items(&mut self, pointer: u32, layout: Layout, count: usize) -> Result<Address> {
        let address = Address::checked(pointer, layout, count, self.memory)?;
        self.lifted = limits::check_call_size(self.lifted + layout.size * count, self.call_size)?;
        Ok(address)
    }

    #[inline]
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
}

impl<'a> Sink<'a> {
    #[inline]
    pub(super) fn new(
        store: StoreContextMut<'a, Context>,
        options: Options,
        slots: &'a mut [ValRaw],
    ) -> Self {
        let memory = options.memory.map(|index| store.data().memories[index]);
        Self { guest: Window::new(store, memory), slots, options, lowered: 0 }
    }

    /// Asks the guest for room for `count` values.
    #[inline]
    pub(super) fn allocate(&mut self, layout: Layout, count: usize) -> Result<Address> {
        let (Some(realloc), Ok(size)) = (self.options.realloc, u32::try_from(layout.size * count))
        else {
            bail!("the guest cannot allocate {} bytes", layout.size * count);
        };
        let mut slots = [0, 0, layout.align as u32, size].map(ValRaw::u32);
        let store = self.guest.store();
        let realloc = store.data().reallocs[realloc];
        Context::confined(store, realloc, &mut slots)?;
        self.lowered += size as usize;
        Address::checked(slots[0].get_u32(), layout, count, self.guest.bytes())
    }

    #[inline]
    pub(super) fn copy(&mut self, to: Address, bytes: &[u8]) -> Result<()> {
        let memory = self.guest.bytes();
        let range = to.range(bytes.len(), memory)?;
        memory[range].copy_from_slice(bytes);
        Ok(())
    }
}
