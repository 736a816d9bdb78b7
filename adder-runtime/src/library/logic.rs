//! A netlist of cells as plain gates, for the checker.

use std::sync::Arc;

use super::{CellNetlist, NetKind, VARIABLES};
use crate::arith::Function;
use crate::netlist::{Builder, Net, Netlist, Port};

impl CellNetlist {
    /// Each cell as the gates of its truth table, which owes nothing to what a search took it to mean.
    /// `function` is what they are to be checked against.
    pub fn logic(&self, function: &Arc<Function>) -> Netlist {
        let mut builder = Builder::new(self.inputs());
        let input_bits: Vec<Net> = builder.so_far().inputs().iter().flat_map(Port::nets).copied().collect();
        let mut nets = self.nets().map(|net| match net.kind {
            NetKind::Constant(value) => constant(value),
            NetKind::Input(bit) => input_bits[bit],
            // Set by its driver, below.
            NetKind::Output(_) | NetKind::Inner(_) => Net::ZERO,
        });
        for (instance, cell) in self.instances().iter().zip(self.cells()) {
            let inputs: Vec<Net> = instance.inputs.iter().map(|&net| nets[net]).collect();
            for &output in &instance.outputs {
                nets[output] = expand(&mut builder, cell.truth, &inputs);
            }
        }
        builder.finish_as(function, self.output_nets().iter().map(|&net| nets[net]))
    }
}

fn constant(value: bool) -> Net {
    if value { Net::ONE } else { Net::ZERO }
}

fn expand(builder: &mut Builder, truth: u16, inputs: &[Net]) -> Net {
    let Some((&last, rest)) = inputs.split_last() else { return constant(truth & 1 == 1) };
    let (mask, shift) = (VARIABLES[rest.len()], 1 << rest.len());
    let (high, low) = ((truth & mask) >> shift, truth & !mask);
    // Davio's expansion: f = f0 ^ x (f0 ^ f1).
    let (base, change) = (expand(builder, low, rest), expand(builder, low ^ high, rest));
    let chosen = builder.and(last, change);
    builder.xor(base, chosen)
}
