//! Keeps names apart.

use std::collections::HashSet;

use super::{Role, Spelling};

/// A namespace. A name that is taken gets a number.
pub(super) struct Scope<'s> {
    spell: Spelling<'s>,
    taken: HashSet<String>,
}

impl<'s> Scope<'s> {
    pub fn new(spell: Spelling<'s>) -> Self {
        Self { spell, taken: HashSet::new() }
    }

    /// Another namespace of the same language.
    pub fn inner(&self) -> Self {
        Self::new(self.spell)
    }

    pub fn claim(&mut self, role: Role, name: &str) -> String {
        let wanted = (self.spell)(role, name);
        let mut name = wanted.clone();
        let mut number = 1;
        while !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{wanted}{number}");
        }
        name
    }

    /// Claims a type's name. One that is taken first gets `suffix`.
    pub fn claim_type(&mut self, name: &str, suffix: &str) -> String {
        match self.taken.contains(&(self.spell)(Role::Type, name)) {
            true => self.claim(Role::Type, &format!("{name} {suffix}")),
            false => self.claim(Role::Type, name),
        }
    }
}

/// The fewest last parts of a class's full name that no other class ends with. The root is left out.
pub(super) fn distinct_tail<'a>(name: &'a str, all: &[&str]) -> &'a str {
    let mut tail = name;
    for (dot, _) in name.rmatch_indices('.') {
        tail = &name[dot + 1..];
        if all.iter().filter(|other| other.ends_with(&name[dot..])).count() == 1 {
            break;
        }
    }
    tail
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_is_taken_gets_a_suffix_and_then_a_number() {
        let mut scope = Scope::new(&|_, name| name.to_lowercase().replace(' ', "_"));
        let names = ["Ship", "SHIP", "ship"].map(|name| scope.claim_type(name, "Type"));
        assert_eq!(names, ["ship", "ship_type", "ship_type2"]);
    }

    #[test]
    fn a_class_takes_its_parents_names_only_to_stand_apart() {
        let all = ["Root.Air", "Root.Air.Report", "Root.Sea.Report", "Root.Sea.Air"];
        assert_eq!(
            all.map(|name| distinct_tail(name, &all)),
            ["Air", "Air.Report", "Sea.Report", "Sea.Air"]
        );
    }
}
