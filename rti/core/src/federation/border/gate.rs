//! One gateway's memory, and the filter that it puts on all that leaves through it.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, FederateHandle, HandleValue, Interaction, LogicalTime, ObjectAttributes,
    ObjectClassHandle, ObjectInstanceHandle, Reflection, RetractionHandle,
};

use super::letter::Content;
use crate::{
    ByScenario, Charter, Excerpt, ScenarioSet,
    demand::Demand,
    effect::Effect,
    extent::Footprint,
    federation::{Instance, instances::Instances},
    handle_map::HandleMap,
    time::Tick,
};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Gate {
    /// What is subscribed to beyond it.
    pub wanted: ByScenario<Arc<Demand>>,
    /// What the other side has been told of this side's subscriptions; nothing until it is greeted.
    pub told: Option<ByScenario<Arc<Demand>>>,
    /// The class of each instance that both sides know.
    shared: HandleMap<ByScenario<Option<ObjectClassHandle>>>,
    /// Where each message that may still be retracted has crossed.
    retractable: BTreeMap<(Tick, RetractionHandle), ScenarioSet>,
}

/// Where a gate stands.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub charter: &'a Charter,
    pub gateway: usize,
    pub instances: &'a Instances,
}

impl Site<'_> {
    fn hidden(&self) -> &Excerpt {
        &self.charter.gateways[self.gateway].hidden
    }

    fn shows(&self, class: ObjectClassHandle, attribute: AttributeHandle) -> bool {
        !self.hidden().has_attribute(self.charter, class, attribute)
    }
}

impl Gate {
    /// Calls `pass` with what may leave of something that is for all whom it concerns.
    pub fn filter(
        &mut self,
        site: Site<'_>,
        scenarios: &ScenarioSet,
        content: &Content,
        mut pass: impl FnMut(ScenarioSet, Content),
    ) {
        match content {
            Content::Instance(instance) => self.filter_instance(site, scenarios, instance, pass),
            Content::Offer(owner, offer) => {
                for (scenarios, class) in self.shared(offer.object, scenarios) {
                    let mut offer = ObjectAttributes::clone(offer);
                    offer.attributes.retain(|&it| site.shows(class, it));
                    if !offer.attributes.is_empty() {
                        pass(scenarios, Content::Offer(*owner, offer.into()));
                    }
                }
            }
            Content::Effect(sender, effect) => {
                for (scenarios, share) in self.shares(site, scenarios, effect) {
                    self.note_retractable(&scenarios, &share);
                    pass(scenarios, Content::Effect(*sender, share));
                }
            }
            Content::Demand(_) | Content::Answer(..) => pass(scenarios.clone(), content.clone()),
        }
    }

    /// The scenarios in which both sides know an instance, and its class.
    pub fn shared(
        &self,
        object: ObjectInstanceHandle,
        scenarios: &ScenarioSet,
    ) -> impl Iterator<Item = (ScenarioSet, ObjectClassHandle)> {
        let classes = self.shared.get(&object).map(|classes| classes.partition(scenarios));
        classes.unwrap_or_default().into_iter().filter_map(|(part, class)| Some((part, (*class)?)))
    }

    /// Those of `scenarios` in which the other side does not know an instance.
    pub fn unshared(&self, object: ObjectInstanceHandle, scenarios: &ScenarioSet) -> ScenarioSet {
        self.shared(object, scenarios).fold(scenarios.clone(), |rest, it| rest.difference(&it.0))
    }

    /// Notes that an instance has crossed, in either direction.
    pub fn share(&mut self, scenarios: &ScenarioSet, instance: &Instance) {
        let classes = self.shared.entry(instance.handle).or_default();
        classes.assign(scenarios, &(!instance.is_gone()).then_some(instance.class));
        if classes.uniform() == Some(&None) {
            self.shared.remove(&instance.handle);
        }
    }

    /// Forgets the messages that can no longer be retracted.
    pub fn expire(&mut self, now: LogicalTime) {
        while let Some(first) = self.retractable.first_entry().filter(|it| it.key().0.get() < now) {
            first.remove();
        }
    }

    pub fn fits(&self, charter: &Charter) -> bool {
        let mut classes = self.shared.values().flat_map(ByScenario::values).flatten();
        classes.all(|&class| charter.defines(class, []))
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.told.iter_mut().chain([&mut self.wanted]).for_each(|it| it.rescale(new_edge));
        self.shared.values_mut().for_each(|classes| classes.rescale(new_edge));
        self.retractable.values_mut().for_each(|scenarios| scenarios.rescale(new_edge));
    }

    /// An instance crosses if the other side knows it already, or could now discover it.
    fn filter_instance(
        &mut self,
        site: Site<'_>,
        scenarios: &ScenarioSet,
        instance: &Arc<Instance>,
        mut pass: impl FnMut(ScenarioSet, Content),
    ) {
        let class = instance.class;
        let could_discover = |demand: &Demand| {
            let attributes = site.charter.fom.object_classes()[class as usize].attributes.iter();
            let mut shown = attributes.filter(|&&it| site.shows(class, it));
            !instance.is_deleted
                && shown.any(|&it| demand.for_attribute(site.charter, class, it).is_some())
        };
        let unshared = self.unshared(instance.handle, scenarios);
        let unwanted = self.wanted.within(&unshared).filter(|(_, demand)| !could_discover(demand));
        let scenarios = scenarios.difference(&unwanted.map(|(span, _)| span).collect());
        if !scenarios.is_empty() {
            self.share(&scenarios, instance);
            let mut shown = instance.clone();
            if !site.hidden().attributes.is_empty() {
                Arc::make_mut(&mut shown).attributes.retain(|&it, _| site.shows(class, it));
            }
            pass(scenarios, Content::Instance(shown));
        }
    }

