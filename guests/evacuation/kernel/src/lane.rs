//! The vehicles in one lane. Each goes as fast as still lets it stop behind the one in front, as in
//! Krauss's model.

use std::collections::VecDeque;

use crate::{geometry::lesser, site::Road};

/// The time of a step.
pub const STEP: f64 = 0.1;
/// 50 km/h.
const SPEED_LIMIT: f64 = 13.9;
/// The speed at which vehicles turn off at the end of the road.
const TURNING_SPEED: f64 = 6.0;
const ACCELERATION: f64 = 2.0;
const BRAKING: f64 = 4.0;
const REACTION_TIME: f64 = 1.0;
const LENGTH: f64 = 4.5;
/// What a vehicle that stands leaves free before it.
const CLEARANCE: f64 = 2.0;
const END: f64 = Road::LENGTH as f64;

#[derive(Clone, Copy, Debug)]
struct Vehicle {
    front: f64,
    speed: f64,
}

/// One lane, and those who wait to enter it.
#[derive(Default)]
pub struct Lane {
    /// The foremost is the first.
    vehicles: VecDeque<Vehicle>,
    waiting: u32,
    /// How many have reached the end.
    pub passed: u32,
    /// The time that all together have lost against the speed limit.
    pub time_lost: f64,
}

impl Lane {
    /// One more vehicle enters as soon as there is room.
    pub fn arrive(&mut self) {
        self.waiting += 1;
    }

    /// How far along the lane the front of each vehicle is.
    pub fn fronts(&self) -> impl Iterator<Item = f64> {
        self.vehicles.iter().map(|vehicle| vehicle.front)
    }

    /// Moves all vehicles. Those that can stop before one of the `stop_lines` do.
    pub fn step(&mut self, stop_lines: &[f64]) {
        let mut ahead = None;
        for vehicle in &mut self.vehicles {
            let Vehicle { front, speed: before } = *vehicle;
            let mut speed = lesser(before + ACCELERATION * STEP, speed_behind(ahead, front));
            if speed > TURNING_SPEED {
                speed = safe_speed(END - front, TURNING_SPEED).clamp(TURNING_SPEED, speed);
            }
            for line in stop_lines.iter().filter(|&&line| front < line) {
                let stopping = safe_speed(line - front - CLEARANCE, 0.0);
                if stopping >= before - BRAKING * STEP {
                    speed = lesser(speed, stopping);
                }
            }
            // The next driver reacts to this one as it was.
            ahead = Some(*vehicle);
            *vehicle = Vehicle { front: front + speed * STEP, speed };
            self.time_lost += STEP * (1.0 - speed / SPEED_LIMIT);
        }
        self.passed += u32::from(self.vehicles.pop_front_if(|it| it.front >= END).is_some());

        let last = self.vehicles.back().copied();
        if self.waiting > 0 && last.is_none_or(|it| it.front > LENGTH + CLEARANCE + it.speed) {
            self.vehicles.push_back(Vehicle { front: 0.0, speed: speed_behind(last, 0.0) });
            self.waiting -= 1;
        }
        self.time_lost += STEP * f64::from(self.waiting);
    }
}

fn speed_behind(ahead: Option<Vehicle>, front: f64) -> f64 {
    let safe = ahead.map(|it| safe_speed(it.front - LENGTH - CLEARANCE - front, it.speed));
    safe.map_or(SPEED_LIMIT, |speed| lesser(speed, SPEED_LIMIT))
}

/// The speed from which a driver can react and stop, if what is `gap` ahead brakes from its speed.
fn safe_speed(gap: f64, speed_ahead: f64) -> f64 {
    let lag = BRAKING * REACTION_TIME;
    (lag * lag + speed_ahead * speed_ahead + 2.0 * BRAKING * gap.clamp(0.0, END)).sqrt() - lag
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dice::Dice;

    #[test]
    fn in_any_traffic_vehicles_keep_apart_brake_gently_and_stop_at_red() {
        for arrivals_in_a_step in [0.005, 0.02, 1.0] {
            let (mut lane, mut dice, lines) = (Lane::default(), Dice(7), [145.0, 645.0]);
            for step in 0..36_000 {
                if dice.between(0.0, 1.0) < arrivals_in_a_step {
                    lane.arrive();
                }
                // Each two minutes have 54 seconds of green, 6 of amber and 60 of red.
                let (is_green, is_red) = (step % 1200 < 540, step % 1200 >= 600);
                let (before, passed) = (lane.vehicles.clone(), lane.passed);
                lane.step(if is_green { &[] } else { &lines });
                let after = Vec::from(lane.vehicles.clone());

                assert!(after.windows(2).all(|it| it[0].front - it[1].front > LENGTH + 1.0));
                for (was, is) in before.iter().skip((lane.passed - passed) as usize).zip(&after) {
                    assert!(was.speed - is.speed <= BRAKING * STEP + 1e-9, "{was:?} to {is:?}");
                    let is_on = |line: &f64| (*line..line + 10.0 + LENGTH).contains(&is.front);
                    assert!(!(is_red && lines.iter().any(is_on)), "{is:?} at step {step}");
                    assert!(is.front < END - 2.0 || is.speed <= TURNING_SPEED + 0.1);
                }
            }
            assert!(lane.passed > 150 && lane.time_lost > 10.0 * f64::from(lane.passed));
        }
    }
}
