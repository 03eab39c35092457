//! Loads native code, and calls in and out of it without Wasmtime's checks on every call.
//!
//! Any bits are a valid number, so a function of numbers needs its type checked only once.

use std::mem::MaybeUninit;

use wasmtime::{
    AsContext, AsContextMut, Caller, Engine, Func, FuncType, Linker, Module, Result, ValRaw,
    component::Component, ensure,
};

/// A compiled module or component.
pub(crate) trait Artifact: Sized {
    fn compile(engine: &Engine, wasm: &[u8]) -> Result<Self>;

    fn code(&self) -> Result<Vec<u8>>;

    /// For the cache alone, once a checksum has shown that these bytes came from [`Self::code`].
    fn from_own_code(engine: &Engine, code: &[u8]) -> Result<Self>;
}

macro_rules! artifacts {
    ($($ty:ty),*) => {$(
        impl Artifact for $ty {
            fn compile(engine: &Engine, wasm: &[u8]) -> Result<Self> {
                Self::from_binary(engine, wasm)
            }

            fn code(&self) -> Result<Vec<u8>> {
                self.serialize()
            }

            fn from_own_code(engine: &Engine, code: &[u8]) -> Result<Self> {
                // SAFETY: these are Wasmtime's own bytes. The cache folder is trusted like the
                // program itself, as `Config::cache` says, and its checksums rule out accidents.
                unsafe { Self::deserialize(engine, code) }
            }
        }
    )*};
}

artifacts!(Module, Component);

/// A guest's function of numbers.
#[derive(Clone, Copy)]
pub(crate) struct Callee {
    func: Func,
    slots: usize,
}

impl Callee {
    pub fn new(store: impl AsContext, func: Func) -> Result<Self> {
        let ty = func.ty(store);
        check_numeric(&ty)?;
        Ok(Self { func, slots: ty.params().len().max(ty.results().len()) })
    }

    pub fn func(self) -> Func {
        self.func
    }

    /// Takes the arguments from the first slots, and leaves the results there.
    #[inline]
    pub fn call(self, store: impl AsContextMut, slots: &mut [ValRaw]) -> Result<()> {
        // SAFETY: there is a slot for each argument and result, and all of them are numbers.
        // Wasmtime itself checks that the function belongs to the store.
        unsafe { self.func.call_unchecked(store, &mut slots[..self.slots]) }
    }
}

/// Defines a host function of numbers, which finds its arguments in slots and leaves its results
/// there.
pub(crate) fn define<T: 'static>(
    linker: &mut Linker<T>,
    name: &str,
    ty: FuncType,
    body: impl Fn(Caller<'_, T>, &mut [ValRaw]) -> Result<()> + Send + Sync + 'static,
) -> Result<()> {
    check_numeric(&ty)?;
    let parameters = ty.params().len();
    ensure!(ty.results().len() <= parameters + 1, "{ty} has too many results");
    let body = move |caller: Caller<'_, T>, slots: &mut [MaybeUninit<ValRaw>]| {
        // At most one slot lies beyond the arguments.
        if let Some(result) = slots.get_mut(parameters) {
            result.write(ValRaw::u64(0));
        }
        // SAFETY: the guest has written the arguments, and the lines above any other slot.
        body(caller, unsafe { slots.assume_init_mut() })
    };
    // SAFETY: whatever `body` leaves in a slot is a valid result, since all results are numbers.
    unsafe { linker.func_new_unchecked("", name, ty, body) }.map(drop)
}

fn check_numeric(ty: &FuncType) -> Result<()> {
    ensure!(ty.params().chain(ty.results()).all(|ty| ty.is_num()), "{ty} takes more than numbers");
    Ok(())
}
