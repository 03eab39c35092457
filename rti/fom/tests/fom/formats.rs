//! One model in each of the formats.

use wasmfed_fom::{Order, PRIVILEGE_TO_DELETE};

use crate::{HLA_13, HLA_2000, HLA_2010, contents, counts, load, model};

#[test]
fn every_format_gives_the_same_handles() {
    for file in [HLA_2010, HLA_2000, HLA_13] {
        let fom = load(&[file]).unwrap();
        assert!(fom.warnings().is_empty(), "{:?}", fom.warnings());
        assert_eq!(fom.find_object_class("HLAobjectRoot"), Some(0));
        assert_eq!(fom.find_object_class("HLAobjectRoot.Vessel"), Some(1));
        assert_eq!(fom.find_object_class("Vessel.Ferry"), Some(2));
        assert_eq!(fom.find_object_class("Ferry"), None);
        assert_eq!(fom.object_classes()[2].parent, Some(1));
        assert_eq!(fom.object_classes()[2].attributes, [PRIVILEGE_TO_DELETE, 1, 2]);
        assert_eq!(fom.find_attribute(2, "Draught"), Some(1));
        assert_eq!(fom.find_attribute(1, "Seats"), None);
        assert_eq!(fom.find_attribute(u32::MAX, "Seats"), None);
        let [privilege, draught, seats, ..] = fom.attributes() else { panic!() };
        assert_eq!(
            (&*privilege.name, privilege.order),
            ("HLAprivilegeToDeleteObject", Order::Timestamp)
        );
        assert_eq!(
            (draught.class, draught.order, &*draught.dimensions),
            (1, Order::Timestamp, &[0][..])
        );
        assert_eq!((seats.class, seats.order, &*seats.dimensions), (2, Order::Receive, &[][..]));

        assert_eq!(fom.find_interaction_class("Hail.Mayday"), Some(2));
        let mayday = &fom.interaction_classes()[2];
        assert_eq!((mayday.order, &*mayday.parameters), (Order::Receive, &[0, 1][..]));
        assert_eq!(mayday.dimensions, [0]);
        assert_eq!(fom.find_parameter(2, "Caller"), Some(0));
        assert_eq!(fom.find_dimension("Berth"), Some(0));
    }
}

#[test]
fn the_xml_formats_agree_in_everything() {
    let (newer, older) = (load(&[HLA_2010]).unwrap(), load(&[HLA_2000]).unwrap());
    assert_eq!(contents(&newer), contents(&older));
    assert_eq!(counts(&newer), [3, 2, 3, 2, 1]);
    assert_eq!(newer.dimensions()[0].upper_bound, Some(12));
    assert!(newer.has_integer_time());
    assert!(newer.switches().auto_provide && !newer.switches().attribute_scope_advisory);
}

#[test]
fn time_is_a_float_unless_declared_otherwise() {
    assert!(!load(&[HLA_13]).unwrap().has_integer_time());
    let float = HLA_2010.replace("HLAinteger64Time", "HLAfloat64Time");
    assert!(!load(&[float]).unwrap().has_integer_time());
    let hla_4 = HLA_2010.replace("timeStamp>", "logicalTime>");
    assert!(load(&[hla_4]).unwrap().has_integer_time());
}

#[test]
fn hla_4_classes_pass_on_directed_interactions_and_dimensions() {
    let additions = "<name>Vessel</name><dimensions><dimension>Berth</dimension></dimensions>
        <directedInteraction><name>HLAinteractionRoot.Hail</name></directedInteraction>";
    let fom = load(&[HLA_2010.replace("<name>Vessel</name>", additions)]).unwrap();
    let [root, _, ferry, ..] = fom.object_classes() else { panic!() };
    assert_eq!((&*ferry.directed_interactions, &*ferry.dimensions), (&[1][..], &[0][..]));
    assert!(root.directed_interactions.is_empty());
    assert_eq!(fom.attributes()[2].dimensions, [0]);
}

#[test]
fn a_file_without_roots_hangs_its_classes_under_them() {
    let file = model(
        r#"<objects><objectClass name="Ball"/></objects>
        <routingSpace name="Table"><dimension name="X"/></routingSpace>"#,
    );
    let fom = load(&[file]).unwrap();
    assert_eq!(fom.object_classes()[1].name, "HLAobjectRoot.Ball");
    assert_eq!(counts(&fom), [1, 0, 0, 0, 1]);
}

#[test]
fn routing_spaces_keep_dimensions_of_one_name_apart() {
    let file =
        "(FED (spaces (space Sea (dimension X) (dimension Depth)) (space Air (dimension X))))";
    let fom = load(&[file]).unwrap();
    let names: Vec<_> = fom.dimensions()[..3].iter().map(|dimension| &dimension.name).collect();
    assert_eq!(names, ["Sea.X", "Depth", "Air.X"]);
}
