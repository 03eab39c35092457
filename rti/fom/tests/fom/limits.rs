//! Files past the limits are refused, and nothing outside a file is read.

use wasmfed_fom::limits::{MAX_FILE_BYTES, MAX_NESTING, MAX_WARNINGS};

use crate::{datatypes, load, model, objects};

#[track_caller]
fn assert_refused(file: String, cause: &str) {
    let error = load(&[file]).map(drop).unwrap_err();
    assert!(error.to_string().contains(cause), "{error}");
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn size() {
    assert_refused(model(&" ".repeat(MAX_FILE_BYTES)), "larger than the limit");
    assert_refused(objects(&format!("<attribute name='{}'/>", "n".repeat(2000))), "longer than");
}

#[test]
fn nesting() {
    let nested = |depth| {
        objects(&("<objectClass name='C'>".repeat(depth) + &"</objectClass>".repeat(depth)))
    };
    assert!(load(&[nested(MAX_NESTING - 3)]).is_ok());
    assert_refused(nested(MAX_NESTING - 2), "nest deeper");
    assert_refused(nested(50_000), "nest deeper");
    assert_refused("(class C ".repeat(50_000), "nest deeper");
}

#[test]
fn entities_that_multiply() {
    let levels =
        numbered(9, |n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(10)));
    let doubling = format!("<!DOCTYPE objectModel [<!ENTITY e0 'ha'>{levels}]>{}", model("&e9;"));
    assert_refused(doubling, "entit");
    let (long, uses) = ("x".repeat(10_000), model(&"&e;".repeat(10_000)));
    assert_refused(format!("<!DOCTYPE objectModel [<!ENTITY e '{long}'>]>{uses}"), "could expand");
}

#[test]
fn an_external_entity_is_not_read() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("class-name.txt");
    std::fs::write(&path, "Vessel").unwrap();
    let body = objects("<objectClass><name>&e;</name></objectClass>");
    let file = format!("<!DOCTYPE objectModel [<!ENTITY e SYSTEM '{}'>]>{body}", path.display());
    assert_refused(file, "never read");
}

#[test]
fn declarations() {
    let attributes = numbered(1000, |n| format!(" a{n}=''"));
    assert_refused(format!("<objectModel{attributes}/>"), "more XML attributes");
    assert_refused(model(&numbered(1000, |n| format!("<notes xmlns:p{n}='u'/>"))), "prefixes");
}

#[test]
fn inheritance_that_multiplies() {
    let attributes = numbered(1500, |n| format!("<attribute name='A{n}'/>"));
    let classes = numbered(1500, |n| format!("<objectClass name='C{n}'/>"));
    assert_refused(objects(&(attributes + &classes)), "entries");
}

#[test]
fn names_that_multiply() {
    let (name, values) = ("n".repeat(1000), "1 ".repeat(20_000));
    let row = format!(
        "<enumeratedData name='E'><enumerator name='{name}' values='{values}'/></enumeratedData>"
    );
    assert_refused(datatypes("enumeratedDataTypes", &row), "repeating");
}

#[test]
fn a_long_chain_of_datatypes_loads_but_its_values_are_too_deep() {
    let link = |n| format!("<arrayData name='T{n}' dataType='T{}' cardinality='1'/>", n + 1);
    let chain = numbered(10_000, link).replace("T10000", "HLAfloat64BE");
    let fom = load(&[datatypes("arrayDataTypes", &chain)]).unwrap();
    assert_eq!(fom.datatypes()[0].alignment, 8);
    assert!(fom.decode(0, &[0; 8]).unwrap_err().to_string().contains("nest"));
}

#[test]
fn warnings() {
    let file = objects(&numbered(500, |n| format!("<attribute name='A{n}' dataType='T{n}'/>")));
    assert_eq!(load(&[file]).unwrap().warnings().len(), MAX_WARNINGS);
}
