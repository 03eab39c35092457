//! `wasmfed fom check`, on modules as people save them and on public ones.

use std::{collections::HashMap, env, fs, path::Path};

use serde_json::json;

use crate::command::{Scratch, savings};

const COUNTS: [&str; 5] =
    ["object_classes", "attributes", "interaction_classes", "parameters", "dimensions"];

/// A module with one class, whose one attribute has this order.
pub fn module(class: &str, order: &str) -> String {
    format!(
        r#"<objectModel xmlns="http://standards.ieee.org/IEEE1516-2010">
<objects><objectClass><name>HLAobjectRoot</name>
  <objectClass><name>{class}</name><sharing>PublishSubscribe</sharing>
    <attribute><name>Qualité</name><dataType>HLAinteger32BE</dataType>
      <transportation>HLAreliable</transportation>
      <order>{order}</order>
    </attribute>
  </objectClass>
</objectClass></objects>
</objectModel>
"#
    )
}

#[test]
fn modules_are_merged_and_counted() {
    let folder = Scratch::new();
    folder.write("a.xml", module("Dish", "Receive"));
    folder.write("b.xml", module("Drink", "Receive"));
    let ran = folder.wasmfed(["fom", "check", "a.xml", "b.xml", "--json"]).exits(0);
    assert_eq!(json!(COUNTS.map(|key| ran.json()[key].clone())), json!([3, 2, 0, 0, 0]));
    let text = folder.wasmfed(["fom", "check", "a.xml", "b.xml"]).exits(0).stdout;
    assert!(text.split_whitespace().take(3).eq(["object", "classes", "3"]), "{text}");
}

#[test]
fn a_module_as_people_save_it_reads_like_a_clean_one() {
    let (folder, clean) = (Scratch::new(), module("Café", "TimeStamp"));
    folder.write("clean.xml", &clean);
    let expected = folder.wasmfed(["fom", "check", "clean.xml", "--json"]).exits(0).json();
    let prefixed = clean.replace('<', "<o:").replace("<o:/", "</o:").replace("xmlns", "xmlns:o");
    let edits = [
        ("a namespace prefix", prefixed),
        ("comments", clean.replace("<name>", "<!-- note --><name>")),
        ("stray spaces", clean.replace("<name>", "<name>\n ").replace("</name>", " </name>")),
    ];
    for (how, bytes) in
        savings(&clean).into_iter().chain(edits.map(|(how, text)| (how, text.into())))
    {
        folder.write("saved.xml", bytes);
        // Together they count as one only if every name is read alike.
        for files in [&["saved.xml"][..], &["saved.xml", "clean.xml"]] {
            let ran = folder.wasmfed([&["fom", "check", "--json"], files].concat()).exits(0);
            assert_eq!(ran.json(), expected, "{how}");
        }
    }
}

#[test]
fn a_mistake_has_a_file_a_line_and_a_suggestion() {
    let folder = Scratch::new();
    let wrong = module("Dish", "Recieve");
    folder.write("menu.xml", &wrong);
    let check = |file| folder.wasmfed(["fom", "check", file]);
    check("menu.xml").refuses(&[
        "menu.xml:6:",
        "6 │       <order>Recieve",
        "did you mean `Receive`?",
    ]);
    check("menus.xml").refuses(&["there is no file menus.xml", "did you mean `menu.xml`?"]);

    folder.write("one-line.xml", wrong.replace('\n', &" ".repeat(100_000)));
    assert!(check("one-line.xml").exits(2).says(&["one-line.xml:1:"]).stderr.len() < 500);
}

#[test]
fn a_doubt_is_a_warning() {
    let folder = Scratch::new();
    folder.write("a.xml", module("Dish", "Receive").replace("HLAinteger32BE", "Stars"));
    let ran = folder.wasmfed(["fom", "check", "a.xml", "--json"]).exits(0);
    assert!(ran.says(&["warning: a.xml:4:"]).json()["warnings"][0].to_string().contains("Stars"));
}

#[test]
fn an_external_entity_is_not_read_and_an_outsize_file_is_refused() {
    let folder = Scratch::new();
    let check = || folder.wasmfed(["fom", "check", "a.xml"]);
    folder.write("outside.txt", "Elsewhere");
    let doctype = r#"<!DOCTYPE objectModel [<!ENTITY name SYSTEM "outside.txt">]>"#;
    folder.write("a.xml", doctype.to_owned() + &module("Dish", "&name;"));
    assert!(!check().exits(2).stderr.contains("Elsewhere"));

    let (open, close) = ("<a>".repeat(200_000), "</a>".repeat(200_000));
    folder.write("a.xml", format!("<objectModel>{open}{close}</objectModel>"));
    check().refuses(&["a.xml:1:", "nest"]);
    fs::File::create(folder.path("a.xml")).unwrap().set_len(1 << 33).unwrap();
    check().refuses(&["larger than the limit"]);
}

#[test]
fn public_models_give_their_expected_counts() {
    let Some(corpus) = env::var_os("WASMFED_FOM_CORPUS") else {
        // Past the test harness, which would hide `eprintln!` in a test that passes.
        use std::io::Write;
        return writeln!(std::io::stderr(), "skipped: WASMFED_FOM_CORPUS is not set").unwrap();
    };
    let (corpus, folder) = (Path::new(&corpus).canonicalize().unwrap(), Scratch::new());
    for (table, files) in [("expected.tsv", "path"), ("sets.tsv", "modules_in_order")] {
        let table = fs::read_to_string(corpus.join(table)).unwrap();
        let (header, rows) = table.split_once('\n').unwrap();
        assert!(!rows.is_empty());
        for row in rows.lines() {
            let row: HashMap<_, _> = header.split('\t').zip(row.split('\t')).collect();
            let paths = row[files].split(',').map(|file| corpus.join(file));
            let ran =
                folder.wasmfed(["fom", "check", "--json"].map(Into::into).into_iter().chain(paths));
            if row["status"] == "ok" {
                let json = ran.exits(0).json();
                assert_eq!(
                    COUNTS.map(|key| json[key].to_string()),
                    COUNTS.map(|key| row[key]),
                    "{row:?}"
                );
            } else {
                ran.refuses(&[row[files].rsplit('/').next().unwrap()]);
            }
        }
    }
}
