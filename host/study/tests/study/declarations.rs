//! Declaration management: publishing, subscribing, inheritance and relevance advisories.

use wasmfed_contract::Advisory;

use crate::harness::*;

#[test]
fn declarations_must_name_what_the_model_defines() {
    let [a] = join();
    refused!(a.publish_object_class_attributes(UNDEFINED, [Fuel]), ObjectClassNotDefined);
    refused!(a.publish_object_class_attributes(Vehicle, [Load]), AttributeNotDefined);
    refused!(a.unpublish_object_class_attributes(UNDEFINED, None), ObjectClassNotDefined);
    refused!(a.unpublish_object_class_attributes(Vehicle, [Load]), AttributeNotDefined);
    refused!(a.subscribe_object_class_attributes(UNDEFINED, [Fuel], false), ObjectClassNotDefined);
    refused!(a.subscribe_object_class_attributes(Vehicle, [UNDEFINED], false), AttributeNotDefined);
    refused!(a.unsubscribe_object_class_attributes(UNDEFINED, None), ObjectClassNotDefined);
    refused!(a.unsubscribe_object_class_attributes(Vehicle, [Load]), AttributeNotDefined);
    refused!(a.publish_interaction_class(UNDEFINED), InteractionClassNotDefined);
    refused!(a.unpublish_interaction_class(UNDEFINED), InteractionClassNotDefined);
    refused!(a.subscribe_interaction_class(UNDEFINED, false), InteractionClassNotDefined);
    refused!(a.unsubscribe_interaction_class(UNDEFINED), InteractionClassNotDefined);
}

#[test]
fn a_refused_declaration_changes_nothing() {
    let [a] = join();
    refused!(a.publish_object_class_attributes(Vehicle, [Fuel, Load]), AttributeNotDefined);
    refused!(a.register_object_instance(Vehicle, None), ObjectClassNotPublished);
}

#[test]
fn a_registrant_owns_what_it_publishes_at_that_class() {
    let [a] = join();
    ok!(a.publish_object_class_attributes(Vehicle, [Position]));
    ok!(a.publish_object_class_attributes(Vehicle, [Fuel]));
    refused!(a.register_object_instance(Truck, None), ObjectClassNotPublished);
    let car = ok!(a.register_object_instance(Vehicle, None));
    let owned = || {
        [Privilege, Position, Fuel, Label].map(|it| ok!(a.is_attribute_owned_by_federate(car, it)))
    };
    assert_eq!(owned(), [true, true, true, false]);
    ok!(a.unpublish_object_class_attributes(Vehicle, [Fuel]));
    assert_eq!(owned(), [true, true, false, false]);
    ok!(a.unpublish_object_class_attributes(Vehicle, None));
    assert_eq!(owned(), [false; 4]);
    refused!(a.register_object_instance(Vehicle, None), ObjectClassNotPublished);
}

#[test]
fn an_attribute_being_acquired_stays_published() {
    let ([a, b], car) = sharing_a_car();
    ok!(b.attribute_ownership_acquisition(car, [Fuel], ""));
    hears!(a, "release {car} Fuel");
    refused!(b.unpublish_object_class_attributes(Vehicle, [Fuel]), OwnershipAcquisitionPending);
    refused!(b.unpublish_object_class_attributes(Vehicle, None), OwnershipAcquisitionPending);
    ok!(a.unpublish_object_class_attributes(Vehicle, [Fuel]));
    hears!(b, "acquired {car} Fuel");
}

#[test]
fn an_instance_is_known_as_the_nearest_subscribed_class_for_good() {
    let [a, b, c] = join();
    publish_all(&a);
    ok!(b.subscribe_object_class_attributes(Vehicle, [Position], false));
    ok!(c.subscribe_object_class_attributes(Vehicle, [Position], false));
    ok!(c.subscribe_object_class_attributes(Truck, [Load], false));
    let truck = ok!(a.register_object_instance(Truck, None));
    hears!(b, "discover {truck} as Vehicle");
    hears!(c, "discover {truck} as Truck");
    ok!(b.subscribe_object_class_attributes(Truck, [Load], false));
    ok!(a.update_attribute_values(truck, [(Load, "2"), (Position, "1")], "", Untimed));
    hears!(b, "reflect {truck} Position=1");
    hears!(c, "reflect {truck} Load=2");
}

#[test]
fn unsubscribing_cuts_updates_down_and_then_off() {
    let ([a, b], car) = sharing_a_car();
    let update =
        || ok!(a.update_attribute_values(car, [(Position, "1"), (Fuel, "2")], "", Untimed));
    ok!(b.unsubscribe_object_class_attributes(Vehicle, [Position]));
    update();
    hears!(b, "reflect {car} Fuel=2");
    ok!(b.unsubscribe_object_class_attributes(Vehicle, None));
    update();
    b.hears_nothing();
    ok!(a.delete_object_instance(car, "", None));
    hears!(b, "remove {car}");
}

#[test]
fn an_interaction_arrives_once_as_the_nearest_subscribed_class() {
    let [a, b] = join();
    let alarm = || call!(a.send_interaction(Alarm, [(Level, "2"), (Code, "1")], "", Untimed));
    ok!(a.publish_interaction_class(Alarm));
    refused!(a.send_interaction(Signal, vec![], "", Untimed), InteractionClassNotPublished);
    ok!(b.subscribe_interaction_class(Signal, false));
    alarm().unwrap();
    hears!(b, "Signal Code=1");
    ok!(b.subscribe_interaction_class(Alarm, true));
    alarm().unwrap();
    hears!(b, "Alarm Code=1 Level=2");
    ok!(b.unsubscribe_interaction_class(Alarm));
    ok!(b.unsubscribe_interaction_class(Signal));
    alarm().unwrap();
    b.hears_nothing();
    ok!(a.unpublish_interaction_class(Alarm));
    refused!(a.send_interaction(Alarm, vec![], "", Untimed), InteractionClassNotPublished);
}

