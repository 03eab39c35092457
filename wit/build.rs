//! Turns the WIT into Rust: a type per WIT type, and a trait per imported interface.

use std::{env, error::Error, fs, path::Path};

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use wit_parser::{Docs, Function, Interface, Resolve, Type, TypeDef, TypeDefKind};

const WIT: &str = "federate.wit";
const EXPORTED: [&str; 1] = ["reactor"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={WIT}");
    let mut resolve = Resolve::new();
    resolve.push_str(WIT, &fs::read_to_string(WIT)?)?;
    let wit = Wit(resolve);
    let types = wit.0.types.iter().map(|(_, definition)| wit.definition(definition));
    let traits = wit.0.interfaces.iter().map(|(_, interface)| wit.services(interface));
    let code: TokenStream = types.chain(traits).flatten().collect();
    fs::write(Path::new(&env::var("OUT_DIR")?).join("contract.rs"), code.to_string())?;
    Ok(())
}

struct Wit(Resolve);

impl Wit {
    fn definition(&self, definition: &TypeDef) -> Option<TokenStream> {
        let name = definition.name.as_deref()?;
        let (doc, name) = (doc(&definition.docs, name), camel(name));
        let derive = quote!(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize);
        let copy = self.is_copy(&definition.kind).then(|| quote!(Copy));
        Some(match &definition.kind {
            // A `use` of another interface's type: all types share one module here.
            TypeDefKind::Type(Type::Id(_)) => return None,
            TypeDefKind::Type(target) => {
                let target = self.rust(target);
                quote!(#doc pub type #name = #target;)
            }
            TypeDefKind::Record(record) => {
                let fields = record.fields.iter().map(|field| {
                    let (doc, name) = (self::doc(&field.docs, &field.name), snake(&field.name));
                    let ty = self.rust(&field.ty);
                    quote!(#doc pub #name: #ty)
                });
                quote!(#doc #[derive(#derive, #copy)] pub struct #name { #(#fields),* })
            }
            TypeDefKind::Enum(choices) => {
                let cases = choices.cases.iter().map(|case| {
                    let (doc, name) = (self::doc(&case.docs, &case.name), camel(&case.name));
                    quote!(#doc #name)
                });
                quote!(#doc #[derive(#derive, Copy, Eq, Hash)] pub enum #name { #(#cases),* })
            }
            TypeDefKind::Variant(variant) => {
                let cases = variant.cases.iter().map(|case| {
                    let (doc, name) = (self::doc(&case.docs, &case.name), camel(&case.name));
                    let payload = case.ty.iter().map(|ty| self.payload(ty));
                    quote!(#doc #name #((#payload))*)
                });
                quote!(#doc #[derive(#derive, #copy)] pub enum #name { #(#cases),* })
            }
            other => panic!("the contract has no Rust form for a named {}", other.as_str()),
        })
    }

    fn services(&self, interface: &Interface) -> Option<TokenStream> {
        let name = interface.name.as_deref()?;
        if interface.functions.is_empty() || EXPORTED.contains(&name) {
            return None;
        }
        let (doc, name) = (doc(&interface.docs, name), camel(name));
        let methods = interface.functions.values().map(|function| self.method(function));
        Some(quote!(#doc pub trait #name { #(#methods)* }))
    }

    fn method(&self, function: &Function) -> TokenStream {
        let (doc, name) = (doc(&function.docs, &function.name), snake(&function.name));
        let parameters = function.params.iter().map(|parameter| {
            let (name, ty) = (snake(&parameter.name), self.argument(&parameter.ty));
            quote!(#name: #ty)
        });
        let result = function.result.iter().map(|ty| self.rust(ty));
        quote!(#doc fn #name(&mut self, #(#parameters),*) #(-> #result)*;)
    }

    /// Names are mostly looked up and not kept, so they are lent.
    fn argument(&self, ty: &Type) -> TokenStream {
        if *ty == Type::String { quote!(&str) } else { self.rust(ty) }
    }

    /// A record in a variant is shared, so that one message serves all its receivers.
    fn payload(&self, ty: &Type) -> TokenStream {
        let rust = self.rust(ty);
        match ty {
            Type::Id(id) if matches!(self.0.types[*id].kind, TypeDefKind::Record(_)) => {
                quote!(std::sync::Arc<#rust>)
            }
            _ => rust,
        }
    }

    fn rust(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::Bool => quote!(bool),
            Type::U32 => quote!(u32),
            Type::U64 => quote!(u64),
            Type::S64 => quote!(i64),
            Type::F64 => quote!(f64),
            Type::String => quote!(String),
            Type::Id(id) => self.compound(&self.0.types[*id]),
            other => panic!("the contract has no Rust form for {other:?}"),
        }
    }

    fn compound(&self, definition: &TypeDef) -> TokenStream {
        if let Some(name) = definition.name.as_deref().map(camel) {
            return quote!(#name);
        }
        let or_unit = |ty: Option<Type>| ty.map_or(quote!(()), |ty| self.rust(&ty));
        match &definition.kind {
            TypeDefKind::List(Type::U8) => quote!(Bytes),
            TypeDefKind::List(item) => {
                let item = self.rust(item);
                quote!(Vec<#item>)
            }
            TypeDefKind::Option(item) => {
                let item = self.rust(item);
                quote!(Option<#item>)
            }
            TypeDefKind::Result(result) => {
                let (ok, err) = (or_unit(result.ok), or_unit(result.err));
                quote!(Result<#ok, #err>)
            }
            other => panic!("the contract has no Rust form for a {}", other.as_str()),
        }
    }

    fn is_copy(&self, kind: &TypeDefKind) -> bool {
        let is_copy = |ty: &Type| match ty {
            Type::Id(id) => self.is_copy(&self.0.types[*id].kind),
            other => *other != Type::String,
        };
        match kind {
            TypeDefKind::Enum(_) => true,
            TypeDefKind::Type(inner) | TypeDefKind::Option(inner) => is_copy(inner),
            TypeDefKind::Record(record) => record.fields.iter().all(|field| is_copy(&field.ty)),
            TypeDefKind::Variant(variant) => variant.cases.iter().flat_map(|c| &c.ty).all(is_copy),
            _ => false,
        }
    }
}

fn doc(docs: &Docs, name: &str) -> TokenStream {
    let text = docs.contents.clone().unwrap_or_else(|| format!("`{name}`"));
    quote!(#[doc = #text])
}

fn camel(name: &str) -> Ident {
    format_ident!("{}", name.to_upper_camel_case())
}

fn snake(name: &str) -> Ident {
    format_ident!("{}", name.to_snake_case())
}
