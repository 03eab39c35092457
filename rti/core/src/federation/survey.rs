//! One scenario between two rounds, described for people: its federates' clocks, and its objects.

use wasmfed_contract::{
    AttributeHandle, FederateHandle, LogicalTime, ObjectClassHandle, ObjectInstanceHandle,
    RTI_HANDLE,
};

use super::{Federation, standstill::next_message};
use crate::{
    Span,
    charter::{maker_of, object_name},
};

/// Where a joined federate stands in logical time.
#[derive(Clone, Debug, PartialEq)]
pub struct Timing {
    /// The federate.
    pub federate: FederateHandle,
    /// Its logical time.
    pub time: LogicalTime,
    /// Its pending request to advance, as in a trace.
    pub request: Option<String>,
    /// Whether it is constrained.
    pub is_constrained: bool,
    /// Its lookahead, if it regulates.
    pub lookahead: Option<f64>,
    /// The least timestamp that it can still send, if it regulates.
    pub earliest_send: Option<LogicalTime>,
    /// Of the regulators that could still send before its grant, the one that could do so first.
    pub held_by: Option<FederateHandle>,
}

/// An object instance that a federate has registered, and none has deleted.
#[derive(Clone, Debug, PartialEq)]
pub struct Registered {
    /// Its handle.
    pub object: ObjectInstanceHandle,
    /// Its name.
    pub name: String,
    /// The class that it was registered with.
    pub class: ObjectClassHandle,
    /// The owner of each attribute that has one.
    pub owners: Vec<(AttributeHandle, FederateHandle)>,
}

impl Federation {
    /// The joined federates of the scenario at `point`.
    pub fn timings(&self, point: u64) -> Vec<Timing> {
        let states = self.charter.federates().filter_map(|it| self.clones.at(it, point));
        let joined = states.filter(|state| state.ambassador.is_joined());
        let clocks: Vec<_> = joined
            .map(|it| (it.federate(), it.ambassador.clock(), next_message(it, point)))
            .collect();
        let regulators = clocks.iter().filter(|(_, clock, _)| clock.binds_others());
        let mut bounds: Vec<_> = regulators
            .map(|(federate, clock, next)| (clock.send_bound(*next), *federate))
            .collect();
        bounds.sort_unstable();

        let timings = clocks.into_iter().map(|(federate, clock, next)| {
            let least = bounds.iter().find(|(_, other)| *other != federate);
            let awaited = clock.advance().filter(|_| clock.is_constrained());
            let in_the_way = least.zip(awaited).filter(|((bound, _), advance)| {
                !bound.allows_grant(advance.goal(next), advance.phase)
            });
            Timing {
                federate,
                time: clock.time(),
                request: clock.advance().map(|advance| advance.to_string()),
                is_constrained: clock.is_constrained(),
                lookahead: clock.binds_others().then(|| clock.lookahead()),
                earliest_send: clock.binds_others().then(|| clock.send_bound(next).time()),
                held_by: in_the_way.map(|((_, other), _)| *other),
            }
        });
        timings.collect()
    }

    /// The objects of the scenario at `point`, by rising handle.
    pub fn objects(&self, point: u64) -> impl Iterator<Item = Registered> {
        let scenario = Span { start: point, end: point + 1 }.into();
        let found = self
            .instances
            .select(&scenario, |it| !it.is_deleted && maker_of(it.handle) != RTI_HANDLE);
        found.into_iter().map(|(_, instance)| {
            let attributes = instance.attributes.iter();
            Registered {
                object: instance.handle,
                name: object_name(instance.handle, instance.name.as_deref()),
                class: instance.class,
                owners: attributes.filter_map(|(&it, state)| Some((it, state.owner?))).collect(),
            }
        })
    }
}
