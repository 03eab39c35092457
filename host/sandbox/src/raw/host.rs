//! Lends the host to a guest's imports for the length of one step.
//!
//! A Wasmtime store can hold no borrow, so the host waits in a thread-local instead.

use std::{cell::Cell, mem, ptr::NonNull};

use wasmfed_contract::Host;

thread_local!(static LENT: Cell<Option<NonNull<dyn Host>>> = const { Cell::new(None) });

/// Puts back what the thread-local held, also in a panic.
struct PutBack(Option<NonNull<dyn Host>>);

impl Drop for PutBack {
    #[inline]
    fn drop(&mut self) {
        LENT.set(self.0);
    }
}

/// Makes `host` available to [`with_host`] while `step` runs.
#[inline]
pub(crate) fn lend_host<R>(host: &mut dyn Host, step: impl FnOnce() -> R) -> R {
    // SAFETY: only the lifetime changes, and `PutBack` withdraws the pointer before it ends.
    let host = unsafe { mem::transmute::<NonNull<dyn Host + '_>, NonNull<dyn Host>>(host.into()) };
    let _outer = PutBack(LENT.replace(Some(host)));
    step()
}

/// Uses the host of the step that this thread is taking.
#[inline]
pub(crate) fn with_host<R>(call: impl FnOnce(&mut dyn Host) -> R) -> R {
    let lent = PutBack(LENT.take());
    let mut host = lent.0.expect("guest code runs only inside a step");
    // SAFETY: `lend_host` still holds the exclusive borrow, and while the pointer is out of the
    // thread-local nobody can make a second reference from it.
    call(unsafe { host.as_mut() })
}
