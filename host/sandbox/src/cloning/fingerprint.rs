//! Hashes a state, by the canonical form that its federate gives for it or else by its bytes.
//!
//! The work that is reported follows from the contents of the state alone. What happens to be
//! hashed already, or to lie in a base, depends on threads and checkpoints, and must not decide
//! which clones are merged.

use std::sync::Arc;

use blake3::Hasher;
use wasmfed_contract::{Fault, Fingerprint, Host, Rti, Study, System, Work};

use super::{
    Program,
    image::{Hash, Image},
    machine::State,
    memory::SHARE_LATER,
};
use crate::{
    Limits,
    abi::{Entry, StoredTable},
    raw::PAGE,
};

/// The first byte that is hashed, which keeps the kinds of hash apart.
enum Kind {
    Bytes,
    Exact,
    Approximate,
}

/// What one pass over a state costs, in instructions.
struct Prices {
    per_memory: u64,
    /// For each page of a memory's size.
    per_page: u64,
    /// For each page that is not zero.
    per_filled_page: u64,
    /// For each page that is taken to have been written lately.
    per_recent_page: u64,
}

/// Capturing a state, and putting it into another machine.
const COPYING: Prices =
    Prices { per_memory: 12_000, per_page: 40, per_filled_page: 0, per_recent_page: 1_500 };
/// Capturing a state, and hashing its pages and the list of them.
const HASHING: Prices =
    Prices { per_memory: 6_000, per_page: 20, per_filled_page: 70, per_recent_page: 2_500 };

impl Prices {
    fn of(&self, state: &State) -> u64 {
        let price = |image: &Image| {
            // A small memory is all its own. Of a large one, no more than a quarter of the base.
            let filled = image.filled();
            let recent = filled.min(SHARE_LATER).max(filled / 32);
            self.per_memory
                + self.per_page * (image.size / PAGE) as u64
                + self.per_filled_page * filled as u64
                + self.per_recent_page * recent as u64
        };
        state.memories.iter().map(price).sum()
    }
}

/// Asks a copy of the federate. There is no hash if it has no canonical form.
pub(super) fn of_canonical_form(
    program: &Program,
    state: &Arc<State>,
    limits: Limits,
    approximate: bool,
) -> Result<(Option<Hash>, Work), Fault> {
    // Before its first step not even a federate's start functions have run.
    if !state.started || program.blueprint.entries[Entry::CanonicalState as usize].is_none() {
        return Ok((None, Work(0)));
    }
    let mut copy = program.hire(state, None, limits)?;
    let asked = copy.machine.canonical_state(limits, &mut Void::default(), approximate);
    let (form, fuel) = asked.map_err(|fault| Fault {
        message: format!("it failed to give its canonical state: {fault}"),
        ..fault
    })?;
    program.fleet.give_back(copy);

    // Hashing takes about one instruction for each byte.
    let hashing = form.as_ref().map_or(0, |form| form.len as u64);
    let kind = if approximate { Kind::Approximate } else { Kind::Exact };
    let hash = form.map(|form| hasher(kind).update(&form.hash).finalize().into());
    Ok((hash, Work(fuel.0.saturating_add(COPYING.of(state) + hashing))))
}

pub(super) fn of_bytes(state: &State) -> Fingerprint {
    // The component fixes the number of memories and globals. All other lists state their length.
    let mut bytes = vec![state.started.into()];
    let count = |len: usize| (len as u64).to_le_bytes();
    for image in &state.memories {
        bytes.extend(count(image.size));
        bytes.extend(count(image.filled()));
        for (number, hash) in image.page_hashes() {
            bytes.extend_from_slice(&number.to_le_bytes());
            bytes.extend_from_slice(&hash);
        }
    }
    bytes.extend(state.globals.iter().flat_map(|bits| bits.to_le_bytes()));
    let handles_start = bytes.len();
    for StoredTable { entries, free } in state.handles.stored() {
        bytes.extend(count(entries.len()));
        let words = entries.iter().flat_map(|it| it.map_or([0; 3], |(ty, value)| [1, ty, value]));
        bytes.extend(words.chain(free).flat_map(u32::to_le_bytes));
    }
    let work = Work(HASHING.of(state) + 2 * (bytes.len() - handles_start) as u64);
    Fingerprint { hash: hasher(Kind::Bytes).update(&bytes).finalize().into(), work }
}

fn hasher(kind: Kind) -> Hasher {
    let mut hasher = Hasher::new();
    hasher.update(&[kind as u8]);
    hasher
}

/// The host of a copy: output is lost, the clocks stand at zero, and entropy is always the same.
#[derive(Default)]
struct Void {
    draws: u64,
}

impl System for Void {
    fn print(&mut self, _: &[u8]) {}

    fn now(&self) -> u64 {
        0
    }

    fn entropy(&mut self, bytes: &mut [u8]) {
        // The words differ, or a guest that draws until it likes the result would never end.
        for word in bytes.chunks_mut(8) {
            self.draws = self.draws.wrapping_add(0x9e37_79b9_7f4a_7c15);
            word.copy_from_slice(&self.draws.to_le_bytes()[..word.len()]);
        }
    }
}

impl Host for Void {
    fn rti(&mut self) -> &mut dyn Rti {
        unreachable!("a machine refuses services while it gives its canonical state")
    }

    fn study(&mut self) -> &mut dyn Study {
        unreachable!("a machine refuses services while it gives its canonical state")
    }

    fn system(&mut self) -> &mut dyn System {
        self
    }

    fn check_limits(&self) -> Result<(), Fault> {
        Ok(())
    }
}
