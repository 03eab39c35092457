//! The C SDK, with the parts that follow from the WIT.
//!
//! wit-bindgen writes the raw bindings. Over them goes `wasmfed/rti.h`, which has every service and
//! callback in plain C: strings that end in NUL, a pointer and a count for a list, no results.

mod convert;
mod functions;
mod types;

use std::{fs, io, path::Path};

use wit_bindgen_core::{
    Files, Source,
    wit_parser::{Resolve, Type},
};

use crate::Tree;

/// The prefix of the raw bindings' own types, and the name of their files.
const RAW: &str = "wf_raw";

/// The SDK's files. Those that are generated are written to `out`.
pub fn sdk(out: &Path) -> io::Result<Tree> {
    let mut tree = Tree::read("guest-sdk/c")?;
    for (name, contents) in generate(include_str!("../federate.wit"))?.iter() {
        let file = out.join(name);
        fs::write(&file, contents)?;
        let folder = if name == "rti.h" { "wasmfed" } else { "src" };
        tree.files.insert(format!("{folder}/{name}"), file);
    }
    Ok(tree)
}

fn generate(wit: &str) -> io::Result<Files> {
    let (mut resolve, mut files) = (Resolve::default(), Files::default());
    let package = resolve.push_str("federate.wit", wit).map_err(io::Error::other)?;
    let world = resolve.select_world(&[package], None).map_err(io::Error::other)?;
    let options = wit_bindgen_c::Opts {
        rename_world: Some(RAW.into()),
        no_helpers: true,
        no_sig_flattening: true,
        ..Default::default()
    };
    options.build().generate(&mut resolve, world, &mut files).map_err(io::Error::other)?;

    let mut layer = Layer { wit: &resolve, header: Source::default(), code: Source::default() };
    layer.header.push_str(HEADER_START);
    layer.code.push_str("// Generated from federate.wit.\n\n#include \"internal.h\"\n");
    for (_, interface) in resolve.interfaces.iter() {
        layer.interface(interface);
    }
    layer.header.push_str("\nWF_END_DECLARATIONS\n\n#endif\n");
    files.push("rti.h", layer.header.as_bytes());
    files.push("rti.c", layer.code.as_bytes());
    Ok(files)
}

const HEADER_START: &str = "\
// Every service and callback, under its name in federate.wit, from which this file is generated.
//
// A list is a pointer and a count. What may be absent is a pointer that may be NULL or, for a number
// in a struct, has a flag. A refused call fails the federate, except within WF_TRY.

#ifndef WASMFED_RTI_H
#define WASMFED_RTI_H

#include \"base.h\"

WF_BEGIN_DECLARATIONS
";

/// `rti.h` and `rti.c`, as they are written.
struct Layer<'a> {
    wit: &'a Resolve,
    header: Source,
    code: Source,
}

/// The contract has grown a kind of type for which this generator has no C.
fn unsupported(ty: Type) -> ! {
    panic!("the C SDK has no form for the WIT type {ty:?}")
}
