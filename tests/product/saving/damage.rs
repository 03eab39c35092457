//! Damaged, newer and hostile files are refused, and a stranger's reach nothing outside themselves.

use std::fs;

use serde_json::Value;

use super::{
    Saving, assert_same_results,
    layout::{self, HEADER, block, seal},
    pacer,
};
use crate::command::Scratch;

fn with_snapshot() -> (Scratch, Vec<u8>) {
    let folder = pacer();
    folder.does("snapshot SOURCES --at 15 -o saved").exits(0);
    let file = fs::read(folder.path("saved")).unwrap();
    (folder, file)
}

#[test]
fn a_file_that_is_not_what_was_written_is_refused() {
    let (folder, sound) = with_snapshot();
    let with = |at: usize, bytes: &[u8]| [&sound[..at], bytes, &sound[at + bytes.len()..]].concat();
    let (middle, mebibyte) = (sound.len() / 2, zstd::bulk::compress(&[0; 1 << 20], 1).unwrap());
    for (file, cause) in [
        (Vec::new(), "is not a snapshot"),
        (b"version = 1".to_vec(), "is not a snapshot"),
        (sound[..20].to_vec(), "cut short"),
        (sound[..middle].to_vec(), "cut short"),
        ([&sound[..], b"\n"].concat(), "damaged"),
        (with(middle, &[!sound[middle]]), "checksum"),
        (with(8, &[2]), "version 2"),
        (with(12, &[0xff; 8]), "cut short"),
        (seal(&sound[HEADER..HEADER + 100]), "runs past its end"),
        (seal(&block(u32::MAX, &mebibyte)), "larger than any"),
        (seal(&[1, 0, 0, 0, 0xff, 0xff, 0xff, 0xff]), "larger than any"),
        (seal(&block(64, &mebibyte)), "does not hold what it claims"),
        // A bomb: 100 GiB in a few MB.
        (seal(&block(1 << 20, &mebibyte).repeat(100 << 10)), "damaged"),
    ] {
        folder.write("bad", file);
        folder.does("fork bad --out run").refuses(&["bad", cause]);
        folder.does("inspect bad").refuses(&["bad", cause]);
    }
    assert_eq!(folder.list("."), ["bad", "saved", "sources"]);
}

#[test]
fn guests_that_would_not_fit_are_refused_before_they_are_loaded() {
    let folder = pacer();
    folder.does("snapshot SOURCES --set pacer.heap=4 --at 15 -o saved").exits(0);
    let sound = fs::read(folder.path("saved")).unwrap();
    for (limit, cause) in [("memory", "its limit is"), ("total-memory", "need more than")] {
        let limits = format!("[limits]\n{limit} = '2 MiB'\n");
        folder.write("bad", with_manifest(&sound, |text| text.to_owned() + &limits));
        folder.does("fork bad").refuses(&["cannot load bad", cause]);
    }
}

fn with_manifest(snapshot: &[u8], change: impl Fn(&str) -> String) -> Vec<u8> {
    let mut sections = layout::sections(snapshot);
    let mut recipe: Value = serde_json::from_slice(&sections[0]).unwrap();
    recipe["manifest"] = change(recipe["manifest"].as_str().unwrap()).into();
    sections[0] = recipe.to_string().into_bytes();
    layout::snapshot(&sections)
}

#[test]
fn a_strangers_manifest_builds_nothing_and_opens_nothing() {
    let (folder, sound) = with_snapshot();
    let component = format!(".wasmfed/{}", folder.list("sources/main/.wasmfed")[0]);
    let built = format!("component = '{component}'\nbuild = 'echo > built'");
    folder.write("builds", with_manifest(&sound, |text| text.replace("source = \".\"", &built)));
    folder.does("fork builds --out run").exits(0);
    folder.does("fork builds --build").exits(2);

    // Each of these files exists, and would do.
    folder.write("cases.csv", "pacer.gain\n2\n");
    let outside = format!("component = {:?}", folder.path("sources/main").join(component));
    folder.write("loads", with_manifest(&sound, |text| text.replace("source = \".\"", &outside)));
    folder.does("fork loads --out other").refuses(&["there is no file"]);
    let sweep = "[[sweep]]\ncases = 'cases.csv'\nat = 20\n";
    folder.write("reads", with_manifest(&sound, |text| text.to_owned() + sweep));
    folder.does("fork reads --out other").refuses(&["there is no file cases.csv"]);
    assert_eq!(
        folder.list("."),
        ["builds", "cases.csv", "loads", "reads", "run", "saved", "sources"]
    );
}

#[test]
fn a_damaged_checkpoint_gives_way_to_an_earlier_one() {
    let folder = pacer();
    folder.does("run SOURCES --out unbroken").exits(0);
    for extension in ["checkpoint", "pages"] {
        folder.does("run SOURCES --checkpoints 0 --out run --overwrite").exits(0);
        fs::remove_file(folder.path("run/results.json")).unwrap();
        let last = folder.list("run/saved").into_iter().rfind(|name| name.ends_with(extension));
        let path = folder.path("run/saved").join(last.unwrap());
        fs::write(&path, &fs::read(&path).unwrap()[..HEADER + 1]).unwrap();
        folder.does("resume run --checkpoints 0").exits(0).says(&["is damaged", "from time 26"]);
        assert_same_results(&folder, ["run", "unbroken"]);
        assert_eq!(folder.checkpoints("run").last(), Some(&28.0));
    }
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_a_run_out_of_its_folder() {
    let folder = pacer();
    folder.does("run SOURCES --checkpoints 0 --out mine").exits(0);
    let before = super::files(&folder.path("mine"));
    folder.write("theirs/run.json", folder.read("mine/run.json"));
    std::os::unix::fs::symlink("../mine/saved", folder.path("theirs/unfinished")).unwrap();
    folder.does("resume theirs --checkpoints 0").refuses(&["no run"]);
    folder.does("run SOURCES --checkpoints 0 --out theirs").exits(0);
    assert!(super::files(&folder.path("mine")) == before);
}
