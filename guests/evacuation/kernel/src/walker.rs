//! A pedestrian agent's behaviour (the book's figure 11.7): it flees, follows its leader, or finds
//! its own way. It decides once a second, and the [`Floor`] does the avoiding.

use crate::{
    dice::Dice,
    floor::Floor,
    geometry::Vector,
    route::{Outlook, Route},
};

/// A leader who is further away is lost.
const EARSHOT: f32 = 30.0;
/// A follower is content within this distance of its leader.
const TOGETHER: f32 = 1.5;
/// Each metre beyond that draws it to the leader with this share of the pull of its own way.
const COHESION: f32 = 0.25;
/// The most that this comes to. It is below 1, so nobody walks back.
const STRONGEST_PULL: f32 = 0.6;
/// A follower goes at no less and no more than these shares of its pace.
const CATCHING_UP: [f32; 2] = [0.5, 1.3];
/// The speed of flight. It is less than a cell of the floor in a step.
const RUN: f32 = 2.4;

/// Whom a pedestrian is with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Company {
    /// Nobody.
    Alone,
    /// A few friends.
    Friends,
    /// A family.
    Relatives,
    /// A tourist group.
    Tourists,
}

/// One pedestrian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Walker {
    /// Those of a party follow one another, from its leader's on.
    pub id: u64,
    /// Where it stands.
    pub position: Vector,
    /// The direction that it has decided on.
    pub heading: Vector,
    /// The speed that it has decided on.
    pub speed: f32,
    /// The speed that it likes.
    pub pace: f32,
    /// Whom it is with.
    pub company: Company,
    /// The id of its party's first member.
    pub leader: u64,
    /// Its leader's route, as it last heard of it, or its own.
    pub route: Route,
    /// Its own random numbers.
    pub dice: Dice,
}

/// Lets everybody decide on a heading and a speed. `beyond` has the ids and the positions of those
/// who are in sight across a border.
pub fn decide(walkers: &mut [Walker], beyond: &mut [(u64, Vector)], outlook: Outlook) {
    // In this order each group comes right after its leader, and hardly anybody has to move.
    walkers.sort_by_key(|walker| walker.id);
    beyond.sort_unstable_by_key(|&(id, _)| id);
    for party in walkers.chunk_by_mut(|a, b| a.leader == b.leader) {
        let (leader, present) = (party[0].leader, party[0].id == party[0].leader);
        let (first, followers) = party.split_at_mut(present.into());
        let (position, route) = if let [leader] = first {
            leader.decide(None, outlook);
            let leads = leader.company != Company::Alone;
            (leads.then_some(leader.position), Some(leader.route))
        } else {
            (beyond.binary_search_by_key(&leader, |it| it.0).ok().map(|it| beyond[it].1), None)
        };
        for follower in followers {
            let is_heard = |&at: &Vector| follower.position.distance(at) < EARSHOT;
            let position = position.filter(is_heard).filter(|_| follower.company != Company::Alone);
            if let Some(route) = position.and(route) {
                follower.route = route;
            }
            follower.decide(position, outlook);
        }
    }
}

/// Lets everybody take a step. In the queue for its passage one waits its turn; elsewhere it pushes.
// Within a federate's long function, this loop would be left few registers.
#[inline(never)]
pub fn step(walkers: &mut [Walker], floor: &mut Floor) {
    for Walker { position, heading, speed, route, .. } in walkers {
        *position = floor.step(*position, *heading, *speed, || !route.is_ending(*position));
    }
}

impl Walker {
    pub(crate) fn decide(&mut self, leader: Option<Vector>, outlook: Outlook) {
        let at = self.position;
        if let Some(ground) = outlook.danger.filter(|ground| ground.contains(at)) {
            self.company = Company::Alone;
            (self.heading, self.speed) = ((at - ground.centre()).unit(), RUN);
            return;
        }
        self.route.review(at, outlook, &mut self.dice);
        // Parties differ in their lane, or all would crowd round one point.
        let lane = (self.leader % 17) as f32 / 16.0;
        let ahead = (outlook.waypoint(at, self.route.goal, lane) - at).unit();
        (self.heading, self.speed) = (ahead, self.pace);
        if let Some(leader) = leader.filter(|_| !self.route.is_ending(at)) {
            let pull = (COHESION * (at.distance(leader) - TOGETHER)).clamp(0.0, STRONGEST_PULL);
            let urge = ahead + (leader - at).unit() * pull;
            self.heading = urge.unit();
            self.speed *= urge.length().clamp(CATCHING_UP[0], CATCHING_UP[1]);
        }
    }
}

#[cfg(test)]
mod tests;
