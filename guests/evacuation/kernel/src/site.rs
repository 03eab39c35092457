//! The plan of the square and its roads. Every edge lies on the half metres of a
//! [`Floor`](crate::floor::Floor).

use crate::geometry::{Rectangle, Vector, xy};

/// 440,000 m², walled but for the [`PASSAGES`].
pub const SQUARE: Rectangle = Rectangle::new([0.0, 800.0], [0.0, 550.0]);

/// Where the crowd stands during the ceremony. It is fenced but for the [`GATES`].
pub const ASSEMBLY: Rectangle = Rectangle::new([340.0, 460.0], [380.0, 460.0]);

/// The restricted zone within the assembly area.
pub const FLAG: Rectangle = Rectangle::new([390.0, 410.0], [430.0, 450.0]);

/// Where no agent may go: the assembly area, a monument, a hall and two lawns.
pub const RESTRICTED: [Rectangle; 5] = [
    ASSEMBLY,
    Rectangle::new([370.0, 430.0], [270.0, 330.0]),
    Rectangle::new([330.0, 470.0], [60.0, 160.0]),
    Rectangle::new([200.0, 260.0], [460.0, 500.0]),
    Rectangle::new([540.0, 600.0], [460.0, 500.0]),
];

/// The ground of each pedestrian federate. Each has the passage of its own place in [`PASSAGES`].
pub const PARTITIONS: [Rectangle; 6] = [
    Rectangle::new([0.0, 400.0], [200.0, 420.0]),
    Rectangle::new([400.0, 800.0], [200.0, 420.0]),
    Rectangle::new([0.0, 400.0], [420.0, 550.0]),
    Rectangle::new([400.0, 800.0], [420.0, 550.0]),
    Rectangle::new([0.0, 400.0], [0.0, 200.0]),
    Rectangle::new([400.0, 800.0], [0.0, 200.0]),
];

const NORTH: Vector = xy(0.0, 1.0);
const EAST: Vector = xy(1.0, 0.0);
const SOUTH: Vector = xy(0.0, -1.0);
const WEST: Vector = xy(-1.0, 0.0);

/// The ways out of the assembly area, and back into it.
pub const GATES: [Opening; 4] = [
    Opening { middle: xy(361.0, 380.0), outward: SOUTH, width: 10.0 },
    Opening { middle: xy(439.0, 380.0), outward: SOUTH, width: 6.0 },
    Opening { middle: xy(340.0, 444.0), outward: WEST, width: 8.0 },
    Opening { middle: xy(460.0, 444.0), outward: EAST, width: 8.0 },
];

/// The ways out of the square, P1 to P6: the underpasses, and then those to the crosswalks.
pub const PASSAGES: [Opening; 6] = [
    Opening { middle: xy(0.0, 310.0), outward: WEST, width: 6.0 },
    Opening { middle: xy(800.0, 310.0), outward: EAST, width: 6.0 },
    Opening { middle: xy(150.0, 550.0), outward: NORTH, width: 10.0 },
    Opening { middle: xy(650.0, 550.0), outward: NORTH, width: 10.0 },
    Opening { middle: xy(200.0, 0.0), outward: SOUTH, width: 10.0 },
    Opening { middle: xy(600.0, 0.0), outward: SOUTH, width: 10.0 },
];

/// So many of the passages are underpasses.
pub const UNDERPASSES: usize = 2;

/// The length of a passage. Its far end can be shut, and whoever is past that has left the square.
pub const DOORWAY: f32 = 2.0;

/// The width of the pavement between the square and a road, with the doorways.
pub const PAVEMENT: f32 = 8.0;

/// The lanes of a road.
pub const LANES: usize = 4;
const LANE_WIDTH: f32 = 3.5;
/// The width of a road.
pub const CARRIAGEWAY: f32 = LANES as f32 * LANE_WIDTH;

/// The northern road and the southern one. Traffic goes round the square anticlockwise.
pub const ROADS: [Road; 2] = [
    Road { start: xy(800.0, 550.0 + PAVEMENT), direction: WEST, passages: [2, 3] },
    Road { start: xy(0.0, -PAVEMENT), direction: EAST, passages: [4, 5] },
];

/// Where a fire breaks out.
pub const FIRE: Vector = xy(280.0, 215.0);

/// A gap in a wall.
#[derive(Clone, Copy)]
pub struct Opening {
    /// Its middle, on the line of the wall.
    pub middle: Vector,
    /// The direction in which people leave through it.
    pub outward: Vector,
    /// From side to side.
    pub width: f32,
}

impl Opening {
    /// The point that lies so far out from its middle, and so far to the left.
    pub fn point(self, out: f32, left: f32) -> Vector {
        self.middle + xy(out, left).turned(self.outward)
    }

    /// The ground of its width, between two distances out from the wall.
    pub fn strip(self, from: f32, to: f32) -> Rectangle {
        let [a, b] = [self.point(from, self.width / 2.0), self.point(to, -self.width / 2.0)];
        Rectangle::new([a.x.min(b.x), a.x.max(b.x)], [a.y.min(b.y), a.y.max(b.y)])
    }

    /// The part of the road that lies beyond it.
    pub fn crosswalk(self) -> Rectangle {
        self.strip(PAVEMENT, PAVEMENT + CARRIAGEWAY)
    }
}

/// A one-way road along the whole square.
#[derive(Clone, Copy)]
pub struct Road {
    /// Where its kerb on the side of the square begins.
    start: Vector,
    direction: Vector,
    /// The passages whose crosswalks lie on it.
    pub passages: [usize; 2],
}

impl Road {
    /// From end to end.
    pub const LENGTH: f32 = SQUARE.high.x;

    /// The middle of a lane, so far along it.
    pub fn point(self, lane: usize, along: f32) -> Vector {
        self.start + xy(along, -(lane as f32 + 0.5) * LANE_WIDTH).turned(self.direction)
    }

    /// The ground that it covers.
    pub fn area(self) -> Rectangle {
        let middle = self.start + self.direction * (Self::LENGTH / 2.0);
        let outward = self.direction.turned(SOUTH);
        Opening { middle, outward, width: Self::LENGTH }.strip(0.0, CARRIAGEWAY)
    }

    /// How far along it the crosswalk of one of its passages begins.
    pub fn stop_line(self, passage: usize) -> f32 {
        let Opening { middle, width, .. } = PASSAGES[passage];
        (middle.x - self.start.x).abs() - width / 2.0
    }
}
