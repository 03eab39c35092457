//! Where a pedestrian wants to go: a passage, the sub-goals on the way, and round what is between.

use crate::{
    dice::Dice,
    geometry::{Rectangle, Vector, lesser, xy},
    site::{DOORWAY, GATES, Opening, PASSAGES, RESTRICTED, SQUARE, UNDERPASSES},
};

/// A route has so many legs. Each but the last ends at a sub-goal.
const LEGS: u8 = 4;
/// A sub-goal lies up to so far from the straight way, along each axis.
const STRAY: f32 = 25.0;
/// A sub-goal or a gate is reached from this distance.
const REACH: f32 = 6.0;
/// So near to its passage, a pedestrian heads straight for it.
const APPROACH: f32 = 50.0;
/// A passage that is so much further away is e times less likely to be chosen.
const PROXIMITY: f32 = 200.0;
/// An underpass, which has no lights, is so many times as likely as a crosswalk.
const UNDERPASS_APPEAL: f32 = 2.0;
/// The least and the greatest distance from an obstacle on the right hand, and from one on the left.
/// People keep right, so that streams which go round it in opposite directions do not meet.
const BERTHS: [[f32; 2]; 2] = [[2.0, 9.0], [12.0, 19.0]];

/// What all pedestrians of a partition know of the square.
#[derive(Clone, Copy, Default)]
pub struct Outlook {
    /// The passage that nobody may use.
    pub closed: Option<usize>,
    /// The ground that a danger makes unsafe.
    pub danger: Option<Rectangle>,
}

/// What a route is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Errand {
    /// Leaving the square.
    Leave,
    /// The same, but at the first sub-goal something turns out to have been left behind.
    Forget,
    /// Going back into the assembly area.
    Return,
}

/// The rest of a pedestrian's way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Route {
    /// What it is for.
    pub errand: Errand,
    /// The place among the passages of its final goal.
    pub passage: u8,
    /// How many legs are left, with the present one.
    pub legs: u8,
    /// Where the present leg ends.
    pub goal: Vector,
}

impl Route {
    /// A route to an open passage. Near ones are likelier.
    pub fn choose(from: Vector, errand: Errand, outlook: Outlook, dice: &mut Dice) -> Self {
        let mut weights = PASSAGES.map(|it| (-from.distance(it.middle) / PROXIMITY).exp());
        weights[..UNDERPASSES].iter_mut().for_each(|weight| *weight *= UNDERPASS_APPEAL);
        outlook.closed.into_iter().for_each(|closed| weights[closed] = 0.0);
        let mut route = Self { errand, passage: dice.pick(&weights) as u8, legs: LEGS, goal: from };
        route.plan_leg(from, outlook, dice);
        route
    }

    /// Takes account of where its pedestrian has got to, and of what has changed.
    pub fn review(&mut self, at: Vector, outlook: Outlook, dice: &mut Dice) {
        if self.errand == Errand::Return {
            return;
        }
        if outlook.closed == Some(self.passage.into()) {
            *self = Self::choose(at, self.errand, outlook, dice);
        } else if self.legs == 1 || self.is_ending(at) {
            (self.legs, self.goal) = (1, way_through(self.passage(), at));
        } else if outlook.danger.is_some_and(|ground| ground.contains(self.goal)) {
            self.plan_leg(at, outlook, dice);
        } else if at.distance(self.goal) < REACH && self.errand == Errand::Forget {
            (self.errand, self.goal) = (Errand::Return, GATES[nearest_gate(at)].point(1.0, 0.0));
        } else if at.distance(self.goal) < REACH {
            self.legs -= 1;
            self.plan_leg(at, outlook, dice);
        }
    }

    /// Whether the passage is so near that everybody makes for it alone.
    pub fn is_ending(&self, at: Vector) -> bool {
        at.distance(self.passage().middle) < APPROACH
    }

    /// The gate by which one who returns goes in, once it is reached.
    pub fn gate_reached(&self, at: Vector) -> Option<usize> {
        (self.errand == Errand::Return && at.distance(self.goal) < REACH).then(|| nearest_gate(at))
    }

    fn passage(&self) -> Opening {
        PASSAGES[usize::from(self.passage)]
    }

