//! The merged object model. A handle is an index into one of its tables.

use std::collections::HashMap;

use crate::{Datatype, Error};

/// The handle of `HLAprivilegeToDeleteObject`.
pub const PRIVILEGE_TO_DELETE: u32 = 0;

pub(crate) const OBJECT_ROOT: &str = "HLAobjectRoot";
pub(crate) const INTERACTION_ROOT: &str = "HLAinteractionRoot";
pub(crate) const PRIVILEGE_NAME: &str = "HLAprivilegeToDeleteObject";

/// A federation's object model: some [modules](crate::Module) and what the standard predefines.
///
/// Handles depend on the modules and their order alone. The roots and the privilege to delete are
/// 0. Then come the modules' definitions, as first written, and last what is only predefined. A
/// class's handle is greater than its parent's.
#[derive(Clone, Debug)]
pub struct Fom {
    pub(crate) object_classes: Vec<ObjectClass>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) interaction_classes: Vec<InteractionClass>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) dimensions: Vec<Dimension>,
    pub(crate) datatypes: Vec<Datatype>,
    pub(crate) names: Names,
    pub(crate) integer_time: bool,
    pub(crate) switches: Switches,
    pub(crate) counts: Counts,
    pub(crate) warnings: Vec<Error>,
}

/// Handles by name. Classes go by their fully qualified names.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    pub object_classes: HashMap<String, u32>,
    pub interaction_classes: HashMap<String, u32>,
    pub dimensions: HashMap<String, u32>,
    pub datatypes: HashMap<String, u32>,
}

/// An object class.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectClass {
    /// Its fully qualified name, such as `HLAobjectRoot.Food.Drink`.
    pub name: String,
    /// Its superclass, unless it is the root.
    pub parent: Option<u32>,
    /// Its own and its inherited attributes, ascending.
    pub attributes: Vec<u32>,
    /// The interaction classes that can be directed at its objects, own and inherited, ascending.
    pub directed_interactions: Vec<u32>,
    /// The dimensions that HLA 4 gives to a whole class, own and inherited, ascending. At this
    /// class they are available to every attribute, even to one that a superclass declares.
    pub dimensions: Vec<u32>,
    /// What its author says that it means. May be empty.
    pub semantics: String,
    /// Whether it is there only because the standard predefines it: no module mentions it.
    pub predefined: bool,
}

/// An attribute. It has the same handle in every class that inherits it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribute {
    /// Its name.
    pub name: String,
    /// The object class that declares it.
    pub class: u32,
    /// Its preferred order.
    pub order: Order,
    /// Its available dimensions, with those of the class that declares it, ascending.
    pub dimensions: Vec<u32>,
    /// Its index in [`Fom::datatypes`], unless it was given none.
    pub datatype: Option<u32>,
    /// What its author says that it means. May be empty.
    pub semantics: String,
}

/// An interaction class.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InteractionClass {
    /// Its fully qualified name, such as `HLAinteractionRoot.Order.Urgent`.
    pub name: String,
    /// Its superclass, unless it is the root.
    pub parent: Option<u32>,
    /// Its own and its inherited parameters, ascending.
    pub parameters: Vec<u32>,
    /// Its preferred order.
    pub order: Order,
    /// Its available dimensions, own and inherited, ascending.
    pub dimensions: Vec<u32>,
    /// What its author says that it means. May be empty.
    pub semantics: String,
    /// Whether it is there only because the standard predefines it: no module mentions it.
    pub predefined: bool,
}

/// A parameter. It has the same handle in every class that inherits it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// The interaction class that declares it.
    pub class: u32,
    /// Its index in [`Fom::datatypes`], unless it was given none.
    pub datatype: Option<u32>,
    /// What its author says that it means. May be empty.
    pub semantics: String,
}

/// A dimension for data distribution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dimension {
    /// Its name.
    pub name: String,
    /// Its values run from 0 up to, but not including, this.
    pub upper_bound: Option<u64>,
}

