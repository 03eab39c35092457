//! Object management: names, instances, updates, interactions and their advisories.

use wasmfed_contract::Advisory;

use crate::harness::*;

#[test]
fn names_are_reserved_all_together_or_not_at_all() {
    let [a, b] = join();
    ok!(a.reserve_object_instance_names(["blue", "red"]));
    hears!(a, "reserved blue red");
    ok!(b.reserve_object_instance_names(["green", "red"]));
    hears!(b, "taken green red");
    ok!(a.reserve_object_instance_names(["green"]));
    hears!(a, "reserved green");
    refused!(b.release_object_instance_names(["red"]), ObjectInstanceNameNotReserved);
    refused!(a.release_object_instance_names(["red", "pink"]), ObjectInstanceNameNotReserved);
    ok!(a.release_object_instance_names(["red"]));
    ok!(b.reserve_object_instance_names(["red"]));
    hears!(b, "reserved red");
    ok!(a.resign_federation_execution(ResignAction::NoAction));
    ok!(b.reserve_object_instance_names(["blue"]));
    hears!(b, "reserved blue");
}

#[test]
fn some_names_cannot_be_reserved() {
    let [a] = join();
    refused!(a.reserve_object_instance_names(vec![]), NameSetWasEmpty);
    refused!(a.reserve_object_instance_names([""]), IllegalName);
    refused!(a.reserve_object_instance_names(["fine", "HLAmine"]), IllegalName);
}

#[test]
fn an_instance_takes_a_reserved_name_once() {
    let [a, b] = join();
    publish_all(&a);
    ok!(b.subscribe_object_class_attributes(Vehicle, [Fuel], false));
    refused!(a.register_object_instance(UNDEFINED, None), ObjectClassNotDefined);
    refused!(a.register_object_instance(Vehicle, "red"), ObjectInstanceNameNotReserved);
    ok!(a.reserve_object_instance_names(["red"]));
    hears!(a, "reserved red");
    let car = ok!(a.register_object_instance(Vehicle, "red"));
    refused!(a.register_object_instance(Vehicle, "red"), ObjectInstanceNameInUse);
    let [Callback::DiscoverObjectInstance(found)] = &b.take()[..] else { panic!("no discovery") };
    assert_eq!((found.object, found.name.as_str(), found.producer), (car, "red", a.handle));
}

#[test]
fn the_name_of_an_instance_that_outlives_its_registrant_stays_taken() {
    let [a, b] = join();
    publish_all(&a);
    ok!(a.reserve_object_instance_names(["red"]));
    hears!(a, "reserved red");
    ok!(a.register_object_instance(Vehicle, "red"));
    ok!(a.resign_federation_execution(ResignAction::UnconditionallyDivestAttributes));
    ok!(b.reserve_object_instance_names(["red"]));
    hears!(b, "taken red");
}

#[test]
fn a_late_joiner_discovers_each_instance_once() {
    let [a, b] = join_with(|plan| plan.federates[1].start = 1.0);
    publish_all(&a);
    let first = ok!(a.register_object_instance(Vehicle, None));
    hears!(b, "joined 1");
    let second = ok!(a.register_object_instance(Truck, None));
    b.step(|b| {
        ok!(b.subscribe_object_class_attributes(Vehicle, [Position], false));
        ok!(b.subscribe_object_class_attributes(Vehicle, [Position, Fuel], false));
    });
    let third = ok!(a.register_object_instance(Vehicle, None));
    ok!(b.unsubscribe_object_class_attributes(Vehicle, None));
    ok!(b.subscribe_object_class_attributes(Vehicle, [Position], false));
    hears!(
        b,
        "discover {first} as Vehicle",
        "discover {second} as Vehicle",
        "discover {third} as Vehicle"
    );
}

#[test]
fn an_instance_is_discovered_only_through_an_owned_attribute() {
    let [a, b] = join();
    ok!(a.publish_object_class_attributes(Vehicle, [Position]));
    ok!(b.subscribe_object_class_attributes(Vehicle, [Fuel], false));
    let car = ok!(a.register_object_instance(Vehicle, None));
    b.hears_nothing();
    ok!(a.publish_object_class_attributes(Vehicle, [Fuel]));
    ok!(a.attribute_ownership_acquisition_if_available(car, [Fuel]));
    assert_eq!(a.take().last().map(text), Some(format!("acquired {car} Fuel")));
    hears!(b, "discover {car} as Vehicle");
}

