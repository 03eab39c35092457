//! Time management apart from grants: regulation, constraint, lookahead, order and retraction.

use crate::harness::*;

#[test]
fn regulation_is_enabled_and_disabled_once() {
    let [a] = join();
    refused!(a.disable_time_regulation(), TimeRegulationIsNotEnabled);
    refused!(a.query_lookahead(), TimeRegulationIsNotEnabled);
    refused!(a.modify_lookahead(1.0), TimeRegulationIsNotEnabled);
    for lookahead in [-1.0, f64::NAN] {
        refused!(a.enable_time_regulation(lookahead), InvalidLookahead);
    }
    a.step(|a| {
        ok!(a.enable_time_regulation(1.0));
        refused!(a.enable_time_regulation(1.0), RequestForTimeRegulationPending);
    });
    hears!(a, "regulating 0");
    refused!(a.enable_time_regulation(1.0), TimeRegulationAlreadyEnabled);
    refused!(a.modify_lookahead(-1.0), InvalidLookahead);
    assert_eq!(ok!(a.query_lookahead()), 1.0);
    ok!(a.disable_time_regulation());
    ok!(a.time_advance_request(1.0));
    refused!(a.enable_time_regulation(1.0), InTimeAdvancingState);
}

#[test]
fn constraint_is_enabled_and_disabled_once() {
    let [a] = join();
    refused!(a.disable_time_constrained(), TimeConstrainedIsNotEnabled);
    a.step(|a| {
        ok!(a.enable_time_constrained());
        refused!(a.enable_time_constrained(), RequestForTimeConstrainedPending);
    });
    hears!(a, "constrained 0");
    refused!(a.enable_time_constrained(), TimeConstrainedAlreadyEnabled);
    ok!(a.disable_time_constrained());
    ok!(a.time_advance_request(1.0));
    refused!(a.enable_time_constrained(), InTimeAdvancingState);
}

#[test]
fn a_new_regulator_starts_where_it_cannot_send_into_anyones_past() {
    for (lookahead, start) in [(0.0, 10.0), (3.0, 7.0), (20.0, 0.0)] {
        let [a, b] = talking();
        a.constrain();
        ok!(a.time_advance_request_available(10.0));
        hears!(a, "grant 10");
        ok!(b.enable_time_regulation(lookahead));
        hears!(b, "regulating {start}");
        assert_eq!(call!(b.query_logical_time()), start);
    }
}

#[test]
fn a_new_regulator_cannot_send_at_a_time_that_another_has_closed() {
    for lookahead in [0.0, 0.1, 3.0, 10.0] {
        let [a, b] = talking();
        a.constrain();
        a.advance(10.0);
        b.regulate(lookahead);
        refused!(b.send_interaction(Signal, vec![], "", 10.0), InvalidLogicalTime);
        ok!(b.send_interaction(Signal, vec![], "", 10.001));
    }
}

#[test]
fn constraint_waits_until_the_regulators_have_caught_up() {
    let [a, b] = join();
    b.regulate(1.0);
    a.advance(10.0);
    ok!(a.enable_time_constrained());
    b.advance(8.5);
    a.hears_nothing_until(20.0);
    b.advance(9.0);
    hears!(a, "constrained 10");
}

#[test]
fn ending_constraint_releases_the_queue_in_receive_order() {
    let [a, b] = talking();
    a.regulate(1.0);
    b.constrain();
    ok!(a.send_interaction(Signal, vec![], "", 8.0));
    ok!(a.send_interaction(Signal, vec![], "", 3.0));
    ok!(b.disable_time_constrained());
    hears!(b, "Signal early 3", "Signal early 8");
}

#[test]
fn receive_order_messages_wait_for_a_request_or_asynchronous_delivery() {
    let [a, b] = talking();
    let note = |tag: &'static str| ok!(a.send_interaction(Note, vec![], tag, Untimed));
    b.constrain();
    refused!(b.disable_asynchronous_delivery(), AsynchronousDeliveryAlreadyDisabled);
    note("one");
    b.hears_nothing();
    ok!(b.enable_asynchronous_delivery());
    hears!(b, "Note 'one'");
    refused!(b.enable_asynchronous_delivery(), AsynchronousDeliveryAlreadyEnabled);
    ok!(b.disable_asynchronous_delivery());
    note("two");
    b.hears_nothing();
    ok!(b.next_message_request(5.0));
    hears!(b, "Note 'two'");
    hears!(b, "grant 5");
}

