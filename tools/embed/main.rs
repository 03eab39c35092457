//! Gathers what the command carries within it.

fn main() {
    println!("cargo::rerun-if-changed=tools/embed");
}
