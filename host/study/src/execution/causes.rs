//! Cloning the federates whose callbacks differ between scenarios, and noting what differed.

use std::collections::BTreeMap;

use wasmfed_contract::Callback;
use wasmfed_rti::{Round, Split};

use super::Execution;
use crate::{Cause, CloningKind};

impl Execution<'_> {
    /// Copies the guests of the clones that have split at the start of a round.
    pub(super) fn fork_splits(&mut self, round: &Round) {
        let batches: BTreeMap<_, _> =
            round.steps.iter().map(|step| (step.clone, round.callbacks(step))).collect();
        let batch = |clone| batches.get(&clone).copied().unwrap_or_default();
        for Split { parent, children, is_active } in &round.splits {
            let kind = if *is_active { CloningKind::Active } else { CloningKind::Passive };
            self.fork(*parent, children, kind, |child| cause(batch(*parent), batch(child)));
        }
    }
}

/// The most telling of the callbacks that only one of two batches has.
fn cause(a: &[Callback], b: &[Callback]) -> Cause {
    let alike = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let (a, b) = (&a[alike..], &b[alike..]);
    let alike = a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count();
    let (a, b) = (&a[..a.len() - alike], &b[..b.len() - alike]);
    // Where one batch has an extra callback, the other may start with one that both have.
    let (longer, shorter) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let differing = || longer.iter().chain(shorter);
    let decision = differing().find_map(|callback| match callback {
        Callback::Decided(choice) => Some(Cause::Decision(choice.decision.as_str().into())),
        _ => None,
    });
    decision.or_else(|| differing().find_map(message)).unwrap_or_else(|| {
        match differing().any(|it| matches!(it, Callback::TimeAdvanceGrant(_))) {
            true => Cause::Grant,
            false => Cause::Callback,
        }
    })
}

fn message(callback: &Callback) -> Option<Cause> {
    Some(match callback {
        Callback::ReceiveInteraction(it) => {
            Cause::Interaction { sender: it.envelope.producer, class: it.interaction_class }
        }
        Callback::DiscoverObjectInstance(it) => Cause::Object { sender: it.producer },
        other => Cause::Object { sender: other.envelope()?.producer },
    })
}
