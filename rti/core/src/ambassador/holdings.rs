//! The objects that a federate knows, and its stake in their attributes.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::RangeInclusive,
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, Bytes, Exception, ExceptionKind as Kind, ObjectClassHandle,
    ObjectInstanceHandle, OrderType, RegionHandle, Scales,
};

use super::{Ambassador, require};
use crate::{
    Charter,
    charter::{UNNAMED_OBJECT, object_name},
    handle_map::HandleMap,
};

/// One attribute of one object.
pub(super) type Slot = (ObjectInstanceHandle, AttributeHandle);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Holdings {
    /// The class as which each object is known. Its order is arbitrary, so nothing may depend on it.
    known: HandleMap<ObjectClassHandle>,
    /// Names that a registrant chose, both ways.
    names: BTreeMap<ObjectInstanceHandle, Arc<str>>,
    named: BTreeMap<Arc<str>, ObjectInstanceHandle>,
    pub reserved: BTreeSet<String>,
    pub owned: BTreeMap<Slot, Owned>,
    pub acquiring: BTreeMap<Slot, Acquisition>,
    /// The update regions of owned attributes, both ways.
    regions: BTreeSet<(Slot, RegionHandle)>,
    region_users: BTreeSet<(RegionHandle, Slot)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Owned {
    pub order: OrderType,
    pub offer: Offer,
}

/// How far a negotiated divestiture has come.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Offer {
    None,
    Made,
    Taken,
}

/// A request to which the federation owes exactly one answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Acquisition {
    IfAvailable,
    Requested,
    Cancelling,
    /// A new request, with its tag, to be made if the answer still owed is a no.
    Renewed(Bytes),
}

/// All slots of one object.
pub(super) fn slots_of(object: ObjectInstanceHandle) -> RangeInclusive<Slot> {
    (object, AttributeHandle::MIN)..=(object, AttributeHandle::MAX)
}

impl Holdings {
    pub fn fits(&self, charter: &Charter) -> bool {
        let mut slots = self.owned.keys().chain(self.acquiring.keys());
        self.known.values().all(|&class| charter.defines(class, []))
            && slots.all(|&(object, attribute)| {
                self.class_of(object).is_some_and(|it| charter.defines(it, [attribute]))
            })
    }

    /// The objects that it knows, and the names that it has reserved.
    #[inline]
    pub fn count(&self) -> usize {
        self.known.len() + self.reserved.len()
    }

    pub fn class_of(&self, object: ObjectInstanceHandle) -> Option<ObjectClassHandle> {
        self.known.get(&object).copied()
    }

    pub fn name_of(&self, object: ObjectInstanceHandle) -> String {
        object_name(object, self.names.get(&object).map(|name| &**name))
    }

    pub fn find(&self, name: &str) -> Option<ObjectInstanceHandle> {
        match name.strip_prefix(UNNAMED_OBJECT) {
            Some(digits) => digits
                .parse()
                .ok()
                .filter(|&object| self.known.contains_key(&object) && self.name_of(object) == name),
            None => self.named.get(name).copied(),
        }
    }

    pub fn learn(&mut self, object: ObjectInstanceHandle, class: ObjectClassHandle, name: &str) {
        self.known.insert(object, class);
        if !name.starts_with(UNNAMED_OBJECT) {
            let name: Arc<str> = name.into();
            self.names.insert(object, name.clone());
            self.named.insert(name, object);
        }
    }

    pub fn forget(&mut self, object: ObjectInstanceHandle) {
        self.known.remove(&object);
        // A deletion with a timestamp can arrive after the name has been used again.
        if let Some(name) = self.names.remove(&object)
            && self.named.get(&name) == Some(&object)
        {
            self.named.remove(&name);
        }
        self.acquiring.extract_if(slots_of(object), |_, _| true).for_each(drop);
    }

    pub fn owns(&self, object: ObjectInstanceHandle, attribute: AttributeHandle) -> bool {
        self.owned.contains_key(&(object, attribute))
    }

    pub fn owns_any_of(&self, object: ObjectInstanceHandle) -> bool {
        let first = self.owned.range((object, AttributeHandle::MIN)..).next();
        first.is_some_and(|(slot, _)| slot.0 == object)
    }

    pub fn owned_of(&self, object: ObjectInstanceHandle) -> impl Iterator<Item = AttributeHandle> {
        self.owned.range(slots_of(object)).map(|(&(_, attribute), _)| attribute)
    }

    pub fn own(&mut self, slot: Slot, order: OrderType) {
        self.acquiring.remove(&slot);
        self.owned.insert(slot, Owned { order, offer: Offer::None });
    }

