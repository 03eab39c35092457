//! Who owns each attribute, who wants it, and how it changes hands.

use std::{mem, sync::Arc};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, Bytes, Callback, FederateHandle, ObjectAttributes, ObjectClassHandle,
    ObjectInstanceHandle, Owner, Ownership, RTI_HANDLE,
};

use super::{
    Federation,
    border::Content,
    instances::{AttributeState, Instance},
};
use crate::{ByScenario, ScenarioSet, effect::OwnershipAction as Action};

/// A federate's wish to own an attribute.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Claim {
    claimant: FederateHandle,
    /// The tag of a full acquisition. Without one, the claim lapses when the offer does.
    insistence: Option<Bytes>,
}

/// A kind of callback about some attributes.
#[derive(Clone, Copy, PartialEq)]
enum Word {
    Assume,
    Confirm,
    Divested,
    Acquired,
    Unavailable,
    Release,
    Cancelled,
}

impl Word {
    fn callback(self, about: Arc<ObjectAttributes>) -> Callback {
        match self {
            Self::Assume => Callback::RequestAttributeOwnershipAssumption(about),
            Self::Confirm => Callback::RequestDivestitureConfirmation(about),
            Self::Divested => Callback::AttributeOwnershipDivestitureNotification(about),
            Self::Acquired => Callback::AttributeOwnershipAcquisitionNotification(about),
            Self::Unavailable => Callback::AttributeOwnershipUnavailable(about),
            Self::Release => Callback::RequestAttributeOwnershipRelease(about),
            Self::Cancelled => Callback::ConfirmAttributeOwnershipAcquisitionCancellation(about),
        }
    }
}

/// One callback in the making. An offer has no one receiver.
struct Draft {
    receiver: Option<FederateHandle>,
    word: Word,
    tag: Bytes,
    attributes: Vec<AttributeHandle>,
}

/// One federate's call, carried out attribute by attribute; like answers are gathered into one.
struct Talks<'a> {
    caller: FederateHandle,
    tag: &'a Bytes,
    drafts: Vec<Draft>,
}

