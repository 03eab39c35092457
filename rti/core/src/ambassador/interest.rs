//! Whether a federate wants a message or sees an object: the receiver's half of routing.
//!
//! The federation's indexes only narrow down who might. The last word is spoken here, from the
//! clone's own subscriptions, so those need no federation-wide table per scenario.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    Advisory, AttributeHandle, Callback, Discovery, HandleValue, Interaction,
    InteractionClassHandle, ObjectClassHandle, ObjectInstanceHandle, Reflection, RegionHandle,
};

use super::Ambassador;
use crate::{
    Excerpt,
    charter::{maker_of, object_name},
    demand::{Demand, unite},
    effect::Tuning,
    extent::{Extent, Footprint},
    federation::Instance,
    notice::{ClassDemand, Notice, Parcel, Sighting},
    sorted::SortedSet,
};

/// A subscription to one attribute or interaction class. Each `bool` says whether it is passive.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Interest {
    pub everywhere: Option<bool>,
    pub regions: BTreeMap<RegionHandle, bool>,
}

impl Interest {
    fn is_active(&self) -> bool {
        self.everywhere.iter().chain(self.regions.values()).any(|passive| !passive)
    }
}

/// Changes the interest under `key`, which exists only while it is an interest in something.
fn change_interest<K: Ord + Copy>(
    interests: &mut BTreeMap<K, Interest>,
    key: K,
    change: impl FnOnce(&mut Interest),
) {
    let interest = interests.entry(key).or_default();
    change(interest);
    if *interest == Interest::default() {
        interests.remove(&key);
    }
}

/// Where something is sent, and which of the receiver's regions might overlap that.
#[derive(Clone, Copy)]
struct Reach<'a> {
    footprint: &'a [Extent],
    nearby: &'a [RegionHandle],
}

impl Ambassador {
    pub(super) fn change_attribute_interests(
        &mut self,
        class: ObjectClassHandle,
        attributes: &[AttributeHandle],
        mut change: impl FnMut(&mut Interest),
    ) {
        let interests = &mut self.declarations_mut().attribute_interests;
        for &attribute in attributes {
            change_interest(interests, (class, attribute), &mut change);
        }
        self.tune(Tuning::ReviewClass(class));
    }

    pub(super) fn change_interaction_interest(
        &mut self,
        class: InteractionClassHandle,
        change: impl FnOnce(&mut Interest),
    ) {
        change_interest(&mut self.declarations_mut().interaction_interests, class, change);
    }

    /// The part of an update, of an instance of `class`, that this federate is to get.
    #[inline]
    pub(crate) fn share_of_update(
        &self,
        update: &Arc<Reflection>,
        class: ObjectClassHandle,
        footprints: &[Footprint],
        nearby: &[RegionHandle],
    ) -> Option<Parcel> {
        let known = self.state.holdings.class_of(update.object);
        let class = known.or_else(|| self.class_seen(update.object, class))?;
        let share = self.share_of_values(update, class, footprints, nearby)?;
        Some(Parcel::message(share, known.is_some()))
    }

    /// The same, of an instance that is seen as one of `class`.
    #[inline]
    fn share_of_values(
        &self,
        update: &Arc<Reflection>,
        class: ObjectClassHandle,
        footprints: &[Footprint],
        nearby: &[RegionHandle],
    ) -> Option<Callback> {
        let wants = |&(index, value): &(usize, &HandleValue)| {
            let footprint = footprints.get(index).map_or(&[][..], Vec::as_slice);
            let interest = self.state.declarations.attribute_interests.get(&(class, value.handle));
            interest.is_some_and(|it| self.meets(it, Reach { footprint, nearby }, false))
        };
        let wanted = || update.values.iter().enumerate().filter(wants);
        let share = match wanted().count() {
            0 => return None,
            all if all == update.values.len() => update.clone(),
            _ => Arc::new(Reflection {
                values: wanted().map(|(_, value)| value.clone()).collect(),
                tag: update.tag.clone(),
                ..**update
            }),
        };
        Some(Callback::ReflectAttributeValues(share))
    }

