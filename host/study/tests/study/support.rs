//! Support services: names, handles and switches.

use wasmfed_contract::Advisory::*;

use crate::harness::*;

#[test]
fn federates_have_names_whether_joined_or_not() {
    let [a, _late] = join_with(|plan| plan.federates[1].start = 5.0);
    assert_eq!(ok!(a.get_federate_handle("b")), 1);
    assert_eq!(ok!(a.get_federate_name(1)), "b");
    refused!(a.get_federate_handle("nobody"), NameNotFound);
    refused!(a.get_federate_name(UNDEFINED), InvalidFederateHandle);
}

#[test]
fn object_classes_and_attributes_have_names() {
    let [a] = join();
    assert_eq!(ok!(a.get_object_class_name(Truck)), "HLAobjectRoot.Vehicle.Truck");
    assert_eq!(ok!(a.get_object_class_handle("HLAobjectRoot.Vehicle.Truck")), Truck.handle());
    assert_eq!(ok!(a.get_attribute_name(Truck, Fuel)), "Fuel");
    assert_eq!(ok!(a.get_attribute_handle(Vehicle, "Fuel")), Fuel.handle());
    refused!(a.get_object_class_handle("Vehicle.Boat"), NameNotFound);
    refused!(a.get_object_class_name(UNDEFINED), ObjectClassNotDefined);
    refused!(a.get_attribute_handle(Vehicle, "Load"), NameNotFound);
    refused!(a.get_attribute_handle(UNDEFINED, "Load"), ObjectClassNotDefined);
    refused!(a.get_attribute_name(Vehicle, Load), AttributeNotDefined);
    refused!(a.get_attribute_name(UNDEFINED, Load), ObjectClassNotDefined);
}

#[test]
fn interaction_classes_and_parameters_have_names() {
    let [a] = join();
    assert_eq!(ok!(a.get_interaction_class_name(Alarm)), "HLAinteractionRoot.Signal.Alarm");
    assert_eq!(ok!(a.get_interaction_class_handle("HLAinteractionRoot.Signal")), Signal.handle());
    assert_eq!(ok!(a.get_parameter_name(Alarm, Code)), "Code");
    assert_eq!(ok!(a.get_parameter_handle(Signal, "Code")), Code.handle());
    refused!(a.get_interaction_class_handle("Whisper"), NameNotFound);
    refused!(a.get_interaction_class_name(UNDEFINED), InteractionClassNotDefined);
    refused!(a.get_parameter_handle(Signal, "Level"), NameNotFound);
    refused!(a.get_parameter_handle(UNDEFINED, "Code"), InteractionClassNotDefined);
    refused!(a.get_parameter_name(Signal, Level), InteractionParameterNotDefined);
    refused!(a.get_parameter_name(UNDEFINED, Code), InteractionClassNotDefined);
}

#[test]
fn a_known_instance_has_one_name_and_a_class_for_each_federate() {
    let ([a, b], car) = sharing_a_car();
    let truck = ok!(a.register_object_instance(Truck, None));
    hears!(b, "discover {truck} as Vehicle");
    assert_eq!(ok!(a.get_known_object_class_handle(truck)), Truck.handle());
    assert_eq!(ok!(b.get_known_object_class_handle(truck)), Vehicle.handle());
    let name = ok!(a.get_object_instance_name(truck));
    assert_ne!(name, ok!(a.get_object_instance_name(car)));
    assert_eq!(ok!(b.get_object_instance_handle(name.as_str())), truck);
    refused!(b.get_object_instance_handle("nothing"), ObjectInstanceNotKnown);
    refused!(b.get_object_instance_name(truck + 1), ObjectInstanceNotKnown);
    refused!(b.get_known_object_class_handle(truck + 1), ObjectInstanceNotKnown);
}

#[test]
fn dimensions_have_names_bounds_and_uses() {
    let [a] = join();
    let plane = [X.handle(), Y.handle()];
    assert_eq!(ok!(a.get_dimension_handle("Y")), Y.handle());
    assert_eq!(ok!(a.get_dimension_name(Y)), "Y");
    assert_eq!(ok!(a.get_dimension_upper_bound(Y)), 1_000_000);
    assert_eq!(ok!(a.get_available_dimensions_for_class_attribute(Truck, Position)), plane);
    assert!(ok!(a.get_available_dimensions_for_class_attribute(Truck, Fuel)).is_empty());
    assert_eq!(ok!(a.get_available_dimensions_for_interaction_class(Alarm)), plane);
    refused!(a.get_dimension_handle("W"), NameNotFound);
    refused!(a.get_dimension_name(UNDEFINED), InvalidDimensionHandle);
    refused!(a.get_dimension_upper_bound(UNDEFINED), InvalidDimensionHandle);
    refused!(
        a.get_available_dimensions_for_class_attribute(UNDEFINED, Fuel),
        ObjectClassNotDefined
    );
    refused!(a.get_available_dimensions_for_class_attribute(Vehicle, Load), AttributeNotDefined);
    refused!(
        a.get_available_dimensions_for_interaction_class(UNDEFINED),
        InteractionClassNotDefined
    );
}

#[test]
fn each_advisory_starts_as_the_model_says_and_switches_once() {
    let switches = [
        (ObjectClassRelevance, "objectClassRelevanceAdvisory"),
        (AttributeRelevance, "attributeRelevanceAdvisory"),
        (AttributeScope, "attributeScopeAdvisory"),
        (InteractionRelevance, "interactionRelevanceAdvisory"),
    ];
    for (advisory, element) in switches {
        let table = format!(r#"<switches><{element} isEnabled="true"/></switches>"#);
        let [a] = join_with(|plan| plan.fom = fom_with(&table));
        refused!(a.enable_advisory_switch(advisory), SwitchIsOn);
        ok!(a.disable_advisory_switch(advisory));
        for (each, _) in switches {
            refused!(a.disable_advisory_switch(each), SwitchIsOff);
            ok!(a.enable_advisory_switch(each));
        }
    }
}
