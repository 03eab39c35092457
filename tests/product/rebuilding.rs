//! A source is built again when, and only when, what it is made of has changed.

use std::{
    fs::{self, File},
    io::{BufRead, BufReader},
    process::Stdio,
    time::SystemTime,
};

use crate::command::{Ran, Scratch};

/// A new project in C, which builds fastest.
fn project() -> Scratch {
    let folder = Scratch::new();
    folder.ask("new . --lang c").exits(0);
    folder
}

/// What a build says that it builds, and why.
fn built(ran: Ran) -> Vec<String> {
    let said = ran.exits(0).stderr;
    said.lines().filter_map(|line| line.strip_prefix("Building ")).map(str::to_owned).collect()
}

#[test]
fn contents_count_and_times_do_not() {
    let folder = project();
    let build = || built(folder.ask("build"));
    let set_time = |time| File::open(folder.path("shop.c")).unwrap().set_modified(time).unwrap();
    assert_eq!(build(), ["shop.c (not built yet)", "supplier.c (not built yet)"]);

    set_time(SystemTime::now());
    folder.write("federation.toml", folder.read("federation.toml").replace("365", "100"));
    folder.ask("build").says(&["shop.c is up to date", "supplier.c is up to date"]);

    folder.write("extra.h", "");
    folder.write("shop.c", folder.read("shop.c") + "#include \"extra.h\"\n");
    set_time(SystemTime::UNIX_EPOCH);
    folder.run("").says(&["`shop.c` has changed since it was built"]);
    assert_eq!(build(), ["shop.c (shop.c has changed)"]);

    folder.write("extra.h", "// edited\n");
    assert_eq!(build(), ["shop.c (extra.h has changed)"]);

    folder.write("shop.xml", folder.read("shop.xml").replace("32BE", "32LE"));
    assert_eq!(build(), ["shop.c (shop.xml has changed)", "supplier.c (shop.xml has changed)"]);
    assert!(!folder.run("").exits(0).stderr.contains("has changed"));
}

#[test]
fn a_project_can_move() {
    let folder = Scratch::new();
    folder.ask("new here --lang c").exits(0);
    folder.ask("build here").exits(0);
    fs::rename(folder.path("here"), folder.path("over there")).unwrap();
    let build = || built(folder.wasmfed(["build", "over there"]));
    assert_eq!(build(), [""; 0]);

    folder.write("over there/shop.c", folder.read("over there/shop.c") + "// edited\n");
    assert_eq!(build(), ["shop.c (shop.c has changed)"]);
    folder.wasmfed(["run", "over there"]).exits(0);
}

#[test]
fn of_two_builds_at_once_one_does_the_work() {
    let folder = project();
    let start = || folder.command().arg("build").stderr(Stdio::piped()).spawn().unwrap();
    let builds = [start(), start()].map(|build| built(build.wait_with_output().unwrap().into()));
    assert_eq!(builds.concat().len(), 2, "{builds:?}");
    folder.run("").exits(0);
}

#[test]
fn an_interrupted_or_damaged_build_is_made_good() {
    let folder = project();
    let mut build = folder.command().arg("build").stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(build.stderr.take().unwrap()).lines();
    assert!(said.any(|line| line.unwrap().starts_with("Building")));
    build.kill().unwrap();
    build.wait().unwrap();
    let digests = folder.run("--build").exits(0).each("digest");

    fs::write(folder.component("supplier"), "cut short").unwrap();
    folder.write(".wasmfed/c/fom.h", "cut short");
    assert_eq!(built(folder.ask("build")), ["supplier.c (not built yet)"]);
    assert_eq!(folder.run("").exits(0).each("digest"), digests);
}

#[test]
fn a_failed_build_keeps_the_old_component_and_is_tried_again() {
    let folder = project();
    folder.ask("build").exits(0);
    folder.write("shop.c", "not C");
    for _ in 0..2 {
        folder.ask("build").refuses(&["shop.c:1:", "federation.toml:"]);
    }
    folder.run("").exits(0).says(&["`shop.c` has changed since it was built"]);
}

#[test]
fn a_source_must_be_there_and_in_a_known_language() {
    let folder = Scratch::new();
    folder.write("model.java", "");
    folder.write("lib.rs", "");
    folder.write("shop.py", "");
    for (source, cause) in [
        ("model.java", "in no language"),
        ("lib.rs", "not its folder"),
        ("shp.py", "did you mean `shop.py`?"),
    ] {
        folder.manifest(&format!("[[federate]]\nname = 'm'\nsource = '{source}'"));
        folder.ask("build").refuses(&["federation.toml:6:", cause]);
    }
}
