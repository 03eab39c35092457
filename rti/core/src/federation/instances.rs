//! The table of object instances: registering, placing, revealing and deleting them.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, Bytes, Callback, Envelope, FederateHandle, ObjectClassHandle,
    ObjectInstanceHandle, OrderType, Removal, Scales,
};
use wasmfed_fom::PRIVILEGE_TO_DELETE;

use super::{Federation, audience::Audience, ownership::Claim, region_index::RegionIndex};
use crate::{
    ByScenario, Charter, ScenarioSet,
    charter::maker_of,
    effect::{Effect, Registration, Topic},
    extent::{Extent, Footprint},
    handle_map::HandleMap,
    sorted::SortedSet,
};

/// One object instance, in the scenarios that agree on it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Instance {
    pub handle: ObjectInstanceHandle,
    pub class: ObjectClassHandle,
    pub name: Option<Arc<str>>,
    /// A deleted instance stays while others own attributes: until the deletion's timestamp, they
    /// may go on updating them.
    pub is_deleted: bool,
    /// Only attributes that have ever been owned or asked for.
    pub attributes: BTreeMap<AttributeHandle, AttributeState>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct AttributeState {
    pub owner: Option<FederateHandle>,
    pub footprint: Footprint,
    /// The tag of a divestiture that has found no taker yet.
    pub(super) offer: Option<Bytes>,
    /// Who wants it, first come first.
    pub(super) claims: Vec<Claim>,
}

impl Instance {
    /// The owner of each attribute that has one.
    pub(super) fn owners(&self) -> impl Iterator<Item = FederateHandle> {
        self.attributes.values().filter_map(|state| state.owner)
    }

    pub(super) fn extents(&self) -> impl Iterator<Item = &Extent> {
        let owned = self.attributes.values().filter(|state| state.owner.is_some());
        owned.flat_map(|state| &state.footprint)
    }

    /// Whether it is deleted, and nobody owns any of it.
    pub(super) fn is_gone(&self) -> bool {
        self.is_deleted && self.owners().next().is_none()
    }

    fn has_offer(&self) -> bool {
        self.attributes.values().any(|state| state.offer.is_some())
    }
}

