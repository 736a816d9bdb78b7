//! A seeded generator whose sequence is the same on every machine.

use crate::smooth::log2;

/// Marsaglia's xorshift: shifts alone, so it is quick in the macro's unoptimised build too.
#[derive(Clone)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut random = Self(seed.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1);
        random.word();
        random
    }

    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        let mut x = self.0;
        x ^= x << 13;
        x ^= x >> 7;
        x ^= x << 17;
        self.0 = x;
        x
    }

    /// A number in `0..bound`, for a bound below 2^32.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        (((self.word() >> 32) * bound as u64) >> 32) as usize
    }

    /// A draw from the exponential distribution with mean 1.
    pub fn exponential(&mut self) -> f64 {
        (53.0 - log2((self.word() >> 11 | 1) as f64)) * std::f64::consts::LN_2
    }
}
