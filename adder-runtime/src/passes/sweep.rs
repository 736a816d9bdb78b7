//! Removes dead gates.

use super::Rewritten;
use crate::netlist::{Net, Netlist};

impl Netlist {
    /// Drops the gates that no output needs.
    pub(crate) fn swept(&self) -> Rewritten {
        let mut live = vec![false; self.net_count()];
        self.output_nets().for_each(|net| live[net.index()] = true);
        for (net, gate) in self.driven().rev() {
            if live[net.index()] {
                gate.map(|input| live[input.index()] = true);
            }
        }
        let mut renamed: Vec<Net> = (0..self.net_count() as u32).map(Net).collect();
        let (mut gates, mut origins) = (Vec::new(), Vec::new());
        for (net, gate) in self.driven().filter(|(net, _)| live[net.index()]) {
            renamed[net.index()] = Net((self.first_gate() + gates.len()) as u32);
            gates.push(gate.map(|input| renamed[input.index()]));
            origins.push(net);
        }
        Rewritten { netlist: self.rebuilt(gates, |net| renamed[net.index()]), origins }
    }
}