    /// Draws a sub-goal on open ground, about one leg's share of the way ahead.
    fn plan_leg(&mut self, from: Vector, outlook: Outlook, dice: &mut Dice) {
        self.goal = way_through(self.passage(), from);
        if self.legs > 1 {
            let ahead = from + (self.goal - from) * f32::from(self.legs).recip();
            // In the middle of a large zone, only a wider search finds open ground.
            let strays = (0..).map(|failures| STRAY + failures as f32);
            let mut draws =
                strays.map(|it| ahead + xy(dice.between(-it, it), dice.between(-it, it)));
            let is_open = |&goal: &Vector| {
                SQUARE.grown(-REACH).contains(goal)
                    && outlook.obstacles().all(|zone| !zone.grown(REACH).contains(goal))
            };
            self.goal = draws.find(is_open).unwrap_or(self.goal);
        }
    }
}

impl Outlook {
    fn obstacles(self) -> impl Iterator<Item = Rectangle> {
        RESTRICTED.into_iter().chain(self.danger)
    }

    /// The point to walk straight at: `to`, or else the corner that leads round the first obstacle.
    /// `lane`, from 0 to 1, is how wide a berth the pedestrian likes to give it.
    pub fn waypoint(self, from: Vector, to: Vector, lane: f32) -> Vector {
        let Some((zone, corner)) = detour(self.obstacles(), from, to, lane) else { return to };
        // The way to that corner may have an obstacle of its own.
        let others = self.obstacles().filter(|&other| other != zone);
        detour(others, from, corner, lane).map_or(corner, |(_, nearer)| nearer)
    }
}

/// The first obstacle on the way, and the corner at which the shorter way round it begins.
fn detour(
    obstacles: impl Iterator<Item = Rectangle>,
    from: Vector,
    to: Vector,
    lane: f32,
) -> Option<(Rectangle, Vector)> {
    let near = obstacles.filter(|zone| zone.grown(BERTHS[1][1]).blocks(from, to));
    let in_the_way = near.filter_map(|zone| {
        let [inner, outer] = BERTHS[usize::from((to - from).cross(zone.centre() - from) > 0.0)];
        let berth = inner + lane * (outer - inner);
        // One who has to come nearer, or already is, still keeps as far off as it can.
        let shunned = zone.grown(0.8 * lesser(berth, lesser(zone.gap(from), zone.gap(to))));
        shunned.blocks(from, to).then_some((zone, shunned, berth))
    });
    let (zone, shunned, berth) = least(in_the_way, |(zone, ..)| zone.gap(from))?;
    let corners = zone.grown(berth).corners();
    let seen_from = |at| corners.into_iter().filter(move |&corner| !shunned.blocks(at, corner));
    let onward = |corner: Vector| {
        let turns = seen_from(corner).filter(|&next| !shunned.blocks(next, to));
        turns.map(|next| corner.distance(next) + next.distance(to)).fold(f32::MAX, lesser)
    };
    Some((zone, least(seen_from(from), |&corner| from.distance(corner) + onward(corner))?))
}

/// The point to head for to pass through a doorway, clear of its sides.
pub fn way_through(opening: Opening, from: Vector) -> Vector {
    let clear = Opening { width: opening.width - 1.0, ..opening }.strip(0.0, DOORWAY);
    clear.nearest(from) + opening.outward * 0.25
}

fn nearest_gate(at: Vector) -> usize {
    least(0..GATES.len(), |&gate| at.distance(GATES[gate].middle)).unwrap_or(0)
}

fn least<T>(items: impl Iterator<Item = T>, measure: impl Fn(&T) -> f32) -> Option<T> {
    let measured = items.map(|item| (measure(&item), item));
    measured.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, item)| item)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::site::FIRE;

    #[test]
    fn waypoints_lead_from_anywhere_to_anywhere_without_a_long_detour() {
        let outlook = Outlook { closed: None, danger: Some(Rectangle::around(FIRE, 30.0)) };
        let is_open = |at, margin| outlook.obstacles().all(|zone| !zone.grown(margin).contains(at));
        let mut dice = Dice(3);
        for _ in 0..5000 {
            let mut somewhere = || xy(dice.between(180.0, 620.0), dice.between(30.0, 530.0));
            let (from, to, lane) = (somewhere(), somewhere(), dice.between(0.0, 1.0));
            if !is_open(from, 0.1) || !is_open(to, 1.0) {
                continue;
            }
            let (mut at, mut walked) = (from, 0.0);
            while at.distance(to) > 2.0 {
                at = at + (outlook.waypoint(at, to, lane) - at).unit() * 1.3;
                walked += 1.3;
                let is_sound = is_open(at, 0.0) && walked < from.distance(to) + 250.0;
                assert!(is_sound, "from {from:?} to {to:?} in lane {lane}: {at:?}");
            }
        }
    }
}