#[test]
fn lookahead_rises_at_once_and_falls_as_time_advances() {
    let [a] = talking();
    a.regulate(1.0);
    ok!(a.modify_lookahead(5.0));
    refused!(a.send_interaction(Signal, vec![], "", 4.5), InvalidLogicalTime);
    ok!(a.modify_lookahead(1.0));
    for (time, lookahead) in [(0.0, 5.0), (3.0, 2.0), (4.0, 1.0), (6.0, 1.0)] {
        a.advance(time);
        assert_eq!(ok!(a.query_lookahead()), lookahead);
        refused!(
            a.send_interaction(Signal, vec![], "", time + lookahead - 0.5),
            InvalidLogicalTime
        );
        ok!(a.send_interaction(Signal, vec![], "", time + lookahead));
    }
    ok!(a.time_advance_request(9.0));
    refused!(a.modify_lookahead(2.0), InTimeAdvancingState);
}

#[test]
fn galt_and_lits_follow_the_other_regulators() {
    let [a, b, c] = talking();
    let query = || a.step(|a| [call!(a.query_galt()), call!(a.query_lits())].map(Result::unwrap));
    a.regulate(1.0);
    a.constrain();
    c.constrain();
    query();
    hears!(a, "galt", "lits");
    b.regulate(2.0);
    c.regulate(4.0);
    ok!(b.send_interaction(Signal, vec![], "", 3.0));
    query();
    hears!(a, "galt 2", "lits 2");
    ok!(b.time_advance_request(50.0));
    query();
    hears!(a, "galt 4", "lits 3");
    // At time 1, a can wake c, whose answer takes 4 more.
    ok!(c.next_message_request(50.0));
    query();
    hears!(a, "galt 5", "lits 3");
    ok!(b.disable_time_regulation());
    ok!(c.disable_time_regulation());
    query();
    hears!(a, "galt", "lits 3");
}

#[test]
fn only_one_mix_of_orders_and_switches_arrives_in_timestamp_order() {
    let mut arrivals = Vec::new();
    for mix in 0..16 {
        let [preferred, regulating, stamped, constrained] = [1, 2, 4, 8].map(|bit| mix & bit != 0);
        let [a, b] = talking();
        if regulating {
            a.regulate(1.0);
        }
        if constrained {
            b.constrain();
        }
        let (kind, time) = (
            if preferred { Signal } else { Note },
            if stamped { Retractable(5.0) } else { Untimed },
        );
        let handle = ok!(a.send_interaction(kind, vec![], "", time));
        ok!(b.time_advance_request(5.0));
        a.advance(6.0);
        let [Callback::ReceiveInteraction(it), Callback::TimeAdvanceGrant(_)] = &b.take()[..]
        else {
            panic!("mix {mix} did not arrive");
        };
        let order = |timestamp| if timestamp { OrderType::Timestamp } else { OrderType::Receive };
        let sent = preferred && regulating && stamped;
        assert_eq!(it.envelope.sent_order, order(sent));
        assert_eq!(it.envelope.received_order, order(sent && constrained));
        assert_eq!((it.envelope.time, it.envelope.retraction), (stamped.then_some(5.0), handle));
        arrivals.push(it.envelope);
    }
    assert_eq!(arrivals.iter().filter(|it| it.retraction.is_some()).count(), 2);
}

#[test]
fn a_sender_can_change_the_order() {
    use OrderType::{Receive, Timestamp};
    let ([a, b], car) = sharing_a_car();
    a.regulate(1.0);
    ok!(b.subscribe_interaction_class(Note, false));
    ok!(a.change_interaction_order_type(Note, Timestamp));
    ok!(a.send_interaction(Note, vec![], "", 2.0));
    ok!(a.change_attribute_order_type(car, [Fuel], Receive));
    ok!(a.update_attribute_values(car, [(Fuel, "1")], "", 2.0));
    hears!(b, "Note early 2", "reflect {car} Fuel=1 stamped 2");
    refused!(a.change_interaction_order_type(UNDEFINED, Receive), InteractionClassNotDefined);
    refused!(a.change_interaction_order_type(Command, Receive), InteractionClassNotPublished);
    refused!(a.change_attribute_order_type(car + 1, [Fuel], Receive), ObjectInstanceNotKnown);
    refused!(a.change_attribute_order_type(car, [Load], Receive), AttributeNotDefined);
    refused!(b.change_attribute_order_type(car, [Fuel], Receive), AttributeNotOwned);
}

