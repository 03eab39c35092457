//! The five ways to ask for time, and when each is granted.

use wasmfed_study::OnFailure;

use crate::{
    harness::*,
    random::Request::{self, *},
};

fn request(federate: &Actor, request: Request, time: f64) {
    federate.step(move |host| request.make(host, time)).unwrap();
}

fn signal(federate: &Actor, time: f64) {
    ok!(federate.send_interaction(Signal, vec![], "", time));
}

#[test]
fn every_request_is_refused_in_the_same_cases() {
    use wasmfed_contract::ExceptionKind::*;
    for request in Request::ALL {
        let [a] = join();
        a.advance(5.0);
        a.step(move |a| {
            assert_raised(request.make(a, 4.0), LogicalTimeAlreadyPassed);
            assert_raised(request.make(a, f64::NAN), InvalidLogicalTime);
            ok!(a.enable_time_regulation(1.0));
            assert_raised(request.make(a, 6.0), RequestForTimeRegulationPending);
        });
        a.step(move |a| {
            ok!(a.enable_time_constrained());
            assert_raised(request.make(a, 6.0), RequestForTimeConstrainedPending);
        });
        a.step(move |a| {
            request.make(a, 6.0).unwrap();
            Request::ALL.iter().for_each(|it| assert_raised(it.make(a, 7.0), InTimeAdvancingState));
        });
        hears!(a, "regulating 5", "constrained 5", "grant 6");
    }
}

#[test]
fn an_unconstrained_federate_waits_for_nobody() {
    for kind in Request::ALL {
        let [a, b] = join();
        b.regulate(1.0);
        request(&a, kind, 10.0);
        hears!(a, "grant 10");
    }
}

#[test]
fn a_grant_at_galt_itself_must_leave_the_time_open() {
    for kind in [Tar, Tara, Nmr, Nmra] {
        let [a, b] = join();
        a.constrain();
        b.regulate(5.0);
        request(&a, kind, 5.0);
        if kind.closes() {
            a.hears_nothing_until(9.0);
            b.advance(0.5);
        }
        hears!(a, "grant 5");
    }
}

#[test]
fn a_zero_lookahead_regulator_that_closes_a_time_lets_others_close_it() {
    let [a, b] = join();
    a.constrain();
    b.regulate(0.0);
    ok!(a.time_advance_request(5.0));
    request(&b, Tara, 5.0);
    hears!(b, "grant 5");
    a.hears_nothing_until(9.0);
    b.advance(5.0);
    hears!(a, "grant 5");
}

#[test]
fn a_request_for_the_final_time_is_granted_at_the_next_message() {
    for kind in [Nmr, Nmra] {
        let [a, b] = talking();
        a.constrain();
        b.regulate(1.0);
        request(&a, kind, f64::INFINITY);
        signal(&b, 5.0);
        signal(&b, 6.0);
        ok!(b.time_advance_request(10.0));
        hears!(a, "Signal at 5", "grant 5");
    }
}

#[test]
fn zero_lookahead_allows_a_reply_at_the_same_time_if_that_is_left_open() {
    for kind in [Nmra, Nmr] {
        let [a, b] = talking();
        a.regulate(0.0);
        a.constrain();
        b.regulate(1.0);
        request(&a, kind, f64::INFINITY);
        signal(&b, 15.0);
        b.advance(14.0);
        if kind == Nmra {
            hears!(a, "Signal at 15", "grant 15");
            signal(&a, 15.0);
            hears!(b, "Signal early 15");
            request(&a, Nmra, f64::INFINITY);
            signal(&b, 15.0);
            hears!(a, "Signal at 15", "grant 15");
        } else {
            a.hears_nothing_until(20.0);
            b.advance(15.0);
            hears!(a, "Signal at 15", "grant 15");
            refused!(a.send_interaction(Signal, vec![], "", 15.0), InvalidLogicalTime);
        }
    }
}

