//! The data distribution management services.

use std::{collections::BTreeMap, sync::Arc};

use wasmfed_contract::{
    AttributeHandle, AttributeRegions, Bytes, DataDistributionManagement, DimensionHandle,
    Exception, ExceptionKind as Kind, HandleValue, InteractionClassHandle, ObjectClassHandle,
    ObjectInstanceHandle, RangeBounds, RegionHandle, RetractionHandle, Timestamp,
};

use super::{Ambassador, messages::Outgoing, regions::Region, require};
use crate::{
    effect::{Effect, Subject, Topic, Tuning, ValueRequest},
    extent::Footprint,
};

impl DataDistributionManagement for Ambassador {
    fn create_region(
        &mut self,
        dimensions: Vec<DimensionHandle>,
    ) -> Result<RegionHandle, Exception> {
        self.check_joined()?;
        dimensions.iter().try_for_each(|&dimension| self.charter.dimension(dimension).map(drop))?;
        let handle = self.state.regions_made.next_handle(self.handle)?;
        self.regions_mut().insert(handle, Region::new(dimensions));
        self.tune(Tuning::PlaceRegion { region: handle, extent: None });
        Ok(handle)
    }

    fn set_range_bounds(
        &mut self,
        region: RegionHandle,
        dimension: DimensionHandle,
        bounds: RangeBounds,
    ) -> Result<(), Exception> {
        self.draft_range(region, dimension)?;
        let definition = self.charter.dimension(dimension)?;
        let (RangeBounds { lower, upper }, limit) = (bounds, upper_bound(definition));
        require(lower < upper && upper <= limit, Kind::InvalidRangeBound, || {
            format!("{lower}..{upper} is empty, or leaves 0..{limit} of {}", definition.name)
        })?;
        self.regions_mut().entry(region).and_modify(|region| {
            region.draft.insert(dimension, Some(bounds));
        });
        Ok(())
    }

    fn get_range_bounds(
        &mut self,
        region: RegionHandle,
        dimension: DimensionHandle,
    ) -> Result<RangeBounds, Exception> {
        let unset = || Exception::new(Kind::InvalidRegion, "that range has not been set");
        self.draft_range(region, dimension)?.ok_or_else(unset)
    }

    fn get_dimension_handle_set(
        &mut self,
        region: RegionHandle,
    ) -> Result<Vec<DimensionHandle>, Exception> {
        Ok(self.region(region)?.draft.keys().copied().collect())
    }

    fn commit_region_modifications(&mut self, regions: Vec<RegionHandle>) -> Result<(), Exception> {
        self.check_joined()?;
        let drafts = regions.iter().map(|&region| Ok((region, self.region(region)?.drafted()?)));
        let mut moved = Vec::new();
        for (handle, extent) in drafts.collect::<Result<Vec<_>, Exception>>()? {
            if self.extent_of(handle) != Some(&extent) {
                self.regions_mut().entry(handle).and_modify(|region| region.extent = Some(extent));
                moved.extend(self.state.holdings.users_of(handle));
                self.place_subscription_region(handle);
            }
        }
        self.place_attributes(moved);
        Ok(())
    }

    fn delete_region(&mut self, region: RegionHandle) -> Result<(), Exception> {
        self.region(region)?;
        let is_used =
            self.is_subscribed_in(region) || self.state.holdings.users_of(region).next().is_some();
        require(!is_used, Kind::RegionInUseForUpdateOrSubscription, || {
            format!("region {region} is still in use")
        })?;
        self.regions_mut().remove(&region);
        Ok(())
    }

    fn register_object_instance_with_regions(
        &mut self,
        class: ObjectClassHandle,
        pairs: Vec<AttributeRegions>,
        name: Option<String>,
    ) -> Result<ObjectInstanceHandle, Exception> {
        let pairs = self.attribute_regions(class, &pairs)?;
        self.register(class, name, &pairs)
    }

    fn associate_regions_for_updates(
        &mut self,
        object: ObjectInstanceHandle,
        pairs: Vec<AttributeRegions>,
    ) -> Result<(), Exception> {
        self.change_associations(object, &pairs, |holdings, slot, region| {
            holdings.associate(slot, region);
        })
    }

