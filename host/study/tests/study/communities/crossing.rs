//! When timestamped messages and untimed effects cross, and what happens to one that is too early.

use wasmfed_study::Federate;

use super::{first_object_of, hearing, on_days};
use crate::harness::{Callback::*, *};

/// Two federates at either side of a hub, 1.25 apart.
fn apart(federates: [Federate; 2]) -> Plan {
    let community = community(&[&[0], &[], &[1]], &[(0, 1, 0.25), (1, 2, 1.0)]);
    divided(plan_until(9.0, federates), community)
}

fn listener() -> Federate {
    on_days("b", |host, day| {
        if day == 0 {
            ok!(host.subscribe_interaction_class(Signal, false));
            ok!(host.subscribe_interaction_class(Note, false));
            ok!(host.subscribe_object_class_attributes(Vehicle, [Fuel], false));
        }
    })
}

/// Section 5.3.1 of *Large-Scale Simulation: Models, Algorithms, and Applications*: a gateway that
/// follows each side's lower bound passes 1.5 on one side before it has the other side's event.
#[test]
fn two_federates_that_step_by_their_lookahead_get_each_others_events() {
    let federate = |name| {
        model(name, (), |(), host, callback| {
            match *callback {
                Joined(_) => {
                    ok!(host.publish_interaction_class(Signal));
                    ok!(host.subscribe_interaction_class(Signal, false));
                    ok!(host.enable_time_regulation(1.0));
                }
                TimeRegulationEnabled(_) => ok!(host.enable_time_constrained()),
                TimeConstrainedEnabled(time) | TimeAdvanceGrant(time) => {
                    ok!(host.send_interaction(Signal, vec![], "", time + 1.5));
                    ok!(host.time_advance_request(time + 1.0));
                }
                _ => {}
            }
            if matches!(callback, ReceiveInteraction(_) | TimeAdvanceGrant(_)) {
                say(host, text(callback));
            }
            Ok(())
        })
    };
    Signal.handle();
    let expected =
        "grant 1; Signal at 1.5; grant 2; Signal at 2.5; grant 3; Signal at 3.5; grant 4";
    for lookahead in [0.25, 1.0, 1.5] {
        let community = community(&[&[0], &[1]], &[(0, 1, lookahead)]);
        let plan = divided(plan_until(4.0, ["a", "b"].map(federate)), community);
        for outcome in [run_every_way(&plan), Network::plain(&plan).finish()] {
            assert_eq!([0, 1].map(|it| words(&outcome.scenarios[0], it)), [expected; 2]);
        }
    }
}

#[test]
fn untimed_effects_arrive_later_by_the_lookaheads_on_the_way() {
    let car = first_object_of(0);
    let owner = on_days("a", move |host, day| match day {
        1 => _ = ok!(host.send_interaction(Note, vec![], "hello", Untimed)),
        2 => _ = ok!(host.register_object_instance(Vehicle, None)),
        3 => _ = ok!(host.update_attribute_values(car, [(Fuel, "1")], "", Untimed)),
        4 => ok!(host.delete_object_instance(car, "", None)),
        _ => {}
    });
    let expected = [
        "2.25: Note 'hello'".to_owned(),
        format!("3.25: discover {car} as Vehicle"),
        format!("4.25: reflect {car} Fuel=1"),
        format!("5.25: remove {car}"),
    ];
    assert_eq!(hearing(&apart([owner, listener()]))["b"], expected);
}

#[test]
fn a_late_subscription_has_to_reach_the_sender_first() {
    let car = first_object_of(0);
    let sender = on_days("a", |host, day| {
        if day == 0 {
            ok!(host.register_object_instance(Vehicle, None));
        }
        ok!(host.send_interaction(Note, vec![], day.to_string().as_str(), Untimed));
    });
    let subscriber = on_days("b", |host, day| match day {
        2 => {
            ok!(host.subscribe_interaction_class(Note, false));
            ok!(host.subscribe_object_class_attributes(Vehicle, [Fuel], false));
        }
        7 => ok!(host.unsubscribe_interaction_class(Note)),
        _ => {}
    });
    let discovery = format!("4.5: discover {car} as Vehicle");
    let expected = [&discovery, "5.25: Note '4'", "6.25: Note '5'"];
    assert_eq!(hearing(&apart([sender, subscriber]))["b"], expected);
}

