//! A strip along the street, and the kernel that moves the agents in it.
//!
//! The crowd walks along the strips, so each keeps its share of the work.

use std::ops::Range;

use wide::f32x4;

use crate::{
    Agent, Census, Cordon, Street,
    agent::{Batch, gather},
    fields::Fields,
    grid::{Grid, row_of},
    lanes::Lanes,
    neighbours::{Neighbours, SIGHT},
};

/// With fewer rows, an agent could step into sight of a sector that is not next to its own.
const FEWEST_ROWS: usize = 2;

/// How many agents are computed at once. It changes no result.
#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    /// Four, with SIMD.
    Simd,
    /// One.
    Scalar,
}

/// Where a neighbouring sector lies.
#[derive(Clone, Copy)]
pub enum Side {
    /// Towards `y = 0`: the sector with the index before.
    Below,
    /// The sector with the next index.
    Above,
}

/// Some rows of the street. It moves the agents in them, and sees those in the next row each side.
///
/// In each frame every sector must [`advance`](Self::advance), then give its neighbours its
/// [`border`](Self::border)s, and only then [`admit`](Self::admit) theirs.
pub struct Sector {
    street: Street,
    rows: Range<usize>,
    frame: u32,
    agents: Vec<Agent>,
    /// Those who have entered the building or left the street from here.
    gone: Census,
    grid: Grid,
}

impl Sector {
    /// One of `count` sectors, at the start.
    pub fn new(street: Street, index: usize, count: usize) -> Result<Self, String> {
        let all = (street.size().y / SIGHT).round() as usize;
        let (most, people) = (all / FEWEST_ROWS, street.people());
        if count > most {
            return Err(format!("the street of {people} people has room for {most} sectors"));
        }
        let rows = all * index / count..all * (index + 1) / count;
        let seen = rows.start.saturating_sub(1)..rows.end + 1;
        let crowd = (0..people).map(|id| Agent::new(&street, id));
        let agents = crowd.filter(|agent| seen.contains(&row_of(agent.place))).collect();
        let (grid, gone) = (Grid::new(rows.clone()), Census::default());
        Ok(Self { street, rows, frame: 0, agents, gone, grid })
    }

    /// Moves its agents on by a frame, and forgets those of its neighbours.
    pub fn advance(&mut self, kernel: Kernel, cordon: &Cordon) {
        self.grid.fill(&self.agents);
        self.agents.clear();
        match kernel {
            Kernel::Simd => self.move_agents::<f32x4>(cordon),
            Kernel::Scalar => self.move_agents::<f32>(cordon),
        }
        self.frame += 1;
    }

    fn move_agents<L: Lanes>(&mut self, cordon: &Cordon) {
        let street = self.street;
        let (entrance, doorway) = (street.entrance(), street.doorway());
        self.grid.for_each_batch(|agents, candidates| {
            let batch = Batch::<L>::of(agents);
            let fields = Fields::at(batch.place, &street, cordon);
            let neighbours = Neighbours::of(batch.place, candidates);
            let draw = gather(agents, |agent| street.draw(agent.id, self.frame));
            let next = batch.next(&street, &fields, &neighbours, draw);

            for (lane, agent) in agents.iter().enumerate() {
                let agent = next.agent(lane, agent.id);
                let way = entrance - agent.place;
                if agent.place.x < 0.0 {
                    self.gone.count_departure();
                } else if way.dot(way) < doorway * doorway {
                    self.gone.count_entry();
                } else {
                    self.agents.push(agent);
                }
            }
        });
    }

    /// Counts those whom it has just moved, wherever they went, and all who have gone from here.
    pub fn census(&self) -> Census {
        let mut census = self.gone;
        self.agents.iter().for_each(|agent| census.count(agent));
        census
    }

    /// Those whom it has just moved into a neighbour's rows, or within its sight.
    pub fn border(&self, side: Side) -> impl Iterator<Item = &Agent> {
        self.agents.iter().filter(move |agent| match side {
            Side::Below => row_of(agent.place) <= self.rows.start,
            Side::Above => row_of(agent.place) + 1 >= self.rows.end,
        })
    }

    /// Takes in an agent of a neighbour's border. If it is in this sector's rows, it now belongs here.
    pub fn admit(&mut self, agent: Agent) {
        self.agents.push(agent);
    }

    /// The agents in its rows.
    pub fn members(&self) -> impl Iterator<Item = &Agent> {
        self.agents.iter().filter(|agent| self.rows.contains(&row_of(agent.place)))
    }
}

#[cfg(test)]
mod tests;
