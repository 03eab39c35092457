//! The Python module `fom`: a dataclass for each class and record, and then their encodings.

use wasmfed_fom::{
    ArrayEncoding, Basic, Fom, Number, TextEncoding,
    bindings::{Bindings, Body, Case, Class, Field, Role, Shape, Type, Variant},
};
use wasmfed_store::Diagnostic;

use super::{Casing, Dialect, comment, quoted};

const HEADER: &str = r#"# Written by `wasmfed build`. Do not edit.
"""The classes and datatypes of the federation's object model."""

from __future__ import annotations

import dataclasses as _dataclasses
import enum as _enum
import typing as _typing

import wasmfed as _wasmfed
from wasmfed import _codecs, _descriptor
"#;

const DATACLASS: &str = "@_dataclasses.dataclass(slots=True)";

/// Keywords, the types that annotations name, and what `ObjectClass` and `InteractionClass` have.
const NO_FIELDS: &str = "and as assert async await break class continue def del elif else except \
    finally for from global if import in is lambda nonlocal not or pass raise return try while \
    with yield bool bytes float int list str handle member_handles mro privilege_to_delete \
    publish register send subscribe";

const DIALECT: Dialect = Dialect {
    casing: |role| match role {
        Role::Type => Casing::UpperCamel,
        Role::Field => Casing::Snake,
        Role::Constant | Role::Case => Casing::ShoutySnake,
    },
    is_reserved: |role, name| match role {
        Role::Type => ["False", "None", "True"].contains(&name),
        Role::Field => NO_FIELDS.split(' ').any(|word| word == name),
        Role::Constant | Role::Case => false,
    },
};

/// The text of fom.py.
pub fn module(fom: &Fom) -> Result<String, Diagnostic> {
    let module = Module(DIALECT.bindings(fom)?);
    let Bindings { classes, datatypes, .. } = &module.0;
    let types = datatypes.iter().map(|datatype| module.datatype(datatype));
    let types = types.chain(classes.iter().map(|class| module.class(class)));
    let encodings = datatypes.iter().map(|datatype| module.datatype_codec(datatype));
    let encodings = encodings.chain(classes.iter().map(|class| module.descriptor(class)));
    let parts = types.chain([encodings.collect()]).map(|part: String| format!("\n\n{part}"));
    Ok(HEADER.to_owned() + &parts.collect::<String>())
}

struct Module<'a>(Bindings<'a>);

/// The types, as a model sees them.
impl Module<'_> {
    fn class(&self, class: &Class) -> String {
        let parent = match (class.ancestors.first(), &class.privilege) {
            (Some(&parent), _) => &self.0.classes[parent].name,
            (None, Some(_)) => "_wasmfed.ObjectClass",
            (None, None) => "_wasmfed.InteractionClass",
        };
        let head = heading(&format!("{}({parent})", class.name), class.fom_name, class.semantics);
        let fields =
            class.members.iter().map(|member| self.field(&member.field.name, &member.field));
        format!("{DATACLASS}\n{head}{}", fields.collect::<String>())
    }

    fn datatype(&self, Type { name, fom_name, semantics, body, .. }: &Type) -> String {
        match body {
            Body::Enumeration { enumerators, .. } => {
                let head = heading(&format!("{name}(_enum.IntEnum)"), fom_name, semantics);
                let lines =
                    enumerators.iter().map(|it| format!("    {} = {}\n", it.name, it.value));
                format!("{head}\n{}", lines.collect::<String>())
            }
            Body::Record(fields) => {
                let fields = fields.iter().filter(|field| !field.name.is_empty());
                let fields: String = fields.map(|field| self.field(&field.name, field)).collect();
                format!("{DATACLASS}\n{}{fields}", heading(name, fom_name, semantics))
            }
            Body::Variant(variant) => {
                heading(name, fom_name, semantics) + &self.cases(name, variant)
            }
        }
    }

    /// A class for each case, and their union `Any`.
    fn cases(&self, name: &str, variant: &Variant) -> String {
        let listed = variant.cases.iter().map(|case| {
            let value = case.field.as_ref().map(|field| self.field("value", field));
            (&case.name, case.fom_name, value.unwrap_or_default())
        });
        let unknown = variant.unknown.iter().map(|unknown| {
            (unknown, "A discriminant that is not listed", "\n    discriminant: int = 0\n".into())
        });
        let (mut text, mut union) = (String::new(), Vec::new());
        for (case, about, field) in listed.chain(unknown) {
            text += &format!("\n{DATACLASS}\n{}{field}", heading(case, about, ""));
            union.push(format!("{name}.{case}"));
        }
        text += &format!("\nAny: _typing.TypeAlias = {}\n", quoted(&union.join(" | ")));
        text.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect()
    }

    fn field(&self, name: &str, field: &Field) -> String {
        let (annotation, mut default) = (self.annotation(&field.shape), self.default(&field.shape));
        if matches!(field.shape, Shape::Array { .. } | Shape::Named(_)) {
            default = format!("_dataclasses.field(default_factory=lambda: {default})");
        }
        let about = comment(field.fom_name, field.semantics);
        format!("\n    {name}: {annotation} = {default}\n    \"\"\"{about}\"\"\"\n")
    }

    fn annotation(&self, shape: &Shape) -> String {
        match shape {
            Shape::Number(Basic { number: Number::F32 | Number::F64, .. }) => "float".into(),
            Shape::Number(_) => "int".into(),
            Shape::Boolean(_) => "bool".into(),
            Shape::Text(_) => "str".into(),
            Shape::Opaque | Shape::Raw => "bytes".into(),
            Shape::Padding(_) => "None".into(),
            Shape::Array { element, .. } => format!("list[{}]", self.annotation(element)),
            Shape::Named(index) => match &self.0.datatypes[*index] {
                Type { name, body: Body::Variant(_), .. } => format!("{name}.Any"),
                Type { name, .. } => name.clone(),
            },
        }
    }

    fn default(&self, shape: &Shape) -> String {
        match shape {
            Shape::Number(Basic { number: Number::F32 | Number::F64, .. }) => "0.0".into(),
            Shape::Number(_) => "0".into(),
            Shape::Boolean(_) => "False".into(),
            Shape::Text(_) => "\"\"".into(),
            Shape::Opaque | Shape::Raw => "b\"\"".into(),
            Shape::Padding(_) => "None".into(),
            Shape::Array { element, encoding: ArrayEncoding::Fixed(count) } => {
                format!("[{} for _ in range({count})]", self.default(element))
            }
            Shape::Array { .. } => "[]".into(),
            Shape::Named(index) => {
                let Type { name, body, .. } = &self.0.datatypes[*index];
                match body {
                    Body::Enumeration { enumerators, .. } => {
                        format!("{name}.{}", enumerators[0].name)
                    }
                    Body::Record(_) => format!("{name}()"),
                    Body::Variant(Variant { cases, default, unknown, .. }) => {
                        let case = default.map(|case| &cases[case].name).or(unknown.as_ref());
                        format!("{name}.{}()", case.expect("a variant has a default case"))
                    }
                }
            }
        }
    }
}

