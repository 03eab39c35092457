//! The runtime that checks the other: Wasmtime's own components, canonical ABI and WASI.

mod files;
mod services;
mod wasi;

use std::sync::Arc;

use wasmfed_contract::{Callback, Fault, Fingerprint, Guest, Host, Snapshot, Work};
use wasmtime::{
    Result, Store, StoreContextMut,
    component::{Component, ComponentExportIndex, Func, InstancePre, Linker, ResourceTable, Val},
    format_err,
};
use wasmtime_wasi::{WasiCtx, WasiCtxView, WasiView};

use self::services::Value;
use crate::{
    Limits, LoadError,
    abi::Entry,
    cache::Compiler,
    limits::{self, Limiter, Tank},
    world::Translation,
};

pub(crate) struct Program {
    linked: InstancePre<Context>,
    step: ComponentExportIndex,
}

impl Program {
    pub fn new(
        compiler: &Compiler,
        translation: &Translation<'_>,
        bytes: &[u8],
    ) -> Result<Self, LoadError> {
        let component = compiler.compile(bytes)?;
        Self::link(translation, &component).map_err(LoadError::invalid)
    }

    fn link(translation: &Translation<'_>, component: &Component) -> Result<Self> {
        let mut linker = Linker::new(component.engine());
        services::add(&mut linker)?;
        wasi::add(&mut linker, translation)?;
        let step = translation.export(Entry::Step).and_then(|(interface, _)| {
            let interface = component.get_export_index(None, interface)?;
            component.get_export_index(Some(&interface), Entry::Step.signature().name)
        });
        let step = step.expect("loading requires `step`");
        Ok(Self { linked: linker.instantiate_pre(component)?, step })
    }

    pub fn unstarted(self: &Arc<Self>, limits: Limits) -> Arc<dyn Snapshot> {
        Arc::new(Unstarted { program: self.clone(), limits })
    }
}

struct Context {
    wasi: WasiCtx,
    table: ResourceTable,
    limiter: Limiter,
}

impl WasiView for Context {
    fn ctx(&mut self) -> WasiCtxView<'_> {
        WasiCtxView { ctx: &mut self.wasi, table: &mut self.table }
    }
}

#[derive(Clone)]
struct Unstarted {
    program: Arc<Program>,
    limits: Limits,
}

impl Snapshot for Unstarted {
    fn restore(&self) -> Result<Box<dyn Guest>, Fault> {
        let (limiter, mut table) = (Limiter::new(self.limits.memory), ResourceTable::new());
        // The limit on handles bounds it, and can be higher than its own.
        table.set_max_capacity(usize::MAX);
        let context = Context { wasi: wasi::context(), table, limiter };
        let mut store = Store::new(self.program.linked.engine(), context);
        store.limiter(|context| &mut context.limiter);
        store.set_max_component_handles(self.limits.handles);
        store.set_hostcall_fuel(self.limits.call_size.saturating_mul(size_of::<Val>()));
        Ok(Box::new(Federate { origin: self.clone(), store, step: None }))
    }
}

impl Tank for Context {
    fn fill(mut store: StoreContextMut<'_, Self>, fuel: u64) -> wasmtime::Result<()> {
        store.set_fuel(fuel)
    }

    fn level(store: StoreContextMut<'_, Self>) -> wasmtime::Result<u64> {
        store.get_fuel()
    }
}

struct Federate {
    origin: Unstarted,
    store: Store<Context>,
    /// Found at the first step, which instantiates the component.
    step: Option<Func>,
}

impl Guest for Federate {
    fn step(&mut self, host: &mut dyn Host, callbacks: &[Callback]) -> Result<Work, Fault> {
        let Unstarted { program, limits } = &self.origin;
        limits::metered(&mut self.store, *limits, host, |store| {
            let step = match self.step {
                Some(step) => step,
                None => {
                    let instance = program.linked.instantiate(&mut *store)?;
                    let step = instance.get_func(&mut *store, program.step);
                    *self.step.insert(step.ok_or_else(|| format_err!("`step` is no function"))?)
                }
            };
            step.call(store, &[Val::List(callbacks.iter().map(Value::to_val).collect())], &mut [])
        })
    }

    fn snapshot(&mut self) -> Result<Arc<dyn Snapshot>, Fault> {
        Err(Fault::new("the stock runtime cannot clone a federate"))
    }

    fn fingerprint(&mut self, _: bool) -> Result<Fingerprint, Fault> {
        Err(Fault::new("the stock runtime cannot compare the states of federates"))
    }
}
