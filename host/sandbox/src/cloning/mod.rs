//! The runtime that clones: a component runs as core modules, and the host holds all its state.
//!
//! A [`Program`] is a compiled component, a [`Machine`](machine::Machine) is an instance of it, and
//! a [`State`] is what a machine holds between steps. Any state of a program can be put into any of
//! its machines.

mod blueprint;
mod federate;
mod fingerprint;
mod fleet;
mod image;
mod instances;
mod link;
mod machine;
mod memory;
mod meter;
mod patch;
mod rewrite;
mod sharing;
mod stored;

use std::sync::{Arc, OnceLock};

use wasmfed_contract::{Fault, Guest, Scales, Snapshot};

use self::{
    blueprint::Blueprint,
    federate::Federate,
    fleet::{Fleet, Hired},
    machine::{Form, State},
    patch::Patch,
};
pub use self::{
    image::Hash,
    stored::{BlockSink, BlockSource, StateError, StateReader, StoredState},
};
use crate::{
    Limits, LoadError,
    cache::Compiler,
    raw::{self, Paging},
    world::Translation,
};

pub(crate) struct Program {
    /// Of the component's bytes.
    hash: Hash,
    blueprint: Blueprint,
    form: Form,
    unstarted: Arc<State>,
    /// A typical state of a small federate in a crowd, which all their patches apply to.
    anchor: OnceLock<Arc<State>>,
    fleet: Arc<Fleet>,
}

impl Program {
    pub fn new(
        hash: Hash,
        compiler: &Compiler,
        translation: Translation<'_>,
        paging: &Option<Arc<Paging>>,
    ) -> Result<Self, LoadError> {
        let blueprint = Blueprint::new(compiler, translation, paging.clone())?;
        let fleet = Fleet::new();
        let mut first = fleet.hire(&blueprint).map_err(LoadError::invalid)?;
        let form = first.machine.form(&blueprint);
        let unstarted = Arc::new(first.machine.prepare(&blueprint).map_err(LoadError::invalid)?);
        fleet.give_back(first);
        Ok(Self { hash, blueprint, form, unstarted, anchor: OnceLock::new(), fleet })
    }

    pub fn unstarted(self: &Arc<Self>, limits: Limits) -> Arc<dyn Snapshot> {
        Arc::new(Saved {
            program: self.clone(),
            limits,
            state: self.unstarted.clone(),
            patch: None,
        })
    }

    /// A machine that holds `state`, with `patch` applied.
    fn hire(
        &self,
        state: &Arc<State>,
        patch: Option<&Patch>,
        limits: Limits,
    ) -> Result<Hired, Fault> {
        let mut hired = self.fleet.hire(&self.blueprint).map_err(no_room)?;
        while !hired.machine.reserve(state) {
            if !self.fleet.make_room() {
                return Err(Fault::limit(raw::EXHAUSTED));
            }
        }
        hired.machine.restore(&self.blueprint, state, patch, limits).map_err(no_room)?;
        Ok(hired)
    }
}

#[derive(Clone)]
struct Saved {
    program: Arc<Program>,
    limits: Limits,
    state: Arc<State>,
    /// How the federate differs from `state`, if it does.
    patch: Option<Arc<Patch>>,
}

impl Saved {
    /// The state, with the patch applied.
    fn whole(&self) -> Arc<State> {
        let patched = self.patch.as_ref().map(|patch| patch.applied_to(&self.state));
        patched.map_or_else(|| self.state.clone(), Arc::new)
    }
}

impl Snapshot for Saved {
    fn restore(&self) -> Result<Box<dyn Guest>, Fault> {
        Ok(Box::new(Federate::new(self.clone())))
    }

    fn weigh(&self, scales: &mut Scales) {
        // Clones that have not stepped share this very value, so its count says nothing.
        if scales.is_new(&self.state.clone()) {
            self.state.memories.iter().for_each(|image| image.weigh(scales));
        }
        if let Some(patch) = self.patch.clone().filter(|patch| scales.is_new(patch)) {
            scales.snapshots += patch.bytes();
        }
    }
}

/// Loading has made one machine, so making or filling another can only fail for lack of room.
fn no_room(error: wasmtime::Error) -> Fault {
    Fault::limit(error.root_cause().to_string())
}
