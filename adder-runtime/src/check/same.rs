//! Proves that a pass kept the logic, and that a pipeline is even.

use rustc_hash::FxHashMap;

use super::{Checked, Finding, ensure};
use crate::netlist::{Gate, Netlist};

/// Proves that two netlists differ only by repeaters, copies of gates, dead gates and registers,
/// and that every path of `after` crosses as many registers as it states. Each of its gates then
/// sees the values of one input vector, so it gives the outputs of `before`, that many clocks late.
pub(crate) fn prove_same(before: &Netlist, after: &Netlist) -> Checked {
    let mut known: FxHashMap<Gate<u32>, u32> = FxHashMap::default();
    known.reserve(after.gates().len());
    let mut outputs = |netlist: &Netlist| {
        let mut names: Vec<u32> = (0..netlist.first_gate() as u32).collect();
        for gate in netlist.gates() {
            let fresh = (netlist.first_gate() + known.len()) as u32;
            names.push(match gate.map(|net| names[net.index()]) {
                Gate::Repeater(name) | Gate::Register(name) => name,
                gate => *known.entry(gate).or_insert(fresh),
            });
        }
        netlist.output_nets().map(|net| names[net.index()]).collect::<Vec<u32>>()
    };
    ensure(before.inputs() == after.inputs(), Finding::Unfounded)?;
    let wrong = outputs(before).into_iter().zip(outputs(after)).position(|(old, new)| old != new);
    wrong.map_or_else(|| prove_even(after), |bit| Err(Finding::WrongOutput(bit)))
}

pub(crate) fn prove_even(netlist: &Netlist) -> Checked {
    let mut crossed = vec![0; netlist.first_gate()];
    for &gate in netlist.gates() {
        let (first, second) = gate.map(|net| crossed[net.index()]).pins();
        ensure(second.is_none_or(|second| second == first), Finding::UnevenPaths)?;
        crossed.push(first + usize::from(gate.is_register()));
    }
    let latency = netlist.clocking().latency;
    ensure(netlist.output_nets().all(|net| net.is_constant() || crossed[net.index()] == latency), Finding::UnevenPaths)
}
