//! Components are built on request, and only then.

use crate::command::{Scratch, entry, puppet};

/// A workspace of its own, with a crate `model` that has no dependencies.
fn with_crate(library: &str, code: &str) -> Scratch {
    let folder = Scratch::new();
    folder.manifest("[[federate]]\nname = 'm'\nsource = 'model'");
    let package = "[package]\nname = 'model'\nedition = '2024'\n[workspace]";
    folder.write("model/Cargo.toml", format!("{package}\n[lib]\n{library}"));
    folder.write("model/src/lib.rs", code);
    folder
}

#[test]
fn a_build_command_runs_once_and_only_on_request() {
    let folder = Scratch::new();
    std::fs::copy(puppet(), folder.path("ready.wasm")).unwrap();
    let build = "build = 'echo chatter; echo ran >> log; cp ready.wasm made.wasm'";
    folder.manifest(&["a", "b"].map(|name| entry(name, "made.wasm".as_ref(), build)).concat());

    folder.run("").refuses(&["federation.toml:7:", "not built yet", "`--build`"]);
    assert!(!folder.path("log").exists());
    let ran = folder.run("--build").exits(0).says(&["chatter"]);
    assert_eq!(ran.each("status")[0], "finished");
    folder.run("").exits(0);
    assert_eq!(folder.read("log"), "ran\n");
}

#[test]
fn a_build_command_must_succeed_and_make_its_component() {
    let folder = Scratch::new();
    for (command, cause) in [("exit 3", "`exit 3` failed"), ("true", "no build has made x.wasm")] {
        folder.manifest(&entry("x", "x.wasm".as_ref(), &format!("build = '{command}'")));
        folder.wasmfed(["build"]).refuses(&["federation.toml:7:", cause]);
    }
}

#[test]
fn a_crate_that_cannot_be_a_component_is_explained() {
    with_crate("", "").wasmfed(["build"]).refuses(&["federation.toml:6:", "is not a cdylib"]);
    let folder = with_crate("crate-type = ['cdylib']", "not Rust");
    folder.wasmfed(["build"]).refuses(&["src/lib.rs:1", "failed"]);
    std::fs::remove_file(folder.path("model/Cargo.toml")).unwrap();
    folder.wasmfed(["build"]).refuses(&["model has no Cargo.toml"]);
}

#[test]
fn a_source_that_changed_since_its_build_gets_a_warning() {
    let folder = with_crate("crate-type = ['cdylib']", "");
    folder.wasmfed(["build"]).exits(0);
    let warning = "`model` has changed since it was built";
    assert!(!folder.run("").says(&["does not export"]).stderr.contains(warning));
    folder.write("model/src/lib.rs", "// edited");
    folder.run("").says(&[warning]);
}
