//! Watching a federation from outside, and speaking into it, without being a member.

use std::{mem, sync::Arc};

use wasmfed_contract::{
    AttributeHandle, Bytes, Envelope, HandleValue, Interaction, InteractionClassHandle,
    LogicalTime, ObjectClassHandle, OrderType, RTI_HANDLE, Reflection, Removal, RetractionHandle,
};

use super::Federation;
use crate::{Moment, Phase, ScenarioSet, charter::order_type, effect::Effect, extent::Footprint};

/// A message that concerns a watched attribute, seen as it is sent.
#[derive(Clone, Debug)]
pub struct Observation {
    /// Where it was sent.
    pub scenarios: ScenarioSet,
    /// The message.
    pub message: Observed,
}

/// The kinds of [`Observation`].
#[derive(Clone, Debug)]
pub enum Observed {
    /// An update of an instance that was registered with this class.
    Update(ObjectClassHandle, Arc<Reflection>),
    /// The deletion of any instance.
    Deletion(Arc<Removal>),
    /// The retraction of any message.
    Retraction(RetractionHandle),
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
    pub fn take_observations(&mut self) -> Vec<Observation> {
        mem::take(&mut self.tap.seen)
    }

    #[inline]
    pub(super) fn observe(&mut self, scenarios: &ScenarioSet, effect: &Effect) {
        let Tap { watched, seen } = &mut self.tap;
        if watched.is_empty() {
            return;
        }
        let mut see = |scenarios, message| seen.push(Observation { scenarios, message });
        match effect {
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