    fn unassociate_regions_for_updates(
        &mut self,
        object: ObjectInstanceHandle,
        pairs: Vec<AttributeRegions>,
    ) -> Result<(), Exception> {
        self.change_associations(object, &pairs, |holdings, slot, region| {
            holdings.unassociate(slot, region);
        })
    }

    fn subscribe_object_class_attributes_with_regions(
        &mut self,
        class: ObjectClassHandle,
        pairs: Vec<AttributeRegions>,
        passive: bool,
    ) -> Result<(), Exception> {
        let pairs = self.attribute_regions(class, &pairs)?;
        self.tune(Tuning::Subscribe { topic: Topic::Objects(class), regional: true });
        for (attribute, region) in pairs {
            self.change_attribute_interests(class, &[attribute], |interest| {
                interest.regions.insert(region, passive);
            });
            self.place_subscription_region(region);
        }
        Ok(())
    }

    fn unsubscribe_object_class_attributes_with_regions(
        &mut self,
        class: ObjectClassHandle,
        pairs: Vec<AttributeRegions>,
    ) -> Result<(), Exception> {
        for (attribute, region) in self.attribute_regions(class, &pairs)? {
            self.change_attribute_interests(class, &[attribute], |interest| {
                interest.regions.remove(&region);
            });
            self.place_subscription_region(region);
        }
        Ok(())
    }

    fn subscribe_interaction_class_with_regions(
        &mut self,
        class: InteractionClassHandle,
        regions: Vec<RegionHandle>,
        passive: bool,
    ) -> Result<(), Exception> {
        self.interaction_footprint(class, &regions)?;
        self.tune(Tuning::Subscribe { topic: Topic::Interactions(class), regional: true });
        self.change_interaction_interest(class, |interest| {
            interest.regions.extend(regions.iter().map(|&region| (region, passive)));
        });
        regions.into_iter().for_each(|region| self.place_subscription_region(region));
        Ok(())
    }

    fn unsubscribe_interaction_class_with_regions(
        &mut self,
        class: InteractionClassHandle,
        regions: Vec<RegionHandle>,
    ) -> Result<(), Exception> {
        self.interaction_footprint(class, &regions)?;
        for region in regions {
            self.change_interaction_interest(class, |interest| {
                interest.regions.remove(&region);
            });
            self.place_subscription_region(region);
        }
        Ok(())
    }

    fn send_interaction_with_regions(
        &mut self,
        class: InteractionClassHandle,
        values: Vec<HandleValue>,
        regions: Vec<RegionHandle>,
        tag: Bytes,
        time: Timestamp,
    ) -> Result<Option<RetractionHandle>, Exception> {
        let order = self.published_order(class)?;
        let footprint = self.interaction_footprint(class, &regions)?;
        self.interact(Outgoing { class, order, target: None, footprint }, values, tag, time)
    }

    fn request_attribute_value_update_with_regions(
        &mut self,
        class: ObjectClassHandle,
        pairs: Vec<AttributeRegions>,
        tag: Bytes,
    ) -> Result<(), Exception> {
        let mut footprints = BTreeMap::<AttributeHandle, Footprint>::new();
        for (attribute, region) in self.attribute_regions(class, &pairs)? {
            footprints.entry(attribute).or_default().extend(self.extent_of(region).cloned());
        }
        let attributes = footprints.into_iter().collect();
        let request = ValueRequest { subject: Subject::Class(class), attributes, tag };
        self.emit(Effect::RequestValues(Box::new(request)));
        Ok(())
    }
}

impl Ambassador {
    fn regions_mut(&mut self) -> &mut BTreeMap<RegionHandle, Region> {
        Arc::make_mut(&mut self.state.regions)
    }
}

/// A dimension for which the FOM gives no bound has all values.
pub(super) fn upper_bound(dimension: &wasmfed_fom::Dimension) -> u64 {
    dimension.upper_bound.unwrap_or(u64::MAX)
}
