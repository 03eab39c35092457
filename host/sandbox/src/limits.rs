//! The limits on a federate, and the faults that report them.

use wasmfed_contract::{Fault, Host, Work};
use wasmtime::{
    AsContextMut, FrameInfo, ResourceLimiter, Result, Store, StoreContextMut, Trap, WasmBacktrace,
};
use wasmtime_wasi::I32Exit;

use crate::{Limits, raw};

/// Bytes of native stack for one step, by default.
pub(crate) const STACK: usize = 1 << 20;
/// Elements, over all of a federate's tables.
const TABLE_ELEMENTS: usize = 1 << 20;
/// The price of a call to the host, without which a loop of calls would burn almost no fuel.
const CALL_FUEL: u64 = 100;

/// Where a runtime keeps the fuel of a step.
pub(crate) trait Tank: Sized + 'static {
    fn fill(store: StoreContextMut<'_, Self>, fuel: u64) -> Result<()>;

    fn level(store: StoreContextMut<'_, Self>) -> Result<u64>;
}

/// Runs `step` with a full tank, and with `host` at the service of its imports.
#[inline]
pub(crate) fn metered<T: Tank>(
    store: &mut Store<T>,
    limits: Limits,
    host: &mut dyn Host,
    step: impl FnOnce(&mut Store<T>) -> Result<()>,
) -> Result<Work, Fault> {
    let full = limits.fuel.min(i64::MAX.cast_unsigned());
    let run = || {
        T::fill(store.as_context_mut(), full)?;
        let stepped = step(store);
        // Compiled code looks at its fuel only in loops and calls, so it can return on an empty tank.
        match (stepped, T::level(store.as_context_mut())?) {
            (Ok(()), 0) => Err(Trap::OutOfFuel.into()),
            (Ok(()), left) => Ok(Work(full - left)),
            (Err(error), 0) if error.downcast_ref() == Some(&Trap::UnreachableCodeReached) => {
                Err(error.context(Trap::OutOfFuel))
            }
            (Err(error), _) => Err(error),
        }
    };
    let result = raw::lend_host(host, run);
    result.map_err(|error| fault(&error, limits, store.engine().get_max_wasm_stack()))
}

/// The fuel for a call to the host that moved this many bytes.
#[inline]
pub(crate) fn price(bytes: usize) -> u64 {
    CALL_FUEL + bytes as u64
}

/// Takes that fuel.
#[inline]
pub(crate) fn charge<T: Tank>(store: impl AsContextMut<Data = T>, bytes: usize) -> Result<()> {
    burn(store, price(bytes))
}

#[inline]
pub(crate) fn burn<T: Tank>(mut store: impl AsContextMut<Data = T>, fuel: u64) -> Result<()> {
    let left = T::level(store.as_context_mut())?.saturating_sub(fuel);
    T::fill(store.as_context_mut(), left)
}

/// Refuses a call that would move more bytes than the `limit`.
#[inline]
pub(crate) fn check_call_size(bytes: usize, limit: usize) -> Result<usize> {
    if bytes <= limit { Ok(bytes) } else { Err(call_too_large(limit).into()) }
}

#[cold]
fn call_too_large(limit: usize) -> Fault {
    let limit = size(limit as u64);
    Fault::limit(format!("one call carries more than its `call-size` limit of {limit}"))
}

#[cold]
pub(crate) fn too_many_handles(limit: usize) -> Fault {
    Fault::limit(format!(
        "too many handles: its open files, streams and other resources went past its `handles` \
         limit of {limit}"
    ))
}

/// Counts a federate's memory. It never answers a request with "no", which a guest could survive.
pub(crate) struct Limiter {
    limit: u64,
    memory: u64,
    table_elements: usize,
}

impl Limiter {
    pub fn new(limit: u64) -> Self {
        Self { limit, memory: 0, table_elements: 0 }
    }

    /// Starts afresh, for a federate that already has this much memory.
    pub fn reset(&mut self, limit: u64, memory: u64) -> Result<()> {
        (self.limit, self.memory) = (limit, memory);
        self.check()
    }

    /// Bytes in use.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    fn check(&self) -> Result<()> {
        if self.memory > self.limit {
            let (needed, limit) = (size(self.memory), size(self.limit));
            return exceeded(format!(
                "out of memory: it needs {needed}, and its `memory` limit is {limit}"
            ));
        }
        Ok(())
    }
}

impl ResourceLimiter for Limiter {
    fn memory_growing(&mut self, from: usize, to: usize, _: Option<usize>) -> Result<bool> {
        self.memory = self.memory.saturating_add((to - from) as u64);
        self.check().map(|()| true)
    }

