//! Encodings, parameters, random numbers and files.

use std::fs;

use serde_json::Value;

use super::{assert_prints, roles};
use crate::{command::repository, example::metric};

#[test]
fn the_shared_vectors_hold() {
    let lists = fs::read(repository("tests/vectors/vectors.json")).unwrap();
    let lists: Value = serde_json::from_slice(&lists).unwrap();
    let lists = lists.as_object().unwrap().values();
    let count: usize = lists.map(|list| list.as_array().unwrap().len()).sum();
    let results = roles().results("--set sender.act=vectors");
    assert_eq!(metric(&results["scenarios"][0], "sender.vectors"), count as f64);
}

#[test]
fn a_value_that_does_not_fit_is_refused_by_name() {
    let roles = roles();
    roles.results("--set sender.act=unfit");
    let output = roles.output("base", "sender");
    let pieces = [
        "Sample.octet: expected a whole number from 0 to 255, but found 256",
        "but found 1.5",
        r#"expected a number, but found "1""#,
        "expected a bigint",
        r#"expected one of "Red", "#,
        "expected 3 elements, but found 2",
        "Sample.rising: flag: expected true or false, but found undefined",
        "Sample.choice: Number: expected a whole number",
        "expected a Uint8Array, but found [1]",
        "half of a surrogate pair",
        r#"has no member "octett": expected one of "octet", "#,
    ];
    assert_eq!(output.lines().count(), pieces.len());
    for (line, piece) in output.lines().zip(pieces) {
        assert!(line.contains(piece), "{line}");
    }
}

#[test]
fn parameters_convert_where_nothing_is_lost() {
    let lines = [
        "3 2.5 true",
        "9007199254740993n undefined",
        "parameter `unset` must be a number, but is not set",
        r#"parameter `act` must be a number, but is "parameters""#,
        "parameter `real` must be a whole number below 2^53, but is 2.5",
        "parameter `huge` must be a whole number below 2^53, but is 9007199254740993",
    ];
    assert_prints("parameters", "sender", &lines);
}

/// The sums are those of the Rust SDK's first 1000 draws from the same state.
#[test]
fn distributions_give_the_numbers_of_the_rust_sdk() {
    let sums = "4307 216 4891.30743487 3155.65896808 -1003.21094411 1135.78598985 2932.16860412 \
                2741.67918061 5903.59664072 957.367969938 2418 999994980";
    assert_prints("draws", "sender", &sums.split(' ').collect::<Vec<_>>());
}

#[test]
fn granted_files_are_read_and_each_clone_writes_its_own() {
    let roles = roles();
    roles.results("--set sender.act=data");
    let lines = [
        "old.txt,ports.csv true false",
        r#"["port,ships\nGävle,3\n","Gävle €"]"#,
        "federation.toml: there is no such file or folder, or the manifest does not grant it",
        "data/ports.csv: a granted folder is read-only",
        "data: it is a folder",
    ];
    for course in ["north", "east"] {
        let scenario = format!("course={course}");
        assert_eq!(roles.output(&scenario, "sender").lines().collect::<Vec<_>>(), lines);
        let plan = roles.file(&scenario, "sender", "plans/first/course.txt");
        assert_eq!(plan, format!("course {course}"));
    }
}
