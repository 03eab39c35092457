//! What Python itself does in a federate, and in its build.

use std::{fs, process::Command};

use serde_json::Value;

use crate::{
    command::{Ran, Scratch, repository, savings},
    python_sdk::{ROLES, cast, roles_component},
};

#[test]
fn an_exception_shows_the_models_own_frames() {
    let folder = cast(&[("divides_by_zero", "")]);
    let source = fs::read_to_string(repository(ROLES).join("role_language.py")).unwrap();
    let line = source.lines().position(|line| line.contains("total / parts")).unwrap() + 1;
    let ran = folder.play("").exits(1).says(&[
        "at time 3",
        "Traceback (most recent call last):",
        &format!("File \"role_language.py\", line {line}, in share"),
        "return total / parts",
        "ZeroDivisionError",
    ]);
    assert!(!ran.stderr.contains("PyEval"), "{}", ran.stderr);
}

#[test]
fn common_mistakes_are_named_without_the_sdks_frames() {
    for (role, message) in [
        ("is_refused", "RtiError: "),
        ("forgets_await", "'Federate.advance_to' was never awaited"),
        ("awaits_asyncio", "can await only wasmfed, not asyncio"),
        ("lends_a_generator", "a `generator` has no canonical form"),
        ("recurses", "RecursionError"),
    ] {
        let folder = cast(&[(role, "")]);
        folder.play("").exits(1).says(&[message]);
        let printed = folder.lines("base", role).join("\n");
        assert!(printed.contains(&format!(", in {role}\n")), "{printed}");
        assert!(!printed.contains("wasmfed/") && !printed.contains("File \"/"), "{printed}");
    }
}

#[test]
fn leaving_by_exit_resigns() {
    let ran = cast(&[("exits", "")]).play("").exits(0);
    assert_eq!(ran.each("metrics")[0]["exits.before"], 1.0);
}

#[test]
fn late_imports_work_or_say_what_can_be_imported() {
    let folder = cast(&[("late_imports", "")]);
    folder.play("").exits(1).says(&["No module named 'nowhere'", "requirements.txt"]);
    let printed = folder.lines("base", "late_imports");
    assert_eq!(printed[..2], ["\"2031-05-07T00:00:00\"", r"1/2 b'\xe9\x80'"]);
}

#[test]
fn each_clone_reads_on_in_an_open_file_and_writes_its_own() {
    let folder = cast(&[("files", "")]);
    let manifest = folder.read("federation.toml");
    folder.write("federation.toml", manifest.replace("fom =", "folders = ['data']\nfom ="));
    folder.write("data/rates.csv", "\u{feff}town,rate\r\nÅre,2\r\nUlm,3\r\n");
    folder.play("").exits(0);
    let written = |factor| folder.read(&format!("run/files/factor={factor}/files/scaled.csv"));
    assert_eq!([written(1), written(10)], ["Åre,2\r\nUlm,3\r\n", "Åre,20\r\nUlm,30\r\n"]);
}

#[test]
fn a_models_own_seed_holds_and_all_else_follows_the_federations() {
    let draws = |parameters: &str, flags: &str| -> [Value; 3] {
        let metrics = cast(&[("draws", parameters)]).play(flags).exits(0).each("metrics");
        ["module", "instance", "stream"].map(|name| metrics[0][format!("draws.{name}")].clone())
    };
    let (first, second) = (draws("", "--seed 1"), draws("", "--seed 2"));
    assert!(first.iter().zip(&second).all(|(one, other)| one != other));
    assert_eq!(draws("", "--seed 1"), first);
    // What `random.random()` gives after `random.seed(42)` in every CPython.
    assert_eq!(draws("seed = 42", "--seed 2")[0], 0.6394267984578837);
}

#[test]
fn a_second_build_elsewhere_gives_the_same_digest() {
    let first = cast(&[("draws", "")]);
    let second = Scratch::new();
    second.copy(ROLES);
    let built = format!("component = {:?}", roles_component());
    let manifest = first.read("federation.toml").replace(&built, "source = 'roles.py'");
    second.write("federation.toml", manifest);
    let digests = second.play("--build").exits(0).says(&["Built roles.py"]).each("digest");
    assert_eq!(digests, first.play("").exits(0).each("digest"));

    second.write("unrelated.py", "");
    second.ask("build").exits(0).says(&["roles.py is up to date"]);
    second.write("role_tour.py", "def broken(:\n");
    second.ask("build").refuses(&["File \"role_tour.py\", line 1", "def broken(:", "SyntaxError"]);
}

#[test]
fn a_native_dependency_is_named() {
    let folder = Scratch::new();
    folder.manifest("[[federate]]\nname = 'model'\nsource = 'model.py'");
    folder.write("model.py", "import fast");
    // A wheel for this machine alone, as numpy has.
    let write_wheel = r#"
import sysconfig, zipfile
tag = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
with zipfile.ZipFile(f"fast-1.0-{tag}.whl", "w") as wheel:
    wheel.writestr("fast/core.so", "")
    wheel.writestr("fast-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: fast\nVersion: 1.0")
    wheel.writestr("fast-1.0.dist-info/WHEEL", f"Wheel-Version: 1.0\nTag: {tag}")
    wheel.writestr("fast-1.0.dist-info/RECORD", "")
"#;
    let mut python = Command::new("python3");
    Ran::from(python.args(["-c", write_wheel]).current_dir(folder.path(".")).output().unwrap())
        .exits(0);
    let requirements =
        format!("# Größe\n--no-index\n--find-links '{}'\nfast\n", folder.path(".").display());
    let [_, utf_16, _, windows_1252, _] = savings(&requirements);
    for (_, saved) in [utf_16, windows_1252] {
        folder.write("requirements.txt", saved);
        folder.ask("build").refuses(&["`fast` has native code", "pure-Python"]);
    }
}
