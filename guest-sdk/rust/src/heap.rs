//! The allocator: the system's, behind lists of recently freed small blocks.
//!
//! Every message arrives in several blocks that are freed within the step. This is all of the
//! SDK's unsafe code that is not generated.

#![allow(unsafe_code)]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    ptr,
};

/// Small blocks have a multiple of this size, and this alignment.
const GRAIN: usize = 16;
const LARGEST: usize = 1024;
/// The most bytes that the lists keep from the system, which could join them to larger blocks.
const MOST_KEPT: usize = 128 << 10;

/// Each free block holds the address of the next.
struct FreeLists {
    kept: Cell<usize>,
    firsts: [Cell<*mut u8>; LARGEST / GRAIN + 1],
}

thread_local! {
    static FREE: FreeLists = const {
        FreeLists { kept: Cell::new(0), firsts: [const { Cell::new(ptr::null_mut()) }; _] }
    };
}

#[cfg_attr(target_family = "wasm", global_allocator)]
#[cfg_attr(not(target_family = "wasm"), allow(dead_code, reason = "only tests use it there"))]
static HEAP: Heap = Heap;

struct Heap;

/// The layout of the block that stands in for a small one.
#[inline]
fn rounded(layout: Layout) -> Option<Layout> {
    let is_small = layout.size() <= LARGEST && layout.align() <= GRAIN;
    is_small.then(|| Layout::from_size_align(layout.size().next_multiple_of(GRAIN), GRAIN).ok())?
}

// SAFETY: every block comes from the system with its layout, rounded up if that is small, and goes
// back with the same. A block in a list has that list's layout, and no other owner.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let reused = rounded(layout).and_then(|small| {
            FREE.with(|free| {
                let first = &free.firsts[small.size() / GRAIN];
                let block = ptr::NonNull::new(first.get())?;
                // SAFETY: `dealloc` wrote an address there.
                first.set(unsafe { block.cast::<*mut u8>().read() });
                free.kept.set(free.kept.get() - small.size());
                Some(block.as_ptr())
            })
        });
        // SAFETY: the caller's size is not zero.
        reused.unwrap_or_else(|| unsafe { System.alloc(rounded(layout).unwrap_or(layout)) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        FREE.with(|free| match rounded(layout) {
            Some(small) if free.kept.get() < MOST_KEPT => {
                let next = free.firsts[small.size() / GRAIN].replace(block);
                // SAFETY: the block is free, and has the size and alignment for an address.
                unsafe { block.cast::<*mut u8>().write(next) };
                free.kept.set(free.kept.get() + small.size());
            }
            // SAFETY: this is the layout with which the system made it.
            small => unsafe { System.dealloc(block, small.unwrap_or(layout)) },
        });
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's size is not zero.
        unsafe { System.alloc_zeroed(rounded(layout).unwrap_or(layout)) }
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        let Ok(new) = Layout::from_size_align(size, old.align()) else { return ptr::null_mut() };
        if rounded(old).is_none() && rounded(new).is_none() {
            // SAFETY: the system made it with `old`, and the caller's size is not zero.
            return unsafe { System.realloc(block, old, size) };
        }
        // SAFETY: the blocks are distinct, and each holds at least the bytes that are copied.
        unsafe {
            let moved = self.alloc(new);
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, old.size().min(size));
                self.dealloc(block, old);
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_aligned_and_keep_their_contents() {
        let mut live: Vec<(*mut u8, Layout, u8)> = Vec::new();
        for step in 0..20_000_u64 {
            let bits = (step.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
            let (size, mark) = (1 + bits % 1500, step as u8);
            // SAFETY: each block is used within its size, and freed once, with its layout.
            unsafe {
                let (block, layout) = if live.len() < 50 + step as usize % 400 {
                    let layout = Layout::from_size_align(size, 1 << ((bits >> 12) % 7)).unwrap();
                    (HEAP.alloc(layout), layout)
                } else {
                    let (block, old, mark) = live.swap_remove(bits % live.len());
                    let block = HEAP.realloc(block, old, size);
                    let kept = std::slice::from_raw_parts(block, old.size().min(size));
                    assert!(kept.iter().all(|&byte| byte == mark));
                    let layout = Layout::from_size_align(size, old.align()).unwrap();
                    if step % 2 == 0 {
                        HEAP.dealloc(block, layout);
                        continue;
                    }
                    (block, layout)
                };
                assert!(block.addr().is_multiple_of(layout.align()));
                block.write_bytes(mark, size);
                live.push((block, layout, mark));
            }
        }
    }
}
