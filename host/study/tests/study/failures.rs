//! A federate's failure touches only the scenarios that it served.

use wasmfed_study::{Crash, Federate, OnFailure};

use crate::harness::{Callback::*, *};

/// Holds everyone back until time 3, where it fails in one scenario, in the middle of a step.
fn gambler() -> Federate {
    model("gambler", false, |doomed, host, callback| {
        match callback {
            Joined(_) => {
                ok!(host.publish_interaction_class(Note));
                ok!(host.enable_time_regulation(1.0));
                decide(host, "luck", None, &["good", "bad"]);
            }
            Decided(choice) => *doomed = choice.chosen == "bad",
            TimeRegulationEnabled(_) => ok!(host.time_advance_request(3.0)),
            _ => {
                host.system().print(b"last words");
                host.study().record_metric("stake", 1.0).unwrap();
                ok!(host.send_interaction(Note, vec![], "", Untimed));
                if *doomed {
                    return Err(Fault::new("out of luck"));
                }
                ok!(host.resign_federation_execution(ResignAction::NoAction));
            }
        }
        Ok(())
    })
}

/// Asks for time 3 and then for 12, and prints what it gets.
fn watcher() -> Federate {
    model("watcher", (), |(), host, callback| {
        match callback {
            Joined(_) => {
                ok!(host.subscribe_interaction_class(Note, false));
                ok!(host.enable_time_constrained());
            }
            TimeConstrainedEnabled(_) => ok!(host.time_advance_request(3.0)),
            _ => host.system().print(format!("{};", text(callback)).as_bytes()),
        }
        if *callback == TimeAdvanceGrant(3.0) {
            ok!(host.time_advance_request(12.0));
        }
        Ok(())
    })
}

fn good_and_bad(on_failure: OnFailure) -> [Results; 2] {
    let plan = plan([Federate { on_failure, ..gambler() }, watcher()]);
    let outcome = run_every_way(&plan);
    let [good, bad] = [0, 1].map(|it| Results::of(&plan, &outcome.scenarios[it]));
    assert_eq!(
        (&good.status, good.output[1].as_str()),
        (&Status::Finished, "grant 3;Note;grant 12;")
    );
    assert_eq!((good.metrics.len(), bad.metrics.len()), (1, 0));
    [good, bad]
}

fn crash() -> Crash {
    Crash { federate: 0, time: 3.0, fault: Fault::new("out of luck") }
}

#[test]
fn a_crash_fails_its_scenarios_at_once_and_keeps_only_its_output() {
    let [_, bad] = good_and_bad(OnFailure::Fail);
    assert_eq!(bad.status, Status::Failed(Failure::Crash(crash()).into()));
    assert_eq!(bad.output, ["last words", "grant 3;"]);
}

#[test]
fn a_crash_can_be_a_resignation() {
    let [good, bad] = good_and_bad(OnFailure::Resign);
    assert_eq!((bad.status, bad.resignations), (Status::Finished, vec![crash()]));
    assert_eq!(bad.output, ["last words", "grant 3;grant 12;"]);
    assert_eq!(good.resignations, []);
}

#[test]
fn a_shared_clone_fails_every_scenario_that_it_serves() {
    let doomed = model("doomed", (), |(), host, callback| match callback {
        Joined(_) => call!(host.time_advance_request(1.0)).map_err(|it| Fault::new(it.message)),
        _ => Err(Fault::new("worn out")),
    });
    let outcome = run_every_way(&plan([gambler(), doomed]));
    let crash = Crash { federate: 1, time: 1.0, fault: Fault::new("worn out") };
    let statuses = Vec::from_iter(outcome.scenarios.into_iter().map(|scenario| scenario.status));
    assert_eq!(statuses, vec![Status::Failed(Failure::Crash(crash).into()); 2]);
}

#[test]
fn resigning_by_failing_deletes_the_federates_objects() {
    let [a, b] = join_with(|plan| plan.federates[0].on_failure = OnFailure::Resign);
    publish_all(&a);
    ok!(b.subscribe_object_class_attributes(Vehicle, [Fuel], false));
    let car = ok!(a.register_object_instance(Vehicle, None));
    a.trap();
    hears!(b, "discover {car} as Vehicle", "remove {car}");
}

#[test]
fn a_model_that_cannot_start_fails_like_any_other() {
    struct Broken;
    impl wasmfed_contract::Snapshot for Broken {
        fn restore(&self) -> Result<Box<dyn wasmfed_contract::Guest>, Fault> {
            Err(Fault::limit("no memory"))
        }
    }
    let outcome =
        run_every_way(&plan([watcher(), Federate::new("broken", std::sync::Arc::new(Broken))]));
    let crash = Crash { federate: 1, time: 0.0, fault: Fault::limit("no memory") };
    assert_eq!(outcome.scenarios[0].status, Status::Failed(Failure::Crash(crash).into()));
}
