//! The support services: names, handles and switches.

use wasmfed_contract::{
    Advisory, AttributeHandle, DimensionHandle, Exception, ExceptionKind as Kind, FederateHandle,
    InteractionClassHandle, ObjectClassHandle, ObjectInstanceHandle, ParameterHandle, Support,
};
use wasmfed_fom::{Counts, Fom, suggest};

use super::{Ambassador, distribution::upper_bound, require};

impl Support for Ambassador {
    fn get_federate_handle(&mut self, name: &str) -> Result<FederateHandle, Exception> {
        let names = self.charter.roll.iter().map(|federate| federate.name.as_str());
        let found = self.charter.federates().zip(names.clone()).find(|it| it.1 == name);
        found.map(|it| it.0).ok_or_else(|| not_found("federate", name, names))
    }

    fn get_federate_name(&mut self, federate: FederateHandle) -> Result<String, Exception> {
        Ok(self.charter.enrolment(federate)?.name.clone())
    }

    fn get_object_class_handle(&mut self, name: &str) -> Result<ObjectClassHandle, Exception> {
        let fom = &self.charter.fom;
        let names = fom.object_classes().iter().map(|class| without_root(&class.name));
        let class = fom.find_object_class(name);
        let class = class.ok_or_else(|| undefined(fom, "object class", name, names))?;
        own(class, name, self.charter.undefined.has_object_class(&self.charter, class))
    }

    fn get_object_class_name(&mut self, class: ObjectClassHandle) -> Result<String, Exception> {
        Ok(self.charter.object_class(class)?.name.clone())
    }

    fn get_known_object_class_handle(
        &mut self,
        object: ObjectInstanceHandle,
    ) -> Result<ObjectClassHandle, Exception> {
        self.known_class(object)
    }

    fn get_object_instance_handle(
        &mut self,
        name: &str,
    ) -> Result<ObjectInstanceHandle, Exception> {
        self.check_joined()?;
        self.state.holdings.find(name).ok_or_else(|| {
            Exception::new(Kind::ObjectInstanceNotKnown, format!("no object `{name}` is known"))
        })
    }

    fn get_object_instance_name(
        &mut self,
        object: ObjectInstanceHandle,
    ) -> Result<String, Exception> {
        self.known_class(object)?;
        Ok(self.state.holdings.name_of(object))
    }

    fn get_attribute_handle(
        &mut self,
        class: ObjectClassHandle,
        name: &str,
    ) -> Result<AttributeHandle, Exception> {
        let definition = self.charter.object_class(class)?;
        let attribute = self.charter.fom.find_attribute(class, name).ok_or_else(|| {
            let names = definition.attributes.iter().map(|&a| self.charter.attribute_name(a));
            not_found(&format!("attribute of {}", definition.name), name, names)
        })?;
        own(attribute, name, self.charter.undefined.has_attribute(&self.charter, class, attribute))
    }

    fn get_attribute_name(
        &mut self,
        class: ObjectClassHandle,
        attribute: AttributeHandle,
    ) -> Result<String, Exception> {
        self.charter.check_attribute(class, attribute)?;
        Ok(self.charter.attribute_name(attribute).to_owned())
    }

    fn get_interaction_class_handle(
        &mut self,
        name: &str,
    ) -> Result<InteractionClassHandle, Exception> {
        let fom = &self.charter.fom;
        let names = fom.interaction_classes().iter().map(|class| without_root(&class.name));
        let class = fom.find_interaction_class(name);
        let class = class.ok_or_else(|| undefined(fom, "interaction class", name, names))?;
        own(class, name, self.charter.undefined.has_interaction_class(&self.charter, class))
    }

    fn get_interaction_class_name(
        &mut self,
        class: InteractionClassHandle,
    ) -> Result<String, Exception> {
        Ok(self.charter.interaction_class(class)?.name.clone())
    }

    fn get_parameter_handle(
        &mut self,
        class: InteractionClassHandle,
        name: &str,
    ) -> Result<ParameterHandle, Exception> {
        let (definition, fom) = (self.charter.interaction_class(class)?, &self.charter.fom);
        let parameter = fom.find_parameter(class, name).ok_or_else(|| {
            let names = definition.parameters.iter().map(|&p| &*fom.parameters()[p as usize].name);
            not_found(&format!("parameter of {}", definition.name), name, names)
        })?;
        own(parameter, name, self.charter.undefined.has_parameter(&self.charter, class, parameter))
    }

    fn get_parameter_name(
        &mut self,
        class: InteractionClassHandle,
        parameter: ParameterHandle,
    ) -> Result<String, Exception> {
        self.charter.check_parameter(class, parameter)?;
        Ok(self.charter.fom.parameters()[parameter as usize].name.clone())
    }

    fn get_dimension_handle(&mut self, name: &str) -> Result<DimensionHandle, Exception> {
        let fom = &self.charter.fom;
        let names = fom.dimensions().iter().map(|dimension| dimension.name.as_str());
        fom.find_dimension(name).ok_or_else(|| undefined(fom, "dimension", name, names))
    }

    fn get_dimension_name(&mut self, dimension: DimensionHandle) -> Result<String, Exception> {
        Ok(self.charter.dimension(dimension)?.name.clone())
    }

    fn get_dimension_upper_bound(&mut self, dimension: DimensionHandle) -> Result<u64, Exception> {
        self.charter.dimension(dimension).map(upper_bound)
    }

    fn get_available_dimensions_for_class_attribute(
        &mut self,
        class: ObjectClassHandle,
        attribute: AttributeHandle,
    ) -> Result<Vec<DimensionHandle>, Exception> {
        self.charter.check_attribute(class, attribute)?;
        Ok(self.charter.attribute_dimensions(class, attribute))
    }

    fn get_available_dimensions_for_interaction_class(
        &mut self,
        class: InteractionClassHandle,
    ) -> Result<Vec<DimensionHandle>, Exception> {
        Ok(self.charter.interaction_class(class)?.dimensions.clone())
    }

    fn enable_advisory_switch(&mut self, advisory: Advisory) -> Result<(), Exception> {
        self.switch_advisory(advisory, true)
    }

    fn disable_advisory_switch(&mut self, advisory: Advisory) -> Result<(), Exception> {
        self.switch_advisory(advisory, false)
    }
}

fn without_root(class: &str) -> &str {
    class.split_once('.').map_or(class, |(_, rest)| rest)
}

/// A handle, unless only other members of the community define its name.
fn own(handle: u32, name: &str, is_foreign: bool) -> Result<u32, Exception> {
    require(!is_foreign, Kind::NameNotFound, || {
        format!("`{name}` is in the FOM of another member, but not in that of this federate's")
    })?;
    Ok(handle)
}

/// For a name that the FOM should define.
fn undefined<'a>(
    fom: &Fom,
    what: &str,
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> Exception {
    if fom.counts() != Counts::default() {
        return not_found(what, name, known);
    }
    let hint = "the federation has no FOM; name its file under `fom` in the manifest";
    Exception::new(Kind::NameNotFound, format!("`{name}` is no {what}: {hint}"))
}

fn not_found<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Exception {
    let hint = suggest(name, known).map(|name| format!("; did you mean `{name}`?"));
    let message = format!("`{name}` is no {what}{}", hint.unwrap_or_default());
    Exception::new(Kind::NameNotFound, message)
}