    /// The part of an interaction that this federate is to get.
    pub(crate) fn share_of_interaction(
        &self,
        sent: &Arc<Interaction>,
        footprint: &[Extent],
        nearby: &[RegionHandle],
    ) -> Option<Callback> {
        let class = self.charter.interaction_lineage(sent.interaction_class).find(|class| {
            let interest = self.state.declarations.interaction_interests.get(class);
            interest.is_some_and(|it| self.meets(it, Reach { footprint, nearby }, false))
        })?;
        if class == sent.interaction_class {
            return Some(Callback::ReceiveInteraction(sent.clone()));
        }
        let parameters = &self.charter.fom.interaction_classes()[class as usize].parameters;
        let inherited = |value: &&HandleValue| parameters.binary_search(&value.handle).is_ok();
        Some(Callback::ReceiveInteraction(Arc::new(Interaction {
            interaction_class: class,
            values: sent.values.iter().filter(inherited).cloned().collect(),
            tag: sent.tag.clone(),
            ..**sent
        })))
    }

    /// An interaction directed at `target`, if this federate is to get it. `is_owner` is the
    /// federation's view: the federate may be about to hear of that, or of the object itself.
    #[inline]
    pub(crate) fn share_of_directed(
        &self,
        sent: &Arc<Interaction>,
        target: &Instance,
        is_owner: bool,
    ) -> Option<Parcel> {
        let holdings = &self.state.holdings;
        let known = holdings.class_of(target.handle);
        let class = known.or_else(|| self.class_seen(target.handle, target.class))?;
        let is_universal = self.directed_interest(class, sent.interaction_class)?;
        (is_universal || is_owner).then(|| {
            let is_vetted =
                known.is_some() && (is_universal || holdings.owns_any_of(target.handle));
            Parcel::message(Callback::ReceiveInteraction(sent.clone()), is_vetted)
        })
    }

    /// Whether the subscription to what is directed at a class is universal, if there is one.
    #[inline]
    fn directed_interest(
        &self,
        class: ObjectClassHandle,
        interaction: InteractionClassHandle,
    ) -> Option<bool> {
        let interests = &self.state.declarations.directed_interests;
        let lineage = self.charter.object_lineage(class);
        lineage.filter_map(|at| interests.get(&(at, interaction))).max().copied()
    }

    /// The class as which an instance of `class` is known, or would be if it were discovered now.
    pub(crate) fn class_seen(
        &self,
        object: ObjectInstanceHandle,
        class: ObjectClassHandle,
    ) -> Option<ObjectClassHandle> {
        self.state.holdings.class_of(object).or_else(|| {
            let is_subscribed = |&class: &_| self.state.declarations.subscribed_at(class).next();
            self.charter.object_lineage(class).find(|class| is_subscribed(class).is_some())
        })
    }

    pub(crate) fn knows(&self, object: ObjectInstanceHandle) -> bool {
        self.state.holdings.class_of(object).is_some()
    }

    /// The attributes of an instance whose updates would reach this federate.
    pub(crate) fn scope(
        &self,
        instance: &Instance,
        nearby: &[RegionHandle],
        active_only: bool,
    ) -> Vec<AttributeHandle> {
        let Some(class) = self.class_seen(instance.handle, instance.class) else {
            return Vec::new();
        };
        let interests = &self.state.declarations.attribute_interests;
        let in_scope = |attribute: &AttributeHandle| {
            instance.attributes.get(attribute).is_some_and(|state| {
                let reach = Reach { footprint: &state.footprint, nearby };
                state.owner.is_some_and(|owner| owner != self.handle)
                    && self.meets(&interests[&(class, *attribute)], reach, active_only)
            })
        };
        self.state.declarations.subscribed_at(class).filter(in_scope).collect()
    }

    /// How an instance looks to this federate, unless that is of no consequence.
    pub(crate) fn sight(&self, instance: &Instance, nearby: &[RegionHandle]) -> Option<Notice> {
        let object = instance.handle;
        let watches_scope = self.state.advice.is_on(Advisory::AttributeScope);
        if self.knows(object) && !watches_scope {
            return None;
        }
        let in_scope = self.scope(instance, nearby, false);
        if in_scope.is_empty() && !watches_scope {
            return None;
        }
        let discovery = Arc::new(Discovery {
            object,
            object_class: self.class_seen(object, instance.class)?,
            name: object_name(object, instance.name.as_deref()),
            producer: maker_of(object),
        });
        let offers = instance.offers(|_| true);
        Some(Notice::Sighting(Arc::new(Sighting { discovery, in_scope, offers })))
    }

