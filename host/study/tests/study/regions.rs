//! Data distribution management: regions, and what they let through.

use std::ops::Range;

use wasmfed_contract::{Advisory, RangeBounds};

use crate::harness::*;

fn region(federate: &Actor, ranges: &[(Dimension, Range<u64>)]) -> u64 {
    let dimensions = Vec::from_iter(ranges.iter().map(|(dimension, _)| dimension.handle()));
    let region = ok!(federate.create_region(dimensions));
    for (dimension, range) in ranges.iter().cloned() {
        ok!(federate.set_range_bounds(region, dimension, range));
    }
    ok!(federate.commit_region_modifications([region]));
    region
}

fn shift(federate: &Actor, region: u64, range: Range<u64>) {
    ok!(federate.set_range_bounds(region, X, range));
    ok!(federate.commit_region_modifications([region]));
}

#[test]
fn regions_overlap_if_they_share_a_dimension_and_meet_in_all_that_they_share() {
    let cases: [(&[_], &[_], bool); 8] = [
        (&[(X, 0..10)], &[(X, 9..20)], true),
        (&[(X, 0..10)], &[(X, 10..20)], false),
        (&[(X, 10..20)], &[(X, 0..10)], false),
        (&[(X, 0..10)], &[(X, 3..4)], true),
        (&[(X, 0..10)], &[(Y, 0..10)], false),
        (&[(X, 0..10)], &[(X, 9..20), (Y, 50..60)], true),
        (&[(X, 0..10), (Y, 0..10)], &[(Y, 9..20)], true),
        (&[(X, 0..10), (Y, 0..10)], &[(X, 0..10), (Y, 10..20)], false),
    ];
    for (subscribed, sent, arrives) in cases {
        let [a, b] = join();
        publish_all(&a);
        let (from, to) = (region(&a, sent), region(&b, subscribed));
        ok!(b.subscribe_object_class_attributes_with_regions(Vehicle, [(Position, to)], false));
        ok!(b.subscribe_interaction_class_with_regions(Signal, [to], false));
        let car = ok!(a.register_object_instance_with_regions(Vehicle, [(Position, from)], None));
        ok!(a.update_attribute_values(car, [(Position, "1")], "", Untimed));
        ok!(a.send_interaction_with_regions(Signal, vec![], [from], "", Untimed));
        if arrives {
            hears!(b, "discover {car} as Vehicle", "reflect {car} Position=1", "Signal");
        }
    }
}

#[test]
fn having_no_region_overlaps_with_everything_and_a_message_arrives_once() {
    let [a, b] = talking();
    let here = region(&a, &[(X, 0..10)]);
    let [near, far] = [0..5, 50..60].map(|range| region(&b, &[(X, range)]));
    let send = || ok!(a.send_interaction_with_regions(Signal, vec![], [here], "", Untimed));
    ok!(b.subscribe_interaction_class_with_regions(Signal, [near, far], false));
    send();
    ok!(b.unsubscribe_interaction_class(Signal));
    send();
    hears!(b, "Signal", "Signal");
    ok!(b.unsubscribe_interaction_class_with_regions(Signal, [near]));
    send();
    ok!(a.send_interaction(Signal, vec![], "anywhere", Untimed));
    hears!(b, "Signal 'anywhere'");
}

#[test]
fn moving_either_region_changes_the_scope_once_it_is_committed() {
    let [a, b] = join();
    publish_all(&a);
    ok!(a.enable_advisory_switch(Advisory::AttributeRelevance));
    ok!(b.enable_advisory_switch(Advisory::AttributeScope));
    let (from, to) = (region(&a, &[(X, 20..30)]), region(&b, &[(X, 0..10)]));
    ok!(b.subscribe_object_class_attributes_with_regions(Vehicle, [(Position, to)], false));
    let car = ok!(a.register_object_instance_with_regions(Vehicle, [(Position, from)], None));
    ok!(a.set_range_bounds(from, X, 5..6));
    b.hears_nothing();
    ok!(a.commit_region_modifications([from]));
    hears!(b, "discover {car} as Vehicle", "in scope {car} Position");
    hears!(a, "turn on {car} Position");
    shift(&b, to, 6..9);
    ok!(a.update_attribute_values(car, [(Position, "1")], "", Untimed));
    hears!(b, "out of scope {car} Position");
    hears!(a, "turn off {car} Position");
    shift(&b, to, 0..6);
    ok!(b.unsubscribe_object_class_attributes_with_regions(Vehicle, [(Position, to)]));
    hears!(b, "in scope {car} Position", "out of scope {car} Position");
    hears!(a, "turn on {car} Position", "turn off {car} Position");
}

