//! Reading a neighbour's letter.

use std::sync::Arc;

use wasmfed_contract::{Bytes, Callback, FederateHandle, ObjectAttributes};

use super::{Content, Letter};
use crate::{
    Federation, ScenarioSet,
    effect::{Effect, OwnershipAction, Subject, ValueRequest},
    federation::Instance,
};

impl Federation {
    /// Reads a letter that [fits](Letter::fits) and arrives through a gateway at the time that was
    /// last [skipped to](Self::skip_to). No round of that time may have begun.
    pub fn read(&mut self, gateway: usize, scenarios: &ScenarioSet, Letter(content): Letter) {
        match content {
            Content::Demand(demand) => self.meet_demand(gateway, scenarios, &demand),
            Content::Instance(instance) => self.copy_instance(gateway, scenarios, &instance),
            Content::Offer(owner, offer) => {
                self.pass_offer(Some(gateway), owner, scenarios, &offer)
            }
            Content::Answer(federate, callback) => self.tell(federate, scenarios, callback),
            Content::Effect(caller, Effect::Ownership(action, about)) => {
                self.admit_request(gateway, (caller, action), scenarios, &about);
            }
            Content::Effect(asker, Effect::RequestValues(request)) => {
                self.admit_value_request(gateway, asker, scenarios, &request);
            }
            Content::Effect(sender, effect) => {
                // A condition reads only what is sent in its own member, but must lose sight of it.
                if matches!(effect, Effect::Delete(_)) {
                    self.observe(sender, scenarios, &effect);
                }
                self.carry(Some(gateway), sender, scenarios, effect);
            }
        }
        self.advise();
    }

    fn copy_instance(&mut self, gateway: usize, scenarios: &ScenarioSet, state: &Arc<Instance>) {
        let gate = &mut self.border.gates[gateway];
        let new = gate.unshared(state.handle, scenarios);
        gate.share(scenarios, state);
        if let Some(name) = &state.name {
            self.names.set_in_use(name, &new, true);
        }
        let copies = self.instances.get(state.handle, scenarios).map(|it| (it.0, it.1.clone()));
        let mut forms = vec![(new, Instance::clone(state))];
        for (scenarios, copy) in Vec::from_iter(copies) {
            let mut form = Instance::clone(state);
            // Its home may not have heard of a deletion yet.
            if copy.is_deleted {
                form.is_deleted = true;
                let owner = |attribute: &_| copy.attributes.get(attribute).and_then(|it| it.owner);
                form.attributes.retain(|attribute, it| it.owner == owner(attribute));
            }
            forms.push((scenarios, form));
        }
        // Where no copy is left, it was deleted here and has no owner.
        let gone = forms.iter().fold(scenarios.clone(), |rest, (part, _)| rest.difference(part));
        let nothing =
            Instance { is_deleted: true, attributes: [].into(), ..Instance::clone(state) };
        forms.push((gone, nothing));

        for (scenarios, form) in forms.into_iter().filter(|(scenarios, _)| !scenarios.is_empty()) {
            let form = self.instances.put(&scenarios, form);
            if !form.is_deleted {
                self.reveal_to_all(&scenarios, &form);
            }
            self.spread(Some(gateway), &scenarios, &Content::Instance(form));
        }
    }

    /// Passes a request for values on, without the attributes that the gateway hides.
    fn admit_value_request(
        &mut self,
        gateway: usize,
        asker: FederateHandle,
        scenarios: &ScenarioSet,
        request: &ValueRequest,
    ) {
        let classes = match request.subject {
            Subject::Class(class) => vec![(scenarios.clone(), class)],
            Subject::Object(object) => {
                self.border.gates[gateway].shared(object, scenarios).collect()
            }
        };
        for (scenarios, class) in classes {
            let (charter, mut request) = (&*self.charter, request.clone());
            let hidden = &charter.gateways[gateway].hidden;
            request.attributes.retain(|&(it, _)| !hidden.has_attribute(charter, class, it));
            self.carry(Some(gateway), asker, &scenarios, Effect::RequestValues(request.into()));
        }
    }

    /// Passes a request about ownership on, but refuses it for what the gateway hides.
    fn admit_request(
        &mut self,
        gateway: usize,
        (caller, action): (FederateHandle, OwnershipAction),
        scenarios: &ScenarioSet,
        about: &ObjectAttributes,
    ) {
        let (charter, object) = (self.charter.clone(), about.object);
        let hidden = &charter.gateways[gateway].hidden;
        for (scenarios, class) in
            Vec::from_iter(self.border.gates[gateway].shared(object, scenarios))
        {
            let defined = about.attributes.iter().filter(|&&it| charter.defines(class, [it]));
            let (refused, attributes): (Vec<_>, _) =
                defined.partition(|&&it| hidden.has_attribute(&charter, class, it));
            let request = ObjectAttributes { object, attributes, tag: about.tag.clone() };
            self.carry(
                Some(gateway),
                caller,
                &scenarios,
                Effect::Ownership(action, request.into()),
            );
            if action.is_claim() && !refused.is_empty() {
                let refusal =
                    ObjectAttributes { object, attributes: refused, tag: Bytes::default() };
                self.tell(
                    caller,
                    &scenarios,
                    Callback::AttributeOwnershipUnavailable(refusal.into()),
                );
            }
        }
    }
}
