//! Enumerations, fixed records and variant records. Each is its own codec.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use wasmfed_fom::{Basic, Datatype, Enumerator, Field, Fom, Kind, Variant};

use crate::{
    names::{Scope, TypeNames, doc},
    shape::{Shape, Shapes, StructField, structure},
};

pub fn generate(fom: &Fom, names: &TypeNames, shapes: &Shapes) -> TokenStream {
    let items = names.datatypes.iter().map(|(&index, name)| {
        let item = Item { fom, shapes, index, name, datatype: &fom.datatypes()[index as usize] };
        match &item.datatype.kind {
            Kind::Enumerated { representation, enumerators } => {
                item.enumeration(*representation, enumerators)
            }
            Kind::Record(fields) => item.record(fields),
            Kind::Variant(variant) => item.variant(variant),
            _ => unreachable!("no other datatype is given a name"),
        }
    });
    items.collect()
}

/// One datatype that becomes a Rust type.
struct Item<'a> {
    fom: &'a Fom,
    shapes: &'a Shapes<'a>,
    index: u32,
    name: &'a Ident,
    datatype: &'a Datatype,
}

/// What one enumerator of a discriminant adds to a variant record's enum.
struct Case {
    declaration: TokenStream,
    write: TokenStream,
    read: TokenStream,
    /// A value of this case, unless it would hold the variant again.
    default: Option<TokenStream>,
}

