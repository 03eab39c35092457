//! `wasmfed build` for C and C++.

use crate::command::{Ran, Scratch, code_blocks, savings};

const RECORDS_THE_ANSWER: &str = "
#include \"fom.h\"
#include \"answer.h\"

void wf_join(wf_callbacks *on) {
    (void)on;
    wf_record_metric(\"answer\", ANSWER + __builtin_strlen(__FILE__));
    wf_resign();
}";

fn project(source: &str, code: &str) -> Scratch {
    let folder = Scratch::new();
    folder.manifest(&format!("[[federate]]\nname = 'm'\nsource = {source:?}"));
    folder.write(source, code);
    folder
}

#[track_caller]
fn answer(folder: &Scratch) -> f64 {
    let ran = folder.run("--build").exits(0);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    ran.each("metrics")[0]["m.answer"].as_f64().unwrap()
}

#[test]
fn a_change_to_a_header_or_to_the_flags_rebuilds_and_nothing_else_does() {
    let folder = project("my model/m.c", RECORDS_THE_ANSWER);
    let file = "my model/m.c".len() as f64;
    folder.write("compile_flags.txt", "-Ishared headers\n-DTENS=10\n");
    folder.write("shared headers/answer.h", "#define ANSWER TENS + 1");
    assert_eq!(answer(&folder), file + 11.0);
    folder.write("shared headers/unused.h", "#error");
    folder.wasmfed(["build"]).exits(0).says(&["up to date"]);

    folder.write("shared headers/answer.h", "#define ANSWER TENS + 2");
    assert_eq!(answer(&folder), file + 12.0);
    let (_, flags) = &savings("-Ishared headers\r\n\r\n-DTENS=20 \r\n")[1];
    folder.write("compile_flags.txt", flags);
    assert_eq!(answer(&folder), file + 22.0);
}

#[test]
fn the_sdk_compiles_without_a_warning() {
    let folder = project("m.c", RECORDS_THE_ANSWER);
    folder.write("answer.h", "#define ANSWER 0");
    let mut command = folder.command();
    command.arg("build").env_remove("WASMFED_TOOLS");
    let ran = Ran::from(command.output().unwrap()).exits(0).says(&["Installing c-sdk"]);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
}

#[test]
fn mistakes_are_shown_in_the_compilers_words() {
    let build = |code: &str| project("m.c", code).wasmfed(["build"]);
    build("int x = ;").refuses(&["m.c:1:9", "expected expression"]);
    build("int main(void) { return 0; }").refuses(&["undefined symbol: wf_join"]);
}

#[test]
fn a_wrong_wasi_sdk_is_named() {
    let folder = project("m.c", "");
    let ran = folder.command().arg("build").env("WASI_SDK_PATH", "nowhere").output().unwrap();
    let ran = Ran::from(ran).says(&["WASI_SDK_PATH", "nowhere"]);
    assert_ne!(ran.code, Some(0));
}

#[test]
fn awkward_names_and_datatypes_compile_as_c_and_as_cpp_and_stay_text() {
    let folder = Scratch::new();
    folder.copy("tests/guests/c-awkward");
    let ran = folder.run("--build --out run").exits(0);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    assert_eq!(
        folder.read("run/output/base/m.txt"),
        "HLAinteractionRoot.a\"??/\\größe 3 7 2.5 9 1\n"
    );
}

#[test]
fn the_tutorial_runs() {
    let folder = Scratch::new();
    folder.wasmfed(["new", "depot", "--lang", "c"]).exits(0);
    folder.write("depot/supplier.c", code_blocks("docs/c-sdk.md", "c").concat());
    let ran = folder.run("depot --build").exits(0);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    let scenarios = ran.json()["scenarios"].as_array().unwrap().clone();
    assert_eq!(scenarios.len(), 6);
    for scenario in scenarios {
        let flies = scenario["choices"]["route"] == "air";
        assert_eq!(scenario["metrics"]["supplier.days"] == 1.0, flies, "{scenario}");
    }
}
