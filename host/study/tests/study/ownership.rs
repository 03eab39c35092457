//! Ownership management: push, pull, cancellation and queries.

use crate::harness::*;

fn owns(federate: &Actor, object: u64, attribute: Attribute) -> bool {
    ok!(federate.is_attribute_owned_by_federate(object, attribute))
}

#[test]
fn an_attribute_abandoned_with_no_taker_is_unowned_until_someone_asks() {
    let ([a, b], car) = sharing_a_car();
    ok!(a.unconditional_attribute_ownership_divestiture(car, [Fuel]));
    hears!(b, "offered {car} Fuel");
    ok!(b.query_attribute_ownership(car, Fuel));
    hears!(b, "owner of {car} Fuel: Unowned");
    refused!(a.update_attribute_values(car, [(Fuel, "1")], "", Untimed), AttributeNotOwned);
    ok!(b.attribute_ownership_acquisition_if_available(car, [Fuel]));
    hears!(b, "acquired {car} Fuel");
    ok!(b.update_attribute_values(car, [(Fuel, "2")], "", Untimed));
    ok!(a.query_attribute_ownership(car, Fuel));
    hears!(a, "reflect {car} Fuel=2", "owner of {car} Fuel: Federate(1)");
}

#[test]
fn a_negotiated_divestiture_waits_for_a_taker_and_then_for_confirmation() {
    let takers: [fn(&Actor, u64); 2] = [
        |b, car| ok!(b.attribute_ownership_acquisition(car, [Fuel], "")),
        |b, car| ok!(b.attribute_ownership_acquisition_if_available(car, [Fuel])),
    ];
    for take in takers {
        let ([a, b], car) = sharing_a_car();
        ok!(a.negotiated_attribute_ownership_divestiture(car, [Fuel], "free"));
        hears!(b, "offered {car} Fuel 'free'");
        refused!(
            a.negotiated_attribute_ownership_divestiture(car, [Fuel], ""),
            AttributeAlreadyBeingDivested
        );
        take(&b, car);
        hears!(a, "confirm {car} Fuel");
        assert!(owns(&a, car, Fuel) && !owns(&b, car, Fuel));
        ok!(a.confirm_divestiture(car, [Fuel], "yours"));
        hears!(a, "divested {car} Fuel");
        hears!(b, "acquired {car} Fuel 'yours'");
        assert!(!owns(&a, car, Fuel) && owns(&b, car, Fuel));
    }
}

#[test]
fn an_offer_is_made_only_to_those_who_could_take_it() {
    let ([a, b], car) = sharing_a_car();
    ok!(b.unpublish_object_class_attributes(Vehicle, [Fuel]));
    ok!(a.negotiated_attribute_ownership_divestiture(car, [Position, Fuel], ""));
    hears!(b, "offered {car} Position");
}

#[test]
fn an_offer_can_be_withdrawn() {
    let ([a, b], car) = sharing_a_car();
    refused!(
        a.cancel_negotiated_attribute_ownership_divestiture(car, [Fuel]),
        AttributeDivestitureWasNotRequested
    );
    ok!(a.negotiated_attribute_ownership_divestiture(car, [Fuel], ""));
    ok!(a.cancel_negotiated_attribute_ownership_divestiture(car, [Fuel]));
    refused!(a.confirm_divestiture(car, [Fuel], ""), AttributeDivestitureWasNotRequested);
    ok!(b.attribute_ownership_acquisition_if_available(car, [Fuel]));
    hears!(b, "offered {car} Fuel", "unavailable {car} Fuel");
}

#[test]
fn confirming_after_the_taker_has_cancelled_changes_nothing() {
    let ([a, b], car) = sharing_a_car();
    ok!(a.negotiated_attribute_ownership_divestiture(car, [Fuel], ""));
    ok!(b.attribute_ownership_acquisition(car, [Fuel], ""));
    ok!(b.cancel_attribute_ownership_acquisition(car, [Fuel]));
    hears!(b, "offered {car} Fuel", "cancelled {car} Fuel");
    ok!(a.confirm_divestiture(car, [Fuel], ""));
    hears!(a, "confirm {car} Fuel", "divested {car}");
    assert!(owns(&a, car, Fuel));
}

#[test]
fn an_owner_releases_only_what_is_wanted() {
    let ([a, b], car) = sharing_a_car();
    ok!(b.attribute_ownership_acquisition(car, [Fuel], "please"));
    hears!(a, "release {car} Fuel 'please'");
    ok!(a.attribute_ownership_divestiture_if_wanted(car, [Position, Fuel]));
    hears!(a, "divested {car} Fuel");
    hears!(b, "acquired {car} Fuel");
    assert!(owns(&a, car, Position) && !owns(&a, car, Fuel));
}

#[test]
fn an_owner_can_turn_everyone_down() {
    let ([a, b, c], car) = sharing_a_car();
    ok!(b.attribute_ownership_acquisition(car, [Fuel], ""));
    ok!(c.attribute_ownership_acquisition(car, [Fuel], ""));
    assert_eq!(a.take().first().map(text), Some(format!("release {car} Fuel")));
    ok!(a.attribute_ownership_release_denied(car, [Fuel]));
    hears!(b, "unavailable {car} Fuel");
    hears!(c, "unavailable {car} Fuel");
    refused!(
        b.cancel_attribute_ownership_acquisition(car, [Fuel]),
        AttributeAcquisitionWasNotRequested
    );
}

