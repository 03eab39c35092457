//! The vector fields of the building and the police, and the tendency that they give an agent:
//! equations 12.2 to 12.5.
//!
//! The building attracts and the police repel. Distances are divided by the street's scale.

use crate::{Cordon, Street, Vector, lanes::Lanes};

/// C_A, the building's field within D1.
const NEAR_PULL: f32 = 1.0;
/// D1. The field is continuous there, which makes k_A Q_g = C_A D1².
const PULL_RANGE: f32 = 60.0;
/// k_B.
const REPULSION: f32 = 6.0;
/// D2 and D3. Between them an officer's field fades out linearly.
const FADING: [f32; 2] = [5.0, 20.0];
/// Nothing counts as nearer than this, so that no field is infinite.
const NEAREST: f32 = 0.25;

/// The fields at an agent's place.
pub struct Fields<L> {
    /// The direction of the entrance, of length 1.
    pub ahead: Vector<L>,
    /// E_g.
    pub building: Vector<L>,
    /// The sum of every E_p.
    pub police: Vector<L>,
}

impl<L: Lanes> Fields<L> {
    // As with `Neighbours::of`, inlining would move the gathering of `place` into the loop.
    #[inline(never)]
    pub fn at(place: Vector<L>, street: &Street, cordon: &Cordon) -> Self {
        let shrink = street.scale().recip();
        let way = (street.entrance().splat() - place) * shrink;
        let distance = way.length().at_least(NEAREST);
        let ahead = way * (L::from(1.0) / distance);
        // No place is as far as D_MAX, beyond which this field would be 0.
        let nearness = (L::from(PULL_RANGE) / distance).at_most(1.0);
        let building = ahead * (nearness * nearness * NEAR_PULL);

        let [full, none] = FADING;
        let mut police = Vector::default();
        let gap = (L::from(cordon.front()) - place.x) * shrink;
        // Far from the line no officer is in range. The metre more allows for rounding.
        for officer in if gap.any_below(none + 1.0) { cordon.officers() } else { &[] } {
            let away = (place - officer.splat()) * shrink;
            let square = away.dot(away).at_least(NEAREST * NEAREST);
            if square.any_below(none * none) {
                let distance = square.sqrt();
                let share = ((L::from(none) - distance) * (none - full).recip()).saturated();
                police += away * (share / (square * distance));
            }
        }
        Self { ahead, building, police: police * (REPULSION * cordon.intensity()) }
    }

    /// F_AB, for the charges Q_A and Q_B.
    #[inline]
    pub fn force(&self, resolve: L, fear: L) -> Vector<L> {
        self.building * resolve + self.police * fear
    }

    /// F_ε, the part of a force that points to the entrance.
    #[inline]
    pub fn tendency(&self, force: Vector<L>) -> L {
        force.dot(self.ahead)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The fields at an offset from the entrance, with one officer 30 m in front of it.
    fn fields(people: u32, x: f32, y: f32) -> Fields<f32> {
        let street = Street::new(people, 0).unwrap();
        let place = |x, y| street.entrance() + Vector { x, y } * street.scale();
        Fields::at(place(x, y), &street, &Cordon::new(vec![place(-30.0, 0.0)], 2.0))
    }

    #[track_caller]
    fn assert_near(found: Vector, x: f32, y: f32) {
        assert!((found - Vector { x, y }).length() < 1e-4, "{found:?} is not ({x}, {y})");
    }

    #[test]
    fn the_building_pulls_evenly_nearby_and_by_the_inverse_square_beyond() {
        for people in [500, 30_000] {
            assert_near(fields(people, -4.0, 3.0).building, 0.8, -0.6);
            assert_near(fields(people, -60.0, 0.0).building, 1.0, 0.0);
            assert_near(fields(people, -120.0, 0.0).building, 0.25, 0.0);
        }
    }

    #[test]
    fn an_officer_repels_by_the_inverse_square_and_fades_out() {
        for people in [500, 30_000] {
            assert_near(fields(people, -32.0, 0.0).police, -12.0 / 4.0, 0.0);
            assert_near(fields(people, -30.0, 4.0).police, 0.0, 12.0 / 16.0);
            assert_near(fields(people, -40.0, 0.0).police, -12.0 / 100.0 * 2.0 / 3.0, 0.0);
            assert_near(fields(people, -51.0, 0.0).police, 0.0, 0.0);
            assert_near(fields(people, -30.0, 0.0).police, 0.0, 0.0);
        }
    }

    #[test]
    fn the_tendency_is_the_force_times_the_cosine_of_its_angle_to_the_entrance() {
        let fields = fields(500, -32.0, 2.0);
        for (resolve, fear, sign) in [(2.0, 0.5, 1.0), (0.2, 1.5, -1.0)] {
            let force = fields.force(resolve, fear);
            let angle = force.y.atan2(force.x) - (-2.0_f32).atan2(32.0);
            assert!((fields.tendency(force) - force.length() * angle.cos()).abs() < 1e-5);
            assert_eq!(fields.tendency(force).signum(), sign);
        }
    }
}
