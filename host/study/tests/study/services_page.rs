//! docs/services.md keeps up with the WIT.

use std::collections::BTreeSet;

use wasmfed_contract::WIT;

const PAGE: &str = include_str!("../../../../docs/services.md");

#[test]
fn the_page_names_every_function_and_callback() {
    let lines = || WIT.lines().map(str::trim).filter(|line| !line.starts_with("//"));
    let functions = lines().filter_map(|line| Some(line.split_once(": func(")?.0));
    let callbacks =
        lines().skip_while(|line| *line != "variant callback {").take_while(|line| *line != "}");
    let callbacks = callbacks.filter_map(|line| Some(line.split_once('(')?.0));
    let names = BTreeSet::from_iter(functions.chain(callbacks));
    assert!(names.contains("retract") && names.contains("inform-lits"), "the WIT was misread");
    let missing = Vec::from_iter(names.iter().filter(|name| !PAGE.contains(&format!("`{name}`"))));
    assert!(missing.is_empty(), "docs/services.md lacks {missing:?}");
}

#[test]
fn the_page_names_nothing_that_the_wit_lacks() {
    let words = BTreeSet::from_iter(WIT.split(|it: char| !it.is_ascii_lowercase() && it != '-'));
    let quoted = PAGE.split('`').skip(1).step_by(2);
    let names = quoted.filter(|name| name.chars().all(|it| it.is_ascii_lowercase() || it == '-'));
    let unknown = Vec::from_iter(names.filter(|name| !words.contains(name)));
    assert!(unknown.is_empty(), "the WIT lacks {unknown:?}");
}
