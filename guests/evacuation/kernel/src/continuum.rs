//! The crowd in the assembly area, as a density that flows down the time that is left to a gate
//! (the book's equations 11.1 and 11.2).
//!
//! Cells hold whole numbers of small shares of a person, so not even rounding loses anybody.

use crate::{
    eikonal,
    geometry::{Vector, lesser, xy},
    site::{ASSEMBLY, FLAG, GATES},
};

/// The side of a cell.
pub const CELL: f32 = 2.0;
/// The cells in a row of the assembly area.
pub const COLUMNS: usize = ((ASSEMBLY.high.x - ASSEMBLY.low.x) / CELL) as usize;
const ROWS: usize = ((ASSEMBLY.high.y - ASSEMBLY.low.y) / CELL) as usize;
/// The grid has a rim of walls.
const STRIDE: usize = COLUMNS + 2;
const CELLS: usize = STRIDE * (ROWS + 2);

/// The time of a step. Nobody gets further in it than to the next cell.
const STEP: f32 = 1.0;
const FREE_SPEED: f32 = 1.34;
/// For the choice of a route, even a jam moves at this speed.
const CRAWL: f32 = 0.05;
/// The people on a square metre at which nobody can move.
const JAM: f32 = 5.0;
/// The most people that may assemble.
pub const CAPACITY: u32 = 40_000;

/// The shares of one person.
const PERSON: u32 = 1 << 16;
/// The shares in a jammed cell.
const FULL: u32 = (JAM * CELL * CELL) as u32 * PERSON;

/// The people in the assembly area.
pub struct Continuum {
    shares: Vec<u32>,
    is_open: Vec<bool>,
    /// The cells just inside each gate.
    thresholds: [Vec<usize>; GATES.len()],
    /// What has flowed through each gate, less the whole people who were let go there.
    passed: [i64; GATES.len()],
}

impl Continuum {
    /// So many people, spread evenly.
    pub fn new(people: u32) -> Self {
        let is_open = |at| ASSEMBLY.contains(at) && !FLAG.contains(at);
        let is_open = Vec::from_iter((0..CELLS).map(centre).map(is_open));
        let open = Vec::from_iter((0..CELLS).filter(|&cell| is_open[cell]));
        let mut shares = vec![0; CELLS];
        let (all, cells) = (u64::from(people) * u64::from(PERSON), open.len() as u64);
        for (number, &cell) in (0..).zip(&open) {
            shares[cell] = ((all + number) / cells) as u32;
        }
        let thresholds = GATES.map(|gate| {
            let inside = gate.strip(-CELL, 0.0);
            open.iter().copied().filter(|&cell| inside.contains(centre(cell))).collect()
        });
        Self { shares, is_open, thresholds, passed: [0; GATES.len()] }
    }

    /// How many there are. Less than one of them is on the way through the gates.
    pub fn people(&self) -> u32 {
        let inside: i64 = self.shares.iter().map(|&shares| i64::from(shares)).sum();
        ((inside + self.passed.iter().sum::<i64>()) / i64::from(PERSON)) as u32
    }

    /// The people on a square metre in each cell, row by row from the south-west.
    pub fn densities(&self) -> impl Iterator<Item = f64> {
        let rows = self.shares.chunks(STRIDE).skip(1).take(ROWS);
        let density = |&shares| f64::from(shares) / f64::from(PERSON) / f64::from(CELL * CELL);
        rows.flat_map(|row| &row[1..=COLUMNS]).map(density)
    }

    /// Takes in one person, as near to a gate as there is room.
    pub fn join(&mut self, gate: usize) {
        let roomy = (0..CELLS).filter(|&it| self.is_open[it] && self.shares[it] + PERSON <= FULL);
        let nearest = roomy.min_by_key(|&it| centre(it).distance(GATES[gate].middle) as u32);
        self.shares[nearest.expect("the area holds more than its capacity")] += PERSON;
    }

    /// Lets a second pass, and returns how many people leave by each gate.
    pub fn step(&mut self) -> [u32; GATES.len()] {
        let cost = |(&shares, &is_open): (&u32, &bool)| match is_open {
            true => CELL / speed(shares).max(CRAWL),
            false => f32::INFINITY,
        };
        let costs = Vec::from_iter(self.shares.iter().zip(&self.is_open).map(cost));
        let goals = self.thresholds.iter().flatten().copied();
        let potential = eikonal::potential(&costs, STRIDE, goals);

        let before = self.shares.clone();
        for (cells, passed) in self.thresholds.iter().zip(&mut self.passed) {
            for &cell in cells {
                let leaving = (demand(before[cell]).ceil() as u32).min(before[cell]);
                self.shares[cell] -= leaving;
                *passed += i64::from(leaving);
            }
        }
        for cell in (0..CELLS).filter(|&cell| before[cell] > 0 && potential[cell] > 0.0) {
            self.drain(cell, &before, &potential);
        }
        self.release()
    }

