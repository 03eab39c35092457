//! The rules of an agent: how it panics, chooses one of the five behaviours, and moves.
//!
//! No rule reads the clock or the entropy.

use std::array;

use crate::{
    Street, Vector, agent::Batch, fields::Fields, lanes::Lanes, neighbours::Neighbours,
    street::FRAME,
};

/// The degree of panic of someone whom nothing has alarmed.
pub const CALM: f32 = 0.01;
/// In a unit of time panic rises by this times the police's field, and times what is left to 1,
const ALARM: f32 = 0.02;
/// rises by this share of what the neighbours have more,
const CONTAGION: f32 = 0.2;
/// and falls by this share of what is above calm.
const RECOVERY: f32 = 0.02;
/// In a unit of time the resolve falls by this times the panic above calm, down to `GIVEN_UP`.
const WEAR: f32 = 0.05;
const GIVEN_UP: f32 = -1.0;
/// The charge of intention B, to keep away from the police, is this plus the panic.
const CAUTION: f32 = 0.5;

/// ε: around this much tendency, an agent goes from being torn to knowing its way.
const EPSILON: f32 = 0.2;
/// The chance that an agent chooses anew in a frame.
const RETHINKING: f32 = 0.2;
/// An agent whom the police's field pushes back this much has them squarely in its way.
const FACING: f32 = 0.1;
/// The weight of confrontation if all neighbours confront, against 1 for following.
const SOLIDARITY: f32 = 4.0;
/// A push, and a difference from the neighbours' velocity, that an agent puts up with.
const BEARABLE_PUSH: f32 = 0.3;
const BEARABLE_DIFFERENCE: f32 = 0.3;

/// In metres a second.
const WALKING: f32 = 1.2;
const SHUFFLING: f32 = 0.3;
const RUNNING: f32 = 3.0;
/// The seconds in which a velocity follows a wish.
const RELAXATION: f32 = 0.5;
/// The acceleration from a push of 1, in metres a second squared.
const STIFFNESS: f32 = 3.0;
/// People keep so many metres from the walls.
const SHOULDER: f32 = 0.25;

impl<L: Lanes> Batch<L> {
    /// The same agents a frame later. `draw` is a random number from 0 up to 1 for each.
    #[inline]
    pub fn next(&self, street: &Street, fields: &Fields<L>, near: &Neighbours<L>, draw: L) -> Self {
        let force = fields.force(self.resolve, self.panic + CAUTION);
        let threat = fields.police.length();
        let resistance = L::default() - fields.tendency(fields.police);
        let weights = self.weights(fields.tendency(force), resistance, near);
        let behaviour = draw.if_below(RETHINKING, pick(weights, draw / RETHINKING), self.behaviour);

        let wish = self.wish(behaviour, force, near);
        let change = (wish - self.velocity) * RELAXATION.recip() + near.push * STIFFNESS;
        let velocity = (self.velocity + change * FRAME).limited(RUNNING);
        let (Vector { x, y }, size) = (self.place + velocity * FRAME, street.size());
        let (x, y) =
            (x.at_most(size.x - SHOULDER), y.at_least(SHOULDER).at_most(size.y - SHOULDER));

        let (unease, units) = (self.panic - CALM, FRAME / street.scale());
        let rise = threat * self.panic.complement() * ALARM
            + (near.panic - self.panic).at_least(0.0) * CONTAGION;
        let panic = (self.panic + (rise - unease * RECOVERY) * units).saturated();
        let resolve = (self.resolve - unease * (WEAR * units)).at_least(GIVEN_UP);
        Self { place: Vector { x, y }, velocity, panic, resolve, behaviour }
    }

    /// How much speaks for each behaviour. The sum is at least 1.
    #[inline]
    fn weights(&self, tendency: L, resistance: L, near: &Neighbours<L>) -> [L; 5] {
        let lean = tendency / EPSILON;
        let (onward, back) = ((lean - 0.5).saturated(), (L::from(-0.5) - lean).saturated());
        let (torn, facing) = ((onward + back).complement(), (resistance / FACING).saturated());
        let jostled = (near.push.length() - BEARABLE_PUSH).saturated();
        let astray = ((near.velocity - self.velocity).length() - BEARABLE_DIFFERENCE).saturated();
        let joining = near.confronting * back.complement() * SOLIDARITY;
        [onward, jostled, astray + torn * facing.complement(), (torn + joining) * facing, back]
    }

