//! Keeping federates' views current: discovery and scope when subscriptions change, and relevance
//! advisories when demand does.

use std::{
    collections::{BTreeMap, BTreeSet},
    mem,
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    Advisory, AttributeHandle, Bytes, FederateHandle, ObjectAttributes, ObjectClassHandle,
    ObjectInstanceHandle,
};
use wasmfed_fom::Switches;

use super::{CloneId, Federation, instances::Found};
use crate::{
    ScenarioSet,
    effect::{Effect, Tuning},
    notice::{ClassDemand, Notice},
};

/// Where demand may have changed in this round. It is worked out only if someone has ever asked.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Reviews {
    watches_classes: bool,
    watches_attributes: bool,
    classes: ScenarioSet,
    all_objects: ScenarioSet,
    objects: BTreeMap<ObjectInstanceHandle, ScenarioSet>,
}

impl Reviews {
    pub fn new(fom: Switches) -> Self {
        Self {
            watches_classes: fom.object_class_relevance_advisory
                || fom.interaction_relevance_advisory,
            watches_attributes: fom.attribute_relevance_advisory,
            classes: ScenarioSet::default(),
            all_objects: ScenarioSet::default(),
            objects: BTreeMap::new(),
        }
    }

    pub fn review_object(&mut self, object: ObjectInstanceHandle, scenarios: &ScenarioSet) {
        if self.watches_attributes {
            let pending = self.objects.entry(object).or_default();
            *pending = pending.union(scenarios);
        }
    }

    pub fn review_everything(&mut self, scenarios: &ScenarioSet) {
        self.review_classes(scenarios);
        if self.watches_attributes {
            self.all_objects = self.all_objects.union(scenarios);
        }
    }

    fn review_classes(&mut self, scenarios: &ScenarioSet) {
        if self.watches_classes {
            self.classes = self.classes.union(scenarios);
        }
    }
}

/// What one federate must be shown anew.
#[derive(Default)]
struct ViewChange {
    joins: bool,
    classes: BTreeSet<ObjectClassHandle>,
    objects: BTreeSet<ObjectInstanceHandle>,
}

impl Federation {
    /// Carries out the steps' changes to what their federates hear.
    pub(super) fn tune_in(&mut self, steps: impl Iterator<Item = CloneId>) {
        // All indexes are brought up to date before anything is sent. Otherwise it would matter
        // whether another scenario had put a federate on a list already.
        let (mut tuned, mut declarations, mut declared) = (Vec::new(), None, Vec::new());
        for clone in steps {
            let Some(state) = self.clones.get_mut(clone) else { continue };
            let effects = state.ambassador.effects().iter();
            let tunings: Vec<_> = effects.filter_map(Effect::tuning).cloned().collect();
            if tunings.iter().any(|tuning| matches!(tuning, Tuning::ReviewDemand)) {
                state.ambassador.share_declarations(&mut declarations);
                declared.extend_from_slice(state.scenarios.spans());
            }
            if !tunings.is_empty() {
                let (federate, scenarios) = (state.federate(), state.scenarios.clone());
                tuned.push((federate, self.index(federate, &scenarios, tunings), scenarios));
            }
        }
        for (federate, change, scenarios) in &tuned {
            self.refresh_view(*federate, scenarios, change);
        }
        for (federate, _, scenarios) in tuned.iter().filter(|(_, change, _)| change.joins) {
            self.join_roster(*federate, scenarios);
            self.manage_join(*federate, scenarios);
        }
        self.report_demand(&declared.into());
    }

    fn index(
        &mut self,
        federate: FederateHandle,
        scenarios: &ScenarioSet,
        tunings: Vec<Tuning>,
    ) -> ViewChange {
        let mut change = ViewChange::default();
        for tuning in tunings {
            match tuning {
                Tuning::Join => change.joins = true,
                Tuning::Subscribe { topic, regional } => {
                    self.audiences.add(&self.charter, federate, topic, regional);
                }
                Tuning::ReviewClass(class) => change.classes.extend([class]),
                Tuning::ReviewObject(object) => change.objects.extend([object]),
                Tuning::PlaceRegion { region, extent } => {
                    let (regions, footprint) =
                        (&mut self.audiences.regions, Vec::from_iter(extent));
                    let before = regions.extents(region, scenarios);
                    change.objects.extend(
                        self.instances.regions.search(before.iter().chain(&footprint), scenarios),
                    );
                    regions.place(region, scenarios, &footprint);
                }
                Tuning::ReviewDemand => self.reviews.review_classes(scenarios),
                Tuning::Watch(Advisory::AttributeRelevance) => {
                    self.reviews.watches_attributes = true
                }
                Tuning::Watch(Advisory::AttributeScope) => {}
                Tuning::Watch(_) => self.reviews.watches_classes = true,
            }
        }
        change
    }