/// A preferred order of delivery.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Order {
    /// As received. It applies where a module names no order.
    #[default]
    Receive,
    /// By timestamp.
    Timestamp,
}

/// The initial settings of the RTI's switches. One that no module sets is off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Switches {
    /// Ask owners for values whenever an object is discovered.
    pub auto_provide: bool,
    /// Tell subscribers when attributes go into and out of scope.
    pub attribute_scope_advisory: bool,
    /// Tell owners when to turn updates on and off.
    pub attribute_relevance_advisory: bool,
    /// Tell publishers when to start and stop registering objects.
    pub object_class_relevance_advisory: bool,
    /// Tell publishers when to turn interactions on and off.
    pub interaction_relevance_advisory: bool,
}

/// How many different things the modules write down. A root counts if it is written; what is
/// inherited or only predefined does not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Object classes.
    pub object_classes: usize,
    /// Attributes.
    pub attributes: usize,
    /// Interaction classes.
    pub interaction_classes: usize,
    /// Parameters.
    pub parameters: usize,
    /// Definitions of dimensions.
    pub dimensions: usize,
}

impl Fom {
    /// The object classes, by handle. `HLAobjectRoot` is 0.
    pub fn object_classes(&self) -> &[ObjectClass] {
        &self.object_classes
    }

    /// The attributes of all classes, by handle.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// The interaction classes, by handle. `HLAinteractionRoot` is 0.
    pub fn interaction_classes(&self) -> &[InteractionClass] {
        &self.interaction_classes
    }

    /// The parameters of all classes, by handle.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The dimensions, by handle.
    pub fn dimensions(&self) -> &[Dimension] {
        &self.dimensions
    }

    /// The datatypes, with the predefined ones.
    pub fn datatypes(&self) -> &[Datatype] {
        &self.datatypes
    }

    /// The object class of a qualified name, with or without `HLAobjectRoot.` in front.
    pub fn find_object_class(&self, name: &str) -> Option<u32> {
        find_class(&self.names.object_classes, OBJECT_ROOT, name)
    }

    /// The interaction class of a qualified name, with or without `HLAinteractionRoot.` in front.
    pub fn find_interaction_class(&self, name: &str) -> Option<u32> {
        find_class(&self.names.interaction_classes, INTERACTION_ROOT, name)
    }

    /// An attribute that `class` declares or inherits.
    pub fn find_attribute(&self, class: u32, name: &str) -> Option<u32> {
        let handles = &self.object_classes.get(class as usize)?.attributes;
        handles.iter().copied().find(|&handle| self.attributes[handle as usize].name == name)
    }

    /// A parameter that `class` declares or inherits.
    pub fn find_parameter(&self, class: u32, name: &str) -> Option<u32> {
        let handles = &self.interaction_classes.get(class as usize)?.parameters;
        handles.iter().copied().find(|&handle| self.parameters[handle as usize].name == name)
    }

    /// The dimension of a name.
    pub fn find_dimension(&self, name: &str) -> Option<u32> {
        self.names.dimensions.get(name).copied()
    }

    /// The index in [`datatypes`](Self::datatypes) of a name.
    pub fn find_datatype(&self, name: &str) -> Option<u32> {
        self.names.datatypes.get(name).copied()
    }

    /// Whether the time table gives timestamps an integer datatype.
    pub fn has_integer_time(&self) -> bool {
        self.integer_time
    }

    /// The initial settings of the switches.
    pub fn switches(&self) -> Switches {
        self.switches
    }

    /// How much the modules write down.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// What is doubtful but does not stop a federation, such as a datatype that no module defines.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

pub(crate) fn find_class(classes: &HashMap<String, u32>, root: &str, name: &str) -> Option<u32> {
    classes.get(name).or_else(|| classes.get(&format!("{root}.{name}"))).copied()
}
