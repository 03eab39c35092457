//! Which communities can run, and how a loop is cut.

use wasmfed_study::{Community, Error};

use super::{hearing, on_days};
use crate::harness::*;

const RING: [(usize, usize, f64); 3] = [(0, 1, 1.0), (1, 2, 2.0), (2, 0, 0.5)];

fn ring() -> Plan {
    let talker = |name| {
        on_days(name, move |host, day| match day {
            0 => ok!(host.subscribe_interaction_class(Note, false)),
            1 => _ = ok!(host.send_interaction(Note, vec![], name, Untimed)),
            _ => {}
        })
    };
    divided(plan_until(9.0, ["a", "b", "c"].map(talker)), community(&[&[0], &[1], &[2]], &RING))
}

#[test]
fn the_link_that_would_close_a_loop_is_not_used_and_a_message_arrives_once() {
    let plan = ring();
    assert_eq!(plan.community.as_ref().unwrap().unused_links(), [2]);
    let heard = hearing(&plan);
    assert_eq!(heard["a"], ["2: Note 'b'", "4: Note 'c'"]);
    assert_eq!(heard["c"], ["3: Note 'b'", "4: Note 'a'"]);
}

#[test]
fn a_community_that_makes_no_sense_is_refused() {
    let mistakes: [fn(&mut Community); 11] = [
        |it| it.members[0].federates.clear(),
        |it| it.members[0].federates.push(1),
        |it| it.members[0].federates.push(3),
        |it| it.members[0].hidden.object_classes.push(UNDEFINED),
        |it| it.links.truncate(1),
        |it| it.links[0].between = [0, 3],
        |it| it.links[0].between = [1, 1],
        |it| it.links[0].lookahead = 0.0,
        |it| it.links[0].lookahead = f64::NAN,
        |it| it.links[0].lookahead = f64::INFINITY,
        |it| it.links[0].hidden.interaction_classes.push(Note.handle()),
    ];
    for (index, mistake) in mistakes.into_iter().enumerate() {
        let mut plan = ring();
        mistake(plan.community.as_mut().unwrap());
        let checked = plan.check();
        assert!(matches!(checked, Err(Error::InvalidCommunity(_))), "{index}: {checked:?}");
    }
}