    fn refresh_view(
        &mut self,
        viewer: FederateHandle,
        scenarios: &ScenarioSet,
        change: &ViewChange,
    ) {
        let ViewChange { classes, objects, .. } = change;
        let instances = if classes.is_empty() {
            self.instances.living(objects.iter().copied(), scenarios)
        } else {
            self.instances.select(scenarios, |instance| {
                let is_covered = classes.iter().any(|&at| self.charter.is_a(instance.class, at));
                !instance.is_deleted && (is_covered || objects.contains(&instance.handle))
            })
        };
        for (scenarios, instance) in instances {
            let audience = self.audiences.of(vec![viewer], instance.extents(), &scenarios);
            self.reveal(&scenarios, &instance, &audience);
        }
    }

    /// Sends the relevance advisories that the round has made due.
    #[inline]
    pub(super) fn advise(&mut self) {
        let Reviews { classes, all_objects, objects, .. } = &self.reviews;
        if !(classes.is_empty() && all_objects.is_empty() && objects.is_empty()) {
            self.review();
        }
    }

    fn review(&mut self) {
        if !self.reviews.classes.is_empty() {
            let scenarios = mem::take(&mut self.reviews.classes);
            self.advise_publishers(&scenarios);
        }
        if !self.reviews.all_objects.is_empty() {
            let scenarios = mem::take(&mut self.reviews.all_objects);
            for (scenarios, instance) in self.instances.select(&scenarios, |_| true) {
                self.reviews.review_object(instance.handle, &scenarios);
            }
        }
        while let Some((object, scenarios)) = self.reviews.objects.pop_first() {
            self.instances
                .living([object], &scenarios)
                .into_iter()
                .for_each(|it| self.advise_owners(it));
        }
    }

    fn advise_publishers(&mut self, scenarios: &ScenarioSet) {
        for clone in self.clones.serving_any(scenarios) {
            let state = &self.clones[clone];
            let (publisher, federate) = (&state.ambassador, state.federate());
            let advisories = [Advisory::ObjectClassRelevance, Advisory::InteractionRelevance];
            if !advisories.into_iter().any(|advisory| publisher.is_advised_of(advisory)) {
                continue;
            }
            let scenarios = state.scenarios.intersection(scenarios);
            let others = self.charter.federates().filter(|&other| other != federate);
            let mut demand =
                self.clones.survey(others, &scenarios, |other, demand: &mut ClassDemand| {
                    other.add_demand(publisher, demand);
                });
            self.add_outside_classes(publisher, &scenarios, &mut demand);
            for (scenarios, demand) in demand.partition(&scenarios) {
                let notice = Notice::ClassDemand(Arc::new(demand.clone()));
                self.clones.post(federate, &scenarios, |_| Some(notice.clone()));
            }
        }
    }

    fn advise_owners(&mut self, (scenarios, instance): Found) {
        let audience = self.audience_of(&scenarios, &instance);
        let mut demand = self.clones.survey(
            audience.federates(),
            &scenarios,
            |viewer, demand: &mut BTreeSet<AttributeHandle>| {
                demand.extend(viewer.scope(&instance, audience.nearby(viewer.federate()), true));
            },
        );
        self.add_outside_attributes(&instance, &scenarios, &mut demand);
        for (scenarios, demand) in demand.partition(&scenarios) {
            let (attributes, tag) = (demand.iter().copied().collect(), Bytes::default());
            let demand = Arc::new(ObjectAttributes { object: instance.handle, attributes, tag });
            for owner in instance.owners().collect::<BTreeSet<_>>() {
                self.clones.post(owner, &scenarios, |owner| {
                    let is_advised = owner.is_advised_of(Advisory::AttributeRelevance);
                    is_advised.then(|| Notice::AttributeDemand(demand.clone()))
                });
            }
        }
    }
}
