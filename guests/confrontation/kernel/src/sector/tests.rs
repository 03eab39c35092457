//! Whole runs, with the sectors in step as the federation keeps them.

use std::collections::HashMap;

use super::*;
use crate::{Behaviour, Orders};

/// A run of the default study.
struct Run {
    sectors: Vec<Sector>,
    cordon: Cordon,
    kernel: Kernel,
    census: Census,
}

impl Run {
    fn new(people: u32, count: usize, kernel: Kernel) -> Self {
        let street = Street::new(people, 3).unwrap();
        let sectors = (0..count).map(|index| Sector::new(street, index, count).unwrap()).collect();
        Self { sectors, cordon: Cordon::default(), kernel, census: Census::default() }
    }

    /// Takes a frame, unless the run is over.
    fn advance(&mut self) -> bool {
        let Sector { street, frame, .. } = self.sectors[0];
        let (time, mut mail) = (street.units_at(frame), Vec::new());
        self.census = Census::default();
        for (index, sector) in self.sectors.iter_mut().enumerate() {
            sector.advance(self.kernel, &self.cordon);
            self.census += sector.census();
            mail.extend(sector.border(Side::Below).map(|&agent| (index.wrapping_sub(1), agent)));
            mail.extend(sector.border(Side::Above).map(|&agent| (index + 1, agent)));
        }
        for (index, agent) in mail {
            self.sectors.get_mut(index).into_iter().for_each(|sector| sector.admit(agent));
        }
        let is_advancing = (100.0..130.0).contains(&time);
        self.cordon.advance(&street, Orders { officers: 22, is_advancing });
        street.frames().contains(&frame)
    }

    /// All in the street by id, each with its sector.
    fn crowd(&self) -> Vec<(Agent, usize)> {
        let sectors = self.sectors.iter().enumerate();
        let members = sectors.flat_map(|(index, it)| it.members().map(move |&it| (it, index)));
        let mut crowd = Vec::from_iter(members);
        crowd.sort_by_key(|(agent, _)| agent.id);
        crowd
    }

    fn agents(&self) -> impl Iterator<Item = Agent> {
        self.crowd().into_iter().map(|(agent, _)| agent)
    }
}

#[test]
fn the_simd_kernel_agrees_with_the_scalar_one_in_every_frame() {
    for people in [1, 500, 777] {
        let [mut simd, mut scalar] =
            [Kernel::Simd, Kernel::Scalar].map(|it| Run::new(people, 1, it));
        let mut seen = [false; 5];
        while simd.advance() && scalar.advance() {
            assert!(simd.agents().eq(scalar.agents()), "frame {}", simd.sectors[0].frame);
            assert_eq!(simd.census, scalar.census);
            simd.agents().for_each(|agent| seen[agent.behaviour as usize] = true);
        }
        assert!(people == 1 || seen == [true; 5], "{seen:?}");
    }
}

#[test]
fn sectors_hand_over_every_agent_once_and_change_no_result() {
    let [mut whole, mut split] = [1, 7].map(|count| Run::new(500, count, Kernel::Simd));
    let (mut homes, mut handovers) = (HashMap::new(), 0);
    while whole.advance() && split.advance() {
        let (crowd, census) = (split.crowd(), split.census);
        assert!(crowd.is_sorted_by(|a, b| a.0.id < b.0.id), "an agent is in two sectors");
        assert_eq!(crowd.len() as u32 + census.entered + census.left, 500);
        assert!(split.agents().eq(whole.agents()), "frame {}", whole.sectors[0].frame);
        assert_eq!(census, whole.census);
        for (agent, sector) in crowd {
            handovers += u32::from(homes.insert(agent.id, sector).is_some_and(|it| it != sector));
        }
    }
    let Census { entered, left, .. } = split.census;
    assert!(handovers > 300 && entered > 0 && left > 0, "{handovers}, {entered} and {left}");
}

#[test]
fn the_entropy_and_the_panic_match_a_direct_calculation_from_the_agents() {
    let (mut run, mut highest) = (Run::new(500, 3, Kernel::Simd), 0.0_f64);
    while run.advance() {
        let (agents, census) = (Vec::from_iter(run.agents()), run.census);
        let mut behaviours = Vec::from_iter(agents.iter().map(|agent| agent.behaviour));
        behaviours.extend((0..census.entered).map(|_| Behaviour::Following));
        behaviours.extend((0..census.left).map(|_| Behaviour::Retreat));
        // The mean surprise at what an agent does.
        let alike = Behaviour::ALL.map(|one| behaviours.iter().filter(|&&it| it == one).count());
        let nats: f64 =
            behaviours.iter().map(|&it| -(alike[it as usize] as f64 / 500.0).ln()).sum();
        assert!((census.entropy() - nats / 500.0 / 2.0_f64.ln()).abs() < 1e-12);
        highest = highest.max(census.entropy());

        let panic: f64 = agents.iter().map(|agent| f64::from(agent.panic)).sum();
        assert!((census.mean_panic() - panic / agents.len().max(1) as f64).abs() < 2e-6);
    }
    assert!(highest > 1.0, "{highest}");
}
