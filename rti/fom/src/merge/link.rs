//! Turns the names in merged classes into handles, and applies inheritance.

use super::classes::{Class, Member, Tree};
use super::datatypes::Datatypes;
use super::{Dimensions, Report};
use crate::model::{INTERACTION_ROOT, find_class};
use crate::module::{OrderDef, Word};
use crate::{Attribute, Error, InteractionClass, ObjectClass, Order, Parameter};

pub(super) struct Linker<'a> {
    pub dimensions: &'a Dimensions,
    pub datatypes: Datatypes,
    pub report: Report,
}

impl Linker<'_> {
    pub fn objects(
        &mut self,
        tree: &Tree,
        interactions: &Tree,
    ) -> Result<(Vec<ObjectClass>, Vec<Attribute>), Error> {
        let mut classes: Vec<ObjectClass> = Vec::new();
        for class in &tree.classes {
            let parent = class.parent.map(|parent| &classes[parent as usize]);
            let directed = class.directed_interactions.iter().map(|name| {
                find_class(&interactions.by_name, INTERACTION_ROOT, &name.text)
                    .ok_or_else(|| name.undefined("interaction class", interactions.spellings()))
            });
            classes.push(ObjectClass {
                name: class.name.text.clone(),
                parent: class.parent,
                attributes: self.members(parent.map(|parent| &parent.attributes), class)?,
                directed_interactions: self.unite(
                    parent.map(|parent| &parent.directed_interactions),
                    directed,
                    &class.name,
                )?,
                dimensions: self.available(
                    parent.map(|parent| &parent.dimensions),
                    &class.dimensions,
                    &class.name,
                )?,
                semantics: class.semantics.clone(),
                predefined: !class.written,
            });
        }
        let mut attributes = Vec::new();
        for Member { class, definition, .. } in &tree.members {
            let of_class = Some(&classes[*class as usize].dimensions);
            attributes.push(Attribute {
                name: definition.name.text.clone(),
                class: *class,
                order: order(&definition.order),
                dimensions: self.available(of_class, &definition.dimensions, &definition.name)?,
                datatype: self.datatype(&definition.datatype),
                semantics: definition.semantics.clone(),
            });
        }
        Ok((classes, attributes))
    }

    pub fn interactions(
        &mut self,
        tree: &Tree,
    ) -> Result<(Vec<InteractionClass>, Vec<Parameter>), Error> {
        let mut classes: Vec<InteractionClass> = Vec::new();
        for class in &tree.classes {
            let parent = class.parent.map(|parent| &classes[parent as usize]);
            classes.push(InteractionClass {
                name: class.name.text.clone(),
                parent: class.parent,
                parameters: self.members(parent.map(|parent| &parent.parameters), class)?,
                order: order(&class.order),
                dimensions: self.available(
                    parent.map(|parent| &parent.dimensions),
                    &class.dimensions,
                    &class.name,
                )?,
                semantics: class.semantics.clone(),
                predefined: !class.written,
            });
        }
        let parameters = tree.members.iter().map(|member| Parameter {
            name: member.definition.name.text.clone(),
            class: member.class,
            datatype: self.datatype(&member.definition.datatype),
            semantics: member.definition.semantics.clone(),
        });
        Ok((classes, parameters.collect()))
    }

    fn datatype(&mut self, name: &Option<Word>) -> Option<u32> {
        name.as_ref().map(|name| self.datatypes.find(name, &mut self.report))
    }

    fn members(&mut self, inherited: Option<&Vec<u32>>, class: &Class) -> Result<Vec<u32>, Error> {
        self.unite(inherited, class.members.iter().copied().map(Ok), &class.name)
    }

    fn available(
        &mut self,
        inherited: Option<&Vec<u32>>,
        own: &[Word],
        owner: &Word,
    ) -> Result<Vec<u32>, Error> {
        self.unite(inherited, own.iter().map(|name| self.dimensions.find(name)), owner)
    }

    /// Inherited and own handles, ascending.
    fn unite(
        &mut self,
        inherited: Option<&Vec<u32>>,
        own: impl Iterator<Item = Result<u32, Error>>,
        owner: &Word,
    ) -> Result<Vec<u32>, Error> {
        let mut handles = own.collect::<Result<Vec<_>, _>>()?;
        handles.extend(inherited.into_iter().flatten());
        handles.sort();
        handles.dedup();
        self.report.count(handles.len(), &owner.at)?;
        Ok(handles)
    }
}

fn order(written: &Option<OrderDef>) -> Order {
    written.as_ref().map(|&(order, _)| order).unwrap_or_default()
}
