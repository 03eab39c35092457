//! Random numbers that come from the host, so that a study controls them.
//!
//! The mapping from bits to values is part of every model's results, and never changes.

use std::f64::consts::TAU;

use crate::{Canonical, Form, rti};

/// A source of random numbers.
///
/// Compared scenarios see the same numbers. One extra draw from the [`stream`](Self::stream) shifts
/// all later ones, though, so draw [`keyed`](Self::keyed) whatever belongs to one entity.
///
/// The distributions panic on parameters that make no sense.
#[derive(Clone, Debug)]
pub struct Random(Source);

#[derive(Clone, Debug, Canonical)]
enum Source {
    Stream,
    /// The state of a SplitMix64 generator.
    Keyed(u64),
}

impl Random {
    /// The federate's one stream. Every draw asks the host.
    pub fn stream() -> Self {
        Self(Source::Stream)
    }

    /// Numbers that depend on the seed, the federate and these keys, but on no other draw.
    pub fn keyed(entity: u64, event: u64) -> Self {
        Self(Source::Keyed(rti::random_keyed(entity, event)))
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        match &mut self.0 {
            Source::Stream => rti::random(),
            Source::Keyed(state) => {
                *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
                let bits = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
                let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
                bits ^ (bits >> 31)
            }
        }
    }

    /// A whole number from 0 up to, but without, `bound`. It takes one draw, at the price of a bias
    /// below 2⁻³².
    pub fn below(&mut self, bound: u32) -> u32 {
        assert!(bound > 0, "there is no number from 0 that is below 0");
        let (bits, bound) = (self.bits(), u64::from(bound));
        // The top word of a 96-bit product; Wasm has no wide multiplication.
        let carry = ((bits & 0xffff_ffff) * bound) >> 32;
        (((bits >> 32) * bound + carry) >> 32) as u32
    }

