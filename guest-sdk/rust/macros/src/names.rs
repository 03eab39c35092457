//! Rust names and doc comments for what a FOM names and describes.

use std::collections::{BTreeMap, HashSet};

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use wasmfed_fom::{Fom, Kind};

use crate::shape;

/// A namespace. A name that is taken gets a number.
#[derive(Default)]
pub struct Scope(HashSet<String>);

impl Scope {
    pub fn type_name(&mut self, name: &str) -> Ident {
        self.claim(name.to_upper_camel_case())
    }

    pub fn field(&mut self, name: &str) -> Ident {
        self.claim(name.to_snake_case())
    }

    pub fn constant(&mut self, name: &str) -> Ident {
        self.claim(name.to_shouty_snake_case())
    }

    /// Like `type_name`, but a name that is taken first gets `suffix`.
    fn type_name_or(&mut self, name: &str, suffix: &str) -> Ident {
        let name = name.to_upper_camel_case();
        self.claim(if self.0.contains(&name) { name + suffix } else { name })
    }

    fn claim(&mut self, wanted: String) -> Ident {
        let wanted = legal(wanted);
        let mut name = wanted.clone();
        let mut number = 1;
        while !self.0.insert(name.clone()) {
            number += 1;
            name = format!("{wanted}{number}");
        }
        Ident::new(&name, Span::call_site())
    }
}

fn legal(mut name: String) -> String {
    // Reserved since the 2024 edition, which `syn` does not assume.
    let is_legal = |name: &str| name != "gen" && syn::parse_str::<Ident>(name).is_ok();
    if is_legal(&name) {
        return name;
    }
    name.retain(|letter| is_legal(&format!("a_{letter}")));
    [name.clone(), format!("{name}_"), format!("_{name}")]
        .into_iter()
        .find(|name| is_legal(name))
        .unwrap_or_else(|| "unnamed".into())
}

/// The classes and datatypes that become Rust types, by handle.
pub struct TypeNames {
    pub object_classes: BTreeMap<u32, Ident>,
    pub interaction_classes: BTreeMap<u32, Ident>,
    pub datatypes: BTreeMap<u32, Ident>,
}

impl TypeNames {
    pub fn of(fom: &Fom) -> Self {
        let objects: Vec<_> = (0..)
            .zip(fom.object_classes())
            .filter(|(_, class)| class.parent.is_some() && !class.predefined)
            .collect();
        let interactions: Vec<_> = (0..)
            .zip(fom.interaction_classes())
            .filter(|(_, class)| class.parent.is_some() && !class.predefined)
            .collect();

        let attributes = objects.iter().flat_map(|(_, class)| &class.attributes);
        let parameters = interactions.iter().flat_map(|(_, class)| &class.parameters);
        // The prefix is reserved for the standard's own datatypes, most of which a model never uses.
        let declared = (0..).zip(fom.datatypes()).filter(|(_, one)| !one.name.starts_with("HLA"));
        let roots = attributes
            .filter_map(|&attribute| fom.attributes()[attribute as usize].datatype)
            .chain(parameters.filter_map(|&one| fom.parameters()[one as usize].datatype))
            .chain(declared.map(|(index, _)| index));
        let used = shape::reachable(fom, roots, |_| true);

        let mut scope = Scope::default();
        let objects = objects.iter().map(|(handle, class)| (*handle, &*class.name));
        let interactions = interactions.iter().map(|(handle, class)| (*handle, &*class.name));
        Self {
            object_classes: name_classes(&mut scope, &objects.collect::<Vec<_>>(), ""),
            interaction_classes: name_classes(
                &mut scope,
                &interactions.collect::<Vec<_>>(),
                "Interaction",
            ),
            datatypes: used
                .into_iter()
                .map(|index| (index, &fom.datatypes()[index as usize]))
                .filter(|(_, datatype)| datatype.encodable && !shape::is_boolean(datatype))
                .filter(|(_, datatype)| {
                    matches!(
                        datatype.kind,
                        Kind::Enumerated { .. } | Kind::Record(_) | Kind::Variant(_)
                    )
                })
                .map(|(index, datatype)| (index, scope.type_name_or(&datatype.name, "Type")))
                .collect(),
        }
    }
}

fn name_classes(scope: &mut Scope, classes: &[(u32, &str)], suffix: &str) -> BTreeMap<u32, Ident> {
    let names: Vec<_> = classes.iter().map(|(_, name)| *name).collect();
    classes
        .iter()
        .map(|&(handle, name)| (handle, scope.type_name_or(distinct_tail(name, &names), suffix)))
        .collect()
}

/// The fewest last parts of a class's full name that no other class ends with. The root is left out.
fn distinct_tail<'a>(name: &'a str, all: &[&str]) -> &'a str {
    let mut tail = name;
    for (dot, _) in name.rmatch_indices('.') {
        tail = &name[dot + 1..];
        if all.iter().filter(|other| other.ends_with(&name[dot..])).count() == 1 {
            break;
        }
    }
    tail
}

/// The doc comment of something with this name and semantics, neither of which is Markdown.
pub fn doc(name: &str, semantics: &str) -> TokenStream {
    let mut text = String::new();
    let colon = if semantics.trim().is_empty() { "" } else { ":" };
    for word in format!("{name}{colon} {semantics}").split_whitespace() {
        text.push(' ');
        for letter in word.chars() {
            if "\\`*_[]<>#~|&".contains(letter) {
                text.push('\\');
            }
            text.push(letter);
        }
    }
    quote!(#[doc = #text])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_a_distinct_identifier() {
        let mut scope = Scope::default();
        let fields = ["Type", "gen", "3D", "Fuel-Level", "fuel_level", "m²", "+", "Größe"];
        assert_eq!(
            fields.map(|name| scope.field(name).to_string()),
            ["type_", "gen_", "_3d", "fuel_level", "fuel_level2", "m", "unnamed", "größe"]
        );
        assert_eq!(scope.type_name("self"), "Self_");
    }

    #[test]
    fn a_class_takes_its_parents_names_only_to_stand_apart() {
        let all = ["Root.Air", "Root.Air.Report", "Root.Sea.Report", "Root.Sea.Air"];
        assert_eq!(
            all.map(|name| distinct_tail(name, &all)),
            ["Air", "Air.Report", "Sea.Report", "Sea.Air"]
        );
    }

    #[test]
    fn semantics_stay_text() {
        let expected = quote!(#[doc = " Size: \\<b\\> \\`\\`\\` x"]);
        assert_eq!(doc("Size", "<b>\n\n    ```\n x").to_string(), expected.to_string());
    }
}
