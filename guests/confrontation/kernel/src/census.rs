//! Counts of the crowd, and its information entropy: equation 12.1.
//!
//! All are whole numbers, so that their sum over the sectors does not depend on the split.

use std::ops::AddAssign;

use crate::{Agent, Behaviour};

const MILLION: f32 = 1e6;

/// The counts of a sector, or of the whole crowd.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Census {
    /// The people in each of [`Behaviour::ALL`]. Those who have entered count as following, and
    /// those who have left as in retreat.
    pub behaviours: [u32; 5],
    /// Those who have got into the building.
    pub entered: u32,
    /// Those who have left the street.
    pub left: u32,
    /// The sum of the degrees of panic in the street, in millionths.
    pub panic: u64,
    /// A sum over the bits of the places, by which two runs can be compared.
    pub checksum: u32,
}

impl Census {
    pub(crate) fn count(&mut self, agent: &Agent) {
        self.behaviours[agent.behaviour as usize] += 1;
        self.panic += (agent.panic * MILLION) as u64;
        let bits = agent.place.x.to_bits() ^ agent.place.y.to_bits().rotate_left(16);
        self.checksum = self.checksum.wrapping_add(bits);
    }

    pub(crate) fn count_entry(&mut self) {
        self.behaviours[Behaviour::Following as usize] += 1;
        self.entered += 1;
    }

    pub(crate) fn count_departure(&mut self) {
        self.behaviours[Behaviour::Retreat as usize] += 1;
        self.left += 1;
    }

    /// All who were counted.
    pub fn people(&self) -> u32 {
        self.behaviours.iter().sum()
    }

    /// The mean degree of panic in the street, or 0 if it is empty.
    pub fn mean_panic(&self) -> f64 {
        let present = self.people() - self.entered - self.left;
        self.panic as f64 / f64::from(MILLION) / f64::from(present.max(1))
    }

    /// The entropy of the behaviours' shares, in bits: from 0 to log₂ 5.
    pub fn entropy(&self) -> f64 {
        let people = f64::from(self.people());
        let counts = self.behaviours.into_iter().filter(|&count| count > 0).map(f64::from);
        counts.map(|count| count / people * (people / count).log2()).sum()
    }
}

impl AddAssign for Census {
    fn add_assign(&mut self, other: Self) {
        for (count, more) in self.behaviours.iter_mut().zip(other.behaviours) {
            *count += more;
        }
        self.entered += other.entered;
        self.left += other.left;
        self.panic += other.panic;
        self.checksum = self.checksum.wrapping_add(other.checksum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_entropy_has_its_known_values() {
        let entropy = |behaviours| Census { behaviours, ..Census::default() }.entropy();
        assert_eq!(entropy([0, 0, 0, 500, 0]), 0.0);
        assert_eq!(entropy([7, 0, 0, 0, 7]), 1.0);
        assert_eq!(entropy([8, 4, 2, 1, 1]), 1.875);
        assert!((entropy([100; 5]) - 5.0_f64.log2()).abs() < 1e-12);
    }
}
