//! A member keeps what it has sent only until its neighbours have saved what came of it.

use super::on_days;
use crate::harness::*;

/// Runs three talking members to the end, and returns the most bytes that any of them kept.
fn most_buffered(until: f64, is_saved: bool) -> usize {
    let talker = |name| {
        on_days(name, |host, day| match day {
            0 => ok!(host.subscribe_interaction_class(Signal, false)),
            _ => {
                let (code, time) = ("x".repeat(100), f64::from(day) + 2.0);
                ok!(host.send_interaction(Signal, [(Code, &*code)], "", time));
            }
        })
    };
    let community = community(&[&[0], &[1], &[2]], &[(0, 1, 1.0), (1, 2, 1.0)]);
    let plan = divided(plan_until(until, ["a", "b", "c"].map(talker)), community);
    let (mut network, mut most) = (Network::plain(&plan), 0);
    for turn in 1..100 * until as usize {
        network.turn();
        most = network.nodes.iter().map(|node| node.run.buffered()).fold(most, usize::max);
        if network.has_ended() {
            return most;
        }
        if is_saved && turn % 5 == 0 {
            (0..3).for_each(|member| network.save(member, true));
        }
    }
    panic!("with no frame lost, the members wait for each other");
}

#[test]
fn the_resend_buffers_stay_flat_over_a_run_ten_times_as_long() {
    let [short, long] = [30.0, 300.0].map(|until| most_buffered(until, true));
    // A later time may take a byte more to write.
    assert!(long <= short + short / 10, "{long} bytes against {short}");
    assert!(most_buffered(300.0, false) > 10 * long);
}
