//! The passes that need no timing: dead gates go, and cells become gates.

use std::collections::BTreeSet;

use super::builder::Builder;
use super::gate::{Gate, Net};
use super::graph::Netlist;
use super::operator::{Operator, Part};
use super::port::Clocking;

/// A netlist after a pass, with the net that each of its gates stands for in the one before.
pub struct Rewritten {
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

impl Netlist {
    /// For each net, whether an output or a cell needs it, where an operator `reads` these nets.
    pub fn live(&self, reads: impl Fn(&Operator) -> Vec<Net>) -> Vec<bool> {
        let (mut all, mut is_read) = (vec![false; self.net_count()], BTreeSet::new());
        let pins = self.instances.iter().flat_map(|instance| instance.inputs.iter().copied());
        let (live, mut open) = (all.as_mut_slice(), Vec::from_iter(self.output_nets().chain(pins)));
        while let Some(net) = open.pop() {
            match self.driver(net) {
                _ if std::mem::replace(&mut live[net.index()], true) => {}
                Some(_)
                    if !self.operators.is_empty()
                        && let Some(operator) = self.operator_at(net) =>
                {
                    open.extend(is_read.insert(operator.gates.start).then(|| reads(operator)).into_iter().flatten());
                }
                Some(gate) => _ = gate.map(|input| open.push(input)),
                None => {}
            }
        }
        all
    }

    /// Drops the gates that no output needs, in a netlist with no cells. An operator stays or goes as a whole.
    pub fn swept(&self) -> Rewritten {
        let (live, mut origins) = (self.live(|operator| operator.inputs().collect()), Vec::new());
        let (mut builder, mut images) = (Builder::beside(self), self.leaves_as_they_are());
        for part in self.parts().filter(|part| part.is_among(&live)) {
            builder.copy(part, &mut images);
            match part {
                Part::Gate(net, _) => origins.push(net),
                Part::Operator(operator) => origins.extend(operator.gates.clone().map(Net)),
            }
        }
        Rewritten { netlist: builder.finish_beside(self, |net| images[net.index()]), origins }
    }

    /// With each cell as the gates of its truth table, and the new net of each old one. With `has_own_nets`, no two
    /// cells share a net.
    ///
    /// With state, the gates read the controls as the cells do, and every register starts at 0. With none, they are the
    /// logic while `enable` is 1, when no cell needs what a later one drives.
    pub fn lowered(&self, has_own_nets: bool) -> (Netlist, Vec<Net>) {
        let (mut builder, mut images) = (Builder::beside(self), self.leaves_as_they_are());
        let mut waiting = Vec::new();
        if self.clocking.has_state {
            builder = builder.with_controls(self.clocking);
            builder.so_far().nets().for_each(|net| images[net.index()] = net);
        } else if let Some(enable) = self.control(Clocking::ENABLE) {
            images[enable.index()] = Net::ONE;
        }
        let of = |nets: &[Net], images: &[Net]| Vec::from_iter(nets.iter().map(|net| images[net.index()]));
        for instance in self.instances.iter() {
            let (cell, inputs) = (&self.cell_types[instance.cell], of(&instance.inputs, &images));
            for ((_, rows), output) in cell.outputs.iter().zip(&instance.outputs) {
                if self.clocking.has_state && cell.clock.is_some() {
                    images[output.index()] = builder.register();
                    waiting.push((images[output.index()], rows, &instance.inputs));
                    continue;
                }
                images[output.index()] = match builder.table(rows, &inputs) {
                    next if cell.clock.is_some() => builder.push(Gate::Register(next)),
                    value if has_own_nets && !value.is_constant() => builder.push(Gate::Repeater(value)),
                    value => value,
                };
            }
        }
        for (register, rows, inputs) in waiting {
            let next = builder.table(rows, &of(inputs, &images));
            builder.connect(register, next);
        }
        (builder.finish_beside(self, |net| images[net.index()]), images)
    }
}