#[test]
fn an_update_reaches_everyone_but_its_sender() {
    let ([a, b], car) = sharing_a_car();
    assert_eq!(
        ok!(a.update_attribute_values(car, [(Fuel, "9"), (Position, "")], "hi", Untimed)),
        None
    );
    hears!(b, "reflect {car} Position= Fuel=9 'hi'");
    refused!(b.update_attribute_values(car, [(Fuel, "1")], "", Untimed), AttributeNotOwned);
    refused!(a.update_attribute_values(car, [(Load, "1")], "", Untimed), AttributeNotDefined);
    refused!(
        a.update_attribute_values(car + 1, [(Fuel, "1")], "", Untimed),
        ObjectInstanceNotKnown
    );
}

#[test]
fn attributes_of_the_two_orders_travel_apart() {
    let ([a, b], car) = sharing_a_car();
    a.regulate(1.0);
    b.constrain();
    refused!(
        a.update_attribute_values(car, [(Fuel, "9"), (Label, "x")], "", 0.5),
        InvalidLogicalTime
    );
    ok!(a.update_attribute_values(car, [(Fuel, "9"), (Label, "x")], "", 2.0));
    ok!(b.time_advance_request(2.0));
    hears!(b, "reflect {car} Label=x stamped 2");
    a.advance(2.0);
    hears!(b, "reflect {car} Fuel=9 at 2", "grant 2");
}

#[test]
fn an_interaction_reaches_everyone_but_its_sender() {
    let [a, b] = talking();
    ok!(a.send_interaction(Signal, [(Code, "7")], "hi", Untimed));
    hears!(b, "Signal Code=7 'hi'");
    refused!(a.send_interaction(UNDEFINED, vec![], "", Untimed), InteractionClassNotDefined);
    refused!(
        a.send_interaction(Signal, [(Level, "1")], "", Untimed),
        InteractionParameterNotDefined
    );
    refused!(a.send_interaction(Signal, vec![], "", f64::NAN), InvalidLogicalTime);
}

#[test]
fn only_the_holder_of_the_privilege_deletes() {
    let ([a, b], car) = sharing_a_car();
    refused!(b.delete_object_instance(car, "", None), DeletePrivilegeNotHeld);
    ok!(a.delete_object_instance(car, "scrap", None));
    hears!(b, "remove {car} 'scrap'");
    refused!(a.delete_object_instance(car, "", None), ObjectInstanceNotKnown);
    refused!(b.get_object_instance_name(car), ObjectInstanceNotKnown);
}

#[test]
fn a_timestamped_deletion_takes_its_place_among_updates() {
    let ([a, b], car) = sharing_a_car();
    a.regulate(1.0);
    b.constrain();
    ok!(a.update_attribute_values(car, [(Fuel, "1")], "", 2.0));
    ok!(a.update_attribute_values(car, [(Fuel, "0")], "", 4.0));
    refused!(a.delete_object_instance(car, "", Some(0.5)), InvalidLogicalTime);
    ok!(a.delete_object_instance(car, "", Some(3.0)));
    a.advance(9.0);
    ok!(b.get_object_instance_name(car));
    ok!(b.time_advance_request(9.0));
    hears!(b, "reflect {car} Fuel=1 at 2", "remove {car} at 3", "grant 9");
}

#[test]
fn a_deletion_follows_the_order_of_the_privilege() {
    let ([a, b], car) = sharing_a_car();
    a.regulate(1.0);
    ok!(a.change_attribute_order_type(car, [Privilege], OrderType::Receive));
    ok!(a.delete_object_instance(car, "", Some(0.5)));
    hears!(b, "remove {car} stamped 0.5");
}

