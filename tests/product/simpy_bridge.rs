//! The SimPy bridge: running ahead of logical time saves steps, and changes nothing else.

use serde_json::{Value, json};

use crate::python_sdk::cast;

#[test]
fn processes_send_receive_and_decide() {
    for lockstep in ["lockstep = true", "lockstep = false"] {
        let folder = cast(&[("caller", lockstep), ("echo", lockstep)]);
        let separate = folder.play("--cloning none").exits(0).each("digest");
        assert_eq!(folder.play("").exits(0).each("digest"), separate);
        let printed = ["words=two", "words=deux"].map(|id| folder.lines(id, "caller"));
        assert_eq!(printed[0], ["3.75 3.75 ONE", "7.5 7.5 TWO", "hung up 7.5"]);
        assert_eq!(printed[1], ["3.75 3.75 ONE", "8.25 8.25 -", "hung up 8.25"]);
    }
}

#[test]
fn events_are_kept_until_a_process_asks_and_a_held_call_names_its_place() {
    let folder = cast(&[("objects", ""), ("lookout", "lockstep = false"), ("receiver", "")]);
    let ran = folder.play("").exits(1).says(&["RtiError", "The call was made in role_simpy.py"]);
    assert_eq!(ran.each("failure")[0]["time"], 4.0);
    assert_eq!(folder.lines("base", "lookout")[..4], ["2.5 1", "2.5 2", "3 3", "MADE"]);
}

/// The meter's totals at time 20 if its rate may go from 1 to 100 at 15, and the steps of one.
fn metered(parameters: &str) -> (Value, u64) {
    let folder = cast(&[("meter", &format!("rate = 1\n{parameters}"))]);
    let ran = folder.play("--until 20 --vary meter.rate=1,100@15").exits(0);
    (ran.each("metrics"), ran.json()["stats"]["steps_unshared"].as_u64().unwrap() / 2)
}

#[test]
fn a_change_acts_at_its_time_in_lockstep_and_ahead() {
    let expected = json!([{"meter.total": 20.0}, {"meter.total": 614.0}]);
    // The model reads a parameter in a process, so lockstep is its default.
    let (totals, steps) = metered("");
    assert_eq!((&totals, steps), (&expected, 2 + 20 * 64));
    let (totals, steps) = metered("lockstep = false\nsync = true");
    assert_eq!((&totals, steps), (&expected, 2 + 20));
}

#[test]
fn asking_while_ahead_is_refused_with_the_remedy() {
    let folder = cast(&[("meter", "rate = 1\nlockstep = false")]);
    folder.play("--until 20").exits(1).says(&["in measure", "`yield bridge.sync()`"]);
}

#[test]
fn output_and_failures_wait_for_their_time() {
    let folder = cast(&[("breaks_down", "lockstep = false")]);
    folder.play("--until 39.9").exits(0);
    assert!(!folder.path("run/output/base/breaks_down.txt").exists());
    folder.play("--until 41.9").exits(0);
    assert_eq!(folder.lines("base", "breaks_down"), ["smoke"]);
    let ran = folder.play("").exits(1).says(&["in machine", "the boiler has burst"]);
    assert_eq!(ran.each("failure")[0]["time"], 42.0);
    assert!(!ran.stderr.contains("direct cause"), "{}", ran.stderr);
}

#[test]
fn slips_in_porting_a_model_are_refused_with_the_remedy() {
    cast(&[("runs_directly", "")]).play("").exits(1).says(&["`await bridge.run(until)`"]);
    cast(&[("reads_ungranted", "")]).play("").exits(1).says(&["rates.csv", "the `folders`"]);
}
