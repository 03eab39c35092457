//! Declaration management: what a federate publishes and subscribes to.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::RangeInclusive,
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use wasmfed_contract::{
    AttributeHandle, Bytes, DeclarationManagement, Exception, ExceptionKind as Kind,
    InteractionClassHandle, ObjectClassHandle, OrderType,
};
use wasmfed_fom::PRIVILEGE_TO_DELETE;

use super::{Ambassador, interest::Interest, require};
use crate::{
    Charter,
    charter::order_type,
    effect::{Effect, OwnershipAction, Topic, Tuning},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Declarations {
    pub published_attributes: BTreeSet<(ObjectClassHandle, AttributeHandle)>,
    pub published_interactions: BTreeMap<InteractionClassHandle, OrderType>,
    pub published_directed: BTreeSet<(ObjectClassHandle, InteractionClassHandle)>,
    pub attribute_interests: BTreeMap<(ObjectClassHandle, AttributeHandle), Interest>,
    pub interaction_interests: BTreeMap<InteractionClassHandle, Interest>,
    /// Whether each subscription is universal.
    pub directed_interests: BTreeMap<(ObjectClassHandle, InteractionClassHandle), bool>,
}

/// All keys of one object class.
pub(super) fn members_of(class: ObjectClassHandle) -> RangeInclusive<(ObjectClassHandle, u32)> {
    (class, u32::MIN)..=(class, u32::MAX)
}

impl Declarations {
    pub fn fits(&self, charter: &Charter) -> bool {
        let mut attributes =
            self.published_attributes.iter().chain(self.attribute_interests.keys());
        attributes.all(|&(class, attribute)| charter.defines(class, [attribute]))
            && self.published_interactions.keys().all(|&it| charter.interaction_class(it).is_ok())
    }

    pub fn published_at(&self, class: ObjectClassHandle) -> impl Iterator<Item = AttributeHandle> {
        self.published_attributes.range(members_of(class)).map(|&(_, attribute)| attribute)
    }

    pub fn subscribed_at(&self, class: ObjectClassHandle) -> impl Iterator<Item = AttributeHandle> {
        self.attribute_interests.range(members_of(class)).map(|(&(_, attribute), _)| attribute)
    }
}

impl DeclarationManagement for Ambassador {
    fn publish_object_class_attributes(
        &mut self,
        class: ObjectClassHandle,
        attributes: Vec<AttributeHandle>,
    ) -> Result<(), Exception> {
        self.check_joined()?;
        let mut attributes = self.charter.attributes(class, attributes)?;
        let published = self.declarations_mut();
        if !attributes.is_empty() && published.published_at(class).next().is_none() {
            attributes.insert(0, PRIVILEGE_TO_DELETE);
        }
        attributes.retain(|&attribute| published.published_attributes.insert((class, attribute)));
        self.emit(Effect::Publish { class, attributes });
        Ok(())
    }

    fn unpublish_object_class_attributes(
        &mut self,
        class: ObjectClassHandle,
        attributes: Option<Vec<AttributeHandle>>,
    ) -> Result<(), Exception> {
        let mut attributes = self.these_or_all(class, attributes)?;
        let mut kept = self.state.declarations.published_at(class);
        // The privilege to delete came with the first attribute, and goes with the last.
        if !attributes.is_empty()
            && kept.all(|a| a == PRIVILEGE_TO_DELETE || attributes.contains(&a))
        {
            attributes.push(PRIVILEGE_TO_DELETE);
        }
        drop(kept);
        let holdings = &self.state.holdings;
        let is_withdrawn = |&&(object, attribute): &&_| {
            holdings.class_of(object) == Some(class) && attributes.contains(&attribute)
        };
        if let Some(&slot) = holdings.acquiring.keys().find(is_withdrawn) {
            let message = self.about(slot, "is being acquired");
            return Err(Exception::new(Kind::OwnershipAcquisitionPending, message));
        }
        let lost: Vec<_> = holdings.owned.keys().filter(is_withdrawn).copied().collect();
        for slots in lost.chunk_by(|a, b| a.0 == b.0) {
            let attributes: Vec<_> = slots.iter().map(|&(_, attribute)| attribute).collect();
            self.disown(slots[0].0, &attributes);
            self.ask(OwnershipAction::Divest, slots[0].0, attributes, Bytes::default());
        }
        let published = &mut self.declarations_mut().published_attributes;
        published.retain(|(at, attribute)| *at != class || !attributes.contains(attribute));
        if self.state.declarations.published_at(class).next().is_none() {
            self.advice_mut().wanted.objects.retain(|&wanted| wanted != class);
        }
        Ok(())
    }

    fn publish_interaction_class(
        &mut self,
        class: InteractionClassHandle,
    ) -> Result<(), Exception> {
        self.check_joined()?;
        let order = order_type(self.charter.interaction_class(class)?.order);
        self.declarations_mut().published_interactions.entry(class).or_insert(order);
        Ok(())
    }

    fn unpublish_interaction_class(
        &mut self,
        class: InteractionClassHandle,
    ) -> Result<(), Exception> {
        self.check_joined()?;
        self.charter.interaction_class(class)?;
        self.declarations_mut().published_interactions.remove(&class);
        self.advice_mut().wanted.interactions.retain(|&wanted| wanted != class);
        Ok(())
    }

    fn subscribe_object_class_attributes(
        &mut self,
        class: ObjectClassHandle,
        attributes: Vec<AttributeHandle>,
        passive: bool,
    ) -> Result<(), Exception> {
        let attributes = self.these_or_all(class, Some(attributes))?;
        self.tune(Tuning::Subscribe { topic: Topic::Objects(class), regional: false });
        self.change_attribute_interests(class, &attributes, |it| it.everywhere = Some(passive));
        Ok(())
    }

    fn unsubscribe_object_class_attributes(
        &mut self,
        class: ObjectClassHandle,
        attributes: Option<Vec<AttributeHandle>>,
    ) -> Result<(), Exception> {
        let attributes = self.these_or_all(class, attributes)?;
        self.change_attribute_interests(class, &attributes, |it| it.everywhere = None);
        Ok(())
    }

    fn subscribe_interaction_class(
        &mut self,
        class: InteractionClassHandle,
        passive: bool,
    ) -> Result<(), Exception> {
        self.check_joined()?;
        self.charter.interaction_class(class)?;
        self.tune(Tuning::Subscribe { topic: Topic::Interactions(class), regional: false });
        self.change_interaction_interest(class, |it| it.everywhere = Some(passive));
        Ok(())
    }

    fn unsubscribe_interaction_class(
        &mut self,
        class: InteractionClassHandle,
    ) -> Result<(), Exception> {
        self.check_joined()?;
        self.charter.interaction_class(class)?;
        self.change_interaction_interest(class, |it| it.everywhere = None);
        Ok(())
    }

    fn publish_object_class_directed_interactions(
        &mut self,
        class: ObjectClassHandle,
        interactions: Vec<InteractionClassHandle>,
    ) -> Result<(), Exception> {
        let keys = self.directed(class, Some(interactions))?;
        self.declarations_mut().published_directed.extend(keys);
        Ok(())
    }

    fn unpublish_object_class_directed_interactions(
        &mut self,
        class: ObjectClassHandle,
        interactions: Option<Vec<InteractionClassHandle>>,
    ) -> Result<(), Exception> {
        let keys = self.directed(class, interactions)?;
        self.declarations_mut().published_directed.retain(|key| !keys.contains(key));
        Ok(())
    }

    fn subscribe_object_class_directed_interactions(
        &mut self,
        class: ObjectClassHandle,
        interactions: Vec<InteractionClassHandle>,
        universally: bool,
    ) -> Result<(), Exception> {
        for key in self.directed(class, Some(interactions))? {
            self.declarations_mut().directed_interests.insert(key, universally);
            if universally {
                self.tune(Tuning::Subscribe { topic: Topic::Directed(key.1), regional: false });
            }
        }
        Ok(())
    }

    fn unsubscribe_object_class_directed_interactions(
        &mut self,
        class: ObjectClassHandle,
        interactions: Option<Vec<InteractionClassHandle>>,
    ) -> Result<(), Exception> {
        let keys = self.directed(class, interactions)?;
        self.declarations_mut().directed_interests.retain(|key, _| !keys.contains(key));
        Ok(())
    }
}

impl Ambassador {
    pub(super) fn declarations_mut(&mut self) -> &mut Declarations {
        self.tune(Tuning::ReviewDemand);
        self.revise();
        Arc::make_mut(&mut self.state.declarations)
    }

    /// The order in which the federate sends a class that it must have published.
    pub(super) fn published_order(
        &self,
        class: InteractionClassHandle,
    ) -> Result<OrderType, Exception> {
        self.check_joined()?;
        let name = &self.charter.interaction_class(class)?.name;
        self.state.declarations.published_interactions.get(&class).copied().ok_or_else(|| {
            Exception::new(Kind::InteractionClassNotPublished, format!("{name} is not published"))
        })
    }

    fn these_or_all(
        &self,
        class: ObjectClassHandle,
        attributes: Option<Vec<AttributeHandle>>,
    ) -> Result<Vec<AttributeHandle>, Exception> {
        self.check_joined()?;
        match attributes {
            Some(attributes) => self.charter.attributes(class, attributes),
            None => Ok(self.charter.object_class(class)?.attributes.clone()),
        }
    }

    /// Checks that the FOM lets these interactions, or all of them, be directed at a class.
    fn directed(
        &self,
        class: ObjectClassHandle,
        interactions: Option<Vec<InteractionClassHandle>>,
    ) -> Result<Vec<(ObjectClassHandle, InteractionClassHandle)>, Exception> {
        self.check_joined()?;
        let target = self.charter.object_class(class)?;
        let allowed = &target.directed_interactions;
        let check = |&interaction| {
            let name = &self.charter.interaction_class(interaction)?.name;
            require(allowed.contains(&interaction), Kind::InteractionClassNotDefined, || {
                format!("the FOM does not let {name} be directed at {}", target.name)
            })?;
            Ok((class, interaction))
        };
        interactions.as_ref().unwrap_or(allowed).iter().map(check).collect()
    }
}
