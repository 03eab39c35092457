//! A store together with one of its memories, whose bytes are looked up once for many writes.

use std::ptr::NonNull;

use wasmtime::{AsContextMut, Memory, StoreContextMut};

pub(crate) struct Window<'a, T: 'static> {
    store: StoreContextMut<'a, T>,
    memory: Option<Memory>,
    /// Forgotten whenever the store is handed out, since the memory may then grow.
    bytes: Option<NonNull<[u8]>>,
}

impl<'a, T> Window<'a, T> {
    #[inline]
    pub fn new(store: StoreContextMut<'a, T>, memory: Option<Memory>) -> Self {
        Self { store, memory, bytes: None }
    }

    #[inline]
    pub fn store(&mut self) -> StoreContextMut<'_, T> {
        self.bytes = None;
        self.store.as_context_mut()
    }

    /// Empty if there is no memory.
    #[inline(always)]
    pub fn bytes(&mut self) -> &mut [u8] {
        let mut bytes = self.bytes.unwrap_or_else(|| self.look_up());
        // SAFETY: the slice came from an exclusive borrow of the store, which nobody has used
        // since.
        unsafe { bytes.as_mut() }
    }

    #[inline(never)]
    fn look_up(&mut self) -> NonNull<[u8]> {
        let bytes = self.memory.map_or(&mut [][..], |memory| memory.data_mut(&mut self.store));
        *self.bytes.insert(bytes.into())
    }
}
