//! What a trace keeps of each step, and of an understudy's.

use wasmfed_contract::Callback::*;
use wasmfed_study::{Federate, Pause, Phase, Run, StepTrace};

use crate::harness::*;

/// On day 1, does one of everything with a word. With no word, it fails.
fn speaker(word: &'static str) -> Federate {
    model("speaker", (), move |(), host, callback| {
        match callback {
            Joined(_) => {
                ok!(host.publish_interaction_class(Note));
                ok!(host.publish_object_class_attributes(Truck, [Load]));
                ok!(host.time_advance_request(1.0));
            }
            TimeAdvanceGrant(_) if word.is_empty() => return Err(Fault::new("speechless")),
            TimeAdvanceGrant(_) => {
                ok!(host.register_object_instance(Truck, None));
                ok!(host.send_interaction(Note, vec![], word, Untimed));
                ok!(host.reserve_object_instance_names([word]));
                decide(host, word, Some("key"), &["only"]);
                host.system().print(word.as_bytes());
                let luck = host.study().random() % 1000;
                host.study().record_metric("luck", luck as f64).unwrap();
            }
            _ => {}
        }
        Ok(())
    })
}

fn lecture() -> Plan {
    let listener = model("listener", (), |(), host, _| {
        ok!(host.subscribe_interaction_class(Note, true));
        Ok(())
    });
    plan([speaker("hello"), listener])
}

#[test]
fn a_trace_has_every_step_and_changes_no_result() {
    let (results, trace) = run_traced(&lecture());
    assert_eq!(results, results_of(&lecture())[0]);
    let place = |it: &StepTrace| (it.time, it.moment.phase(), it.moment.round(), it.federate);
    let (open, closing) = (Phase::Open, Phase::Closing);
    let places = [
        (0.0, open, 0, 0),
        (0.0, open, 0, 1),
        (1.0, closing, 0, 0),
        (1.0, closing, 1, 0),
        (0.0, closing, 1, 1),
    ];
    assert_eq!(Vec::from_iter(trace.iter().map(place)), places);

    let StepTrace { received, conduct, understudy, .. } = &trace[2];
    assert_eq!((&received[..], understudy), (&[TimeAdvanceGrant(1.0)][..], &None));
    assert_eq!(conduct.sent, trace[4].received);
    assert_eq!(
        Vec::from_iter(conduct.registered.iter().map(|it| it.object_class)),
        [Truck.handle()]
    );
    assert_eq!(conduct.requests, ["reserve hello"]);
    assert_eq!(conduct.decisions, ["hello[key]"]);
    assert_eq!(conduct.output, b"hello");
    assert_eq!(conduct.metrics, [("luck".into(), results.metrics["speaker.luck"])]);
}

#[test]
fn a_trace_names_the_fault_of_a_step() {
    let (_, trace) = run_traced(&plan([speaker("")]));
    assert_eq!(
        Vec::from_iter(trace.iter().map(|it| it.conduct.fault.as_deref())),
        [None, Some("speechless")]
    );
}

/// For each of the speaker's steps, whether its understudy did the same, if it took the step.
fn agreement(understudy: &'static str) -> Vec<Option<bool>> {
    let plan = lecture();
    let mut run = Run::start(&plan, &options(CloningMode::Incremental, 2)).unwrap();
    run.trace(Some((0, speaker(understudy).model)));
    run.advance(Pause::default()).unwrap();
    let (own, others): (Vec<_>, Vec<_>) =
        run.take_trace().into_iter().partition(|it| it.federate == 0);
    assert!(run.take_trace().is_empty() && others.iter().all(|it| it.understudy.is_none()));
    assert_eq!(
        results(&plan, &run.finish().unwrap()),
        results_of(&plan),
        "the understudy had an effect"
    );
    own.into_iter().map(|step| step.understudy.map(|it| it == step.conduct)).collect()
}

#[test]
fn an_understudy_gets_the_same_inputs_and_has_no_effect() {
    assert_eq!(agreement("hello"), [Some(true); 3]);
    assert_eq!(agreement("goodbye"), [Some(true), Some(false), Some(true)]);
    assert_eq!(agreement(""), [Some(true), Some(false), None]);
}
