//! Federates that take a step a day, and ways to read what they did.

use std::fmt::{Debug, Display};

use wasmfed_study::{CloningKind, Error, Federate, Outcome, Scenario};

use super::*;

/// A federate that regulates, is constrained, and asks for one whole time after another.
pub fn daily<S: Clone + Debug + Send + Sync + 'static>(
    name: &str,
    state: S,
    act: impl Fn(&mut S, &mut dyn Host, &Callback) + Send + Sync + 'static,
) -> Federate {
    model(name, state, move |state, host, callback| {
        act(state, host, callback);
        match *callback {
            Callback::Joined(_) => ok!(host.enable_time_regulation(0.5)),
            Callback::TimeRegulationEnabled(_) => ok!(host.enable_time_constrained()),
            Callback::TimeConstrainedEnabled(day) | Callback::TimeAdvanceGrant(day) => {
                ok!(host.time_advance_request(day + 1.0));
            }
            _ => {}
        }
        Ok(())
    })
}

/// Raises the decision `way`, with the options `left` and `right`, on a day.
pub fn chooser(day: f64) -> Federate {
    daily("chooser", (), move |(), host, callback| {
        if *callback == Callback::TimeAdvanceGrant(day) {
            decide(host, "way", None, &["left", "right"]);
        }
    })
}

/// A regulator that asks for no time, and a subscriber to notes that it holds back from day 1 on.
pub fn held_back() -> [Federate; 2] {
    Note.handle();
    let idler = model("idler", (), |(), host, callback| {
        if let Callback::Joined(_) = callback {
            ok!(host.enable_time_regulation(0.5));
        }
        Ok(())
    });
    let waiter = daily("waiter", (), |(), host, callback| match callback {
        Callback::Joined(_) => ok!(host.subscribe_interaction_class(Note, false)),
        Callback::ReceiveInteraction(_) => say(host, text(callback)),
        _ => {}
    });
    [idler, waiter]
}

pub fn plan_until(until: f64, federates: impl IntoIterator<Item = Federate>) -> Plan {
    Plan { until, ..plan(federates) }
}

pub fn say(host: &mut dyn Host, what: impl Display) {
    host.system().print(format!("{what}\n").as_bytes());
}

/// What a federate has said, joined by semicolons.
pub fn words(scenario: &Scenario, federate: u32) -> String {
    let output = String::from_utf8(Vec::from_iter(scenario.output(federate)).concat()).unwrap();
    output.trim_end().replace('\n', "; ")
}

pub fn ids(outcome: &Outcome) -> Vec<&str> {
    outcome.scenarios.iter().map(|scenario| &*scenario.id).collect()
}

pub fn clonings(outcome: &Outcome) -> Vec<(f64, u32, CloningKind)> {
    outcome.clonings.iter().map(|it| (it.time, it.federate, it.kind)).collect()
}

#[track_caller]
pub fn error_of(plan: &Plan) -> Error {
    wasmfed_study::run(plan, &options(CloningMode::Incremental, 1), &|_| {}).unwrap_err()
}
