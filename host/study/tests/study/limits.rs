//! Limits stop a runaway model, in its own scenarios only.

use wasmfed_study::{Error, Federate, Limits, OnFailure};

use crate::harness::{Callback::*, *};

/// Runs a federate that does `act` for every callback after its decision, with an amount of
/// `within` in one scenario and of `beyond` in the other. Only the second may fail.
#[track_caller]
fn assert_limited(
    limits: Limits,
    [within, beyond]: [usize; 2],
    act: fn(&mut dyn Host, &mut usize),
) {
    let glutton = model("glutton", 0, move |amount, host, callback| {
        match callback {
            Joined(_) => {
                ok!(host.publish_interaction_class(Signal));
                decide(host, "appetite", None, &["small", "large"]);
            }
            Decided(choice) => {
                *amount = if choice.chosen == "small" { within } else { beyond };
                act(host, amount);
            }
            _ => act(host, amount),
        }
        Ok(())
    });
    for on_failure in [OnFailure::Fail, OnFailure::Resign] {
        let plan = Plan { limits, ..plan([Federate { on_failure, ..glutton.clone() }]) };
        let [small, large] = &run_every_way(&plan).scenarios[..] else { panic!("two scenarios") };
        assert_eq!(small.status, Status::Finished);
        let Status::Failed(failure) = &large.status else { panic!("the limit did not hold") };
        let Failure::Crash(crash) = &**failure else { panic!("{failure:?}") };
        assert_eq!(crash.federate, 0);
        assert!(crash.fault.message.contains("100"), "the limit is not named: {}", crash.fault);
    }
}

#[test]
fn rounds_at_one_time_are_limited() {
    let limits = Limits { rounds: 100, ..Limits::default() };
    assert_limited(limits, [90, usize::MAX], |host, left| {
        if *left > 0 {
            *left -= 1;
            ok!(host.time_advance_request_available(0.0));
        }
    });
}

#[test]
fn calls_in_one_step_are_limited() {
    let limits = Limits { calls: 100, ..Limits::default() };
    assert_limited(limits, [100, 101], |host, calls| {
        (0..*calls).for_each(|_| drop(call!(host.send_interaction(Signal, vec![], "", Untimed))));
    });
    assert_limited(limits, [100, 101], |host, calls| {
        (0..*calls).for_each(|_| drop(host.study().record_metric("count", 1.0)));
    });
}

#[test]
fn bytes_sent_in_one_step_are_limited() {
    assert_limited(Limits { sent: 100, ..Limits::default() }, [10, 51], |host, size| {
        let bytes = &*"x".repeat(*size);
        drop(call!(host.send_interaction(Signal, [(Code, bytes)], bytes, Untimed)));
    });
}

#[test]
fn drawings_count_as_output() {
    assert_limited(Limits { output: 1000, ..Limits::default() }, [50, 70], |host, points| {
        let points = vec![wasmfed_contract::Point { x: 0.0, y: 0.0 }; *points];
        host.study().record_outline("roads", points).unwrap();
    });
}

#[test]
fn output_over_a_whole_scenario_is_limited() {
    assert_limited(Limits { output: 100, ..Limits::default() }, [100, 101], |host, left| {
        if *left > 0 {
            *left -= 1;
            host.system().print(b"x");
            let later = call!(host.query_logical_time()) + 1.0;
            ok!(host.time_advance_request(later));
        }
    });
}

#[test]
fn scenarios_are_limited() {
    let splitter = model("splitter", (), |(), host, callback| {
        if let Joined(_) = callback {
            ["a", "b", "c"].iter().for_each(|name| decide(host, name, None, &["0", "1"]));
        }
        Ok(())
    });
    for cloning in [CloningMode::Incremental, CloningMode::Entire, CloningMode::None] {
        let run = |scenarios| {
            let plan = Plan {
                limits: Limits { scenarios, ..Limits::default() },
                ..plan([splitter.clone()])
            };
            wasmfed_study::run(&plan, &options(cloning, 2), &|_| {})
        };
        assert_eq!(run(8).unwrap().scenarios.len(), 8);
        assert!(matches!(run(7), Err(Error::TooManyScenarios { .. })), "{cloning:?}");
    }
}
