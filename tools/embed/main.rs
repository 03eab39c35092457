//! Gathers what the command carries within it: the SDKs, and the templates of new projects.
//!
//! `cargo package` leaves out every folder that has a Cargo.toml, but follows links. So the files of
//! other crates are reached through the links in this folder.

mod c;
mod rust;
mod tree;

use std::{
    env, fs,
    hash::{DefaultHasher, Hash, Hasher},
    io,
    path::{Path, PathBuf},
};

use tree::Tree;

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo names a folder for the output"));
    let constants = [
        rust::sdk(&out)?.constant("RUST_SDK"),
        Tree::read("guest-sdk/python")?.constant("PYTHON_SDK"),
        Tree::read("guest-sdk/js")?.constant("JAVASCRIPT_SDK"),
        c::sdk(&out)?.constant("C_SDK"),
        Tree::read("tools/wasmfed/new/templates")?.constant("TEMPLATES"),
        recipe("PYTHON_RECIPE", "python")?,
        recipe("JAVASCRIPT_RECIPE", "javascript")?,
        recipe("C_RECIPE", "c")?,
    ];
    fs::write(out.join("embedded.rs"), constants.concat())
}

/// A hash of the module that builds a language, so that a new flag or pin rebuilds its components.
fn recipe(constant: &str, module: &str) -> io::Result<String> {
    let mut hasher = DefaultHasher::new();
    for (name, file) in Tree::read("tools/wasmfed/build")?.files {
        if Path::new(&name).with_extension("").starts_with(module) {
            fs::read(file)?.hash(&mut hasher);
        }
    }
    Ok(format!("pub const {constant}: u64 = {};\n", hasher.finish()))
}