    /// Godunov's flux from a cell to its lower neighbour on each axis.
    fn drain(&mut self, cell: usize, before: &[u32], potential: &[f32]) {
        let lower = |a: usize, b: usize| if potential[b] < potential[a] { b } else { a };
        let neighbours = [1, STRIDE].map(|stride| lower(cell - stride, cell + stride));
        let [x, y] = neighbours.map(|it| potential[cell] - lesser(potential[it], potential[cell]));
        let direction = xy(x, y).unit();
        let mut ways = [(neighbours[0], direction.x), (neighbours[1], direction.y)];
        if y > x {
            ways.reverse();
        }
        for (to, part) in ways {
            // Rounding up, the steeper way first, lets the last shares out too.
            let flow = (part * lesser(demand(before[cell]), supply(before[to]))).ceil() as u32;
            let moved = flow.min(self.shares[cell]).min(FULL - self.shares[to]);
            self.shares[cell] -= moved;
            self.shares[to] += moved;
        }
    }

    /// Lets go as many whole people as have passed all the gates together, each where most has.
    fn release(&mut self) -> [u32; GATES.len()] {
        let mut released = [0; GATES.len()];
        for _ in 0..self.passed.iter().sum::<i64>() / i64::from(PERSON) {
            let gate = (0..GATES.len()).max_by_key(|&gate| self.passed[gate]).unwrap_or(0);
            self.passed[gate] -= i64::from(PERSON);
            released[gate] += 1;
        }
        released
    }
}

fn centre(cell: usize) -> Vector {
    ASSEMBLY.low + xy((cell % STRIDE) as f32 - 0.5, (cell / STRIDE) as f32 - 0.5) * CELL
}

/// Greenshields' law: it falls in a straight line to zero.
fn speed(shares: u32) -> f32 {
    FREE_SPEED * (1.0 - shares as f32 / FULL as f32)
}

/// The shares that cross the side of a cell in a step. It is greatest in a cell that is half full.
fn flow(shares: u32) -> f32 {
    shares as f32 * speed(shares) * (STEP / CELL)
}

/// The most that a cell can send.
fn demand(shares: u32) -> f32 {
    flow(shares.min(FULL / 2))
}

/// The most that a cell can take.
fn supply(shares: u32) -> f32 {
    flow(shares.max(FULL / 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_area_empties_without_loss_and_never_enters_the_flags_zone() {
        let mut crowd = Continuum::new(CAPACITY);
        let mut expected = CAPACITY;
        for second in 0..1200 {
            if second < 300 {
                crowd.join(second % GATES.len());
                expected += 1;
            }
            expected -= crowd.step().iter().sum::<u32>();
            let inside: f64 = crowd.densities().map(|it| it * f64::from(CELL * CELL)).sum();
            assert_eq!((inside.ceil(), crowd.people()), (expected.into(), expected), "at {second}");
            assert!(crowd.densities().all(|density| density <= JAM.into()));
            assert!((0..CELLS).all(|cell| !FLAG.contains(centre(cell)) || crowd.shares[cell] == 0));
        }
        assert_eq!(expected, 0);
    }

    #[test]
    fn crowded_gates_pass_the_greatest_flow_of_the_law_of_speed() {
        let mut crowd = Continuum::new(30_000);
        let seconds = Vec::from_iter((0..100).map(|_| crowd.step()));
        for (place, gate) in GATES.iter().enumerate() {
            let flow = seconds.iter().map(|it| it[place]).sum::<u32>() as f32 / 100.0 / gate.width;
            assert!((flow / (FREE_SPEED * JAM / 4.0) - 1.0).abs() < 0.02, "{flow} at {place}");
        }
    }

    #[test]
    fn a_jam_turns_people_from_the_narrow_gate_to_wider_ones() {
        let narrow_share = |people: u32| {
            let mut crowd = Continuum::new(people);
            (0..1000).map(|_| crowd.step()[1]).sum::<u32>() as f32 / people as f32
        };
        let [sparse, dense] = [300, 30_000].map(narrow_share);
        assert!(dense < sparse - 0.05, "{dense} against {sparse}");
    }
}
