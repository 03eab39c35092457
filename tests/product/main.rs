//! Tests of the whole product, through the `wasmfed` command.

mod building;
mod command;
mod comparison;
mod exactness;
mod example;
mod failures;
mod fom_check;
mod manifests;
mod phold;
mod restaurant;
mod run_folders;
mod rust_sdk;
mod settings;
mod supply_chain;
mod untrusted_text;
