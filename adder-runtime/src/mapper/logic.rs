//! A mapped netlist as plain gates, for the checker.

use super::{GateId, Kind, Network};
use crate::arith::Function;
use crate::library::VARIABLES;
use crate::netlist::{Builder, Net, Netlist};

/// Each cell as the gates of its truth table, which owes nothing to what the search took it to mean.
pub(crate) fn logic(function: &Function, network: &Network, order: &[GateId]) -> Netlist {
    fn expand(builder: &mut Builder, truth: u16, inputs: &[Net]) -> Net {
        let Some((&last, rest)) = inputs.split_last() else { return Net(u32::from(truth & 1)) };
        let (mask, shift) = (VARIABLES[rest.len()], 1 << rest.len());
        let (high, low) = ((truth & mask) >> shift, truth & !mask);
        // Davio's expansion: f = f0 ^ x (f0 ^ f1).
        let (base, change) = (expand(builder, low, rest), expand(builder, low ^ high, rest));
        let chosen = builder.and(last, change);
        builder.xor(base, chosen)
    }
    let mut builder = Builder::new(function.inputs());
    let mut nets = network.gates.map(|gate| Net(u32::from(gate.literal.is_inverted())));
    for &gate in order {
        let wiring = &network.gates[gate].wiring;
        let inputs: Vec<Net> = wiring.sources().iter().map(|&source| nets[source]).collect();
        nets[gate] = match wiring.kind {
            Kind::Input(bit) => Net(bit as u32 + 2),
            Kind::Cell(cell) => expand(&mut builder, network.catalog.cells[cell].truth, &inputs),
            Kind::Output(_) | Kind::Free => inputs[0],
        };
    }
    builder.finish_as(function.clone(), network.outputs.iter().map(|&output| nets[output]))
}
