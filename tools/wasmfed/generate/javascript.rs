//! Writes the module `fom`, in TypeScript.
//!
//! Each name stands for a type and for a constant: the class or the codec. Constants describe their
//! parts in a function, so that they can refer to later ones, and a bundle drops those not used.

use wasmfed_fom::{
    ArrayEncoding, Basic, Fom, Number, Term, TextEncoding,
    bindings::{Bindings, Body, Class, Enumerator, Field, Role, Shape, Type, Variant},
};
use wasmfed_store::Diagnostic;

use super::{Casing, Dialect, comment, quoted};

const HEAD: &str = "\
// The classes and datatypes of the federation's FOM. `wasmfed build` writes this file.

import * as encoding from \"./wasmfed/encoding/index.js\";
import { InteractionClass } from \"./wasmfed/interaction.js\";
import { ObjectClass } from \"./wasmfed/object.js\";
";

const DIALECT: Dialect = Dialect {
    casing: |role| match role {
        Role::Type | Role::Case => Casing::UpperCamel,
        Role::Field | Role::Constant => Casing::LowerCamel,
    },
    is_reserved: |role, name| match role {
        Role::Type => matches!(name, "InteractionClass" | "ObjectClass" | "Uint8Array"),
        Role::Field => matches!(name, "constructor" | "privilegeToDelete" | "toString" | "valueOf"),
        Role::Case | Role::Constant => false,
    },
};

pub fn module(fom: &Fom) -> Result<String, Diagnostic> {
    let module = Module(DIALECT.bindings(fom)?);
    let mut text = String::from(HEAD);
    text.extend(module.0.datatypes.iter().map(|datatype| module.datatype(datatype)));
    text.extend(module.0.classes.iter().map(|class| module.class(class)));
    Ok(text)
}

struct Module<'a>(Bindings<'a>);

/// A type, and the constant of the same name.
struct Declaration {
    /// What follows `type NAME =`.
    definition: String,
    /// The generic type of the constant.
    kind: &'static str,
    /// The call that makes the constant, up to its last argument.
    call: String,
    /// The items of that argument.
    parts: Vec<String>,
}

impl Declaration {
    fn text(self, name: &str, comment: &str) -> String {
        let Self { definition, kind, call, parts } = self;
        let parts: String = parts.iter().map(|part| format!("  {part},\n")).collect();
        format!(
            "\n/** {comment} */\nexport type {name} ={definition};\n\
             /** {comment} */\nexport const {name}: {kind}<{name}> = \
             /* @__PURE__ */ {call}, () => [\n{parts}]);\n"
        )
    }
}