#[test]
fn each_attribute_has_its_own_update_regions_until_it_changes_hands() {
    let ([a, b], car) = sharing_a_car();
    let [near, far] = [0..5, 50..60].map(|range| region(&a, &[(X, range)]));
    let to = region(&b, &[(X, 0..10)]);
    ok!(b.subscribe_object_class_attributes_with_regions(
        Vehicle,
        [(Position, to), (Label, to)],
        false
    ));
    ok!(b.unsubscribe_object_class_attributes(Vehicle, None));
    let update =
        || ok!(a.update_attribute_values(car, [(Position, "1"), (Label, "x")], "", Untimed));
    ok!(a.associate_regions_for_updates(car, [(Position, near), (Position, far), (Label, far)]));
    update();
    hears!(b, "reflect {car} Position=1");
    ok!(a.unassociate_regions_for_updates(car, [(Position, near), (Label, far)]));
    update();
    hears!(b, "reflect {car} Label=x");
    ok!(a.unconditional_attribute_ownership_divestiture(car, [Position]));
    ok!(a.attribute_ownership_acquisition(car, [Position], ""));
    hears!(a, "acquired {car} Position");
    ok!(a.update_attribute_values(car, [(Position, "2")], "", Untimed));
    hears!(b, "offered {car} Position", "reflect {car} Position=2");
    ok!(a.delete_region(far));
}

#[test]
fn values_are_asked_for_within_regions() {
    let [a, b] = join();
    publish_all(&a);
    let [near, _far] = [0..5, 50..60].map(|range| {
        let from = region(&a, &[(X, range)]);
        ok!(a.register_object_instance_with_regions(Truck, [(Position, from)], None))
    });
    let to = region(&b, &[(X, 0..10)]);
    ok!(b.request_attribute_value_update_with_regions(Vehicle, [(Position, to)], "now"));
    hears!(a, "provide {near} Position 'now'");
}

#[test]
fn a_region_keeps_its_dimensions_and_its_last_ranges() {
    let [a] = join();
    refused!(a.create_region([UNDEFINED]), InvalidDimensionHandle);
    let area = region(&a, &[(X, 1..2), (Y, 3..4)]);
    assert_eq!(ok!(a.get_dimension_handle_set(area)), [X.handle(), Y.handle()]);
    ok!(a.set_range_bounds(area, X, 0..1_000_000));
    for (lower, upper) in [(5, 5), (6, 5), (0, 1_000_001)] {
        refused!(a.set_range_bounds(area, X, RangeBounds { lower, upper }), InvalidRangeBound);
    }
    assert_eq!(ok!(a.get_range_bounds(area, X)), (0..1_000_000).pass());
    refused!(a.set_range_bounds(area, Z, 0..1), RegionDoesNotContainSpecifiedDimension);
    refused!(a.get_range_bounds(area, Z), RegionDoesNotContainSpecifiedDimension);
}

#[test]
fn a_region_is_usable_only_once_all_its_ranges_are_committed() {
    let [a] = join();
    let area = ok!(a.create_region([X, Y]));
    ok!(a.set_range_bounds(area, X, 0..1));
    refused!(a.commit_region_modifications([area]), InvalidRegion);
    ok!(a.set_range_bounds(area, Y, 0..1));
    refused!(a.subscribe_interaction_class_with_regions(Signal, [area], false), InvalidRegion);
}

#[test]
fn a_region_in_use_cannot_be_deleted() {
    let ([a], car) = sharing_a_car();
    let area = region(&a, &[(X, 0..1)]);
    ok!(a.subscribe_interaction_class_with_regions(Signal, [area], false));
    refused!(a.delete_region(area), RegionInUseForUpdateOrSubscription);
    ok!(a.unsubscribe_interaction_class_with_regions(Signal, [area]));
    ok!(a.subscribe_object_class_attributes_with_regions(Truck, [(Load, area)], false));
    refused!(a.delete_region(area), RegionInUseForUpdateOrSubscription);
    ok!(a.unsubscribe_object_class_attributes_with_regions(Truck, [(Load, area)]));
    ok!(a.associate_regions_for_updates(car, [(Position, area)]));
    refused!(a.delete_region(area), RegionInUseForUpdateOrSubscription);
    ok!(a.delete_object_instance(car, "", None));
    ok!(a.delete_region(area));
}