#[test]
fn ownership_passes_from_member_to_member_by_way_of_the_registrants() {
    let car = first_object_of(0);
    let holder = |name, wants_it_on: f64| {
        daily(name, (), move |(), host, callback| match callback {
            Joined(_) => {
                super::publish(host);
                ok!(host.subscribe_object_class_attributes(Vehicle, [Fuel], false));
                if wants_it_on == 0.0 {
                    ok!(host.register_object_instance(Vehicle, None));
                }
            }
            TimeAdvanceGrant(day) if *day == wants_it_on => {
                ok!(host.attribute_ownership_acquisition(car, [Fuel], ""));
            }
            RequestAttributeOwnershipRelease(_) => {
                ok!(host.attribute_ownership_divestiture_if_wanted(car, [Fuel]));
            }
            AttributeOwnershipAcquisitionNotification(_) => {
                ok!(host.update_attribute_values(car, [(Fuel, name)], "", Untimed));
            }
            _ => {}
        })
    };
    let plan = plan_until(12.0, [holder("a", 0.0), holder("b", 2.0), holder("c", 5.0)]);
    let plan = divided(plan, community(&[&[0], &[1], &[2]], &[(0, 1, 0.75), (1, 2, 0.5)]));
    let heard = hearing(&plan);
    let of = |name| heard[name].join("; ").replace(&format!(" {car} "), " ");
    let a = "2.75: release Fuel; 2.75: divested Fuel; 4.25: reflect Fuel=b; 10.25: reflect Fuel=c";
    let b = "0.75: discover as Vehicle; 3.5: acquired Fuel; 7: release Fuel; 8.5: divested Fuel; \
             9.5: reflect Fuel=c";
    let c = "1.25: discover as Vehicle; 4: reflect Fuel=b; 9: acquired Fuel";
    assert_eq!(["a", "b", "c"].map(of), [a, b, c]);
}

#[test]
fn a_decision_makes_its_scenarios_everywhere_and_clones_only_those_whom_it_reaches() {
    let sender = daily("a", false, |is_left, host, callback| match callback {
        Joined(_) => super::publish(host),
        TimeAdvanceGrant(1.0) => decide(host, "way", None, &["left", "right"]),
        Decided(it) => *is_left = it.chosen == "left",
        TimeAdvanceGrant(day @ (3.0 | 5.0)) => {
            let tag = if *is_left && *day == 5.0 { "left" } else { "same" };
            ok!(host.send_interaction(Signal, vec![], tag, day + 2.0));
        }
        _ => {}
    });
    let outcome = run_every_way(&apart([sender, listener()]));
    assert_eq!(ids(&outcome), ["way=left", "way=right"]);
    let splits = Vec::from_iter(clonings(&outcome).into_iter().filter(|it| it.2 != Merge));
    assert_eq!(splits, [(1.0, 0, Active), (7.0, 1, Passive)]);
}

#[test]
fn a_federate_that_is_held_back_hears_what_follows_a_remote_decision_no_sooner_for_being_cloned() {
    let sender = daily("a", (), |(), host, callback| match callback {
        Joined(_) => super::publish(host),
        TimeAdvanceGrant(2.0) => decide(host, "way", None, &["left", "right"]),
        Decided(_) => _ = ok!(host.send_interaction(Note, vec![], "", Untimed)),
        _ => {}
    });
    let plan = plan_until(5.0, [sender].into_iter().chain(held_back()));
    let outcome = run_every_way(&divided(plan, community(&[&[0], &[1, 2]], &[(0, 1, 1.0)])));
    assert_eq!(words(&outcome.scenarios[1], 2), "Note");
}

