//! A generated class's names, and the handles that the running federation gives them.
//!
//! Handles are looked up on first use, so a component runs with any FOM that has its classes.

use std::sync::{Mutex, OnceLock, PoisonError};

use crate::{Error, Result, encoding, rti};

/// The names of a class, and its cached handles.
#[derive(Debug)]
pub struct Descriptor {
    is_object: bool,
    name: &'static str,
    /// The struct's fields in order and then, for an object class, the privilege to delete.
    members: &'static [&'static str],
    handles: OnceLock<Handles>,
    /// For each other class met so far, whether it is a subclass.
    relatives: Mutex<Vec<(u32, bool)>>,
}

#[derive(Debug)]
struct Handles {
    class: u32,
    members: Box<[u32]>,
}

impl Descriptor {
    /// Describes an object class or an interaction class.
    pub const fn new(
        is_object: bool,
        name: &'static str,
        members: &'static [&'static str],
    ) -> Self {
        Self {
            is_object,
            name,
            members,
            handles: OnceLock::new(),
            relatives: Mutex::new(Vec::new()),
        }
    }

    pub(crate) fn member_name(&self, member: usize) -> &'static str {
        self.members[member]
    }

    #[inline]
    pub(crate) fn class_handle(&self) -> Result<u32> {
        Ok(self.handles()?.class)
    }

    #[inline]
    pub(crate) fn member_handles(&self) -> Result<&[u32]> {
        Ok(&self.handles()?.members)
    }

    /// The handles of the members that have a value.
    #[inline]
    pub(crate) fn field_handles(&self) -> Result<&[u32]> {
        Ok(&self.member_handles()?[..self.members.len() - usize::from(self.is_object)])
    }

    /// Whether `class` is this class or one of its subclasses.
    #[inline]
    pub(crate) fn includes(&self, class: u32) -> bool {
        self.handles.get().is_some_and(|own| own.class == class) || self.is_relative(class)
    }

    #[cold]
    pub(crate) fn incomplete(&self, field: usize) -> Error {
        Error::Incomplete { class: self.name, member: self.members[field] }
    }

    #[cold]
    pub(crate) fn malformed(&self, field: usize, source: encoding::Error) -> Error {
        Error::Malformed { class: self.name, member: self.members[field], source }
    }

    #[inline]
    fn handles(&self) -> Result<&Handles> {
        match self.handles.get() {
            Some(handles) => Ok(handles),
            None => self.look_up(),
        }
    }

    #[cold]
    fn look_up(&self) -> Result<&Handles> {
        let class = self.class_named(self.name)?;
        let member_named =
            if self.is_object { rti::get_attribute_handle } else { rti::get_parameter_handle };
        let members = self.members.iter().map(|name| member_named(class, name));
        let members = members.collect::<Result<_, _>>()?;
        Ok(self.handles.get_or_init(|| Handles { class, members }))
    }

    fn class_named(&self, name: &str) -> Result<u32, rti::Exception> {
        if self.is_object {
            rti::get_object_class_handle(name)
        } else {
            rti::get_interaction_class_handle(name)
        }
    }

    /// Goes by the RTI's names, since the running FOM may have subclasses that were not generated.
    fn is_relative(&self, class: u32) -> bool {
        let mut relatives = self.relatives.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(_, is_relative)) = relatives.iter().find(|(other, _)| *other == class) {
            return is_relative;
        }
        let name_of = if self.is_object {
            rti::get_object_class_name
        } else {
            rti::get_interaction_class_name
        };
        let is_relative = match (self.class_named(self.name).and_then(name_of), name_of(class)) {
            (Ok(own), Ok(other)) => is_within(&other, &own),
            _ => false,
        };
        relatives.push((class, is_relative));
        is_relative
    }
}

/// Whether the class with the full name `class` is `ancestor` or descends from it.
fn is_within(class: &str, ancestor: &str) -> bool {
    class.strip_prefix(ancestor).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

#[cfg(test)]
mod tests {
    use super::is_within;

    #[test]
    fn descent_goes_by_whole_names() {
        assert!(is_within("Root.Platform", "Root.Platform"));
        assert!(is_within("Root.Platform.Aircraft", "Root.Platform"));
        assert!(!is_within("Root.PlatformCrew", "Root.Platform"));
        assert!(!is_within("Root", "Root.Platform"));
    }
}
