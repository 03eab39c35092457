//! An instance of a component, and the state that goes in and out of it.

use std::{
    mem,
    ops::RangeInclusive,
    sync::{Arc, Weak},
};

use wasmfed_contract::{Callback, Fault, Host, Work};
use wasmtime::{AsContextMut, Global, Result, Store, Val};

use super::{blueprint::Blueprint, image::Image, instances::Instances, memory, patch::Patch};
use crate::{
    Limits,
    abi::{Context, Entry, Handles, Hashed},
    limits::{self, Limiter},
};

/// All that a federate is between two steps. It refers to no machine and to no compiled code.
#[derive(Default)]
pub(super) struct State {
    pub started: bool,
    pub memories: Vec<Image>,
    /// The bits of the mutable globals.
    pub globals: Vec<u128>,
    pub handles: Handles,
}

impl State {
    /// Bytes, over all memories.
    pub fn size(&self) -> usize {
        self.memories.iter().map(|image| image.size).sum()
    }
}

/// What every state of a component must fit.
pub(super) struct Form {
    /// The sizes that each memory may have.
    pub sizes: Vec<RangeInclusive<u64>>,
    /// The bits that each mutable global has.
    pub global_masks: Vec<u128>,
    /// How many tables of handles there can be.
    pub tables: usize,
    /// How many resource types the component defines.
    pub resources: usize,
}

pub(super) struct Machine {
    store: Store<Context>,
    instances: Instances,
    started: bool,
    /// The state whose memories it holds, if a patch has been taken out of it.
    holds: Weak<State>,
}

impl Machine {
    /// A machine with empty memories, in which no code has run.
    pub fn new(blueprint: &Blueprint) -> Result<Self> {
        let mut store = Store::new(blueprint.linker.engine(), Context::new(Limiter::new(u64::MAX)));
        store.limiter(|context| &mut context.limiter);
        let instances = Instances::new(&mut store, blueprint)?;
        Ok(Self { store, instances, started: false, holds: Weak::new() })
    }

    /// The form of the states, as a new machine shows it.
    pub fn form(&mut self, blueprint: &Blueprint) -> Form {
        let Self { store, instances, .. } = self;
        let mask = |global: &Global| bits(&with_bits(&global.get(&mut *store), u128::MAX));
        Form {
            global_masks: instances.globals.iter().map(mask).collect(),
            sizes: instances.memories.iter().map(|memory| memory.sizes(store)).collect(),
            tables: blueprint.component.num_runtime_component_instances as usize,
            resources: store.data().destructors.len(),
        }
    }

    /// Brings a new machine to the state in which every federate begins.
    pub fn prepare(&mut self, blueprint: &Blueprint) -> Result<State> {
        for instance in 0..blueprint.instances_prepared() {
            self.instances.write_data(&mut self.store, blueprint, instance)?;
        }
        self.capture(blueprint, &State::default())
    }

    #[inline]
    pub fn step(
        &mut self,
        blueprint: &Blueprint,
        limits: Limits,
        host: &mut dyn Host,
        callbacks: &[Callback],
    ) -> Result<Work, Fault> {
        let step = self.instances.entry(Entry::Step).expect("loading requires `step`");
        limits::metered(&mut self.store, limits, host, |store| {
            if !mem::replace(&mut self.started, true) {
                self.instances.start(store, blueprint)?;
            }
            step.call(store.as_context_mut(), &(callbacks,))
        })
    }

    /// Calls the export, which the component must have. The state is then not to be used.
    pub fn canonical_state(
        &mut self,
        limits: Limits,
        host: &mut dyn Host,
        approximate: bool,
    ) -> Result<(Option<Hashed>, Work), Fault> {
        let export = self.instances.entry(Entry::CanonicalState).expect("the caller has checked");
        let mut form = None;
        self.store.data_mut().refuses_services = true;
        let work = limits::metered(&mut self.store, limits, host, |store| {
            export.call(store.as_context_mut(), &(approximate,)).map(|given| form = given)
        })?;
        self.store.data_mut().refuses_services = false;
        Ok((form, work))
    }

    /// Bytes, over all memories.
    pub fn size(&self) -> u64 {
        self.store.data().limiter.memory()
    }

    /// The bytes that its memories do not share with a base.
    pub fn written(&self, blueprint: &Blueprint) -> usize {
        let memories = self.instances.memories.iter();
        memories.map(|memory| memory.written(&self.store, blueprint.paging.as_ref())).sum()
    }