    pub fn disown(&mut self, slot: Slot) {
        self.owned.remove(&slot);
        for region in self.regions_of(slot).collect::<Vec<_>>() {
            self.unassociate(slot, region);
        }
    }

    pub fn change_owned(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: &[AttributeHandle],
        mut change: impl FnMut(&mut Owned),
    ) {
        for &attribute in attributes {
            self.owned.entry((object, attribute)).and_modify(&mut change);
        }
    }

    pub fn has_update_regions(&self) -> bool {
        !self.regions.is_empty()
    }

    pub fn regions_of(&self, slot: Slot) -> impl Iterator<Item = RegionHandle> {
        let all = (slot, RegionHandle::MIN)..=(slot, RegionHandle::MAX);
        self.regions.range(all).map(|&(_, region)| region)
    }

    pub fn users_of(&self, region: RegionHandle) -> impl Iterator<Item = Slot> {
        let from_first = self.region_users.range((region, (0, 0))..);
        from_first.map_while(move |&(used, slot)| (used == region).then_some(slot))
    }

    pub fn associate(&mut self, slot: Slot, region: RegionHandle) {
        self.regions.insert((slot, region));
        self.region_users.insert((region, slot));
    }

    pub fn unassociate(&mut self, slot: Slot, region: RegionHandle) {
        self.regions.remove(&(slot, region));
        self.region_users.remove(&(region, slot));
    }
}

impl Ambassador {
    /// An estimate of the memory that its objects take.
    pub(crate) fn bytes(&self, scales: &mut Scales) -> usize {
        let holdings = &self.state.holdings;
        let entries = holdings.known.capacity() + holdings.owned.len() + holdings.regions.len();
        usize::from(scales.is_new(holdings)) * (size_of::<Holdings>() + entries * size_of::<Slot>())
    }

    pub(super) fn holdings_mut(&mut self) -> &mut Holdings {
        self.revise();
        Arc::make_mut(&mut self.state.holdings)
    }

    #[inline]
    pub(super) fn known_class(
        &self,
        object: ObjectInstanceHandle,
    ) -> Result<ObjectClassHandle, Exception> {
        self.check_joined()?;
        self.state.holdings.class_of(object).ok_or_else(|| {
            let message = format!("object {object} was never discovered, or has been deleted");
            Exception::new(Kind::ObjectInstanceNotKnown, message)
        })
    }

    /// Checks attributes of a known object, and makes a sorted set of them.
    pub(super) fn known_attributes(
        &self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
    ) -> Result<Vec<AttributeHandle>, Exception> {
        self.charter.attributes(self.known_class(object)?, attributes)
    }

    /// Like [`Self::known_attributes`], for attributes that the federate must own.
    pub(super) fn owned_attributes(
        &self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
    ) -> Result<Vec<AttributeHandle>, Exception> {
        let attributes = self.known_attributes(object, attributes)?;
        let is_owned = |slot| self.state.holdings.owned.contains_key(&slot);
        self.require_each(object, &attributes, is_owned, Kind::AttributeNotOwned, NOT_OWNED)?;
        Ok(attributes)
    }

    /// Raises `kind` for the first of the attributes of which `holds` is false.
    pub(super) fn require_each(
        &self,
        object: ObjectInstanceHandle,
        attributes: &[AttributeHandle],
        holds: impl Fn(Slot) -> bool,
        kind: Kind,
        complaint: &str,
    ) -> Result<(), Exception> {
        attributes.iter().try_for_each(|&attribute| {
            require(holds((object, attribute)), kind, || self.about((object, attribute), complaint))
        })
    }

    pub(super) fn about(&self, (object, attribute): Slot, complaint: &str) -> String {
        let attribute = self.charter.attribute_name(attribute);
        format!("{attribute} of {} {complaint}", self.state.holdings.name_of(object))
    }

    pub(super) fn disown(&mut self, object: ObjectInstanceHandle, attributes: &[AttributeHandle]) {
        for &attribute in attributes {
            self.holdings_mut().disown((object, attribute));
            if self.state.advice.wanted_attributes.contains(&(object, attribute)) {
                self.advice_mut().wanted_attributes.remove(&(object, attribute));
            }
        }
    }

    pub(super) fn forget(&mut self, object: ObjectInstanceHandle) {
        let owned: Vec<_> = self.state.holdings.owned_of(object).collect();
        self.disown(object, &owned);
        self.holdings_mut().forget(object);
        if self.state.advice.in_scope.range(slots_of(object)).next().is_some() {
            self.advice_mut().in_scope.extract_if(slots_of(object), |_| true).for_each(drop);
        }
    }
}

pub(super) const NOT_OWNED: &str = "is not owned by this federate";
