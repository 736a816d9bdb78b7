//! Checks a netlist against the arithmetic that it claims. Nothing here imports a generator.
//!
//! A generator hands over a [`Witness`], which says where to look and is never believed.

#[cfg(feature = "verify")]
mod bdd;
mod carries;
#[cfg(any(feature = "verify", feature = "rust-hdl"))]
pub(crate) mod vectors;
#[cfg(feature = "verify")]
pub(crate) mod verdict;
mod weights;

#[cfg(test)]
mod tests;

use std::collections::HashMap;

use crate::netlist::{Gate, Net, Netlist};

/// What is wrong with a netlist.
pub(crate) type Finding = String;

/// The way from the operands to the two rows of a final adder.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub columns: Vec<[Net; 2]>,
    pub carry: Net,
    pub steps: Vec<Step>,
}

/// One exchange of weighted bits for others of the same worth.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// `-bit = inverse - 1`.
    Negate { column: usize, bit: Net, inverse: Net },
    /// The bits add up to `sum + 2 carry`. There is no carry out of the top column.
    Add { column: usize, bits: [Net; 3], sum: Net, carry: Option<Net> },
}

/// Proves from its structure, in linear time, that `netlist` computes its function.
pub(crate) fn prove(netlist: &Netlist, witness: &Witness) -> Result<(), Finding> {
    let function = netlist.function().ok_or("the netlist states no function")?;
    if function.op.compresses() {
        weights::prove(netlist, function, witness)?;
        carries::prove_rows(netlist, &witness.columns)
    } else {
        carries::prove_adder(netlist, function)
    }
}

/// Proves that two netlists differ only by repeaters, copies of gates and dead gates.
pub(crate) fn prove_same(before: &Netlist, after: &Netlist) -> Result<(), Finding> {
    let mut known: HashMap<Gate<u32>, u32> = HashMap::new();
    let mut outputs = |netlist: &Netlist| {
        let mut names: Vec<u32> = (0..netlist.first_gate() as u32).collect();
        for gate in netlist.gates() {
            let fresh = (netlist.first_gate() + known.len()) as u32;
            names.push(match gate.map(|net| names[net.index()]) {
                Gate::Repeater(name) => name,
                gate => *known.entry(gate).or_insert(fresh),
            });
        }
        netlist.output_nets().map(|net| names[net.index()]).collect::<Vec<u32>>()
    };
    let same = before.inputs() == after.inputs() && outputs(before) == outputs(after);
    if same { Ok(()) } else { Err("a pass changed the logic".to_string()) }
}
