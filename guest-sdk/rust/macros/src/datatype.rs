//! Enumerations, fixed records and variant records. Each is its own codec.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use wasmfed_fom::{
    Basic, Term,
    bindings::{self, Bindings, Body, Enumerator, Field, Shape, Type, Variant},
};

use crate::{
    names::{doc, ident},
    shape::{Spelt, StructField, structure},
};

pub fn generate(bindings: &Bindings) -> TokenStream {
    let items = bindings.datatypes.iter().map(|datatype| {
        let item = Item { bindings, datatype };
        match &datatype.body {
            Body::Enumeration { representation, enumerators } => {
                item.enumeration(*representation, enumerators)
            }
            Body::Record(fields) => item.record(fields),
            Body::Variant(variant) => item.variant(variant),
        }
    });
    items.collect()
}

/// One datatype that becomes a Rust type.
struct Item<'a> {
    bindings: &'a Bindings<'a>,
    datatype: &'a Type<'a>,
}

/// What one enumerator of a discriminant adds to a variant record's enum.
struct Case {
    declaration: TokenStream,
    write: TokenStream,
    read: TokenStream,
    default: TokenStream,
}

impl Item<'_> {
    fn enumeration(&self, representation: Basic, enumerators: &[Enumerator]) -> TokenStream {
        let Spelt { rust: number, codec, .. } = Spelt::of_number(representation);
        let (mut cases, mut docs, mut values, mut aliases) = (vec![], vec![], vec![], vec![]);
        for Enumerator { name, fom_name, value, alias_of, .. } in enumerators {
            let (case, doc) = (ident(name), doc(fom_name, &value.to_string()));
            if let Some(first) = alias_of.as_deref().map(ident) {
                aliases.push(quote!(#doc pub const #case: Self = Self::#first;));
            } else {
                cases.push(case);
                docs.push(doc);
                values.push(Literal::i128_unsuffixed(*value));
            }
        }

        let (name, doc, unknown) = (ident(&self.datatype.name), self.doc(), unknown_enumerator());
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
        let local = |place: usize| format_ident!("field{place}");
        let (mut kept, mut writes, mut reads, mut locals) = (vec![], vec![], vec![], vec![]);
        for (place, field) in fields.iter().enumerate() {
            let codec = Spelt::of(&field.shape, self.bindings).codec;
            if let Shape::Padding(_) = field.shape {
                writes.push(quote!(out.put::<#codec>(&());));
                reads.push(quote!(input.get::<#codec>()?;));
                continue;
            }
            let mut read = quote!(input.get::<#codec>()?);
            let name = ident(&field.name);
            if let Some(terms) = &field.length {
                let length = count(terms, |at| ident(&fields[at].name), quote!(value.));
                let complaint = format!("`{name}` must be as long as the fields before it say");
                writes.push(quote!(::core::assert_eq!(value.#name.len(), #length, #complaint);));
                read = self.counted(&field.shape, count(terms, local, quote!()));
            }
            let local = local(place);
            writes.push(quote!(out.put::<#codec>(&value.#name);));
            reads.push(quote!(let #local = #read;));
            locals.push(quote!(#name: #local));
            kept.push(StructField::of(field, self.bindings));
        }
        let structure = structure(&ident(&self.datatype.name), &self.doc(), kept.iter());
        let codec = self.codec(
            quote!(#(#writes)*),
            quote!(#(#reads)* ::core::result::Result::Ok(Self { #(#locals,)* })),
        );
        quote!(#structure #codec)
    }

    /// Reads a lengthless array whose `length` is known.
    fn counted(&self, array: &Shape, length: TokenStream) -> TokenStream {
        let Shape::Array { element, .. } = array else {
            return quote!(input.get_bytes(#length)?.to_vec());
        };
        let (alignment, codec) =
            (self.bindings.alignment(array), Spelt::of(element, self.bindings).codec);
        quote!({
            input.align(#alignment);
            input.elements(::core::option::Option::Some(#length), |input| input.get::<#codec>())?
        })
    }

    fn variant(&self, variant: &Variant) -> TokenStream {
        let Spelt { rust: number, codec: tag, .. } = Spelt::of_number(variant.representation);
        let mut cases: Vec<_> =
            variant.cases.iter().map(|one| self.case(variant, &tag, one)).collect();

        // An extended variant gives the size of an alternative so that it can be passed over.
        let otherwise = if let Some(case) = variant.unknown.as_deref().map(ident) {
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
                default: quote!(Self::#case(0)),
            });
            quote!(input.extended_alternative(|_| ::core::result::Result::Ok(Self::#case(number)))?)
        } else {
            unknown_enumerator()
        };

        let (name, doc) = (ident(&self.datatype.name), self.doc());
        let default = &cases[variant.default.unwrap_or(variant.cases.len())].default;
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

    fn case(&self, variant: &Variant, tag: &TokenStream, one: &bindings::Case) -> Case {
        let (case, value) = (ident(&one.name), Literal::i128_unsuffixed(one.value));
        let is_extended = variant.unknown.is_some();
        let widest = variant.alternative_alignment;
        // The reader and the writer have methods of the same names.
        let enclosed = |closure: TokenStream| match is_extended {
            true => quote!(extended_alternative(#closure)),
            false => quote!(alternative(#widest, #closure)),
        };

        let Some(field) = &one.field else {
            let doc = doc(one.fom_name, "");
            let (write, read) = match is_extended {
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
                default: quote!(Self::#case),
            };
        };

        let doc = doc(field.fom_name, field.semantics);
        let Spelt { mut rust, codec, default } = Spelt::of(&field.shape, self.bindings);
        let write = enclosed(quote!(|out| out.put::<#codec>(inner)));
        let read = enclosed(quote!(|input| input.get::<#codec>()));
        let mut read = quote!(input.#read?);
        if one.boxed {
            rust = quote!(::std::boxed::Box<#rust>);
            read = quote!(::std::boxed::Box::new(#read));
        }
        Case {
            declaration: quote!(#doc #case(#rust)),
            write: quote!(Self::#case(inner) => { out.put::<#tag>(&#value); out.#write; }),
            read: quote!(#value => Self::#case(#read),),
            default: quote!(Self::#case(#default)),
        }
    }

    fn doc(&self) -> TokenStream {
        doc(self.datatype.fom_name, self.datatype.semantics)
    }

    /// `write` sees `value` and `out`; `read` sees `input`.
    fn codec(&self, write: TokenStream, read: TokenStream) -> TokenStream {
        let (name, alignment) = (ident(&self.datatype.name), self.datatype.alignment);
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

/// The sum of `terms`, whose fields are called `name` within `owner`. What is no length at all comes
/// out as one that no array has.
fn count(terms: &[Term], name: impl Fn(usize) -> Ident, owner: TokenStream) -> TokenStream {
    let products = terms.iter().map(|Term { constant, fields, .. }| {
        let factors = fields.iter().map(|&at| name(at)).map(|name| quote!(#owner #name));
        let size = quote!(<usize as ::core::convert::TryFrom<i128>>::try_from);
        quote!(#constant #(.saturating_mul(#size(#factors.into()).unwrap_or(usize::MAX)))*)
    });
    quote!(0usize #(.saturating_add(#products))*)
}

/// Refuses `number`, which was read from `input`.
fn unknown_enumerator() -> TokenStream {
    quote! {
        return ::core::result::Result::Err(
            input.error(::wasmfed_sdk::encoding::ErrorKind::UnknownEnumerator(number.into())),
        )
    }
}
