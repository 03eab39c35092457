//! What waits in a clone's inbox: from the federation to an ambassador.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, Callback, Discovery, Envelope, InteractionClassHandle, ObjectAttributes,
    ObjectClassHandle,
};

use crate::Charter;

/// News for a clone. On delivery its ambassador turns it into callbacks, or drops it as stale.
///
/// Advisories are sent as the whole present state, and the ambassador reports how that differs from
/// what it last said. The federation thus need not remember who knows what.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Notice {
    Callback(Callback),
    Sighting(Arc<Sighting>),
    /// The attributes of an object that are in scope for some active subscriber.
    AttributeDemand(Arc<ObjectAttributes>),
    ClassDemand(Arc<ClassDemand>),
}

/// How an object looks to one federate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sighting {
    pub discovery: Arc<Discovery>,
    pub in_scope: Vec<AttributeHandle>,
    /// The divestitures that a federate which discovers it now has missed.
    pub offers: Vec<Arc<ObjectAttributes>>,
}

/// The classes of one publisher to which others subscribe actively, each sorted.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClassDemand {
    pub objects: Vec<ObjectClassHandle>,
    pub interactions: Vec<InteractionClassHandle>,
}

impl Notice {
    /// Whether every class and attribute that delivering it would look up exists.
    pub fn fits(&self, charter: &Charter) -> bool {
        match self {
            Self::Sighting(sighting) => charter.defines(sighting.discovery.object_class, []),
            Self::Callback(Callback::ReceiveInteraction(sent)) => {
                charter.interaction_class(sent.interaction_class).is_ok()
            }
            Self::Callback(Callback::AttributeOwnershipAcquisitionNotification(about)) => {
                about.attributes.iter().all(|&it| (it as usize) < charter.fom.attributes().len())
            }
            _ => true,
        }
    }

    /// The envelope, if this is a message in the HLA's sense.
    pub fn envelope(&self) -> Option<&Envelope> {
        match self {
            Self::Callback(callback) => callback.envelope(),
            _ => None,
        }
    }
}

impl From<Callback> for Notice {
    fn from(callback: Callback) -> Self {
        Self::Callback(callback)
    }
}

/// A notice, as it is posted to one clone.
pub(crate) struct Parcel {
    pub notice: Notice,
    /// Whether it is a message that the clone, as it now is, would take whole. Unless the clone
    /// changes, delivery need then not ask again.
    pub is_vetted: bool,
}

impl Parcel {
    #[inline]
    pub fn message(message: Callback, is_vetted: bool) -> Self {
        Self { notice: message.into(), is_vetted }
    }
}

impl<N: Into<Notice>> From<N> for Parcel {
    #[inline]
    fn from(notice: N) -> Self {
        Self { notice: notice.into(), is_vetted: false }
    }
}
