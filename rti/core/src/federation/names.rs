//! Reserved names of object instances.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{Callback, FederateHandle};

use super::Federation;
use crate::{ByScenario, ScenarioSet};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Names(BTreeMap<Arc<str>, ByScenario<Name>>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Name {
    holder: Option<FederateHandle>,
    /// An instance keeps its name from others even when its registrant has let go.
    is_in_use: bool,
}

impl Names {
    pub fn set_in_use(&mut self, name: &str, scenarios: &ScenarioSet, is_in_use: bool) {
        self.change(name, scenarios, |name| name.is_in_use = is_in_use);
    }

    pub fn release(&mut self, names: &[String], scenarios: &ScenarioSet) {
        names.iter().for_each(|name| self.change(name, scenarios, |name| name.holder = None));
    }

    pub fn release_all(&mut self, holder: FederateHandle, scenarios: &ScenarioSet) {
        self.0.retain(|_, name| {
            name.update(scenarios, |_, name| name.holder = name.holder.filter(|&it| it != holder));
            name.uniform() != Some(&Name::default())
        });
    }

    pub fn rescale(&mut self, new_edge: &impl Fn(u64) -> u64) {
        self.0.values_mut().for_each(|name| name.rescale(new_edge));
    }

    fn change(&mut self, name: &str, scenarios: &ScenarioSet, change: impl Fn(&mut Name)) {
        let state = self.0.entry(name.into()).or_default();
        state.update(scenarios, |_, name| change(name));
        if state.uniform() == Some(&Name::default()) {
            self.0.remove(name);
        }
    }
}

impl Federation {
    pub(super) fn reserve_names(
        &mut self,
        federate: FederateHandle,
        scenarios: &ScenarioSet,
        names: &[String],
    ) {
        let states = names.iter().filter_map(|name| self.names.0.get(name.as_str()));
        let states = states.flat_map(|state| state.within(scenarios));
        let taken: ScenarioSet =
            states.filter(|it| *it.1 != Name::default()).map(|it| it.0).collect();
        let free = scenarios.difference(&taken);
        for name in names {
            self.names.change(name, &free, |name| name.holder = Some(federate));
        }
        for (scenarios, answer) in [
            (free, Callback::ObjectInstanceNameReservationSucceeded(names.to_vec())),
            (taken, Callback::ObjectInstanceNameReservationFailed(names.to_vec())),
        ] {
            self.clones.tell(federate, &scenarios, answer);
        }
    }
}
