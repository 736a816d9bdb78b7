//! A netlist of cells as plain gates, for the checker.

use std::sync::Arc;

use super::{CellNetlist, NetId, NetKind};
use crate::arith::Function;
use crate::base::index::IdVec;
use crate::netlist::{Builder, Gate, Net, Netlist, Port};

impl CellNetlist {
    /// Each cell as the gates of its truth table, which owes nothing to what a search took it to mean;
    /// and the gates' net for each of ours. `function` is what they are to be checked against.
    ///
    /// It is the logic while `enable` is 1, when no register reads its own output.
    /// With `has_own_nets`, no two cells share a net.
    pub fn logic(&self, function: &Arc<Function>, has_own_nets: bool) -> (Netlist, IdVec<NetId, Net>) {
        let mut builder = Builder::new(self.inputs());
        let input_bits: Vec<Net> = builder.so_far().inputs().iter().flat_map(Port::nets).copied().collect();
        let mut nets = self.nets().map(|net| match net.kind {
            NetKind::Input(bit) => input_bits[bit],
            NetKind::Constant(true) | NetKind::Enable => Net::ONE,
            // Or set by its driver, below.
            _ => Net::ZERO,
        });
        for id in self.instances().ids() {
            let instance = &self.instances()[id];
            let inputs: Vec<Net> = instance.inputs.iter().map(|&net| nets[net]).collect();
            for (view, &output) in self.views_of(id).iter().zip(&instance.outputs) {
                nets[output] = match builder.table(&view.rows(), &inputs) {
                    next if view.register().is_some() => builder.push(Gate::Register(next)),
                    value if has_own_nets && !value.is_constant() => builder.push(Gate::Repeater(value)),
                    value => value,
                };
            }
        }
        (builder.finish_as(function, self.output_nets().iter().map(|&net| nets[net])).clocked(self.clocking()), nets)
    }
}
