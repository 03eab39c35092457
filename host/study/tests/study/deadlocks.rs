//! A scenario that cannot go on says who waits for whom.

use wasmfed_study::{Awaited, Wait};

use crate::{harness::*, random::Request};

#[track_caller]
fn waits(federate: &Actor) -> Vec<Wait> {
    let Status::Failed(failure) = federate.finish().status else { panic!("the scenario finished") };
    let Failure::Deadlock(waits) = &*failure else { panic!("not a deadlock: {failure:?}") };
    waits.clone()
}

#[test]
fn a_grant_waits_for_exactly_the_regulators_that_lag() {
    let [a, idle, ahead, also_idle] = join();
    a.constrain();
    a.advance(2.0);
    idle.regulate(1.0);
    ahead.regulate(20.0);
    also_idle.regulate(3.0);
    ok!(a.time_advance_request(12.0));
    let wait = Wait { federate: 0, time: 2.0, awaited: Awaited::Grant(12.0), on: vec![1, 3] };
    assert_eq!(waits(&a), [wait]);
}

#[test]
fn constraint_waits_for_a_regulator() {
    let [a, b] = join();
    b.regulate(1.0);
    a.advance(10.0);
    ok!(a.enable_time_constrained());
    assert_eq!(
        waits(&a),
        [Wait { federate: 0, time: 10.0, awaited: Awaited::Constraint, on: vec![1] }]
    );
}

#[test]
fn a_grant_and_a_synchronization_point_can_wait_for_each_other() {
    let [a, b] = join();
    a.constrain();
    b.regulate(1.0);
    ok!(b.register_federation_synchronization_point("go", "", [0, 1]));
    ok!(b.synchronization_point_achieved("go", true));
    ok!(a.time_advance_request(5.0));
    hears!(a, "announce go");
    hears!(b, "registered go", "announce go");
    let point = Awaited::SynchronizationPoint("go".into());
    let expected = [
        Wait { federate: 0, time: 0.0, awaited: Awaited::Grant(5.0), on: vec![1] },
        Wait { federate: 1, time: 0.0, awaited: point, on: vec![0] },
    ];
    assert_eq!(waits(&a), expected);
}

#[test]
fn waiting_for_a_time_after_the_end_is_no_deadlock() {
    let [a, b] = join_with(|plan| plan.until = 10.0);
    a.constrain();
    b.regulate(1.0);
    ok!(a.time_advance_request(10.5));
    assert_eq!(a.finish().status, Status::Finished);
}

#[test]
fn federates_that_wait_for_messages_or_for_nothing_are_no_deadlock() {
    let [a, b, idle] = join_with(|plan| plan.until = 100.0);
    for federate in [&a, &b] {
        federate.regulate(0.0);
        federate.constrain();
    }
    ok!(a.next_message_request(f64::INFINITY));
    ok!(b.next_message_request_available(f64::INFINITY));
    let scenario = idle.finish();
    assert_eq!((scenario.status, scenario.idle), (Status::Finished, vec![idle.handle]));
}

#[test]
fn a_federate_that_asks_for_nothing_is_reported_as_idle() {
    let [gone, idle] = join();
    ok!(gone.resign_federation_execution(ResignAction::NoAction));
    let scenario = idle.finish();
    assert_eq!((scenario.status, scenario.idle), (Status::Finished, vec![idle.handle]));
}

#[test]
fn the_final_time_is_granted_once_and_holds_nobody_back() {
    let waiter = |name, request: Request| {
        model(name, (), move |(), host, callback| {
            match callback {
                Callback::Joined(_) => ok!(host.enable_time_regulation(0.0)),
                Callback::TimeRegulationEnabled(_) => ok!(host.enable_time_constrained()),
                _ => {
                    say(host, text(callback));
                    request.make(host, f64::INFINITY).unwrap();
                }
            }
            Ok(())
        })
    };
    for first in Request::ALL {
        for second in Request::ALL {
            let scenario =
                run(&plan([waiter("a", first), waiter("b", second)])).scenarios.remove(0);
            assert_eq!(scenario.status, Status::Finished, "{first:?} and {second:?}");
            let heard = [0, 1].map(|federate| words(&scenario, federate));
            assert_eq!(heard, ["constrained 0; grant inf"; 2], "{first:?} and {second:?}");
        }
    }
}
