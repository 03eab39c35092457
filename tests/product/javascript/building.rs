//! Sources and their dependencies become components, or messages.

use std::fs;

use super::check_types;
use crate::{
    command::{Ran, Scratch, built_project, code_blocks, savings},
    example::metric,
};

/// A federation of one federate, whose entry file is the first of these.
fn project(files: &[(&str, &str)]) -> Scratch {
    let folder = Scratch::new();
    folder.manifest(&format!("[[federate]]\nname = 'm'\nsource = {:?}", files[0].0));
    files.iter().for_each(|(name, text)| folder.write(name, text));
    folder
}

fn build(files: &[(&str, &str)]) -> Ran {
    project(files).wasmfed(["build"])
}

#[track_caller]
fn printed(folder: &Scratch) -> String {
    folder.run("--build --out run --overwrite").exits(0);
    folder.read("run/output/base/m.txt")
}

#[test]
fn the_tutorial_runs_and_its_types_are_checked() {
    let page = "docs/javascript-sdk.md";
    let folder = Scratch::new();
    folder.ask("new . --lang js").exits(0);
    let [shop, tank] = [("js", 0), ("ts", 0)].map(|(kind, at)| code_blocks(page, kind).remove(at));
    folder.write("shop.js", &shop);
    let results = folder.run("--build").exits(0).json();
    let lost = |at: usize| metric(&results["scenarios"][at], "shop.lost_sales");
    assert!(lost(0) > lost(1), "{}", results["scenarios"]);

    folder.write("tank.ts", &tank);
    folder.write("wrong.js", shop.replace("{ size: 50 }", "{ size: \"50\" }"));
    let complaints = check_types(&folder.path(".")).stdout;
    assert_eq!(complaints.lines().count(), 1, "{complaints}");
    assert!(complaints.starts_with("wrong.js") && complaints.contains("'number'"), "{complaints}");

    folder.manifest("until = 300\n[[federate]]\nname = 'tank'\nsource = 'tank.ts'");
    let results = folder.run("--build").exits(0).json();
    assert_eq!(crate::converging::merge_times(&results).len(), 1);
}

#[test]
fn the_types_of_the_tour_and_of_every_kind_of_datatype_are_sound() {
    let checked = check_types(&built_project("tests/guests/js-roles"));
    assert_eq!((checked.code, &*checked.stdout), (Some(0), ""));
}

#[test]
fn the_same_source_gives_the_same_bytes_wherever_it_is_built() {
    let files = [("m.js", "export default () => console.log(Math.random());")];
    let [one, other] = [(); 2].map(|()| {
        let folder = project(&files);
        folder.wasmfed(["build"]).exits(0);
        fs::read(folder.component("m")).unwrap()
    });
    assert!(one == other);
}

#[test]
fn components_share_the_engines_compiled_code() {
    let cached_engines = |cache: &Scratch| {
        let sizes = cache.list(".").into_iter().map(|name| cache.path(&name).metadata().unwrap());
        sizes.filter(|file| file.len() > 1 << 20).count()
    };
    // A cache of this test's own starts with links to what the shared one has for one model.
    printed(&project(&[("m.js", "export default () => console.log(1);")]));
    let cache = Scratch::new();
    for file in fs::read_dir(wasmfed_test_support::code_cache()).unwrap().flatten() {
        _ = fs::hard_link(file.path(), cache.path(".").join(file.file_name()));
    }
    let before = cached_engines(&cache);

    let unseen = format!("export default () => console.log({});", fastrand::u64(..));
    let folder = project(&[("m.js", &unseen)]);
    let mut run = folder.command();
    run.args(["run", "--build"]).env("WASMFED_CACHE", cache.path("."));
    Ran::from(run.output().unwrap()).exits(0);
    assert_eq!(cached_engines(&cache), before);
}

