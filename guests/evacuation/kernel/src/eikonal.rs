//! Solves the Eikonal equation |∇φ| = c by fast sweeping, with first-order upwind differences.

use crate::geometry::lesser;

/// Sweeping ends once no potential falls by more than this share.
const TOLERANCE: f32 = 1e-4;

/// The least cost from each cell of a grid to one of the `goals`.
///
/// `costs` has the cost of crossing each cell, row by row. It is infinite for walls, which must
/// include the outermost cells.
pub fn potential(costs: &[f32], columns: usize, goals: impl Iterator<Item = usize>) -> Vec<f32> {
    let rows = costs.len() / columns;
    let mut potential = vec![f32::INFINITY; costs.len()];
    goals.for_each(|goal| potential[goal] = 0.0);
    let nth = |n, count, is_rising| if is_rising { n } else { count - 1 - n };
    // A sweep that changes nothing has found the equation to hold in every cell.
    for (east, north) in [(true, true), (false, true), (false, false), (true, false)].iter().cycle()
    {
        let mut is_settled = true;
        for row in (1..rows - 1).map(|n| nth(n, rows, *north)) {
            for cell in (1..columns - 1).map(|n| row * columns + nth(n, columns, *east)) {
                let across = lesser(potential[cell - 1], potential[cell + 1]);
                let along = lesser(potential[cell - columns], potential[cell + columns]);
                let value = upwind(across, along, costs[cell]);
                if value < potential[cell] * (1.0 - TOLERANCE) {
                    (potential[cell], is_settled) = (value, false);
                }
            }
        }
        if is_settled {
            break;
        }
    }
    potential
}

/// The φ for which the slopes down to `a` on one axis and to `b` on the other add up to `cost`.
fn upwind(a: f32, b: f32, cost: f32) -> f32 {
    let difference = (a - b).abs();
    if difference < cost {
        (a + b + (2.0 * cost * cost - difference * difference).sqrt()) / 2.0
    } else {
        lesser(a, b) + cost
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Rectangle, Vector, xy};

    /// The greatest error on the unit square, cut into `cells` each way, with the goal at (0, 0).
    fn error(cells: usize, cost: impl Fn(Vector) -> f32, exact: impl Fn(Vector) -> f32) -> f32 {
        let (columns, size) = (cells + 2, (cells as f32).recip());
        let place = |cell| xy((cell % columns) as f32 - 1.0, (cell / columns) as f32 - 1.0) * size;
        let square = Rectangle::new([0.0, 1.0 - size / 2.0], [0.0, 1.0 - size / 2.0]);
        let cost = |at| if square.contains(at) { cost(at) * size } else { f32::INFINITY };
        let costs = Vec::from_iter((0..columns * columns).map(|cell| cost(place(cell))));
        let solved = potential(&costs, columns, [columns + 1].into_iter());
        let open = (0..costs.len()).filter(|&cell| costs[cell].is_finite());
        open.map(|cell| (solved[cell] - exact(place(cell))).abs()).fold(0.0, f32::max)
    }

    #[track_caller]
    fn assert_converges(cost: impl Fn(Vector) -> f32, exact: impl Fn(Vector) -> f32) {
        let [coarse, fine] = [50, 200].map(|cells| error(cells, &cost, &exact));
        assert!(fine < 0.025 && fine < coarse / 2.5, "the errors are {coarse} and {fine}");
    }

    #[test]
    fn at_an_even_cost_the_potential_is_the_distance() {
        assert_converges(|_| 1.0, Vector::length);
    }

    #[test]
    fn where_speed_rises_steadily_the_quickest_ways_are_arcs() {
        // With the speed v = v₀ + g y, the time is arcosh(1 + g² r² / (2 v v₀)) / g.
        let speed = |at: Vector| 1.0 + 3.0 * at.y;
        let time = |at: Vector| (1.0 + 9.0 * at.length().powi(2) / (2.0 * speed(at))).acosh() / 3.0;
        assert_converges(|at| speed(at).recip(), time);
    }

    #[test]
    fn the_way_bends_round_a_wall() {
        let wall = Rectangle::new([0.399, 0.599], [-1.0, 0.599]);
        let (first, second) = (xy(0.4, 0.6), xy(0.6, 0.6));
        let length = |at: Vector| match at {
            _ if at.x < 0.4 || at.y * 0.4 >= at.x * 0.6 => at.length(),
            _ if at.y >= 0.599 => first.length() + first.distance(at),
            _ => first.length() + first.distance(second) + second.distance(at),
        };
        assert_converges(|at| if wall.contains(at) { f32::INFINITY } else { 1.0 }, length);
    }
}
