//! Who stands where, in cells of half a metre, and how a pedestrian steps round walls and others.
//!
//! A step looks at a few cells and at no list of neighbours, so it costs no more in a crush.

use std::mem;

use crate::{
    geometry::{Rectangle, Vector, lesser, xy},
    site::{RESTRICTED, SQUARE},
};

/// The time of a step.
const STEP: f32 = 0.2;
/// The side of a cell. Only by pushing does anybody step into one that is taken.
const CELL: f32 = 0.5;
/// A floor has this much around its area, so that no look from within leaves it.
pub const MARGIN: f32 = 4.0;
/// Cells count people, and walls are above any such count.
const WALL: u8 = 128;

/// From here on, the bits of a float count whole numbers. They are far cheaper than a conversion.
const WHOLE: f32 = (1 << 23) as f32;

/// The cosine and sine of each turn that a pedestrian tries: by 0°, 25°, 50° and 80°, right first.
const TURNS: [Vector; 7] = [
    xy(1.0, 0.0),
    xy(0.906, -0.423),
    xy(0.906, 0.423),
    xy(0.643, -0.766),
    xy(0.643, 0.766),
    xy(0.174, -0.985),
    xy(0.174, 0.985),
];
/// The highest speed, by whether the second and the third cell ahead are taken.
const SPEEDS_BEHIND: [[f32; 2]; 2] = [[f32::INFINITY, 0.7], [0.3, 0.3]];
/// The speed of one who pushes past others. Without that, streams that meet would lock for ever.
const PUSHING: f32 = 0.25;

/// The cells of one area.
pub struct Floor {
    area: Rectangle,
    columns: f32,
    /// What turns the number of a cell, counted from the square's corner, into [`WHOLE`] plus its
    /// place in `cells`.
    offset: f32,
    cells: Vec<u8>,
}

impl Floor {
    /// All walls.
    pub fn walled(area: Rectangle) -> Self {
        let area = area.grown(MARGIN);
        let Vector { x: columns, y: rows } = (area.high - area.low) * CELL.recip();
        let offset = WHOLE - (area.low.y * columns + area.low.x) / CELL;
        Self { area, columns, offset, cells: vec![WALL; (columns * rows) as usize] }
    }

    /// A part of the square, with all passages shut.
    pub fn of_square(area: Rectangle) -> Self {
        let mut floor = Self::walled(area);
        floor.set_walkable(SQUARE, true);
        RESTRICTED.into_iter().for_each(|zone| floor.set_walkable(zone, false));
        floor
    }

    /// Clears or walls up ground on which nobody stands.
    pub fn set_walkable(&mut self, ground: Rectangle, is_walkable: bool) {
        let [[west, south], [east, north]] = [ground.low, ground.high].map(|corner| {
            let Vector { x, y } = self.area.nearest(corner) - self.area.low;
            [x, y].map(|metres| (metres / CELL) as usize)
        });
        for row in self.cells.chunks_mut(self.columns as usize).take(north).skip(south) {
            row[west..east].fill(if is_walkable { 0 } else { WALL });
        }
    }

    /// Notes that somebody stands here.
    pub fn enter(&mut self, position: Vector) {
        let cell = self.cell(position);
        self.cells[cell] += 1;
    }

    /// Notes that somebody no longer stands here.
    pub fn leave(&mut self, position: Vector) {
        let cell = self.cell(position);
        self.cells[cell] -= 1;
    }

    /// Puts a newcomer at `wish`, or as near as there is room within `reach`, and returns where.
    pub fn admit(&mut self, wish: Vector, reach: f32) -> Option<Vector> {
        let ring = |size: i32| {
            let square = (-size..=size).flat_map(move |y| (-size..=size).map(move |x| (x, y)));
            square.filter(move |(x, y)| x.abs().max(y.abs()) == size)
        };
        let rings = (0..(reach / CELL) as i32).flat_map(ring);
        let mut places = rings.map(|(x, y)| wish + xy(x as f32, y as f32) * CELL);
        let place = places.find(|&place| self.cells[self.cell(place)] == 0)?;
        self.enter(place);
        Some(place)
    }

