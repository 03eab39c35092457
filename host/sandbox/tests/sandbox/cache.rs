//! The cache of compiled code saves work, and can do no harm.

use std::{
    fs,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use wasmfed_sandbox::{Config, Limits, Runtime, Sandbox};

use crate::{
    RUNTIMES, start, step,
    text::{Federate, shown},
};

fn empty_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sandbox-cache").join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Runs a guest that shows the bits of 0/0.
fn divide(runtime: Runtime, cache: &Path, canonicalize_nans: bool) -> Vec<String> {
    let component = Federate::new().build(
        "",
        "(call $show (i64.const 7)
            (i64.reinterpret_f64 (f64.div (f64.load (i32.const 0)) (f64.load (i32.const 8)))))",
    );
    let config = Config { runtime, cache: Some(cache.into()), canonicalize_nans, stack: None };
    step(&mut *start(&Sandbox::new(config).unwrap(), &component, Limits::default()), &[]).unwrap()
}

/// Each file's path and inode, which a new write changes.
fn files(folder: &Path) -> Vec<(PathBuf, u64)> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut files: Vec<_> = entries.map(|e| (e.path(), e.metadata().unwrap().ino())).collect();
    files.sort();
    files
}

#[test]
fn code_is_compiled_once_for_each_setting() {
    for runtime in RUNTIMES {
        let cache = empty_folder(&format!("once-{runtime:?}"));
        let result = divide(runtime, &cache, false);
        let written = files(&cache);
        assert!(!written.is_empty());
        assert_eq!(divide(runtime, &cache, false), result);
        assert_eq!(files(&cache), written);

        assert_eq!(divide(runtime, &cache, true), [shown(7, 0x7ff8 << 48)]);
        assert_eq!(files(&cache).len(), 2 * written.len());
    }
}

#[test]
fn damaged_files_are_replaced() {
    let cache = empty_folder("damaged");
    let result = divide(Runtime::Cloning, &cache, false);
    let written = files(&cache);
    let contents = || written.iter().map(|(file, _)| fs::read(file).unwrap()).collect::<Vec<_>>();
    let sound = contents();
    let mut flipped = sound[0].clone();
    flipped[sound[0].len() / 3] ^= 1;
    for damaged in [&[][..], &sound[0][..100], &flipped, &sound[1]] {
        fs::write(&written[0].0, damaged).unwrap();
        assert_eq!(divide(Runtime::Cloning, &cache, false), result);
        assert!(contents() == sound);
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_harmless() {
    let file = empty_folder("unwritable").join("a-file");
    fs::write(&file, "").unwrap();
    assert_eq!(divide(Runtime::Cloning, &file.join("cache"), true), [shown(7, 0x7ff8 << 48)]);
}
