//! The generators of carry networks.

pub mod and_or;
mod folds;
mod graphs;
mod paper;
mod problem;
mod search;

pub(crate) use and_or::PathGraph;
pub(crate) use graphs::{carry_times, graph_size};
pub use paper::{
    binary_lower, golden_above, golden_lower, held_spirkl_graph, held_spirkl_tree, least_fibonacci_order,
    reduction_window, rounding_window, within,
};
pub use problem::Price;
pub(crate) use problem::{Aim, Problem};
pub(crate) use search::{Work, input_deadlines};

use adder_base::{MAX_PAPER_WIDTH, MAX_PATH_WIDTH, MAX_SEARCHED_WIDTH, MAX_TEXTBOOK_WIDTH, choices};

choices! {
    /// How the carries are computed.
    Algorithm {
        /// The least delay of any prefix adder, then the least size that the search finds.
        #[default]
        Auto = "auto",
        /// Held and Spirkl's square-root adder, or their Fibonacci tree for a single carry.
        HeldSpirkl = "held_spirkl",
        /// One carry after the other: the smallest and slowest.
        Ripple = "ripple",
        /// Sklansky's divide and conquer.
        Sklansky = "sklansky",
        /// Kogge and Stone's recursive doubling.
        KoggeStone = "kogge_stone",
        /// Brent and Kung's tree up and tree down.
        BrentKung = "brent_kung",
        /// Han and Carlson's Kogge-Stone on every other bit.
        HanCarlson = "han_carlson",
        /// Restructured AND-OR paths, where those are faster than any prefix adder; elsewhere as auto.
        AndOr = "and_or",
    }
}

impl Algorithm {
    /// Those whose graph no deadline shapes.
    pub const NAMED: [Algorithm; 6] =
        [Self::Ripple, Self::BrentKung, Self::Sklansky, Self::HeldSpirkl, Self::HanCarlson, Self::KoggeStone];

    /// The widest adder that this algorithm builds.
    pub const fn max_width(self) -> usize {
        match self {
            Algorithm::Auto => MAX_SEARCHED_WIDTH,
            Algorithm::AndOr => MAX_PATH_WIDTH,
            Algorithm::HeldSpirkl => MAX_PAPER_WIDTH,
            _ => MAX_TEXTBOOK_WIDTH,
        }
    }
}
