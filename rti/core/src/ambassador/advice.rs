//! Advisories: their switches, and turning the present state into news.

use std::{collections::BTreeSet, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    Advisory, AttributeHandle, Bytes, Callback, Exception, ExceptionKind as Kind, ObjectAttributes,
    ObjectInstanceHandle,
};
use wasmfed_fom::Switches;

use super::{
    Ambassador,
    holdings::{Slot, slots_of},
    require,
};
use crate::{
    effect::{Subject, Tuning},
    notice::{ClassDemand, Sighting},
};

const OBJECT_ROOT: u32 = 0;

/// The switches, and what the federate was last told under each.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Advice {
    switches: [bool; 4],
    pub in_scope: BTreeSet<Slot>,
    pub wanted_attributes: BTreeSet<Slot>,
    pub wanted: ClassDemand,
}

impl Advice {
    pub fn new(fom: Switches) -> Self {
        let mut advice = Self::default();
        for (advisory, on) in [
            (Advisory::ObjectClassRelevance, fom.object_class_relevance_advisory),
            (Advisory::AttributeRelevance, fom.attribute_relevance_advisory),
            (Advisory::AttributeScope, fom.attribute_scope_advisory),
            (Advisory::InteractionRelevance, fom.interaction_relevance_advisory),
        ] {
            advice.switches[advisory as usize] = on;
        }
        advice
    }

    pub fn is_on(&self, advisory: Advisory) -> bool {
        self.switches[advisory as usize]
    }
}

impl Ambassador {
    pub(crate) fn is_advised_of(&self, advisory: Advisory) -> bool {
        self.state.advice.is_on(advisory)
    }

    pub(super) fn advice_mut(&mut self) -> &mut Advice {
        Arc::make_mut(&mut self.state.advice)
    }

    pub(super) fn switch_advisory(
        &mut self,
        advisory: Advisory,
        on: bool,
    ) -> Result<(), Exception> {
        self.check_joined()?;
        let (already, word) =
            if on { (Kind::SwitchIsOn, "on") } else { (Kind::SwitchIsOff, "off") };
        require(self.is_advised_of(advisory) != on, already, || {
            format!("that advisory is already {word}")
        })?;
        let advice = self.advice_mut();
        advice.switches[advisory as usize] = on;
        match advisory {
            Advisory::ObjectClassRelevance => advice.wanted.objects.clear(),
            Advisory::AttributeRelevance => advice.wanted_attributes.clear(),
            Advisory::AttributeScope => advice.in_scope.clear(),
            Advisory::InteractionRelevance => advice.wanted.interactions.clear(),
        }
        if on {
            self.tune(Tuning::Watch(advisory));
            self.tune(Tuning::ReviewDemand);
            self.tune(Tuning::ReviewClass(OBJECT_ROOT));
        }
        Ok(())
    }

    pub(super) fn take_sighting(&mut self, sighting: &Sighting, batch: &mut Vec<Callback>) {
        let Sighting { discovery, in_scope, offers } = sighting;
        let object = discovery.object;
        if !self.knows(object) {
            if in_scope.is_empty() {
                return;
            }
            self.holdings_mut().learn(object, discovery.object_class, &discovery.name);
            batch.push(Callback::DiscoverObjectInstance(discovery.clone()));
            for offer in offers {
                self.take(
                    &Callback::RequestAttributeOwnershipAssumption(offer.clone()).into(),
                    batch,
                );
            }
            if self.charter.fom.switches().auto_provide {
                let subscribed = self.state.declarations.subscribed_at(discovery.object_class);
                self.request_values(
                    Subject::Object(object),
                    subscribed.collect(),
                    Bytes::default(),
                );
            }
        }
        if self.is_advised_of(Advisory::AttributeScope) {
            let report = [Callback::AttributesOutOfScope, Callback::AttributesInScope];
            self.report_slots(object, in_scope, |advice| &mut advice.in_scope, report, batch);
        }
    }

    pub(super) fn take_attribute_demand(
        &mut self,
        demand: &ObjectAttributes,
        batch: &mut Vec<Callback>,
    ) {
        let object = demand.object;
        let owned = self.state.holdings.owned_of(object);
        let wanted: Vec<_> = owned.filter(|owned| demand.attributes.contains(owned)).collect();
        let report =
            [Callback::TurnUpdatesOffForObjectInstance, Callback::TurnUpdatesOnForObjectInstance];
        self.report_slots(object, &wanted, |advice| &mut advice.wanted_attributes, report, batch);
    }

    pub(super) fn take_class_demand(&mut self, demand: &ClassDemand, batch: &mut Vec<Callback>) {
        if self.is_advised_of(Advisory::ObjectClassRelevance) {
            let told = &mut self.advice_mut().wanted.objects;
            batch.extend(
                missing(told, &demand.objects).map(Callback::StopRegistrationForObjectClass),
            );
            batch.extend(
                missing(&demand.objects, told).map(Callback::StartRegistrationForObjectClass),
            );
            told.clone_from(&demand.objects);
        }
        if self.is_advised_of(Advisory::InteractionRelevance) {
            let told = &mut self.advice_mut().wanted.interactions;
            batch.extend(missing(told, &demand.interactions).map(Callback::TurnInteractionsOff));
            batch.extend(missing(&demand.interactions, told).map(Callback::TurnInteractionsOn));
            told.clone_from(&demand.interactions);
        }
    }

    /// Reports the attributes that have left a set and those that have entered it.
    fn report_slots(
        &mut self,
        object: ObjectInstanceHandle,
        now: &[AttributeHandle],
        told: impl FnOnce(&mut Advice) -> &mut BTreeSet<Slot>,
        [left, entered]: [fn(Arc<ObjectAttributes>) -> Callback; 2],
        batch: &mut Vec<Callback>,
    ) {
        let told = told(self.advice_mut());
        let gone = told.extract_if(slots_of(object), |(_, attribute)| !now.contains(attribute));
        let gone: Vec<_> = gone.map(|(_, attribute)| attribute).collect();
        let new: Vec<_> = now.iter().copied().filter(|&a| told.insert((object, a))).collect();
        for (attributes, report) in [(gone, left), (new, entered)] {
            if !attributes.is_empty() {
                let tag = Bytes::default();
                batch.push(report(Arc::new(ObjectAttributes { object, attributes, tag })));
            }
        }
    }
}

/// The items of `these` that `those` lacks.
fn missing<'a>(these: &'a [u32], those: &'a [u32]) -> impl Iterator<Item = u32> + 'a {
    these.iter().copied().filter(|item| !those.contains(item))
}