#[test]
fn dependencies_are_installed_and_bundled_and_a_change_to_one_builds_again() {
    let folder = project(&[
        ("src/m.mjs", "import twice from 'twice';\nexport default () => console.log(twice(21));"),
        ("package.json", r#"{ "dependencies": { "twice": "file:vendor/twice" } }"#),
        ("vendor/twice/package.json", r#"{ "name": "twice", "version": "1.0.0" }"#),
        ("vendor/twice/index.js", "try { require('os') } catch {}\nmodule.exports = (n) => 2 * n;"),
    ]);
    assert_eq!(printed(&folder), "42\n");
    folder.wasmfed(["build"]).exits(0).says(&["is up to date"]);
    folder.write("vendor/twice/index.js", "module.exports = (n) => n + n + 1;");
    assert_eq!(printed(&folder), "43\n");
}

#[test]
fn a_build_that_installs_a_package_is_not_taken_for_outdated() {
    let folder = project(&[
        ("m.js", "import { one } from 'one';\nexport default () => one;"),
        ("package.json", r#"{ "dependencies": { "one": "file:one" } }"#),
        ("one/package.json", r#"{ "name": "one", "version": "1.0.0" }"#),
        ("one/index.js", "export const one = 1;"),
        // A copy, as from a registry, and not a link.
        (".npmrc", "install-links = true"),
    ]);
    folder.wasmfed(["build"]).exits(0).says(&["Installing the packages of package.json"]);
    folder.wasmfed(["build"]).exits(0).says(&["is up to date"]);
}

#[test]
fn a_foms_names_stay_names_and_a_long_enumeration_can_be_checked() {
    let enumerator = |n| format!("<enumerator><name>E{n}</name><value>{n}</value></enumerator>");
    let enumerators: String = (0..2000).map(enumerator).collect();
    let parameter =
        |name| format!("<parameter><name>{name}</name><dataType>Long</dataType></parameter>");
    let parameters = ["constructor", "3D", "a\"]*/"].map(parameter).concat();
    let fom = format!(
        "<objectModel xmlns='http://standards.ieee.org/IEEE1516-2010'>
          <interactions><interactionClass><name>HLAinteractionRoot</name>
            <interactionClass><name>ObjectClass</name>{parameters}</interactionClass>
          </interactionClass></interactions>
          <dataTypes><enumeratedDataTypes><enumeratedData>
            <name>Long</name><representation>HLAinteger64BE</representation>{enumerators}
          </enumeratedData></enumeratedDataTypes></dataTypes>
        </objectModel>"
    );
    let model = "import { ObjectClass_ as C } from 'fom';
        const values = { ...C.defaults(), _3d: 'E1999' } as const;
        export default () => console.log(JSON.stringify(C.decode(C.encode(values))));";
    let settings = r#"{ "extends": "./.wasmfed/js/tsconfig.json" }"#;
    let folder = project(&[("m.ts", model), ("m.xml", &fom), ("tsconfig.json", settings)]);
    folder.manifest("fom = ['m.xml']\n[[federate]]\nname = 'm'\nsource = 'm.ts'");
    assert_eq!(printed(&folder), "{\"constructor_\":\"E0\",\"_3d\":\"E1999\",\"a\":\"E0\"}\n");
    assert_eq!(check_types(&folder.path(".")).stdout, "");
}

#[test]
fn what_cannot_be_bundled_is_named_with_the_reason() {
    let importing = |name| format!("import it from '{name}';\nexport default () => it;");
    for (name, package, message) in [
        ("node:fs", "", r#"the model needs "node:fs", a module of Node.js"#),
        ("absent", "", r#"no package "absent" is installed"#),
        ("./absent.js", "", r#"there is no file "./absent.js""#),
        ("fast", "require('net')", r#"the package "fast" needs "net", a module of Node.js"#),
        ("fast", "require('./fast.node')", r#"the package "fast" needs native code"#),
        ("fast", "require('bindings')('fast')", r#"the package "fast" needs native code"#),
    ] {
        let files = [
            ("m.js", &*importing(name)),
            ("node_modules/fast/index.js", package),
            ("node_modules/fast/fast.node", "\0"),
        ];
        build(&files).refuses(&[message]);
    }
}

#[test]
fn a_mistake_in_a_source_is_shown_at_its_line() {
    let files = [("m.ts", "import './part';"), ("part.ts", "let a: number;\nlet b = (a + ;")];
    build(&files).refuses(&["Unexpected \";\"", "part.ts:2:13", "let b = (a + ;"]);
    build(&[("m.js", "import { Absent } from 'fom'; Absent;")]).refuses(&["\"Absent\"", "m.js:1"]);
    build(&[("m.js", ""), ("package.json", "{")]).refuses(&["package.json cannot be read"]);
}

#[test]
fn a_model_that_cannot_start_says_why() {
    for (source, pieces) in [
        ("export function main() {}", &["a model needs `export default async function"][..]),
        ("// top\nnull.x;\nexport default () => {};", &["TypeError", "at my model.js:2:"]),
    ] {
        project(&[("my model.js", source)]).run("--build").exits(1).says(pieces);
    }
}

#[test]
fn a_source_reads_alike_however_it_was_saved() {
    let folder = project(&[("m.ts", "")]);
    for (way, bytes) in savings("// Gävle\nexport default (): void => console.log('Gävle');\n") {
        folder.write("m.ts", bytes);
        assert_eq!(printed(&folder), "Gävle\n", "{way}");
    }
}
