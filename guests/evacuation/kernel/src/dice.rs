//! Random numbers that travel with a pedestrian, so that it draws the same ones in every partition
//! and every scenario.

/// A linear congruential generator, with Knuth's constants for 64 bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dice(pub u64);

impl Dice {
    /// Uniform from `low` up to `high`.
    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        low + (high - low) * ((self.0 >> 40) as f32 / (1 << 24) as f32)
    }

    /// The place of one of these weights, with a chance in proportion to it.
    pub fn pick(&mut self, weights: &[f32]) -> usize {
        let mut rest = self.between(0.0, weights.iter().sum());
        let picked = weights.iter().position(|weight| {
            rest -= weight;
            rest < 0.0
        });
        // Rounding may leave a little over.
        picked.or_else(|| weights.iter().rposition(|&weight| weight > 0.0)).unwrap_or(0)
    }
}
