//! What each step received and did.

use wasmfed_contract::{Callback, Discovery, FederateHandle, LogicalTime};
pub use wasmfed_rti::{Moment, Phase};

use crate::Drawing;

/// One step.
#[derive(Clone, Debug, PartialEq)]
pub struct StepTrace {
    /// When it was taken.
    pub moment: Moment,
    /// By whom.
    pub federate: FederateHandle,
    /// The federate's logical time, after any grant.
    pub time: LogicalTime,
    /// Its callbacks.
    pub received: Vec<Callback>,
    /// What it did.
    pub conduct: Conduct,
    /// What the federate's understudy did with the same inputs, if it has one.
    pub understudy: Option<Conduct>,
}

/// What a federate did in one step.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Conduct {
    /// Its messages, each as a subscriber to all of it would get it.
    pub sent: Vec<Callback>,
    /// The objects that it registered, each as a subscriber to its class would discover it.
    pub registered: Vec<Discovery>,
    /// Its changes to files, its other calls that others can notice, and its pending request,
    /// described for people.
    pub requests: Vec<String>,
    /// The decisions that it raised.
    pub decisions: Vec<String>,
    /// What it printed.
    pub output: Vec<u8>,
    /// The metrics that it recorded.
    pub metrics: Vec<(String, f64)>,
    /// What it recorded for the map.
    pub drawings: Vec<Drawing>,
    /// Why it failed, if it did.
    pub fault: Option<String>,
}
