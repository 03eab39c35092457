//! The object management services.

use std::sync::Arc;

use wasmfed_contract::{
    AttributeHandle, Bytes, Exception, ExceptionKind as Kind, HandleValue, InteractionClassHandle,
    LogicalTime, ObjectClassHandle, ObjectInstanceHandle, ObjectManagement, RegionHandle, Removal,
    RetractionHandle, Timestamp,
};
use wasmfed_fom::PRIVILEGE_TO_DELETE;

use super::{Ambassador, holdings::slots_of, messages::Outgoing, require};
use crate::{
    charter::{UNNAMED_OBJECT, order_type},
    effect::{Effect, Registration, Subject, Tuning, ValueRequest},
    extent::Footprint,
};

impl ObjectManagement for Ambassador {
    fn reserve_object_instance_names(&mut self, names: Vec<String>) -> Result<(), Exception> {
        self.check_joined()?;
        require(!names.is_empty(), Kind::NameSetWasEmpty, || "no name was given")?;
        for name in &names {
            require(!name.is_empty() && !name.starts_with("HLA"), Kind::IllegalName, || {
                format!("`{name}` is empty or begins with `HLA`")
            })?;
        }
        self.emit(Effect::ReserveNames(names));
        Ok(())
    }

    fn release_object_instance_names(&mut self, names: Vec<String>) -> Result<(), Exception> {
        self.check_joined()?;
        names.iter().try_for_each(|name| self.check_reserved(name))?;
        for name in &names {
            self.holdings_mut().reserved.remove(name);
        }
        self.emit(Effect::ReleaseNames(names));
        Ok(())
    }

    fn register_object_instance(
        &mut self,
        class: ObjectClassHandle,
        name: Option<String>,
    ) -> Result<ObjectInstanceHandle, Exception> {
        self.register(class, name, &[])
    }

    fn update_attribute_values(
        &mut self,
        object: ObjectInstanceHandle,
        values: Vec<HandleValue>,
        tag: Bytes,
        time: Timestamp,
    ) -> Result<Option<RetractionHandle>, Exception> {
        self.update(object, values, tag, time)
    }

    fn send_interaction(
        &mut self,
        class: InteractionClassHandle,
        values: Vec<HandleValue>,
        tag: Bytes,
        time: Timestamp,
    ) -> Result<Option<RetractionHandle>, Exception> {
        let order = self.published_order(class)?;
        let outgoing = Outgoing { class, order, target: None, footprint: Footprint::new() };
        self.interact(outgoing, values, tag, time)
    }

    fn send_directed_interaction(
        &mut self,
        class: InteractionClassHandle,
        object: ObjectInstanceHandle,
        values: Vec<HandleValue>,
        tag: Bytes,
        time: Timestamp,
    ) -> Result<Option<RetractionHandle>, Exception> {
        let known = self.known_class(object)?;
        let definition = self.charter.interaction_class(class)?;
        let declarations = &self.state.declarations;
        let is_published = (self.charter.object_lineage(known))
            .any(|at| declarations.published_directed.contains(&(at, class)));
        require(is_published, Kind::InteractionClassNotPublished, || {
            let target = self.state.holdings.name_of(object);
            format!("{} is not published for the class of {target}", definition.name)
        })?;
        let changed_order = declarations.published_interactions.get(&class).copied();
        let order = changed_order.unwrap_or(order_type(definition.order));
        let outgoing = Outgoing { class, order, target: Some(object), footprint: Footprint::new() };
        self.interact(outgoing, values, tag, time)
    }

    fn delete_object_instance(
        &mut self,
        object: ObjectInstanceHandle,
        tag: Bytes,
        time: Option<LogicalTime>,
    ) -> Result<(), Exception> {
        self.known_class(object)?;
        let slot = (object, PRIVILEGE_TO_DELETE);
        let Some(privilege) = self.state.holdings.owned.get(&slot) else {
            let message = self.about(slot, "is not held by this federate");
            return Err(Exception::new(Kind::DeletePrivilegeNotHeld, message));
        };
        let envelope =
            self.stamp(privilege.order, time.map_or(Timestamp::Untimed, Timestamp::At))?;
        self.forget(object);
        self.emit(Effect::Delete(Arc::new(Removal { object, tag, envelope })));
        Ok(())
    }

