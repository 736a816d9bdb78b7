//! A netlist of cells as plain gates, for the checker.

use std::sync::Arc;

use super::{CellNetlist, NetKind};
use crate::arith::Function;
use crate::netlist::{Builder, Net, Netlist, Port};

impl CellNetlist {
    /// Each cell as the gates of its truth table, which owes nothing to what a search took it to mean.
    /// `function` is what they are to be checked against.
    pub fn logic(&self, function: &Arc<Function>) -> Netlist {
        let mut builder = Builder::new(self.inputs());
        let input_bits: Vec<Net> = builder.so_far().inputs().iter().flat_map(Port::nets).copied().collect();
        let mut nets = self.nets().map(|net| match net.kind {
            NetKind::Constant(value) => builder.table(&[value], &[]),
            NetKind::Input(bit) => input_bits[bit],
            // Set by its driver, below.
            NetKind::Output(_) | NetKind::Inner(_) => Net::ZERO,
        });
        for (instance, cell) in self.instances().iter().zip(self.cells()) {
            let inputs: Vec<Net> = instance.inputs.iter().map(|&net| nets[net]).collect();
            for &output in &instance.outputs {
                nets[output] = builder.table(&cell.rows(), &inputs);
            }
        }
        builder.finish_as(function, self.output_nets().iter().map(|&net| nets[net]))
    }
}
