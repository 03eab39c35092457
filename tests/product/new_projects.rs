//! `wasmfed new` gives a study that runs as it stands, and the same one in every language.

use std::{fs, path::Path, process::Command, sync::LazyLock};

use serde_json::Value;

use crate::command::{Ran, Scratch, code_blocks, repository};

/// The metrics of each scenario in C, which builds fastest.
static METRICS: LazyLock<Value> = LazyLock::new(|| metrics_in("c"));

fn metrics_in(language: &str) -> Value {
    let folder = Scratch::kept(&format!("new {language}"));
    folder.wasmfed(["new", ".", "--lang", language]).exits(0);
    let ran = folder.run("--build").exits(0);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    assert!(!folder.ask("build").exits(0).stderr.contains("Building"));
    ran.each("metrics")
}

#[test]
fn the_decision_matters() {
    let lost = |scenario: usize| METRICS[scenario]["shop.lost_sales"].as_f64().unwrap();
    assert_eq!(METRICS.as_array().unwrap().len(), 3);
    assert!(lost(0) > lost(1) && lost(1) > lost(2), "{}", *METRICS);
}

#[test]
fn the_study_runs_in_python() {
    assert_eq!(metrics_in("python"), *METRICS);
}

#[test]
fn the_study_runs_in_javascript() {
    assert_eq!(metrics_in("js"), *METRICS);
}

/// One test, since each new Rust project compiles the SDK.
#[test]
fn the_study_runs_in_rust_from_a_clone_and_the_tutorial_extends_it() {
    // Cargo would mistake the crates of two such projects in one target folder for each other.
    let _lock = wasmfed_test_support::lock("new-rust");
    let folder = Scratch::new();
    folder.ask("new original --lang rust").exits(0);
    git(&folder.path("original"), &["init"]);
    git(&folder.path("original"), &["add", "."]);
    git(&folder.path("original"), &["commit", "--no-gpg-sign", "--message", "Start"]);
    git(&folder.path("."), &["clone", "original", "a clone"]);
    assert!(!folder.path("a clone/.wasmfed").exists());

    // With the examples' versions and target folder, the SDK's dependencies are compiled already.
    fs::copy(repository("guests/Cargo.lock"), folder.path("a clone/Cargo.lock")).unwrap();
    let run = || {
        let mut command = folder.command();
        command.env("CARGO_TARGET_DIR", wasmfed_test_support::target_folder());
        let output = command.args(["run", "a clone", "--build", "--json"]).output().unwrap();
        Ran::from(output).exits(0)
    };
    let first = run().says(&["Built shop", "Built supplier"]);
    assert!(!first.stderr.contains("warning"), "{}", first.stderr);
    assert_eq!(first.each("metrics"), *METRICS);

    folder.write("a clone/supplier/src/lib.rs", &code_blocks("docs/rust-sdk.md", "rust")[1]);
    let second = run().says(&["shop is up to date", "Built supplier"]);
    let scenarios = second.json()["scenarios"].as_array().unwrap().clone();
    let by_road = scenarios.iter().filter(|it| it["choices"]["transport"] == "road");
    let profit = |metrics: &Value| metrics["shop.profit"].clone();
    assert_eq!(scenarios.len(), 6);
    assert!(
        by_road.map(|it| profit(&it["metrics"])).eq(METRICS.as_array().unwrap().iter().map(profit))
    );
}

#[track_caller]
fn git(folder: &Path, arguments: &[&str]) {
    let mut git = Command::new("git");
    git.args(["-c", "user.name=test", "-c", "user.email=test@example.invalid"]).args(arguments);
    Ran::from(git.current_dir(folder).output().unwrap()).exits(0);
}

#[test]
fn the_commands_of_its_readme_work() {
    let folder = Scratch::new();
    folder.ask("new . --lang c").exits(0);
    let readme = folder.read("README.md");
    let commands: Vec<_> = readme.lines().filter_map(|it| it.strip_prefix("wasmfed ")).collect();
    assert_eq!(commands.len(), 4);
    for command in commands {
        folder.ask(command.split('#').next().unwrap()).exits(0);
    }
}

#[test]
fn nothing_is_overwritten() {
    let folder = Scratch::new();
    folder.write("mine/shop.xml", "precious");
    folder.ask("new mine --lang rust").refuses(&["mine/shop.xml already exists"]);
    folder.ask("new mine/shop.xml --lang rust").refuses(&["mine/shop.xml already exists"]);
    assert_eq!(folder.list("mine"), ["shop.xml"]);
    assert_eq!(folder.read("mine/shop.xml"), "precious");

    folder.write("other/supplier", "a file where a folder must go");
    folder.ask("new other --lang rust").refuses(&["other/supplier already exists"]);
    assert_eq!(folder.list("other"), ["supplier"]);
}

#[test]
fn the_next_command_can_be_pasted_whatever_the_folder_is_called() {
    let folder = Scratch::new();
    let name = "Bob's \"café\" $HOME";
    let made = folder.wasmfed(["new", name, "--lang", "rust"]).exits(0);
    let next =
        made.stdout.lines().last().unwrap().replace("wasmfed run --build", "cat federation.toml");
    let pasted = Command::new("sh").args(["-c", &next]).current_dir(folder.path(".")).output();
    let manifest = Ran::from(pasted.unwrap()).exits(0).stdout;
    assert!(manifest.contains("name = \"Bob-s-café-HOME\""), "{manifest}");
}
