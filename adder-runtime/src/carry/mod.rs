//! The generators of carry networks.

pub(crate) mod and_or;
mod folds;
mod graphs;
pub mod paper;
mod problem;
mod search;

pub(crate) use graphs::{carry_times, graph_size};
pub(crate) use problem::{Aim, Price, Problem};
pub(crate) use search::{Work, input_deadlines};

use crate::base::limits::{MAX_PAPER_WIDTH, MAX_PATH_WIDTH, MAX_SEARCHED_WIDTH, MAX_TEXTBOOK_WIDTH};
use crate::base::words::choices;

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
    pub(crate) const NAMED: [Algorithm; 6] =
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

choices! {
    /// How long to search. It is counted in steps, so the result is the same on every machine.
    Effort {
        /// Quick enough for a macro.
        #[default]
        Normal = "normal",
        /// A fraction of the steps, for a larger circuit.
        Low = "low",
        /// Many times the steps, for the last few percent.
        High = "high",
    }
}
