//! The scene, its clock and its chance.
//!
//! Lengths are those for 500 people, in metres. A larger crowd gets a scene that is larger by
//! [`Street::scale`], at the same density, and its unit of time is as many seconds.

use std::ops::Range;

use crate::Vector;

/// The seconds in a frame.
pub const FRAME: f32 = 0.2;

const LENGTH: f32 = 120.0;
const WIDTH: f32 = 45.0;
/// Whoever comes so near to the entrance is in.
const DOORWAY: f32 = 2.0;
/// In units of time.
const DURATION: u32 = 200;
const SMALLEST_CROWD: u32 = 500;
const MOST_PEOPLE: u32 = 1_000_000;
const FRAMES_IN_SECOND: u32 = 5;

/// A street that is open at `x = 0`, and has the building's entrance in the middle of its far end.
#[derive(Clone, Copy, Debug)]
pub struct Street {
    people: u32,
    seed: u32,
    frames_in_unit: u32,
}

impl Street {
    /// The scene for a crowd of this size. All chance follows from the seed.
    pub fn new(people: u32, seed: u32) -> Result<Self, String> {
        if !(1..=MOST_PEOPLE).contains(&people) {
            return Err(format!("a crowd has from 1 to {MOST_PEOPLE} people, not {people}"));
        }
        let scale = (f64::from(people) / f64::from(SMALLEST_CROWD)).sqrt().max(1.0);
        let frames_in_unit = (scale * f64::from(FRAMES_IN_SECOND)).ceil() as u32;
        Ok(Self { people, seed, frames_in_unit })
    }

    /// The size of the crowd.
    pub fn people(&self) -> u32 {
        self.people
    }

    /// The frames in a unit of time.
    pub fn frames_in_unit(&self) -> u32 {
        self.frames_in_unit
    }

    /// All the frames of a run.
    pub fn frames(&self) -> Range<u32> {
        0..DURATION * self.frames_in_unit
    }

    /// When a frame begins, in units of time.
    pub fn units_at(&self, frame: u32) -> f64 {
        f64::from(frame) / f64::from(self.frames_in_unit)
    }

    /// When a frame begins, in seconds.
    pub fn seconds_at(frame: u32) -> f64 {
        f64::from(frame) / f64::from(FRAMES_IN_SECOND)
    }

    /// By how much the scene is larger and slower than that for 500 people.
    pub fn scale(&self) -> f32 {
        self.frames_in_unit as f32 / FRAMES_IN_SECOND as f32
    }

    /// The far corner.
    pub fn size(&self) -> Vector {
        Vector { x: LENGTH, y: WIDTH } * self.scale()
    }

    /// Where the crowd wants to go.
    pub fn entrance(&self) -> Vector {
        Vector { x: LENGTH, y: WIDTH / 2.0 } * self.scale()
    }

    /// Half the width of the entrance.
    pub fn doorway(&self) -> f32 {
        DOORWAY * self.scale()
    }

    /// A number from 0 up to 1 that depends on the seed, the agent and the occasion alone.
    #[inline]
    pub(crate) fn draw(&self, agent: u32, occasion: u32) -> f32 {
        let bits = scrambled(scrambled(self.seed.wrapping_add(scrambled(occasion))) ^ agent);
        (bits >> 8) as i32 as f32 / (1 << 24) as f32
    }
}

/// The last stage of MurmurHash3.
#[inline]
fn scrambled(bits: u32) -> u32 {
    let bits = (bits ^ (bits >> 16)).wrapping_mul(0x85eb_ca6b);
    let bits = (bits ^ (bits >> 13)).wrapping_mul(0xc2b2_ae35);
    bits ^ (bits >> 16)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_larger_crowd_gets_as_much_room_for_each() {
        let room = |people| {
            let size = Street::new(people, 0).unwrap().size();
            size.x * size.y / people as f32
        };
        assert!((1.0..1.02).contains(&(room(30_000) / room(500))));
        assert_eq!(Street::new(30_000, 0).unwrap().units_at(78), 2.0);
    }
}
