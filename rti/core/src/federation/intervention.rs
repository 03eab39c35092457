//! Watching a federation from outside, and speaking into it, without being a member.

use std::{mem, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, Bytes, Callback, Envelope, FederateHandle, HandleValue, Interaction,
    InteractionClassHandle, LogicalTime, ObjectClassHandle, OrderType, RTI_HANDLE, Reflection,
    Removal, RetractionHandle,
};

use super::Federation;
use crate::{Moment, Phase, ScenarioSet, charter::order_type, effect::Effect, extent::Footprint};

/// Something that a federate did, for whoever drives the federation to act on.
#[derive(Clone, Debug)]
pub struct Observation {
    /// Where it did so.
    pub scenarios: ScenarioSet,
    /// What it did.
    pub what: Observed,
}

/// The kinds of [`Observation`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Observed {
    /// An update of watched attributes, of an instance that was registered with this class.
    Update(ObjectClassHandle, Arc<Reflection>),
    /// The deletion of any instance, if anything is watched.
    Deletion(Arc<Removal>),
    /// The retraction of any message, if anything is watched.
    Retraction(RetractionHandle),
    /// A request to save under a label, now or at a time.
    Save(String, Option<LogicalTime>),
    /// A federate's request to go back to the save with a label.
    Restore(FederateHandle, String),
}

#[derive(Debug, Default)]
pub(super) struct Tap {
    watched: Vec<AttributeHandle>,
    seen: Vec<Observation>,
}

impl Federation {
    /// From now on, keeps the updates of these attributes for [`Self::take_observations`].
    pub fn watch(&mut self, attributes: Vec<AttributeHandle>) {
        self.tap.watched = attributes;
    }

    /// What was seen since the last call, in the order of sending.
    #[inline]
    pub fn take_observations(&mut self) -> Vec<Observation> {
        mem::take(&mut self.tap.seen)
    }

    #[inline]
    pub(super) fn observe(
        &mut self,
        sender: FederateHandle,
        scenarios: &ScenarioSet,
        effect: &Effect,
    ) {
        let Tap { watched, seen } = &mut self.tap;
        let mut see = |scenarios, what| seen.push(Observation { scenarios, what });
        match effect {
            Effect::Save { label, time } => {
                see(scenarios.clone(), Observed::Save(label.clone(), *time))
            }
            Effect::Restore { label } => {
                see(scenarios.clone(), Observed::Restore(sender, label.clone()))
            }
            _ if watched.is_empty() => {}
            Effect::Update { reflection, .. }
                if reflection.values.iter().any(|value| watched.contains(&value.handle)) =>
            {
                for (scenarios, instance) in self.instances.get(reflection.object, scenarios) {
                    see(scenarios, Observed::Update(instance.class, reflection.clone()));
                }
            }
            Effect::Delete(removal) => see(scenarios.clone(), Observed::Deletion(removal.clone())),
            Effect::Retract { message, .. } => {
                see(scenarios.clone(), Observed::Retraction(*message))
            }
            _ => {}
        }
    }

    /// Between rounds, moves on to a time before which no round is left. A clone that is held back
    /// would otherwise, if divided now, be woken in the round after the last one, which is past.
    pub fn skip_to(&mut self, time: LogicalTime) {
        self.clones.skip_to(Moment::start_of(time, Phase::Open));
    }

    /// Between rounds, gives a callback to one joined federate, or to all. No round may be left
    /// before `time`.
    pub fn announce(
        &mut self,
        scenarios: &ScenarioSet,
        time: LogicalTime,
        only: Option<FederateHandle>,
        callback: &Callback,
    ) {
        self.skip_to(time);
        for federate in only.map_or(self.charter.federates(), |it| it..it.saturating_add(1)) {
            self.clones.tell(federate, scenarios, callback.clone());
        }
    }

    /// Between rounds, sends an interaction in the RTI's name, with `time` as its timestamp. No
    /// round may be left before that time.
    ///
    /// It travels in timestamp order if the FOM prefers that and no round of that time has begun.
    /// After that, a receiver may have been promised that nothing more would come.
    pub fn inject(
        &mut self,
        scenarios: &ScenarioSet,
        time: LogicalTime,
        class: InteractionClassHandle,
        mut values: Vec<HandleValue>,
    ) {
        let start = Moment::start_of(time, Phase::Open);
        let preferred = order_type(self.charter.fom.interaction_classes()[class as usize].order);
        let order =
            if self.clones.skip_to(start) == start { preferred } else { OrderType::Receive };
        let envelope = Envelope {
            producer: RTI_HANDLE,
            time: Some(time),
            sent_order: order,
            received_order: order,
            retraction: None,
        };
        values.sort_by_key(|value| value.handle);
        let tag = Bytes::default();
        let sent = Interaction { interaction_class: class, target: None, values, tag, envelope };
        self.route_interaction(scenarios, &Arc::new(sent), &Footprint::new());
    }
}
