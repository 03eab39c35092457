//! What can be seen of a run that rests between two rounds.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wasmfed_contract::{AttributeHandle, Bytes, LogicalTime, ObjectInstanceHandle};
use wasmfed_rti::{ByScenario, Observed, ScenarioSet};
pub use wasmfed_rti::{Registered, Timing};

use crate::tree::Leaf;

/// A scenario that has not ended, and does not wait to go back to a save.
#[derive(Clone, Copy, Debug)]
pub struct Running<'a>(pub(crate) &'a Leaf);

impl Running<'_> {
    /// Its name so far.
    pub fn id(self) -> String {
        self.0.path.id(|_| true)
    }

    /// The option that each decision has taken, in the order in which they were raised.
    pub fn choices(self) -> Vec<(String, String)> {
        self.0.path.choices()
    }

    /// Whether it has made all of these choices.
    pub fn has_chosen(self, choices: &[(String, String)]) -> bool {
        self.0.path.has_chosen(choices)
    }
}

/// The value that an attribute was last given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LastValue {
    /// The value, encoded.
    pub value: Bytes,
    /// The timestamp of its update, which may be still to come.
    pub timestamp: Option<LogicalTime>,
}

/// The last value of every attribute. No result depends on it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct LastValues(
    BTreeMap<(ObjectInstanceHandle, AttributeHandle), ByScenario<Option<LastValue>>>,
);

impl LastValues {
    pub fn note(&mut self, scenarios: &ScenarioSet, what: &Observed) {
        match what {
            Observed::Update(_, update) => {
                for it in &update.values {
                    let last =
                        LastValue { value: it.value.clone(), timestamp: update.envelope.time };
                    let forms = self.0.entry((update.object, it.handle)).or_default();
                    forms.assign(scenarios, &Some(last));
                }
            }
            Observed::Deletion(removal) => {
                let attributes = (removal.object, 0)..=(removal.object, AttributeHandle::MAX);
                let unused = self.0.extract_if(attributes, |_, forms| {
                    forms.assign(scenarios, &None);
                    forms.uniform() == Some(&None)
                });
                unused.for_each(drop);
            }
            Observed::Retraction(_) | Observed::Save(..) | Observed::Restore(..) => {}
        }
    }

    pub fn get(
        &self,
        (object, attribute): (ObjectInstanceHandle, AttributeHandle),
        point: u64,
    ) -> Option<&LastValue> {
        self.0.get(&(object, attribute))?.at(point).as_ref()
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.0.values_mut().for_each(|forms| forms.rescale(new_edge));
    }
}
