//! Communities: what crosses a gateway, when, and what does not. [`random`](crate::random) has
//! their properties.

mod buffers;
mod crossing;
mod hiding;
mod plans;

use std::collections::HashMap;

use wasmfed_study::Federate;

use crate::harness::*;

/// A federate that publishes everything, and acts on whole days: on day 0 as it joins.
fn on_days(name: &str, act: impl Fn(&mut dyn Host, u32) + Send + Sync + 'static) -> Federate {
    // Looking up a name runs a plan, which must not happen within a step.
    Vehicle.handle();
    daily(name, (), move |(), host, callback| match callback {
        Callback::Joined(_) => {
            publish(host);
            act(host, 0);
        }
        Callback::TimeAdvanceGrant(day) => act(host, *day as u32),
        _ => {}
    })
}

fn publish(host: &mut dyn Host) {
    for kind in [Signal, Alarm, Note] {
        ok!(host.publish_interaction_class(kind));
    }
    ok!(host.publish_object_class_attributes(Vehicle, [Position, Fuel, Label]));
    ok!(host.publish_object_class_attributes(Truck, [Position, Fuel, Label, Load]));
}

/// The first object that a federate registers.
fn first_object_of(federate: u32) -> u64 {
    let registrant = |handle: u32| {
        on_days(&handle.to_string(), |host, _| {
            let object = ok!(host.register_object_instance(Vehicle, None));
            say(host, object);
        })
    };
    let outcome = run(&plan_until(0.0, (0..=federate).map(registrant)));
    words(&outcome.scenarios[0], federate).parse().unwrap()
}

/// For each federate of a plan that finishes, all that it hears but for the answers about time, as
/// `TIME: CALLBACK`. The time is that of the run.
#[track_caller]
fn hearing(plan: &Plan) -> HashMap<&str, Vec<String>> {
    use Callback::*;
    let (results, trace) = run_traced(plan);
    assert_eq!(results.status, Status::Finished);
    let mut heard: HashMap<_, _> = plan.federates.iter().map(|it| (&*it.name, vec![])).collect();
    for step in trace {
        let is_news = |it: &&Callback| {
            !matches!(
                it,
                Joined(_)
                    | TimeRegulationEnabled(_)
                    | TimeConstrainedEnabled(_)
                    | TimeAdvanceGrant(_)
            )
        };
        let news = step.received.iter().filter(is_news);
        let own = heard.get_mut(&*plan.federates[step.federate as usize].name).unwrap();
        own.extend(news.map(|it| format!("{}: {}", step.moment.time(), text(it))));
    }
    heard
}
