//! What an agent senses of those around it. The kernel spends most of its time here.

use crate::{Agent, Behaviour, Vector, lanes::Lanes};

/// How far an agent sees, in metres.
pub const SIGHT: f32 = 3.0;
/// Within so many metres, people push each other away.
const PERSONAL_SPACE: f32 = 0.8;
/// Added to the square of a distance, so that no push is infinite.
const SOFTNESS: f32 = 0.02;

/// What others see of an agent. It is in every lane, which saves spreading it for each onlooker.
pub struct Glimpse<L> {
    place: Vector<L>,
    velocity: Vector<L>,
    panic: L,
    /// 1 or 0.
    confronts: L,
}

impl<L: Lanes> Glimpse<L> {
    #[inline]
    pub fn of(agent: &Agent) -> Self {
        Self {
            place: agent.place.splat(),
            velocity: agent.velocity.splat(),
            panic: agent.panic.into(),
            confronts: f32::from(agent.behaviour == Behaviour::Confrontation).into(),
        }
    }
}

/// Means over all in sight, the agent included, in which the nearer count for more.
#[derive(Default)]
pub struct Neighbours<L> {
    /// The sum of what they count for.
    weight: L,
    pub velocity: Vector<L>,
    pub panic: L,
    /// The share that confronts the police.
    pub confronting: L,
    /// The sum of the pushes from those within the personal space.
    pub push: Vector<L>,
}

impl<L: Lanes> Neighbours<L> {
    /// `candidates` must hold all who are in sight. Any others add exactly 0, so the result depends
    /// on the order of the candidates but not on which agents share a batch.
    // Were it inlined, Cranelift would gather the lanes of `place` anew for every candidate.
    #[inline(never)]
    pub fn of(place: Vector<L>, candidates: [&[Glimpse<L>]; 3]) -> Self {
        let mut sums = Self::default();
        for row in candidates {
            // Two in a turn, since each turn of a loop pays for a check of the fuel.
            let (pairs, odd) = row.as_chunks();
            for [first, second] in pairs {
                sums.add(place, first);
                sums.add(place, second);
            }
            if let [last] = odd {
                sums.add(place, last);
            }
        }
        let share = L::from(1.0) / sums.weight;
        let (panic, confronting) = (sums.panic * share, sums.confronting * share);
        Self { velocity: sums.velocity * share, panic, confronting, ..sums }
    }

    #[inline(always)]
    fn add(&mut self, place: Vector<L>, other: &Glimpse<L>) {
        let away = place - other.place;
        let square = away.dot(away);
        let depth = |range: f32| L::from(range * range) - square.at_most(range * range);
        // Skipping pays for one lane. With four, a branch costs more than it saves.
        let matters = |range: f32| L::COUNT > 1 || square.any_below(range * range);
        if matters(SIGHT) {
            let weight = depth(SIGHT);
            self.weight = self.weight + weight;
            self.velocity += other.velocity * weight;
            self.panic = self.panic + other.panic * weight;
            self.confronting = self.confronting + other.confronts * weight;
            if matters(PERSONAL_SPACE) {
                self.push += away * (depth(PERSONAL_SPACE) / (square + SOFTNESS));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use wide::f32x4;

    use super::*;
    use crate::{Street, agent::Batch, grid::Grid};

    /// The velocity, panic, share in confrontation and push, from every pair and in doubles.
    fn directly(agent: &Agent, all: &[Agent]) -> [f64; 6] {
        let (mut sums, mut total) = ([0.0; 6], 0.0);
        for other in all {
            let Vector { x, y } = agent.place - other.place;
            let distance = f64::from(x).hypot(y.into());
            let weight = (1.0 - (distance / 3.0).powi(2)).max(0.0);
            let push = (0.64 - distance.powi(2)).max(0.0) / (distance.powi(2) + 0.02);
            let confronts = u8::from(other.behaviour == Behaviour::Confrontation).into();
            let terms = [other.velocity.x, other.velocity.y, other.panic, confronts, x, y];
            for (place, (sum, term)) in sums.iter_mut().zip(terms).enumerate() {
                *sum += f64::from(term) * if place < 4 { weight } else { push };
            }
            total += weight;
        }
        sums[..4].iter_mut().for_each(|sum| *sum /= total);
        sums
    }

    #[test]
    fn four_lanes_on_the_grid_sense_what_a_search_of_all_pairs_does() {
        let street = Street::new(500, 7).unwrap();
        let crowd = Vec::from_iter((0..500).map(|id| Agent {
            panic: street.draw(id, 0),
            behaviour: Behaviour::ALL[id as usize % 5],
            ..Agent::new(&street, id)
        }));
        let (mut grid, mut checked) = (Grid::new(0..15), 0);
        grid.fill(&crowd);
        grid.for_each_batch(|agents, candidates| {
            let Neighbours { velocity, panic, confronting, push, .. } =
                Neighbours::<f32x4>::of(Batch::of(agents).place, candidates);
            assert!(candidates.iter().map(|row| row.len()).sum::<usize>() < crowd.len() / 4);
            for (lane, agent) in agents.iter().enumerate() {
                let sensed = [velocity.x, velocity.y, panic, confronting, push.x, push.y];
                for (found, expected) in sensed.iter().zip(directly(agent, &crowd)) {
                    assert!((f64::from(found.lane(lane)) - expected).abs() < 1e-4, "{agent:?}");
                }
                checked += 1;
            }
        });
        assert_eq!(checked, crowd.len());
    }
}