    /// Adds the classes of `publisher` to which this federate subscribes actively.
    pub(crate) fn add_demand(&self, publisher: &Self, demand: &mut ClassDemand) {
        let (ours, theirs) = (&self.state.declarations, &publisher.state.declarations);
        for &(class, attribute) in &theirs.published_attributes {
            let lineage = self.charter.object_lineage(class);
            let mut interests =
                lineage.filter_map(|at| ours.attribute_interests.get(&(at, attribute)));
            if interests.any(Interest::is_active) {
                demand.objects.include(class);
            }
        }
        for &class in theirs.published_interactions.keys() {
            let lineage = self.charter.interaction_lineage(class);
            if lineage.filter_map(|at| ours.interaction_interests.get(&at)).any(Interest::is_active)
            {
                demand.interactions.include(class);
            }
        }
    }

    /// Adds this federate's subscriptions to those that other members of a community are told of.
    pub(crate) fn add_interests(&self, demand: &mut Demand) {
        let ours = &self.state.declarations;
        let attributes = ours.attribute_interests.iter();
        unite(&mut demand.attributes, attributes.map(|(&key, it)| (key, it.is_active())));
        let interactions = ours.interaction_interests.iter();
        unite(&mut demand.interactions, interactions.map(|(&key, it)| (key, it.is_active())));
        unite(&mut demand.directed, ours.directed_interests.iter().map(|(key, &it)| (key.1, it)));
        let (charter, directed) = (&*self.charter, ours.directed_interests.keys().map(|key| key.1));
        for class in ours.interaction_interests.keys().copied().chain(directed) {
            let all = charter.fom.interaction_classes()[class as usize].parameters.iter();
            let known = all.filter(|&&it| !charter.undefined.has_parameter(charter, class, it));
            demand.parameters.extend(known.map(|&parameter| (class, parameter)));
        }
    }

    /// Adds this federate's classes that are actively `wanted` beyond a gateway, and not `hidden`.
    pub(crate) fn add_outside_demand(
        &self,
        wanted: &Demand,
        hidden: &Excerpt,
        demand: &mut ClassDemand,
    ) {
        let (charter, ours) = (&*self.charter, &self.state.declarations);
        for &(class, attribute) in &ours.published_attributes {
            if wanted.for_attribute(charter, class, attribute) == Some(true)
                && !hidden.has_attribute(charter, class, attribute)
            {
                demand.objects.include(class);
            }
        }
        for &class in ours.published_interactions.keys() {
            if wanted.for_interaction(charter, class).any(|(_, is_active)| is_active)
                && !hidden.has_interaction_class(charter, class)
            {
                demand.interactions.include(class);
            }
        }
    }

    /// What is still wanted of a message that has been in the queue. Its regions were matched when
    /// it was sent.
    pub(super) fn share_of_queued(&self, message: &Callback) -> Option<Callback> {
        match message {
            Callback::ReflectAttributeValues(update) => {
                let class = self.state.holdings.class_of(update.object)?;
                self.share_of_values(update, class, &[], &[])
            }
            Callback::ReceiveInteraction(sent) => match sent.target {
                Some(target) => {
                    let class = self.state.holdings.class_of(target)?;
                    let is_universal = self.directed_interest(class, sent.interaction_class)?;
                    (is_universal || self.state.holdings.owns_any_of(target))
                        .then(|| message.clone())
                }
                None => self.share_of_interaction(sent, &[], &[]),
            },
            Callback::RemoveObjectInstance(removal) => {
                self.knows(removal.object).then(|| message.clone())
            }
            _ => None,
        }
    }

    #[inline]
    fn meets(&self, interest: &Interest, reach: Reach<'_>, active_only: bool) -> bool {
        interest.everywhere.is_some_and(|passive| !(passive && active_only))
            || self.meets_in_regions(interest, reach, active_only)
    }

    fn meets_in_regions(&self, interest: &Interest, reach: Reach<'_>, active_only: bool) -> bool {
        let counts = |&passive: &bool| !(passive && active_only);
        if reach.footprint.is_empty() {
            return interest.regions.values().any(counts);
        }
        let subscribed = |region: &&_| interest.regions.get(*region).is_some_and(counts);
        let mut extents =
            reach.nearby.iter().filter(subscribed).filter_map(|&region| self.extent_of(region));
        extents.any(|ours| reach.footprint.iter().any(|theirs| ours.overlaps(theirs)))
    }
}
