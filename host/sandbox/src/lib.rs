//! Runs, snapshots and restores one WebAssembly federate.
//!
//! A [`Sandbox`] compiles a component once. The [`Component`] then gives the state of a federate
//! that has not started, and from there on the federate is a [`Guest`](wasmfed_contract::Guest)
//! and its states are [`Snapshot`]s.
//!
//! ```no_run
//! use wasmfed_contract::{Callback, Host};
//! use wasmfed_sandbox::{Config, Limits, Sandbox};
//!
//! fn fork(host: &mut dyn Host) -> Result<(), Box<dyn std::error::Error>> {
//!     let component = Sandbox::new(Config::default())?.load(&std::fs::read("factory.wasm")?)?;
//!     let mut federate = component.unstarted(Limits::default()).restore()?;
//!     federate.step(host, &[Callback::Joined(0.0)])?;
//!     let mut clone = federate.snapshot()?.restore()?;
//!     clone.step(host, &[Callback::TimeAdvanceGrant(1.0)])?;
//!     Ok(())
//! }
//! ```
//!
//! [`StoredState`] and [`StateReader`] take a snapshot to plain data and back.
//!
//! Any thread may take a step, if it has 1 MiB more stack than [`Config::stack`]. Rust's default
//! of 2 MiB is enough for the default of that.

mod abi;
mod cache;
mod clonable;
mod cloning;
mod config;
mod error;
mod imports;
mod limits;
mod raw;
mod stock;
mod world;

use std::sync::Arc;

use wasmfed_contract::Snapshot;
use wasmtime::Engine;
use wasmtime_environ::ScopeVec;

use crate::{cache::Compiler, raw::Paging, world::Translation};
pub use crate::{
    cloning::{BlockSink, BlockSource, Hash, StateError, StateReader, StoredState},
    config::{Config, Limits, Runtime},
    error::{Error, LoadError},
};

/// Checks and compiles components.
pub struct Sandbox {
    runtime: Runtime,
    compiler: Compiler,
    paging: Option<Arc<Paging>>,
}

impl Sandbox {
    /// A sandbox with these settings.
    pub fn new(config: Config) -> Result<Self, Error> {
        Ok(Self { paging: Paging::detect().map(Arc::new), ..Self::portable(config)? })
    }

    /// A sandbox that does without Linux's help in cloning, so that tests can cover other systems.
    #[doc(hidden)]
    pub fn portable(config: Config) -> Result<Self, Error> {
        let (mut settings, stack) =
            (wasmtime::Config::new(), config.stack.unwrap_or(limits::STACK));
        settings
            // The cloning runtime has a meter of its own.
            .consume_fuel(config.runtime == Runtime::Stock)
            .max_wasm_stack(stack)
            // No step is asynchronous, but Wasmtime wants room for one.
            .async_stack_size(2 * stack)
            .relaxed_simd_deterministic(true)
            .cranelift_nan_canonicalization(config.canonicalize_nans)
            .concurrency_support(false)
            .generate_address_map(false)
            .native_unwind_info(false);
        // Lets `perf` name the functions of guests.
        if std::env::var_os("WASMFED_PERF_MAP").is_some() {
            settings.profiler(wasmtime::ProfilingStrategy::PerfMap);
        }
        if config.runtime == Runtime::Cloning {
            settings.with_host_memory(Arc::new(raw::Creator)).memory_init_cow(false);
        }
        let engine = Engine::new(&settings).map_err(|error| Error(format!("{error:#}")))?;
        let compiler = Compiler::new(engine, config.cache);
        Ok(Self { runtime: config.runtime, compiler, paging: None })
    }

    /// Checks and compiles a component. None of its code runs yet.
    pub fn load(&self, bytes: &[u8]) -> Result<Component, LoadError> {
        let adapters = ScopeVec::new();
        let translation = Translation::new(self.compiler.engine(), bytes, &adapters)?;
        let hash = blake3::hash(bytes).into();
        let program = match self.runtime {
            Runtime::Cloning => {
                let program =
                    cloning::Program::new(hash, &self.compiler, translation, &self.paging)?;
                Program::Cloning(Arc::new(program))
            }
            Runtime::Stock => {
                Program::Stock(Arc::new(stock::Program::new(&self.compiler, &translation, bytes)?))
            }
        };
        Ok(Component { hash, program })
    }
}

/// A compiled component. Copies of it are cheap.
#[derive(Clone)]
pub struct Component {
    hash: [u8; 32],
    program: Program,
}

#[derive(Clone)]
enum Program {
    Cloning(Arc<cloning::Program>),
    Stock(Arc<stock::Program>),
}

impl Component {
    /// The BLAKE3 hash of the bytes that it was loaded from.
    pub fn hash(&self) -> [u8; 32] {
        self.hash
    }

    /// The state of a federate before its first step.
    pub fn unstarted(&self, limits: Limits) -> Arc<dyn Snapshot> {
        match &self.program {
            Program::Cloning(program) => program.unstarted(limits),
            Program::Stock(program) => program.unstarted(limits),
        }
    }
}
