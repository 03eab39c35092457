//! Merges a tree of classes, object or interaction, and so gives out its handles.

use std::collections::{HashMap, HashSet};

use super::{Origin, Report, settle};
use crate::module::{ClassDef, MemberDef, OrderDef, Word};
use crate::{Error, Location, predefined};

pub(super) struct Tree {
    pub classes: Vec<Class>,
    pub members: Vec<Member>,
    pub by_name: HashMap<String, u32>,
    member_by_name: HashMap<(u32, String), u32>,
    /// "attribute" or "parameter".
    member_word: &'static str,
}

pub(super) struct Class {
    /// Fully qualified.
    pub name: Word,
    pub parent: Option<u32>,
    pub members: Vec<u32>,
    pub order: Option<OrderDef>,
    pub dimensions: Vec<Word>,
    pub directed_interactions: Vec<Word>,
    pub semantics: String,
    pub written: bool,
}

pub(super) struct Member {
    pub class: u32,
    pub definition: MemberDef,
    written: bool,
}

impl Tree {
    /// A tree whose class 0 is `root`, and whose member 0 is `first_member`.
    pub fn new(root: &str, member_word: &'static str, first_member: Option<&str>) -> Self {
        let mut tree = Self {
            classes: Vec::new(),
            members: Vec::new(),
            by_name: HashMap::new(),
            member_by_name: HashMap::new(),
            member_word,
        };
        let root = tree.class_handle(predefined::word(root), None);
        if let Some(name) = first_member {
            tree.member_handle(root, &predefined::word(name));
        }
        tree
    }

    pub fn add(
        &mut self,
        top: &[ClassDef],
        origin: Origin,
        report: &mut Report,
    ) -> Result<(), Error> {
        for definition in top {
            let (name, root) = (&definition.name, &self.classes[0].name.text);
            let is_root = name.text.eq_ignore_ascii_case(root);
            // CERTI's files have no root, so only a near miss is taken for a mistake.
            if !is_root && strsim::osa_distance(&name.text, root) <= 2 {
                let unknown = name.at.error(format!("`{name}` is not the root class"));
                return Err(unknown.nearest(&name.text, [root.as_str()]));
            }
            let handle = if is_root { 0 } else { self.subclass(0, name)? };
            self.add_class(handle, definition, origin, report)?;
        }
        Ok(())
    }

    fn add_class(
        &mut self,
        handle: u32,
        definition: &ClassDef,
        origin: Origin,
        report: &mut Report,
    ) -> Result<(), Error> {
        report.count(1, &definition.name.at)?;
        let class = &mut self.classes[handle as usize];
        class.written |= origin == Origin::Module;
        let subject = || format!("the order of `{}`", class.name);
        settle(&mut class.order, &definition.order, origin, subject, show_order)?;
        class.dimensions.extend_from_slice(&definition.dimensions);
        class.directed_interactions.extend_from_slice(&definition.directed_interactions);
        fill(&mut class.semantics, &definition.semantics);

        let mut seen = HashSet::new();
        for member in &definition.members {
            let member_handle = self.member_handle(handle, &member.name);
            if !seen.insert(member_handle) {
                return Err(self.repeated(&member.name, member_handle));
            }
            self.add_member(member_handle, member, origin)?;
        }
        for subclass in &definition.subclasses {
            let handle = self.subclass(handle, &subclass.name)?;
            self.add_class(handle, subclass, origin, report)?;
        }
        Ok(())
    }

    fn add_member(&mut self, handle: u32, later: &MemberDef, origin: Origin) -> Result<(), Error> {
        let Member { class, definition, written } = &mut self.members[handle as usize];
        if origin == Origin::Module && !*written {
            *written = true;
            definition.name = later.name.clone();
        }
        let class = &self.classes[*class as usize].name;
        let subject = |property| move || format!("the {property} of `{class}.{}`", later.name);
        settle(&mut definition.order, &later.order, origin, subject("order"), show_order)?;
        settle(&mut definition.datatype, &later.datatype, origin, subject("datatype"), |name| {
            (format!("`{name}`"), &name.at)
        })?;
        definition.dimensions.extend_from_slice(&later.dimensions);
        fill(&mut definition.semantics, &later.semantics);
        Ok(())
    }

    fn subclass(&mut self, parent: u32, name: &Word) -> Result<u32, Error> {
        if name.text.contains('.') {
            let dotted = name.at.error(format!("the class name `{name}` holds a dot"));
            return Err(dotted.help("write its own name alone, and nest it in its superclass"));
        }
        let qualified = name.with_text(format!("{}.{name}", self.classes[parent as usize].name));
        Ok(self.class_handle(qualified.into_name()?, Some(parent)))
    }

    fn class_handle(&mut self, name: Word, parent: Option<u32>) -> u32 {
        *self.by_name.entry(name.text.clone()).or_insert_with(|| {
            self.classes.push(Class {
                name,
                parent,
                members: Vec::new(),
                order: None,
                dimensions: Vec::new(),
                directed_interactions: Vec::new(),
                semantics: String::new(),
                written: false,
            });
            self.classes.len() as u32 - 1
        })
    }

    fn member_handle(&mut self, class: u32, name: &Word) -> u32 {
        *self.member_by_name.entry((class, name.text.clone())).or_insert_with(|| {
            let handle = self.members.len() as u32;
            let definition = MemberDef::named(name.clone());
            self.members.push(Member { class, definition, written: false });
            self.classes[class as usize].members.push(handle);
            handle
        })
    }

    /// Refuses a member that has the name of an inherited one. A clash with the management model
    /// is let through, so that additions to it cannot break a model that used to load.
    pub fn check_inheritance(&self) -> Result<(), Error> {
        for member in self.members.iter().filter(|member| member.written) {
            let name = &member.definition.name;
            let mut key = (member.class, name.text.clone());
            while let Some(parent) = self.classes[key.0 as usize].parent {
                key.0 = parent;
                if let Some(&inherited) = self.member_by_name.get(&key)
                    && self.members[inherited as usize].written
                {
                    return Err(self.repeated(name, inherited));
                }
            }
        }
        Ok(())
    }

    fn repeated(&self, name: &Word, first: u32) -> Error {
        let Member { class, definition, .. } = &self.members[first as usize];
        let (class, there) = (&self.classes[*class as usize].name, &definition.name.at);
        name.at
            .error(format!("`{class}` already has the {} `{name}`, at {there}", self.member_word))
            .help("rename one, or remove one")
            .against(there)
    }

    /// Every way to write a class's name.
    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        self.classes.iter().flat_map(|class| {
            let name = class.name.text.as_str();
            [name, name.split_once('.').map_or(name, |(_, rootless)| rootless)]
        })
    }

    pub fn written_classes(&self) -> usize {
        self.classes.iter().filter(|class| class.written).count()
    }

    pub fn written_members(&self) -> usize {
        self.members.iter().filter(|member| member.written).count()
    }
}

fn show_order((order, at): &OrderDef) -> (String, &Location) {
    (format!("{order:?}").to_lowercase(), at)
}

fn fill(semantics: &mut String, later: &str) {
    if semantics.is_empty() {
        semantics.push_str(later);
    }
}