impl Talks<'_> {
    fn act(&mut self, action: Action, attribute: AttributeHandle, state: &mut AttributeState) {
        let (caller, tag) = (self.caller, self.tag);
        match action {
            Action::Acquire | Action::AcquireIfAvailable => {
                let insistence = (action == Action::Acquire).then(|| tag.clone());
                self.claim(Claim { claimant: caller, insistence }, attribute, state);
            }
            Action::CancelAcquisition => {
                if state.claims.extract_if(.., |claim| claim.claimant == caller).count() > 0 {
                    self.say(Some(caller), Word::Cancelled, attribute, tag);
                }
            }
            // An earlier call in the same step may have handed it over already.
            _ if state.owner != Some(caller) => {}
            Action::Divest if state.claims.is_empty() => {
                *state = AttributeState { offer: Some(tag.clone()), ..AttributeState::default() };
                self.say(None, Word::Assume, attribute, tag);
            }
            Action::Divest => self.transfer(attribute, state),
            Action::Offer => {
                state.offer = Some(tag.clone());
                match state.claims.is_empty() {
                    true => self.say(None, Word::Assume, attribute, tag),
                    false => self.say(Some(caller), Word::Confirm, attribute, &Bytes::default()),
                }
            }
            Action::CancelOffer => self.end_offer(attribute, state),
            Action::HandOver if state.claims.is_empty() => {}
            Action::HandOver => {
                self.say(Some(caller), Word::Divested, attribute, &Bytes::default());
                self.transfer(attribute, state);
            }
            Action::Deny => {
                for claim in mem::take(&mut state.claims) {
                    self.say(Some(claim.claimant), Word::Unavailable, attribute, tag);
                }
            }
        }
    }

    fn claim(&mut self, claim: Claim, attribute: AttributeHandle, state: &mut AttributeState) {
        let none = Bytes::default();
        match (state.owner, &state.offer, &claim.insistence) {
            (None, ..) => {
                *state = AttributeState { owner: Some(self.caller), ..AttributeState::default() };
                return self.say(Some(self.caller), Word::Acquired, attribute, &none);
            }
            (Some(RTI_HANDLE), ..) | (_, None, None) => {
                return self.say(Some(self.caller), Word::Unavailable, attribute, &none);
            }
            (owner, Some(_), _) => self.say(owner, Word::Confirm, attribute, &none),
            (owner, None, Some(tag)) => self.say(owner, Word::Release, attribute, tag),
        }
        state.claims.push(claim);
    }

    /// Gives the attribute to the first claimant, of whom there must be one.
    fn transfer(&mut self, attribute: AttributeHandle, state: &mut AttributeState) {
        state.owner = Some(state.claims.remove(0).claimant);
        state.footprint.clear();
        self.say(state.owner, Word::Acquired, attribute, self.tag);
        self.end_offer(attribute, state);
    }

    fn end_offer(&mut self, attribute: AttributeHandle, state: &mut AttributeState) {
        state.offer = None;
        state.claims.retain(|claim| {
            match &claim.insistence {
                Some(tag) => self.say(state.owner, Word::Release, attribute, tag),
                None => {
                    self.say(Some(claim.claimant), Word::Unavailable, attribute, &Bytes::default())
                }
            }
            claim.insistence.is_some()
        });
    }

    fn say(
        &mut self,
        to: Option<FederateHandle>,
        word: Word,
        attribute: AttributeHandle,
        tag: &Bytes,
    ) {
        let like = |it: &&mut Draft| (it.receiver, it.word, &it.tag) == (to, word, tag);
        match self.drafts.iter_mut().find(like) {
            Some(draft) if draft.attributes.last() == Some(&attribute) => {}
            Some(draft) => draft.attributes.push(attribute),
            None => {
                let (tag, attributes) = (tag.clone(), vec![attribute]);
                self.drafts.push(Draft { receiver: to, word, tag, attributes });
            }
        }
    }
}

impl Instance {
    pub(super) fn involves(&self, federate: FederateHandle) -> bool {
        self.attributes.values().any(|state| {
            state.owner == Some(federate) || state.claims.iter().any(|it| it.claimant == federate)
        })
    }

    /// The divestitures that still look for a taker, among the attributes that pass a test.
    pub(crate) fn offers(
        &self,
        test: impl Fn(AttributeHandle) -> bool,
    ) -> Vec<Arc<ObjectAttributes>> {
        let open = self.attributes.iter().filter(|(a, state)| state.claims.is_empty() && test(**a));
        let open: Vec<_> =
            open.filter_map(|(&a, state)| Some((a, state.offer.as_ref()?))).collect();
        let offer = |same_tag: &[(AttributeHandle, &Bytes)]| ObjectAttributes {
            object: self.handle,
            attributes: same_tag.iter().map(|&(attribute, _)| attribute).collect(),
            tag: same_tag[0].1.clone(),
        };
        open.chunk_by(|a, b| a.1 == b.1).map(offer).map(Arc::new).collect()
    }
}

