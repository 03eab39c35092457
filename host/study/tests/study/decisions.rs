//! Decisions, the scenarios that they make, and what those share.

use wasmfed_study::{Error, Federate, Warning};

use crate::harness::{Callback::*, *};

type Decision = (&'static str, Option<&'static str>, &'static [&'static str]);

const POLICY: Decision = ("policy", None, &["slow", "fast"]);

/// Raises these decisions one after another, and prints the answers.
fn decider(name: &str, decisions: &'static [Decision]) -> Federate {
    model(name, 0, |next, host, callback| {
        if let Decided(_) = callback {
            host.system().print(format!("{};", text(callback)).as_bytes());
        }
        if let Some((decision, key, options)) = decisions.get(*next) {
            decide(host, decision, *key, options);
        }
        *next += 1;
        Ok(())
    })
}

fn choosing(plan: Plan, decision: &str, options: &[&str]) -> Plan {
    let options = options.iter().map(|option| option.to_string()).collect();
    Plan { choose: [(decision.into(), options)].into(), ..plan }
}

#[test]
fn without_a_decision_there_is_one_scenario() {
    assert_eq!(ids(&run_every_way(&plan([decider("a", &[])]))), ["base"]);
}

#[test]
fn scenarios_are_named_by_their_sorted_choices_and_listed_as_a_tree() {
    let outcome = run_every_way(&plan([decider("a", &[POLICY, ("depot", None, &["z", "y"])])]));
    let expected = [
        "depot=z,policy=slow",
        "depot=y,policy=slow",
        "depot=z,policy=fast",
        "depot=y,policy=fast",
    ];
    assert_eq!(ids(&outcome), expected);
    let choices = [("policy".into(), "slow".into()), ("depot".into(), "y".into())];
    assert_eq!(outcome.scenarios[1].choices, choices);
    let digests =
        std::collections::HashSet::<_>::from_iter(outcome.scenarios.iter().map(|it| it.digest));
    assert_eq!(digests.len(), 4);
}

#[test]
fn an_answer_sticks_for_the_whole_federation() {
    let late = Federate { start: 5.0, ..decider("late", &[POLICY]) };
    let plan = plan([decider("a", &[POLICY, POLICY]), decider("b", &[POLICY]), late]);
    let outcome = run_every_way(&plan);
    assert_eq!(ids(&outcome), ["policy=slow", "policy=fast"]);
    let output = Results::of(&plan, &outcome.scenarios[1]).output;
    assert_eq!(output, ["policy=fast;policy=fast;", "policy=fast;", "policy=fast;"]);
}

#[test]
fn a_new_key_asks_anew() {
    const MONDAY: Decision = ("rest", Some("mon"), &["no", "yes"]);
    let plan = plan([decider("a", &[MONDAY, ("rest", Some("tue"), &["no", "yes"]), MONDAY])]);
    let outcome = run_every_way(&plan);
    assert_eq!((outcome.scenarios.len(), ids(&outcome)[1]), (4, "rest[mon]=no,rest[tue]=yes"));
    let output = Results::of(&plan, &outcome.scenarios[1]).output;
    assert_eq!(output, ["rest[mon]=no;rest[tue]=yes;rest[mon]=no;"]);
    assert_eq!(
        ids(&run_every_way(&choosing(plan, "rest", &["yes"]))),
        ["rest[mon]=yes,rest[tue]=yes"]
    );
}

#[test]
fn choosing_options_leaves_their_scenarios_as_they_were() {
    let plan = plan([decider("a", &[("policy", None, &["slow", "fast", "wild"])])]);
    let (all, some) =
        (run(&plan), run_every_way(&choosing(plan.clone(), "policy", &["slow", "wild"])));
    assert_eq!(ids(&some), ["policy=slow", "policy=wild"]);
    assert_eq!(Results::of(&plan, &some.scenarios[1]), Results::of(&plan, &all.scenarios[2]));
    assert_eq!(some.warnings, []);
}

#[test]
fn a_misspelt_choice_is_reported() {
    let plan = plan([decider("a", &[POLICY])]);
    let warning = Warning::NeverRaised { decision: "polisy".into(), raised: vec!["policy".into()] };
    assert_eq!(run(&choosing(plan.clone(), "polisy", &["slow"])).warnings, [warning]);
    for cloning in [CloningMode::Incremental, CloningMode::Entire, CloningMode::None] {
        let plan = choosing(plan.clone(), "policy", &["slow", "quick"]);
        let error = wasmfed_study::run(&plan, &options(cloning, 1), &|_| {}).unwrap_err();
        assert!(matches!(error, Error::UnknownOption { .. }));
        assert!(
            ["quick", "policy", "fast"].iter().all(|it| error.to_string().contains(it)),
            "{error}"
        );
    }
}

