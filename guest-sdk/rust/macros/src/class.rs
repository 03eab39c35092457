//! Object classes and interaction classes. Each becomes a struct of all its members.

use std::{collections::BTreeMap, iter::successors};

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use wasmfed_fom::{Fom, PRIVILEGE_TO_DELETE};

use crate::{
    names::{Scope, TypeNames, doc},
    shape::{Shapes, StructField, structure},
};

/// What object classes and interaction classes have in common.
struct Class<'a> {
    name: &'a str,
    semantics: &'a str,
    members: Vec<Member<'a>>,
    /// The name of the privilege to delete, which only an object class has.
    privilege: Option<&'a str>,
    ancestors: Vec<&'a Ident>,
}

struct Member<'a> {
    name: &'a str,
    semantics: &'a str,
    datatype: Option<u32>,
}

impl<'a> Member<'a> {
    fn new(name: &'a str, semantics: &'a str, datatype: Option<u32>) -> Self {
        Self { name, semantics, datatype }
    }
}

pub fn generate(fom: &Fom, names: &TypeNames, shapes: &Shapes) -> TokenStream {
    let objects = names.object_classes.iter().map(|(&handle, name)| {
        let class = &fom.object_classes()[handle as usize];
        let members = class.attributes.iter().filter(|&&one| one != PRIVILEGE_TO_DELETE);
        let members = members.map(|&one| &fom.attributes()[one as usize]);
        let parent_of = |handle: u32| fom.object_classes()[handle as usize].parent;
        let class = Class {
            name: &class.name,
            semantics: &class.semantics,
            members: members
                .map(|one| Member::new(&one.name, &one.semantics, one.datatype))
                .collect(),
            privilege: Some(&fom.attributes()[PRIVILEGE_TO_DELETE as usize].name),
            ancestors: ancestors(handle, parent_of, &names.object_classes),
        };
        class.generate(name, shapes)
    });
    let interactions = names.interaction_classes.iter().map(|(&handle, name)| {
        let class = &fom.interaction_classes()[handle as usize];
        let members = class.parameters.iter().map(|&one| &fom.parameters()[one as usize]);
        let parent_of = |handle: u32| fom.interaction_classes()[handle as usize].parent;
        let class = Class {
            name: &class.name,
            semantics: &class.semantics,
            members: members
                .map(|one| Member::new(&one.name, &one.semantics, one.datatype))
                .collect(),
            privilege: None,
            ancestors: ancestors(handle, parent_of, &names.interaction_classes),
        };
        class.generate(name, shapes)
    });
    objects.chain(interactions).collect()
}

fn ancestors(
    class: u32,
    parent_of: impl Fn(u32) -> Option<u32>,
    names: &BTreeMap<u32, Ident>,
) -> Vec<&Ident> {
    let ancestors = successors(parent_of(class), |&ancestor| parent_of(ancestor));
    ancestors.filter_map(|ancestor| names.get(&ancestor)).collect()
}

impl Class<'_> {
    fn generate(&self, name: &Ident, shapes: &Shapes) -> TokenStream {
        let mut scope = Scope::default();
        let fields: Vec<_> = self
            .members
            .iter()
            .map(|member| StructField {
                name: scope.field(member.name),
                doc: doc(member.name, member.semantics),
                shape: shapes.of_member(member.datatype),
            })
            .collect();
        let structure = structure(name, &doc(self.name, self.semantics), fields.iter());

        let mut scope = Scope::default();
        let privilege = self.privilege.map(|_| scope.constant("PrivilegeToDelete"));
        let constants = self.members.iter().map(|member| scope.constant(member.name));
        let constants: Vec<_> = constants.chain(privilege).collect();
        let members = self.members.iter().map(|member| member.name);
        let members: Vec<_> = members.chain(self.privilege).collect();
        let docs = members.iter().map(|member| doc(&format!("Names {member}."), ""));
        let indices: Vec<_> = (0..members.len()).collect();

        let codecs: Vec<_> = fields.iter().map(|field| &field.shape.codec).collect();
        let fields: Vec<_> = fields.iter().map(|field| &field.name).collect();
        let places = &indices[..fields.len()];
        let (full_name, ancestors, is_object) =
            (self.name, &self.ancestors, self.privilege.is_some());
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
}
