//! A manifest means the same however it was saved, and a mistake in it has a place and a remedy.

use serde_json::json;

use crate::{
    command::{Scratch, entry, puppet, savings},
    fom_check::module,
};

const CLEAN: &str = r#"version = 1
[federation]
name = "café"
fom = ["models/menu.xml"]
time-unit = "hour"
[limits]
memory = "64 MiB"
[[federate]]
name = "garçon"
component = "p.wasm"
count = 2
on-failure = "resign"
[federate.parameters]
say = " déjà vu "
"#;

fn cafe() -> Scratch {
    let folder = Scratch::new();
    std::fs::copy(puppet(), folder.path("p.wasm")).unwrap();
    folder.write("models/menu.xml", module("Dish", "TimeStamp"));
    folder.write("federation.toml", CLEAN);
    folder
}

#[test]
fn a_manifest_as_people_save_it_reads_like_a_clean_one() {
    let folder = cafe();
    let clean = folder.run("--out clean").exits(0).json();
    let output = folder.read("clean/output/base/garçon-1.txt");
    assert_eq!(output, "joined at 0\n déjà vu \nclock 36000\n");

    let spaced = ["café", "models/menu.xml", "hour", "64 MiB", "garçon", "p.wasm", "resign"]
        .iter()
        .fold(CLEAN.to_owned(), |text, name| text.replace(name, &format!(" {name}\t")))
        .replace("say =", "' say ' =");
    let edits = [
        ("stray spaces", spaced),
        ("comments", CLEAN.replace('\n', " # note\n\n  ")),
        ("backslashes", CLEAN.replace("\"models/menu.xml\"", r"'.\models\menu.xml'")),
    ];
    for (how, bytes) in
        savings(CLEAN).into_iter().chain(edits.map(|(how, text)| (how, text.into())))
    {
        folder.write("federation.toml", bytes);
        let json = folder.run("").exits(0).json();
        assert_eq!(json["federation"], clean["federation"], "{how}");
        assert_eq!(json["scenarios"], clean["scenarios"], "{how}");
    }
}

#[test]
fn a_mistake_has_a_file_a_line_and_a_remedy() {
    let folder = cafe();
    for (right, wrong, line, remedy) in [
        ("version = 1", "", 1, "`version = 1`"),
        ("version = 1", "version = 2\nnovelty = true", 1, "reads version 1"),
        ("[federation]", "[fedaration]", 2, "did you mean `federation`?"),
        ("name = \"café\"", "", 2, "missing key `name`"),
        ("\"café\"", "“café”", 3, "straight quotes"),
        ("[\"models/menu.xml\"]", "'models/menu.xml'", 4, "square brackets"),
        ("menu.xml", "meny.xml", 4, "did you mean `menu.xml`?"),
        ("time-unit", "time_unit", 5, "did you mean `time-unit`?"),
        ("\"hour\"", "\"hours\"", 5, "did you mean `hour`?"),
        ("time-unit = \"hour\"", "until = -1", 5, "0 or more"),
        ("time-unit =", "time-unit\u{a0}=", 5, "U+00A0"),
        ("memory", "appetite", 7, "expected `memory`, `total-memory`"),
        ("64 MiB", "plenty", 7, "a size such as"),
        ("[[federate]]", "[federate]", 8, "`[[federate]]`"),
        ("garçon", "a.b", 9, "letters, digits"),
        ("component = \"p.wasm\"", "", 9, "a `source` or a `component`"),
        ("count = 2", "count = 1000000000000", 9, "limit of 100000 federates"),
        ("count = 2", "source = 'p'", 10, "not both"),
        ("p.wasm", "q.wasm", 10, "did you mean `p.wasm`?"),
        ("count = 2", "count = 0", 11, "1 or more"),
        ("count = 2", "start = inf", 11, "finite"),
        ("\"resign\"", "\"ignore\"", 12, "expected `fail`, `resign`"),
        ("\" déjà vu \"", "[1, 2]", 14, "a number, true or false, or text"),
        ("say", "count", 14, "above `[federate.parameters]`"),
        ("say =", "say = 1\n' say' =", 14, "duplicate key `say`"),
        (
            "[federate.parameters]\nsay =",
            "[[federate]]\nname = 'garçon-1'\ncomponent =",
            14,
            "used twice",
        ),
    ] {
        folder.write("federation.toml", CLEAN.replacen(right, wrong, 1));
        folder.run("").refuses(&[&format!("federation.toml:{line}:"), remedy]);
    }
}

#[test]
fn a_mistake_is_shown_in_its_line_in_any_encoding() {
    let folder = cafe();
    for (_, bytes) in savings(&CLEAN.replace("count", "cuont")) {
        folder.write("federation.toml", bytes);
        folder.run("").refuses(&["federation.toml:11:1: unknown key `cuont`", "11 │ cuont = 2"]);
    }
}

#[test]
fn what_is_no_manifest_is_refused() {
    let folder = Scratch::new();
    folder.run("").refuses(&["there is no file federation.toml"]);
    for (bytes, cause) in [
        (Vec::new(), "no version"),
        (b"\0asm\0\0\0".to_vec(), "save it as UTF-8"),
        (b"version = 1\n[federation]\nname = 'empty'".to_vec(), "no federate"),
        (format!("a = {}", "[".repeat(100_000)).into(), "federation.toml:1:"),
        (vec![b'#'; 17 << 20], "limit of 16 MiB"),
    ] {
        folder.write("federation.toml", bytes);
        folder.run("").refuses(&[cause]);
    }
}

#[test]
fn a_federate_joins_at_its_start_time() {
    let folder = Scratch::new();
    folder.manifest(&(entry("early", puppet(), "") + &entry("late", puppet(), "start = 4.5")));
    let ran = folder.run("--out run").exits(0);
    assert_eq!(folder.read("run/output/base/late.txt"), "joined at 4.5\nclock 10\n");
    assert_eq!(ran.each("metrics"), json!([{ "early.m1": -0.5, "late.m1": -0.5 }]));

    folder.run("--until 4 --out short").exits(0);
    assert_eq!(folder.list("short/output/base"), ["early.txt"]);
}

#[test]
fn a_federates_modules_are_merged_after_the_federations() {
    let folder = Scratch::new();
    let federate = entry("p", puppet(), "fom = ['own.xml', 'base.xml']");
    folder.manifest(&format!("fom = ['base.xml']{federate}"));
    folder.write("base.xml", module("Dish", "TimeStamp"));
    folder.write("own.xml", module("Drink", "Receive"));
    folder.run("").exits(0);
    folder.write("own.xml", module("Dish", "Receive"));
    folder.run("").refuses(&["error: own.xml:", " base.xml:"]);
}
