//! Removes dead gates.

use super::Rewritten;
use crate::netlist::{Builder, Net, Netlist, Operator, Part};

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

    /// The same where there are operators, each of which stays or goes as a whole.
    pub(crate) fn swept_whole(&self) -> Netlist {
        let (mut builder, mut images) = (Builder::beside(self), self.leaves_as_they_are());
        self.live_parts(|operator| operator.inputs().collect())
            .0
            .into_iter()
            .for_each(|part| builder.copy(part, &mut images));
        builder.finish_beside(self, |net| images[net.index()])
    }

    /// The parts that the outputs need, where an operator `reads` these nets; and for each net whether they do.
    pub(crate) fn live_parts(&self, reads: impl Fn(&Operator) -> Vec<Net>) -> (Vec<Part<'_>>, Vec<bool>) {
        let (mut live, mut parts) = (vec![false; self.net_count()], Vec::new());
        self.output_nets().for_each(|net| live[net.index()] = true);
        for part in self.parts().collect::<Vec<_>>().into_iter().rev() {
            match part {
                Part::Gate(net, gate) if live[net.index()] => {
                    gate.inputs().for_each(|input| live[input.index()] = true)
                }
                Part::Operator(operator) if operator.driven().any(|(_, net)| live[net.index()]) => {
                    reads(operator).into_iter().for_each(|input| live[input.index()] = true);
                }
                _ => continue,
            }
            parts.push(part);
        }
        parts.reverse();
        (parts, live)
    }
}