impl Module<'_> {
    fn class(&self, class: &Class) -> String {
        let fields = class.members.iter().map(|member| &member.field);
        let part = |Field { name, fom_name, shape, .. }: &Field| {
            format!("[{}, {}, {}]", quoted(name), quoted(fom_name), self.codec(shape))
        };
        let (kind, privilege) = match &class.privilege {
            Some(privilege) => ("ObjectClass", format!(", {}", quoted(privilege.fom_name))),
            None => ("InteractionClass", String::new()),
        };
        let declaration = Declaration {
            definition: self.object(fields.clone()),
            kind,
            call: format!("new {kind}({}{privilege}", quoted(class.fom_name)),
            parts: fields.map(part).collect(),
        };
        declaration.text(&class.name, &comment(class.fom_name, class.semantics))
    }

    fn datatype(&self, datatype: &Type) -> String {
        let declaration = match &datatype.body {
            Body::Enumeration { representation, enumerators } => {
                enumeration(*representation, enumerators)
            }
            Body::Record(fields) => self.record(datatype.alignment, fields),
            Body::Variant(variant) => self.variant(datatype.alignment, variant),
        };
        declaration.text(&datatype.name, &comment(datatype.fom_name, datatype.semantics))
    }

    fn record(&self, alignment: usize, fields: &[Field]) -> Declaration {
        let term = |term: &Term| {
            let factors = term.fields.iter().map(|&at| format!(", {}", quoted(&fields[at].name)));
            format!("[{}{}]", term.constant, factors.collect::<String>())
        };
        let part = |field: &Field| {
            if let Shape::Padding(bytes) = field.shape {
                return bytes.to_string();
            }
            let length = field.length.as_ref().map(|terms| {
                format!(", [{}]", terms.iter().map(term).collect::<Vec<_>>().join(", "))
            });
            let (name, codec) = (quoted(&field.name), self.codec(&field.shape));
            format!("[{name}, {codec}{}]", length.unwrap_or_default())
        };
        let named = fields.iter().filter(|field| !matches!(field.shape, Shape::Padding(_)));
        Declaration {
            definition: self.object(named),
            kind: "encoding.Codec",
            call: format!("encoding.fixedRecord({alignment}"),
            parts: fields.iter().map(part).collect(),
        }
    }

    fn variant(&self, alignment: usize, variant: &Variant) -> Declaration {
        let integer = variant.representation;
        let (mut definition, mut parts) = (String::new(), Vec::new());
        for case in &variant.cases {
            let (name, number) = (quoted(&case.name), literal(integer, case.value));
            let held = case.field.as_ref().map(|field| &field.shape);
            let value = held.map(|shape| format!("; value: {}", self.type_of(shape)));
            let codec = held.map(|shape| format!(", {}", self.codec(shape)));
            definition += &format!("\n  | {{ case: {name}{} }}", value.unwrap_or_default());
            parts.push(format!("[{name}, {number}{}]", codec.unwrap_or_default()));
        }

        let first = variant.default.map(|at| &variant.cases[at].name).or(variant.unknown.as_ref());
        let mut layout = format!(
            "alignment: {alignment}, alternativeAlignment: {}, first: {}",
            variant.alternative_alignment,
            quoted(first.map_or("", String::as_str))
        );
        if let Some(unknown) = variant.unknown.as_deref().map(quoted) {
            let number = self.type_of(&Shape::Number(integer));
            definition += &format!("\n  | {{ case: {unknown}; discriminant: {number} }}");
            layout += &format!(", unknown: {unknown}");
        }
        let call = format!("encoding.variantRecord({}, {{ {layout} }}", number_codec(integer));
        Declaration { definition, kind: "encoding.Codec", call, parts }
    }

    fn object<'a>(&self, fields: impl Iterator<Item = &'a Field<'a>>) -> String {
        let lines = fields.map(|Field { name, fom_name, semantics, shape, .. }| {
            let (comment, of_type) = (comment(fom_name, semantics), self.type_of(shape));
            format!("  /** {comment} */\n  {}: {of_type};\n", quoted(name))
        });
        format!(" {{\n{}}}", lines.collect::<String>())
    }

    fn type_of(&self, shape: &Shape) -> String {
        match shape {
            Shape::Number(basic) if is_big(*basic) => "bigint".into(),
            Shape::Number(_) => "number".into(),
            Shape::Boolean(_) => "boolean".into(),
            Shape::Text(_) => "string".into(),
            Shape::Opaque | Shape::Raw => "Uint8Array".into(),
            Shape::Array { element, .. } => format!("{}[]", self.type_of(element)),
            Shape::Padding(_) => "null".into(),
            Shape::Named(index) => self.0.datatypes[*index].name.clone(),
        }
    }

    fn codec(&self, shape: &Shape) -> String {
        match shape {
            Shape::Number(basic) => number_codec(*basic),
            Shape::Boolean(basic) => format!("encoding.boolean({})", number_codec(*basic)),
            Shape::Text(TextEncoding::AsciiString) => "encoding.asciiString".into(),
            Shape::Text(TextEncoding::UnicodeString) => "encoding.unicodeString".into(),
            Shape::Text(TextEncoding::NullTerminatedString) => {
                "encoding.nullTerminatedString".into()
            }
            Shape::Opaque => "encoding.opaqueData".into(),
            Shape::Raw => "encoding.raw".into(),
            Shape::Array { element, encoding } => {
                let element = self.codec(element);
                match encoding {
                    ArrayEncoding::Fixed(length) => {
                        format!("encoding.fixedArray({element}, {length})")
                    }
                    ArrayEncoding::Variable => format!("encoding.variableArray({element})"),
                    ArrayEncoding::Lengthless => format!("encoding.lengthlessArray({element})"),
                }
            }
            Shape::Padding(bytes) => format!("encoding.padding({bytes})"),
            Shape::Named(index) => self.0.datatypes[*index].name.clone(),
        }
    }
}

fn enumeration(integer: Basic, enumerators: &[Enumerator]) -> Declaration {
    let part =
        |one: &Enumerator| format!("[{}, {}]", quoted(&one.name), literal(integer, one.value));
    Declaration {
        definition: enumerators.iter().map(|one| format!("\n  | {}", quoted(&one.name))).collect(),
        kind: "encoding.Codec",
        call: format!("encoding.enumeration({}", number_codec(integer)),
        parts: enumerators.iter().map(part).collect(),
    }
}

fn number_codec(Basic { number, little_endian, .. }: Basic) -> String {
    let kind = match number {
        Number::U8 | Number::U16 | Number::U32 | Number::U64 => "uint",
        Number::I8 | Number::I16 | Number::I32 | Number::I64 => "int",
        Number::F32 | Number::F64 => "float",
    };
    let order = match (number.size(), little_endian) {
        (1, _) => "",
        (_, true) => "LE",
        (_, false) => "BE",
    };
    format!("encoding.{kind}{}{order}", 8 * number.size())
}

fn is_big(basic: Basic) -> bool {
    matches!(basic.number, Number::U64 | Number::I64)
}

fn literal(integer: Basic, value: i128) -> String {
    format!("{value}{}", if is_big(integer) { "n" } else { "" })
}
