//! The carry tree of section 2: inputs take their share of the leaves of a Fibonacci tree.

use crate::prefix::{GraphBuilder, PrefixGraph};
use crate::timing::Ticks;

/// The rounding that the paper's adder uses. With it, `u128` holds every weight.
const GAMMA: u32 = 3;

const FIBONACCI: [u128; 187] = {
    let mut numbers = [0; 187];
    numbers[1] = 1;
    let mut index = 2;
    while index < numbers.len() {
        numbers[index] = numbers[index - 1] + numbers[index - 2];
        index += 1;
    }
    numbers
};

pub fn within(times: &[Ticks], window: Ticks) -> impl Iterator<Item = Ticks> {
    let floor = (times.iter().copied().max().unwrap_or(0) - window).max(0);
    times.iter().map(move |&time| time.max(floor) - floor)
}

pub fn reduction_window(inputs: usize) -> Ticks {
    2 * inputs as Ticks - 1
}

pub fn rounding_window(inputs: usize, gamma: u32) -> Ticks {
    // φ^k lies just above the k-th Lucas number for odd k, and just below it for even k.
    let floor_of_power = |k: usize| if k == 0 { 1 } else { FIBONACCI[k - 1] + FIBONACCI[k + 1] - (1 - k as u128 % 2) };
    let log = (0..).take_while(|&k| floor_of_power(k) < inputs as u128).count();
    Ticks::from(gamma) * log as Ticks
}

/// Joins `signals`, which arrive at `times`, and returns the root.
pub(super) fn join_all(signals: &[usize], times: &[Ticks], join: &mut impl FnMut(usize, usize) -> usize) -> usize {
    match *signals {
        [only] => return only,
        [low, high] => return join(high, low),
        _ => {}
    }
    let window = reduction_window(times.len()).min(rounding_window(times.len(), GAMMA));
    let mut total = 0;
    let share = |time: Ticks| {
        let start = total;
        total += FIBONACCI[time as usize + 3] - 1;
        Share { start, end: total, needed: FIBONACCI[time as usize + 1] }
    };
    let shares: Vec<Share> = within(times, window).map(share).collect();
    let order = FIBONACCI.partition_point(|&number| number < total);
    split(signals, &shares, 0, order, join)
}

/// The leaves that an input owns, and how many of them make a subtree as deep as it is late.
struct Share {
    start: u128,
    end: u128,
    needed: u128,
}

/// Places the inputs in the Fibonacci tree of `order` whose leaves start at `base`.
/// The order falls with each call, so the recursion is no deeper than the table is long.
fn split(
    signals: &[usize],
    shares: &[Share],
    base: u128,
    order: usize,
    join: &mut impl FnMut(usize, usize) -> usize,
) -> usize {
    if let [only] = *signals {
        return only;
    }
    let middle = base + FIBONACCI[order.saturating_sub(2)];
    let astride = shares.partition_point(|share| share.end < middle).min(shares.len() - 1);
    let goes_low = middle >= shares[astride].start.max(base) + shares[astride].needed;
    let cut = (astride + usize::from(goes_low)).clamp(1, shares.len() - 1);
    let low = split(&signals[..cut], &shares[..cut], base, order.saturating_sub(2), join);
    let high = split(&signals[cut..], &shares[cut..], middle, order.saturating_sub(1), join);
    join(high, low)
}

pub fn held_spirkl_tree(times: &[Ticks]) -> PrefixGraph {
    let mut builder = GraphBuilder::new(times.len());
    let inputs: Vec<usize> = (0..times.len()).collect();
    let root = join_all(&inputs, times, &mut |high, low| builder.join(high, low));
    builder.finish_tree(root)
}
