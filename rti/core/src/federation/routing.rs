//! Carrying messages to their receivers, and taking them back.

use std::{collections::BTreeMap, slice, sync::Arc};

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use wasmfed_contract::{
    Callback, Envelope, FederateHandle, Interaction, ObjectAttributes, ObjectInstanceHandle,
    RTI_HANDLE, Reflection, RetractionHandle,
};

use super::Federation;
use crate::{
    Ambassador, Moment, ScenarioSet,
    effect::{Subject, Topic, ValueRequest},
    extent::{Footprint, footprints_overlap},
    notice::Parcel,
    sorted::SortedSet,
    time::Tick,
};

/// To whom each message that may still be retracted went, in any scenario.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Recipients(BTreeMap<(Tick, RetractionHandle), SmallVec<[FederateHandle; 4]>>);

impl Recipients {
    #[inline]
    fn note(&mut self, envelope: &Envelope, receiver: FederateHandle) {
        if let (Some(message), Some(time)) = (envelope.retraction, envelope.time) {
            let receivers = self.0.entry((Tick::new(time), message)).or_default();
            receivers.include(receiver);
        }
    }

    /// Forgets the messages before a moment that every regulator has reached.
    #[inline]
    pub fn expire(&mut self, moment: Moment) {
        while !self.0.is_empty()
            && let Some(first) = self.0.first_entry()
            && first.key().0.get() < moment.time()
        {
            first.remove();
        }
    }
}

impl Federation {
    pub(super) fn route_update(
        &mut self,
        scenarios: &ScenarioSet,
        update: &Arc<Reflection>,
        footprints: &[Footprint],
    ) {
        self.instances.visit(update.object, scenarios, |scenarios, instance| {
            let topic = Topic::Objects(instance.class);
            let audience = self.audiences.reached(topic, footprints.iter(), scenarios);
            for receiver in audience.federates().filter(|&it| it != update.envelope.producer) {
                let nearby = audience.nearby(receiver);
                if self.clones.post(receiver, scenarios, |receiver| {
                    receiver.share_of_update(update, instance.class, footprints, nearby)
                }) {
                    self.recipients.note(&update.envelope, receiver);
                }
            }
        });
    }

    pub(super) fn route_interaction(
        &mut self,
        scenarios: &ScenarioSet,
        sent: &Arc<Interaction>,
        footprint: &Footprint,
    ) {
        let topic = Topic::Interactions(sent.interaction_class);
        let audience = self.audiences.reached(topic, slice::from_ref(footprint).iter(), scenarios);
        for receiver in audience.federates().filter(|&it| it != sent.envelope.producer) {
            let nearby = audience.nearby(receiver);
            if self.clones.post(receiver, scenarios, |receiver| {
                let share = receiver.share_of_interaction(sent, footprint, nearby)?;
                Some(Parcel::message(share, true))
            }) {
                self.recipients.note(&sent.envelope, receiver);
            }
        }
    }

    pub(super) fn route_directed(
        &mut self,
        scenarios: &ScenarioSet,
        sent: &Arc<Interaction>,
        target: ObjectInstanceHandle,
    ) {
        let universal = self.audiences.everyone(Topic::Directed(sent.interaction_class));
        self.instances.visit(target, scenarios, |scenarios, instance| {
            let mut post = |receiver, is_owner| {
                let share = |it: &Ambassador| it.share_of_directed(sent, instance, is_owner);
                if receiver != sent.envelope.producer
                    && self.clones.post(receiver, scenarios, share)
                {
                    self.recipients.note(&sent.envelope, receiver);
                }
            };
            let mut owners = SmallVec::<[_; 4]>::new();
            instance.owners().for_each(|owner| owners.include(owner));
            owners.iter().for_each(|&owner| post(owner, true));
            universal.iter().filter(|it| !owners.contains(it)).for_each(|&it| post(it, false));
        });
    }

    pub(super) fn retract(
        &mut self,
        scenarios: &ScenarioSet,
        message: RetractionHandle,
        time: Tick,
    ) {
        for &receiver in self.recipients.0.get(&(time, message)).into_iter().flatten() {
            for clone in self.clones.serving(receiver, scenarios) {
                self.clones[clone].inbox.change_scenarios(|notice, sent_in| {
                    if notice.envelope().is_some_and(|it| it.retraction == Some(message)) {
                        *sent_in = sent_in.difference(scenarios);
                    }
                });
            }
            // The ambassador passes this on only if it has delivered the message.
            self.clones.tell(receiver, scenarios, Callback::RequestRetraction(message));
        }
    }

    pub(super) fn request_values(
        &mut self,
        asker: FederateHandle,
        scenarios: &ScenarioSet,
        request: &ValueRequest,
    ) {
        let instances = match request.subject {
            Subject::Object(object) => self.instances.living([object], scenarios),
            Subject::Class(class) => self.instances.of_class(&self.charter, class, scenarios),
        };
        for (scenarios, instance) in instances {
            let mut by_owner = BTreeMap::<_, Vec<_>>::new();
            for (attribute, footprint) in &request.attributes {
                if let Some(state) = instance.attributes.get(attribute)
                    && let Some(owner) = state.owner.filter(|&owner| owner != asker)
                    && footprints_overlap(footprint, &state.footprint)
                {
                    by_owner.entry(owner).or_default().push(*attribute);
                }
            }
            for (owner, attributes) in by_owner {
                if owner == RTI_HANDLE {
                    if self.charter.beyond(asker).is_none() {
                        self.provide_management_values(&scenarios, instance.handle, &attributes);
                    }
                    continue;
                }
                let (object, tag) = (instance.handle, request.tag.clone());
                let about = Arc::new(ObjectAttributes { object, attributes, tag });
                self.clones.tell(owner, &scenarios, Callback::ProvideAttributeValueUpdate(about));
            }
        }
    }
}
