//! Rewrites of a netlist that keep its function.

mod fanout;
mod min_cut;
mod pipeline;

pub use fanout::{Copies, Fanout, limit_fanout};
pub(crate) use pipeline::{Budget, Cutter};
