//! What a run folder holds, and that writing one loses nothing.

use std::fs::File;

use crate::command::Scratch;

const FILES: [&str; 8] = [
    "metrics.csv",
    "metrics.parquet",
    "output",
    "report.html",
    "results.json",
    "run.json",
    "saved",
    "series.csv",
];

fn two_scenarios() -> Scratch {
    Scratch::with_puppet("parameters.options = 'x|y'")
}

#[test]
fn a_run_folder_has_the_json_the_metrics_and_the_output() {
    let folder = two_scenarios();
    let ran = folder.run("--out deep/run").exits(0).says(&["deep/run"]);
    assert_eq!(folder.list("deep/run"), FILES);
    assert_eq!(folder.read("deep/run/results.json"), ran.stdout);
    let digests = ran.each("digest");
    let [x, y] = [0, 1].map(|index| digests[index].as_str().unwrap());
    assert_eq!(
        folder.read("deep/run/metrics.csv"),
        format!(
            "scenario,status,digest,replication,weight,choice:pick,p.m1\n\
             pick=x,finished,{x},1,1.0,x,-0.5\n\
             pick=y,finished,{y},1,1.0,y,0.5\n"
        )
    );
    assert_eq!(
        folder.read("deep/run/series.csv"),
        "scenario,federate,metric,time,value\npick=x,p,m1,10.0,-0.5\npick=y,p,m1,10.0,0.5\n"
    );
    assert_eq!(folder.read("deep/run/output/pick=y/p.txt"), "joined at 0\nclock 10\n");
}

#[test]
fn unnamed_runs_are_numbered() {
    let folder = two_scenarios();
    folder.run("").exits(0);
    folder.write("runs/0041/notes.txt", "mine");
    folder.run("").exits(0);
    assert_eq!(folder.list("runs"), ["0001", "0041", "0042"]);
}

#[test]
fn a_run_is_replaced_only_when_asked_and_other_files_stay() {
    let folder = two_scenarios();
    let first = folder.run("--out run").exits(0);
    folder.write("run/notes.txt", "mine");

    folder.run("--out run").refuses(&["run already holds a run", "--overwrite"]);
    folder.run("--out run --overwrite --choose pick=misspelt").refuses(&["misspelt"]);
    assert_eq!(folder.read("run/results.json"), first.stdout);

    folder.run("--out run --overwrite --choose pick=y").exits(0);
    assert_eq!(folder.list("run/output"), ["pick=y"]);
    assert_eq!(folder.read("run/notes.txt"), "mine");
}

#[test]
fn nothing_but_a_run_folder_is_replaced() {
    let folder = two_scenarios();
    folder.write("thesis/metrics.csv", "mine");
    folder.write("other-tool/run.json", r#"{"format": "other", "version": 1}"#);
    folder.write("future/run.json", r#"{"format": "wasmfed-run", "version": 2}"#);
    for out in ["thesis", "thesis/metrics.csv", "other-tool", "."] {
        folder
            .run(&format!("--out {out} --overwrite"))
            .refuses(&["neither empty nor a run folder"]);
    }
    folder.run("--out future --overwrite").refuses(&["version 2"]);
    assert_eq!(folder.list("thesis"), ["metrics.csv"]);
    assert_eq!(folder.read("thesis/metrics.csv"), "mine");
}

#[test]
fn a_folder_is_refused_before_anything_is_built_or_run() {
    let folder = Scratch::with_puppet("build = 'echo > built'");
    folder.write("taken/file", "");
    folder.run("--build --out taken").refuses(&["taken"]);
    assert!(!folder.path("built").exists());
}

#[test]
fn an_empty_or_abandoned_folder_is_used_unless_another_run_has_it() {
    let folder = two_scenarios();
    std::fs::create_dir(folder.path("empty")).unwrap();
    folder.run("--out empty").exits(0);

    folder.write("busy/run.json", folder.read("empty/run.json"));
    let other_run = File::open(folder.path("busy/run.json")).unwrap();
    other_run.lock().unwrap();
    folder.run("--out busy --overwrite").refuses(&["another run is writing"]);
    other_run.unlock().unwrap();
    folder.run("--out busy").exits(0);
    assert_eq!(folder.list("busy"), FILES);
}

#[test]
fn a_closed_pipe_costs_no_results() {
    let folder = two_scenarios();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.command();
    command.args(["run", "--out", "run"]).stdout(writer.try_clone().unwrap()).stderr(writer);
    assert_eq!(command.status().unwrap().code(), Some(0));
    assert_eq!(folder.list("run"), FILES);
}

#[test]
fn the_repository_ignores_run_folders_but_no_source_folder_called_runs() {
    let folder = Scratch::with_puppet("");
    folder.run("").exits(0);
    folder.write("src/runs/mod.rs", "");
    std::fs::copy(crate::command::repository(".gitignore"), folder.path(".gitignore")).unwrap();
    let git = |words: &str| {
        let mut git = std::process::Command::new("git");
        let output = git.current_dir(folder.path(".")).args(words.split(' ')).output().unwrap();
        crate::command::Ran::from(output).exits(0).stdout
    };
    git("init");
    let seen = git("ls-files --others --exclude-from .gitignore");
    assert_eq!(seen, ".gitignore\nfederation.toml\nsrc/runs/mod.rs\n");
}
