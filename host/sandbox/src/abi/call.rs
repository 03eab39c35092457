//! Calls across the wall, in both directions.

use smallvec::SmallVec;
use wasmfed_contract::Fault;
use wasmtime::{AsContext, AsContextMut, Global, Result, StoreContextMut, Val, ValRaw, format_err};
use wasmtime_environ::component::{
    CanonicalOptions, CanonicalOptionsDataModel, MAX_FLAT_PARAMS, MAX_FLAT_RESULTS, StringEncoding,
};

use super::{
    Abi, Handles, Lift, Lower, Orders, Sink, Source,
    place::{Address, Slot},
};
use crate::{
    limits::{self, Limiter, Tank},
    raw::{Callee, View, Viewer},
};

/// What the host keeps in the store of one federate. Of all this, only `handles` is its state.
pub(crate) struct Context {
    pub handles: Handles,
    pub limiter: Limiter,
    /// What every core module pays its instructions from. There is one from the start of the wiring.
    pub fuel: Option<Global>,
    /// The limit on the bytes of one call.
    pub call_size: usize,
    pub memories: SmallVec<[View; 1]>,
    pub reallocs: SmallVec<[Callee; 2]>,
    pub destructors: Vec<Option<Callee>>,
    /// Whether a call of one of the contract's services is a fault.
    pub refuses_services: bool,
    confined: bool,
    /// The price of the latest calls to the host, which is not yet taken from the fuel.
    unpaid: u64,
    /// How high that may rise.
    pub credit: u64,
}

impl Context {
    pub fn new(limiter: Limiter) -> Self {
        Self {
            handles: Handles::default(),
            limiter,
            fuel: None,
            call_size: 0,
            memories: SmallVec::new(),
            reallocs: SmallVec::new(),
            destructors: Vec::new(),
            refuses_services: false,
            confined: false,
            unpaid: 0,
            credit: 0,
        }
    }

    /// Charges for a call to the host that moved this many bytes. Reaching the fuel costs as much
    /// as a small call, so the charges are settled in sums.
    #[inline]
    fn charge(mut store: StoreContextMut<'_, Self>, bytes: usize) -> Result<()> {
        let context = store.data_mut();
        context.unpaid += limits::price(bytes);
        if context.unpaid > context.credit { limits::burn(store, 0) } else { Ok(()) }
    }

    /// Calls an allocator or a clean-up function, which may not call imports.
    #[inline]
    pub(super) fn confined(
        mut store: StoreContextMut<'_, Self>,
        callee: Callee,
        slots: &mut [ValRaw],
    ) -> Result<()> {
        store.data_mut().confined = true;
        callee.call(&mut store, slots)?;
        store.data_mut().confined = false;
        Ok(())
    }
}

impl Viewer for Context {
    #[inline(always)]
    fn view(&self, memory: usize) -> &View {
        &self.memories[memory]
    }
}

impl Tank for Context {
    #[inline]
    fn fill(mut store: StoreContextMut<'_, Self>, fuel: u64) -> Result<()> {
        store.data_mut().unpaid = 0;
        let tank = store.data().fuel.expect("it is wired");
        tank.set(store, Val::I64(fuel.cast_signed()))
    }

    #[inline]
    fn level(mut store: StoreContextMut<'_, Self>) -> Result<u64> {
        let left = store.data().fuel.expect("it is wired").get(&mut store).unwrap_i64();
        Ok(left.max(0).cast_unsigned().saturating_sub(store.data().unpaid))
    }
}

/// How one function passes its values. The numbers are places in the [`Context`].
#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub(super) instance: u32,
    pub(super) memory: Option<usize>,
    pub realloc: Option<usize>,
    pub(super) encoding: StringEncoding,
}

impl From<&CanonicalOptions> for Options {
    fn from(options: &CanonicalOptions) -> Self {
        let realloc = match options.data_model {
            CanonicalOptionsDataModel::LinearMemory(linear) => linear.realloc,
            CanonicalOptionsDataModel::Gc {} => None,
        };
        Self {
            instance: options.instance.as_u32(),
            memory: options.memory().map(|memory| memory.as_u32() as usize),
            realloc: realloc.map(|realloc| realloc.as_u32() as usize),
            encoding: options.string_encoding,
        }
    }
}

