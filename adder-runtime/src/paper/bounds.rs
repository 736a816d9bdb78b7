//! The paper's lower and upper bounds.
//!
//! *L* is `log_φ Σ φ^t` and *W* is `log₂ Σ 2^t`. Whole-number results are exact for times of any
//! size, where the floor of a floating-point logarithm goes wrong at exact powers.
//!
//! # Errors
//! Each function of arrival times refuses an empty list, and more than `held_spirkl` takes.

use adder_base::Result;
use adder_gen::{Ticks, binary_lower, golden_above, golden_lower, least_fibonacci_order};

use crate::prefix::ticks;

const PHI: f64 = 1.618_033_988_749_895;

/// *L*, as a real number.
pub fn golden_weight(arrivals: &[u32]) -> Result<f64> {
    Ok(log_sum(&ticks(arrivals)?, PHI))
}

/// *W*, as a real number.
pub fn binary_weight(arrivals: &[u32]) -> Result<f64> {
    Ok(log_sum(&ticks(arrivals)?, 2.0))
}

/// No circuit of two-input gates that depends on every input is faster: ⌈*W*⌉.
pub fn any_circuit_lower(arrivals: &[u32]) -> Result<u64> {
    Ok(binary_lower(&ticks(arrivals)?) as u64)
}

/// No prefix tree is faster: the larger of ⌈*L*⌉ and the least k with `F(k+1) ≥ Σ F(t+1)`.
///
/// The first is the paper's lemma without its "- 1", and the second is from its proof.
pub fn prefix_lower(arrivals: &[u32]) -> Result<u64> {
    Ok(golden_lower(&ticks(arrivals)?) as u64)
}

/// The order k of the Fibonacci tree, which bounds its delay where no time is rounded:
/// the first with `F(k) ≥ Σ (F(t+3) - 1)`.
pub fn fibonacci_order(arrivals: &[u32]) -> Result<u64> {
    Ok(least_fibonacci_order(&ticks(arrivals)?) as u64)
}

/// The carry theorem's delay: ⌊*L*⌋ + 4.
pub fn carry_delay_upper(arrivals: &[u32]) -> Result<u64> {
    Ok(golden_above(&ticks(arrivals)?) as u64 + 3)
}

/// The same theorem in terms of *W*: `1.441 W + 2.673`.
pub fn carry_delay_upper_binary(arrivals: &[u32]) -> Result<f64> {
    Ok(1.441 * binary_weight(arrivals)? + 2.673)
}

/// The carry's delay after rounding with `gamma`: `L + 4 + 2.1 n^(1 - γ)`.
pub fn rounded_carry_delay_upper(arrivals: &[u32], gamma: u32) -> Result<f64> {
    Ok(golden_weight(arrivals)? + 4.0 + 2.1 * (arrivals.len() as f64).powf(1.0 - f64::from(gamma)))
}

/// The delay that Rautenbach, Szegedy and Werber proved for the cubic program: `1.441 W + 3`.
pub fn cubic_delay_upper(arrivals: &[u32]) -> Result<f64> {
    Ok(1.441 * binary_weight(arrivals)? + 3.0)
}

/// The gates of a carry tree: `3n - 3`.
pub fn carry_size_upper(inputs: usize) -> usize {
    inputs.saturating_sub(1).saturating_mul(3)
}

/// The adder theorem's delay: `L + 5 log₂ log₂ n + 4.5`.
pub fn adder_delay_upper(arrivals: &[u32]) -> Result<f64> {
    Ok(golden_weight(arrivals)? + 5.0 * log_log(arrivals.len()) + 4.5)
}

/// The adder theorem's gates: `6n log₂ log₂ n`, which holds from n = 3.
pub fn adder_size_upper(inputs: usize) -> f64 {
    6.0 * inputs as f64 * log_log(inputs)
}

fn log_log(inputs: usize) -> f64 {
    (inputs.max(2) as f64).log2().log2()
}

fn log_sum(times: &[Ticks], base: f64) -> f64 {
    let last = times.iter().copied().max().unwrap_or(0);
    last as f64 + times.iter().map(|time| base.powf((time - last) as f64)).sum::<f64>().log(base)
}