#[test]
fn a_forgotten_instance_is_discovered_again_while_in_scope() {
    let ([a, b], car) = sharing_a_car();
    refused!(a.local_delete_object_instance(car), FederateOwnsAttributes);
    ok!(b.local_delete_object_instance(car));
    hears!(b, "discover {car} as Vehicle");
    ok!(b.attribute_ownership_acquisition(car, [Fuel], ""));
    refused!(b.local_delete_object_instance(car), OwnershipAcquisitionPending);
    hears!(a, "release {car} Fuel");
    ok!(a.attribute_ownership_release_denied(car, [Fuel]));
    hears!(b, "unavailable {car} Fuel");
    ok!(b.unsubscribe_object_class_attributes(Vehicle, None));
    ok!(b.local_delete_object_instance(car));
    refused!(b.local_delete_object_instance(car), ObjectInstanceNotKnown);
    ok!(a.delete_object_instance(car, "", None));
}

#[test]
fn owners_are_asked_for_values() {
    let ([a, b], car) = sharing_a_car();
    let truck = ok!(a.register_object_instance(Truck, None));
    hears!(b, "discover {truck} as Vehicle");
    ok!(b.request_instance_attribute_value_update(car, [Fuel, Position], "now"));
    hears!(a, "provide {car} Position Fuel 'now'");
    ok!(b.request_class_attribute_value_update(Vehicle, [Fuel], ""));
    hears!(a, "provide {car} Fuel", "provide {truck} Fuel");
    ok!(b.request_class_attribute_value_update(Truck, [Load], ""));
    hears!(a, "provide {truck} Load");
    ok!(a.request_class_attribute_value_update(Vehicle, [Fuel], ""));
    refused!(
        b.request_instance_attribute_value_update(truck + 1, [Fuel], ""),
        ObjectInstanceNotKnown
    );
    refused!(b.request_instance_attribute_value_update(truck, [Load], ""), AttributeNotDefined);
    refused!(b.request_class_attribute_value_update(UNDEFINED, [Fuel], ""), ObjectClassNotDefined);
    refused!(b.request_class_attribute_value_update(Vehicle, [Load], ""), AttributeNotDefined);
}

#[test]
fn an_owner_is_told_which_updates_matter() {
    let [a, b] = join();
    ok!(a.enable_advisory_switch(Advisory::AttributeRelevance));
    publish_all(&a);
    ok!(b.subscribe_object_class_attributes(Vehicle, [Fuel], false));
    ok!(b.subscribe_object_class_attributes(Vehicle, [Label], true));
    let car = ok!(a.register_object_instance(Vehicle, None));
    hears!(b, "discover {car} as Vehicle");
    hears!(a, "turn on {car} Fuel");
    ok!(b.subscribe_object_class_attributes(Vehicle, [Position], false));
    hears!(a, "turn on {car} Position");
    ok!(b.resign_federation_execution(ResignAction::NoAction));
    hears!(a, "turn off {car} Position Fuel");
}

#[test]
fn a_subscriber_is_told_which_attributes_are_in_scope() {
    let [a, b] = join();
    ok!(b.enable_advisory_switch(Advisory::AttributeScope));
    publish_all(&a);
    ok!(b.subscribe_object_class_attributes(Vehicle, [Position, Fuel], false));
    let car = ok!(a.register_object_instance(Vehicle, None));
    hears!(b, "discover {car} as Vehicle", "in scope {car} Position Fuel");
    ok!(a.unconditional_attribute_ownership_divestiture(car, [Fuel]));
    hears!(b, "out of scope {car} Fuel");
    ok!(b.unsubscribe_object_class_attributes(Vehicle, None));
    hears!(b, "out of scope {car} Position");
}

#[test]
fn a_deleter_does_not_discover_what_it_has_deleted() {
    let ([a, b], car) = sharing_a_car();
    ok!(b.attribute_ownership_acquisition(car, [Privilege], ""));
    ok!(a.unconditional_attribute_ownership_divestiture(car, [Privilege]));
    hears!(b, "acquired {car} Privilege");
    b.step(move |b| {
        ok!(b.delete_object_instance(car, "", None));
        ok!(b.subscribe_object_class_attributes(Vehicle, [Fuel], false));
    });
    hears!(a, "release {car} Privilege", "remove {car}");
    b.hears_nothing();
}