impl Federation {
    pub(super) fn negotiate(
        &mut self,
        caller: FederateHandle,
        scenarios: &ScenarioSet,
        action: Action,
        about: &ObjectAttributes,
    ) {
        let forms = self.instances.get(about.object, scenarios);
        for (scenarios, before) in forms.map(|(part, it)| (part, it.clone())).collect::<Vec<_>>() {
            let mut after = Instance::clone(&before);
            if after.is_deleted {
                // The removal, which is on its way, answers every request.
                let is_given_up = |a: &_| action == Action::Divest && about.attributes.contains(a);
                after.attributes.retain(|a, state| state.owner != Some(caller) || !is_given_up(a));
                let after = self.instances.put(&scenarios, after);
                self.publish(&scenarios, &after);
                continue;
            }
            let mut talks = Talks { caller, tag: &about.tag, drafts: Vec::new() };
            if action == Action::HandOver {
                let (tag, attributes) = (Bytes::default(), Vec::new());
                talks.drafts.push(Draft {
                    receiver: Some(caller),
                    word: Word::Divested,
                    tag,
                    attributes,
                });
            }
            for &attribute in &about.attributes {
                talks.act(action, attribute, after.attributes.entry(attribute).or_default());
            }
            let after = self.instances.put(&scenarios, after);
            for Draft { receiver, word, tag, attributes } in talks.drafts {
                let about = Arc::new(ObjectAttributes { object: after.handle, attributes, tag });
                match receiver {
                    Some(receiver) => self.tell(receiver, &scenarios, word.callback(about)),
                    None => self.pass_offer(None, caller, &scenarios, &about),
                }
            }
            let owner_of =
                |instance: &Instance, a| instance.attributes.get(a).and_then(|it| it.owner);
            if about.attributes.iter().any(|a| owner_of(&before, a) != owner_of(&after, a)) {
                self.reveal_to_all(&scenarios, &after);
            }
            self.publish(&scenarios, &after);
        }
    }

    /// Shows a divestiture to all but its owner, and not back through the gateway that it is `from`.
    pub(super) fn pass_offer(
        &mut self,
        from: Option<usize>,
        owner: FederateHandle,
        scenarios: &ScenarioSet,
        offer: &Arc<ObjectAttributes>,
    ) {
        for (scenarios, instance) in self.instances.living([offer.object], scenarios) {
            for receiver in self.acquaintances(&instance).into_iter().filter(|&it| it != owner) {
                self.clones.tell(receiver, &scenarios, Word::Assume.callback(offer.clone()));
            }
        }
        self.spread(from, scenarios, &Content::Offer(owner, offer.clone()));
    }

    pub(super) fn report_owner(
        &mut self,
        asker: FederateHandle,
        scenarios: &ScenarioSet,
        object: ObjectInstanceHandle,
        attribute: AttributeHandle,
    ) {
        let mut owners = ByScenario::new(Owner::Unowned);
        for (scenarios, instance) in self.instances.get(object, scenarios) {
            match instance.attributes.get(&attribute).and_then(|state| state.owner) {
                None => {}
                Some(RTI_HANDLE) => owners.assign(&scenarios, &Owner::Rti),
                Some(federate) => owners.assign(&scenarios, &Owner::Federate(federate)),
            }
        }
        for (scenarios, &owner) in owners.partition(scenarios) {
            let answer = Arc::new(Ownership { object, attribute, owner });
            self.clones.tell(asker, &scenarios, Callback::InformAttributeOwnership(answer));
        }
    }

    /// Cancels a resigning federate's claims on an instance, and frees what it owns of it.
    pub(super) fn withdraw_from(
        &mut self,
        federate: FederateHandle,
        scenarios: &ScenarioSet,
        instance: &Instance,
    ) {
        let attributes = instance.attributes.keys().copied().collect();
        let all = ObjectAttributes { object: instance.handle, attributes, tag: Bytes::default() };
        self.negotiate(federate, scenarios, Action::CancelAcquisition, &all);
        self.negotiate(federate, scenarios, Action::Divest, &all);
    }

    /// Tells a new publisher of the divestitures that still look for a taker.
    pub(super) fn repeat_offers(
        &mut self,
        publisher: FederateHandle,
        scenarios: &ScenarioSet,
        class: ObjectClassHandle,
        attributes: &[AttributeHandle],
    ) {
        let offered = self.instances.offered.iter().copied();
        for (scenarios, instance) in self.instances.living(offered, scenarios) {
            for offer in instance.offers(|attribute| attributes.contains(&attribute)) {
                self.clones.post(publisher, &scenarios, |publisher| {
                    let is_known_so = publisher.knows(instance.handle)
                        && publisher.class_seen(instance.handle, instance.class) == Some(class);
                    is_known_so.then(|| Word::Assume.callback(offer.clone()))
                });
            }
        }
    }
}
