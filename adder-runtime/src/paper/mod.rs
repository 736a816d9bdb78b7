//! Held and Spirkl, *Fast Prefix Adders for Non-Uniform Input Arrival Times*, in its own terms.
//!
//! Times here run from the (g, p) pairs to the carries. An adder has one more gate before and
//! one after. Input 0 is the paper's `z1`.
//!
//! ```
//! use adder_runtime::paper::{self, bounds};
//!
//! let arrivals = [3, 2, 3, 1, 0];
//! let tree = paper::fibonacci_tree(&arrivals)?;
//! assert_eq!(tree.expression(4).unwrap(), "((((z5 z4) z3) z2) z1)");
//! assert_eq!(tree.gate_delay(&arrivals)?, 7);
//! assert_eq!(bounds::fibonacci_order(&arrivals)?, 8);
//! # Ok::<(), adder_runtime::Error>(())
//! ```

pub mod bounds;
mod cubic;

pub use cubic::{Objective, cubic_tree};

use adder_base::Result;
use adder_gen::{Ticks, held_spirkl_graph, held_spirkl_tree, reduction_window, rounding_window, within};

use crate::prefix::{PrefixGraph, ticks};

/// A prefix tree within 5 gates of the optimum, in `O(n log n)` for times of any size.
///
/// The times are first [reduced](reduce_arrivals) and [rounded](round_arrivals) with γ = 3.
///
/// # Errors
/// For no inputs, or more than `held_spirkl` takes.
pub fn fibonacci_tree(arrivals: &[u32]) -> Result<PrefixGraph> {
    Ok(PrefixGraph(held_spirkl_tree(&ticks(arrivals)?)))
}

/// The paper's reduction: times of at most `2n - 1`, since an earlier input is never critical.
pub fn reduce_arrivals(arrivals: &[u32]) -> Vec<u32> {
    windowed(arrivals, reduction_window(arrivals.len()))
}

/// The paper's rounding: no time more than `γ ⌈log_φ n⌉` before the last, shifted to start at 0.
pub fn round_arrivals(arrivals: &[u32], gamma: u32) -> Vec<u32> {
    windowed(arrivals, rounding_window(arrivals.len(), gamma))
}

fn windowed(arrivals: &[u32], window: Ticks) -> Vec<u32> {
    let times: Vec<Ticks> = arrivals.iter().map(|&time| Ticks::from(time)).collect();
    within(&times, window).map(|time| time as u32).collect()
}

/// A parallel prefix graph of at most `2n log log n` nodes, within `5 log log n + 4.5` gates of
/// the optimum.
///
/// For the variant with a bounded fan-out, give its [`circuit`](PrefixGraph::circuit) to
/// [`Netlist::with_repeaters`](crate::Netlist::with_repeaters).
///
/// # Errors
/// For no inputs, or more than `held_spirkl` takes.
pub fn square_root_adder(arrivals: &[u32]) -> Result<PrefixGraph> {
    Ok(PrefixGraph(held_spirkl_graph(&ticks(arrivals)?)))
}
