//! A build script that gives a federate a stack of 128 KiB instead of 1 MiB, which every clone
//! would carry. Cargo takes linker arguments only from the federate's own package.

fn main() {
    println!("cargo::rerun-if-env-changed=CARGO_CFG_TARGET_FAMILY");
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        println!("cargo::rustc-link-arg=-zstack-size=131072");
    }
}
