//! Tells which datapath each cell belongs to, once the search has blurred their borders.

use adder_base::{Id, IdVec};
use adder_cells::{Mapping, Reader};
use adder_check::Signal;
use adder_ir::{InstanceId, Net};

use super::compose::Composed;

/// For each net, the datapath of the cell that drives it; `None` for glue. A cell that computes no
/// signal of the start, such as an input's buffer, goes with one that reads it.
pub fn owners(composed: &Composed, mapping: &Mapping) -> IdVec<Net, Option<usize>> {
    let (meanings, literals, netlist) = (&mapping.meanings, &mapping.origin.literals, &mapping.graph);
    let mut of_net = vec![None; literals.len()];
    for (number, part) in composed.parts.iter().enumerate() {
        let own = part.iter().flat_map(|(sketch, nets)| &nets[sketch.netlist.first_gate()..]);
        own.for_each(|net| of_net[net.index()] = Some(number));
    }
    // The first net of a signal has it.
    let mut of_signal = vec![None; meanings.signals.len()];
    for (literal, owner) in literals.iter().zip(of_net).rev() {
        let Some(literal) = *literal else { continue };
        of_signal[literal.signal()] = Some(owner).filter(|_| !matches!(meanings.of(literal), Signal::Input(_)));
    }
    let mut owners = netlist.nets.map(|_| None);
    for (id, instance) in netlist.instances().iter().enumerate().rev() {
        let own = instance.outputs.iter().find_map(|&net| of_signal[mapping.literals[net]?.signal()]);
        let readers = instance.outputs.iter().flat_map(|&net| &netlist.nets[net].readers);
        let later = |reader: &Reader| match *reader {
            Reader::Pin(reader, _) if reader > InstanceId::new(id) => owners[netlist.instances()[reader].outputs[0]],
            _ => None,
        };
        let before = || instance.inputs.iter().find_map(|&net| of_signal[mapping.literals[net]?.signal()]?);
        let owner = own.unwrap_or_else(|| readers.filter_map(later).next().or_else(before));
        instance.outputs.iter().for_each(|&net| owners[net] = owner);
    }
    owners
}
