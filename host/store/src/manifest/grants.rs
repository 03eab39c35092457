//! The folders that a manifest grants, and the paths under which federates see them.

use super::{Spanned, values::RelativePath};
use crate::{Diagnostic, Place};

/// Each is compared with all the others.
const MOST_GRANTS: usize = 100;

/// A folder that a federate may read.
#[derive(Clone, Debug)]
pub(crate) struct Grant {
    /// Its path from the manifest's folder.
    pub source: String,
    /// The same if it lies inside that folder, and otherwise its last name.
    pub seen_as: String,
    pub place: Place,
}

/// The grants of one federate, each once.
pub(super) fn grants<'a>(
    paths: impl Iterator<Item = &'a Spanned<RelativePath>>,
    file: &Place,
) -> Result<Vec<Grant>, Diagnostic> {
    let mut grants: Vec<Grant> = Vec::new();
    for (index, path) in paths.enumerate() {
        if index == MOST_GRANTS {
            let message = format!("a federate can be granted {MOST_GRANTS} folders at most");
            return Err(Diagnostic::new(message).at(file.to(path.span())));
        }
        let new = Grant::new(&path.get_ref().0, file.to(path.span()))?;
        match grants.iter().find(|known| known.holds(&new) || new.holds(known)) {
            None => grants.push(new),
            Some(known) if known.source == new.source => {}
            Some(known) => {
                let message = format!(
                    "the folders `{}` and `{}` would overlap: a federate sees them as `{}` and `{}`",
                    known.source, new.source, known.seen_as, new.seen_as
                );
                return Err(Diagnostic::new(message).at(new.place).help("grant one of them"));
            }
        }
    }
    Ok(grants)
}

impl Grant {
    fn new(source: &str, place: Place) -> Result<Self, Diagnostic> {
        let names: Vec<_> = source.split('/').filter(|name| !["", "."].contains(name)).collect();
        let is_outside = source.starts_with('/') || source.contains(":/") || names.contains(&"..");
        let seen_as = match names.last() {
            None | Some(&"..") => {
                return Err(Diagnostic::new(
                    "a granted folder needs a name at the end of its path",
                )
                .at(place)
                .help("put the data in a folder of its own, such as `data`, and grant that"));
            }
            Some(&last) if is_outside => last.to_owned(),
            Some(_) => names.join("/"),
        };
        Ok(Self { source: source.to_owned(), seen_as, place })
    }

    fn holds(&self, other: &Self) -> bool {
        let rest = other.seen_as.strip_prefix(&self.seen_as);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }
}
