//! Proves that a pass kept the logic, and that a pipeline is even.

use adder_ir::{Gate, Net, Netlist};
use rustc_hash::FxHashMap;

use crate::finding::{Checked, Finding, ensure};
use crate::proof::{Link, Proof};

/// A number for each function that gates have built, the same for the same gate on the same inputs.
pub(super) struct Names {
    first_gate: u32,
    known: FxHashMap<Gate<u32>, u32>,
    /// What each inverter inverts.
    inverted: FxHashMap<u32, u32>,
}

impl Names {
    pub fn new(netlist: &Netlist) -> Self {
        Self::after(netlist.first_gate(), netlist.gates().len())
    }

    /// The first names are the constants and the variables.
    pub fn after(names: usize, gates: usize) -> Self {
        let known = FxHashMap::with_capacity_and_hasher(gates, Default::default());
        Self { first_gate: names as u32, known, inverted: FxHashMap::default() }
    }

    pub fn of(&mut self, gate: Gate<u32>) -> u32 {
        let fresh = self.first_gate + self.known.len() as u32;
        match gate {
            Gate::Repeater(name) | Gate::Register(name) => name,
            // An inverter inside an operator.
            Gate::Xor(name, 1) => self.of(Gate::Not(name)),
            Gate::Not(constant @ ..2) => 1 - constant,
            Gate::Not(name) if let Some(&source) = self.inverted.get(&name) => source,
            Gate::Not(name) => {
                let own = *self.known.entry(gate).or_insert(fresh);
                self.inverted.insert(own, name);
                own
            }
            Gate::And(x, y) if x > y => self.of(Gate::And(y, x)),
            Gate::Or(x, y) if x > y => self.of(Gate::Or(y, x)),
            Gate::Xor(x, y) if x > y => self.of(Gate::Xor(y, x)),
            gate => *self.known.entry(gate).or_insert(fresh),
        }
    }

    /// Those of the output bits, given those of the input bits.
    pub fn outputs(&mut self, netlist: &Netlist, inputs: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut names: Vec<u32> = (0..2).chain(inputs).collect();
        for gate in netlist.gates() {
            names.push(self.of(gate.map(|net| names[net.index()])));
        }
        netlist.output_nets().map(|net| names[net.index()]).collect()
    }
}

/// Proves that two netlists differ only by repeaters, copies of gates, dead gates and registers,
/// and that every path of `after` crosses as many registers as it states. Each of its gates then
/// sees the values of one input vector, so it gives the outputs of `before`, that many clocks late.
/// With state, its paths are left to [`prove_retimed`](super::prove_retimed).
pub fn prove_same(before: &Netlist, after: &Netlist) -> Checked<Proof> {
    ensure(before.inputs() == after.inputs(), Finding::Unfounded)?;
    let mut names = Names::new(after);
    let wanted = names.outputs(before, 2..names.first_gate);
    prove_outputs(&mut names, wanted, after)
}

pub(super) fn prove_outputs(names: &mut Names, wanted: Vec<u32>, netlist: &Netlist) -> Checked<Proof> {
    let wrong = wanted.into_iter().zip(names.outputs(netlist, 2..names.first_gate)).position(|(old, new)| old != new);
    let even = || if netlist.clocking().has_state { Ok(Proof::default()) } else { prove_even(netlist) };
    wrong.map_or_else(even, |bit| Err(Finding::WrongOutput(bit)))
}

pub fn prove_even(netlist: &Netlist) -> Checked<Proof> {
    let mut crossed = vec![0; netlist.first_gate()];
    for &gate in netlist.gates() {
        let (first, second) = gate.map(|net| crossed[net.index()]).pins();
        // A constant is the same in every stage.
        let has_constant = gate.pins().1.is_some_and(Net::is_constant);
        ensure(has_constant || second.is_none_or(|second| second == first), Finding::UnevenPaths)?;
        crossed.push(first + usize::from(gate.is_register()));
    }
    let latency = netlist.clocking().latency;
    ensure(
        netlist.output_nets().all(|net| net.is_constant() || crossed[net.index()] == latency),
        Finding::UnevenPaths,
    )?;
    Ok(if latency > 0 { Proof::of(Link::EvenPaths) } else { Proof::default() })
}
