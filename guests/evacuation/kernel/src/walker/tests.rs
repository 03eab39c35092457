//! Parties that walk over the whole square, on one floor.

use super::*;
use crate::{
    floor::MARGIN,
    geometry::{Rectangle, xy},
    party::Party,
    site::{FIRE, GATES, PASSAGES, RESTRICTED, SQUARE},
};

struct Square {
    floor: Floor,
    walkers: Vec<Walker>,
    outlook: Outlook,
    /// How many have left by each passage.
    left: [u32; PASSAGES.len()],
    returned: u32,
}

impl Square {
    /// So many people have just come out of one gate.
    fn new(people: u64, gate: usize) -> Self {
        let (mut floor, mut party, outlook) =
            (Floor::of_square(SQUARE), Party::default(), Outlook::default());
        PASSAGES.iter().for_each(|passage| floor.set_walkable(passage.strip(0.0, MARGIN), true));
        let walkers = (0..people).map(|id| {
            let dice = Dice(id.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32));
            party.emerge(id, GATES[gate], &mut floor, outlook, dice).unwrap()
        });
        Self { walkers: walkers.collect(), floor, outlook, left: [0; _], returned: 0 }
    }

    fn pass(&mut self, seconds: u32) {
        for step in 0..5 * seconds {
            if step % 5 == 0 {
                decide(&mut self.walkers, &mut [], self.outlook);
            }
            super::step(&mut self.walkers, &mut self.floor);
            self.walkers.retain(|it| {
                assert!(!RESTRICTED.iter().any(|zone| zone.contains(it.position)), "{it:?}");
                if !SQUARE.contains(it.position) {
                    self.left[usize::from(it.route.passage)] += 1;
                } else if it.route.gate_reached(it.position).is_some() {
                    self.returned += 1;
                } else {
                    return true;
                }
                self.floor.leave(it.position);
                false
            });
        }
    }
}

#[test]
fn everybody_finds_a_way_out_or_back_and_most_take_a_near_one() {
    let mut returned = 0;
    for (gate, near, far) in [(0, 0, 1), (1, 1, 0), (2, 2, 3), (3, 3, 2)] {
        let mut square = Square::new(500, gate);
        square.pass(1000);
        assert_eq!(square.walkers, []);
        assert!(square.left[near] > square.left[far], "{:?} from gate {gate}", square.left);
        returned += square.returned;
    }
    assert!((1..200).contains(&returned), "{returned} went back");
}

#[test]
fn a_route_leads_through_three_sub_goals() {
    let mut square = Square::new(1, 0);
    let mut goals = Vec::new();
    while let [Walker { route, .. }] = square.walkers[..] {
        goals.push((route.legs, (route.legs > 1).then_some(route.goal)));
        square.pass(1);
    }
    goals.dedup();
    assert_eq!(Vec::from_iter(goals.iter().map(|it| it.0)), [4, 3, 2, 1]);
}

#[test]
fn groups_gather_and_stay_with_their_leaders() {
    let mut square = Square::new(300, 0);
    square.pass(180);
    let parties = square.walkers.chunk_by(|a, b| a.leader == b.leader);
    let distances =
        parties.flat_map(|it| it[1..].iter().map(|a| a.position.distance(it[0].position)));
    let distances = Vec::from_iter(distances);
    assert!(distances.len() > 100 && distances.iter().all(|&it| it < 7.0), "{distances:?}");
}

#[test]
fn a_follower_is_drawn_to_a_leader_across_a_border() {
    let walkers = Square::new(30, 0).walkers;
    let follower = *walkers.iter().find(|it| it.id != it.leader).unwrap();
    let heading = |beyond: &mut [(u64, Vector)]| {
        let mut alone = [follower];
        decide(&mut alone, beyond, Outlook::default());
        alone[0].heading
    };
    let ahead = heading(&mut []);
    let beside = follower.position + ahead.turned(xy(0.0, 4.0));
    assert!(heading(&mut [(follower.leader, beside)]).distance(ahead) > 0.4);
    assert_eq!(heading(&mut [(999, beside)]), ahead);
}

#[test]
fn a_danger_breaks_up_groups_and_is_then_given_a_berth() {
    let (mut square, ground) = (Square::new(500, 0), Rectangle::around(FIRE, 30.0));
    square.pass(130);
    let within = |square: &Square, ground: Rectangle| {
        Vec::from_iter(square.walkers.iter().copied().filter(|it| ground.contains(it.position)))
    };
    let caught = within(&square, ground);
    assert!(caught.iter().any(|it| it.company != Company::Alone));
    square.outlook.danger = Some(ground);
    square.pass(20);
    let mut fled = square.walkers.iter().filter(|it| caught.iter().any(|other| other.id == it.id));
    assert!(fled.all(|it| it.company == Company::Alone));
    for _ in 0..900 {
        assert_eq!(within(&square, ground.grown(-2.0)), []);
        square.pass(1);
    }
    assert_eq!(square.walkers, []);
}

#[test]
fn those_who_were_bound_for_a_closed_underpass_go_elsewhere() {
    let mut square = Square::new(300, 0);
    square.pass(180);
    assert!(square.walkers.iter().any(|it| it.route.passage == 0));
    square.outlook.closed = Some(0);
    square.pass(1200);
    assert_eq!((square.left[0], &square.walkers[..]), (0, &[][..]));
}
