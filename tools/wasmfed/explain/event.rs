//! A step as a list of events, and what tells two such lists apart.

use std::collections::HashMap;

use wasmfed_contract::{Callback, Discovery};
use wasmfed_study::{Conduct, Drawing, StepTrace};

/// One thing that a federate was told or did.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event<'a> {
    Received(&'a Callback),
    Registered(&'a Discovery),
    Sent(&'a Callback),
    Raised(&'a str),
    Requested(&'a str),
    /// One line, with its end.
    Printed(&'a [u8]),
    /// A metric, and the bits of its value: a digest tells 0 from -0, so a comparison must too.
    Recorded(&'a str, u64),
    Drew(&'a Drawing),
    Failed(&'a str),
}

/// What a federate was told in a step, and then what it did.
pub fn of_step(step: &StepTrace) -> impl Iterator<Item = Event<'_>> + Clone {
    step.received.iter().map(Event::Received).chain(of_conduct(&step.conduct))
}

/// What a federate did, kind by kind.
pub fn of_conduct(conduct: &Conduct) -> impl Iterator<Item = Event<'_>> + Clone {
    let Conduct { registered, sent, requests, decisions, output, metrics, drawings, fault } =
        conduct;
    (registered.iter().map(Event::Registered))
        .chain(sent.iter().map(Event::Sent))
        .chain(decisions.iter().map(|decision| Event::Raised(decision)))
        .chain(output.split_inclusive(|&byte| byte == b'\n').map(Event::Printed))
        .chain(metrics.iter().map(|(name, value)| Event::Recorded(name, value.to_bits())))
        .chain(drawings.iter().map(Event::Drew))
        .chain(requests.iter().map(|request| Event::Requested(request)))
        .chain(fault.as_deref().map(Event::Failed))
}

/// The events of each list that the other lacks. If only their order differs, those from the first
/// that is out of place.
pub fn unshared<'a>(a: &[Event<'a>], b: &[Event<'a>]) -> [Vec<Event<'a>>; 2] {
    let alike = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let (a, b) = (&a[alike..], &b[alike..]);
    match [without(a, b), without(b, a)] {
        [only_a, only_b] if only_a.is_empty() && only_b.is_empty() => [a.to_vec(), b.to_vec()],
        unshared => unshared,
    }
}

fn without<'a>(events: &[Event<'a>], others: &[Event<'a>]) -> Vec<Event<'a>> {
    // Callbacks hold floats and so have no hash, but their debug form is complete.
    let key = |event: &Event<'_>| format!("{event:?}");
    let mut surplus = HashMap::<String, isize>::new();
    others.iter().for_each(|other| *surplus.entry(key(other)).or_default() -= 1);
    let is_surplus = |event: &Event<'_>| {
        let count = surplus.entry(key(event)).or_default();
        *count += 1;
        *count > 0
    };
    events.iter().copied().filter(is_surplus).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_differ_by_what_is_missing_or_else_by_order() {
        let [x, y, z] = ["x", "y", "z"].map(Event::Requested);
        assert_eq!(unshared(&[x, y, y, z], &[z, y, x]), [vec![y], vec![]]);
        assert_eq!(unshared(&[x, y, z], &[x, z, y]), [[y, z], [z, y]]);
    }
}