#[test]
fn the_first_to_ask_gets_the_attribute_and_is_asked_by_the_second() {
    let ([a, b, c], car) = sharing_a_car();
    ok!(c.attribute_ownership_acquisition(car, [Fuel], ""));
    ok!(b.attribute_ownership_acquisition(car, [Fuel], ""));
    a.take();
    ok!(a.unconditional_attribute_ownership_divestiture(car, [Fuel]));
    hears!(c, "acquired {car} Fuel", "release {car} Fuel");
    ok!(c.attribute_ownership_divestiture_if_wanted(car, [Fuel]));
    hears!(c, "divested {car} Fuel");
    hears!(b, "acquired {car} Fuel");
}

#[test]
fn acquiring_if_available_takes_only_what_is_free() {
    let ([a, b], car) = sharing_a_car();
    ok!(a.unconditional_attribute_ownership_divestiture(car, [Fuel]));
    hears!(b, "offered {car} Fuel");
    ok!(b.attribute_ownership_acquisition_if_available(car, [Position, Fuel]));
    let mut answers = Vec::from_iter(b.take().iter().map(text));
    answers.sort();
    assert_eq!(answers, [format!("acquired {car} Fuel"), format!("unavailable {car} Position")]);
}

#[test]
fn an_acquisition_can_be_cancelled() {
    let ([a, b], car) = sharing_a_car();
    refused!(
        b.cancel_attribute_ownership_acquisition(car, [Fuel]),
        AttributeAcquisitionWasNotRequested
    );
    refused!(a.cancel_attribute_ownership_acquisition(car, [Fuel]), AttributeAlreadyOwned);
    ok!(b.attribute_ownership_acquisition(car, [Fuel], ""));
    refused!(
        b.attribute_ownership_acquisition_if_available(car, [Fuel]),
        AttributeAlreadyBeingAcquired
    );
    ok!(b.cancel_attribute_ownership_acquisition(car, [Fuel]));
    hears!(b, "cancelled {car} Fuel");
    ok!(a.attribute_ownership_divestiture_if_wanted(car, [Fuel]));
    hears!(a, "release {car} Fuel", "divested {car}");
}

#[test]
fn the_privilege_to_delete_changes_hands() {
    let ([a, b], car) = sharing_a_car();
    ok!(b.attribute_ownership_acquisition(car, [Privilege], ""));
    ok!(a.unconditional_attribute_ownership_divestiture(car, [Privilege]));
    hears!(b, "acquired {car} Privilege");
    refused!(a.delete_object_instance(car, "", None), DeletePrivilegeNotHeld);
    ok!(b.delete_object_instance(car, "", None));
    hears!(a, "release {car} Privilege", "remove {car}");
    refused!(a.update_attribute_values(car, [(Fuel, "1")], "", Untimed), ObjectInstanceNotKnown);
}

#[test]
fn only_an_owner_divests() {
    let ([_, b], car) = sharing_a_car();
    refused!(b.unconditional_attribute_ownership_divestiture(car, [Fuel]), AttributeNotOwned);
    refused!(b.negotiated_attribute_ownership_divestiture(car, [Fuel], ""), AttributeNotOwned);
    refused!(b.confirm_divestiture(car, [Fuel], ""), AttributeNotOwned);
    refused!(b.cancel_negotiated_attribute_ownership_divestiture(car, [Fuel]), AttributeNotOwned);
    refused!(b.attribute_ownership_divestiture_if_wanted(car, [Fuel]), AttributeNotOwned);
    refused!(b.attribute_ownership_release_denied(car, [Fuel]), AttributeNotOwned);
}

#[test]
fn only_a_publisher_that_is_not_the_owner_acquires() {
    let ([a, b], car) = sharing_a_car();
    refused!(a.attribute_ownership_acquisition(car, [Fuel], ""), FederateOwnsAttributes);
    refused!(a.attribute_ownership_acquisition_if_available(car, [Fuel]), FederateOwnsAttributes);
    ok!(b.unpublish_object_class_attributes(Vehicle, [Fuel]));
    refused!(b.attribute_ownership_acquisition(car, [Fuel], ""), AttributeNotPublished);
    refused!(b.attribute_ownership_acquisition_if_available(car, [Fuel]), AttributeNotPublished);
    ok!(b.unpublish_object_class_attributes(Vehicle, None));
    refused!(b.attribute_ownership_acquisition(car, [Fuel], ""), ObjectClassNotPublished);
    refused!(b.attribute_ownership_acquisition_if_available(car, [Fuel]), ObjectClassNotPublished);
}

#[test]
fn every_service_needs_a_known_instance_and_one_of_its_attributes() {
    let ([a], car) = sharing_a_car();
    macro_rules! each_is_refused {
        ($object:expr, $it:expr, $kind:ident) => {
            refused!(a.unconditional_attribute_ownership_divestiture($object, [$it]), $kind);
            refused!(a.negotiated_attribute_ownership_divestiture($object, [$it], ""), $kind);
            refused!(a.confirm_divestiture($object, [$it], ""), $kind);
            refused!(a.cancel_negotiated_attribute_ownership_divestiture($object, [$it]), $kind);
            refused!(a.attribute_ownership_divestiture_if_wanted($object, [$it]), $kind);
            refused!(a.attribute_ownership_release_denied($object, [$it]), $kind);
            refused!(a.attribute_ownership_acquisition($object, [$it], ""), $kind);
            refused!(a.attribute_ownership_acquisition_if_available($object, [$it]), $kind);
            refused!(a.cancel_attribute_ownership_acquisition($object, [$it]), $kind);
            refused!(a.query_attribute_ownership($object, $it), $kind);
            refused!(a.is_attribute_owned_by_federate($object, $it), $kind);
        };
    }
    each_is_refused!(car + 1, Fuel, ObjectInstanceNotKnown);
    each_is_refused!(car, Load, AttributeNotDefined);
}