    fn shares(
        &self,
        site: Site<'_>,
        scenarios: &ScenarioSet,
        effect: &Effect,
    ) -> Vec<(ScenarioSet, Effect)> {
        let mut shares = Vec::new();
        let mut add = |scenarios, share: Option<Effect>| {
            shares.extend(share.map(|share| (scenarios, share)));
        };
        match effect {
            Effect::Update { reflection, footprints } => {
                for (scenarios, class) in self.shared(reflection.object, scenarios) {
                    for (scenarios, demand) in self.wanted.partition(&scenarios) {
                        add(scenarios, update(site, demand, (class, reflection), footprints));
                    }
                }
            }
            Effect::Interact { interaction, footprint } => {
                for (scenarios, demand) in self.takers(site, scenarios, interaction) {
                    add(scenarios, interact(site, demand, interaction, footprint));
                }
            }
            Effect::Retract { message, time } => {
                if let Some(crossed) = self.retractable.get(&(*time, *message)) {
                    add(crossed.intersection(scenarios), Some(effect.clone()));
                }
            }
            _ => match effect.object() {
                None => add(scenarios.clone(), Some(effect.clone())),
                Some(object) => {
                    self.shared(object, scenarios).for_each(|it| add(it.0, Some(effect.clone())));
                }
            },
        }
        shares.retain(|(scenarios, _)| !scenarios.is_empty());
        shares
    }

    /// Where an interaction is wanted beyond the gate, and what is subscribed to there.
    fn takers(
        &self,
        site: Site<'_>,
        scenarios: &ScenarioSet,
        sent: &Interaction,
    ) -> Vec<(ScenarioSet, &Demand)> {
        let (class, mut takers) = (sent.interaction_class, Vec::new());
        for (scenarios, demand) in self.wanted.partition(scenarios) {
            let demand = &**demand;
            match (sent.target, demand.directed.get(&class)) {
                (None, _) => {
                    let nearest = demand.for_interaction(site.charter, class).next();
                    takers.extend(nearest.map(|_| (scenarios, demand)));
                }
                (Some(target), Some(true)) => {
                    takers.extend(self.shared(target, &scenarios).map(|it| (it.0, demand)));
                }
                (Some(target), Some(false)) => {
                    takers.push((owned_beyond(site, target, &scenarios), demand));
                }
                (Some(_), None) => {}
            }
        }
        takers
    }

    fn note_retractable(&mut self, scenarios: &ScenarioSet, effect: &Effect) {
        if let Some(envelope) = effect.envelope()
            && let (Some(message), Some(time)) = (envelope.retraction, envelope.time)
        {
            let crossed = self.retractable.entry((Tick::new(time), message)).or_default();
            *crossed = crossed.union(scenarios);
        }
    }
}

/// The values of an update that are wanted and not hidden.
fn update(
    site: Site<'_>,
    demand: &Demand,
    (class, sent): (ObjectClassHandle, &Arc<Reflection>),
    footprints: &[Footprint],
) -> Option<Effect> {
    let crosses = |value: &HandleValue| {
        demand.for_attribute(site.charter, class, value.handle).is_some()
            && site.shows(class, value.handle)
    };
    let placed = sent.values.iter().zip(footprints).filter(|(value, _)| crosses(value));
    let footprints = placed.map(|(_, footprint)| footprint.clone()).collect();
    let mut reflection = sent.clone();
    if !sent.values.iter().all(crosses) {
        Arc::make_mut(&mut reflection).values.retain(crosses);
    }
    (!reflection.values.is_empty()).then_some(Effect::Update { reflection, footprints })
}

/// An interaction with those parameters that are wanted and not hidden.
fn interact(
    site: Site<'_>,
    demand: &Demand,
    sent: &Arc<Interaction>,
    footprint: &Footprint,
) -> Option<Effect> {
    let (charter, class) = (site.charter, sent.interaction_class);
    if site.hidden().has_interaction_class(charter, class) {
        return None;
    }
    let crosses = |value: &HandleValue| {
        charter.interaction_lineage(class).any(|at| demand.parameters.contains(&(at, value.handle)))
            && !site.hidden().has_parameter(charter, class, value.handle)
    };
    let mut interaction = sent.clone();
    if !sent.values.iter().all(crosses) {
        Arc::make_mut(&mut interaction).values.retain(crosses);
    }
    Some(Effect::Interact { interaction, footprint: footprint.clone() })
}

/// Those of `scenarios` in which a federate beyond the gate owns some of an instance.
fn owned_beyond(
    site: Site<'_>,
    object: ObjectInstanceHandle,
    scenarios: &ScenarioSet,
) -> ScenarioSet {
    let is_beyond = |owner: FederateHandle| site.charter.beyond(owner) == Some(site.gateway);
    let forms = site.instances.get(object, scenarios).filter(|it| it.1.owners().any(is_beyond));
    forms.fold(ScenarioSet::default(), |all, (part, _)| all.union(&part))
}
