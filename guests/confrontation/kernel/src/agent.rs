//! A demonstrator, and a few of them side by side for the kernel.

use crate::{Street, Vector, conduct::CALM, lanes::Lanes};

/// The rectangle in which the crowd gathers.
const GATHERING_CORNER: Vector = Vector { x: 25.0, y: 5.0 };
const GATHERING_SIZE: Vector = Vector { x: 20.0, y: 35.0 };
/// At the start people mill about, at up to so many metres a second along each axis.
const MILLING: f32 = 1.0;
/// The intention to reach the entrance starts in this range, for most people near its low end.
const RESOLVE: [f32; 2] = [1.0, 4.0];

/// What an agent is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behaviour {
    /// Walks where the fields lead.
    Following,
    /// Steps away from those who are too near.
    Avoiding,
    /// Takes on its neighbours' velocity.
    Adjusting,
    /// Stands its ground.
    Confrontation,
    /// Hurries away.
    Retreat,
}

impl Behaviour {
    /// All five, each at the place that `as usize` gives it.
    pub const ALL: [Self; 5] =
        [Self::Following, Self::Avoiding, Self::Adjusting, Self::Confrontation, Self::Retreat];

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        ["following", "avoiding", "adjusting", "confrontation", "retreat"][self as usize]
    }
}

/// One demonstrator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Agent {
    /// In metres.
    pub place: Vector,
    /// In metres a second.
    pub velocity: Vector,
    /// The degree of panic, from 0 to 1.
    pub panic: f32,
    /// The charge of intention A, to reach the entrance. Below 0 it wants to leave.
    pub resolve: f32,
    /// Its number in the crowd.
    pub id: u32,
    /// What it is doing.
    pub behaviour: Behaviour,
}

impl Agent {
    /// As it is at the start.
    pub(crate) fn new(street: &Street, id: u32) -> Self {
        // Frames count their occasions up from 0.
        let [x, y, along, across, zeal] = [0, 1, 2, 3, 4].map(|it| street.draw(id, u32::MAX - it));
        let offset = Vector { x: x * GATHERING_SIZE.x, y: y * GATHERING_SIZE.y };
        Self {
            place: (GATHERING_CORNER + offset) * street.scale(),
            velocity: Vector { x: along - 0.5, y: across - 0.5 } * (2.0 * MILLING),
            panic: CALM,
            resolve: RESOLVE[0] + (RESOLVE[1] - RESOLVE[0]) * (zeal * zeal) * (zeal * zeal),
            id,
            behaviour: Behaviour::Following,
        }
    }
}

/// As many agents as there are lanes.
#[derive(Clone, Copy)]
pub struct Batch<L> {
    pub place: Vector<L>,
    pub velocity: Vector<L>,
    pub panic: L,
    pub resolve: L,
    /// Its place in [`Behaviour::ALL`].
    pub behaviour: L,
}

impl<L: Lanes> Batch<L> {
    #[inline]
    pub fn of(agents: &[Agent]) -> Self {
        Self {
            place: Vector {
                x: gather(agents, |it| it.place.x),
                y: gather(agents, |it| it.place.y),
            },
            velocity: Vector {
                x: gather(agents, |it| it.velocity.x),
                y: gather(agents, |it| it.velocity.y),
            },
            panic: gather(agents, |it| it.panic),
            resolve: gather(agents, |it| it.resolve),
            behaviour: gather(agents, |it| f32::from(it.behaviour as u8)),
        }
    }

    #[inline]
    pub fn agent(&self, lane: usize, id: u32) -> Agent {
        Agent {
            place: self.place.lane(lane),
            velocity: self.velocity.lane(lane),
            panic: self.panic.lane(lane),
            resolve: self.resolve.lane(lane),
            id,
            behaviour: Behaviour::ALL[self.behaviour.lane(lane) as i32 as usize],
        }
    }
}

/// A number of each agent. The last agent also fills any lanes that are left over.
#[inline]
pub fn gather<L: Lanes>(agents: &[Agent], number: impl Fn(&Agent) -> f32) -> L {
    L::from_fn(|lane| number(&agents[lane.min(agents.len() - 1)]))
}
