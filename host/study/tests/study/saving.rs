//! The HLA's save and restore services.

use wasmfed_contract::Callback::*;
use wasmfed_study::Federate;

use crate::harness::*;

/// Says each day, and what it hears of saves. `act` learns whether it has been restored.
fn diarist(name: &str, act: fn(&mut dyn Host, &Callback, bool)) -> Federate {
    daily(name, false, move |was_restored, host, callback| {
        match callback {
            TimeAdvanceGrant(day) => say(host, day),
            FederationSaved(_) | FederationRestored(_) | RequestFederationRestoreFailed(_) => {
                say(host, text(callback))
            }
            _ => {}
        }
        *was_restored |= matches!(callback, FederationRestored(_));
        act(host, callback, *was_restored);
    })
}

/// In each scenario, what the acting federate says, and what a bystander does.
#[track_caller]
fn diaries(act: fn(&mut dyn Host, &Callback, bool)) -> Vec<[String; 2]> {
    let outcome = run_every_way(&plan_until(
        4.0,
        [diarist("actor", act), diarist("bystander", |_, _, _| {})],
    ));
    assert!(outcome.scenarios.iter().all(|it| it.status == Status::Finished));
    outcome.scenarios.iter().map(|scenario| [0, 1].map(|it| words(scenario, it))).collect()
}

#[test]
fn a_restore_takes_every_federate_back_and_keeps_the_history() {
    let diaries = diaries(|host, callback, was_restored| match callback {
        TimeAdvanceGrant(1.0) => ok!(host.request_federation_save("a", None)),
        TimeAdvanceGrant(3.0) if !was_restored => ok!(host.request_federation_restore("a")),
        _ => {}
    });
    assert_eq!(diaries, [["1; saved a; 2; 3; restored a; 2; 3; 4"; 2]]);
}

#[test]
fn a_timed_save_comes_before_the_first_round_of_its_time_and_replaces_an_earlier_one() {
    let diaries = diaries(|host, callback, was_restored| match callback {
        Joined(_) => [Some(3.0), None]
            .into_iter()
            .for_each(|time| ok!(host.request_federation_save("a", time))),
        TimeAdvanceGrant(4.0) if !was_restored => ok!(host.request_federation_restore("a")),
        _ => {}
    });
    assert_eq!(diaries, [["saved a; 1; 2; saved a; 3; 4; restored a; 3; 4"; 2]]);
}

#[test]
fn a_save_belongs_to_its_scenario_and_only_the_asker_hears_that_there_is_none() {
    let diaries = diaries(|host, callback, was_restored| match callback {
        Joined(_) => decide(host, "careful", None, &["yes", "no"]),
        Decided(choice) if choice.chosen == "yes" => {
            ok!(host.request_federation_save("a", Some(2.0)))
        }
        TimeAdvanceGrant(2.0) if !was_restored => ok!(host.request_federation_restore("a")),
        _ => {}
    });
    assert_eq!(
        diaries,
        [["1; saved a; 2; restored a; 2; 3; 4"; 2], ["1; 2; no save a; 3; 4", "1; 2; 3; 4"]]
    );
}

#[test]
fn a_choice_outlasts_a_restore() {
    let diaries = diaries(|host, callback, was_restored| match callback {
        Joined(_) => ok!(host.request_federation_save("a", Some(4.0))),
        TimeAdvanceGrant(4.0) => decide(host, "way", None, &["left", "right"]),
        Decided(choice) if was_restored => say(host, &choice.chosen),
        Decided(_) => ok!(host.request_federation_restore("a")),
        _ => {}
    });
    let expected =
        ["left", "right"].map(|way| format!("1; 2; 3; saved a; 4; restored a; 4; {way}"));
    assert_eq!(Vec::from_iter(diaries.into_iter().map(|[actor, _]| actor)), expected);
}

#[test]
fn a_request_to_restore_is_no_part_of_a_save_of_the_same_round() {
    let diaries = diaries(|host, callback, _| {
        if let TimeAdvanceGrant(2.0) = callback {
            ok!(host.request_federation_save("a", None));
            ok!(host.request_federation_restore("a"));
        }
    });
    assert_eq!(diaries, [["1; 2; restored a; 3; 4"; 2]]);
}

#[test]
fn messages_in_flight_and_the_random_stream_are_saved_too() {
    let sender = diarist("sender", |host, callback, was_restored| match callback {
        Joined(_) => ok!(host.publish_interaction_class(Signal)),
        TimeAdvanceGrant(1.0) => {
            ok!(host.send_interaction(Signal, vec![], "", 3.0));
            ok!(host.request_federation_save("a", None));
        }
        TimeAdvanceGrant(4.0) if !was_restored => ok!(host.request_federation_restore("a")),
        _ => {}
    });
    let receiver = daily("receiver", (), |(), host, callback| match callback {
        Joined(_) => ok!(host.subscribe_interaction_class(Signal, true)),
        ReceiveInteraction(_) => {
            let luck = host.study().random();
            say(host, format!("{} {luck}", text(callback)));
        }
        _ => {}
    });
    let heard = words(&run_every_way(&plan_until(4.0, [sender, receiver])).scenarios[0], 1);
    let (first, second) = heard.split_once("; ").unwrap();
    assert!(first.starts_with("Signal at 3") && first == second, "{heard}");
}

#[test]
fn restores_are_limited() {
    let looper = diarist("looper", |host, callback, _| match callback {
        Joined(_) => ok!(host.request_federation_save("a", None)),
        TimeAdvanceGrant(1.0) => ok!(host.request_federation_restore("a")),
        _ => {}
    });
    let mut plan = plan_until(4.0, [looper]);
    plan.limits.restores = 2;
    let scenario = run_every_way(&plan).scenarios.remove(0);
    assert_eq!(words(&scenario, 0), "saved a; 1; restored a; 1; restored a; 1");
    let fault = Fault::limit("more than 2 restores; the limit is `restores` under `[limits]`");
    let crash = wasmfed_study::Crash { federate: 0, time: 1.0, fault };
    assert_eq!(scenario.status, Status::Failed(Failure::Crash(crash).into()));
}

#[test]
fn a_save_needs_a_time_to_come_and_a_joined_federate() {
    let [a] = join();
    a.advance(2.0);
    refused!(a.request_federation_save("a", Some(1.0)), LogicalTimeAlreadyPassed);
    refused!(a.request_federation_save("a", Some(f64::NAN)), InvalidLogicalTime);
    ok!(a.request_federation_save("a", Some(2.0)));
    hears!(a, "saved a");
    a.step(|host| {
        ok!(host.resign_federation_execution(ResignAction::NoAction));
        refused!(host.request_federation_save("a", None), FederateNotExecutionMember);
        refused!(host.request_federation_restore("a"), FederateNotExecutionMember);
    });
}
