//! Every service and type of the WIT contract, untyped and under its HLA name.
//!
//! These mix freely with the typed layer: [`Class::handle`](crate::Class::handle),
//! [`Member::handle`](crate::Member::handle), [`Object::handle`](crate::Object::handle) and
//! [`Region::handle`](crate::Region::handle) give the handles. A service that answers by callback
//! pairs with [`Federate::wait_for`](crate::Federate::wait_for).

// By name, since each interface has aliases of its own for the types that it uses.
pub use crate::bindings::wasmfed::federate::types::{
    Announcement, AttributeHandle, Callback, Choice, DimensionHandle, Discovery, Envelope,
    Exception, ExceptionKind, FederateHandle, HandleValue, Interaction, InteractionClassHandle,
    LogicalTime, ObjectAttributes, ObjectClassHandle, ObjectInstanceHandle, OrderType, Owner,
    Ownership, ParameterHandle, Reflection, RegionHandle, RegistrationFailure,
    RegistrationFailureReason, Removal, RetractionHandle, Synchronization, Timestamp,
};

pub use crate::bindings::wasmfed::federate::{
    data_distribution_management::*, declaration_management::*, federation_management::*,
    object_management::*, ownership_management::*, study::*, support::*, time_management::*,
};
