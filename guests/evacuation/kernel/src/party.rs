//! Makes individuals and groups of the people who come out of a gate, one after another.

use std::ops::RangeInclusive;

use crate::{
    dice::Dice,
    floor::Floor,
    geometry::Vector,
    route::{Errand, Outlook, Route},
    site::Opening,
    walker::{Company, Walker},
};

/// Each kind of party, its share of all parties, and its sizes.
const KINDS: [(Company, f32, RangeInclusive<u8>); 4] = [
    (Company::Alone, 0.58, 1..=1),
    (Company::Friends, 0.2, 2..=4),
    (Company::Relatives, 0.2, 3..=6),
    (Company::Tourists, 0.02, 10..=25),
];
/// The slowest and the fastest pace of somebody alone.
const PACES: [f32; 2] = [1.1, 1.6];
/// A group walks at this share of its leader's own pace.
const GROUP_PACE: f32 = 0.85;
/// The share of parties that go back for something.
const FORGETFUL: f32 = 0.02;
/// In a crush, a newcomer is put down up to so far from the gate.
const APRON: f32 = 15.0;

/// The party that is coming out of one gate.
#[derive(Default)]
pub struct Party {
    leader: Option<Walker>,
    /// How many of its members are still to come.
    awaited: u8,
}

impl Party {
    /// The next person to come out, unless there is no room anywhere near the gate.
    pub fn emerge(
        &mut self,
        id: u64,
        gate: Opening,
        floor: &mut Floor,
        outlook: Outlook,
        mut dice: Dice,
    ) -> Option<Walker> {
        let mouth = gate.point(2.0, 0.0);
        let leader = match self.leader {
            Some(leader) if self.awaited > 0 => leader,
            _ => self.found(id, mouth, outlook, &mut dice),
        };
        self.awaited -= 1;
        // Each starts on the side to which it will go, so that no streams cross in the gate.
        let wish = mouth + leader.heading * (gate.width * dice.between(0.3, 0.6));
        Some(Walker { id, position: floor.admit(wish, APRON)?, dice, ..leader })
    }

    /// The first of a party is its leader, and chooses for all.
    fn found(&mut self, id: u64, position: Vector, outlook: Outlook, dice: &mut Dice) -> Walker {
        let (company, _, sizes) = KINDS[dice.pick(&KINDS.map(|kind| kind.1))].clone();
        self.awaited = dice.between(f32::from(*sizes.start()), f32::from(sizes.end() + 1)) as u8;
        let share = if company == Company::Alone { 1.0 } else { GROUP_PACE };
        let pace = share * dice.between(PACES[0], PACES[1]);
        let is_forgetful = dice.between(0.0, 1.0) < FORGETFUL;
        let errand = if is_forgetful { Errand::Forget } else { Errand::Leave };
        let route = Route::choose(position, errand, outlook, dice);
        let (heading, speed, dice) = (Vector::default(), pace, *dice);
        let mut leader =
            Walker { id, position, heading, speed, pace, company, leader: id, route, dice };
        leader.decide(None, outlook);
        *self.leader.insert(leader)
    }
}
