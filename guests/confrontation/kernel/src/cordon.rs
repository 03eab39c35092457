//! The police: a line across the street, which stands or advances as it is ordered to.

use crate::{Street, Vector, street::FRAME};

/// How far from the entrance the line forms.
const DISTANCE: f32 = 20.0;
/// In metres a second: an officer on the way to a post, and the advancing line.
const HURRYING: f32 = 2.5;
const ADVANCING: f32 = 0.5;
/// Q_p of an officer who stands, and of one who advances.
const INTENSITIES: [f32; 2] = [1.0, 2.0];

/// What the police are to do in a frame.
#[derive(Clone, Copy)]
pub struct Orders {
    /// How many stand in the line.
    pub officers: usize,
    /// Whether it moves on the crowd.
    pub is_advancing: bool,
}

/// The police. There are none until the first orders.
#[derive(Default)]
pub struct Cordon {
    officers: Vec<Vector>,
    intensity: f32,
    front: f32,
    /// The metres that the line has advanced.
    gained: f32,
}

impl Cordon {
    /// Officers at these places.
    pub fn new(officers: Vec<Vector>, intensity: f32) -> Self {
        let front = officers.iter().map(|officer| officer.x).fold(f32::MAX, f32::min);
        Self { officers, intensity, front, gained: 0.0 }
    }

    /// Where they are.
    pub fn officers(&self) -> &[Vector] {
        &self.officers
    }

    /// Q_p, the intensity of each one's field.
    pub fn intensity(&self) -> f32 {
        self.intensity
    }

    /// The least `x` of any officer.
    pub(crate) fn front(&self) -> f32 {
        self.front
    }

    /// Moves on by a frame. New officers step into the line at even intervals, and the others make
    /// room for them.
    pub fn advance(&mut self, street: &Street, Orders { officers, is_advancing }: Orders) {
        let gained = self.gained + if is_advancing { ADVANCING * FRAME } else { 0.0 };
        let x = (street.entrance().x - DISTANCE * street.scale() - gained).max(0.0);
        let post = |rank| Vector { x, y: street.size().y * (rank as f32 + 0.5) / officers as f32 };

        let earlier = |rank| rank * self.officers.len() / officers;
        let places = (0..officers).map(|rank| {
            let is_new = rank > 0 && earlier(rank) == earlier(rank - 1);
            match self.officers.get(earlier(rank)) {
                Some(&place) if !is_new => place + (post(rank) - place).limited(HURRYING * FRAME),
                _ => post(rank),
            }
        });
        let intensity = INTENSITIES[usize::from(is_advancing)];
        *self = Self { gained, ..Self::new(places.collect(), intensity) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reinforcements_open_no_gap_and_the_line_evens_out() {
        let (street, mut cordon) = (Street::new(500, 0).unwrap(), Cordon::default());
        cordon.advance(&street, Orders { officers: 22, is_advancing: false });
        cordon.advance(&street, Orders { officers: 30, is_advancing: false });
        let mut ys = Vec::from_iter(cordon.officers.iter().map(|officer| officer.y));
        ys.sort_by(f32::total_cmp);
        assert!(ys.len() == 30 && ys.windows(2).all(|it| it[1] - it[0] <= 45.0 / 22.0), "{ys:?}");
        for _ in 0..100 {
            cordon.advance(&street, Orders { officers: 30, is_advancing: true });
        }
        for (rank, officer) in cordon.officers.iter().enumerate() {
            let post = Vector { x: 90.0, y: 0.75 + 1.5 * rank as f32 };
            assert!((*officer - post).length() < 1e-3, "{officer:?}");
        }
    }
}