    /// True with this probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        assert!((0.0..=1.0).contains(&probability), "a probability lies from 0 to 1");
        self.unit() < probability
    }

    /// Uniform between `low` and `high`.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        assert!(low <= high, "a uniform distribution needs low <= high");
        low + (high - low) * self.unit()
    }

    /// Exponential, with this mean (not rate).
    pub fn exponential(&mut self, mean: f64) -> f64 {
        assert!(mean >= 0.0, "an exponential distribution needs a mean of 0 or more");
        -mean * self.unit().ln()
    }

    /// Normal. It always takes two draws.
    pub fn normal(&mut self, mean: f64, deviation: f64) -> f64 {
        assert!(deviation >= 0.0, "a normal distribution needs a deviation of 0 or more");
        let radius = self.exponential(2.0).sqrt();
        mean + deviation * radius * (TAU * self.unit()).cos()
    }

    /// Log-normal: its logarithm has the mean `mu` and the deviation `sigma`.
    pub fn log_normal(&mut self, mu: f64, sigma: f64) -> f64 {
        self.normal(mu, sigma).exp()
    }

    /// Triangular between `low` and `high`, most likely near `mode`.
    pub fn triangular(&mut self, low: f64, mode: f64, high: f64) -> f64 {
        assert!(low <= mode && mode <= high, "a triangular distribution needs low <= mode <= high");
        let (width, unit) = (high - low, self.unit());
        if unit * width < mode - low {
            low + (unit * width * (mode - low)).sqrt()
        } else {
            high - ((1.0 - unit) * width * (high - mode)).sqrt()
        }
    }

    /// Weibull.
    pub fn weibull(&mut self, shape: f64, scale: f64) -> f64 {
        assert!(
            shape > 0.0 && scale > 0.0,
            "a Weibull distribution needs a shape and scale above 0"
        );
        scale * self.exponential(1.0).powf(shape.recip())
    }

    /// Gamma, with the mean `shape * scale`; Erlang if the shape is whole.
    pub fn gamma(&mut self, shape: f64, scale: f64) -> f64 {
        assert!(
            shape > 0.0 && shape.is_finite() && scale > 0.0,
            "a gamma distribution needs a finite shape and a scale above 0"
        );
        if shape < 1.0 {
            return self.gamma(shape + 1.0, scale) * self.unit().powf(shape.recip());
        }
        // Marsaglia and Tsang's method.
        let d = shape - 1.0 / 3.0;
        loop {
            let x = self.normal(0.0, 1.0);
            let v = (1.0 + x / (9.0 * d).sqrt()).powi(3);
            if v > 0.0 && self.unit().ln() < x * x / 2.0 + d * (1.0 - v + v.ln()) {
                return d * v * scale;
            }
        }
    }

    /// Poisson, with this mean.
    pub fn poisson(&mut self, mean: f64) -> u64 {
        assert!((0.0..=1e18).contains(&mean), "a Poisson distribution needs a mean from 0 to 1e18");
        // Counts the arrivals of a process of rate 1 within `left`, most of them in leaps of half
        // the expected number. With 256 or more to go, a leap overshoots with a chance below 1e-18.
        let (mut count, mut left) = (0, mean);
        while left >= 256.0 {
            let leap = (left / 2.0).floor();
            count += leap as u64;
            left -= self.gamma(leap, 1.0);
        }
        loop {
            left -= self.exponential(1.0);
            if left < 0.0 {
                return count;
            }
            count += 1;
        }
    }

    /// Uniform, strictly between 0 and 1.
    fn unit(&mut self) -> f64 {
        ((self.bits() >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
    }
}

impl Canonical for Random {
    fn describe(&self, form: &mut Form) {
        form.put_exact(&self.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRAWS: usize = 40_000;

    #[track_caller]
    fn assert_moments(mean: f64, variance: f64, mut draw: impl FnMut(&mut Random) -> f64) {
        let mut random = Random(Source::Keyed(1));
        let sample: Vec<_> = (0..DRAWS).map(|_| draw(&mut random)).collect();
        let found = sample.iter().sum::<f64>() / DRAWS as f64;
        let spread = sample.iter().map(|value| (value - found).powi(2)).sum::<f64>() / DRAWS as f64;
        assert!((found - mean).abs() < 4.0 * (variance / DRAWS as f64).sqrt(), "mean {found}");
        assert!((spread / variance - 1.0).abs() < 0.06, "variance {spread}");
    }

    #[test]
    fn distributions_have_their_mean_and_variance() {
        assert_moments(4.5, 8.25, |random| random.below(10).into());
        assert_moments(0.2, 0.16, |random| u8::from(random.chance(0.2)).into());
        assert_moments(5.0, 3.0, |random| random.uniform(2.0, 8.0));
        assert_moments(3.0, 9.0, |random| random.exponential(3.0));
        assert_moments(-1.0, 4.0, |random| random.normal(-1.0, 2.0));
        assert_moments(1.1331, 0.3647, |random| random.log_normal(0.0, 0.5));
        assert_moments(3.0, 21.0 / 18.0, |random| random.triangular(1.0, 2.0, 6.0));
        assert_moments(2.6587, 1.9314, |random| random.weibull(2.0, 3.0));
        assert_moments(6.0, 12.0, |random| random.gamma(3.0, 2.0));
        assert_moments(1.0, 2.0, |random| random.gamma(0.5, 2.0));
        assert_moments(2.5, 2.5, |random| random.poisson(2.5) as f64);
        assert_moments(1e6, 1e6, |random| random.poisson(1e6) as f64);
    }

    #[test]
    fn below_is_the_top_of_the_wide_product() {
        let mut random = Random(Source::Keyed(7));
        for bound in [1, 3, 512, u32::MAX].repeat(100) {
            let wide = (u128::from(random.clone().bits()) * u128::from(bound)) >> 64;
            assert_eq!(u128::from(random.below(bound)), wide);
        }
    }

    #[test]
    fn keyed_bits_are_splitmix64() {
        assert_eq!(Random(Source::Keyed(0)).bits(), 0xe220_a839_7b1d_cdaf);
    }
}