    fn memory_grow_failed(&mut self, error: wasmtime::Error) -> Result<()> {
        exceeded(format!("out of memory: a memory cannot grow ({error})"))
    }

    fn table_growing(&mut self, from: usize, to: usize, _: Option<usize>) -> Result<bool> {
        self.table_elements = self.table_elements.saturating_add(to - from);
        if self.table_elements > TABLE_ELEMENTS {
            return exceeded(format!(
                "its tables are larger than the limit of {TABLE_ELEMENTS} elements"
            ));
        }
        Ok(true)
    }
}

/// Ends a step that has gone past a limit.
#[cold]
pub(crate) fn exceeded<T>(message: String) -> Result<T> {
    Err(Fault::limit(message).into())
}

/// Says why a federate stopped, and where.
#[cold]
fn fault(error: &wasmtime::Error, limits: Limits, stack: usize) -> Fault {
    // A federate that gives up has printed why. Its frames would often be just an interpreter's.
    if let Some(I32Exit(status @ 1..)) = error.downcast_ref() {
        return Fault::new(format!("it exited with status {status}"));
    }
    let frames = error.downcast_ref::<WasmBacktrace>().map_or(&[][..], WasmBacktrace::frames);
    let backtrace = frames.iter().map(function_name).collect();
    Fault { backtrace, ..cause(error, frames, limits, stack) }
}

fn cause(error: &wasmtime::Error, frames: &[FrameInfo], limits: Limits, stack: usize) -> Fault {
    if let Some(fault) = error.downcast_ref::<Fault>() {
        return fault.clone();
    }
    if let Some(I32Exit(status)) = error.downcast_ref() {
        return Fault::new(format!("it exited with status {status}; a federate ends by resigning"));
    }
    match error.downcast_ref() {
        Some(Trap::OutOfFuel) => {
            let limit = limits.fuel;
            Fault::limit(format!("out of fuel: one step went past its `fuel` limit of {limit}"))
        }
        Some(Trap::StackOverflow) => {
            let limit = size(stack as u64);
            Fault::limit(format!(
                "stack overflow: its calls went past its `stack` limit of {limit}"
            ))
        }
        // Compilers keep a second stack in linear memory, whose end is no more than a bad address.
        Some(Trap::MemoryOutOfBounds) if is_recursing(frames) => Fault::new(
            "stack overflow, most likely: deep in a recursion it reached outside its memory; \
             the size of its own stack is set by the linker's `-z stack-size`",
        ),
        Some(Trap::MemoryOutOfBounds) => {
            Fault::new("it reached outside its memory, by a bad pointer or a full stack")
        }
        // Compilers turn a panic, an uncaught exception and `abort` into this instruction.
        Some(Trap::UnreachableCodeReached) => Fault::new("it aborted; its last output may say why"),
        // The stock runtime enforces two of the limits itself, and tells of that only in words.
        _ => match error.root_cause().to_string() {
            words if words.contains("handle limit exceeded") => too_many_handles(limits.handles),
            words if words.contains("fuel allocated for hostcalls") => {
                call_too_large(limits.call_size)
            }
            words => Fault::new(words),
        },
    }
}

/// Whether some function is on the stack again and again.
fn is_recursing(frames: &[FrameInfo]) -> bool {
    const TIMES: usize = 4;
    let calls_of = |one: &FrameInfo| {
        frames.iter().filter(|frame| frame.func_index() == one.func_index()).count()
    };
    frames.iter().any(|frame| calls_of(frame) >= TIMES)
}

fn function_name(frame: &FrameInfo) -> String {
    let Some(name) = frame.func_name() else {
        return format!("function {} of {}", frame.func_index(), module_name(frame));
    };
    if let Ok(rust) = rustc_demangle::try_demangle(name) {
        return format!("{rust:#}");
    }
    let mut other = String::new();
    wasmtime_environ::demangle_function_name(&mut other, name).map_or(name.to_owned(), |()| other)
}

fn module_name(frame: &FrameInfo) -> &str {
    frame.module().name().unwrap_or("an unnamed module")
}

pub(crate) fn size(bytes: u64) -> String {
    match bytes {
        _ if bytes.is_multiple_of(1 << 20) => format!("{} MiB", bytes >> 20),
        _ if bytes.is_multiple_of(1 << 10) => format!("{} KiB", bytes >> 10),
        _ => format!("{bytes} bytes"),
    }
}
