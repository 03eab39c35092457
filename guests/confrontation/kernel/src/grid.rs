//! The spatial grid, which finds those who may be in sight.
//!
//! Rows run along the street, and are as high as an agent sees. Agents are sorted by row, column
//! and id, so the candidates for a few consecutive agents are three slices, and their order does
//! not depend on how the street is split into sectors.

use std::ops::Range;

use crate::{
    Agent, Vector,
    lanes::Lanes,
    neighbours::{Glimpse, SIGHT},
};

/// Columns are a metre wide, so this many hold all who are in sight to one side.
const MARGIN: usize = SIGHT as usize;

/// The row that a place is in.
#[inline]
pub fn row_of(place: Vector) -> usize {
    (place.y / SIGHT) as i32 as usize
}

#[inline]
fn column_of(place: Vector) -> usize {
    place.x as i32 as usize
}

/// The agents of some rows, and of one more row on either side.
pub struct Grid {
    rows: Range<usize>,
    /// The cells in a row. They span only the stretch that has agents, and a margin.
    columns: usize,
    first_column: usize,
    /// Where each cell begins in `agents`, and where the last ends.
    starts: Vec<usize>,
    agents: Vec<Agent>,
    /// The column and then the cell of each agent, while they are sorted.
    cells: Vec<usize>,
    /// Where each cell's next agent goes, while they are sorted.
    ends: Vec<usize>,
}

impl Grid {
    pub fn new(rows: Range<usize>) -> Self {
        let ([starts, cells, ends], agents) = Default::default();
        Self { rows, columns: 0, first_column: 0, starts, agents, cells, ends }
    }

    /// Sorts these agents into the cells, in place of the earlier ones.
    pub fn fill(&mut self, agents: &[Agent]) {
        self.cells.clear();
        self.cells.extend(agents.iter().map(|agent| column_of(agent.place)));
        self.first_column = self.cells.iter().copied().min().unwrap_or(0);
        let last_column = self.cells.iter().copied().max().unwrap_or(0);
        self.columns = last_column - self.first_column + 1 + 2 * MARGIN;

        self.starts.clear();
        self.starts.resize((self.rows.len() + 2) * self.columns + 1, 0);
        for (cell, agent) in self.cells.iter_mut().zip(agents) {
            let row = row_of(agent.place) + 1 - self.rows.start;
            *cell = row * self.columns + *cell - self.first_column + MARGIN;
            self.starts[*cell + 1] += 1;
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }

        self.ends.clone_from(&self.starts);
        self.agents.clear();
        self.agents.extend_from_slice(agents);
        for (&cell, agent) in self.cells.iter().zip(agents) {
            // An insertion sort by id. Most agents come in the order of the frame before.
            let mut place = self.ends[cell];
            self.ends[cell] += 1;
            while place > self.starts[cell] && self.agents[place - 1].id > agent.id {
                self.agents[place] = self.agents[place - 1];
                place -= 1;
            }
            self.agents[place] = *agent;
        }
    }

    /// Visits the agents of its own rows, a batch at a time, with all whom the batch may see.
    #[inline]
    pub fn for_each_batch<L: Lanes>(&self, mut visit: impl FnMut(&[Agent], [&[Glimpse<L>]; 3])) {
        // Three rows at a time stay in the cache.
        let mut window = [0, 0, 1].map(|row| Vec::from_iter(self.row(row).iter().map(Glimpse::of)));
        let column = |agent: &Agent| column_of(agent.place) - self.first_column + MARGIN;
        for row in 1..=self.rows.len() {
            window.rotate_left(1);
            window[2].clear();
            window[2].extend(self.row(row + 1).iter().map(Glimpse::of));
            let starts = [row - 1, row, row + 1].map(|row| &self.starts[row * self.columns..]);
            for agents in self.row(row).chunks(L::COUNT) {
                let from = column(&agents[0]) - MARGIN;
                let to = column(&agents[agents.len() - 1]) + MARGIN + 1;
                let near = |at: usize| {
                    let starts = starts[at];
                    &window[at][starts[from] - starts[0]..starts[to] - starts[0]]
                };
                visit(agents, [near(0), near(1), near(2)]);
            }
        }
    }

    fn row(&self, row: usize) -> &[Agent] {
        &self.agents[self.starts[row * self.columns]..self.starts[(row + 1) * self.columns]]
    }
}