    /// The velocity that a behaviour asks for.
    #[inline]
    fn wish(&self, behaviour: L, force: Vector<L>, near: &Neighbours<L>) -> Vector<L> {
        // In proportion to the force up to ε, and of length 1 from there on.
        let urge = (force * EPSILON.recip()).limited(1.0);
        let wishes = [
            urge * WALKING,
            near.velocity + near.push.limited(SHUFFLING),
            near.velocity,
            urge * SHUFFLING,
            urge * ((self.panic + 1.0) * WALKING),
        ];
        let mut wish = wishes[0];
        for (index, other) in wishes.into_iter().enumerate().skip(1) {
            wish.x = behaviour.if_below(index as f32, wish.x, other.x);
            wish.y = behaviour.if_below(index as f32, wish.y, other.y);
        }
        wish
    }
}

/// The place of a weight, with a chance in proportion to it, for a `draw` from 0 up to 1.
#[inline]
fn pick<L: Lanes>(weights: [L; 5], draw: L) -> L {
    let mut total = L::default();
    let bounds: [L; 5] = array::from_fn(|index| {
        total = total + weights[index];
        total
    });
    let mark = draw * total;
    bounds[..4].iter().fold(L::default(), |place, &bound| mark.if_below(bound, place, place + 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Agent, Behaviour, Cordon, Orders, neighbours::Glimpse};

    /// An agent, and any companion, so many metres in front of the police, after it chose anew.
    fn after_frame(gap: f32, resolve: f32, draw: f32, companion: Option<(f32, f32)>) -> Agent {
        let (street, mut cordon) = (Street::new(500, 0).unwrap(), Cordon::default());
        cordon.advance(&street, Orders { officers: 22, is_advancing: false });
        let place = Vector { x: cordon.front() - gap, y: street.entrance().y };
        let agent = Agent { place, resolve, velocity: Vector::default(), ..Agent::new(&street, 0) };
        let other = Vec::from_iter(companion.map(|(x, speed)| {
            let (place, velocity) = (place + Vector { x, y: 0.0 }, Vector { x: 0.0, y: speed });
            Glimpse::of(&Agent { place, velocity, ..agent })
        }));
        let near = Neighbours::of(place, [&[Glimpse::of(&agent)], &other, &[]]);
        let fields = Fields::at(place, &street, &cordon);
        Batch::<f32>::of(&[agent]).next(&street, &fields, &near, draw * RETHINKING).agent(0, 0)
    }

    #[test]
    fn the_tendency_decides_between_following_confrontation_and_retreat() {
        for draw in [0.01, 0.5, 0.99] {
            let gaps = (15..300).rev().map(|tenths| tenths as f32 / 10.0);
            let mut agents = Vec::from_iter(gaps.map(|gap| after_frame(gap, 1.0, draw, None)));
            agents.dedup_by_key(|agent| agent.behaviour);
            let [far, balanced, near] = agents[..] else { panic!("{agents:?}") };
            assert!(far.behaviour == Behaviour::Following && far.velocity.x > 0.0);
            assert_eq!(balanced.behaviour, Behaviour::Confrontation);
            assert!(near.behaviour == Behaviour::Retreat && near.velocity.x < 0.0);
            assert_eq!(after_frame(1.5, 4.0, draw, None).behaviour, Behaviour::Following);
        }
    }

    #[test]
    fn nobody_confronts_police_who_are_behind_them() {
        let behind = [0.01, 0.5, 0.99].map(|draw| after_frame(-15.0, 0.0, draw, None).behaviour);
        assert!(!behind.contains(&Behaviour::Confrontation), "{behind:?}");
    }

    #[test]
    fn neighbours_make_it_avoid_and_adjust() {
        let jostled = after_frame(30.0, 1.0, 0.99, Some((0.3, 0.0)));
        assert!(jostled.behaviour == Behaviour::Avoiding && jostled.velocity.x < 0.0);
        let astray = after_frame(30.0, 1.0, 0.99, Some((1.0, 2.0)));
        assert!(astray.behaviour == Behaviour::Adjusting && astray.velocity.y > 0.0);
    }

    #[test]
    fn panic_grows_towards_the_police() {
        let [far, nearer, near] =
            [30.0, 8.0, 2.0].map(|gap| after_frame(gap, 1.0, 0.0, None).panic);
        assert!(far == CALM && far < nearer && nearer < near);
    }

    #[test]
    fn behaviours_are_picked_in_proportion_to_their_weights() {
        let mut counts = [0; 5];
        for step in 0..100 {
            counts[pick([1.0, 0.0, 0.5, 3.0, 0.5], (step as f32 + 0.5) / 100.0) as usize] += 1;
        }
        assert_eq!(counts, [20, 0, 10, 60, 10]);
    }
}