    /// Moves somebody by the step that gains most along `heading`, and returns where to.
    pub fn step(
        &mut self,
        from: Vector,
        heading: Vector,
        pace: f32,
        may_push: impl FnOnce() -> bool,
    ) -> Vector {
        let own = self.cell(from);
        // Whoever else is in the own cell is in nobody's way.
        let others = mem::take(&mut self.cells[own]) - 1;
        let (mut best, mut gain) = ((from, own), 0.0);
        for turn in &TURNS {
            if pace * turn.x <= gain {
                break;
            }
            let direction = heading.turned(*turn);
            let ahead = |reach| {
                let position = from + direction * reach;
                (position, self.cell(position))
            };
            let is_free = |(_, cell): (Vector, usize)| self.cells[cell] == 0;
            if !is_free(ahead(CELL)) {
                continue;
            }
            let taken = [2.0, 3.0].map(|cells| usize::from(!is_free(ahead(cells * CELL))));
            let speed = lesser(pace, SPEEDS_BEHIND[taken[0]][taken[1]]);
            let to = ahead(speed * STEP);
            if speed * turn.x > gain && is_free(to) {
                (best, gain) = (to, speed * turn.x);
            }
        }
        self.cells[own] = others;
        if gain < PUSHING / 2.0 && may_push() {
            let pushed = from + heading * (PUSHING * STEP);
            if self.cells[self.cell(pushed)] < WALL / 2 {
                best = (pushed, self.cell(pushed));
            }
        }
        self.cells[best.1] += 1;
        best.0
    }

    /// All of this is exact, so an edge is just where the site has it.
    fn cell(&self, Vector { x, y }: Vector) -> usize {
        let number = (y / CELL).floor() * self.columns + (x / CELL).floor();
        ((number + self.offset).to_bits() - WHOLE.to_bits()) as usize
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::{
        dice::Dice,
        route::way_through,
        site::{DOORWAY, PASSAGES},
    };

    #[test]
    fn a_crush_passes_a_door_at_a_human_rate_and_nobody_shares_a_cell() {
        let (door, hall) = (PASSAGES[0], Rectangle::new([0.0, 40.0], [280.0, 340.0]));
        let (mut floor, mut dice) = (Floor::of_square(hall.grown(DOORWAY)), Dice(1));
        floor.set_walkable(door.strip(0.0, DOORWAY + MARGIN), true);
        let somewhere =
            |_| floor.admit(xy(dice.between(1.0, 25.0), dice.between(285.0, 335.0)), MARGIN);
        let mut people = Vec::from_iter((0..2000).filter_map(somewhere));
        let mut passed = 0;
        for _ in 0..500 {
            for at in &mut people {
                *at = floor.step(*at, (way_through(door, *at) - *at).unit(), 1.3, || false);
            }
            for gone in people.extract_if(.., |at| at.x < -DOORWAY) {
                assert!(
                    door.strip(DOORWAY, DOORWAY + CELL).contains(gone),
                    "{gone:?} is in the wall"
                );
                floor.leave(gone);
                passed += 1;
            }
            let cells = people.iter().map(|at| [at.x, at.y].map(|it| (2.0 * it).floor() as i32));
            assert_eq!(cells.collect::<HashSet<_>>().len(), people.len());
        }
        let flow = passed as f32 / door.width / (500.0 * STEP);

        assert!((1.1..1.9).contains(&flow), "{flow} people a metre and second");
    }

    #[test]
    fn two_who_meet_head_on_pass_each_other() {
        let mut floor = Floor::of_square(Rectangle::new([0.0, 40.0], [0.0, 20.0]));
        let mut pair = [xy(15.0, 10.2), xy(25.0, 10.2)].map(|at| floor.admit(at, MARGIN).unwrap());
        for _ in 0..50 {
            pair[0] = floor.step(pair[0], xy(1.0, 0.0), 1.0, || false);
            pair[1] = floor.step(pair[1], xy(-1.0, 0.0), 1.0, || false);
        }
        assert!(pair[0].x > 24.0 && pair[1].x < 16.0, "{pair:?}");
        assert_ne!(pair[0].y, pair[1].y);
    }

    #[test]
    fn streams_that_meet_in_a_corridor_get_through_only_by_pushing() {
        let stuck = |may_push| {
            let corridor = Rectangle::new([0.0, 30.0], [0.0, 3.0]);
            let mut floor = Floor::walled(corridor);
            floor.set_walkable(Rectangle::new([-MARGIN, 30.0 + MARGIN], [0.0, 3.0]), true);
            let ends = [(10.0, 1.0), (20.0, -1.0)].into_iter().cycle().take(120);
            let place = |(x, east)| (floor.admit(xy(x, 1.5), MARGIN).unwrap(), xy(east, 0.0));
            let mut people = Vec::from_iter(ends.map(place));
            for _ in 0..1000 {
                for (at, heading) in &mut people {
                    *at = floor.step(*at, *heading, 1.3, || may_push);
                }
                people
                    .extract_if(.., |it| !corridor.contains(it.0))
                    .for_each(|it| floor.leave(it.0));
            }
            people.len()
        };
        assert!(stuck(false) > 50 && stuck(true) == 0);
    }
}
