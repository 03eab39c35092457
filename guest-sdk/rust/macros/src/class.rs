//! Object classes and interaction classes. Each becomes a struct of all its members.

use proc_macro2::TokenStream;
use quote::quote;
use wasmfed_fom::bindings::{Bindings, Class};

use crate::{
    names::{doc, ident},
    shape::{StructField, structure},
};

pub fn generate(bindings: &Bindings) -> TokenStream {
    bindings.classes.iter().map(|one| class(one, bindings)).collect()
}

fn class(class: &Class, bindings: &Bindings) -> TokenStream {
    let name = &ident(&class.name);
    let fields: Vec<_> =
        class.members.iter().map(|one| StructField::of(&one.field, bindings)).collect();
    let structure = structure(name, &doc(class.fom_name, class.semantics), fields.iter());

    let named = class.members.iter().map(|one| (ident(&one.constant), one.field.fom_name));
    let privilege = class.privilege.iter().map(|one| (ident(&one.constant), one.fom_name));
    let (constants, members): (Vec<_>, Vec<_>) = named.chain(privilege).unzip();
    let docs = members.iter().map(|member| doc(&format!("Names {member}."), ""));
    let indices: Vec<_> = (0..members.len()).collect();

    let codecs: Vec<_> = fields.iter().map(|field| &field.shape.codec).collect();
    let fields: Vec<_> = fields.iter().map(|field| &field.name).collect();
    let places = &indices[..fields.len()];
    let ancestors = class.ancestors.iter().map(|&one| ident(&bindings.classes[one].name));
    let (full_name, is_object) = (class.fom_name, class.privilege.is_some());
    let kind = if is_object { quote!(ObjectClass) } else { quote!(InteractionClass) };
    quote! {
        #structure

        #[allow(dead_code, nonstandard_style)]
        impl #name {
            #(#docs pub const #constants: ::wasmfed_sdk::Member<Self> = ::wasmfed_sdk::Member::new(#indices);)*
        }

        #[automatically_derived]
        #[allow(unused_variables)]
        impl ::wasmfed_sdk::Class for #name {
            fn all() -> &'static [::wasmfed_sdk::Member<Self>] {
                &[#(Self::#constants),*]
            }

            #[inline]
            fn descriptor() -> &'static ::wasmfed_sdk::__private::Descriptor {
                static DESCRIPTOR: ::wasmfed_sdk::__private::Descriptor =
                    ::wasmfed_sdk::__private::Descriptor::new(#is_object, #full_name, &[#(#members),*]);
                &DESCRIPTOR
            }

            fn encode_field(&self, field: usize, out: &mut ::wasmfed_sdk::encoding::Writer) {
                match field {
                    #(#places => out.put::<#codecs>(&self.#fields),)*
                    _ => {}
                }
            }

            fn decode_field(
                &mut self,
                field: usize,
                bytes: &[u8],
            ) -> ::core::result::Result<(), ::wasmfed_sdk::encoding::Error> {
                match field {
                    #(#places => self.#fields = <#codecs as ::wasmfed_sdk::encoding::Codec>::decode(bytes)?,)*
                    _ => {}
                }
                ::core::result::Result::Ok(())
            }
        }

        impl ::wasmfed_sdk::#kind for #name {}
        #(impl ::wasmfed_sdk::Extends<#ancestors> for #name {})*
    }
}
