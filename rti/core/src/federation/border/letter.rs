//! What crosses a gateway.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use wasmfed_contract::{AttributeHandle, Callback, Envelope, FederateHandle, ObjectAttributes};

use crate::{
    Charter,
    demand::Demand,
    effect::{Effect, Subject},
    federation::Instance,
    notice::Notice,
};

/// What one member's RTI tells its neighbour's.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Letter(pub(super) Content);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::federation) enum Content {
    /// All that is now subscribed to on the sender's side.
    Demand(Arc<Demand>),
    /// How an instance now stands at its home.
    Instance(Arc<Instance>),
    /// What a federate did.
    Effect(FederateHandle, Effect),
    /// A divestiture by a federate, for all others that know the object.
    Offer(FederateHandle, Arc<ObjectAttributes>),
    /// An answer to one federate.
    Answer(FederateHandle, Callback),
}

impl Letter {
    /// Roughly its size.
    pub fn bytes(&self) -> usize {
        let payload = match &self.0 {
            Content::Effect(_, effect) => effect.payload(),
            _ => 0,
        };
        size_of::<Self>() + payload
    }

    /// Whether a gateway could have sent it, and all that reading it would look up exists.
    pub fn fits(&self, charter: &Charter) -> bool {
        match &self.0 {
            Content::Demand(demand) => {
                demand.attributes.keys().all(|&(class, it)| charter.defines(class, [it]))
            }
            Content::Instance(instance) => {
                charter.beyond_home(instance.handle).is_some()
                    && charter.defines(instance.class, instance.attributes.keys().copied())
            }
            Content::Effect(sender, effect) => {
                charter.enrolment(*sender).is_ok() && fits(effect, charter)
            }
            Content::Offer(_, about) => exist(about.attributes.iter().copied(), charter),
            Content::Answer(_, callback) => {
                callback.envelope().is_none() && Notice::from(callback.clone()).fits(charter)
            }
        }
    }
}

fn fits(effect: &Effect, charter: &Charter) -> bool {
    let is_timely = |it: &Envelope| it.time.is_none_or(|time| charter.is_valid_time(time));
    match effect {
        Effect::Update { reflection, footprints } => {
            is_timely(&reflection.envelope)
                && [0, reflection.values.len()].contains(&footprints.len())
        }
        Effect::Interact { interaction, .. } => {
            is_timely(&interaction.envelope)
                && charter.interaction_class(interaction.interaction_class).is_ok()
        }
        Effect::Delete(removal) => is_timely(&removal.envelope),
        Effect::RequestValues(request) => match request.subject {
            Subject::Class(class) => charter.defines(class, []),
            Subject::Object(_) => true,
        },
        Effect::Ownership(_, about) => exist(about.attributes.iter().copied(), charter),
        Effect::Place { .. } | Effect::Retract { .. } | Effect::Resign { .. } => true,
        _ => false,
    }
}

fn exist(mut attributes: impl Iterator<Item = AttributeHandle>, charter: &Charter) -> bool {
    attributes.all(|it| (it as usize) < charter.fom.attributes().len())
}
