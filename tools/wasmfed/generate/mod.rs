//! Writes a FOM's classes and datatypes as Python, JavaScript or C.
//!
//! [`wasmfed_fom::bindings`] says what to write. A FOM's own text must never become code, so it
//! reaches a generated file in three ways only: through a [`Dialect`], [`quoted`] or [`comment`].

pub mod c;
pub mod javascript;
pub mod python;

use std::fmt::Write;

use heck::{ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use unicode_ident::{is_xid_continue, is_xid_start};
use wasmfed_fom::{
    Fom,
    bindings::{Bindings, Role},
};
use wasmfed_store::Diagnostic;

/// How words are joined in a name.
#[derive(Clone, Copy)]
pub enum Casing {
    UpperCamel,
    LowerCamel,
    Snake,
    ShoutySnake,
}

/// How a language spells names.
pub struct Dialect {
    pub casing: fn(Role) -> Casing,
    /// Whether a name is a keyword, or one that the SDK or the generated code needs. It then gets
    /// `_` behind it.
    pub is_reserved: fn(Role, &str) -> bool,
}

impl Dialect {
    /// The types to write for `fom`, with this language's names.
    pub fn bindings<'a>(&self, fom: &'a Fom) -> Result<Bindings<'a>, Diagnostic> {
        Bindings::new(fom, &|role, name| self.spell(role, name)).map_err(|error| {
            Diagnostic::new(format!("no types can be generated from the FOM: {error}"))
        })
    }

    /// An identifier in Unicode's sense, which all three languages share.
    fn spell(&self, role: Role, name: &str) -> String {
        let join = |words: &str| match (self.casing)(role) {
            Casing::UpperCamel => words.to_upper_camel_case(),
            Casing::LowerCamel => words.to_lower_camel_case(),
            Casing::Snake => words.to_snake_case(),
            Casing::ShoutySnake => words.to_shouty_snake_case(),
        };
        let mut name = join(name);
        name.retain(is_xid_continue);
        if name.is_empty() {
            name = join("unnamed");
        } else if !name.starts_with(is_xid_start) {
            name.insert(0, '_');
        }
        while (self.is_reserved)(role, &name) {
            name.push('_');
        }
        name
    }
}

/// `text` as a string literal of Python, JavaScript and JSON alike.
pub fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => literal.extend(['\\', letter]),
            // Python would not join the halves of a surrogate pair.
            ' '..='~' | '\u{10000}'.. => literal.push(letter),
            _ => write!(literal, "\\u{:04x}", u32::from(letter)).expect("a string takes any text"),
        }
    }
    literal + "\""
}

/// One line that names and describes something. It can stand in a `/** */` comment or a `"""`
/// docstring, and holds nothing that ends either, or that a compiler or JSDoc acts on.
pub fn comment(name: &str, semantics: &str) -> String {
    let colon = if semantics.trim().is_empty() { "" } else { ":" };
    let text = format!("{name}{colon} {semantics}").replace(
        |letter: char| !(letter.is_ascii_graphic() || letter.is_alphanumeric()) || letter == '@',
        " ",
    );
    let mut line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for (active, inert) in [("\\", "/"), ("\"", "'"), ("*/", "* /"), ("/*", "/ *"), ("?", "? ")] {
        line = line.replace(active, inert);
    }
    line.replace("  ", " ").trim_end().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_an_identifier() {
        let dialect = Dialect { casing: |_| Casing::Snake, is_reserved: |_, name| name == "if" };
        let names = ["If", "3D", "Fuel-Level", "m²", "+", "Größe", "a\"; exit(1) //"];
        assert_eq!(
            names.map(|name| dialect.spell(Role::Field, name)),
            ["if_", "_3d", "fuel_level", "m", "unnamed", "größe", "a_exit_1"]
        );
    }

    #[test]
    fn text_stays_inside_its_literal_or_comment() {
        let text = "a\"\"\" \\\n*\\ */*/ ??/ \u{2028}\u{202e}@type é𝄞";
        assert_eq!(serde_json::from_str::<String>(&quoted(text)).unwrap(), text);
        assert_eq!(comment("Size", text), "Size: a''' / * / * / * / ? ? / type é");
    }
}