impl Item<'_> {
    fn enumeration(&self, representation: Basic, enumerators: &[Enumerator]) -> TokenStream {
        let Shape { rust: number, codec, .. } = Shape::of_number(representation);
        let mut scope = Scope::default();
        let mut first_with = HashMap::new();
        let (mut cases, mut docs, mut values, mut aliases) = (vec![], vec![], vec![], vec![]);
        for Enumerator { name, value, .. } in enumerators {
            let (case, doc) = (scope.type_name(name), doc(name, &value.to_string()));
            if let Some(first) = first_with.get(value) {
                aliases.push(quote!(#doc pub const #case: Self = Self::#first;));
            } else {
                first_with.insert(*value, case.clone());
                cases.push(case);
                docs.push(doc);
                values.push(Literal::i128_unsuffixed(*value));
            }
        }
        if cases.is_empty() {
            // Nothing is listed, and a class must still have a default.
            cases.push(scope.type_name("Unspecified"));
            docs.push(doc("The FOM lists no enumerator", "0"));
            values.push(Literal::i128_unsuffixed(0));
        }

        let (name, doc, unknown) = (self.name, self.doc(), unknown_enumerator());
        let codec = self.codec(
            quote!(out.put::<#codec>(&(*value as #number));),
            quote! {
                ::core::result::Result::Ok(match input.get::<#codec>()? {
                    #(#values => Self::#cases,)*
                    number => #unknown,
                })
            },
        );
        quote! {
            #doc
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, ::wasmfed_sdk::Canonical)]
            #[allow(dead_code, nonstandard_style, clippy::enum_variant_names)]
            #[repr(#number)]
            pub enum #name { #[default] #(#docs #cases = #values,)* }

            #[allow(dead_code, nonstandard_style)]
            impl #name { #(#aliases)* }

            #codec
        }
    }

    fn record(&self, fields: &[Field]) -> TokenStream {
        let mut scope = Scope::default();
        let (mut kept, mut writes, mut reads, mut locals) = (vec![], vec![], vec![], vec![]);
        for (place, field) in fields.iter().enumerate() {
            let shape = self.shapes.of(field.datatype);
            let codec = &shape.codec;
            if matches!(self.fom.datatypes()[field.datatype as usize].kind, Kind::Padding(_)) {
                writes.push(quote!(out.put::<#codec>(&());));
                reads.push(quote!(input.get::<#codec>()?;));
                continue;
            }
            let (name, local) = (scope.field(&field.name), format_ident!("field{place}"));
            writes.push(quote!(out.put::<#codec>(&value.#name);));
            reads.push(quote!(let #local = input.get::<#codec>()?;));
            locals.push(quote!(#name: #local));
            kept.push(StructField { name, doc: doc(&field.name, &field.semantics), shape });
        }
        let structure = structure(self.name, &self.doc(), kept.iter());
        let codec = self.codec(
            quote!(#(#writes)*),
            quote!(#(#reads)* ::core::result::Result::Ok(Self { #(#locals,)* })),
        );
        quote!(#structure #codec)
    }

    fn variant(&self, variant: &Variant) -> TokenStream {
        let discriminant = &self.fom.datatypes()[variant.discriminant.datatype as usize];
        let Kind::Enumerated { representation, enumerators } = &discriminant.kind else {
            unreachable!("an encodable variant has an enumerated discriminant")
        };
        let Shape { rust: number, codec: tag, .. } = Shape::of_number(*representation);
        let mut scope = Scope::default();
        let mut seen = HashSet::new();
        let mut cases: Vec<_> = enumerators
            .iter()
            .filter(|enumerator| seen.insert(enumerator.value))
            .map(|one| self.case(variant, &tag, one, &scope.type_name(&one.name)))
            .collect();

        // An extended variant gives the size of an alternative so that it can be passed over.
        let otherwise = if variant.extended {
            let case = scope.type_name("Unknown");
            cases.push(Case {
                declaration: quote! {
                    /// A discriminant that the FOM does not list. What it selects is skipped.
                    #case(#number)
                },
                write: quote!(Self::#case(number) => {
                    out.put::<#tag>(number);
                    out.extended_alternative(|_| {});
                }),
                read: quote!(),
                default: Some(quote!(Self::#case(0))),
            });
            quote!(input.extended_alternative(|_| ::core::result::Result::Ok(Self::#case(number)))?)
        } else {
            unknown_enumerator()
        };

        let (name, doc) = (self.name, self.doc());
        let default = cases.iter().find_map(|case| case.default.clone()).unwrap_or_else(|| {
            let message = format!("`{}` has no alternative that can end", self.datatype.name);
            quote!(::core::compile_error!(#message))
        });
        let declarations = cases.iter().map(|case| &case.declaration);
        let writes = cases.iter().map(|case| &case.write);
        let reads = cases.iter().map(|case| &case.read);
        let codec = self.codec(
            quote!(match value { #(#writes)* }),
            quote! {
                ::core::result::Result::Ok(match input.get::<#tag>()? {
                    #(#reads)*
                    number => #otherwise,
                })
            },
        );
        quote! {
            #doc
            #[derive(Clone, Debug, PartialEq, ::wasmfed_sdk::Canonical)]
            #[allow(dead_code, nonstandard_style, clippy::enum_variant_names, clippy::large_enum_variant)]
            pub enum #name { #(#declarations,)* }

            #[automatically_derived]
            impl ::core::default::Default for #name {
                fn default() -> Self {
                    #default
                }
            }

            #codec
        }
    }

    fn case(
        &self,
        variant: &Variant,
        tag: &TokenStream,
        enumerator: &Enumerator,
        case: &Ident,
    ) -> Case {
        let value = Literal::i128_unsuffixed(enumerator.value);
        let widest = variant.alternative_alignment;
        // The reader and the writer have methods of the same names.
        let enclosed = |closure: TokenStream| match variant.extended {
            true => quote!(extended_alternative(#closure)),
            false => quote!(alternative(#widest, #closure)),
        };

        let Some(field) = variant.select(enumerator.value).and_then(|one| one.field.as_ref())
        else {
            let doc = doc(&enumerator.name, "");
            let (write, read) = match variant.extended {
                true => (
                    quote!(out.extended_alternative(|_| {});),
                    quote!(input.extended_alternative(|_| ::core::result::Result::Ok(Self::#case))?),
                ),
                false => (quote!(), quote!(Self::#case)),
            };
            return Case {
                declaration: quote!(#doc #case),
                write: quote!(Self::#case => { out.put::<#tag>(&#value); #write }),
                read: quote!(#value => #read,),
                default: Some(quote!(Self::#case)),
            };
        };

        let doc = doc(&field.name, &field.semantics);
        let Shape { mut rust, codec, default } = self.shapes.of(field.datatype);
        let write = enclosed(quote!(|out| out.put::<#codec>(inner)));
        let read = enclosed(quote!(|input| input.get::<#codec>()));
        let mut read = quote!(input.#read?);
        let is_recursive = self.shapes.holds_inline(field.datatype, self.index);
        if is_recursive {
            rust = quote!(::std::boxed::Box<#rust>);
            read = quote!(::std::boxed::Box::new(#read));
        }
        Case {
            declaration: quote!(#doc #case(#rust)),
            write: quote!(Self::#case(inner) => { out.put::<#tag>(&#value); out.#write; }),
            read: quote!(#value => Self::#case(#read),),
            default: (!is_recursive).then(|| quote!(Self::#case(#default))),
        }
    }

    fn doc(&self) -> TokenStream {
        doc(&self.datatype.name, &self.datatype.semantics)
    }

    /// `write` sees `value` and `out`; `read` sees `input`.
    fn codec(&self, write: TokenStream, read: TokenStream) -> TokenStream {
        let (name, alignment) = (self.name, self.datatype.alignment);
        quote! {
            #[automatically_derived]
            #[allow(unused_variables, unreachable_patterns)]
            impl ::wasmfed_sdk::encoding::Codec for #name {
                type Value = Self;
                const ALIGN: usize = #alignment;

                fn write(value: &Self, out: &mut ::wasmfed_sdk::encoding::Writer) {
                    #write
                }

                fn read(
                    input: &mut ::wasmfed_sdk::encoding::Reader<'_>,
                ) -> ::core::result::Result<Self, ::wasmfed_sdk::encoding::Error> {
                    #read
                }
            }
        }
    }
}

/// Refuses `number`, which was read from `input`.
fn unknown_enumerator() -> TokenStream {
    quote! {
        return ::core::result::Result::Err(
            input.error(::wasmfed_sdk::encoding::ErrorKind::UnknownEnumerator(number.into())),
        )
    }
}
