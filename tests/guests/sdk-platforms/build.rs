//! Generates the types of the whole RPR FOM, if the corpus of public object models is at hand.

use std::{env, fs, path::Path};

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-env-changed=WASMFED_FOM_CORPUS");
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    let Some(corpus) = env::var_os("WASMFED_FOM_CORPUS") else { return Ok(()) };
    let modules = fs::read_dir(Path::new(&corpus).join("rpr2"))?.map(|entry| Ok(entry?.path()));
    let mut modules = modules.collect::<std::io::Result<Vec<_>>>()?;
    modules.sort();
    let arguments: String = modules.iter().map(|module| format!("{module:?},")).collect();
    let out = env::var_os("OUT_DIR").expect("Cargo gives a build script a folder");
    fs::write(Path::new(&out).join("rpr.rs"), format!("wasmfed_sdk::fom!({arguments});"))?;
    println!("cargo::rustc-cfg=corpus");
    Ok(())
}
