//! Which classes become types, and their members.

use std::{collections::HashMap, iter::successors};

use super::{
    BindingError, Class, Field, Member, Privilege, Role, Shape, datatypes,
    names::{Scope, distinct_tail},
};
use crate::{Fom, PRIVILEGE_TO_DELETE, model::PRIVILEGE_NAME};

/// The classes that become types, with their names.
pub(super) struct Chosen<'a>(Vec<(String, Source<'a>)>);

/// What object classes and interaction classes have in common.
struct Source<'a> {
    is_object: bool,
    handle: u32,
    name: &'a str,
    semantics: &'a str,
    ancestors: Vec<u32>,
    /// Each one's name, semantics and datatype.
    members: Vec<(&'a str, &'a str, Option<u32>)>,
}

impl<'a> Chosen<'a> {
    pub fn of(fom: &'a Fom, scope: &mut Scope) -> Self {
        let mut chosen = Vec::new();
        for (classes, suffix) in [(objects(fom), ""), (interactions(fom), "Interaction")] {
            let names: Vec<_> = classes.iter().map(|class| class.name).collect();
            for class in classes {
                chosen.push((scope.claim_type(distinct_tail(class.name, &names), suffix), class));
            }
        }
        Self(chosen)
    }

    /// The datatypes of their members.
    pub fn datatypes(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|(_, class)| &class.members).filter_map(|member| member.2)
    }

    pub fn describe(&self, types: &datatypes::Chosen) -> Result<Vec<Class<'a>>, BindingError> {
        let keys = self.0.iter().map(|(_, class)| (class.is_object, class.handle));
        let places: HashMap<_, _> = keys.zip(0..).collect();
        let classes = self.0.iter().map(|(name, class)| {
            let (mut fields, mut constants) = (types.scope(), types.scope());
            let privilege = class.is_object.then(|| Privilege {
                constant: constants.claim(Role::Constant, "PrivilegeToDelete"),
                fom_name: PRIVILEGE_NAME,
            });
            let members = class.members.iter().map(|&(fom_name, semantics, datatype)| {
                let shape = datatype.map_or(Ok(Shape::Raw), |datatype| types.shape(datatype))?;
                let name = fields.claim(Role::Field, fom_name);
                let field = Field { name, fom_name, semantics, shape, length: None };
                Ok(Member { field, constant: constants.claim(Role::Constant, fom_name) })
            });
            let place = |&ancestor| places.get(&(class.is_object, ancestor)).copied();
            Ok(Class {
                name: name.clone(),
                fom_name: class.name,
                semantics: class.semantics,
                members: members.collect::<Result<_, _>>()?,
                privilege,
                ancestors: class.ancestors.iter().filter_map(place).collect(),
            })
        });
        classes.collect()
    }
}

fn objects(fom: &Fom) -> Vec<Source<'_>> {
    let classes = (0..).zip(&fom.object_classes).skip(1).filter(|(_, class)| !class.predefined);
    let parent_of = |&class: &u32| fom.object_classes[class as usize].parent;
    let sources = classes.map(|(handle, class)| {
        let members = class.attributes.iter().filter(|&&one| one != PRIVILEGE_TO_DELETE);
        let members = members.map(|&one| &fom.attributes[one as usize]);
        Source {
            is_object: true,
            handle,
            name: &class.name,
            semantics: &class.semantics,
            ancestors: successors(class.parent, parent_of).collect(),
            members: members.map(|one| (&*one.name, &*one.semantics, one.datatype)).collect(),
        }
    });
    sources.collect()
}

fn interactions(fom: &Fom) -> Vec<Source<'_>> {
    let classes = (0..).zip(&fom.interaction_classes).skip(1).filter(|(_, one)| !one.predefined);
    let parent_of = |&class: &u32| fom.interaction_classes[class as usize].parent;
    let sources = classes.map(|(handle, class)| {
        let members = class.parameters.iter().map(|&one| &fom.parameters[one as usize]);
        Source {
            is_object: false,
            handle,
            name: &class.name,
            semantics: &class.semantics,
            ancestors: successors(class.parent, parent_of).collect(),
            members: members.map(|one| (&*one.name, &*one.semantics, one.datatype)).collect(),
        }
    });
    sources.collect()
}