#[test]
fn decisions_nest_two_hundred_deep() {
    let climber = model("climber", 0, |depth, host, callback| {
        if *depth < 200 && !matches!(callback, Decided(choice) if choice.chosen == "stop") {
            *depth += 1;
            decide(host, "climb", Some(&depth.to_string()), &["on", "stop"]);
            host.study().record_metric("depth", f64::from(*depth)).unwrap();
        }
        Ok(())
    });
    let plan = plan([climber]);
    let outcome = run(&plan);
    for scenario in outcome.scenarios.iter().step_by(25) {
        assert_eq!(results_of(&plan.only(&scenario.choices)), [Results::of(&plan, scenario)]);
    }
    let depths =
        Vec::from_iter(outcome.scenarios.iter().map(|it| it.metrics["climber.depth"] as u32));
    assert_eq!(depths, Vec::from_iter([200].into_iter().chain((1..=200).rev())));
    assert_eq!(outcome.stats.steps_run, 1 + 2 * 200);
}

#[test]
fn a_federate_is_cloned_when_a_difference_reaches_it_into_one_clone_per_difference() {
    let factory = daily("factory", String::new(), |policy, host, callback| match callback {
        Joined(_) => ok!(host.publish_interaction_class(Note)),
        TimeAdvanceGrant(2.0) => decide(host, "policy", None, &["slow", "fast", "fast too"]),
        Decided(choice) => *policy = choice.chosen[..4].into(),
        TimeAdvanceGrant(day) => {
            let tag = if *day < 6.0 { "same" } else { policy.as_str() };
            ok!(host.send_interaction(Note, vec![], tag, Untimed));
        }
        _ => {}
    });
    let carrier =
        daily("carrier", (), |(), host, _| ok!(host.subscribe_interaction_class(Note, false)));
    let plan = plan_until(9.0, [factory, carrier, daily("agent", (), |(), _, _| {})]);
    run_every_way(&plan);
    let unmerged = Options { merging: None, ..options(CloningMode::Incremental, 1) };
    let shared = run_with(&plan, &unmerged);
    assert_eq!(clonings(&shared), [(2.0, 0, Active), (2.0, 0, Active), (6.0, 1, Passive)]);
    let stats = |cloning| run_with(&plan, &options(cloning, 1)).stats;
    let (entire, alone) = (stats(CloningMode::Entire), stats(CloningMode::None));
    assert_eq!([shared.stats, entire, alone].map(|it| it.clones_peak), [6, 9, 3]);
    assert!(shared.stats.steps_run < entire.steps_run && entire.steps_run < alone.steps_run);
    assert_eq!([shared.stats, entire].map(|it| it.steps_unshared), [alone.steps_run; 2]);
}

#[test]
fn equal_callbacks_that_leave_a_time_open_and_closed_are_not_shared() {
    let closer = model("closer", (), |(), host, callback| {
        match callback {
            Joined(_) => ok!(host.enable_time_constrained()),
            TimeConstrainedEnabled(_) => decide(host, "five", None, &["open", "closed"]),
            Decided(choice) if choice.chosen == "closed" => ok!(host.time_advance_request(5.0)),
            Decided(_) => ok!(host.time_advance_request_available(5.0)),
            _ => {}
        }
        Ok(())
    });
    let laggard = model("laggard", (), |(), host, callback| {
        match callback {
            Joined(_) => ok!(host.publish_interaction_class(Signal)),
            AnnounceSynchronizationPoint(_) => ok!(host.enable_time_regulation(0.0)),
            _ => {
                let sent = call!(host.send_interaction(Signal, vec![], "", 5.0)).is_ok();
                host.study().record_metric("sent", sent.into()).unwrap();
            }
        }
        Ok(())
    });
    let alarm = model("alarm", (), |(), host, callback| {
        if let Joined(_) = callback {
            ok!(host.register_federation_synchronization_point("wake", "", [1]));
        }
        Ok(())
    });
    let outcome = run_every_way(&plan([closer, laggard, Federate { start: 6.0, ..alarm }]));
    assert_eq!([0, 1].map(|it| outcome.scenarios[it].metrics["laggard.sent"]), [1.0, 0.0]);
}
