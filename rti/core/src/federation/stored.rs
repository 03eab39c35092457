//! A federation between two rounds, as plain data.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use wasmfed_contract::FederateHandle;

use super::{
    Audiences, Border, Clones, Entry, Federation, Instances, Names, Recipients, Reviews, Roster,
};
use crate::{Ambassador, ByScenario, Charter, Moment, ScenarioSet, ambassador::State};

/// All of a [`Federation`] that does not follow from its charter or from the rest.
///
/// Its encoding is part of the snapshot format: a change to any type in it needs a new version of
/// that, and a migration.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredFederation {
    clones: Vec<StoredClone>,
    next_round: Moment,
    posted: u64,
    audiences: Audiences,
    instances: Instances,
    names: Names,
    roster: ByScenario<Arc<Roster>>,
    recipients: Recipients,
    reviews: Reviews,
    border: Border,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct StoredClone {
    federate: FederateHandle,
    scenarios: ScenarioSet,
    ambassador: State,
    inbox: Vec<Entry>,
}

impl Federation {
    /// Between rounds, copies the state of some scenarios. Their clones keep their order.
    pub fn store(&self, scenarios: &ScenarioSet) -> StoredFederation {
        let clones = self.clones.iter().map(|(_, state)| {
            let entries = state.inbox.entries();
            let entries = entries.map(|it| it.for_scenarios(it.scenarios.intersection(scenarios)));
            StoredClone {
                federate: state.federate(),
                scenarios: state.scenarios.intersection(scenarios),
                ambassador: state.ambassador.state(),
                inbox: entries.filter(|entry| !entry.scenarios.is_empty()).collect(),
            }
        });
        StoredFederation {
            clones: clones.filter(|clone| !clone.scenarios.is_empty()).collect(),
            next_round: self.clones.next_round,
            posted: self.clones.posted,
            audiences: self.audiences.clone(),
            instances: self.instances.clone(),
            names: self.names.clone(),
            roster: self.roster.clone(),
            recipients: self.recipients.clone(),
            reviews: self.reviews.clone(),
            border: self.border.clone(),
        }
    }

    /// Undoes [`Self::store`], and numbers the clones from 0. There is none if the state
    /// contradicts itself or the charter.
    pub fn load(charter: Arc<Charter>, stored: StoredFederation) -> Option<Self> {
        let StoredFederation {
            mut audiences,
            mut instances,
            names,
            roster,
            recipients,
            reviews,
            border,
            ..
        } = stored;
        let fits = audiences.fits(&charter) && instances.fits(&charter) && border.fits(&charter);
        if !fits || stored.posted > u64::MAX / 2 {
            return None;
        }
        audiences.regions.rebuild();
        instances.rebuild();
        let mut clones = Clones::none(&charter, stored.next_round, stored.posted);
        for StoredClone { federate, scenarios, ambassador, inbox } in stored.clones {
            let fits = |entry: &Entry| {
                entry.fits(&charter) && entry.scenarios.difference(&scenarios).is_empty()
            };
            let is_taken = !clones.serving(federate, &scenarios).is_empty();
            if scenarios.is_empty() || is_taken || !inbox.iter().all(fits) {
                return None;
            }
            clones.admit(
                scenarios,
                Ambassador::from_state(charter.clone(), federate, ambassador)?,
                inbox,
            );
        }
        Some(Self {
            clones,
            audiences,
            instances,
            names,
            roster,
            recipients,
            reviews,
            border,
            ..Self::new(charter)
        })
    }
}
