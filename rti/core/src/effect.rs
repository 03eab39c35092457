//! What a step does to the rest of the federation: from an ambassador to the federation.

use std::sync::Arc;

use wasmfed_contract::{
    Advisory, Announcement, AttributeHandle, Bytes, FederateHandle, HandleValue, Interaction,
    InteractionClassHandle, ObjectAttributes, ObjectClassHandle, ObjectInstanceHandle, Reflection,
    RegionHandle, Removal, RetractionHandle,
};

use crate::{
    extent::{Extent, Footprint},
    time::Tick,
};

/// The federation-wide part of a service call that has passed all checks.
#[derive(Clone, Debug)]
pub(crate) enum Effect {
    /// A change to what the federate hears. Those of a round act before all other effects.
    Tune(Tuning),
    Resign {
        delete_objects: bool,
    },
    RegisterPoint {
        point: Arc<Announcement>,
        members: Vec<FederateHandle>,
    },
    AchievePoint {
        label: String,
        successfully: bool,
    },
    /// These attributes were published at a class for the first time.
    Publish {
        class: ObjectClassHandle,
        attributes: Vec<AttributeHandle>,
    },
    ReserveNames(Vec<String>),
    ReleaseNames(Vec<String>),
    Register(Box<Registration>),
    /// Owned attributes have new update regions, or their regions have moved.
    Place {
        object: ObjectInstanceHandle,
        footprints: Vec<(AttributeHandle, Footprint)>,
    },
    /// `footprints` has an entry per value, or none at all if no attribute has regions.
    Update {
        reflection: Arc<Reflection>,
        footprints: Vec<Footprint>,
    },
    Interact {
        interaction: Arc<Interaction>,
        footprint: Footprint,
    },
    Delete(Arc<Removal>),
    Retract {
        message: RetractionHandle,
        time: Tick,
    },
    RequestValues(Box<ValueRequest>),
    Ownership(OwnershipAction, Arc<ObjectAttributes>),
    QueryOwner {
        object: ObjectInstanceHandle,
        attribute: AttributeHandle,
    },
    /// Regulation, constraint or asynchronous delivery was switched.
    SwitchTiming,
    /// GALT or LITS was asked for. The clock remembers which; this makes the call count.
    Inquire,
}

impl Effect {
    /// The bytes of the values, tags and names that it carries.
    pub fn payload(&self) -> usize {
        let total = |values: &[HandleValue]| values.iter().map(|it| it.value.len()).sum::<usize>();
        match self {
            Self::Update { reflection, .. } => total(&reflection.values) + reflection.tag.len(),
            Self::Interact { interaction, .. } => {
                total(&interaction.values) + interaction.tag.len()
            }
            Self::Delete(removal) => removal.tag.len(),
            Self::RegisterPoint { point, .. } => point.label.len() + point.tag.len(),
            Self::ReserveNames(names) => names.iter().map(String::len).sum(),
            Self::RequestValues(request) => request.tag.len(),
            Self::Ownership(_, about) => about.tag.len(),
            _ => 0,
        }
    }

    pub fn tuning(&self) -> Option<&Tuning> {
        match self {
            Self::Tune(tuning) => Some(tuning),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Tuning {
    Join,
    Subscribe {
        topic: Topic,
        regional: bool,
    },
    /// What the federate sees of this class and its subclasses may have changed.
    ReviewClass(ObjectClassHandle),
    ReviewObject(ObjectInstanceHandle),
    /// A region has moved, or has begun or ceased to be used for subscriptions.
    PlaceRegion {
        region: RegionHandle,
        extent: Option<Extent>,
    },
    /// Who wants what from whom may have changed.
    ReviewDemand,
    /// The federate has switched on an advisory.
    Watch(Advisory),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Topic {
    Objects(ObjectClassHandle),
    Interactions(InteractionClassHandle),
    /// Interactions directed at objects that the subscriber need not own.
    Directed(InteractionClassHandle),
}

#[derive(Clone, Debug)]
pub(crate) struct Registration {
    pub object: ObjectInstanceHandle,
    pub class: ObjectClassHandle,
    pub name: Option<Arc<str>>,
    pub owned: Vec<(AttributeHandle, Footprint)>,
}

#[derive(Clone, Debug)]
pub(crate) struct ValueRequest {
    pub subject: Subject,
    pub attributes: Vec<(AttributeHandle, Footprint)>,
    pub tag: Bytes,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    Object(ObjectInstanceHandle),
    Class(ObjectClassHandle),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OwnershipAction {
    Divest,
    Offer,
    CancelOffer,
    /// Hands over what somebody wants, and tells the owner what that was.
    HandOver,
    Deny,
    Acquire,
    AcquireIfAvailable,
    CancelAcquisition,
}
