//! The contract between wasmfed and its federates, as WIT and as Rust.
//!
//! The types and the service traits are generated from [`WIT`]. The RTI and the study engine
//! implement the traits, and the sandbox calls them for a component, so no layer converts between
//! two spellings of one message. [`Guest`] is all that the study engine knows of a federate.

mod bytes;
mod files;
mod guest;
mod scales;

pub use bytes::Bytes;
pub use files::{
    Access, FileError, FileId, FileKind, FileResult, FileStatus, FileStream, Files, Opening,
    ROOT_FOLDER,
};
pub use guest::{Fault, Fingerprint, Guest, Host, Rti, Snapshot, System, Work};
pub use scales::Scales;

/// The WIT package, as text.
pub const WIT: &str = include_str!("../federate.wit");

/// The handle under which the RTI registers and updates the management object model.
pub const RTI_HANDLE: FederateHandle = FederateHandle::MAX;

include!(concat!(env!("OUT_DIR"), "/contract.rs"));

impl Exception {
    /// An exception of this kind.
    #[cold]
    pub fn new(kind: ExceptionKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }
}

impl std::fmt::Display for Exception {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}: {}", self.kind, self.message)
    }
}

impl std::error::Error for Exception {}

impl Callback {
    /// The envelope, if this is a message: an update, an interaction or a deletion.
    #[inline]
    pub fn envelope(&self) -> Option<&Envelope> {
        match self {
            Self::ReflectAttributeValues(message) => Some(&message.envelope),
            Self::ReceiveInteraction(message) => Some(&message.envelope),
            Self::RemoveObjectInstance(message) => Some(&message.envelope),
            _ => None,
        }
    }
}
