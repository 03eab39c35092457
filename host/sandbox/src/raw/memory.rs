//! Linear memories that the host owns, so that it can shrink them and map files into them.

use std::{
    cell::RefCell,
    ffi::c_int,
    fs, io,
    os::fd::RawFd,
    ptr::{self, NonNull},
    sync::{
        Arc, LazyLock,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use libc::{MAP_ANON, MAP_FIXED, MAP_NORESERVE, MAP_PRIVATE, PROT_NONE, PROT_READ, PROT_WRITE};
use wasmtime::{LinearMemory, MemoryCreator, MemoryType, Result, Store, format_err};

use super::{Extent, View};

pub(super) const WRITABLE: c_int = PROT_READ | PROT_WRITE;
pub(super) const ANONYMOUS: c_int = MAP_PRIVATE | MAP_ANON | MAP_NORESERVE;

/// A share of the mappings that the kernel allows a process. Guests get only so many that the
/// allocator, which would abort the process, still finds mappings and address space for itself.
pub(super) struct Allowance(&'static AtomicUsize, usize);

static MAPPINGS: LazyLock<usize> = LazyLock::new(|| {
    const USUAL: usize = 65_530;
    let limit = fs::read_to_string("/proc/sys/vm/max_map_count").unwrap_or_default();
    limit.trim().parse().unwrap_or(USUAL).min(USUAL)
});
static FOR_MEMORIES: LazyLock<AtomicUsize> = LazyLock::new(|| (*MAPPINGS / 6 * 5).into());
/// Extents have a share of their own, so that they cannot crowd out memories.
static FOR_EXTENTS: LazyLock<AtomicUsize> = LazyLock::new(|| (*MAPPINGS / 12).into());
/// One for what is open, and one for what is closed.
const PER_REGION: usize = 2;

impl Allowance {
    pub fn for_extent() -> io::Result<Self> {
        Self::take(&FOR_EXTENTS, 1)
    }

    fn take(share: &'static AtomicUsize, mappings: usize) -> io::Result<Self> {
        match share.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(mappings)) {
            Ok(_) => Ok(Self(share, mappings)),
            Err(_) => Err(io::Error::other("too many memories are in use at once")),
        }
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        self.0.fetch_add(self.1, Relaxed);
    }
}

/// Whether it is worth trying to make a memory.
pub(crate) fn has_room() -> bool {
    FOR_MEMORIES.load(Relaxed) >= PER_REGION
}

/// A range of addresses that belongs to this value.
pub(super) struct Mapping {
    pub start: usize,
    pub len: usize,
}

impl Mapping {
    pub fn new(len: usize, access: c_int, flags: c_int, file: (RawFd, u64)) -> io::Result<Self> {
        // SAFETY: with no address given, the kernel chooses a free one.
        let start = unsafe { map(0, len, access, flags & !MAP_FIXED, file) }?;
        Ok(Self { start, len })
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the range is ours, and every borrow of it is a borrow of its owner.
        unsafe { libc::munmap(pointer(self.start).cast(), self.len) };
    }
}

/// # Safety
/// With `MAP_FIXED`, the range must be the caller's, and nothing may borrow it.
unsafe fn map(
    start: usize,
    len: usize,
    access: c_int,
    flags: c_int,
    (file, offset): (RawFd, u64),
) -> io::Result<usize> {
    // SAFETY: by this function's contract.
    match unsafe { libc::mmap(pointer(start).cast(), len, access, flags, file, offset as _) } {
        libc::MAP_FAILED => Err(io::Error::last_os_error()),
        start => Ok(start.expose_provenance()),
    }
}

pub(super) fn pointer(address: usize) -> *mut u8 {
    ptr::with_exposed_provenance_mut(address)
}

/// The addresses of one linear memory, between two guards. Only the first `size` bytes are open.
pub(super) struct Region {
    start: usize,
    capacity: usize,
    size: AtomicUsize,
    _mapping: Mapping,
    _allowance: Allowance,
}

impl Region {
    fn new(size: usize, capacity: usize, guard: usize) -> io::Result<Self> {
        let _allowance = Allowance::take(&FOR_MEMORIES, PER_REGION)?;
        let lead = guard + stagger();
        let _mapping = Mapping::new(lead + capacity + guard, PROT_NONE, ANONYMOUS, (-1, 0))?;
        let start = _mapping.start + lead;
        let region = Self { start, capacity, size: AtomicUsize::new(0), _mapping, _allowance };
        region.open_to(size).map(|()| region)
    }

    #[inline(always)]
    pub fn open_part(&self) -> NonNull<[u8]> {
        let start = NonNull::new(pointer(self.start)).expect("nothing is mapped at address 0");
        NonNull::slice_from_raw_parts(start, self.size.load(Relaxed))
    }

    fn open_to(&self, size: usize) -> io::Result<()> {
        let old = self.size.load(Relaxed);
        if size > self.capacity {
            return Err(io::Error::other("a memory has at most 4 GiB"));
        } else if size > old {
            // SAFETY: the range is inside the region, and was closed, so nothing borrows it.
            if unsafe { libc::mprotect(pointer(self.start + old).cast(), size - old, WRITABLE) } < 0
            {
                return Err(io::Error::last_os_error());
            }
            self.size.store(size, Relaxed);
        }
        Ok(())
    }
}

/// Clones use the same addresses of their memories. If those lay a power of two apart, they would
/// all compete for a few entries of the processor's address cache.
fn stagger() -> usize {
    static MADE: AtomicUsize = AtomicUsize::new(0);
    // SAFETY: this only reads a setting.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    MADE.fetch_add(1, Relaxed).wrapping_mul(167) % 512 * page
}

struct Shared(Arc<Region>);

// SAFETY: the region never moves, is zero until written, and is closed from `size` to the end of
// the guard that Wasmtime asked for.
unsafe impl LinearMemory for Shared {
    fn byte_size(&self) -> usize {
        self.0.size.load(Relaxed)
    }

    fn byte_capacity(&self) -> usize {
        self.0.capacity
    }

    fn grow_to(&mut self, size: usize) -> Result<()> {
        Ok(self.0.open_to(size)?)
    }

    fn as_ptr(&self) -> *mut u8 {
        pointer(self.0.start)
    }
}

// Wasmtime offers no way from a memory back to its `LinearMemory`.
thread_local!(static CREATED: RefCell<Vec<Arc<Region>>> = const { RefCell::new(Vec::new()) });

/// Gives Wasmtime its memories.
pub(crate) struct Creator;

// SAFETY: each memory is a new region with the reservation and the guard that were asked for.
unsafe impl MemoryCreator for Creator {
    fn new_memory(
        &self,
        _: MemoryType,
        size: usize,
        _: Option<usize>,
        reservation: Option<usize>,
        guard: usize,
    ) -> Result<Box<dyn LinearMemory>, String> {
        let region = Region::new(size, reservation.unwrap_or(0).max(size), guard)
            .map(Arc::new)
            .map_err(|error| exhausted(error).to_string())?;
        CREATED.with_borrow_mut(|created| created.push(region.clone()));
        Ok(Box::new(Shared(region)))
    }
}

pub(crate) const EXHAUSTED: &str = "the process is out of address space or memory mappings";

fn exhausted(error: io::Error) -> wasmtime::Error {
    format_err!("{EXHAUSTED}: {error}")
}

/// Whether freeing another memory could help. Wasmtime passes on a [`Creator`]'s error as text.
pub(crate) fn is_exhaustion(error: &wasmtime::Error) -> bool {
    error.root_cause().to_string().contains(EXHAUSTED)
}

/// The regions of the memories that one instantiation has made.
pub(crate) struct Regions(Vec<Arc<Region>>);

impl Regions {
    /// Takes those that were made on this thread since the last call.
    pub fn created() -> Self {
        Self(CREATED.take())
    }

    pub fn claim<T>(&mut self, store: &Store<T>, handle: wasmtime::Memory) -> Memory {
        let start = handle.data_ptr(store).addr();
        let place = self.0.iter().position(|region| region.start == start);
        let region = self.0.swap_remove(place.expect("`Creator` makes every memory"));
        Memory { handle, region, file: None, for_file: None }
    }
}

/// A linear memory. The methods that remap it borrow the store, so that no slice of it is alive.
/// After an error the store must not be used again.
pub(crate) struct Memory {
    pub handle: wasmtime::Memory,
    region: Arc<Region>,
    file: Option<Arc<Extent>>,
    for_file: Option<Allowance>,
}

impl Memory {
    /// A view of it, if it is the memory that `handle` names in `store`.
    pub fn view<T>(&self, store: &Store<T>, handle: wasmtime::Memory) -> Option<View> {
        let is_same = handle.data_ptr(store).addr() == self.region.start;
        is_same.then(|| View::new(store, handle, self.region.clone()))
    }

    /// Sets aside the mapping that an extent takes, if the process has one left.
    pub fn reserve(&mut self) -> bool {
        if self.for_file.is_none() {
            self.for_file = Allowance::take(&FOR_MEMORIES, 1).ok();
        }
        self.for_file.is_some()
    }

    /// Changes the size, to no less than the declared minimum. New bytes are zero.
    pub fn resize<T>(&mut self, store: &mut Store<T>, size: usize) -> Result<()> {
        if size == self.handle.data_size(&*store) {
            return Ok(());
        }
        self.close_from(size).and_then(|()| self.region.open_to(size)).map_err(exhausted)?;
        // This makes Wasmtime read the size again.
        self.handle.grow(store, 0).map(drop)
    }

    /// Forgets the contents. The memory becomes a copy-on-write image of `extent`, then zeros.
    /// An extent needs [`Self::reserve`] first.
    pub fn reset<T>(
        &mut self,
        store: &mut Store<T>,
        size: usize,
        extent: Option<&Arc<Extent>>,
    ) -> Result<()> {
        assert_eq!(self.handle.data_ptr(&*store).addr(), self.region.start);
        self.close_from(0).and_then(|()| self.region.open_to(size)).map_err(exhausted)?;
        self.file = None;
        if let Some(extent) = extent {
            let (len, flags) = (extent.bytes().len(), MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE);
            assert!(len <= size && self.for_file.is_some());
            // SAFETY: the range is inside the region, and the store is borrowed.
            unsafe { map(self.region.start, len, WRITABLE, flags, extent.place()) }
                .map_err(exhausted)?;
            self.file = Some(extent.clone());
        }
        self.handle.grow(store, 0).map(drop)
    }

    fn close_from(&mut self, size: usize) -> io::Result<()> {
        let old = self.region.size.load(Relaxed);
        if size < old {
            let (start, flags) = (self.region.start + size, ANONYMOUS | MAP_FIXED);
            // SAFETY: the range is inside the region, and both callers have borrowed the store.
            unsafe { map(start, old - size, PROT_NONE, flags, (-1, 0)) }?;
            self.region.size.store(size, Relaxed);
        }
        Ok(())
    }
}
