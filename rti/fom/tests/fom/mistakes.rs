//! A mistake gets its file, its line and a suggestion.

use wasmfed_fom::Error;

use crate::{DATATYPES, HLA_13, HLA_2000, HLA_2010, load, objects};

/// Checks that a report points at `wrong`, where `file` first has it, and suggests `right`.
#[track_caller]
fn assert_points_at(report: &Error, file: &str, wrong: &str, right: &str) {
    let place = report.location();
    let line = file.lines().position(|line| line.contains(wrong)).unwrap() + 1;
    assert_eq!((place.file(), place.line()), ("a.xml", line), "{report}");
    assert!(place.source_text()[place.span()].contains(wrong), "{report}");
    assert_eq!(report.suggestion(), Some(&*format!("did you mean `{right}`?")), "{report}");
}

#[test]
fn misspellings_that_would_change_the_model_are_errors() {
    for (clean, right, wrong) in [
        (HLA_2010, "TimeStamp", "TimeStmap"),
        (HLA_2010, "Berth", "Birth"),
        (HLA_2010, "HLAobjectRoot", "HLAobjetRoot"),
        (HLA_2010, "true", "ture"),
        (HLA_2000, "Receive", "Recieve"),
        (HLA_2000, "order", "oder"),
        (HLA_2000, "Berth", "berth"),
        (HLA_13, "timestamp", "timestanp"),
        (HLA_13, "parameter", "paramter"),
        (DATATYPES, "Dynamic", "Dinamic"),
        (DATATYPES, "Little", "Litle"),
    ] {
        let file = clean.replacen(right, wrong, 1);
        assert_points_at(&load(&[&file]).unwrap_err(), &file, wrong, right);
    }
    let file = HLA_13.replace("TIMESTAMP Quay", "TIMESTAMP Qauy");
    assert_points_at(&load(&[&file]).unwrap_err(), &file, "Qauy", "Quay");
}

#[test]
fn misspelt_elements_are_errors() {
    for (right, wrong) in [
        ("attribute", "atribute"),
        ("objectClass", "objectclass"),
        ("interactions", "interactons"),
        ("upperBound", "upperBund"),
        ("objectModel", "objektModel"),
    ] {
        let file = HLA_2010.replace(right, wrong);
        assert_points_at(&load(&[&file]).unwrap_err(), &file, wrong, right);
    }
}

#[test]
fn names_that_another_module_could_define_are_warnings() {
    for (clean, right, wrong) in [
        (HLA_2010, "HLAfloat64BE", "HLAflaot64BE"),
        (HLA_2010, "HLAreliable", "HLArelaible"),
        (DATATYPES, "HLAfixedArray", "HLAfixdArray"),
    ] {
        let file = clean.replacen(right, wrong, 1);
        let fom = load(&[&file]).unwrap();
        let [warning] = fom.warnings() else { panic!("{:?}", fom.warnings()) };
        assert_points_at(warning, &file, wrong, right);
    }
}

#[test]
fn other_mistakes_name_their_cause_and_line() {
    for (file, line, cause) in [
        (String::new(), 1, "empty"),
        ("\n[federation]".to_owned(), 2, "not an object model"),
        ("<html/>".to_owned(), 1, "not an object model"),
        ("<objectModel>\n<objects>\n</objectModel>".to_owned(), 3, "close `<objects>`"),
        ("<objectModel>\n<objects>\n".to_owned(), 2, "cut short"),
        ("\n<objectModel>\nR&D</objectModel>".to_owned(), 3, "&amp;"),
        (objects("\n<objectClass/>"), 2, "has no `name`"),
        (objects("\n<objectClass name='A.B'/>"), 2, "holds a dot"),
        (objects("<attribute name='A'/>\n<attribute name='A'/>"), 2, "already has"),
        (objects("\n<directedInteraction name='Hail'/>"), 2, "interaction class `Hail`"),
        (HLA_2000.replace("\"12\"", "\"-1\""), 24, "upper bound"),
        (DATATYPES.replace("5, 6", "256"), 20, "does not fit"),
        (
            DATATYPES.replace("Pair, Twin", "Pair\"/><alternative enumerator=\"Pair"),
            73,
            "two alternatives",
        ),
        (
            DATATYPES
                .replace(r#""Count" dataType="HLAinteger32BE""#, r#""Count" dataType="TwoItems""#),
            25,
            "contains itself",
        ),
        ("(FED\n(objects\n(class A)".to_owned(), 2, "never closed"),
        ("(FED)\n)".to_owned(), 2, "closes nothing"),
        ("(FED (objects (class A (attribute x\n(attribute y)))))".to_owned(), 2, "does not belong"),
    ] {
        let error = load(&[&file]).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(error.location().line(), line, "{error}");
    }
}

#[test]
fn a_message_cannot_command_or_flood_a_terminal() {
    let keyword = format!("(FED (\u{1b}[2J{}))", "x".repeat(100_000));
    let message = load(&[keyword]).unwrap_err().to_string();
    assert!(!message.contains('\u{1b}') && message.len() < 2000);
}
