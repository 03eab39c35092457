//! The bytes of a guest's memory, without the long chain of look-ups by which Wasmtime finds them.

use std::{ptr, ptr::NonNull, sync::Arc};

use wasmtime::{AsContextMut, Store, StoreContext, StoreContextMut};

use super::memory::Region;

/// A short way to one memory of one store.
#[derive(Clone)]
pub(crate) struct View {
    pub handle: wasmtime::Memory,
    region: Arc<Region>,
    /// The address of the store's data, which never moves.
    owner: usize,
}

impl View {
    /// The region must be that of `handle`, which is in `store`.
    pub(super) fn new<T>(store: &Store<T>, handle: wasmtime::Memory, region: Arc<Region>) -> Self {
        Self { handle, region, owner: ptr::from_ref(store.data()).addr() }
    }

    #[inline(always)]
    pub fn bytes<'a, T>(&'a self, store: StoreContext<'a, T>) -> &'a [u8] {
        // SAFETY: only the memory's store can change it, and that is borrowed.
        unsafe { self.open_part(store.data()).as_ref() }
    }

    #[inline(always)]
    fn open_part<T>(&self, data_of_store: &T) -> NonNull<[u8]> {
        assert!(ptr::from_ref(data_of_store).addr() == self.owner, "it is another store's memory");
        self.region.open_part()
    }
}

/// The data of a store that keeps views of its memories.
pub(crate) trait Viewer: 'static {
    fn view(&self, memory: usize) -> &View;
}

/// A store together with one of its memories, whose bytes are looked up once for many writes.
pub(crate) struct Window<'a, T: 'static> {
    store: StoreContextMut<'a, T>,
    memory: Option<usize>,
    /// Forgotten whenever the store is handed out, since the memory may then grow.
    bytes: Option<NonNull<[u8]>>,
}

impl<'a, T: Viewer> Window<'a, T> {
    #[inline]
    pub fn new(store: StoreContextMut<'a, T>, memory: Option<usize>) -> Self {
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
        // SAFETY: the memory is this store's, which is borrowed exclusively, and which nobody has
        // used since the look-up.
        unsafe { bytes.as_mut() }
    }

    #[inline(never)]
    fn look_up(&mut self) -> NonNull<[u8]> {
        let data = self.store.data();
        let bytes = self.memory.map(|memory| data.view(memory).open_part(data));
        *self.bytes.insert(bytes.unwrap_or(NonNull::from(&mut [][..])))
    }
}
