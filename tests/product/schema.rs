//! The manifest's JSON schema, judged by an independent validator, agrees with the command.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use serde_json::Value;
use wasmfed_store::Manifest;

use crate::command::{Ran, Scratch, repository};

const VALIDATE: &str = "
    const [schema, manifests] = process.argv.slice(1).map(file => require(file));
    const validate = new (require('ajv'))({ strictKeywords: true }).compile(schema);
    console.log(JSON.stringify(manifests.map(it => validate(it) ? null : validate.errors)));";

/// For each manifest, the validator's complaints, or null.
fn complaints(manifests: &[String]) -> Vec<Value> {
    let folder = Scratch::new();
    let as_json = manifests.iter().map(|text| toml::from_str::<Value>(text).unwrap());
    folder.write("manifests.json", as_json.collect::<Value>().to_string());
    folder.write("schema.json", folder.ask("schema").exits(0).stdout);
    let mut node = Command::new("node");
    node.args(["--input-type=commonjs", "--eval", VALIDATE]).current_dir(repository(""));
    node.args(["schema.json", "manifests.json"].map(|file| folder.path(file)));
    serde_json::from_value(Ran::from(node.output().unwrap()).exits(0).json()).unwrap()
}

fn manifests_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| match path.file_name().unwrap().to_str().unwrap() {
        "federation.toml" | "federation.toml.in" => vec![path],
        ".wasmfed" | "runs" | "node_modules" => Vec::new(),
        _ if path.is_dir() => manifests_in(&path),
        _ => Vec::new(),
    };
    entries.flat_map(within).collect()
}

#[test]
fn every_example_and_template_is_valid() {
    let folders = ["guests", "tests", "tools/wasmfed/new/templates"];
    let files = folders.map(|folder| manifests_in(&repository(folder))).concat();
    assert!(files.len() > 12, "{files:?}");
    let texts: Vec<_> = files.iter().map(|file| fs::read_to_string(file).unwrap()).collect();
    for (file, complaint) in files.iter().zip(complaints(&texts)) {
        assert_eq!(complaint, Value::Null, "{}", file.display());
    }
}

#[test]
fn it_takes_and_refuses_what_the_command_does() {
    let start = "version = 1\n[federation]\nname = 'f'\n";
    let entry = |lines| format!("{start}[[federate]]\n{lines}");
    let with = |lines| entry(format!("name = 'a'\nsource = 'a.py'\n{lines}"));
    let right = [
        "count = 2\nstart = 0.5\non-failure = 'resign'\nparameters = { a = 1, b = 'x', c = true }",
        "member = 'm'\n[[member]]\nname = 'm'\nhide = ['A.b']\n[[member]]\nname = 'n'\n\
         [[link]]\nbetween = ['m', 'n']\nlookahead = 0.5",
        "[limits]\nmemory = '1.5 GiB'\nsent = 4096\nfuel = 5e9",
        "[[sweep]]\nparameter = 'a.b'\nvalues = [1, 2.5]\nat = 3",
        "[[trigger]]\nname = 't'\nat = 1\noption = [{ name = 'o', set = { 'a.b' = 1 } }]",
    ];
    let wrong = [
        "cuont = 2",
        "count = 0",
        "count = 1.5",
        "start = -1",
        "on-failure = 'retry'",
        "component = 'a.wasm'",
        "build = 'make'",
        "fom = 'a.xml'",
        "parameters = { a = [1] }",
        "[limits]\nmemory = 'plenty'",
        "[[link]]\nbetween = ['m']\nlookahead = 1",
        "[[link]]\nbetween = ['m', 'n']\nlookahead = 0",
        "[[prune]]",
        "[[trigger]]\nname = 't'\noption = [{ name = 'o', probability = 'half' }]",
    ];
    let mut manifests: Vec<_> = right.iter().chain(&wrong).map(with).collect();
    manifests.extend(["name = 'a'", "name = 'a.b'\nsource = 'a.py'"].map(|it| entry(it.into())));
    manifests.extend([with(&"").replace("version = 1", "version = 2"), start.to_owned()]);

    for (index, (text, complaint)) in manifests.iter().zip(complaints(&manifests)).enumerate() {
        let is_right = index < right.len();
        assert_eq!(Manifest::parse("f", text.as_bytes(), &[]).is_ok(), is_right, "{text}");
        assert_eq!(complaint.is_null(), is_right, "{text}\n{complaint}");
    }
}

#[test]
fn every_key_is_described() {
    fn check(schema: &Value) {
        for (key, value) in schema["properties"].as_object().into_iter().flatten() {
            assert!(value["description"].is_string(), "`{key}` has no description");
            [value, &value["items"], &value["additionalProperties"]].into_iter().for_each(check);
        }
    }
    let schema = Scratch::new().ask("schema").exits(0).json();
    assert!(schema["properties"]["limits"]["properties"]["memory"].is_object(), "{schema}");
    check(&schema);
}

#[test]
fn a_new_project_points_editors_to_it() {
    for language in ["rust", "python", "js", "c"] {
        let folder = Scratch::new();
        folder.wasmfed(["new", ".", "--lang", language]).exits(0);
        let manifest = folder.read("federation.toml");
        let file = manifest.lines().next().unwrap().strip_prefix("#:schema ").unwrap();
        assert_eq!(folder.read(file), folder.ask("schema").stdout);
    }
}
