//! Converts between the model's types and those of the FOM.

use confrontation_kernel::{Agent, Behaviour, Census, Cordon, Vector};

use crate::{Demonstrator, Doing, Line, Tally};

pub fn on_map(Vector { x, y }: Vector) -> (f64, f64) {
    (x.into(), y.into())
}

fn pair(Vector { x, y }: Vector) -> [f32; 2] {
    [x, y]
}

fn vector([x, y]: [f32; 2]) -> Vector {
    Vector { x, y }
}

impl From<&Agent> for Demonstrator {
    fn from(&Agent { place, velocity, panic, resolve, id, behaviour }: &Agent) -> Self {
        let doing = match behaviour {
            Behaviour::Following => Doing::Following,
            Behaviour::Avoiding => Doing::Avoiding,
            Behaviour::Adjusting => Doing::Adjusting,
            Behaviour::Confrontation => Doing::Confrontation,
            Behaviour::Retreat => Doing::Retreat,
        };
        Self { place: pair(place), velocity: pair(velocity), panic, resolve, id, doing }
    }
}

impl From<Demonstrator> for Agent {
    fn from(Demonstrator { place, velocity, panic, resolve, id, doing }: Demonstrator) -> Self {
        let behaviour = match doing {
            Doing::Following => Behaviour::Following,
            Doing::Avoiding => Behaviour::Avoiding,
            Doing::Adjusting => Behaviour::Adjusting,
            Doing::Confrontation => Behaviour::Confrontation,
            Doing::Retreat => Behaviour::Retreat,
        };
        Self { place: vector(place), velocity: vector(velocity), panic, resolve, id, behaviour }
    }
}

impl From<&Cordon> for Line {
    fn from(cordon: &Cordon) -> Self {
        let officers = cordon.officers().iter().copied().map(pair).collect();
        Self { officers, intensity: cordon.intensity() }
    }
}

impl From<Line> for Cordon {
    fn from(Line { officers, intensity }: Line) -> Self {
        Self::new(officers.into_iter().map(vector).collect(), intensity)
    }
}

impl From<Census> for Tally {
    fn from(Census { behaviours, entered, left, panic, checksum }: Census) -> Self {
        Self { behaviours, entered, left, panic, checksum }
    }
}

impl From<Tally> for Census {
    fn from(Tally { behaviours, entered, left, panic, checksum }: Tally) -> Self {
        Self { behaviours, entered, left, panic, checksum }
    }
}