/// Lifts a value from the slots or, if it needs more than `room` of them, from where they point.
#[inline]
fn lift_from_slots<'a, T: Lift<'a>>(source: &mut Source<'a>, room: usize) -> Result<T> {
    if T::LAYOUT.slots <= room {
        return T::lift(source, Slot(0));
    }
    let address = Address::checked(source.slots[0].get_u32(), T::LAYOUT, 1, source.memory)?;
    T::lift(source, address)
}

/// A guest's call of an import, whose type was checked at load.
pub(crate) struct Call<'a> {
    pub name: &'static str,
    pub store: StoreContextMut<'a, Context>,
    pub options: Options,
    pub slots: &'a mut [ValRaw],
}

impl Call<'_> {
    /// The arguments, and the bytes in their strings and lists.
    #[inline(always)]
    pub fn arguments<'a, P: Lift<'a>>(&'a self) -> Result<(P, usize)> {
        if self.store.data().confined {
            return Err(called_in_confinement(self.name));
        }
        let mut source = Source::new(self.store.as_context(), self.options, self.slots);
        match lift_from_slots(&mut source, MAX_FLAT_PARAMS) {
            Ok(arguments) => Ok((arguments, source.lifted)),
            Err(error) => Err(bad_call(self.name, &error)),
        }
    }

    /// Ends a call that had the parameters `P` and has lifted this many bytes.
    #[inline(always)]
    pub fn answer<P: Abi, R: Lower>(self, result: &R, lifted: usize) -> Result<()> {
        let mut sink = Sink::new(self.store, self.options, self.slots);
        if R::LAYOUT.slots <= MAX_FLAT_RESULTS {
            result.lower(&mut sink, Slot(0))?;
        } else {
            let last = if P::LAYOUT.slots <= MAX_FLAT_PARAMS { P::LAYOUT.slots } else { 1 };
            let address =
                Address::checked(sink.slots[last].get_u32(), R::LAYOUT, 1, sink.guest.bytes());
            result.lower(&mut sink, address.map_err(|error| bad_call(self.name, &error))?)?;
        }
        Context::charge(sink.guest.store(), lifted + sink.lowered)
    }
}

#[cold]
fn called_in_confinement(name: &str) -> wasmtime::Error {
    format_err!("`{name}` was called from an allocator or a post-return function")
}

#[cold]
fn bad_call(name: &str, error: &wasmtime::Error) -> wasmtime::Error {
    let is_limit = error.downcast_ref::<Fault>().is_some_and(|fault| fault.is_limit);
    Fault { is_limit, ..Fault::new(format!("bad call of `{name}`: {error}")) }.into()
}

/// A function that a guest exports, whose type was checked at load.
#[derive(Clone, Copy)]
pub(crate) struct Export {
    pub function: Callee,
    pub post_return: Option<Callee>,
    /// Makes many calls of its allocator at once.
    pub courier: Option<Callee>,
    pub options: Options,
}

impl Export {
    #[inline]
    pub fn call<P: Lower, R: for<'a> Lift<'a>>(
        &self,
        mut store: StoreContextMut<'_, Context>,
        arguments: &P,
    ) -> Result<R> {
        let mut slots = [ValRaw::u64(0); MAX_FLAT_PARAMS];
        let mut orders = Orders::default();
        let mut sink = Sink::new(store.as_context_mut(), self.options, &mut slots);
        if let Some(courier) = self.courier
            && P::LAYOUT.slots <= MAX_FLAT_PARAMS
            && self.options.encoding == StringEncoding::Utf8
        {
            arguments.order(&mut orders);
            sink.ordered = orders.fill(sink.guest.store(), courier)?;
        }
        lower_arguments(&mut sink, arguments)?;
        debug_assert!(sink.ordered.is_empty(), "every block that was ordered is used");
        self.function.call(&mut store, &mut slots)?;
        let mut source = Source::new(store.as_context(), self.options, &slots);
        let result = lift_from_slots(&mut source, MAX_FLAT_RESULTS)?;
        if let Some(post_return) = self.post_return {
            Context::confined(store.as_context_mut(), post_return, &mut slots)?;
        }
        Ok(result)
    }
}

#[inline]
fn lower_arguments<P: Lower>(sink: &mut Sink<'_>, arguments: &P) -> Result<()> {
    if P::LAYOUT.slots <= MAX_FLAT_PARAMS {
        return arguments.lower(sink, Slot(0));
    }
    let address = sink.allocate(P::LAYOUT, 1)?;
    sink.slots[0] = ValRaw::u32(address.0 as u32);
    arguments.lower(sink, address)
}
