//! A federate's regions, and the checks on their use.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, AttributeRegions, DimensionHandle, Exception, ExceptionKind as Kind,
    InteractionClassHandle, ObjectClassHandle, ObjectInstanceHandle, RangeBounds, RegionHandle,
};

use super::{
    Ambassador,
    holdings::{Holdings, Slot},
    require,
};
use crate::{
    charter::maker_of,
    effect::{Effect, Tuning},
    extent::{Extent, Footprint, Range},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Region {
    /// The ranges last set.
    pub draft: BTreeMap<DimensionHandle, Option<RangeBounds>>,
    /// The ranges last committed.
    pub extent: Option<Extent>,
}

impl Region {
    pub fn new(dimensions: Vec<DimensionHandle>) -> Self {
        let draft = dimensions.into_iter().map(|dimension| (dimension, None)).collect();
        Self { draft, extent: None }
    }

    pub fn drafted(&self) -> Result<Extent, Exception> {
        let ranges = self.draft.iter().map(|(&dimension, bounds)| {
            bounds.map(|RangeBounds { lower, upper }| Range { dimension, lower, upper })
        });
        let unset =
            || Exception::new(Kind::InvalidRegion, "a range of the region has not been set");
        ranges.collect::<Option<_>>().map(Extent).ok_or_else(unset)
    }
}

impl Ambassador {
    pub(super) fn region(&self, region: RegionHandle) -> Result<&Region, Exception> {
        self.check_joined()?;
        self.state.regions.get(&region).ok_or_else(|| {
            match self.charter.enrolment(maker_of(region)) {
                Ok(maker) if maker_of(region) != self.handle => {
                    let message = format!("region {region} would be one of {}", maker.name);
                    Exception::new(Kind::RegionNotCreatedByThisFederate, message)
                }
                _ => Exception::new(Kind::InvalidRegion, format!("there is no region {region}")),
            }
        })
    }

    pub(super) fn draft_range(
        &self,
        region: RegionHandle,
        dimension: DimensionHandle,
    ) -> Result<Option<RangeBounds>, Exception> {
        self.region(region)?.draft.get(&dimension).copied().ok_or_else(|| {
            let message = format!("region {region} has no dimension {dimension}");
            Exception::new(Kind::RegionDoesNotContainSpecifiedDimension, message)
        })
    }

    pub(super) fn extent_of(&self, region: RegionHandle) -> Option<&Extent> {
        self.state.regions.get(&region)?.extent.as_ref()
    }

    pub(super) fn footprint_of(&self, slot: Slot) -> Footprint {
        let regions = self.state.holdings.regions_of(slot);
        regions.filter_map(|region| self.extent_of(region).cloned()).collect()
    }

    pub(super) fn is_subscribed_in(&self, region: RegionHandle) -> bool {
        let declarations = &self.state.declarations;
        let interests = declarations.attribute_interests.values();
        (interests.chain(declarations.interaction_interests.values()))
            .any(|interest| interest.regions.contains_key(&region))
    }

    /// Checks pairs for a class, and spells them out.
    pub(super) fn attribute_regions(
        &self,
        class: ObjectClassHandle,
        pairs: &[AttributeRegions],
    ) -> Result<Vec<(AttributeHandle, RegionHandle)>, Exception> {
        self.check_joined()?;
        self.charter.object_class(class)?;
        let mut spelt_out = Vec::new();
        for pair in pairs {
            for attribute in self.charter.attributes(class, pair.attributes.clone())? {
                let available = self.charter.attribute_dimensions(class, attribute);
                self.checked_footprint(
                    &pair.regions,
                    &available,
                    self.charter.attribute_name(attribute),
                )?;
                spelt_out.extend(pair.regions.iter().map(|&region| (attribute, region)));
            }
        }
        Ok(spelt_out)
    }

    pub(super) fn interaction_footprint(
        &self,
        class: InteractionClassHandle,
        regions: &[RegionHandle],
    ) -> Result<Footprint, Exception> {
        self.check_joined()?;
        let definition = self.charter.interaction_class(class)?;
        self.checked_footprint(regions, &definition.dimensions, &definition.name)
    }

    fn checked_footprint(
        &self,
        regions: &[RegionHandle],
        available: &[DimensionHandle],
        user: &str,
    ) -> Result<Footprint, Exception> {
        let check = |&region| {
            let Some(extent) = &self.region(region)?.extent else {
                let message = format!("region {region} has not been committed");
                return Err(Exception::new(Kind::InvalidRegion, message));
            };
            for range in extent.0.iter() {
                let name = &self.charter.dimension(range.dimension)?.name;
                require(available.contains(&range.dimension), Kind::InvalidRegionContext, || {
                    format!("the FOM does not give {user} the dimension {name}")
                })?;
            }
            Ok(extent.clone())
        };
        regions.iter().map(check).collect()
    }

    pub(super) fn change_associations(
        &mut self,
        object: ObjectInstanceHandle,
        pairs: &[AttributeRegions],
        change: impl Fn(&mut Holdings, Slot, RegionHandle),
    ) -> Result<(), Exception> {
        let pairs = self.attribute_regions(self.known_class(object)?, pairs)?;
        let attributes =
            self.owned_attributes(object, pairs.iter().map(|pair| pair.0).collect())?;
        for (attribute, region) in pairs {
            change(self.holdings_mut(), (object, attribute), region);
        }
        self.place_attributes(attributes.into_iter().map(|a| (object, a)).collect());
        Ok(())
    }

    /// Tells the federation where these owned attributes now are.
    pub(super) fn place_attributes(&mut self, mut slots: Vec<Slot>) {
        slots.sort_unstable();
        slots.dedup();
        for slots in slots.chunk_by(|a, b| a.0 == b.0) {
            let footprints = slots.iter().map(|&slot| (slot.1, self.footprint_of(slot))).collect();
            self.emit(Effect::Place { object: slots[0].0, footprints });
        }
    }

    /// Tells the federation where a region now listens, if anywhere.
    pub(super) fn place_subscription_region(&mut self, region: RegionHandle) {
        let extent = self.extent_of(region).filter(|_| self.is_subscribed_in(region)).cloned();
        self.tune(Tuning::PlaceRegion { region, extent });
    }
}
