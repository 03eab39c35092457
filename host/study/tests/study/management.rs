//! The management object model: the federation and its federates as objects.

use std::collections::BTreeMap;

use wasmfed_contract::RTI_HANDLE;

use crate::harness::*;

/// Subscribes to one attribute of a management class.
fn watch(federate: &Actor, class: &'static str, attribute: &'static str) -> (u32, u32) {
    let class = ok!(federate.get_object_class_handle(class));
    let attribute = ok!(federate.get_attribute_handle(class, attribute));
    ok!(federate.subscribe_object_class_attributes(class, [attribute], false));
    (class, attribute)
}

fn discoveries(federate: &Actor) -> Vec<u64> {
    let object = |callback| match callback {
        Callback::DiscoverObjectInstance(it) if it.producer == RTI_HANDLE => it.object,
        other => panic!("not a discovery by the RTI: {other:?}"),
    };
    federate.take().into_iter().map(object).collect()
}

fn values(federate: &Actor) -> BTreeMap<u64, Vec<u8>> {
    let value = |callback| match callback {
        Callback::ReflectAttributeValues(it) if it.envelope.producer == RTI_HANDLE => {
            (it.object, it.values[0].value.to_vec())
        }
        other => panic!("not an update by the RTI: {other:?}"),
    };
    federate.take().into_iter().map(value).collect()
}

fn unicode(text: &str) -> Vec<u8> {
    let length = (text.len() as u32).to_be_bytes();
    length.into_iter().chain(text.encode_utf16().flat_map(u16::to_be_bytes)).collect()
}

#[test]
fn the_federation_gives_its_name_on_request() {
    let [a] = join();
    let (_, name) = watch(&a, "HLAmanager.HLAfederation", "HLAfederationName");
    let [federation] = discoveries(&a)[..] else { panic!("there is one federation") };
    ok!(a.request_instance_attribute_value_update(federation, [name], ""));
    assert_eq!(values(&a), [(federation, unicode("traffic"))].into());
}

#[test]
fn each_federate_is_an_object_while_it_is_joined() {
    let [a, late] = join_with(|plan| plan.federates[1].start = 5.0);
    let (class, name) = watch(&a, "HLAmanager.HLAfederate", "HLAfederateName");
    let [own, director] = discoveries(&a)[..] else { panic!("two federates have joined") };
    hears!(late, "joined 5");
    let [other] = discoveries(&a)[..] else { panic!("one federate has joined") };
    ok!(a.request_class_attribute_value_update(class, [name], ""));
    let names = [(own, "a"), (director, "director"), (other, "b")];
    assert_eq!(values(&a), names.map(|(object, name)| (object, unicode(name))).into());
    ok!(late.resign_federation_execution(ResignAction::NoAction));
    hears!(a, "remove {other}");
}

#[test]
fn a_change_to_a_federate_is_sent_unasked() {
    let [a, b] = join();
    watch(&a, "HLAmanager.HLAfederate", "HLAtimeRegulating");
    let object = discoveries(&a)[b.handle as usize];
    b.regulate(1.0);
    assert_eq!(values(&a), [(object, vec![0, 0, 0, 1])].into());
    ok!(b.disable_time_regulation());
    assert_eq!(values(&a), [(object, vec![0, 0, 0, 0])].into());
}

#[test]
fn the_rti_keeps_its_attributes() {
    let [a] = join();
    let (class, name) = watch(&a, "HLAmanager.HLAfederation", "HLAfederationName");
    let federation = discoveries(&a)[0];
    ok!(a.query_attribute_ownership(federation, name));
    assert!(text(&a.take()[0]).ends_with(": Rti"));
    refused!(a.delete_object_instance(federation, "", None), DeletePrivilegeNotHeld);
    ok!(a.publish_object_class_attributes(class, [name]));
    ok!(a.attribute_ownership_acquisition_if_available(federation, [name]));
    assert!(matches!(a.take()[..], [Callback::AttributeOwnershipUnavailable(_)]));
}
