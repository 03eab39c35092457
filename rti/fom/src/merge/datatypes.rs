//! Merges the datatypes of all modules, and only then resolves the names in them.

use std::collections::{HashMap, HashSet};

use super::resolve::Resolver;
use super::{Origin, Report, layout};
use crate::module::{AlternativeDef, DatatypeDef, Shape, Word};
use crate::{Datatype, Error, Kind, Module};

/// The defined datatypes, and after them one unknown datatype for each name that is only used.
#[derive(Default)]
pub(super) struct Datatypes {
    pub list: Vec<Datatype>,
    pub by_name: HashMap<String, u32>,
    defined: usize,
}

impl Datatypes {
    pub fn merge<'a>(
        modules: impl Iterator<Item = (&'a Module, Origin)>,
        report: &mut Report,
    ) -> Result<Self, Error> {
        let mut datatypes = Self::default();
        let mut definitions: Vec<DatatypeDef> = Vec::new();
        for (module, origin) in modules {
            for definition in &module.datatypes {
                match datatypes.by_name.get(&definition.name.text) {
                    Some(_) if origin == Origin::Predefined => {}
                    Some(&index) => extend(&mut definitions[index as usize], definition, report)?,
                    None => {
                        datatypes.declare(&definition.name.text, &definition.semantics);
                        definitions.push(definition.clone());
                    }
                }
            }
        }
        datatypes.defined = definitions.len();
        let mut resolver = Resolver { datatypes, definitions: &definitions, report };
        for (index, definition) in definitions.iter().enumerate() {
            resolver.datatypes.list[index].kind = resolver.kind(definition)?;
        }
        let mut datatypes = resolver.datatypes;
        if let Some(index) = layout::endless(&datatypes.list) {
            let name = &definitions[index].name;
            return Err(name
                .at
                .error(format!("the datatype `{name}` contains itself, so its values never end"))
                .help("hold it in a variable array"));
        }
        for index in layout::ambiguous(&datatypes.list) {
            datatypes.list[index].kind = Kind::Unknown;
            let name = &definitions[index].name;
            report.warnings.add(|| {
                name.at
                    .error(format!(
                        "more follows a lengthless array in `{name}`, so its values stay bytes"
                    ))
                    .help("write `RPRlengthlessArrayLength=FIELD` in a note on that array's field")
            });
        }
        layout::lay_out(&mut datatypes.list);
        Ok(datatypes)
    }

    /// The datatype of a name. The first use of an undefined name warns.
    pub fn find(&mut self, name: &Word, report: &mut Report) -> u32 {
        self.by_name.get(&name.text).copied().unwrap_or_else(|| {
            let known = self.list[..self.defined].iter().map(|datatype| datatype.name.as_str());
            report.warnings.add(|| name.undefined("datatype", known));
            self.declare(&name.text, "")
        })
    }

    fn declare(&mut self, name: &str, semantics: &str) -> u32 {
        let index = self.list.len() as u32;
        self.by_name.insert(name.to_owned(), index);
        let (name, semantics) = (name.to_owned(), semantics.to_owned());
        let kind = Kind::Unknown;
        self.list.push(Datatype { name, semantics, kind, alignment: 1, encodable: false });
        index
    }
}

/// Takes in a repeated definition, which may add enumerators, or alternatives to an extended variant.
fn extend(
    earlier: &mut DatatypeDef,
    later: &DatatypeDef,
    report: &mut Report,
) -> Result<(), Error> {
    let name = &later.name;
    match (&mut earlier.shape, &later.shape) {
        (before, now) if before == now => {}
        (
            Shape::Enumerated { representation, enumerators },
            Shape::Enumerated { representation: same, enumerators: more },
        ) if representation == same => {
            report.count(enumerators.len(), &name.at)?;
            let known: HashMap<_, _> = enumerators.iter().map(|one| (&one.0.text, one)).collect();
            let pairs: HashSet<_> = enumerators.iter().map(|one| (&one.0.text, one.1)).collect();
            let mut added = Vec::new();
            for (new, value) in more.iter().filter(|one| !pairs.contains(&(&one.0.text, one.1))) {
                if let Some((old, before)) = known.get(&new.text) {
                    let subject = format!("the enumerator `{new}` of `{name}`");
                    return Err(Error::conflict(&subject, (value, &new.at), (before, &old.at)));
                }
                added.push((new.clone(), *value));
            }
            enumerators.extend(added);
        }
        (
            Shape::Variant { discriminant, alternatives, extended: true },
            Shape::Variant { discriminant: same, alternatives: more, extended: true },
        ) if discriminant == same => {
            report.count(alternatives.len(), &name.at)?;
            let known: HashMap<_, _> =
                alternatives.iter().map(|one| (&one.selector.text, one)).collect();
            let is_new = |one: &&AlternativeDef| known.get(&one.selector.text) != Some(one);
            let added: Vec<_> = more.iter().filter(is_new).cloned().collect();
            alternatives.extend(added);
        }
        _ => {
            let subject = format!("the datatype `{name}`");
            let before = ("another way", &earlier.name.at);
            return Err(Error::conflict(&subject, ("defined one way", &name.at), before));
        }
    }
    Ok(())
}
