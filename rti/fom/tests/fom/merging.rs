//! What modules may add to each other, and what they may not.

use wasmfed_fom::{Fom, Kind, Order, PRIVILEGE_TO_DELETE};

use crate::{HLA_2000, HLA_2010, contents, counts, datatypes, load, model, objects};

fn tags(datatype: &str) -> String {
    model(&format!(r#"<tags><sendReceiveTag dataType="{datatype}"/></tags>"#))
}

#[track_caller]
fn assert_conflict<T: AsRef<[u8]>>(files: [T; 2], subject: &str) {
    let error = load(&files).unwrap_err();
    assert!(error.message().contains(subject), "{error}");
    assert_eq!((error.related().unwrap().file(), error.location().file()), ("a.xml", "b.xml"));
    assert!(error.to_string().contains("a.xml") && error.to_string().contains("b.xml"));
}

#[test]
fn a_repeated_module_changes_nothing() {
    let twice = load(&[HLA_2010, HLA_2000]).unwrap();
    assert_eq!(contents(&twice), contents(&load(&[HLA_2010]).unwrap()));
}

#[test]
fn a_later_module_adds_members_even_to_the_root_and_moves_no_earlier_handle() {
    let more = objects(
        r#"<attribute name="Id"/><objectClass name="Vessel"><attribute name="Flag"/></objectClass>"#,
    );
    let fom = load(&[HLA_2010, &more]).unwrap();
    let names: Vec<_> = fom.attributes()[1..5].iter().map(|attribute| &attribute.name).collect();
    assert_eq!(names, ["Draught", "Seats", "Id", "Flag"]);
    assert_eq!(fom.object_classes()[2].attributes, [0, 1, 2, 3, 4]);
    assert_eq!(counts(&fom), [3, 4, 3, 2, 1]);
}

#[test]
fn management_names_resolve_whatever_part_of_the_mim_is_supplied() {
    let part = objects(
        r#"<objectClass name="HLAmanager"><objectClass name="HLAfederate">
            <attribute name="HLAlookahead"/><attribute name="Mine"/>
        </objectClass></objectClass>"#,
    );
    for fom in [Fom::merge(&[]), load(&[HLA_2010]), load(&[part])].map(Result::unwrap) {
        assert!(fom.warnings().is_empty());
        let manager = fom.find_object_class("HLAmanager").unwrap();
        assert_eq!(
            fom.find_attribute(manager, "HLAprivilegeToDeleteObject"),
            Some(PRIVILEGE_TO_DELETE)
        );
        let federate = fom.find_object_class("HLAmanager.HLAfederate").unwrap();
        let lookahead = fom.find_attribute(federate, "HLAlookahead").unwrap();
        assert_eq!(
            fom.attributes()[lookahead as usize].datatype,
            fom.find_datatype("HLAtimeInterval")
        );
        let switches =
            |of| fom.find_interaction_class(&format!("HLAmanager.{of}.HLAadjust.HLAsetSwitches"));
        assert!(fom.find_parameter(switches("HLAfederation").unwrap(), "HLAautoProvide").is_some());
        assert!(fom.find_parameter(switches("HLAfederate").unwrap(), "HLAautoProvide").is_none());
    }
}

#[test]
fn what_is_predefined_comes_last_and_is_not_counted() {
    assert_eq!(counts(&Fom::merge(&[]).unwrap()), [0; 5]);
    let fom = load(&[HLA_2010]).unwrap();
    let predefined: Vec<_> = fom.object_classes().iter().map(|class| class.predefined).collect();
    assert_eq!(predefined, [false, false, false, true, true, true]);
}

#[test]
fn a_module_sets_the_order_of_deletion() {
    let fom = load(&[objects(r#"<attribute name="HLAprivilegeToDeleteObject" order="Receive"/>"#)]);
    assert_eq!(fom.unwrap().attributes()[0].order, Order::Receive);
}

#[test]
fn a_filled_table_merges_with_an_absent_an_empty_or_an_equal_one() {
    let filled = tags("HLAASCIIstring");
    for other in [model(""), model("<tags/>"), tags("NA"), filled.clone()] {
        assert!(load(&[&filled, &other]).is_ok() && load(&[&other, &filled]).is_ok());
    }
}

#[test]
fn different_filled_tables_conflict() {
    assert_conflict([tags("HLAASCIIstring"), tags("HLAopaqueData")], "tags table");
    let other_row = tags("HLAbyte").replace("sendReceive", "updateReflect");
    assert_conflict([tags("HLAbyte"), other_row], "tags table");
}

#[test]
fn contradictions_name_their_subject_and_both_files() {
    for (old, new, subject) in [
        ("HLAinteger64Time", "HLAfloat64Time", "time table"),
        ("\"true\"", "\"false\"", "switches table"),
        (">12<", ">13<", "upper bound of the dimension `Berth`"),
        ("HLAfloat64BE", "HLAfloat32BE", "datatype of `HLAobjectRoot.Vessel.Draught`"),
        ("Receive", "TimeStamp", "order of `HLAobjectRoot.Vessel.Ferry.Seats`"),
    ] {
        assert_conflict([HLA_2010, &HLA_2010.replace(old, new)], subject);
    }
    let simple = |of| {
        datatypes("simpleDataTypes", &format!(r#"<simpleData name="Mass" representation="{of}"/>"#))
    };
    assert_conflict([simple("HLAfloat32BE"), simple("HLAfloat64BE")], "datatype `Mass`");
}

#[test]
fn a_module_cannot_repeat_an_inherited_attribute() {
    let more = objects(
        r#"<objectClass name="Vessel"><objectClass name="Tug"><attribute name="Draught"/></objectClass></objectClass>"#,
    );
    assert_conflict([HLA_2010, &more], "already has the attribute `Draught`");
}

#[test]
fn enumerations_are_united() {
    let colour = |name, value| {
        let enumerator = format!(r#"<enumerator name="{name}" values="{value}"/>"#);
        let row = format!(
            r#"<enumeratedData name="Colour" representation="HLAoctet">{enumerator}</enumeratedData>"#
        );
        datatypes("enumeratedDataTypes", &row)
    };
    let fom = load(&[colour("Red", 1), colour("Green", 2), colour("Red", 1)]).unwrap();
    let Kind::Enumerated { enumerators, .. } = &fom.datatypes()[0].kind else { panic!() };
    let merged: Vec<_> = enumerators.iter().map(|one| (&*one.name, one.value)).collect();
    assert_eq!(merged, [("Red", 1), ("Green", 2)]);
    assert_conflict([colour("Red", 1), colour("Red", 2)], "enumerator `Red`");
}

#[test]
fn datatypes_resolve_across_modules_in_either_order() {
    let user = datatypes("arrayDataTypes", r#"<arrayData name="Masses" dataType="Mass"/>"#);
    let base =
        datatypes("simpleDataTypes", r#"<simpleData name="Mass" representation="HLAfloat64BE"/>"#);
    for (files, encodable, alignment) in
        [(vec![&user], false, 4), (vec![&user, &base], true, 8), (vec![&base, &user], true, 8)]
    {
        let fom = load(&files).unwrap();
        let masses = &fom.datatypes()[fom.find_datatype("Masses").unwrap() as usize];
        assert_eq!((masses.encodable, masses.alignment), (encodable, alignment));
        assert_eq!(fom.warnings().is_empty(), encodable);
    }
}
