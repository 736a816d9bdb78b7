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
mod fibonacci;
mod square_root;

pub use cubic::{Objective, cubic_tree};
pub(crate) use fibonacci::held_spirkl_tree;
pub use fibonacci::{fibonacci_tree, reduce_arrivals, round_arrivals};
pub(crate) use square_root::held_spirkl_graph;
pub use square_root::square_root_adder;

use crate::base::error::Result;
use crate::base::limits::MAX_PAPER_WIDTH;
use crate::prefix::check_width;
use crate::timing::Ticks;

fn ticks(arrivals: &[u32]) -> Result<Vec<Ticks>> {
    check_width("arrivals", arrivals.len(), MAX_PAPER_WIDTH)?;
    Ok(arrivals.iter().map(|&time| Ticks::from(time)).collect())
}