#[test]
fn a_publisher_is_told_whether_its_objects_matter() {
    let [a, b, c] = join();
    ok!(a.enable_advisory_switch(Advisory::ObjectClassRelevance));
    ok!(a.publish_object_class_attributes(Truck, [Position]));
    ok!(a.subscribe_object_class_attributes(Truck, [Position], false));
    ok!(b.subscribe_object_class_attributes(Vehicle, [Position], true));
    ok!(c.subscribe_object_class_attributes(Vehicle, [Fuel], false));
    a.hears_nothing();
    ok!(b.subscribe_object_class_attributes(Vehicle, [Position], false));
    hears!(a, "start Truck");
    ok!(c.subscribe_object_class_attributes(Truck, [Position], false));
    ok!(b.unsubscribe_object_class_attributes(Vehicle, None));
    a.hears_nothing();
    ok!(c.resign_federation_execution(ResignAction::NoAction));
    hears!(a, "stop Truck");
}

#[test]
fn a_publisher_is_told_whether_its_interactions_matter() {
    let [a, b] = join();
    ok!(a.enable_advisory_switch(Advisory::InteractionRelevance));
    ok!(b.subscribe_interaction_class(Signal, false));
    ok!(a.publish_interaction_class(Alarm));
    hears!(a, "turn on Alarm");
    ok!(b.subscribe_interaction_class(Signal, true));
    hears!(a, "turn off Alarm");
    ok!(a.disable_advisory_switch(Advisory::InteractionRelevance));
    ok!(b.subscribe_interaction_class(Alarm, false));
    a.hears_nothing();
}

#[test]
fn a_directed_interaction_reaches_owners_and_universal_subscribers() {
    let ([owner, sender, universal, bystander], car) = sharing_a_car();
    let command = || ok!(sender.send_directed_interaction(Command, car, vec![], "stop", Untimed));
    ok!(sender.publish_object_class_directed_interactions(Vehicle, [Command]));
    ok!(owner.subscribe_object_class_directed_interactions(Vehicle, [Command], false));
    ok!(universal.subscribe_object_class_directed_interactions(Vehicle, [Command], true));
    ok!(bystander.subscribe_object_class_directed_interactions(Vehicle, [Command], false));
    ok!(bystander.subscribe_interaction_class(Command, false));
    command();
    hears!(owner, "Command to {car} 'stop'");
    hears!(universal, "Command to {car} 'stop'");
    ok!(owner.unsubscribe_object_class_directed_interactions(Vehicle, [Command]));
    ok!(universal.unsubscribe_object_class_directed_interactions(Vehicle, None));
    command();
    ok!(sender.unpublish_object_class_directed_interactions(Vehicle, None));
    refused!(
        sender.send_directed_interaction(Command, car, vec![], "", Untimed),
        InteractionClassNotPublished
    );
}

#[test]
fn a_directed_interaction_follows_the_discovery_of_a_target_that_is_new() {
    let ([sender, universal], _) = sharing_a_car();
    ok!(sender.publish_object_class_directed_interactions(Vehicle, [Command]));
    ok!(universal.subscribe_object_class_directed_interactions(Vehicle, [Command], true));
    let van = sender.call(|rti| {
        let van = rti.register_object_instance(Vehicle.pass(), None).unwrap();
        rti.send_directed_interaction(Command.pass(), van, vec![], "go".pass(), Untimed).unwrap();
        van
    });
    hears!(universal, "discover {van} as Vehicle", "Command to {van} 'go'");
}

#[test]
fn directed_interactions_must_name_what_exists() {
    let ([a], car) = sharing_a_car();
    refused!(
        a.publish_object_class_directed_interactions(UNDEFINED, [Command]),
        ObjectClassNotDefined
    );
    refused!(
        a.publish_object_class_directed_interactions(Vehicle, [UNDEFINED]),
        InteractionClassNotDefined
    );
    refused!(
        a.unpublish_object_class_directed_interactions(UNDEFINED, None),
        ObjectClassNotDefined
    );
    refused!(
        a.unpublish_object_class_directed_interactions(Vehicle, [UNDEFINED]),
        InteractionClassNotDefined
    );
    refused!(
        a.subscribe_object_class_directed_interactions(UNDEFINED, [Command], true),
        ObjectClassNotDefined
    );
    refused!(
        a.subscribe_object_class_directed_interactions(Vehicle, [UNDEFINED], true),
        InteractionClassNotDefined
    );
    refused!(
        a.unsubscribe_object_class_directed_interactions(UNDEFINED, None),
        ObjectClassNotDefined
    );
    refused!(
        a.unsubscribe_object_class_directed_interactions(Vehicle, [UNDEFINED]),
        InteractionClassNotDefined
    );
    ok!(a.publish_object_class_directed_interactions(Vehicle, [Command]));
    refused!(
        a.send_directed_interaction(UNDEFINED, car, vec![], "", Untimed),
        InteractionClassNotDefined
    );
    refused!(
        a.send_directed_interaction(Command, car + 1, vec![], "", Untimed),
        ObjectInstanceNotKnown
    );
    refused!(
        a.send_directed_interaction(Command, car, [(UNDEFINED, "")], "", Untimed),
        InteractionParameterNotDefined
    );
    a.regulate(1.0);
    refused!(a.send_directed_interaction(Command, car, vec![], "", 0.5), InvalidLogicalTime);
}
