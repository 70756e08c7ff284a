//! The seeded random number generator. It uses only ChaCha's words and the four basic operations,
//! whose results no platform or library release can change.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng};

/// Random numbers that are the same everywhere.
pub(crate) struct Rng(ChaCha8Rng);

impl Rng {
    pub fn new(seed: [u8; 32]) -> Self {
        Self(ChaCha8Rng::from_seed(seed))
    }

    /// Uniform in `[0, 1)`.
    pub fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn below(&mut self, limit: usize) -> usize {
        ((u128::from(self.0.next_u64()) * limit as u128) >> 64) as usize
    }

    /// Uniform in `[low, high)`, with six decimals.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        six_decimals(low + (high - low) * self.fraction()).clamp(low, high)
    }

    /// Nearly standard normal: the sum of twelve uniforms needs no logarithm.
    pub fn normal(&mut self) -> f64 {
        (0..12).map(|_| self.fraction()).sum::<f64>() - 6.0
    }
}

pub(crate) fn six_decimals(value: f64) -> f64 {
    (value * 1e6).floor() / 1e6
}
