//! When clones that have converged become one again, and how often the engine looks.

use std::sync::Arc;

use wasmfed_contract::{Callback::*, Guest, Snapshot, Work};
use wasmfed_study::{Federate, Merging, Outcome, Warning};

use crate::harness::*;

/// Takes a decision on day 1, and bears its option in mind, silently, until a day.
fn forgetting_on(last_day: f64, also: fn(&mut dyn Host, &Callback)) -> Federate {
    daily("forgetful", String::new(), move |way, host, callback| {
        match callback {
            TimeAdvanceGrant(1.0) => decide(host, "way", None, &["left", "right"]),
            Decided(choice) => way.clone_from(&choice.chosen),
            TimeAdvanceGrant(day) if *day >= last_day => way.clear(),
            _ => {}
        }
        also(host, callback);
    })
}

fn forgetful(last_day: f64) -> Federate {
    forgetting_on(last_day, |_, _| {})
}

fn run_merging(federate: Federate, merging: Merging) -> Outcome {
    let options = Options { merging: Some(merging), ..options(CloningMode::Incremental, 1) };
    run_with(&plan_until(100.0, [federate]), &options)
}

fn merge_times(outcome: &Outcome) -> Vec<f64> {
    outcome.clonings.iter().filter(|it| it.kind == Merge).map(|it| it.time).collect()
}

fn merges_of(federate: Federate) -> Vec<f64> {
    merge_times(&run_merging(federate, Merging::default()))
}

#[test]
fn clones_that_converge_take_their_steps_once_again() {
    let plan = plan_until(10.0, [forgetful(2.0)]);
    let outcome = run_every_way(&plan);
    assert_eq!(clonings(&outcome), [(1.0, 0, Active), (2.0, 0, Merge)]);
    let unmerged =
        run_with(&plan, &Options { merging: None, ..options(CloningMode::Incremental, 1) });
    assert_eq!((merge_times(&unmerged), unmerged.stats.merge_checks), (vec![], 0));
    assert_eq!(unmerged.stats.steps_run - outcome.stats.steps_run, 8);
}

#[test]
fn checks_back_off_while_they_fail_but_never_stop() {
    let merged = [2.0, 3.0, 5.0, 9.0, 17.0, 33.0, 65.0].map(|day| merges_of(forgetful(day)));
    assert_eq!(merged.concat(), [2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 96.0]);
    assert_eq!(run_merging(forgetful(999.0), Merging::default()).stats.merge_checks, 2 * 7);
}

#[test]
fn checks_keep_their_interval() {
    let merging = Merging { interval: 20.0, ..Merging::default() };
    assert_eq!(merge_times(&run_merging(forgetful(3.0), merging)), [22.0]);
    assert_eq!(run_merging(forgetful(999.0), merging).stats.merge_checks, 2 * 5);
}

#[test]
fn a_model_switches_checks_off_and_on() {
    let switching = forgetting_on(2.0, |host, callback| match callback {
        Joined(_) => host.study().set_merge_checks(false),
        TimeAdvanceGrant(50.0) => host.study().set_merge_checks(true),
        _ => {}
    });
    let outcome = run_merging(switching, Merging::default());
    assert_eq!((merge_times(&outcome), outcome.stats.merge_checks), (vec![50.0], 2));
}

#[test]
fn equal_guests_stay_apart_if_the_host_keeps_something_else_for_them() {
    fn on_right(callback: &Callback) -> bool {
        matches!(callback, Decided(choice) if choice.chosen == "right")
    }
    let differences: [fn(&mut dyn Host, &Callback); 4] = [
        |host, it| _ = on_right(it).then(|| host.study().random()),
        |host, it| _ = on_right(it).then(|| host.system().entropy(&mut [0])),
        |host, it| _ = on_right(it).then(|| ok!(host.subscribe_interaction_class(Note, true))),
        |host, it| _ = on_right(it).then(|| ok!(host.create_region([X]))),
    ];
    for difference in differences {
        assert_eq!(merges_of(forgetting_on(2.0, difference)), []);
    }
}

#[test]
fn clones_merge_when_their_parameters_are_equal_again() {
    let back = trigger("back", wasmfed_study::When::At(7.0), [("so", vec![set(&[0], "speed", 1)])]);
    let triggers = vec![sweep("speed", 2.0, &[1, 2]), back];
    let outcome =
        run_every_way(&Plan { triggers, ..plan_until(9.0, [daily("idler", (), |(), _, _| {})]) });
    assert_eq!(clonings(&outcome), [(2.0, 0, Active), (7.0, 0, Merge)]);
}