#[test]
fn messages_are_held_until_earlier_ones_are_ruled_out() {
    for kind in [Tar, Tara, Nmr, Nmra] {
        let [x, a, b] = talking();
        x.constrain();
        for sender in [&a, &b] {
            sender.regulate(1.0);
            ok!(sender.unsubscribe_interaction_class(Signal));
        }
        request(&x, kind, 10.0);
        signal(&a, 8.0);
        a.advance(10.0);
        x.hears_nothing_until(20.0);
        signal(&b, 3.0);
        b.advance(10.0);
        match kind.wakes() {
            true => hears!(x, "Signal at 3", "grant 3"),
            false => hears!(x, "Signal at 3", "Signal at 8", "grant 10"),
        }
    }
}

#[test]
fn a_flush_takes_every_message_and_only_the_time_that_is_safe() {
    for (lookahead, asked, granted) in
        [(2.0, 9.0, 2.0), (2.0, 1.0, 1.0), (4.0, 9.0, 4.0), (4.0, 0.0, 0.0)]
    {
        let [a, b] = talking();
        a.constrain();
        b.regulate(lookahead);
        signal(&b, 30.0);
        signal(&b, 4.0);
        ok!(a.flush_queue_request(asked));
        hears!(a, "Signal at 4", "Signal at 30", "grant {granted}");
    }
}

#[test]
fn a_regulator_that_goes_away_holds_nobody_back() {
    let exits: [fn(&Actor); 3] = [
        |b| b.trap(),
        |b| ok!(b.resign_federation_execution(ResignAction::NoAction)),
        |b| ok!(b.disable_time_regulation()),
    ];
    for exit in exits {
        let [a, b] = join_with(|plan| plan.federates[1].on_failure = OnFailure::Resign);
        a.constrain();
        b.regulate(1.0);
        ok!(a.time_advance_request(12.0));
        a.hears_nothing_until(15.0);
        exit(&b);
        hears!(a, "grant 12");
    }
}

#[test]
fn the_federate_with_the_later_end_goes_on_alone() {
    for kind in [Tar, Tara, Nmr, Nmra] {
        let [a, b] = join();
        for federate in [&a, &b] {
            federate.regulate(1.0);
            federate.constrain();
        }
        request(&b, kind, 20.0);
        a.advance(10.0);
        ok!(a.resign_federation_execution(ResignAction::NoAction));
        hears!(b, "grant 20");
    }
}

#[test]
fn a_time_once_closed_stays_closed() {
    for (first, then) in
        [Tar, Nmr].into_iter().flat_map(|it| [Tara, Nmra, Fqr].map(|then| (it, then)))
    {
        let [a] = talking();
        a.regulate(0.0);
        for kind in [first, then] {
            request(&a, kind, 1.0);
            hears!(a, "grant 1");
            refused!(a.send_interaction(Signal, vec![], "", 1.0), InvalidLogicalTime);
            signal(&a, 2.0);
        }
        request(&a, then, 2.0);
        hears!(a, "grant 2");
        signal(&a, 2.0);
    }
}

#[test]
fn a_waiting_regulator_sends_from_the_time_that_it_asked_for() {
    for kind in Request::ALL {
        for lookahead in [0.0, 1.0] {
            let [a] = talking();
            a.regulate(lookahead);
            request(&a, kind, 5.0);
            let send = |time: f64| call!(a.send_interaction(Signal, vec![], "", time)).is_ok();
            let at_the_bound = lookahead > 0.0 || !kind.closes();
            assert_eq!([4.5, 5.0, 5.5].map(|it| send(it + lookahead)), [false, at_the_bound, true]);
        }
    }
}

#[test]
fn a_dropped_message_does_not_end_a_request() {
    for kind in [Nmr, Nmra] {
        let [a, b] = talking();
        a.constrain();
        b.regulate(1.0);
        signal(&b, 5.0);
        request(&a, kind, 9.0);
        ok!(a.unsubscribe_interaction_class(Signal));
        ok!(b.time_advance_request(20.0));
        hears!(a, "grant 9");
    }
}

#[test]
fn a_flush_does_not_reopen_a_time_that_others_have_closed() {
    let [flusher, other] = talking();
    for federate in [&flusher, &other] {
        federate.regulate(0.0);
        federate.constrain();
    }
    request(&flusher, Fqr, 9.0);
    other.advance(5.0);
    hears!(flusher, "grant 5");
    refused!(flusher.send_interaction(Signal, vec![], "", 5.0), InvalidLogicalTime);
}
