//! Held and Spirkl, *Fast Prefix Adders for Non-Uniform Input Arrival Times*, in its own terms.

mod bounds;
mod fibonacci;
mod square_root;

pub use bounds::{binary_lower, golden_above, golden_lower, least_fibonacci_order};
pub use fibonacci::{held_spirkl_tree, reduction_window, rounding_window, within};
pub use square_root::held_spirkl_graph;
