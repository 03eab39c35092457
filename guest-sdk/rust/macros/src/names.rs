//! Rust names and doc comments for what a FOM names and describes.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use wasmfed_fom::bindings::Role;

/// A name in the case that Rust has for its role.
pub fn spell(role: Role, name: &str) -> String {
    legal(match role {
        Role::Type | Role::Case => name.to_upper_camel_case(),
        Role::Field => name.to_snake_case(),
        Role::Constant => name.to_shouty_snake_case(),
    })
}

/// A name that [`spell`] made.
pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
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
    fn any_name_becomes_an_identifier() {
        let fields = ["Type", "gen", "3D", "Fuel-Level", "m²", "+", "Größe"];
        assert_eq!(
            fields.map(|name| spell(Role::Field, name)),
            ["type_", "gen_", "_3d", "fuel_level", "m", "unnamed", "größe"]
        );
        assert_eq!(spell(Role::Type, "self"), "Self_");
    }

    #[test]
    fn semantics_stay_text() {
        let expected = quote!(#[doc = " Size: \\<b\\> \\`\\`\\` x"]);
        assert_eq!(doc("Size", "<b>\n\n    ```\n x").to_string(), expected.to_string());
    }
}