/// The encodings, as the SDK's `_codecs` and `_descriptor` take them.
impl Module<'_> {
    fn descriptor(&self, class: &Class) -> String {
        let privilege = class.privilege.as_ref().map_or("None".into(), |it| quoted(it.fom_name));
        let members = class.members.iter().map(|member| {
            let Field { name, fom_name, shape, .. } = &member.field;
            format!("{name}=({}, {})", quoted(fom_name), self.codec(shape))
        });
        let function = format!("{}._descriptor = _descriptor.Descriptor", class.name);
        call(&function, [quoted(class.fom_name), privilege].into_iter().chain(members))
    }

    fn datatype_codec(&self, Type { name, alignment, body, .. }: &Type) -> String {
        match body {
            Body::Enumeration { representation, .. } => {
                format!("_codecs.Enumeration({name}, {})\n", number(representation))
            }
            Body::Record(fields) => {
                let parts = fields.iter().map(|field| self.part(field));
                call("_codecs.Record", [format!("{name}, {alignment}")].into_iter().chain(parts))
            }
            Body::Variant(variant) => {
                let (function, particular) = match &variant.unknown {
                    Some(unknown) => ("_codecs.ExtendedVariant", format!("{name}.{unknown}")),
                    None => ("_codecs.Variant", variant.alternative_alignment.to_string()),
                };
                let head = format!("{name}, {}, {particular}", number(&variant.representation));
                let cases =
                    variant.cases.iter().map(|Case { name: case, value, field, .. }| {
                        let codec =
                            field.as_ref().map_or("None".into(), |it| self.codec(&it.shape));
                        format!("({value}, {name}.{case}, {codec})")
                    });
                call(function, [head].into_iter().chain(cases))
            }
        }
    }

    fn part(&self, field: &Field) -> String {
        let codec = self.codec(&field.shape);
        let Some(terms) = &field.length else { return codec };
        let terms = terms.iter().map(|term| format!(", ({}, {:?})", term.constant, term.fields));
        format!("_codecs.Counted({codec}{})", terms.collect::<String>())
    }

    fn codec(&self, shape: &Shape) -> String {
        let codec = match shape {
            Shape::Number(basic) => return number(basic),
            Shape::Boolean(basic) => format!("Boolean({})", number(basic)),
            Shape::Text(TextEncoding::AsciiString) => "AsciiString()".into(),
            Shape::Text(TextEncoding::UnicodeString) => "UnicodeString()".into(),
            Shape::Text(TextEncoding::NullTerminatedString) => "NullTerminatedString()".into(),
            Shape::Opaque => "Opaque()".into(),
            Shape::Raw => "Raw()".into(),
            Shape::Padding(boundary) => format!("Padding({boundary})"),
            Shape::Array { element, encoding } => match (self.codec(element), encoding) {
                (element, ArrayEncoding::Fixed(count)) => format!("FixedArray({element}, {count})"),
                (element, ArrayEncoding::Variable) => format!("VariableArray({element})"),
                (element, ArrayEncoding::Lengthless) => format!("LengthlessArray({element})"),
            },
            Shape::Named(index) => {
                let Type { name, alignment, .. } = &self.0.datatypes[*index];
                format!("Named({name}, {alignment})")
            }
        };
        format!("_codecs.{codec}")
    }
}

fn heading(class: &str, fom_name: &str, semantics: &str) -> String {
    format!("class {class}:\n    \"\"\"{}\"\"\"\n", comment(fom_name, semantics))
}

fn call(function: &str, arguments: impl Iterator<Item = String>) -> String {
    let arguments: String = arguments.map(|argument| format!("    {argument},\n")).collect();
    format!("{function}(\n{arguments})\n")
}

/// A codec with a format of Python's module `struct`.
fn number(basic: &Basic) -> String {
    let letter = match basic.number {
        Number::U8 => 'B',
        Number::U16 => 'H',
        Number::U32 => 'I',
        Number::U64 => 'Q',
        Number::I8 => 'b',
        Number::I16 => 'h',
        Number::I32 => 'i',
        Number::I64 => 'q',
        Number::F32 => 'f',
        Number::F64 => 'd',
    };
    format!("_codecs.Number(\"{}{letter}\")", if basic.little_endian { '<' } else { '>' })
}
