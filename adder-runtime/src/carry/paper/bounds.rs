//! The paper's lower and upper bounds.
//!
//! *L* is `log_φ Σ φ^t` and *W* is `log₂ Σ 2^t`. Whole-number results are exact for times of any
//! size, where the floor of a floating-point logarithm goes wrong at exact powers.
//!
//! # Errors
//! Each function of arrival times refuses an empty list, and more than `held_spirkl` takes.

use std::cmp::Ordering;

use super::ticks;
use crate::base::error::Result;
use crate::timing::Ticks;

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
    let mut levels: Vec<Ticks> = ticks(arrivals)?.iter().map(|time| time + 2).collect();
    levels.sort_unstable_by(|x, y| y.cmp(x));
    let fits = |order: &Ticks| compare(order - 1, &levels, Weights::Fibonacci { spare: levels.len() }).is_ge();
    Ok(((levels[0] - 2).max(1)..).find(fits).unwrap_or(0) as u64)
}

/// The carry theorem's delay: ⌊*L*⌋ + 4.
pub fn carry_delay_upper(arrivals: &[u32]) -> Result<u64> {
    let levels = descending(&ticks(arrivals)?);
    let past = (levels[0]..).find(|&level| compare(level, &levels, Weights::Golden).is_gt());
    Ok(past.unwrap_or(0) as u64 + 3)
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

fn descending(times: &[Ticks]) -> Vec<Ticks> {
    let mut levels = times.to_vec();
    levels.sort_unstable_by(|x, y| y.cmp(x));
    levels
}

pub(crate) fn binary_lower(times: &[Ticks]) -> Ticks {
    // The sum so far, in units of 2^level, rounded up.
    let (mut level, mut sum) = (0, 0u64);
    for time in descending(times).into_iter().rev() {
        sum = sum.div_ceil(1 << (time - level).min(32)) + 1;
        level = time;
    }
    level + Ticks::from(sum.next_power_of_two().ilog2())
}

pub(crate) fn golden_lower(times: &[Ticks]) -> Ticks {
    let levels = descending(times);
    let holds = |level: &Ticks| {
        [Weights::Golden, Weights::Fibonacci { spare: 0 }]
            .into_iter()
            .all(|weights| compare(*level, &levels, weights).is_ge())
    };
    (levels[0]..).find(holds).unwrap_or(0)
}

/// Two sequences with `w(m) = w(m - 1) + w(m - 2)`.
#[derive(Clone, Copy)]
enum Weights {
    /// `w(m) = φ^m`.
    Golden,
    /// `w(m) = F(m + 1)`; `spare` is added to the left side of the comparison.
    Fibonacci { spare: usize },
}

/// Compares `w(level)` with the sum of `w` over `levels`, which descend.
///
/// The difference so far is `x w(m) + y w(m - 1)`, and is rewritten one level down at a time. Its
/// coefficients either settle the sign within some log n steps or vanish, so gaps cost nothing.
fn compare(level: Ticks, levels: &[Ticks], weights: Weights) -> Ordering {
    let spare = if let Weights::Fibonacci { spare } = weights { spare as i128 } else { 0 };
    let (mut m, mut x, mut y, mut rest) = (level.max(levels[0]), 0i128, 0i128, levels);
    loop {
        let here = rest.iter().take_while(|&&next| next == m).count();
        x += i128::from(m == level) - here as i128;
        rest = &rest[here..];
        if m == 0 && matches!(weights, Weights::Fibonacci { .. }) {
            return (x + spare).cmp(&0);
        }
        if m <= level {
            if y >= 0 && x > rest.len() as i128 {
                return Ordering::Greater;
            }
            if y <= 0 && x < -spare {
                return Ordering::Less;
            }
            if (x, y) == (0, 0) {
                let Some(&next) = rest.first() else { return spare.cmp(&0) };
                m = next;
                continue;
            }
        }
        (m, x, y) = (m - 1, x + y, x);
    }
}
