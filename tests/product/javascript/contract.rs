//! The SDK's module `rti` says what the WIT says. `WASMFED_REGENERATE=1` writes it anew.

use std::{env, fs};

use heck::{ToLowerCamelCase, ToUpperCamelCase};
use wit_parser::{Docs, Function, Resolve, Type, TypeDef, TypeDefKind};

use crate::command::repository;

const HEAD: &str = "\
// Every service under its HLA name, untyped. A refused call throws an `HlaError`.
//
// Generated from wit/federate.wit by tests/product/javascript/contract.rs.

import { service } from \"./host.js\";

/** The engine's bindings take an array of numbers or a typed array, and give a typed array. */
type Numbers<T> = ArrayLike<T> & Iterable<T>;
";

#[test]
fn the_untyped_services_are_those_of_the_contract() {
    let mut contract = Resolve::new();
    contract.push_file(repository("wit/federate.wit")).unwrap();
    let (module, path) = (Module(&contract).text(), repository("guest-sdk/js/wasmfed/rti.ts"));
    if env::var_os("WASMFED_REGENERATE").is_some() {
        fs::write(&path, &module).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == module, "run this with WASMFED_REGENERATE=1");
}

struct Module<'a>(&'a Resolve);

impl Module<'_> {
    fn text(&self) -> String {
        let mut text = String::from(HEAD);
        let interfaces = self.0.interfaces.iter().map(|(_, interface)| interface);
        for interface in interfaces.filter(|it| it.name.as_deref() != Some("reactor")) {
            let types = interface.types.values().map(|&id| &self.0.types[id]);
            text.extend(types.filter_map(|definition| self.definition(definition)));
            text.extend(interface.functions.values().map(|function| self.function(function)));
        }
        text
    }

    fn definition(&self, definition: &TypeDef) -> Option<String> {
        let name = definition.name.as_ref()?.to_upper_camel_case();
        let body = match &definition.kind {
            // A `use` of another interface's type.
            TypeDefKind::Type(Type::Id(_)) => return None,
            TypeDefKind::Type(alias) => format!("type {name} = {};", self.name(alias)),
            TypeDefKind::Record(record) => {
                let fields = record.fields.iter().map(|field| {
                    let (name, ty) = (field.name.to_lower_camel_case(), self.name(&field.ty));
                    format!("{}  {};\n", comment(&field.docs, "  "), optional(&name, &ty))
                });
                format!("interface {name} {{\n{}}}", fields.collect::<String>())
            }
            TypeDefKind::Enum(names) => {
                let cases = names.cases.iter().map(|case| format!("\n  | \"{}\"", case.name));
                format!("type {name} ={};", cases.collect::<String>())
            }
            TypeDefKind::Variant(variant) => {
                let cases = variant.cases.iter().map(|case| {
                    let value = case.ty.map(|ty| format!("; val: {}", self.name(&ty)));
                    let (docs, value) = (comment(&case.docs, "  "), value.unwrap_or_default());
                    format!("\n{docs}  | {{ tag: \"{}\"{value} }}", case.name)
                });
                format!("type {name} ={};", cases.collect::<String>())
            }
            other => panic!("no TypeScript is written for a {}", other.as_str()),
        };
        Some(format!("\n{}export {body}\n", comment(&definition.docs, "")))
    }

    fn function(&self, function: &Function) -> String {
        let mut parameters = Vec::new();
        for parameter in function.params.iter().rev() {
            let (name, ty) = (parameter.name.to_lower_camel_case(), self.name(&parameter.ty));
            let is_last = parameters.iter().all(|later: &String| later.contains("?:"));
            parameters
                .insert(0, if is_last { optional(&name, &ty) } else { format!("{name}: {ty}") });
        }
        format!(
            "\n{docs}export const {name}: ({parameters}) => {result} =\n  /* @__PURE__ */ service(\"{name}\");\n",
            docs = comment(&function.docs, ""),
            name = function.name.to_lower_camel_case(),
            parameters = parameters.join(", "),
            result = function.result.map_or("void".into(), |ty| self.name(&ty)),
        )
    }

    fn name(&self, ty: &Type) -> String {
        let definition = match ty {
            Type::Id(id) => &self.0.types[*id],
            Type::Bool => return "boolean".into(),
            Type::String => return "string".into(),
            Type::U64 | Type::S64 => return "bigint".into(),
            _ => return "number".into(),
        };
        match (&definition.name, &definition.kind) {
            (Some(name), _) => name.to_upper_camel_case(),
            (_, TypeDefKind::Option(some)) => format!("{} | undefined", self.name(some)),
            (_, TypeDefKind::Result(result)) => {
                result.ok.map_or("void".into(), |ok| self.name(&ok))
            }
            (_, TypeDefKind::List(Type::U8)) => "Uint8Array".into(),
            (_, TypeDefKind::List(item)) if self.is_number(item) => {
                format!("Numbers<{}>", self.name(item))
            }
            (_, TypeDefKind::List(item)) => format!("{}[]", self.name(item)),
            (_, other) => panic!("no TypeScript is written for a {}", other.as_str()),
        }
    }

    fn is_number(&self, ty: &Type) -> bool {
        match ty {
            Type::Id(id) => {
                matches!(&self.0.types[*id].kind, TypeDefKind::Type(alias) if self.is_number(alias))
            }
            other => !matches!(other, Type::Bool | Type::String),
        }
    }
}

/// A field or a parameter, which may be left out if it is an option.
fn optional(name: &str, ty: &str) -> String {
    match ty.strip_suffix(" | undefined") {
        Some(some) => format!("{name}?: {some}"),
        None => format!("{name}: {ty}"),
    }
}

fn comment(docs: &Docs, indent: &str) -> String {
    let text = docs.contents.as_deref().unwrap_or_default();
    match text.lines().collect::<Vec<_>>()[..] {
        [] => String::new(),
        [line] => format!("{indent}/** {line} */\n"),
        ref lines => {
            format!(
                "{indent}/**\n{indent} * {}\n{indent} */\n",
                lines.join(&format!("\n{indent} * "))
            )
        }
    }
}
