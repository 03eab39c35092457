//! Dimensions and regions, which narrow who receives what.

use std::ops::Range;

use crate::{
    Canonical, Form, Member, ObjectClass, Result, class,
    rti::{self, AttributeRegions, DimensionHandle, RangeBounds, RegionHandle},
};

/// A dimension of the FOM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dimension(DimensionHandle);

impl Dimension {
    /// Looks a dimension up.
    pub fn named(name: &str) -> Result<Self> {
        Ok(Self(rti::get_dimension_handle(name)?))
    }

    /// Its handle.
    pub fn handle(self) -> DimensionHandle {
        self.0
    }
}

impl Canonical for Dimension {
    fn describe(&self, form: &mut Form) {
        form.put_exact(&self.0);
    }
}

/// A range in each of some dimensions. It lasts until [`rti::delete_region`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region(RegionHandle);

impl Region {
    /// Creates a region that is ready for use.
    pub fn new(ranges: &[(Dimension, Range<u64>)]) -> Result<Self> {
        let dimensions: Vec<_> = ranges.iter().map(|(dimension, _)| dimension.0).collect();
        let region = Self(rti::create_region(&dimensions)?);
        if let Err(error) = region.set(ranges) {
            rti::delete_region(region.0)?;
            return Err(error);
        }
        Ok(region)
    }

    /// Changes some of its ranges, and commits the change.
    pub fn set(self, ranges: &[(Dimension, Range<u64>)]) -> Result {
        for (dimension, range) in ranges {
            let bounds = RangeBounds { lower: range.start, upper: range.end };
            rti::set_range_bounds(self.0, dimension.0, bounds)?;
        }
        Ok(rti::commit_region_modifications(&[self.0])?)
    }

    /// Its handle.
    pub fn handle(self) -> RegionHandle {
        self.0
    }
}

impl Canonical for Region {
    fn describe(&self, form: &mut Form) {
        form.put_exact(&self.0);
    }
}

pub(crate) fn handles_of(regions: &[Region]) -> Vec<RegionHandle> {
    regions.iter().map(|region| region.0).collect()
}

pub(crate) fn pairs<C: ObjectClass>(
    attributes: &[Member<C>],
    regions: &[Region],
) -> Result<[AttributeRegions; 1]> {
    let attributes = class::handles_of(attributes)?;
    Ok([AttributeRegions { attributes, regions: handles_of(regions) }])
}
