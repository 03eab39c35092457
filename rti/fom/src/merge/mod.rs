//! Makes one object model of several modules.
//!
//! Definitions of the same name are one. A later module may add to a class or an enumeration, as
//! HLA 4 allows, and may fill in what an earlier one left out, but may not contradict it. What the
//! standard predefines goes in last and only fills gaps.

mod classes;
mod datatypes;
mod layout;
mod link;
mod resolve;
mod tables;

use std::collections::HashMap;

use self::classes::Tree;
use self::datatypes::Datatypes;
use self::link::Linker;
use crate::error::Warnings;
use crate::limits::MAX_ENTRIES;
use crate::model::{INTERACTION_ROOT, Names, OBJECT_ROOT, PRIVILEGE_NAME};
use crate::module::{DimensionDef, Word};
use crate::{Counts, Dimension, Error, Fom, Location, Module, predefined};

/// Who wrote a definition.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Module,
    Predefined,
}

impl Fom {
    /// Merges modules in the order given, and adds the roots, the standard datatypes and the
    /// management object model.
    pub fn merge(modules: &[Module]) -> Result<Self, Error> {
        let mut report = Report::default();
        for warning in modules.iter().flat_map(|module| &module.warnings.0) {
            report.warnings.add(|| warning.clone());
        }

        let mut objects = Tree::new(OBJECT_ROOT, "attribute", Some(PRIVILEGE_NAME));
        let mut interactions = Tree::new(INTERACTION_ROOT, "parameter", None);
        let mut dimensions = Dimensions::default();
        let written = modules.iter().map(|module| (module, Origin::Module));
        let all = written.chain([(predefined::module(), Origin::Predefined)]);
        for (module, origin) in all.clone() {
            objects.add(&module.object_classes, origin, &mut report)?;
            interactions.add(&module.interaction_classes, origin, &mut report)?;
            dimensions.add(&module.dimensions, origin)?;
        }
        objects.check_inheritance()?;
        interactions.check_inheritance()?;
        let mut datatypes = Datatypes::merge(all, &mut report)?;
        let settings = tables::merge(modules, &mut datatypes, &mut report)?;

        let mut linker = Linker { dimensions: &dimensions, datatypes, report };
        let (object_classes, attributes) = linker.objects(&objects, &interactions)?;
        let (interaction_classes, parameters) = linker.interactions(&interactions)?;
        let Linker { datatypes, report, .. } = linker;
        Ok(Self {
            object_classes,
            attributes,
            interaction_classes,
            parameters,
            dimensions: dimensions.list.iter().map(Dimension::from).collect(),
            datatypes: datatypes.list,
            integer_time: settings.integer_time,
            switches: settings.switches,
            counts: Counts {
                object_classes: objects.written_classes(),
                attributes: objects.written_members(),
                interaction_classes: interactions.written_classes(),
                parameters: interactions.written_members(),
                dimensions: dimensions.written,
            },
            names: Names {
                object_classes: objects.by_name,
                interaction_classes: interactions.by_name,
                dimensions: dimensions.by_name,
                datatypes: datatypes.by_name,
            },
            warnings: report.warnings.0,
        })
    }
}

/// What a merge has found, and how much it has made.
#[derive(Default)]
struct Report {
    warnings: Warnings,
    entries: usize,
}

impl Report {
    fn count(&mut self, entries: usize, at: &Location) -> Result<(), Error> {
        self.entries += entries;
        if self.entries > MAX_ENTRIES {
            return Err(
                at.error(format!("the model grows past the limit of {MAX_ENTRIES} entries"))
            );
        }
        Ok(())
    }
}

/// Fills in a property that was left out, or checks that it agrees with the earlier definition.
fn settle<T: Clone>(
    earlier: &mut Option<T>,
    later: &Option<T>,
    origin: Origin,
    subject: impl FnOnce() -> String,
    show: impl Fn(&T) -> (String, &Location),
) -> Result<(), Error> {
    match (&*earlier, later) {
        (None, _) => earlier.clone_from(later),
        (Some(before), Some(now)) if origin == Origin::Module && show(before).0 != show(now).0 => {
            return Err(Error::conflict(&subject(), show(now), show(before)));
        }
        _ => {}
    }
    Ok(())
}

#[derive(Default)]
struct Dimensions {
    list: Vec<DimensionDef>,
    by_name: HashMap<String, u32>,
    written: usize,
}

impl Dimensions {
    fn add(&mut self, definitions: &[DimensionDef], origin: Origin) -> Result<(), Error> {
        for definition in definitions {
            let DimensionDef { name, upper_bound } = definition;
            if let Some(&handle) = self.by_name.get(&name.text) {
                let earlier = &mut self.list[handle as usize].upper_bound;
                let subject = || format!("the upper bound of the dimension `{name}`");
                settle(earlier, upper_bound, origin, subject, |(bound, at)| {
                    (bound.to_string(), at)
                })?;
            } else {
                self.by_name.insert(name.text.clone(), self.list.len() as u32);
                self.list.push(definition.clone());
                self.written += usize::from(origin == Origin::Module);
            }
        }
        Ok(())
    }

    fn find(&self, name: &Word) -> Result<u32, Error> {
        let known = self.list.iter().map(|dimension| dimension.name.text.as_str());
        self.by_name.get(&name.text).copied().ok_or_else(|| name.undefined("dimension", known))
    }
}

impl From<&DimensionDef> for Dimension {
    fn from(DimensionDef { name, upper_bound }: &DimensionDef) -> Self {
        Self { name: name.text.clone(), upper_bound: upper_bound.as_ref().map(|(bound, _)| *bound) }
    }
}