/// An instance, and the scenarios in which it is just so.
pub(super) type Found = (ScenarioSet, Arc<Instance>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Instances {
    table: HandleMap<ByScenario<Option<Arc<Instance>>>>,
    /// The update regions of all instances.
    pub regions: RegionIndex,
    /// Every instance that has an attribute on offer in some scenario, and perhaps some that had.
    #[serde(skip)]
    pub offered: BTreeSet<ObjectInstanceHandle>,
}

impl Instances {
    /// One instance, deleted or not, in each form that it has within `scenarios`.
    #[inline]
    pub fn get(
        &self,
        object: ObjectInstanceHandle,
        scenarios: &ScenarioSet,
    ) -> impl Iterator<Item = (ScenarioSet, &Arc<Instance>)> {
        let forms = self.table.get(&object).map(|forms| forms.partition(scenarios));
        forms
            .unwrap_or_default()
            .into_iter()
            .filter_map(|(part, form)| Some((part, form.as_ref()?)))
    }

    /// Like [`Self::get`], for every message: it builds no list where the instance has one form.
    #[inline(always)]
    pub fn visit(
        &self,
        object: ObjectInstanceHandle,
        scenarios: &ScenarioSet,
        mut visit: impl FnMut(&ScenarioSet, &Instance),
    ) {
        match self.table.get(&object).and_then(|forms| forms.common(scenarios)) {
            Some(Some(only)) => visit(scenarios, only),
            _ => self.get(object, scenarios).for_each(|(part, form)| visit(&part, form)),
        }
    }

    pub fn living(
        &self,
        objects: impl IntoIterator<Item = ObjectInstanceHandle>,
        scenarios: &ScenarioSet,
    ) -> Vec<Found> {
        let forms = objects.into_iter().flat_map(|object| self.get(object, scenarios));
        forms.filter(|(_, it)| !it.is_deleted).map(|(part, it)| (part, it.clone())).collect()
    }

    /// The instances, deleted or not, that pass a test, by rising handle.
    pub fn select(&self, scenarios: &ScenarioSet, test: impl Fn(&Instance) -> bool) -> Vec<Found> {
        let forms = self.table.keys().flat_map(|&object| self.get(object, scenarios));
        let mut found: Vec<_> =
            forms.filter(|(_, it)| test(it)).map(|(part, it)| (part, it.clone())).collect();
        found.sort_by_key(|(_, instance)| instance.handle);
        found
    }

    /// The living instances of a class and its subclasses.
    pub fn of_class(
        &self,
        charter: &Charter,
        class: ObjectClassHandle,
        scenarios: &ScenarioSet,
    ) -> Vec<Found> {
        self.select(scenarios, |it| !it.is_deleted && charter.is_a(it.class, class))
    }

    /// Stores a form of an instance, or forgets it once it is gone.
    pub fn put(&mut self, scenarios: &ScenarioSet, instance: Instance) -> Arc<Instance> {
        let instance = Arc::new(instance);
        let forms = self.table.entry(instance.handle).or_default();
        forms.assign(scenarios, &(!instance.is_gone()).then(|| instance.clone()));
        if forms.uniform() == Some(&None) {
            self.table.remove(&instance.handle);
            self.offered.remove(&instance.handle);
        } else if instance.has_offer() {
            self.offered.insert(instance.handle);
        }
        let mut footprint = Footprint::new();
        for extent in instance.extents().filter(|_| !instance.is_deleted) {
            if !footprint.contains(extent) {
                footprint.push(extent.clone());
            }
        }
        self.regions.place(instance.handle, scenarios, &footprint);
        instance
    }

    /// An estimate of their memory.
    pub fn bytes(&self, scales: &mut Scales) -> usize {
        let forms = self.table.values().flat_map(ByScenario::values).flatten();
        let attributes = forms.filter(|form| scales.is_new(form)).map(|it| it.attributes.len());
        attributes.map(|count| size_of::<Instance>() + count * size_of::<AttributeState>()).sum()
    }

    /// Works out what is not stored.
    pub fn rebuild(&mut self) {
        self.regions.rebuild();
        let instances = self.table.values().flat_map(ByScenario::values).flatten();
        self.offered = instances.filter(|it| it.has_offer()).map(|it| it.handle).collect();
    }

    pub fn fits(&self, charter: &Charter) -> bool {
        let mut instances = self.table.values().flat_map(ByScenario::values).flatten();
        instances.all(|it| charter.defines(it.class, it.attributes.keys().copied()))
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.table.values_mut().for_each(|forms| forms.rescale(new_edge));
        self.regions.rescale(new_edge);
    }
}

impl Federation {
    pub(super) fn register(
        &mut self,
        registrant: FederateHandle,
        scenarios: &ScenarioSet,
        Registration { object, class, name, owned }: Registration,
    ) {
        if let Some(name) = &name {
            self.names.set_in_use(name, scenarios, true);
        }
        let owner = Some(registrant);
        let attributes = owned.into_iter().map(|(attribute, footprint)| {
            (attribute, AttributeState { owner, footprint, ..AttributeState::default() })
        });
        let attributes = attributes.collect();
        let instance = Instance { handle: object, class, name, is_deleted: false, attributes };
        let instance = self.instances.put(scenarios, instance);
        self.reveal(scenarios, &instance, &self.audience_of(scenarios, &instance));
        self.publish(scenarios, &instance);
    }

    pub(super) fn place(
        &mut self,
        owner: FederateHandle,
        scenarios: &ScenarioSet,
        object: ObjectInstanceHandle,
        footprints: &[(AttributeHandle, Footprint)],
    ) {
        for (scenarios, before) in self.instances.living([object], scenarios) {
            let mut after = Instance::clone(&before);
            let mut touched = Vec::new();
            for (attribute, footprint) in footprints {
                if let Some(state) = after.attributes.get_mut(attribute)
                    && state.owner == Some(owner)
                {
                    touched.push(std::mem::replace(&mut state.footprint, footprint.clone()));
                    touched.push(footprint.clone());
                }
            }
            let after = self.instances.put(&scenarios, after);
            // Only those near where it was or where it is can notice.
            let near =
                self.audiences.reached(Topic::Objects(after.class), touched.iter(), &scenarios);
            let audience =
                self.audiences.of(near.federates().collect(), after.extents(), &scenarios);
            self.reveal(&scenarios, &after, &audience);
            self.publish(&scenarios, &after);
        }
    }

    /// The federates for which an attribute of an instance might be in scope.
    pub(super) fn audience_of(
        &self,
        scenarios: &ScenarioSet,
        instance: &Instance,
    ) -> Audience<'static> {
        // An attribute without dimensions is sent everywhere, but nobody can subscribe to it in a region.
        let spatial = instance.attributes.iter().filter(|&(&attribute, state)| {
            state.owner.is_some()
                && !self.charter.attribute_dimensions(instance.class, attribute).is_empty()
        });
        let footprints: Vec<_> = spatial.map(|(_, state)| &state.footprint).collect();
        let topic = Topic::Objects(instance.class);
        self.audiences.reached(topic, footprints.into_iter(), scenarios).into_owned()
    }

    /// Shows an instance to every federate that might subscribe to its class.
    pub(super) fn reveal_to_all(&mut self, scenarios: &ScenarioSet, instance: &Instance) {
        let everyone = self.audiences.everyone(Topic::Objects(instance.class));
        let audience = self.audiences.of(everyone.to_vec(), instance.extents(), scenarios);
        self.reveal(scenarios, instance, &audience);
    }

    /// Lets each of an audience discover an instance, or see what has come into scope or left it.
    pub(super) fn reveal(
        &mut self,
        scenarios: &ScenarioSet,
        instance: &Instance,
        audience: &Audience<'_>,
    ) {
        for viewer in audience.federates() {
            self.clones.post(viewer, scenarios, |it| it.sight(instance, audience.nearby(viewer)));
        }
        self.reviews.review_object(instance.handle, scenarios);
    }

    /// The federates that might know an instance.
    pub(super) fn acquaintances(&self, instance: &Instance) -> Vec<FederateHandle> {
        let mut federates = self.audiences.everyone(Topic::Objects(instance.class)).to_vec();
        federates.include(maker_of(instance.handle));
        federates
    }

    pub(super) fn delete(&mut self, scenarios: &ScenarioSet, removal: &Arc<Removal>) {
        let deleter = removal.envelope.producer;
        for (scenarios, instance) in self.instances.living([removal.object], scenarios) {
            for receiver in self.acquaintances(&instance).into_iter().filter(|&it| it != deleter) {
                // Unknown but subscribed: its discovery may be among this round's news.
                self.clones.post(receiver, &scenarios, |receiver| {
                    let class = receiver.class_seen(instance.handle, instance.class);
                    class.map(|_| Callback::RemoveObjectInstance(removal.clone()))
                });
            }
            // The deleter has forgotten it, so this round's news may be about to show it again.
            for clone in self.clones.serving(deleter, &scenarios) {
                self.clones[clone].inbox.drop_sightings(instance.handle, &scenarios);
            }
            if let Some(name) = &instance.name {
                self.names.set_in_use(name, &scenarios, false);
            }
            let mut remains = Instance { is_deleted: true, ..Instance::clone(&instance) };
            remains.attributes.retain(|_, state| state.owner.is_some_and(|it| it != deleter));
            let remains = self.instances.put(&scenarios, remains);
            self.publish(&scenarios, &remains);
        }
    }

    /// Deletes the instances that a resigning federate may delete, if it asks to, and takes it
    /// out of the others. In a community, each member sees to those whose home it is.
    pub(super) fn abandon_objects(
        &mut self,
        federate: FederateHandle,
        scenarios: &ScenarioSet,
        delete_objects: bool,
    ) {
        let is_affected =
            |it: &Instance| it.involves(federate) && self.charter.beyond_home(it.handle).is_none();
        for (scenarios, instance) in self.instances.select(scenarios, is_affected) {
            let privilege = instance.attributes.get(&PRIVILEGE_TO_DELETE);
            let may_delete = privilege.is_some_and(|state| state.owner == Some(federate));
            if delete_objects && may_delete && !instance.is_deleted {
                self.delete_untimed(federate, &scenarios, instance.handle);
            } else {
                self.withdraw_from(federate, &scenarios, &instance);
            }
        }
    }

    pub(super) fn delete_untimed(
        &mut self,
        deleter: FederateHandle,
        scenarios: &ScenarioSet,
        object: ObjectInstanceHandle,
    ) {
        let removal =
            Removal { object, tag: Bytes::default(), envelope: untimed_envelope(deleter) };
        self.carry(None, deleter, scenarios, Effect::Delete(Arc::new(removal)));
    }
}

pub(super) fn untimed_envelope(producer: FederateHandle) -> Envelope {
    let order = OrderType::Receive;
    Envelope { producer, time: None, sent_order: order, received_order: order, retraction: None }
}
