//! Rewrites of a netlist that keep its function.

mod fanout;
mod sweep;

pub(crate) use fanout::{Copies, limit_fanout};

use crate::netlist::{Net, Netlist};

/// A netlist after a pass, with the net that each of its gates stands for in the one before.
pub(crate) struct Rewritten {
    pub netlist: Netlist,
    pub origins: Vec<Net>,
}
