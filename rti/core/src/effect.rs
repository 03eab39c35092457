//! What a step does to the rest of the federation: from an ambassador to the federation.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    Advisory, Announcement, AttributeHandle, Bytes, Callback, Envelope, FederateHandle,
    HandleValue, Interaction, InteractionClassHandle, LogicalTime, ObjectAttributes,
    ObjectClassHandle, ObjectInstanceHandle, OrderType, Reflection, RegionHandle, Removal,
    RetractionHandle,
};

use crate::{
    Charter,
    extent::{Extent, Footprint},
    time::Tick,
};

/// The federation-wide part of a service call that has passed all checks.
#[derive(Clone, Debug, Serialize, Deserialize)]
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
    /// For whoever drives the federation, as only it can copy the federates.
    Save {
        label: String,
        time: Option<LogicalTime>,
    },
    Restore {
        label: String,
    },
}

/// A message that a step has sent.
#[derive(Clone, Copy, Debug)]
pub enum Sent<'a> {
    /// New values of attributes.
    Update(&'a Arc<Reflection>),
    /// An interaction, directed or not.
    Interaction(&'a Arc<Interaction>),
    /// The deletion of an object.
    Deletion(&'a Arc<Removal>),
}

impl From<Sent<'_>> for Callback {
    fn from(message: Sent<'_>) -> Self {
        match message {
            Sent::Update(it) => Self::ReflectAttributeValues(it.clone()),
            Sent::Interaction(it) => Self::ReceiveInteraction(it.clone()),
            Sent::Deletion(it) => Self::RemoveObjectInstance(it.clone()),
        }
    }
}

/// The bytes that a message carries.
#[inline]
pub(crate) fn payload(values: &[HandleValue], tag: &Bytes) -> usize {
    values.iter().map(|it| it.value.len()).sum::<usize>() + tag.len()
}

impl Effect {
    /// The bytes of the values, tags and names that it carries.
    pub fn payload(&self) -> usize {
        match self {
            Self::Update { reflection: it, .. } => payload(&it.values, &it.tag),
            Self::Interact { interaction: it, .. } => payload(&it.values, &it.tag),
            Self::Delete(removal) => removal.tag.len(),
            Self::RegisterPoint { point, .. } => point.label.len() + point.tag.len(),
            Self::Save { label, .. } | Self::Restore { label } => label.len(),
            Self::ReserveNames(names) => names.iter().map(String::len).sum(),
            Self::RequestValues(request) => request.tag.len(),
            Self::Ownership(_, about) => about.tag.len(),
            _ => 0,
        }
    }

    /// A line for a trace, unless it is a message, a registration or mere bookkeeping.
    pub fn describe(&self, charter: &Charter) -> Option<String> {
        let object_class = |class: u32| &charter.fom.object_classes()[class as usize].name;
        let names = |attributes: &[AttributeHandle]| {
            Vec::from_iter(attributes.iter().map(|&it| charter.attribute_name(it))).join(", ")
        };
        Some(match self {
            Self::Tune(Tuning::Subscribe { topic, .. }) => match *topic {
                Topic::Objects(class) => format!("subscribe {}", object_class(class)),
                Topic::Interactions(class) | Topic::Directed(class) => {
                    format!("subscribe {}", charter.fom.interaction_classes()[class as usize].name)
                }
            },
            Self::Resign { .. } => "resign".to_owned(),
            Self::RegisterPoint { point, .. } => format!("register the point {}", point.label),
            Self::AchievePoint { label, .. } => format!("achieve the point {label}"),
            Self::Publish { class, attributes } => {
                format!("publish {}: {}", object_class(*class), names(attributes))
            }
            Self::ReserveNames(names) => format!("reserve {}", names.join(", ")),
            Self::ReleaseNames(names) => format!("release {}", names.join(", ")),
            Self::Place { object, .. } => format!("change the update regions of object {object}"),
            Self::Retract { message, .. } => format!("retract {message}"),
            Self::RequestValues(_) => "request attribute values".to_owned(),
            Self::Ownership(action, about) => {
                format!("{} {} of object {}", action.verb(), names(&about.attributes), about.object)
            }
            Self::QueryOwner { object, attribute } => {
                format!("ask who owns {} of object {object}", names(&[*attribute]))
            }
            Self::Save { label, .. } => format!("save as {label}"),
            Self::Restore { label } => format!("restore {label}"),
            Self::Tune(_)
            | Self::Register(_)
            | Self::Update { .. }
            | Self::Interact { .. }
            | Self::Delete(_)
            | Self::SwitchTiming => return None,
        })
    }

    /// The envelope, if it is a message.
    pub fn envelope(&self) -> Option<&Envelope> {
        match self {
            Self::Update { reflection, .. } => Some(&reflection.envelope),
            Self::Interact { interaction, .. } => Some(&interaction.envelope),
            Self::Delete(removal) => Some(&removal.envelope),
            _ => None,
        }
    }

    /// The time by which it must have arrived, if it travels in timestamp order.
    pub fn timestamp(&self) -> Option<LogicalTime> {
        match self {
            Self::Retract { time, .. } => Some(time.get()),
            _ => self.envelope().filter(|it| it.sent_order == OrderType::Timestamp)?.time,
        }
    }

    /// The one instance that it changes or asks about, if there is one.
    pub fn object(&self) -> Option<ObjectInstanceHandle> {
        match self {
            Self::Place { object, .. } => Some(*object),
            Self::Delete(removal) => Some(removal.object),
            Self::Ownership(_, about) => Some(about.object),
            Self::RequestValues(request) => match request.subject {
                Subject::Object(object) => Some(object),
                Subject::Class(_) => None,
            },
            _ => None,
        }
    }

    pub fn tuning(&self) -> Option<&Tuning> {
        match self {
            Self::Tune(tuning) => Some(tuning),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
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

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Topic {
    Objects(ObjectClassHandle),
    Interactions(InteractionClassHandle),
    /// Interactions directed at objects that the subscriber need not own.
    Directed(InteractionClassHandle),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Registration {
    pub object: ObjectInstanceHandle,
    pub class: ObjectClassHandle,
    pub name: Option<Arc<str>>,
    pub owned: Vec<(AttributeHandle, Footprint)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ValueRequest {
    pub subject: Subject,
    pub attributes: Vec<(AttributeHandle, Footprint)>,
    pub tag: Bytes,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Subject {
    Object(ObjectInstanceHandle),
    Class(ObjectClassHandle),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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

impl OwnershipAction {
    pub fn is_claim(self) -> bool {
        matches!(self, Self::Acquire | Self::AcquireIfAvailable)
    }

    fn verb(self) -> &'static str {
        match self {
            Self::Divest => "divest",
            Self::Offer => "offer",
            Self::CancelOffer => "cancel the offer of",
            Self::HandOver => "hand over",
            Self::Deny => "refuse to release",
            Self::Acquire => "acquire",
            Self::AcquireIfAvailable => "acquire if available",
            Self::CancelAcquisition => "cancel the acquisition of",
        }
    }
}
