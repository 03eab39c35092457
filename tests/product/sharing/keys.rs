//! `wasmfed keys`, which needs no service.

use serde_json::json;

use crate::command::Scratch;

#[test]
fn keys_are_issued_described_and_never_overwritten() {
    let folder = Scratch::new();
    let keys = |words: &str| folder.wasmfed(["keys"].into_iter().chain(words.split(' ')));
    keys("root authority").exits(0);
    keys("domain acme --root authority/root.key --serial 3").exits(0);
    keys("user ann --domain acme.key --role publisher,analyst --days 1").exits(0);

    let user = keys("show ann.key --json").exits(0).json();
    assert_eq!([&user["domain"], &user["serial"]], [&json!("acme"), &json!(3)]);
    assert_eq!(user["root"], keys("show authority/root.pub --json").exits(0).json()["root"]);
    let (file, shown) = (folder.read("ann.key"), keys("show ann.key").exits(0).stdout);
    assert!(
        shown.contains("roles    analyst, publisher\n") && !shown.contains("secret"),
        "{shown}"
    );

    keys("root authority").refuses(&["never overwritten"]);
    keys("user ann --domain acme.key --role admin").refuses(&["never overwritten"]);
    assert_eq!(folder.read("ann.key"), file);
    keys("user ../bo --domain acme.key --role admin").refuses(&["not a valid name"]);
    keys("user bo --domain ann.key --role admin").refuses(&["where a domain's key is needed"]);
    keys("domain beta --root authority/root.pub").refuses(&["where a root's secret key is needed"]);
    folder.write("ann.key", file.replace("analyst", "admin"));
    keys("show ann.key").refuses(&["ann.key", "changed since it was issued"]);
}
