//! The macros of `wasmfed-sdk`. Use them through that crate.

mod canonical;
mod class;
mod datatype;
mod names;
mod shape;

use std::{env, fs, path::PathBuf};

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{LitStr, Token, parse::Parser, punctuated::Punctuated};
use wasmfed_fom::{Fom, Module, bindings::Bindings};

/// Generates Rust types from FOM modules: `fom!("base.xml", "extension.xml")`.
///
/// Paths start at the folder of the crate's `Cargo.toml`. The modules are merged as the host merges
/// them, and the types appear, public, where the macro stands.
///
/// | In the FOM | In Rust |
/// |---|---|
/// | Object or interaction class | A struct with a field for each member, inherited ones too, and a constant that names each |
/// | Fixed record | A struct, without its padding fields |
/// | Variant record | An enum with a case for each enumerator of the discriminant |
/// | Enumeration | An enum; `bool` for `HLAboolean` and `RPRboolean` |
/// | Simple or basic datatype | The number that represents it |
/// | Array | `[T; N]`, `Vec<T>` or `String` |
/// | No datatype, or an unknown one | `Vec<u8>`, the bytes as they travel |
#[proc_macro]
pub fn fom(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Implements `Canonical` for a struct or an enum, from all its fields.
///
/// | On a field | Effect |
/// |---|---|
/// | `#[canonical(round = 0.5)]` | With `--approximate`, the numbers in it count as the nearest multiple of 0.5 |
/// | `#[canonical(skip)]` | It is left out. It must have no effect on what the model does, as a cache has none |
#[proc_macro_derive(Canonical, attributes(canonical))]
pub fn derive_canonical(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    canonical::derive(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

fn expand(input: TokenStream) -> syn::Result<TokenStream> {
    let files = Punctuated::<LitStr, Token![,]>::parse_terminated.parse2(input)?;
    if files.is_empty() {
        return Err(complaint("name at least one FOM module, as in fom!(\"model.xml\")"));
    }
    let folder = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let (mut modules, mut paths) = (Vec::new(), Vec::new());
    for file in &files {
        let path = folder.join(file.value());
        let at_file = |message: String| syn::Error::new(file.span(), message);
        let bytes = fs::read(&path)
            .map_err(|error| at_file(format!("cannot read {}: {error}", path.display())))?;
        let module = Module::parse(&file.value(), &bytes);
        modules.push(module.map_err(|error| at_file(error.to_string()))?);
        paths.push(path.to_string_lossy().into_owned());
    }
    let fom = Fom::merge(&modules).map_err(complaint)?;

    let bindings = Bindings::new(&fom, &names::spell).map_err(complaint)?;
    let datatypes = datatype::generate(&bindings);
    let classes = class::generate(&bindings);
    Ok(quote! {
        // So that a change to a module rebuilds the crate.
        #(const _: &[u8] = ::core::include_bytes!(#paths);)*
        #datatypes
        #classes
    })
}

fn complaint(message: impl std::fmt::Display) -> syn::Error {
    syn::Error::new(Span::call_site(), message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_argument_is_named() {
        let refusal = |input| expand(input).unwrap_err().to_string();
        assert!(refusal(quote!()).contains("at least one FOM module"));
        assert!(refusal(quote!("absent.xml")).contains("absent.xml"));
        assert!(refusal(quote!("Cargo.toml")).contains("Cargo.toml"));
    }
}