/// A talker that never forgets its option and each day does `talk`, and a listener with no memory.
fn conversation(
    until: f64,
    talk: impl Fn(&mut dyn Host, f64, &str) + Send + Sync + 'static,
) -> Outcome {
    let talker = daily("talker", String::new(), move |way, host, callback| match callback {
        Joined(_) => {
            [Signal, Note].into_iter().for_each(|kind| ok!(host.publish_interaction_class(kind)));
            decide(host, "way", None, &["left", "right"]);
        }
        Decided(choice) => way.clone_from(&choice.chosen),
        TimeAdvanceGrant(day) => talk(host, *day, way),
        _ => {}
    });
    let listener = daily("listener", (), |(), host, callback| match callback {
        Joined(_) => [Signal, Note]
            .into_iter()
            .for_each(|kind| ok!(host.subscribe_interaction_class(kind, true))),
        ReceiveInteraction(_) => say(host, text(callback)),
        _ => {}
    });
    run_every_way(&plan_until(until, [talker, listener]))
}

#[test]
fn a_message_that_is_queued_at_a_merge_keeps_its_scenarios() {
    let outcome = conversation(7.0, |host, day, way| {
        if day == 2.0 {
            ok!(host.send_interaction(Note, vec![], way, Untimed));
            ok!(host.send_interaction(Signal, vec![], way, 7.0));
        }
    });
    assert_eq!(clonings(&outcome)[1..], [(2.0, 1, Passive), (3.0, 1, Merge), (7.0, 1, Passive)]);
    assert_eq!(words(&outcome.scenarios[1], 1), "Note 'right'; Signal 'right' at 7");
}

#[test]
fn merges_that_are_soon_undone_are_given_up() {
    let merges = |period: f64| {
        let outcome = conversation(99.0, move |host, day, way| {
            if day % period == 0.0 {
                ok!(host.send_interaction(Note, vec![], way, Untimed));
            }
        });
        merge_times(&outcome)
    };
    assert_eq!(merges(20.0), [21.0, 41.0, 61.0, 81.0]);
    assert_eq!(merges(2.0), [3.0, 6.0]);
}

type Judge = fn(Fingerprint, bool) -> Result<Fingerprint, Fault>;

/// A model, or its guest, with a judge who has the last word on its fingerprints.
struct Judged<T>(T, Judge);

fn judged(federate: Federate, judge: Judge) -> Federate {
    Federate { model: Arc::new(Judged(federate.model, judge)), ..federate }
}

impl Snapshot for Judged<Arc<dyn Snapshot>> {
    fn restore(&self) -> Result<Box<dyn Guest>, Fault> {
        Ok(Box::new(Judged(self.0.restore()?, self.1)))
    }
}

impl Guest for Judged<Box<dyn Guest>> {
    fn step(&mut self, host: &mut dyn Host, callbacks: &[Callback]) -> Result<Work, Fault> {
        self.0.step(host, callbacks).map(|_| Work(1))
    }

    fn snapshot(&mut self) -> Result<Arc<dyn Snapshot>, Fault> {
        Ok(Arc::new(Judged(self.0.snapshot()?, self.1)))
    }

    fn fingerprint(&mut self, approximate: bool) -> Result<Fingerprint, Fault> {
        self.1(self.0.fingerprint(approximate)?, approximate)
    }
}

#[test]
fn a_model_rounds_its_state_only_if_the_run_is_approximate() {
    let rounding = judged(forgetful(999.0), |exact, approximate| {
        Ok(if approximate { fingerprint(&()) } else { exact })
    });
    let merged = |approximate| {
        merge_times(&run_merging(rounding.clone(), Merging { interval: 0.0, approximate }))
    };
    assert_eq!((merged(false), merged(true)), (vec![], vec![2.0]));
}

#[test]
fn dear_checks_stop_when_their_budget_is_spent() {
    let dear = judged(forgetful(999.0), |it, _| Ok(Fingerprint { work: Work(1 << 30), ..it }));
    assert_eq!(run_merging(dear, Merging::default()).stats.merge_checks, 2);
}

#[test]
fn a_state_that_cannot_be_compared_is_a_warning_and_no_failure() {
    let plan = plan_until(9.0, [judged(forgetful(2.0), |_, _| Err(Fault::new("it trapped")))]);
    let outcome = run_every_way(&plan);
    let warning = Warning::Unmergeable { federate: "forgetful".into(), cause: "it trapped".into() };
    assert_eq!((merge_times(&outcome), outcome.warnings), (vec![], vec![warning]));
    assert!(outcome.scenarios.iter().all(|it| it.status == Status::Finished));
}