/// The message of the crash with which the scenario `way=right` ends, while the other finishes.
#[track_caller]
fn complaint(sender: Federate) -> String {
    let plan = apart([sender, listener()]);
    let outcome = run_every_way(&plan);
    assert_eq!(results(&plan, &Network::plain(&plan).finish()), results(&plan, &outcome));
    assert_eq!(outcome.scenarios[0].status, Status::Finished);
    let Status::Failed(failure) = &outcome.scenarios[1].status else { panic!("{outcome:?}") };
    let Failure::Crash(crash) = &**failure else { panic!("{failure:?}") };
    assert_eq!(crash.federate, 0);
    crash.fault.to_string()
}

/// Gives `act` each day from the second on, and whether its scenario is `way=right`.
fn hasty(act: fn(&mut dyn Host, f64, bool, &mut Option<u64>)) -> Federate {
    daily("a", (false, None), move |(is_right, sent), host, callback| match callback {
        Joined(_) => super::publish(host),
        TimeAdvanceGrant(1.0) => decide(host, "way", None, &["left", "right"]),
        Decided(it) => *is_right = it.chosen == "right",
        TimeAdvanceGrant(day) => act(host, *day, *is_right, sent),
        _ => {}
    })
}

#[test]
fn a_message_that_breaks_a_lookahead_fails_its_scenario_and_says_where() {
    for (too_soon, pieces) in [
        (
            hasty(|host, day, is_right, _| {
                let delay = if is_right && day == 3.0 { 1.0 } else { 1.25 };
                ok!(host.send_interaction(Signal, vec![], "", day + delay));
            }),
            ["lookahead", "Signal", "`m2`", "4.25"],
        ),
        (
            hasty(|host, day, is_right, sent| match day {
                2.0 => *sent = ok!(host.send_interaction(Signal, vec![], "", Retractable(6.0))),
                _ if day == if is_right { 5.0 } else { 4.0 } => ok!(host.retract(sent.unwrap())),
                _ => {}
            }),
            ["lookahead", "retract", "`m2`", "6.25"],
        ),
    ] {
        let complaint = complaint(too_soon);
        assert!(pieces.iter().all(|piece| complaint.contains(piece)), "{complaint}");
    }
}

#[test]
fn a_federate_that_waits_for_another_member_without_advancing_is_told_that_it_lags() {
    let waiting = model("a", (), |(), host, callback| {
        match callback {
            Joined(_) => {
                super::publish(host);
                ok!(host.subscribe_object_class_attributes(Vehicle, [Fuel], false));
                ok!(host.enable_time_regulation(1.25));
            }
            DiscoverObjectInstance(_) => _ = ok!(host.send_interaction(Signal, vec![], "", 1.25)),
            _ => {}
        }
        Ok(())
    });
    let awaited = on_days("b", |host, day| {
        if day == 0 {
            ok!(host.subscribe_interaction_class(Signal, false));
            ok!(host.register_object_instance(Vehicle, None));
        }
    });
    let status = format!("{:?}", run_every_way(&apart([waiting, awaited])).scenarios[0].status);
    assert!(status.contains("its own time is still 0"), "{status}");
}

#[test]
fn a_message_that_stays_in_its_member_may_be_sooner_than_any_link() {
    let sender = on_days("a", |host, day| {
        if day == 1 {
            ok!(host.send_interaction(Signal, vec![], "", 1.5));
        }
    });
    let plan = plan_until(3.0, [sender, listener(), on_days("c", |_, _| {})]);
    let plan = divided(plan, community(&[&[0, 1], &[2]], &[(0, 1, 2.0)]));
    assert_eq!(hearing(&plan)["b"], ["2: Signal at 1.5"]);
}
