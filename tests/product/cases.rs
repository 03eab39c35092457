//! Tables of cases, as spreadsheets save them.

use serde_json::json;

use crate::{
    command::{Ran, savings},
    kiosk::kiosk,
};

const CLEAN: &str = "case,corner-shop.price,corner-shop.size,corner-shop.open\n\
                     café,1.5,10,true\n\
                     dear,1234.25,2000,false\n";

fn run(table: impl AsRef<[u8]>) -> Ran {
    let folder = kiosk("");
    folder.write("cases.csv", table);
    folder.run("--cases cases.csv")
}

#[test]
fn each_row_equals_a_separate_run_with_its_settings() {
    let cases = run(CLEAN).exits(0);
    assert_eq!(cases.each("id"), json!(["case=café", "case=dear"]));
    let alone = kiosk("").run("--set corner-shop.price=1.5").exits(0);
    assert_eq!(cases.each("digest")[0], alone.each("digest")[0]);
    assert_eq!(cases.metric("net-takings")[1], 0.0);
}

#[test]
fn the_manifest_names_a_table_and_its_time_as_the_flag_does() {
    let folder = kiosk("[[sweep]]\ncases = 'tables/cases.csv'\nat = 3");
    folder.write("tables/cases.csv", CLEAN);
    let written = folder.run("").exits(0).json();
    let typed = folder.run("--cases tables/cases.csv@3").exits(0).json();
    assert_eq!(written["scenarios"], typed["scenarios"]);
    assert_ne!(written["scenarios"], run(CLEAN).json()["scenarios"]);
}

#[test]
fn a_saved_table_reads_like_the_clean_one() {
    let open = |table: &str| table.replace("false", "true").replace("FALSE", "TRUE");
    let expected = run(open(CLEAN)).exits(0).json();
    let german = "Preise, Stand 1.2.;;;\n;;;\n\
                  CASE; Corner-Shop.Price ;CORNER-SHOP.SIZE;corner-shop.open;\n\
                  café;1,5;10,0;TRUE;\n\n;;;\ndear;1.234,25;2.000;FALSE;\n;;;\n";
    let spellings = [
        german.to_owned(),
        format!("sep=,\n{CLEAN}").replace('\n', "\r"),
        CLEAN.replace(',', "\t").replace("1234.25", "1\u{a0}234.25"),
        CLEAN.replace("1.5", "\"1,5\"").replace("1234.25", "\"1234,25\""),
        CLEAN.replace("1234.25,2000", "\"1,234.25\",\"2,000\""),
        CLEAN.lines().map(|line| format!(",{line},note\n")).collect(),
    ];
    let encodings = savings(&open(german)).map(|(_, bytes)| bytes);
    for table in spellings.map(|it| open(&it).into_bytes()).into_iter().chain(encodings) {
        let (read, shown) = (run(&table).exits(0).json(), String::from_utf8_lossy(&table));
        assert_eq!(read["scenarios"], expected["scenarios"], "{shown}");
    }
}

#[test]
fn a_guessed_encoding_gets_a_warning() {
    for (saving, bytes) in savings(CLEAN) {
        let has_warning =
            run(bytes).exits(0).stderr.contains("cases.csv:2:4: the file is not Unicode");
        assert_eq!(has_warning, saving == "Windows-1252", "{saving}");
    }
}

#[test]
fn a_lone_column_may_have_decimal_commas_and_its_rows_are_numbered() {
    let ran = run("corner-shop.price\n1,5\n2\n").exits(0);
    assert_eq!((ran.each("id"), ran.prices()), (json!(["case=1", "case=2"]), vec![1.5, 2.0]));
    assert_eq!(run("corner-shop.price\n1.125\n").exits(0).prices(), [1.125]);
}

#[test]
fn probabilities_become_weights() {
    let ran = run("corner-shop.price;Probability\n1;25 %\n2;0,75\n").exits(0);
    assert_eq!(ran.each("weight"), json!([0.25, 0.75]));
}

#[test]
fn what_is_ambiguous_or_wrong_is_refused_at_its_cell() {
    for (table, place, message) in [
        ("case;$.price\na;1,500\n", ":2:3", "`1,500` is ambiguous: it could be 1500 or 1.500"),
        ("case;$.price\na;1.500\n", ":2:3", "`1.500` is ambiguous: it could be 1.500 or 1500"),
        ("case,$.price\na,1,5\n", ":2:5", "`5` is in a column without a heading"),
        ("Title\n\ncase;$.prize\na;1\n", ":3:6", "did you mean `price`?"),
        ("corner-shp.price\n1\n", ":1:1", "did you mean `corner-shop`?"),
        ("$.size,colour\n1,red\n", ":1:18", "unknown column `colour`"),
        ("$.size,$.SIZE\n1,2\n", ":1:18", "two columns hold corner-shop.size"),
        ("case,$.size\n\"a,b\",ten\n", ":2:7", "takes a whole number, not `ten`"),
        ("case,$.size\na,1\nSource: me,\n", ":3:12", "nothing under `corner-shop.size`"),
        ("case,$.size\na,1\n\na,2\n", ":4:1", "two cases are called `a`"),
        ("$.sign\n\"a\nb\n", ":2:1", "this quote is never closed"),
        ("$.size,probability\n1,0.5\n", ":1:1", "add up to 0.5, not 1"),
        ("$.size\n", ":1:1", "there is no case below the header"),
        ("1,2\n3,4\n", ":1:1", "no row names a parameter"),
        ("PK\x03\x04\0\0", "", "save it as CSV"),
    ] {
        run(table.replace('$', "corner-shop")).refuses(&[&format!("cases.csv{place}: "), message]);
    }
}
