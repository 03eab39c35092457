//! The runtime that clones: a component runs as core modules, and the host holds all its state.
//!
//! A [`Program`] is a compiled component, a [`Machine`] is an instance of it, and a [`State`] is
//! what a machine holds between steps. Any state of a program can be put into any of its machines.

mod blueprint;
mod image;
mod instances;
mod link;
mod machine;
mod memory;
mod rewrite;
mod stored;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use wasmfed_contract::{Callback, Fault, Fingerprint, Guest, Host, Snapshot, Work};

use self::{
    blueprint::Blueprint,
    machine::{Form, Machine, State},
};
pub use self::{
    image::Hash,
    stored::{BlockSink, BlockSource, StateError, StateReader, StoredState},
};
use crate::{Limits, LoadError, cache::Compiler, raw::Paging, world::Translation};

/// How many idle machines a program keeps for its next clones.
const POOL: usize = 32;

pub(crate) struct Program {
    /// Of the component's bytes.
    hash: Hash,
    blueprint: Blueprint,
    form: Form,
    unstarted: Arc<State>,
    pool: Mutex<Vec<Machine>>,
}

impl Program {
    pub fn new(
        hash: Hash,
        compiler: &Compiler,
        translation: Translation<'_>,
        paging: &Option<Arc<Paging>>,
    ) -> Result<Self, LoadError> {
        let blueprint = Blueprint::new(compiler, translation, paging.clone())?;
        let mut machine = Machine::new(&blueprint).map_err(LoadError::invalid)?;
        let form = machine.form(&blueprint);
        let unstarted = Arc::new(machine.prepare(&blueprint).map_err(LoadError::invalid)?);
        Ok(Self { hash, blueprint, form, unstarted, pool: Mutex::new(vec![machine]) })
    }

    pub fn unstarted(self: &Arc<Self>, limits: Limits) -> Arc<dyn Snapshot> {
        Arc::new(Saved { program: self.clone(), limits, state: self.unstarted.clone() })
    }

    fn pool(&self) -> MutexGuard<'_, Vec<Machine>> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone)]
struct Saved {
    program: Arc<Program>,
    limits: Limits,
    state: Arc<State>,
}

impl Saved {
    #[cold]
    fn machine(&self) -> wasmtime::Result<Machine> {
        let Program { blueprint, .. } = &*self.program;
        let idle = self.program.pool().pop();
        let mut machine = idle.map_or_else(|| Machine::new(blueprint), Ok)?;
        machine.restore(blueprint, &self.state, self.limits)?;
        Ok(machine)
    }
}

impl Snapshot for Saved {
    fn restore(&self) -> Result<Box<dyn Guest>, Fault> {
        Ok(Box::new(Federate { last: self.clone(), machine: None, stepped: false, sound: true }))
    }
}

struct Federate {
    /// The latest snapshot, whose pages the next one will share.
    last: Saved,
    /// Taken at the first step, so on the thread that takes it, and never for a clone that has
    /// none.
    machine: Option<Machine>,
    /// Whether the machine has moved on from `last`.
    stepped: bool,
    /// False from the start of an operation until it has succeeded, so also after a panic.
    sound: bool,
}

impl Federate {
    #[inline]
    fn begin(&mut self) -> Result<(), Fault> {
        match std::mem::take(&mut self.sound) {
            true => Ok(()),
            false => Err(Fault::new("the federate has failed before")),
        }
    }
}

impl Guest for Federate {
    fn step(&mut self, host: &mut dyn Host, callbacks: &[Callback]) -> Result<Work, Fault> {
        self.begin()?;
        let Saved { program, limits, .. } = &self.last;
        let machine = match &mut self.machine {
            Some(machine) => machine,
            none => none.insert(self.last.machine().map_err(no_room)?),
        };
        let work = machine.step(&program.blueprint, *limits, host, callbacks)?;
        (self.stepped, self.sound) = (true, true);
        Ok(work)
    }

    fn snapshot(&mut self) -> Result<Arc<dyn Snapshot>, Fault> {
        self.begin()?;
        if let Some(machine) = self.machine.as_mut().filter(|_| self.stepped) {
            let Saved { program, state, .. } = &mut self.last;
            let captured = machine.capture(&program.blueprint, state);
            *state = Arc::new(captured.map_err(no_room)?);
        }
        (self.stepped, self.sound) = (false, true);
        Ok(Arc::new(self.last.clone()))
    }

    fn fingerprint(&mut self, _: bool) -> Result<Fingerprint, Fault> {
        Err(Fault::new("the sandbox cannot compare the states of federates"))
    }
}

/// Loading has made one machine, so making or filling another can only fail for lack of room.
fn no_room(error: wasmtime::Error) -> Fault {
    Fault::limit(error.root_cause().to_string())
}

impl Drop for Federate {
    fn drop(&mut self) {
        // A machine that stopped in mid-call holds more than a state, so it is not used again.
        if let Some(machine) = self.machine.take().filter(|_| self.sound) {
            let mut pool = self.last.program.pool();
            if pool.len() < POOL {
                pool.push(machine);
            }
        }
    }
}
