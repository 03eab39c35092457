//! What a model writes stays text: in the terminal, in spreadsheets and in file names.

use std::collections::HashSet;

use crate::command::Scratch;

#[test]
fn no_control_character_reaches_the_terminal() {
    let text = r"\u001b[2J\r\u009b\u202e";
    let parameters =
        format!(r#"say = "{text}", metric = "{text}", options = "a{text}|b", crash = true"#);
    let folder = Scratch::with_puppet(&format!("parameters = {{ {parameters} }}"));
    let table = folder.wasmfed(["run"]).exits(1).says(&[r"\u{1b}[2J"]);
    let json = folder.run("").exits(1);
    assert_eq!(json.each("choices")[0]["pick"], "a\x1b[2J\r\u{9b}\u{202e}");
    for printed in [table.stdout, table.stderr, json.stdout, json.stderr] {
        assert!(!printed.contains(['\x1b', '\r', '\u{9b}', '\u{202e}']), "{printed:?}");
    }
}

#[test]
fn no_cell_is_a_formula() {
    let folder = Scratch::with_puppet("parameters = { metric = '=1+', options = '@x|-y|a;=b' }");
    folder.run("--out run").exits(0);
    let [metrics, series] = ["run/metrics.csv", "run/series.csv"].map(|file| folder.read(file));
    assert!(metrics.contains(",'@x,-0.5\n") && series.contains(",'=1+1,"), "{metrics}{series}");
    for cell in (metrics + &series).split([',', ';', '\n']) {
        assert!(!cell.starts_with(['=', '+', '-', '@']) || cell.parse::<f64>().is_ok(), "{cell}");
    }
}

#[test]
fn every_scenario_has_a_folder_of_its_own_inside_the_run() {
    let long = "long".repeat(40);
    let options = format!("/../../../up|a/b|a?b|A?B|{long}1|{long}2");
    let folder = Scratch::with_puppet(&format!("parameters.options = '{options}'"));
    let outputs = folder.run("--out run").exits(0).each("output");
    assert_eq!(folder.list("."), ["federation.toml", "run"]);
    let names: HashSet<_> = folder.list("run/output").iter().map(|n| n.to_lowercase()).collect();
    assert_eq!(names.len(), 6);
    for output in outputs.as_array().unwrap() {
        assert_eq!(folder.list(&format!("run/{}", output.as_str().unwrap())), ["p.txt"]);
    }
}
