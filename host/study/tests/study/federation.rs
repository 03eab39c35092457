//! Federation management: joining, resigning and synchronization points.

use crate::harness::{ResignAction::*, *};

#[test]
fn a_late_federate_joins_at_its_start_time() {
    let [a, late] = join_with(|plan| plan.federates[1].start = 5.0);
    late.hears_nothing_until(4.5);
    hears!(late, "joined 5");
    assert_eq!(call!(late.query_logical_time()), 5.0);
    assert_eq!(call!(a.query_logical_time()), 0.0);
}

#[test]
fn a_federate_that_starts_after_the_end_never_joins() {
    let [_, late] = join_with(|plan| (plan.federates[1].start, plan.until) = (5.0, 4.0));
    assert_eq!(late.finish().status, Status::Finished);
    late.hears_nothing();
}

#[test]
fn a_federate_that_has_resigned_is_refused_and_never_stepped_again() {
    let [a, b] = talking();
    a.step(|a| {
        ok!(a.time_advance_request(1.0));
        ok!(a.resign_federation_execution(NoAction));
        refused!(a.resign_federation_execution(NoAction), FederateNotExecutionMember);
        refused!(a.synchronization_point_achieved("go", true), FederateNotExecutionMember);
        refused!(a.publish_interaction_class(Note), FederateNotExecutionMember);
        refused!(a.send_interaction(Note, vec![], "", Untimed), FederateNotExecutionMember);
        refused!(a.register_object_instance(Vehicle, None), FederateNotExecutionMember);
        refused!(a.enable_time_constrained(), FederateNotExecutionMember);
        refused!(a.query_galt(), FederateNotExecutionMember);
        refused!(a.create_region([X]), FederateNotExecutionMember);
    });
    ok!(b.send_interaction(Note, vec![], "", Untimed));
    a.hears_nothing_until(2.0);
}

#[test]
fn what_was_sent_before_resigning_still_arrives() {
    let [a, b] = talking();
    a.regulate(1.0);
    b.constrain();
    a.step(|a| {
        ok!(a.send_interaction(Signal, vec![], "", 5.0));
        ok!(a.resign_federation_execution(NoAction));
    });
    ok!(b.next_message_request(9.0));
    hears!(b, "Signal at 5", "grant 5");
}

#[test]
fn an_owner_must_say_what_becomes_of_its_attributes() {
    let ([a, b], car) = sharing_a_car();
    refused!(a.resign_federation_execution(NoAction), FederateOwnsAttributes);
    refused!(
        a.resign_federation_execution(CancelPendingOwnershipAcquisitions),
        FederateOwnsAttributes
    );
    ok!(b.attribute_ownership_acquisition(car, [Fuel], ""));
    hears!(a, "release {car} Fuel");
    ok!(a.unconditional_attribute_ownership_divestiture(car, [Fuel]));
    hears!(b, "acquired {car} Fuel");
    refused!(b.resign_federation_execution(DeleteObjects), FederateOwnsAttributes);
}

#[test]
fn resigning_deletes_objects_if_asked_to() {
    for action in [DeleteObjects, DeleteObjectsThenDivest, CancelThenDeleteThenDivest] {
        let ([a, b], car) = sharing_a_car();
        ok!(a.resign_federation_execution(action));
        hears!(b, "remove {car}");
    }
}

#[test]
fn resigning_divests_what_it_does_not_delete() {
    let ([a, b], car) = sharing_a_car();
    ok!(a.resign_federation_execution(UnconditionallyDivestAttributes));
    hears!(b, "offered {car} Privilege Position Fuel Label");

    for action in
        [UnconditionallyDivestAttributes, DeleteObjectsThenDivest, CancelThenDeleteThenDivest]
    {
        let ([a, b], car) = sharing_a_car();
        ok!(a.unconditional_attribute_ownership_divestiture(car, [Fuel]));
        ok!(b.attribute_ownership_acquisition_if_available(car, [Fuel]));
        hears!(b, "offered {car} Fuel", "acquired {car} Fuel");
        ok!(b.resign_federation_execution(action));
        hears!(a, "offered {car} Fuel");
    }
}

#[test]
fn resigning_cancels_acquisitions_only_if_asked_to() {
    for action in [CancelPendingOwnershipAcquisitions, CancelThenDeleteThenDivest] {
        let ([a, b], car) = sharing_a_car();
        ok!(b.attribute_ownership_acquisition(car, [Fuel], ""));
        hears!(a, "release {car} Fuel");
        for other in
            [UnconditionallyDivestAttributes, DeleteObjects, DeleteObjectsThenDivest, NoAction]
        {
            refused!(b.resign_federation_execution(other), OwnershipAcquisitionPending);
        }
        ok!(b.resign_federation_execution(action));
        ok!(a.attribute_ownership_divestiture_if_wanted(car, [Fuel]));
        hears!(a, "divested {car}");
    }
}

#[test]
fn a_point_is_synchronized_once_all_have_achieved_it() {
    let [a, b] = join();
    refused!(a.synchronization_point_achieved("go", true), SynchronizationPointLabelNotAnnounced);
    for _label_is_free_again in 0..2 {
        ok!(a.register_federation_synchronization_point("go", "why", vec![]));
        hears!(a, "registered go", "announce go 'why'");
        hears!(b, "announce go 'why'");
        ok!(a.synchronization_point_achieved("go", true));
        a.hears_nothing();
        ok!(b.synchronization_point_achieved("go", false));
        hears!(a, "synchronized go but [1]");
        hears!(b, "synchronized go but [1]");
    }
}

#[test]
fn a_point_for_a_set_concerns_only_its_members() {
    let [a, b, c] = join();
    ok!(a.register_federation_synchronization_point("go", "", [1]));
    hears!(a, "registered go");
    hears!(b, "announce go");
    refused!(c.synchronization_point_achieved("go", true), SynchronizationPointLabelNotAnnounced);
    ok!(b.synchronization_point_achieved("go", true));
    hears!(b, "synchronized go");
}

#[test]
fn registering_a_point_can_fail() {
    let [a, b, _late] = join_with(|plan| plan.federates[2].start = 5.0);
    refused!(
        a.register_federation_synchronization_point("go", "", [UNDEFINED]),
        InvalidFederateHandle
    );
    ok!(a.register_federation_synchronization_point("go", "", [0, 2]));
    hears!(a, "SetMemberNotJoined go");
    ok!(a.register_federation_synchronization_point("go", "", [0]));
    hears!(a, "registered go", "announce go");
    ok!(b.register_federation_synchronization_point("go", "", vec![]));
    hears!(b, "LabelNotUnique go");
}

#[test]
fn a_point_for_all_takes_in_late_joiners_and_lets_go_of_leavers() {
    let [a, b, late] = join_with(|plan| plan.federates[2].start = 5.0);
    ok!(a.register_federation_synchronization_point("go", "", vec![]));
    hears!(a, "registered go", "announce go");
    hears!(b, "announce go");
    ok!(a.synchronization_point_achieved("go", true));
    hears!(late, "joined 5", "announce go");
    ok!(b.synchronization_point_achieved("go", true));
    a.hears_nothing();
    ok!(late.resign_federation_execution(NoAction));
    hears!(a, "synchronized go");
    hears!(b, "synchronized go");
}
