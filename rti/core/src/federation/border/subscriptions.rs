//! Keeping each neighbour told of what is subscribed to on this side of its gateway.

use std::{collections::BTreeSet, sync::Arc};

use wasmfed_contract::{AttributeHandle, RTI_HANDLE};

use super::{Content, Letter};
use crate::{
    Ambassador, ByScenario, Federation, ScenarioSet, charter::maker_of, demand::Demand,
    federation::Instance, notice::ClassDemand,
};

impl Federation {
    /// Once time 0 is over, and the other neighbours' greetings have been read, sends the letters
    /// that tell one neighbour what is subscribed to.
    pub fn greet(&mut self, gateway: usize) {
        self.border.gates[gateway].told = Some(ByScenario::default());
        self.report_demand(&ScenarioSet::ALL);
    }

    /// Takes note of a letter of a greeting, which has no effect on any federate. It must also be
    /// [read](Self::read), as the first of those that were sent at time 0.
    pub fn note_greeting(&mut self, gateway: usize, scenarios: &ScenarioSet, letter: &Letter) {
        if let Content::Demand(demand) = &letter.0 {
            self.border.gates[gateway].wanted.assign(scenarios, demand);
        }
    }

    /// Tells the neighbours of changes to the subscriptions.
    pub(in crate::federation) fn report_demand(&mut self, scenarios: &ScenarioSet) {
        if scenarios.is_empty() || self.border.gates.iter().all(|gate| gate.told.is_none()) {
            return;
        }
        let own =
            self.clones.survey(self.charter.federates(), scenarios, Ambassador::add_interests);
        for gateway in 0..self.border.gates.len() {
            let Some(mut told) = self.border.gates[gateway].told.take() else { continue };
            let mut all = own.clone();
            for (_, gate) in self.border.gates.iter().enumerate().filter(|it| it.0 != gateway) {
                for (span, wanted) in gate.wanted.within(scenarios) {
                    all.update(&span.into(), |_, demand| demand.add(wanted));
                }
            }
            for (scenarios, demand) in all.partition(scenarios) {
                let outdated = told.within(&scenarios).filter(|(_, told)| ***told != *demand);
                let outdated: ScenarioSet = outdated.map(|(span, _)| span).collect();
                if !outdated.is_empty() {
                    let demand = Arc::new(demand.clone());
                    told.assign(&outdated, &demand);
                    self.border.send(gateway, &outdated, Content::Demand(demand));
                }
            }
            self.border.gates[gateway].told = Some(told);
        }
    }

    pub(super) fn meet_demand(
        &mut self,
        gateway: usize,
        scenarios: &ScenarioSet,
        it: &Arc<Demand>,
    ) {
        self.border.gates[gateway].wanted.assign(scenarios, it);
        let could_cross = |instance: &Instance| {
            !instance.is_deleted
                && maker_of(instance.handle) != RTI_HANDLE
                && self.charter.beyond_home(instance.handle) != Some(gateway)
        };
        for (scenarios, instance) in self.instances.select(scenarios, could_cross) {
            let unshared = self.border.gates[gateway].unshared(instance.handle, &scenarios);
            self.offer_to(gateway, &unshared, &Content::Instance(instance));
        }
        self.report_demand(scenarios);
        self.reviews.review_everything(scenarios);
    }

    /// Adds the classes of `publisher` to which other members subscribe actively.
    pub(in crate::federation) fn add_outside_classes(
        &self,
        publisher: &Ambassador,
        scenarios: &ScenarioSet,
        demands: &mut ByScenario<ClassDemand>,
    ) {
        for (gate, gateway) in self.border.gates.iter().zip(&self.charter.gateways) {
            for (span, wanted) in gate.wanted.within(scenarios) {
                demands.update(&span.into(), |_, demand| {
                    publisher.add_outside_demand(wanted, &gateway.hidden, demand);
                });
            }
        }
    }

    /// Adds the attributes of an instance to which other members subscribe actively.
    pub(in crate::federation) fn add_outside_attributes(
        &self,
        instance: &Instance,
        scenarios: &ScenarioSet,
        demands: &mut ByScenario<BTreeSet<AttributeHandle>>,
    ) {
        let (charter, class) = (&*self.charter, instance.class);
        for (gate, gateway) in self.border.gates.iter().zip(&charter.gateways) {
            for (span, wanted) in gate.wanted.within(scenarios) {
                let active = instance.attributes.keys().filter(|&&it| {
                    wanted.for_attribute(charter, class, it) == Some(true)
                        && !gateway.hidden.has_attribute(charter, class, it)
                });
                demands.update(&span.into(), |_, demand| demand.extend(active.clone()));
            }
        }
    }
}
