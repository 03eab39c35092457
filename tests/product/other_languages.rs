//! A federate that is made from the WIT alone, as docs/other-languages.md shows it.

use std::fs;

use serde_json::json;
use wit_component::{ComponentEncoder, StringEncoding, embed_component_metadata};
use wit_parser::Resolve;

use crate::command::{Scratch, code_blocks, repository};

/// What `wasm-tools component embed` and `component new` do, with the libraries behind them.
fn component(text: &str) -> Vec<u8> {
    let (mut module, mut resolve) = (wat::parse_str(text).unwrap(), Resolve::default());
    let wit = fs::read_to_string(repository("wit/federate.wit")).unwrap();
    let package = resolve.push_str("federate.wit", &wit).unwrap();
    let world = resolve.select_world(&[package], None).unwrap();
    embed_component_metadata(&mut module, &resolve, world, StringEncoding::UTF8).unwrap();
    ComponentEncoder::default().module(&module).unwrap().encode().unwrap()
}

#[test]
fn the_example_in_webassembly_text_is_cloned_at_its_decision() {
    let block = |language| code_blocks("docs/other-languages.md", language).concat();
    let folder = Scratch::new();
    folder.write("federation.toml", block("toml"));
    folder.write("rover.wasm", component(&block("wat")));
    let ran = folder.run("").exits(0);
    assert_eq!(ran.each("choices"), json!([{"speed": "1"}, {"speed": "3"}]));
    assert_eq!(ran.each("metrics"), json!([{"rover.distance": 10.0}, {"rover.distance": 30.0}]));
}
