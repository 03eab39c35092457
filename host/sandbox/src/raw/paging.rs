//! What Linux adds to cloning: a list of the pages that were written, and a file in memory whose
//! pages many clones can map.

use std::{
    fs::File,
    io,
    os::{
        fd::{AsRawFd, RawFd},
        unix::fs::FileExt,
    },
    slice,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use super::memory::{ANONYMOUS, Allowance, Mapping, WRITABLE, pointer};

/// The unit in which memories are compared and shared, in bytes.
pub(crate) const PAGE: usize = 4096;

pub(crate) struct Paging {
    pagemap: File,
    /// One sparse file holds all extents, because a process has few file descriptors.
    file: File,
    used: AtomicU64,
}

impl Paging {
    /// `None` unless this system is seen to have all that it takes.
    pub fn detect() -> Option<Self> {
        let pagemap = File::open("/proc/self/pagemap").ok()?;
        let paging = Self { pagemap, file: system::memory_file()?, used: AtomicU64::new(0) };

        // Larger pages fail this trial, and so do emulated kernels that report nothing.
        let trial = Mapping::new(3 * PAGE, WRITABLE, ANONYMOUS, (-1, 0)).ok()?;
        // SAFETY: the mapping is writable, and nothing else knows of it.
        let bytes = unsafe { slice::from_raw_parts_mut(pointer(trial.start), trial.len) };
        bytes[PAGE] = 1;
        (paging.private_pages(bytes)? == [1]).then_some(paging)
    }

    /// The numbers of the pages of `memory` that may differ from what was mapped there, in order.
    pub fn private_pages(&self, memory: &[u8]) -> Option<Vec<u32>> {
        const PRESENT: u64 = 1 << 63;
        const SWAPPED: u64 = 1 << 62;
        const OF_A_FILE: u64 = 1 << 61;
        let mut bytes = vec![0; memory.len() / PAGE * size_of::<u64>()];
        let offset = memory.as_ptr().addr() / PAGE * size_of::<u64>();
        self.pagemap.read_exact_at(&mut bytes, offset as u64).ok()?;
        let is_private = |entry| entry & SWAPPED != 0 || entry & (PRESENT | OF_A_FILE) == PRESENT;
        let mut pages = Vec::with_capacity(32);
        for (page, entry) in bytes.as_chunks().0.iter().enumerate() {
            if is_private(u64::from_ne_bytes(*entry)) {
                pages.push(page as u32);
            }
        }
        Some(pages)
    }

    /// An extent of zeros, which take no room.
    pub fn extent(self: &Arc<Self>, len: usize) -> io::Result<Extent> {
        let _allowance = Allowance::for_extent()?;
        let offset = self.used.fetch_add(len as u64, Ordering::Relaxed);
        let place = (self.file.as_raw_fd(), offset);
        let view = Mapping::new(len, libc::PROT_READ, libc::MAP_SHARED, place)?;
        Ok(Extent { paging: self.clone(), offset, view, _allowance })
    }
}

/// A part of the file, which never changes once it is shared.
pub(crate) struct Extent {
    paging: Arc<Paging>,
    offset: u64,
    view: Mapping,
    _allowance: Allowance,
}

impl Extent {
    pub fn write(&mut self, at: usize, bytes: &[u8]) -> io::Result<()> {
        assert!(at + bytes.len() <= self.view.len);
        self.paging.file.write_all_at(bytes, self.offset + at as u64)
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the view is readable, and writing to its part of the file borrows `self`.
        unsafe { slice::from_raw_parts(pointer(self.view.start), self.view.len) }
    }

    pub(super) fn place(&self) -> (RawFd, u64) {
        (self.paging.file.as_raw_fd(), self.offset)
    }
}

impl Drop for Extent {
    fn drop(&mut self) {
        system::release(&self.paging.file, self.offset, self.view.len);
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::{
        fs::File,
        os::fd::{AsRawFd, FromRawFd},
    };

    pub fn memory_file() -> Option<File> {
        // Under a limit on the size of files, going past it would end the process with a signal.
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: it writes to `limit` alone.
        unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
        if limit.rlim_cur != libc::RLIM_INFINITY {
            return None;
        }
        // SAFETY: the name is a C string.
        let descriptor = unsafe { libc::memfd_create(c"wasmfed".as_ptr(), libc::MFD_CLOEXEC) };
        // SAFETY: the descriptor is new, so nothing else owns it.
        let file = (descriptor >= 0).then(|| unsafe { File::from_raw_fd(descriptor) })?;
        file.set_len(1 << 60).ok().map(|()| file)
    }

    pub fn release(file: &File, offset: u64, len: usize) {
        let mode = libc::FALLOC_FL_PUNCH_HOLE | libc::FALLOC_FL_KEEP_SIZE;
        // SAFETY: every memory that maps an extent keeps it alive, so nothing reads this range.
        unsafe { libc::fallocate(file.as_raw_fd(), mode, offset as _, len as _) };
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::fs::File;

    pub fn memory_file() -> Option<File> {
        None
    }

    pub fn release(_: &File, _: u64, _: usize) {}
}
