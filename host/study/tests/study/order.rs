//! The order of events that the HLA leaves open, and docs/order.md fixes.

use crate::harness::{Callback::*, *};

/// Prints every interaction, and subscribes in the round in which others first send.
fn listener() -> wasmfed_study::Federate {
    model("listener", (), |(), host, callback| {
        match callback {
            Joined(_) => {
                ok!(host.subscribe_interaction_class(Signal, false));
                ok!(host.enable_time_constrained());
            }
            TimeConstrainedEnabled(_) => ok!(host.time_advance_request(5.0)),
            _ => host.system().print(format!("{}\n", text(callback)).as_bytes()),
        }
        Ok(())
    })
}

/// Sends in receive order on joining, and twice for time 5 once it has reached `delay`.
fn sender(name: &'static str, delay: f64) -> wasmfed_study::Federate {
    model(name, (), move |(), host, callback| {
        match callback {
            Joined(_) => {
                ok!(host.publish_interaction_class(Signal));
                ok!(host.send_interaction(Signal, vec![], name, Untimed));
                ok!(host.enable_time_regulation(1.0));
            }
            TimeRegulationEnabled(_) => ok!(host.time_advance_request(delay)),
            _ => {
                for code in ["2", "1"] {
                    ok!(host.send_interaction(Signal, [(Code, code)], name, 5.0));
                }
                ok!(host.resign_federation_execution(ResignAction::NoAction));
            }
        }
        Ok(())
    })
}

#[test]
fn ties_go_by_the_manifest_and_then_by_the_order_of_sending_on_any_number_of_threads() {
    let plan = plan([sender("a", 3.0), sender("b", 1.0), sender("c", 1.0), listener()]);
    let first = Results::of(&plan, &run_every_way(&plan).scenarios[0]);
    let untimed = ["a", "b", "c"].map(|name| format!("Signal '{name}'\n"));
    let timed =
        ["a", "b", "c"].map(|it| format!("Signal Code=2 '{it}' at 5\nSignal Code=1 '{it}' at 5\n"));
    assert_eq!(first.output[3], untimed.concat() + &timed.concat() + "grant 5\n");
    for threads in (1..=10).cycle().take(100) {
        let again = wasmfed_study::run(&plan, &options(CloningMode::Incremental, threads), &|_| {});
        assert_eq!(Results::of(&plan, &again.unwrap().scenarios[0]), first);
    }
}

#[test]
fn grants_that_leave_a_time_open_come_before_those_that_close_it() {
    let [a, b] = join();
    ok!(a.time_advance_request(5.0));
    ok!(b.time_advance_request_available(5.0));
    hears!(b, "grant 5");
    a.hears_nothing();
    hears!(a, "grant 5");
}

#[test]
fn the_run_takes_every_step_at_the_end_time_and_none_after() {
    let [a, b] = join_with(|plan| plan.until = 5.0);
    ok!(b.time_advance_request(5.5));
    a.advance(5.0);
    assert_eq!(a.finish().status, Status::Finished);
    b.hears_nothing();
}
