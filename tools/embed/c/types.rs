//! How the WIT's types are spelt and defined in plain C.

use std::fmt::Write;

use wit_bindgen_c::to_c_ident;
use wit_bindgen_core::{
    dealias, uwriteln,
    wit_parser::{Docs, Record, Resolve, Type, TypeDef, TypeDefKind, Variant},
};

use super::{Layer, unsupported};

/// What a type is to C.
#[derive(Clone, Copy)]
pub enum Form<'a> {
    /// A number, a `bool` or an enumeration.
    Scalar,
    Text,
    Bytes,
    List(Type),
    Optional(Type),
    Record(&'a Record),
    Variant(&'a Variant),
}

pub fn form(wit: &Resolve, ty: Type) -> Form<'_> {
    match ty {
        Type::String => Form::Text,
        Type::Id(id) => match &wit.types[dealias(wit, id)].kind {
            TypeDefKind::Type(inner) => form(wit, *inner),
            TypeDefKind::Enum(_) => Form::Scalar,
            TypeDefKind::List(Type::U8) => Form::Bytes,
            TypeDefKind::List(element) => Form::List(*element),
            TypeDefKind::Option(inner) => Form::Optional(*inner),
            TypeDefKind::Record(record) => Form::Record(record),
            TypeDefKind::Variant(variant) => Form::Variant(variant),
            _ => unsupported(ty),
        },
        _ => Form::Scalar,
    }
}

/// Whether a value is a pointer already, so that NULL can say that there is none.
pub fn is_nullable(wit: &Resolve, ty: Type) -> bool {
    matches!(form(wit, ty), Form::Text | Form::List(_))
}

/// Declares `name` as one variable of the type.
pub fn declare(wit: &Resolve, ty: Type, name: &str) -> String {
    let spelling = match (ty, form(wit, ty)) {
        (_, Form::Text) => return format!("const char *{name}"),
        (_, Form::Bytes) => "wf_bytes",
        (_, Form::Optional(inner)) if is_nullable(wit, inner) => return declare(wit, inner, name),
        (_, Form::List(inner) | Form::Optional(inner)) => return pointer_to(wit, inner, name),
        (Type::Id(id), _) => &type_name(&wit.types[id]),
        (Type::Bool, _) => "bool",
        (Type::U32, _) => "uint32_t",
        (Type::U64, _) => "uint64_t",
        (Type::S64, _) => "int64_t",
        (Type::F64, _) => "double",
        _ => unsupported(ty),
    };
    format!("{spelling} {name}")
}

pub fn pointer_to(wit: &Resolve, ty: Type, name: &str) -> String {
    match form(wit, ty) {
        Form::Text => format!("const char *const *{name}"),
        _ => format!("const {}", declare(wit, ty, &format!("*{name}"))),
    }
}

/// Whether a count goes with a value of the type.
pub fn is_counted(wit: &Resolve, ty: Type) -> bool {
    match form(wit, ty) {
        Form::Optional(inner) => is_counted(wit, inner),
        form => matches!(form, Form::List(_)),
    }
}

/// The parameters that stand for a value.
pub fn parameters(wit: &Resolve, ty: Type, name: &str) -> Vec<String> {
    let count = is_counted(wit, ty).then(|| format!("size_t {name}_count"));
    [declare(wit, ty, name)].into_iter().chain(count).collect()
}

/// The fields, or the local variables, that hold a value.
pub fn fields(wit: &Resolve, ty: Type, name: &str) -> String {
    let fields = match form(wit, ty) {
        Form::Optional(inner) if !is_nullable(wit, inner) => {
            vec![format!("bool has_{name}"), declare(wit, inner, name)]
        }
        _ => parameters(wit, ty, name),
    };
    fields.join(";\n") + ";"
}

fn type_name(definition: &TypeDef) -> String {
    format!("wf_{}", to_c_ident(definition.name.as_deref().expect("only a named type is spelt")))
}

/// The constant for a case of the named enumeration or variant.
pub fn constant(type_name: &str, case: &str) -> String {
    format!("{type_name}_{}", case.replace('-', "_")).to_uppercase()
}

impl Layer<'_> {
    pub(super) fn document(&mut self, docs: &Docs) {
        for line in docs.contents.iter().flat_map(|text| text.lines()) {
            uwriteln!(self.header, "{}", format!("/// {line}").trim_end());
        }
    }

    pub(super) fn define(&mut self, definition: &TypeDef) {
        // A type that is used from another interface is defined there.
        if let TypeDefKind::Type(Type::Id(_)) = definition.kind {
            return;
        }
        let name = type_name(definition);
        self.header.push_str("\n");
        match &definition.kind {
            TypeDefKind::Type(ty) => {
                self.document(&definition.docs);
                uwriteln!(self.header, "typedef {};", declare(self.wit, *ty, &name));
            }
            TypeDefKind::Enum(listed) => {
                self.document(&definition.docs);
                let cases = listed.cases.iter().map(|case| (&*case.name, &case.docs));
                self.enumeration(&name, &name, cases);
                if name == "wf_exception_kind" {
                    let names = listed.cases.iter().map(|case| format!("\"{}\",\n", case.name));
                    let names: String = names.collect();
                    uwriteln!(
                        self.code,
                        "\nconst char *const wf_exception_names[] = {{\n{names}}};"
                    );
                }
            }
            TypeDefKind::Record(record) => {
                self.document(&definition.docs);
                uwriteln!(self.header, "typedef struct {name} {{");
                for field in &record.fields {
                    self.document(&field.docs);
                    uwriteln!(
                        self.header,
                        "{}",
                        fields(self.wit, field.ty, &to_c_ident(&field.name))
                    );
                }
                uwriteln!(self.header, "}} {name};");
            }
            TypeDefKind::Variant(variant) if name == "wf_callback" => self.callbacks(variant),
            TypeDefKind::Variant(variant) => self.variant(&name, &definition.docs, variant),
            _ => panic!("the C SDK has no form for {name}"),
        }
    }

    fn variant(&mut self, name: &str, docs: &Docs, variant: &Variant) {
        let cases = variant.cases.iter().map(|case| (&*case.name, &case.docs));
        self.enumeration(&format!("{name}_kind"), name, cases);
        self.header.push_str("\n");
        self.document(docs);
        uwriteln!(self.header, "typedef struct {name} {{\n{name}_kind kind;\nunion {{");
        for case in &variant.cases {
            if let Some(ty) = case.ty {
                uwriteln!(self.header, "{};", declare(self.wit, ty, &to_c_ident(&case.name)));
            }
        }
        uwriteln!(self.header, "}} as;\n}} {name};");
    }

    fn enumeration<'a>(
        &mut self,
        name: &str,
        prefix: &str,
        cases: impl Iterator<Item = (&'a str, &'a Docs)>,
    ) {
        uwriteln!(self.header, "typedef enum {name} {{");
        for (case, docs) in cases {
            self.document(docs);
            uwriteln!(self.header, "{},", constant(prefix, case));
        }
        uwriteln!(self.header, "}} {name};");
    }
}
