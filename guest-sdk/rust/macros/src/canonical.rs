//! `#[derive(Canonical)]`: the number of the case, if there are cases, and then each field.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{Attribute, Data, DeriveInput, Expr, Field, Fields, parse_quote, spanned::Spanned};

pub fn derive(input: TokenStream) -> syn::Result<TokenStream> {
    let DeriveInput { attrs, ident: name, mut generics, data, .. } = syn::parse2(input)?;
    refuse_options(&attrs)?;
    let arms = match &data {
        Data::Struct(data) => arm(quote!(Self), quote!(), &data.fields)?,
        Data::Enum(data) => {
            let arms = data.variants.iter().zip(0_u32..).map(|(variant, number)| {
                refuse_options(&variant.attrs)?;
                let case = &variant.ident;
                arm(quote!(Self::#case), quote!(form.put_exact(&#number);), &variant.fields)
            });
            arms.collect::<syn::Result<_>>()?
        }
        Data::Union(data) => {
            return Err(syn::Error::new(data.union_token.span, "a union has no canonical form"));
        }
    };
    for parameter in generics.type_params_mut() {
        parameter.bounds.push(parse_quote!(::wasmfed_sdk::Canonical));
    }
    let (parameters, arguments, conditions) = generics.split_for_impl();
    Ok(quote! {
        #[automatically_derived]
        #[allow(unused_variables)]
        impl #parameters ::wasmfed_sdk::Canonical for #name #arguments #conditions {
            fn describe(&self, form: &mut ::wasmfed_sdk::Form) {
                match *self { #arms }
            }
        }
    })
}

fn arm(path: TokenStream, opening: TokenStream, fields: &Fields) -> syn::Result<TokenStream> {
    let (mut bindings, mut statements) = (Vec::new(), Vec::new());
    for (place, (field, member)) in fields.iter().zip(fields.members()).enumerate() {
        // So that a type without a form is reported at its field.
        let value = format_ident!("field{place}", span = field.ty.span());
        let form = quote!(form);
        statements.push(match treatment(field)? {
            Treatment::Whole => quote_spanned!(value.span()=> #form.put(#value);),
            Treatment::Round(grain) => {
                quote_spanned!(value.span()=> #form.put_rounded(#value, #grain);)
            }
            Treatment::Skip => continue,
        });
        bindings.push(quote!(#member: ref #value));
    }
    Ok(quote!(#path { #(#bindings,)* .. } => { #opening #(#statements)* }))
}

enum Treatment {
    Whole,
    Round(Box<Expr>),
    Skip,
}

fn treatment(field: &Field) -> syn::Result<Treatment> {
    let mut treatment = Treatment::Whole;
    for attribute in options(&field.attrs) {
        attribute.parse_nested_meta(|option| {
            treatment = match treatment {
                Treatment::Whole if option.path.is_ident("skip") => Treatment::Skip,
                Treatment::Whole if option.path.is_ident("round") => {
                    Treatment::Round(option.value()?.parse()?)
                }
                _ => return Err(option.error("expected either `skip` or `round = GRAIN`")),
            };
            Ok(())
        })?;
    }
    Ok(treatment)
}

fn refuse_options(attributes: &[Attribute]) -> syn::Result<()> {
    options(attributes).next().map_or(Ok(()), |misplaced| {
        Err(syn::Error::new_spanned(misplaced, "`#[canonical]` belongs on a field"))
    })
}

fn options(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("canonical"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misused_attribute_is_refused() {
        for (input, complaint) in [
            ("struct A(#[canonical(ignore)] u8);", "either `skip` or `round"),
            ("struct A(#[canonical(skip, round = 1)] u8);", "either `skip` or `round"),
            ("#[canonical(skip)] struct A(u8);", "belongs on a field"),
            ("enum A { #[canonical(skip)] B }", "belongs on a field"),
            ("union A { b: u8 }", "no canonical form"),
        ] {
            let refusal = derive(input.parse().unwrap()).unwrap_err().to_string();
            assert!(refusal.contains(complaint), "{input}: {refusal}");
        }
    }
}