    fn local_delete_object_instance(
        &mut self,
        object: ObjectInstanceHandle,
    ) -> Result<(), Exception> {
        self.known_class(object)?;
        let holdings = &self.state.holdings;
        if let Some((&slot, _)) = holdings.owned.range(slots_of(object)).next() {
            let message = self.about(slot, "is owned by this federate");
            return Err(Exception::new(Kind::FederateOwnsAttributes, message));
        }
        if let Some((&slot, _)) = holdings.acquiring.range(slots_of(object)).next() {
            let message = self.about(slot, "is being acquired");
            return Err(Exception::new(Kind::OwnershipAcquisitionPending, message));
        }
        self.forget(object);
        self.tune(Tuning::ReviewObject(object));
        Ok(())
    }

    fn request_instance_attribute_value_update(
        &mut self,
        object: ObjectInstanceHandle,
        attributes: Vec<AttributeHandle>,
        tag: Bytes,
    ) -> Result<(), Exception> {
        let attributes = self.known_attributes(object, attributes)?;
        self.request_values(Subject::Object(object), attributes, tag);
        Ok(())
    }

    fn request_class_attribute_value_update(
        &mut self,
        class: ObjectClassHandle,
        attributes: Vec<AttributeHandle>,
        tag: Bytes,
    ) -> Result<(), Exception> {
        self.check_joined()?;
        let attributes = self.charter.attributes(class, attributes)?;
        self.request_values(Subject::Class(class), attributes, tag);
        Ok(())
    }
}

impl Ambassador {
    pub(super) fn register(
        &mut self,
        class: ObjectClassHandle,
        name: Option<String>,
        regions: &[(AttributeHandle, RegionHandle)],
    ) -> Result<ObjectInstanceHandle, Exception> {
        self.check_joined()?;
        let class_name = &self.charter.object_class(class)?.name;
        let published: Vec<_> = self.state.declarations.published_at(class).collect();
        require(!published.is_empty(), Kind::ObjectClassNotPublished, || {
            format!("no attribute of {class_name} is published")
        })?;
        for &(attribute, _) in regions {
            require(published.contains(&attribute), Kind::AttributeNotPublished, || {
                format!(
                    "{} of {class_name} is not published",
                    self.charter.attribute_name(attribute)
                )
            })?;
        }
        if let Some(name) = &name {
            require(
                self.state.holdings.find(name).is_none(),
                Kind::ObjectInstanceNameInUse,
                || format!("there is already an object `{name}`"),
            )?;
            self.check_reserved(name)?;
        }

        let object = self.state.objects_made.next_handle(self.handle)?;
        self.revise();
        let holdings = Arc::make_mut(&mut self.state.holdings);
        holdings.learn(object, class, name.as_deref().unwrap_or(UNNAMED_OBJECT));
        for &attribute in &published {
            holdings.own((object, attribute), self.charter.attribute_order(attribute));
        }
        for &(attribute, region) in regions {
            holdings.associate((object, attribute), region);
        }
        let owned = published.iter().map(|&a| (a, self.footprint_of((object, a)))).collect();
        let registration = Registration { object, class, name: name.map(Arc::from), owned };
        self.emit(Effect::Register(Box::new(registration)));
        Ok(object)
    }

    pub(super) fn request_values(
        &mut self,
        subject: Subject,
        attributes: Vec<AttributeHandle>,
        tag: Bytes,
    ) {
        let attributes = attributes.into_iter().map(|a| (a, Footprint::new())).collect();
        self.emit(Effect::RequestValues(Box::new(ValueRequest { subject, attributes, tag })));
    }

    fn check_reserved(&self, name: &str) -> Result<(), Exception> {
        require(
            self.state.holdings.reserved.contains(name),
            Kind::ObjectInstanceNameNotReserved,
            || format!("`{name}` is not reserved for this federate"),
        )
    }
}
