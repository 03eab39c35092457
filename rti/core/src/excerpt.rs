//! A part of an object model: what a gateway hides, or what a member's own modules do not define.

use wasmfed_contract::{
    AttributeHandle, InteractionClassHandle, ObjectClassHandle, ParameterHandle,
};

use crate::Charter;

/// Some classes, attributes and parameters. What is said of a class holds for its subclasses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Excerpt {
    /// Whole object classes.
    pub object_classes: Vec<ObjectClassHandle>,
    /// Attributes, each of one class.
    pub attributes: Vec<(ObjectClassHandle, AttributeHandle)>,
    /// Whole interaction classes.
    pub interaction_classes: Vec<InteractionClassHandle>,
    /// Parameters, each of one class.
    pub parameters: Vec<(InteractionClassHandle, ParameterHandle)>,
}

impl Excerpt {
    /// Whether it has nothing.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether an object model has all that it names.
    pub fn fits(&self, charter: &Charter) -> bool {
        self.object_classes.iter().all(|&class| charter.defines(class, []))
            && self.attributes.iter().all(|&(class, it)| charter.defines(class, [it]))
            && self.interaction_classes.iter().all(|&it| charter.interaction_class(it).is_ok())
            && self.parameters.iter().all(|&(class, it)| charter.check_parameter(class, it).is_ok())
    }

    /// What either has.
    pub fn union(&self, other: &Self) -> Self {
        Self {
            object_classes: [&*self.object_classes, &other.object_classes].concat(),
            attributes: [&*self.attributes, &other.attributes].concat(),
            interaction_classes: [&*self.interaction_classes, &other.interaction_classes].concat(),
            parameters: [&*self.parameters, &other.parameters].concat(),
        }
    }

    pub(crate) fn has_object_class(&self, charter: &Charter, class: ObjectClassHandle) -> bool {
        self.object_classes.iter().any(|&at| charter.is_a(class, at))
    }

    pub(crate) fn has_attribute(
        &self,
        charter: &Charter,
        class: ObjectClassHandle,
        attribute: AttributeHandle,
    ) -> bool {
        self.has_object_class(charter, class)
            || self.attributes.iter().any(|&(at, it)| it == attribute && charter.is_a(class, at))
    }

    pub(crate) fn has_interaction_class(
        &self,
        charter: &Charter,
        class: InteractionClassHandle,
    ) -> bool {
        charter.interaction_lineage(class).any(|at| self.interaction_classes.contains(&at))
    }

    pub(crate) fn has_parameter(
        &self,
        charter: &Charter,
        class: InteractionClassHandle,
        parameter: ParameterHandle,
    ) -> bool {
        charter.interaction_lineage(class).any(|at| self.parameters.contains(&(at, parameter)))
    }
}