#[test]
fn a_retracted_message_vanishes_from_queues_and_is_reported_to_those_who_have_it() {
    let [a, queued, flushed, free] = talking();
    a.regulate(1.0);
    queued.constrain();
    flushed.constrain();
    let handle = ok!(a.send_interaction(Signal, vec![], "", Retractable(5.0))).unwrap();
    ok!(queued.next_message_request(9.0));
    ok!(flushed.flush_queue_request(0.0));
    hears!(flushed, "Signal at 5 retractable {handle}", "grant 0");
    hears!(free, "Signal early 5 retractable {handle}");
    ok!(a.retract(handle));
    hears!(flushed, "retract {handle}");
    hears!(free, "retract {handle}");
    ok!(a.time_advance_request(20.0));
    hears!(queued, "grant 9");
}

#[test]
fn only_a_message_beyond_the_lookahead_can_be_retracted() {
    let [a, b] = talking();
    ok!(b.unsubscribe_interaction_class(Signal));
    a.regulate(1.0);
    b.regulate(1.0);
    let send = |time| ok!(a.send_interaction(Signal, vec![], "", Retractable(time))).unwrap();
    let [near, middle, far] = [1.0, 5.0, 9.0].map(send);
    refused!(a.retract(near), MessageCanNoLongerBeRetracted);
    refused!(a.retract(far + 1), InvalidMessageRetractionHandle);
    refused!(b.retract(far), InvalidMessageRetractionHandle);
    ok!(a.time_advance_request(4.0));
    refused!(a.retract(middle), MessageCanNoLongerBeRetracted);
    ok!(a.disable_time_regulation());
    refused!(a.retract(far), TimeRegulationIsNotEnabled);
    hears!(a, "grant 4");
    a.regulate(1.0);
    refused!(a.retract(far), MessageCanNoLongerBeRetracted);
}

#[test]
fn integer_time_takes_whole_numbers_only() {
    let table = "<time><timeStamp><dataType>HLAinteger64Time</dataType></timeStamp>\
                 <lookahead><dataType>HLAinteger64Time</dataType></lookahead></time>";
    let [a, b] = talking_with(|plan| plan.fom = fom_with(table));
    refused!(a.enable_time_regulation(0.5), InvalidLookahead);
    a.regulate(1.0);
    b.constrain();
    refused!(a.modify_lookahead(1.5), InvalidLookahead);
    let greatest = 2f64.powi(53);
    for time in [1.5, greatest + 2.0] {
        refused!(a.send_interaction(Signal, vec![], "", time), InvalidLogicalTime);
        refused!(a.time_advance_request(time), InvalidLogicalTime);
    }
    ok!(a.send_interaction(Signal, vec![], "", greatest - 1.0));
    ok!(a.disable_time_regulation());
    ok!(b.next_message_request(f64::INFINITY));
    hears!(b, "Signal at 9007199254740991", "grant 9007199254740991");
}

#[test]
fn a_new_regulator_does_not_pull_galt_back() {
    let asker = model("asker", (), |(), host, callback| {
        match callback {
            Callback::Joined(_) => ok!(host.enable_time_constrained()),
            Callback::TimeConstrainedEnabled(_) => ok!(host.time_advance_request_available(10.0)),
            Callback::TimeAdvanceGrant(_) => {
                ok!(host.register_federation_synchronization_point("go", "", vec![]));
            }
            Callback::AnnounceSynchronizationPoint(_) => ok!(host.query_galt()),
            Callback::InformGalt(galt) => {
                host.study().record_metric("galt", galt.unwrap()).unwrap()
            }
            _ => {}
        }
        Ok(())
    });
    let laggard = model("laggard", (), |(), host, callback| {
        if let Callback::AnnounceSynchronizationPoint(_) = callback {
            ok!(host.enable_time_regulation(1.0));
        }
        Ok(())
    });
    assert_eq!(run(&plan([asker, laggard])).scenarios[0].metrics["asker.galt"], 10.0);
}

#[test]
fn a_step_can_ask_for_galt_and_lits_only_so_often() {
    let [a] = join();
    a.step(|host| {
        for _ in 0..1024 {
            ok!(host.query_galt());
            ok!(host.query_lits());
        }
        refused!(host.query_galt(), InvalidArgument);
        refused!(host.query_lits(), InvalidArgument);
    });
    assert_eq!(a.take().len(), 2 * 1024);
    ok!(a.query_galt());
    hears!(a, "galt");
}
