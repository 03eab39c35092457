//! What the federates beyond a gateway subscribe to, taken together.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, InteractionClassHandle, ObjectClassHandle, ParameterHandle,
};

use crate::Charter;

/// The subscriptions of some federates, without their regions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Demand {
    /// Whether any subscription to each is active.
    pub attributes: BTreeMap<(ObjectClassHandle, AttributeHandle), bool>,
    /// The same.
    pub interactions: BTreeMap<InteractionClassHandle, bool>,
    /// Whether any is universal.
    pub directed: BTreeMap<InteractionClassHandle, bool>,
    /// The parameters that those interactions have in the subscribers' own object models.
    pub parameters: BTreeSet<(InteractionClassHandle, ParameterHandle)>,
}

impl Demand {
    pub fn add(&mut self, other: &Self) {
        unite(&mut self.attributes, other.attributes.clone());
        unite(&mut self.interactions, other.interactions.clone());
        unite(&mut self.directed, other.directed.clone());
        self.parameters.extend(&other.parameters);
    }

    /// If an attribute of an instance of `class` is subscribed to, whether actively.
    pub fn for_attribute(
        &self,
        charter: &Charter,
        class: ObjectClassHandle,
        attribute: AttributeHandle,
    ) -> Option<bool> {
        let lineage = charter.object_lineage(class);
        lineage.filter_map(|at| self.attributes.get(&(at, attribute)).copied()).max()
    }

    /// The classes as which an interaction is subscribed to, nearest first, and whether actively.
    pub fn for_interaction(
        &self,
        charter: &Charter,
        class: InteractionClassHandle,
    ) -> impl Iterator<Item = (InteractionClassHandle, bool)> {
        charter.interaction_lineage(class).filter_map(|at| Some((at, *self.interactions.get(&at)?)))
    }
}

/// Adds subscriptions. Of two to one thing, the stronger counts.
pub(crate) fn unite<K: Ord>(
    all: &mut BTreeMap<K, bool>,
    more: impl IntoIterator<Item = (K, bool)>,
) {
    for (key, is_strong) in more {
        *all.entry(key).or_default() |= is_strong;
    }
}
