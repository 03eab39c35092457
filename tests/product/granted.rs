//! A federate reads the folders that the manifest grants it, and learns nothing else of the host.

use std::fs;

use crate::{
    command::{Scratch, repository},
    rogue::{another, noise, rogue},
};

/// What a script prints, which must be the same on both runtimes.
#[track_caller]
fn play(folder: &Scratch, script: &str) -> String {
    let set = format!("--set=r.first={script}");
    folder.wasmfed(["run", "--out=run", "--overwrite", "--choose=way=a", &set]).exits(0);
    folder.ask("verify run").exits(0).shows(&["1 exact (stock runtime)"]);
    folder.told("run", "a")
}

fn reader() -> Scratch {
    rogue("parameters.first = ''")
}

#[test]
fn paths_start_at_the_manifest() {
    let script = "read data/letters.txt; read ./data/2024/../2024/demand.csv; \
        read /data//letters.txt; read secret.txt; read data; read data/letters.txt/x; \
        hold data/letters.txt; take 3; seek 8; take 2; take 1";
    assert_eq!(
        play(&reader(), script),
        "abcdefghij | 7,9 | abcdefghij | NotFound | IsADirectory | NotADirectory | abc | ij | \
         UnexpectedEof"
    );
}

#[test]
fn granted_folders_cannot_be_changed() {
    let folder = reader();
    let script = "write data/letters.txt x; append data/new x; mkdir data/new; \
        remove data/letters.txt; rename data mine; write own x; rename own data/own";
    assert_eq!(play(&folder, script), ["ReadOnlyFilesystem"; 6].join(" | "));
    assert_eq!(folder.list("data"), ["2024", "letters.txt"]);
    assert_eq!(folder.read("data/letters.txt"), "abcdefghij");
    assert!(!folder.path("own").exists());
}

#[test]
fn nothing_of_the_host_shows() {
    let folder = reader();
    ["z", "B", "é", "2024-01", "a"].iter().for_each(|it| folder.write(&format!("data/{it}"), ""));
    let outside = folder.path("secret.txt");
    let script = format!(
        "list data; list /; stat data/letters.txt; environment; read {}",
        outside.to_str().unwrap().replace(' ', "_")
    );
    assert_eq!(
        play(&folder, &script),
        "2024/ 2024-01 B a letters.txt z é | data/ | 10 bytes at 946684800s | 0 0 | NotFound"
    );
}

#[test]
fn each_federate_sees_its_own_grants_and_those_of_the_federation() {
    let folder = reader();
    folder.write("study/inputs/2025/prices.csv", "3");
    let fom = repository("tests/guests/rogue/rogue.fed");
    let script = "parameters.first = 'list .; read inputs/2025/prices.csv; read data/letters.txt'";
    let manifest = [
        format!("version = 1\n[federation]\nname = 'n'\nfom = [{fom:?}]\nfolders = ['../data/']"),
        another("r", &format!("folders = ['.\\inputs\\2025', '../data']\n{script}")),
        another("other", script),
    ];
    folder.write("study/federation.toml", manifest.concat());
    folder.run("study --out run").exits(0);
    assert_eq!(folder.told("run", "a"), "data/ inputs/ | 3 | abcdefghij");
    assert_eq!(folder.read("run/output/way=a/other.txt"), "data/\nNotFound\nabcdefghij\n");
}

#[cfg(unix)]
#[test]
fn links_inside_a_granted_folder_are_followed() {
    let folder = reader();
    for (link, target) in [
        ("latest", "2024"),
        ("2024/text", "../letters.txt"),
        ("2024/up", ".."),
        ("nowhere", "missing"),
        ("itself", "itself"),
        ("out", "../secret.txt"),
    ] {
        std::os::unix::fs::symlink(target, folder.path("data").join(link)).unwrap();
    }
    assert_eq!(
        play(&folder, "list data; list data/latest; read data/latest/text"),
        "2024/ latest/ letters.txt out@ | demand.csv text | abcdefghij"
    );
}

#[test]
fn equal_files_are_stored_once_however_many_federates_read_them() {
    let folder = rogue("count = 8\nparameters.first = 'hold data/noise'");
    folder.ask("snapshot --at 5 -o without").exits(0);
    ["data/noise", "data/2024/copy"].iter().for_each(|path| folder.write(path, noise(1 << 20)));
    folder.ask("snapshot --at 5 -o with").exits(0).shows(&["data"]);
    let [without, with] =
        ["without", "with"].map(|it| fs::metadata(folder.path(it)).unwrap().len());
    assert!((900_000..1_200_000).contains(&(with - without)), "{without} and {with}");
}

#[test]
fn a_wrong_grant_is_refused() {
    let folder = reader();
    folder.write("other/data/x", "");
    let home = folder.path("");
    for (lines, cause) in [
        ("folders = ['date']", "there is no folder date"),
        ("folders = ['secret.txt']", "is a file, not a folder"),
        ("folders = ['.']", "a folder of its own"),
        (&format!("folders = [{home:?}]"), "holds the manifest"),
        ("folders = ['data', 'data/2024']", "would overlap"),
        ("folders = ['data', 'data/../other/data']", "would overlap"),
        ("folders = ['data']\n[limits]\ngranted = 12", "`granted` under `[limits]`"),
    ] {
        folder.rogues(lines);
        folder.run("").refuses(&["federation.toml:8:", cause]);
    }
}
