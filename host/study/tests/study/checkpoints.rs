//! Pausing a run, and what a checkpoint can and cannot be resumed with.

use wasmfed_contract::Callback::*;
use wasmfed_study::{Advanced, Checkpoint, Error, Outcome, Pause, Run};

use crate::harness::*;

fn crossroads() -> Plan {
    let car = daily("car", (), |(), host, _| {
        let speed = parameter(host, "speed");
        say(host, speed);
    });
    plan_until(5.0, [car, chooser(1.0)])
}

fn start(plan: &Plan) -> Run<'_> {
    Run::start(plan, &options(CloningMode::Incremental, 1)).unwrap()
}

fn checkpoint_before(plan: &Plan, time: f64) -> Checkpoint {
    let mut run = start(plan);
    assert_eq!(
        run.advance(Pause { before: Some(time), ..Pause::default() }).unwrap(),
        Advanced::ToTime
    );
    run.checkpoint().unwrap()
}

fn resume(plan: &Plan, checkpoint: Checkpoint) -> Result<Outcome, Error> {
    Run::resume(plan, &options(CloningMode::Incremental, 1), checkpoint)?.finish()
}

fn varied_at(time: f64) -> Plan {
    Plan { triggers: vec![sweep("speed", time, &[1, 2])], ..crossroads() }
}

#[test]
fn a_pause_comes_before_anything_happens_at_its_time() {
    let reached = [0.0, 3.0, 3.5].map(|time| checkpoint_before(&crossroads(), time).reached);
    assert_eq!(reached, [None, Some(2.0), Some(3.0)]);
    assert_eq!(checkpoint_before(&varied_at(2.5), 2.5).reached, Some(2.0));
}

#[test]
fn a_run_can_go_round_by_round() {
    let plan = plan_until(2.0, [model("idler", (), |(), _, _| Ok(()))]);
    let (mut run, one) = (start(&plan), Pause { after_rounds: Some(1), ..Pause::default() });
    assert_eq!((run.advance(one).unwrap(), run.progress().steps), (Advanced::Partly, 1));
    assert_eq!([(); 2].map(|()| run.advance(one).unwrap()), [Advanced::ToEnd; 2]);
}

#[test]
fn a_fork_can_add_a_trigger_from_the_time_of_its_pause_on() {
    for time in [0.0, 3.0] {
        let (plan, checkpoint) = (varied_at(time), checkpoint_before(&crossroads(), time));
        assert_eq!(results(&plan, &resume(&plan, checkpoint).unwrap()), results_of(&plan));
    }
    let late = resume(&varied_at(2.0), checkpoint_before(&crossroads(), 3.0));
    assert!(matches!(late, Err(Error::TooLate { trigger, reached: 2.0 }) if trigger == "speed"));
}

#[test]
fn a_trigger_is_too_late_for_scenarios_that_have_finished() {
    let plan = plan_until(5.0, [model("idler", (), |(), _, _| Ok(()))]);
    let mut run = start(&plan);
    run.advance(Pause::default()).unwrap();
    let fork = Plan { triggers: vec![sweep("speed", 3.0, &[1, 2])], ..plan.clone() };
    assert!(matches!(resume(&fork, run.checkpoint().unwrap()), Err(Error::TooLate { .. })));
}

#[test]
fn a_fork_can_narrow_a_choice_but_not_take_an_option_that_was_left_out() {
    let only = |way: &str| crossroads().only(&[("way".into(), way.into())]);
    let right = resume(&only("right"), checkpoint_before(&crossroads(), 3.0)).unwrap();
    assert_eq!(results(&only("right"), &right), results_of(&only("right")));
    let error = resume(&only("right"), checkpoint_before(&only("left"), 3.0)).unwrap_err();
    assert!(matches!(error, Error::UnknownOption { options, .. } if options == ["left"]));
}

#[test]
fn a_federate_that_has_not_started_has_no_state_of_its_own() {
    let mut plan = crossroads();
    plan.federates[1].start = 4.0;
    let guests = checkpoint_before(&plan, 3.0).guests;
    assert_eq!(
        Vec::from_iter(guests.iter().map(|it| (it.0, it.1.is_some()))),
        [(0, true), (1, false)]
    );
}

#[test]
fn a_checkpoint_of_another_plan_or_a_damaged_one_is_refused() {
    let (plan, checkpoint) = (varied_at(1.0), checkpoint_before(&varied_at(1.0), 3.0));
    let is_refused =
        |plan: &Plan, checkpoint| matches!(resume(plan, checkpoint), Err(Error::Inconsistent));
    let fewer = Plan { federates: plan.federates[..1].to_vec(), ..plan.clone() };
    let pruning = Plan { prune: vec![on_metric(metric(0, "cost"), |_| true)], ..plan.clone() };
    for other in [crossroads(), fewer, pruning] {
        assert!(is_refused(&other, checkpoint.clone()));
    }
    assert!(is_refused(&plan, Checkpoint { guests: vec![], ..checkpoint.clone() }));
    for length in (0..checkpoint.state.len()).step_by(37) {
        let state = checkpoint.state[..length].to_vec();
        assert!(is_refused(&plan, Checkpoint { state, ..checkpoint.clone() }), "{length} bytes");
    }
}

#[test]
fn a_save_outlasts_a_checkpoint_and_meets_the_triggers_of_a_fork() {
    let saver = daily("saver", false, |was_restored, host, callback| match callback {
        TimeAdvanceGrant(1.0) => ok!(host.request_federation_save("a", None)),
        FederationRestored(_) => *was_restored = true,
        TimeAdvanceGrant(4.0) if !*was_restored => ok!(host.request_federation_restore("a")),
        TimeAdvanceGrant(_) => {
            let speed = parameter(host, "speed");
            say(host, speed);
        }
        _ => {}
    });
    let plan = plan_until(4.0, [saver]);
    let fork = Plan { triggers: vec![sweep("speed", 3.0, &[7])], ..plan.clone() };
    let outcome = resume(&fork, checkpoint_before(&plan, 3.0)).unwrap();
    assert_eq!(words(&outcome.scenarios[0], 0), "0; 7; 0; 7; 7");
}

#[test]
fn separate_runs_have_no_checkpoints() {
    assert!(matches!(
        Run::start(&crossroads(), &options(CloningMode::None, 1)),
        Err(Error::NeedsCloning(_))
    ));
}
