//! Rewrites of a netlist that keep its function.

mod fanout;
mod min_cut;
pub(crate) mod pipeline;
mod sweep;

pub(crate) use fanout::{Copies, Fanout, limit_fanout};

use crate::netlist::{Net, Netlist};

/// A netlist after a pass, with the net that each of its gates stands for in the one before.
pub(crate) struct Rewritten {
    pub netlist: Netlist,
    pub origins: Vec<Net>,
}

impl Rewritten {
    /// The net that `net` stands for.
    pub fn origin(&self, net: Net) -> Net {
        net.index().checked_sub(self.netlist.first_gate()).map_or(net, |gate| self.origins[gate])
    }

    /// A pass on this netlist, as one on the netlist before.
    pub fn then(&self, next: Rewritten) -> Rewritten {
        Rewritten { origins: next.origins.iter().map(|&net| self.origin(net)).collect(), ..next }
    }
}
