//! The paper's bounds that are whole numbers, exact for times of any size.

use std::cmp::Ordering;

use crate::timing::Ticks;

fn descending(times: &[Ticks]) -> Vec<Ticks> {
    let mut levels = times.to_vec();
    levels.sort_unstable_by(|x, y| y.cmp(x));
    levels
}

pub fn binary_lower(times: &[Ticks]) -> Ticks {
    // The sum so far, in units of 2^level, rounded up.
    let (mut level, mut sum) = (0, 0u64);
    for time in descending(times).into_iter().rev() {
        sum = sum.div_ceil(1 << (time - level).min(32)) + 1;
        level = time;
    }
    level + Ticks::from(sum.next_power_of_two().ilog2())
}

pub fn golden_lower(times: &[Ticks]) -> Ticks {
    let levels = descending(times);
    let holds = |level: &Ticks| {
        [Weights::Golden, Weights::Fibonacci { spare: 0 }]
            .into_iter()
            .all(|weights| compare(*level, &levels, weights).is_ge())
    };
    (levels[0]..).find(holds).unwrap_or(0)
}

/// The first k with `F(k) ≥ Σ (F(t+3) - 1)`.
pub fn least_fibonacci_order(times: &[Ticks]) -> Ticks {
    let levels: Vec<Ticks> = descending(times).iter().map(|time| time + 2).collect();
    let fits = |order: &Ticks| compare(order - 1, &levels, Weights::Fibonacci { spare: levels.len() }).is_ge();
    ((levels[0] - 2).max(1)..).find(fits).unwrap_or(0)
}

/// The first whole number above `log_φ Σ φ^t`.
pub fn golden_above(times: &[Ticks]) -> Ticks {
    let levels = descending(times);
    (levels[0]..).find(|&level| compare(level, &levels, Weights::Golden).is_gt()).unwrap_or(0)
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
