//! Lists the contract's types, imports and exports as macro calls. Each runtime gives those macros
//! its own meaning, so no function of the contract is glued by hand.

use std::{env, error::Error, fs, path::Path};

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use wit_parser::{Function, InterfaceId, Resolve, Type, TypeDef, TypeDefKind, WorldItem};

/// The one export that a federate cannot leave out.
const REQUIRED: &str = "step";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let mut resolve = Resolve::new();
    resolve.push_str("federate.wit", wasmfed_contract::WIT)?;
    let wit = Wit(resolve);

    let worlds = || wit.0.worlds.iter().map(|(_, world)| world);
    let imported = interfaces(worlds().flat_map(|world| world.imports.values()));
    let exported = interfaces(worlds().flat_map(|world| world.exports.values()));
    let types = wit.0.types.iter().filter_map(|(_, definition)| wit.definition(definition));
    let imports = imported.into_iter().filter_map(|interface| wit.import(interface));
    let exports = exported.into_iter().map(|interface| wit.export(interface));

    let write = |file, code: TokenStream| -> Result<(), Box<dyn Error>> {
        Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join(file), code.to_string())?)
    };
    write("types.rs", types.collect())?;
    write("imports.rs", quote!(imports! { #(#imports)* }))?;
    write("exports.rs", quote!(exports! { #(#exports)* }))
}

fn interfaces<'a>(items: impl Iterator<Item = &'a WorldItem>) -> Vec<InterfaceId> {
    let id = |item: &WorldItem| match item {
        WorldItem::Interface { id, .. } => *id,
        _ => panic!("the contract's worlds hold interfaces only"),
    };
    let mut ids: Vec<_> = items.map(id).collect();
    ids.sort();
    ids.dedup();
    ids
}

struct Wit(Resolve);

impl Wit {
    /// `record!(Name { "wit-name" field: Type, .. })`, or
    /// `cases!(kind Name { 0 "wit-name" Case(payload: Type), .. })`.
    fn definition(&self, definition: &TypeDef) -> Option<TokenStream> {
        let name = camel(definition.name.as_deref()?);
        let case = |(index, (label, ty)): (usize, (&String, Option<Type>))| {
            let (index, case) = (Literal::usize_unsuffixed(index), camel(label));
            let payload = ty.iter().map(|ty| self.payload(ty));
            quote!(#index #label #case #((payload: #payload))*)
        };
        match &definition.kind {
            TypeDefKind::Type(_) => None,
            TypeDefKind::Record(record) => {
                let fields = record.fields.iter().map(|field| {
                    let (label, name, ty) = (&field.name, snake(&field.name), self.rust(&field.ty));
                    quote!(#label #name: #ty)
                });
                Some(quote!(record!(#name { #(#fields),* });))
            }
            TypeDefKind::Enum(choices) => {
                let cases = choices.cases.iter().map(|c| (&c.name, None)).enumerate().map(case);
                Some(quote!(cases!(enum #name { #(#cases),* });))
            }
            TypeDefKind::Variant(variant) => {
                let cases = variant.cases.iter().map(|c| (&c.name, c.ty)).enumerate().map(case);
                Some(quote!(cases!(variant #name { #(#cases),* });))
            }
            other => panic!("the sandbox has no glue for a named {}", other.as_str()),
        }
    }

    /// `"interface" Trait accessor { "wit-name" method(name: Lifted => Passed = expression) ->
    /// Type; }`
    fn import(&self, id: InterfaceId) -> Option<TokenStream> {
        let interface = &self.0.interfaces[id];
        let name = interface.name.as_deref().filter(|_| !interface.functions.is_empty())?;
        let accessor = if name == "study" { quote!(study) } else { quote!(rti) };
        let functions = interface.functions.values().map(|function| {
            let parameters = function.params.iter().map(|parameter| {
                let (name, ty) = (snake(&parameter.name), self.rust(&parameter.ty));
                match parameter.ty {
                    Type::String => quote!(#name: Cow<'_, str> => &str = &#name),
                    _ => quote!(#name: #ty => #ty = #name),
                }
            });
            let (label, result) = (&function.name, self.result(function));
            let method = snake(label);
            quote!(#label #method(#(#parameters),*) -> #result;)
        });
        let (path, services) = (self.0.id_of(id), camel(name));
        Some(quote!(#path #services #accessor { #(#functions)* }))
    }

    /// `Name "interface" "wit-name" required (Type, ..) -> Type;`
    fn export(&self, id: InterfaceId) -> TokenStream {
        let (interface, path) = (&self.0.interfaces[id], self.0.id_of(id));
        let functions = interface.functions.values().map(|function| {
            let (label, result) = (&function.name, self.result(function));
            let (name, required) = (camel(label), label == REQUIRED);
            let parameters = function.params.iter().map(|parameter| self.rust(&parameter.ty));
            quote!(#name #path #label #required (#(#parameters),*) -> #result;)
        });
        functions.collect()
    }

    fn result(&self, function: &Function) -> TokenStream {
        self.or_unit(function.result)
    }

    fn or_unit(&self, ty: Option<Type>) -> TokenStream {
        ty.map_or(quote!(()), |ty| self.rust(&ty))
    }

    fn payload(&self, ty: &Type) -> TokenStream {
        let is_record = |id| matches!(self.0.types[id].kind, TypeDefKind::Record(_));
        let shared = matches!(*ty, Type::Id(id) if is_record(id));
        if shared { generic("Arc", [self.rust(ty)]) } else { self.rust(ty) }
    }

    /// Spells a type as the contract crate does. The compiler checks that the two agree.
    fn rust(&self, ty: &Type) -> TokenStream {
        let definition = match ty {
            Type::Id(id) => &self.0.types[*id],
            scalar => return primitive(scalar),
        };
        match (&definition.name, &definition.kind) {
            (Some(name), _) => generic(&name.to_upper_camel_case(), []),
            (None, TypeDefKind::List(Type::U8)) => generic("Bytes", []),
            (None, TypeDefKind::List(item)) => generic("Vec", [self.rust(item)]),
            (None, TypeDefKind::Option(item)) => generic("Option", [self.rust(item)]),
            (None, TypeDefKind::Result(result)) => {
                generic("Result", [self.or_unit(result.ok), self.or_unit(result.err)])
            }
            (None, other) => panic!("the sandbox has no glue for a {}", other.as_str()),
        }
    }
}

fn primitive(ty: &Type) -> TokenStream {
    let name = match ty {
        Type::S64 => "i64".to_owned(),
        Type::String => "String".to_owned(),
        other => format!("{other:?}").to_lowercase(),
    };
    generic(&name, [])
}

fn generic<const N: usize>(name: &str, arguments: [TokenStream; N]) -> TokenStream {
    let name = format_ident!("{name}");
    if N == 0 { quote!(#name) } else { quote!(#name<#(#arguments),*>) }
}

fn camel(name: &str) -> Ident {
    format_ident!("{}", name.to_upper_camel_case())
}

fn snake(name: &str) -> Ident {
    format_ident!("{}", name.to_snake_case())
}
