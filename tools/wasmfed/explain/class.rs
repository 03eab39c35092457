//! Object classes and interaction classes, which a trace names and filters alike.

use std::iter;

use wasmfed_fom::Fom;
use wasmfed_store::Diagnostic;

/// A class of the FOM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Object(u32),
    Interaction(u32),
}

impl Class {
    /// The classes with this qualified name or, if there is none, those whose name ends with it.
    pub fn find(fom: &Fom, name: &str) -> Result<Vec<Self>, Diagnostic> {
        let objects = (0..fom.object_classes().len() as u32).map(Self::Object);
        let all = objects.chain((0..fom.interaction_classes().len() as u32).map(Self::Interaction));
        let exact = (fom.find_object_class(name).map(Self::Object).into_iter())
            .chain(fom.find_interaction_class(name).map(Self::Interaction));
        let mut found: Vec<_> = exact.collect();
        if found.is_empty() {
            let ending = format!(".{name}");
            found.extend(all.clone().filter(|class| class.name(fom).ends_with(&ending)));
        }
        if found.is_empty() {
            let mistake = Diagnostic::new(format!("the object model has no class `{name}`"));
            let names = all.map(|class| class.name(fom)).filter(|it| !it.starts_with("HLA"));
            return Err(mistake.suggest(name, names));
        }
        Ok(found)
    }

    /// Its qualified name, without the root's.
    pub fn name(self, fom: &Fom) -> &str {
        let name = match self {
            Self::Object(class) => &fom.object_classes()[class as usize].name,
            Self::Interaction(class) => &fom.interaction_classes()[class as usize].name,
        };
        name.split_once('.').map_or(name, |(_, below_root)| below_root)
    }

    /// The class and then its superclasses.
    pub fn lineage(self, fom: &Fom) -> impl Iterator<Item = Self> {
        iter::successors(Some(self), |&class| match class {
            Self::Object(it) => fom.object_classes()[it as usize].parent.map(Self::Object),
            Self::Interaction(it) => {
                fom.interaction_classes()[it as usize].parent.map(Self::Interaction)
            }
        })
    }
}