    /// The present state. It shares pages with `last`, which the machine held before.
    pub fn capture(&mut self, blueprint: &Blueprint, last: &State) -> Result<State> {
        let (store, paging) = (&mut self.store, blueprint.paging.as_ref());
        let threshold = if self.started { memory::SHARE_LATER } else { memory::SHARE_AT_LOAD };
        let memories = self.instances.memories.iter_mut().enumerate().map(|(index, memory)| {
            memory.capture(store, paging, last.memories.get(index), threshold)
        });
        Ok(State {
            started: self.started,
            memories: memories.collect::<Result<_>>()?,
            globals: self.globals(),
            handles: self.store.data().handles.clone(),
        })
    }

    /// For each memory, the pages that it does not share with a base, if the system tells.
    pub fn private_pages(&self, blueprint: &Blueprint) -> Option<Vec<Vec<u32>>> {
        let memories = self.instances.memories.iter();
        memories.map(|it| it.private_pages(&self.store, blueprint.paging.as_ref())).collect()
    }

    /// Whether a patch can be taken for a state that the machine did not start from.
    pub fn is_akin(&self, state: &State) -> bool {
        let mut memories = self.instances.memories.iter().zip(&state.memories);
        memories.all(|(memory, image)| memory.is_akin(&self.store, image))
    }

    /// Takes out what the machine differs from `state` by, all of which must lie in `pages`.
    pub fn take_patch(&mut self, state: &Arc<State>, pages: &[Vec<u32>]) -> Patch {
        self.holds = Arc::downgrade(state);
        let (store, memories) = (&mut self.store, self.instances.memories.iter_mut());
        let memories = memories.zip(pages).zip(&state.memories);
        Patch {
            memories: memories
                .map(|((it, pages), image)| it.take_lines(store, pages, image))
                .collect(),
            globals: self.globals(),
            handles: self.store.data().handles.clone(),
        }
    }

    fn globals(&mut self) -> Vec<u128> {
        self.instances.globals.iter().map(|global| bits(&global.get(&mut self.store))).collect()
    }

    /// Must have returned true before `state` is restored.
    pub fn reserve(&mut self, state: &State) -> bool {
        self.instances.memories.iter_mut().zip(&state.memories).all(|(it, image)| it.reserve(image))
    }

    pub fn restore(
        &mut self,
        blueprint: &Blueprint,
        state: &Arc<State>,
        patch: Option<&Patch>,
        limits: Limits,
    ) -> Result<()> {
        let is_held = mem::take(&mut self.holds).as_ptr() == Arc::as_ptr(state);
        let (size, globals, handles) = match patch {
            Some(patch) => (patch.size(), &patch.globals, &patch.handles),
            None => (state.size(), &state.globals, &state.handles),
        };
        let context = self.store.data_mut();
        context.limiter.reset(limits.memory, size as u64)?;
        context.handles.clone_from(handles);
        (context.handles.limit, context.call_size) = (limits.handles, limits.call_size);
        context.credit = limits.fuel / 1024;
        self.started = state.started || patch.is_some();
        let memories = self.instances.memories.iter_mut().zip(&state.memories);
        for (index, (memory, image)) in memories.enumerate() {
            if !is_held {
                memory.restore(&mut self.store, blueprint.paging.as_ref(), image)?;
            }
            memory.put_lines(&mut self.store, image, patch.map(|it| &it.memories[index]))?;
        }
        for (global, &wanted) in self.instances.globals.iter().zip(globals) {
            let value = global.get(&mut self.store);
            if bits(&value) != wanted {
                global.set(&mut self.store, with_bits(&value, wanted))?;
            }
        }
        Ok(())
    }
}

fn bits(value: &Val) -> u128 {
    match *value {
        Val::I32(bits) => bits.cast_unsigned().into(),
        Val::I64(bits) => bits.cast_unsigned().into(),
        Val::F32(bits) => bits.into(),
        Val::F64(bits) => bits.into(),
        Val::V128(bits) => bits.as_u128(),
        _ => unreachable!("mutable references are refused at load"),
    }
}

/// A value of the type of `like`.
fn with_bits(like: &Val, bits: u128) -> Val {
    match like {
        Val::I32(_) => Val::I32(bits as i32),
        Val::I64(_) => Val::I64(bits as i64),
        Val::F32(_) => Val::F32(bits as u32),
        Val::F64(_) => Val::F64(bits as u64),
        _ => Val::V128(bits.into()),
    }
}
