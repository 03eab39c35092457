//! Who might want a message: the federation's half of routing.
//!
//! The lists only grow, and are shared by all scenarios. They may name a federate too many, whose
//! ambassador then declines.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use wasmfed_contract::{FederateHandle, RegionHandle};
use wasmfed_fom::Fom;

use super::region_index::RegionIndex;
use crate::{
    Charter, ScenarioSet,
    charter::maker_of,
    effect::Topic,
    extent::{Extent, Footprint},
    sorted::SortedSet,
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Audiences {
    objects: Vec<Subscribers>,
    interactions: Vec<Subscribers>,
    directed: Vec<Subscribers>,
    /// The regions of all subscriptions.
    pub regions: RegionIndex,
}

/// The federates that have ever subscribed to a class or to a superclass, each list sorted.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Subscribers {
    all: Vec<FederateHandle>,
    without_regions: Vec<FederateHandle>,
}

/// The federates to ask about one message or object.
pub(super) struct Audience<'a> {
    federates: Cow<'a, [FederateHandle]>,
    /// Their regions that might overlap it. Sorting these also groups them by federate.
    nearby: Vec<RegionHandle>,
}

impl Audience<'_> {
    pub fn into_owned(self) -> Audience<'static> {
        Audience { federates: self.federates.into_owned().into(), nearby: self.nearby }
    }

    pub fn federates(&self) -> impl Iterator<Item = FederateHandle> {
        self.federates.iter().copied()
    }

    #[inline]
    pub fn nearby(&self, federate: FederateHandle) -> &[RegionHandle] {
        let first = self.nearby.partition_point(|&region| maker_of(region) < federate);
        let end = self.nearby.partition_point(|&region| maker_of(region) <= federate);
        &self.nearby[first..end]
    }
}

impl Audiences {
    pub fn new(fom: &Fom) -> Self {
        let nobody = |classes| vec![Subscribers::default(); classes];
        Self {
            objects: nobody(fom.object_classes().len()),
            interactions: nobody(fom.interaction_classes().len()),
            directed: nobody(fom.interaction_classes().len()),
            regions: RegionIndex::default(),
        }
    }

    pub fn add(
        &mut self,
        charter: &Charter,
        federate: FederateHandle,
        topic: Topic,
        regional: bool,
    ) {
        let lists = match topic {
            Topic::Objects(_) => &mut self.objects,
            Topic::Interactions(_) => &mut self.interactions,
            Topic::Directed(_) => &mut self.directed,
        };
        for (class, subscribers) in (0..).zip(lists) {
            let is_covered = match topic {
                Topic::Objects(at) => charter.is_a(class, at),
                Topic::Interactions(at) => charter.interaction_lineage(class).any(|it| it == at),
                Topic::Directed(at) => class == at,
            };
            if is_covered {
                subscribers.all.include(federate);
                if !regional {
                    subscribers.without_regions.include(federate);
                }
            }
        }
    }

    /// Everyone who might subscribe to a topic, wherever.
    pub fn everyone(&self, topic: Topic) -> &[FederateHandle] {
        &self.subscribers(topic).all
    }

    /// Those who might be reached by something that is sent in one of `footprints`.
    #[inline(always)]
    pub fn reached<'a>(
        &self,
        topic: Topic,
        footprints: impl Iterator<Item = &'a Footprint> + Clone,
        scenarios: &ScenarioSet,
    ) -> Audience<'_> {
        let subscribers = self.subscribers(topic);
        if footprints.clone().all(Vec::is_empty) {
            return Audience { federates: Cow::from(&subscribers.all), nearby: Vec::new() };
        }
        self.reached_in_regions(subscribers, footprints, scenarios)
    }

    #[inline(never)]
    fn reached_in_regions<'a, 'b>(
        &self,
        subscribers: &'a Subscribers,
        mut footprints: impl Iterator<Item = &'b Footprint> + Clone,
        scenarios: &ScenarioSet,
    ) -> Audience<'a> {
        let nearby = self.regions.search(footprints.clone().flatten(), scenarios);
        if footprints.any(Vec::is_empty) {
            return Audience { federates: Cow::from(&subscribers.all), nearby };
        }
        let mut federates = subscribers.without_regions.clone();
        nearby.iter().for_each(|&region| federates.include(maker_of(region)));
        Audience { federates: federates.into(), nearby }
    }

    /// Some federates, whether they subscribe or not, with their regions near `extents`.
    pub fn of<'a>(
        &self,
        federates: Vec<FederateHandle>,
        extents: impl IntoIterator<Item = &'a Extent>,
        scenarios: &ScenarioSet,
    ) -> Audience<'static> {
        Audience { federates: federates.into(), nearby: self.regions.search(extents, scenarios) }
    }

    pub fn fits(&self, charter: &Charter) -> bool {
        let (objects, interactions) =
            (charter.fom.object_classes(), charter.fom.interaction_classes());
        [self.objects.len(), self.interactions.len(), self.directed.len()]
            == [objects.len(), interactions.len(), interactions.len()]
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.regions.rescale(new_edge);
    }

    fn subscribers(&self, topic: Topic) -> &Subscribers {
        match topic {
            Topic::Objects(class) => &self.objects[class as usize],
            Topic::Interactions(class) => &self.interactions[class as usize],
            Topic::Directed(class) => &self.directed[class as usize],
        }
    }
}
