//! Key files, as they are written, passed around and damaged.

use std::fs;

use serde_json::{Value, json};
use wasmfed_identity::{AnyKey, Error, KeyFile, RootKey, RootPublic, UserKey};

use crate::vector::{DOMAIN, PUBLIC, ROOT, USER, key};

fn refusal(text: &str) -> String {
    AnyKey::parse(text.as_bytes()).unwrap_err().to_string()
}

#[test]
fn a_key_reads_the_same_however_it_was_saved() {
    let marked = format!("\u{feff}{}", USER.replace('\n', "\r\n"));
    for saved in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        USER.replace("  ", "\u{a0} ").into_bytes(),
    ] {
        assert_eq!(UserKey::parse(&saved).unwrap().to_text(), key::<UserKey>(USER).to_text());
    }
}

#[test]
fn an_edited_key_is_refused_with_the_reason() {
    let infinity = |digits: usize| json!(format!("w{}", "A".repeat(digits - 1)));
    let other: Value = serde_json::from_str(&RootKey::generate().unwrap().to_text()).unwrap();
    for (file, field, value, reason) in [
        (USER, "roles", json!(["admin"]), "changed since it was issued"),
        (USER, "expires", json!(u64::MAX), "changed since it was issued"),
        (DOMAIN, "domain", json!("airport"), "changed since it was issued"),
        (DOMAIN, "serial", json!(3), "changed since it was issued"),
        (ROOT, "root", other["root"].clone(), "changed since it was issued"),
        (ROOT, "kind", json!("wasmfed root parameters"), "changed since it was issued"),
        (ROOT, "secret", json!("A".repeat(43)), "`secret` is not a valid value"),
        (USER, "secret", infinity(64), "`secret` is not a valid value"),
        (USER, "q", infinity(128), "`q` is not a valid value"),
        (PUBLIC, "root", infinity(128), "`root` is not a valid value"),
        (PUBLIC, "root", json!("A".repeat(400)), "`root` is not a valid value"),
        (USER, "q", Value::Null, "`q` is missing"),
        (USER, "version", json!(2), "format version 2"),
    ] {
        let mut edited: Value = serde_json::from_str(file).unwrap();
        edited[field] = value;
        let refusal = refusal(&edited.to_string());
        assert!(refusal.contains(reason), "{field}: {refusal}");
    }
    assert!(refusal(&" ".repeat(1 << 20)).contains("larger than any key"));
    for length in 0..USER.trim_end().len() {
        assert!(refusal(&USER[..length]).contains("is not what `wasmfed keys` writes"));
    }
    let mistaken = UserKey::parse(DOMAIN.as_bytes()).unwrap_err().to_string();
    assert_eq!(mistaken, "this is a domain's key, where a user's key is needed");
}

#[test]
fn no_message_shows_a_secret() {
    for file in [ROOT, DOMAIN, USER] {
        let secret = serde_json::from_str::<Value>(file).unwrap()["secret"].to_string();
        let shown = format!("{:?} {}", key::<AnyKey>(file), refusal(&secret));
        assert!(!shown.contains(&secret[1..9]), "{shown}");
    }
}

#[test]
fn a_key_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("root.key");
    key::<RootKey>(ROOT).write(&path).unwrap();
    let again = RootKey::generate().unwrap().write(&path);
    assert!(matches!(again, Err(Error::File { cause, .. }) if matches!(*cause, Error::Exists)));
    assert_eq!(RootKey::read(&path).unwrap().public(), key(PUBLIC));
}

#[cfg(unix)]
#[test]
fn secrets_are_for_their_owner_alone() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("key");
    for file in [ROOT, DOMAIN, USER] {
        key::<AnyKey>(file).write(&path).unwrap();
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        assert!(AnyKey::read(&path).unwrap_err().to_string().contains("chmod 600"));
        fs::remove_file(&path).unwrap();
    }
    key::<RootPublic>(PUBLIC).write(&path).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o644)).unwrap();
    RootPublic::read(&path).unwrap();
}