#[test]
fn every_service_needs_a_fitting_region_of_the_callers_own() {
    let ([a, b], car) = sharing_a_car();
    macro_rules! each_use_is_refused {
        ($it:expr, $kind:ident) => {
            refused!(
                a.register_object_instance_with_regions(Vehicle, [(Position, $it)], None),
                $kind
            );
            refused!(a.associate_regions_for_updates(car, [(Position, $it)]), $kind);
            refused!(
                a.subscribe_object_class_attributes_with_regions(Vehicle, [(Position, $it)], false),
                $kind
            );
            refused!(a.subscribe_interaction_class_with_regions(Signal, [$it], false), $kind);
            refused!(a.send_interaction_with_regions(Signal, vec![], [$it], "", Untimed), $kind);
            refused!(
                a.request_attribute_value_update_with_regions(Vehicle, [(Position, $it)], ""),
                $kind
            );
        };
    }
    macro_rules! each_call_is_refused {
        ($it:expr, $kind:ident) => {
            each_use_is_refused!($it, $kind);
            refused!(a.set_range_bounds($it, X, 0..1), $kind);
            refused!(a.commit_region_modifications([$it]), $kind);
            refused!(a.delete_region($it), $kind);
            refused!(a.unassociate_regions_for_updates(car, [(Position, $it)]), $kind);
            refused!(
                a.unsubscribe_object_class_attributes_with_regions(Vehicle, [(Position, $it)]),
                $kind
            );
            refused!(a.unsubscribe_interaction_class_with_regions(Signal, [$it]), $kind);
        };
    }
    let (unfit, deleted) = (region(&a, &[(X, 0..1), (Z, 0..1)]), region(&a, &[(X, 0..1)]));
    let foreign = region(&b, &[(X, 0..1)]);
    ok!(a.delete_region(deleted));
    each_use_is_refused!(unfit, InvalidRegionContext);
    each_call_is_refused!(deleted, InvalidRegion);
    each_call_is_refused!(foreign, RegionNotCreatedByThisFederate);
    refused!(a.get_range_bounds(deleted, X), InvalidRegion);
    refused!(a.get_dimension_handle_set(deleted), InvalidRegion);
}

#[test]
fn services_with_regions_raise_the_exceptions_of_those_without() {
    let ([a, b], car) = sharing_a_car();
    let area = region(&a, &[(X, 0..1)]);
    macro_rules! each_is_refused {
        ($class:expr, $it:expr, $kind:ident) => {
            refused!(a.register_object_instance_with_regions($class, [($it, area)], None), $kind);
            refused!(
                a.subscribe_object_class_attributes_with_regions($class, [($it, area)], false),
                $kind
            );
            refused!(
                a.unsubscribe_object_class_attributes_with_regions($class, [($it, area)]),
                $kind
            );
            refused!(
                a.request_attribute_value_update_with_regions($class, [($it, area)], ""),
                $kind
            );
        };
    }
    each_is_refused!(UNDEFINED, Position, ObjectClassNotDefined);
    each_is_refused!(Vehicle, Load, AttributeNotDefined);
    refused!(a.associate_regions_for_updates(car + 1, [(Position, area)]), ObjectInstanceNotKnown);
    refused!(
        a.unassociate_regions_for_updates(car + 1, [(Position, area)]),
        ObjectInstanceNotKnown
    );
    refused!(a.associate_regions_for_updates(car, [(Load, area)]), AttributeNotDefined);
    refused!(a.unassociate_regions_for_updates(car, [(Load, area)]), AttributeNotDefined);
    refused!(a.associate_regions_for_updates(car, [(Fuel, area)]), InvalidRegionContext);
    refused!(
        a.register_object_instance_with_regions(Truck, [(Load, area)], "red"),
        ObjectInstanceNameNotReserved
    );
    ok!(a.unpublish_object_class_attributes(Truck, [Load]));
    refused!(
        a.register_object_instance_with_regions(Truck, [(Load, area)], None),
        AttributeNotPublished
    );
    ok!(a.unpublish_object_class_attributes(Truck, None));
    refused!(
        a.register_object_instance_with_regions(Truck, [(Load, area)], None),
        ObjectClassNotPublished
    );

    refused!(
        a.subscribe_interaction_class_with_regions(UNDEFINED, [area], false),
        InteractionClassNotDefined
    );
    refused!(
        a.unsubscribe_interaction_class_with_regions(UNDEFINED, [area]),
        InteractionClassNotDefined
    );
    refused!(
        a.send_interaction_with_regions(UNDEFINED, vec![], [area], "", Untimed),
        InteractionClassNotDefined
    );
    refused!(
        a.send_interaction_with_regions(Signal, [(Level, "")], [area], "", Untimed),
        InteractionParameterNotDefined
    );
    a.regulate(1.0);
    refused!(a.send_interaction_with_regions(Signal, vec![], [area], "", 0.5), InvalidLogicalTime);
    ok!(a.unpublish_interaction_class(Signal));
    refused!(
        a.send_interaction_with_regions(Signal, vec![], [area], "", Untimed),
        InteractionClassNotPublished
    );
    b.hears_nothing();
}
