//! When a federate hands its machine on after a step, and lives on as a [`Patch`].
//!
//! A machine of its own costs a federate an instantiation, page tables and a fault for each page
//! that it writes, but nothing more at later steps. So a new federate shares, in case it ends soon.
//! Small ones in a crowd keep doing so: a machine takes many times the room of a patch.

use std::sync::Arc;

use wasmfed_contract::Work;

use super::{
    Program,
    fleet::LARGE,
    machine::{Machine, State},
    patch::Patch,
};

/// So many federates of a component keep their machines from the first step.
const FEW: usize = 8;
/// Once so many keep theirs, the other small ones share if their steps are long enough.
const MANY: usize = 1024;
/// The mean fuel of steps beside which moving a patch in and out is no great loss.
const LONG_STEP: u64 = 5000;
/// Once so many keep theirs, all other small ones share.
const TOO_MANY: usize = 8192;
/// After so many steps on shared machines, a federate has earned its own.
const TRIAL_STEPS: u64 = 2;
/// The most private pages, and bytes of memory, that are worth searching after those steps.
const TRIAL_PAGES: usize = 1024;
const TRIAL_BYTES: u64 = 256 << 20;
/// The most private pages that are worth searching after every step.
const CROWD_PAGES: usize = 48;

/// The steps that a federate has taken on borrowed machines.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    steps: u64,
    fuel: u64,
}

impl Usage {
    pub fn add(&mut self, Work(fuel): Work) {
        (self.steps, self.fuel) = (self.steps + 1, self.fuel.saturating_add(fuel));
    }
}

/// Takes a federate out of a machine that started from `last`, unless it had better keep that.
/// Returns a state, and the federate's difference from it.
pub(super) fn leave(
    program: &Program,
    machine: &mut Machine,
    last: &Arc<State>,
    usage: Usage,
) -> Option<(Arc<State>, Patch)> {
    let (tenants, size) = (program.fleet.tenants(), machine.size());
    let is_on_trial = usage.steps <= TRIAL_STEPS && tenants >= FEW && size <= TRIAL_BYTES;
    let crowd = if usage.fuel / LONG_STEP >= usage.steps { MANY } else { TOO_MANY };
    let is_in_crowd = tenants >= crowd && size <= LARGE;
    if !is_on_trial && !is_in_crowd {
        return None;
    }
    let mut pages = machine.private_pages(&program.blueprint)?;
    let count: usize = pages.iter().map(Vec::len).sum();
    if count > if is_on_trial { TRIAL_PAGES } else { CROWD_PAGES } {
        return None;
    }

    // With one anchor for all, no machine is ever refilled, and no older state is kept alive.
    let mut state = last;
    if !is_on_trial && let Some(anchor) = anchor(program, machine, last) {
        if !Arc::ptr_eq(anchor, last) {
            for (pages, image) in pages.iter_mut().zip(&anchor.memories) {
                pages.extend(image.pages.iter().map(|&(page, _)| page));
                pages.sort_unstable();
                pages.dedup();
            }
        }
        state = anchor;
    }
    Some((state.clone(), machine.take_patch(state, &pages)))
}

/// The program's anchor, if it suits the machine. The first machine to ask provides it.
fn anchor<'a>(program: &'a Program, machine: &mut Machine, last: &State) -> Option<&'a Arc<State>> {
    if program.anchor.get().is_none() {
        _ = program.anchor.set(machine.capture(&program.blueprint, last).ok()?.into());
    }
    program.anchor.get().filter(|anchor| machine.is_akin(anchor))
}
