//! The canonical ABI of the WIT contract. It is generated.

#![allow(missing_docs, unsafe_code, clippy::undocumented_unsafe_blocks)]

wit_bindgen::generate!({
    world: "federate",
    additional_derives: [PartialEq, crate::Canonical],
    pub_export_macro: true,
    default_bindings_module: "$crate::__private::bindings",
});
