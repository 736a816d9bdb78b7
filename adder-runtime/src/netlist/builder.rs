//! Adds gates to a netlist, folding constants on the way.

use std::sync::Arc;

use super::{Clocking, Gate, Net, Netlist, Port};
use crate::arith::{Function, PortShape};

#[derive(Clone)]
pub(crate) struct Builder(pub(super) Netlist);

impl Builder {
    pub fn new(inputs: &[PortShape]) -> Self {
        let inputs = Port::split(inputs, (2..).map(Net));
        let first_gate = 2 + inputs.iter().map(Port::width).sum::<usize>();
        Self(Netlist {
            function: None,
            clocking: Clocking::default(),
            inputs,
            outputs: Vec::new(),
            first_gate,
            gates: Vec::new(),
            operators: Vec::new(),
        })
    }

    /// With the inputs of `other`.
    pub fn beside(other: &Netlist) -> Self {
        Self(other.rebuilt(Vec::new(), |_| Net::ZERO))
    }

    /// With the outputs of `other`; `renamed` gives the new net of each.
    pub fn finish_beside(self, other: &Netlist, renamed: impl Fn(Net) -> Net) -> Netlist {
        Netlist { operators: self.0.operators, ..other.rebuilt(self.0.gates, renamed) }
    }

    /// The gates so far, with no outputs.
    pub fn so_far(&self) -> &Netlist {
        &self.0
    }

    pub fn input(&self, port: usize) -> Vec<Net> {
        self.0.inputs[port].nets.clone()
    }

    /// The net that the next gate will drive.
    pub fn next_net(&self) -> Net {
        Net(self.0.net_count() as u32)
    }

    pub fn reserve(&mut self, gates: usize) {
        self.0.gates.reserve_exact(gates);
    }

    /// The gate as it is, with nothing folded.
    pub fn push(&mut self, gate: Gate) -> Net {
        let net = self.next_net();
        self.0.gates.push(gate);
        net
    }

    pub fn and(&mut self, x: Net, y: Net) -> Net {
        match (x, y) {
            (Net::ZERO, _) | (_, Net::ZERO) => Net::ZERO,
            (Net::ONE, other) | (other, Net::ONE) => other,
            _ => self.push(Gate::And(x, y)),
        }
    }

    pub fn or(&mut self, x: Net, y: Net) -> Net {
        match (x, y) {
            (Net::ONE, _) | (_, Net::ONE) => Net::ONE,
            (Net::ZERO, other) | (other, Net::ZERO) => other,
            _ => self.push(Gate::Or(x, y)),
        }
    }

    pub fn xor(&mut self, x: Net, y: Net) -> Net {
        match (x, y) {
            (Net::ZERO, other) | (other, Net::ZERO) => other,
            (Net::ONE, other) | (other, Net::ONE) => self.not(other),
            _ => self.push(Gate::Xor(x, y)),
        }
    }

    pub fn not(&mut self, x: Net) -> Net {
        if x.is_constant() { Net(1 - x.0) } else { self.push(Gate::Not(x)) }
    }

    /// The function with this truth table, in which the first input counts fastest.
    pub fn table(&mut self, rows: &[bool], inputs: &[Net]) -> Net {
        let Some((&last, rest)) = inputs.split_last() else { return if rows[0] { Net::ONE } else { Net::ZERO } };
        // Davio's expansion: f = f0 ^ x (f0 ^ f1).
        let (low, high) = rows.split_at(rows.len() / 2);
        let differs: Vec<bool> = low.iter().zip(high).map(|(low, high)| low != high).collect();
        let (base, change) = (self.table(low, rest), self.table(&differs, rest));
        let chosen = self.and(last, change);
        self.xor(base, chosen)
    }

    pub fn finish(self, outputs: &[PortShape], nets: impl IntoIterator<Item = Net>) -> Netlist {
        Netlist { outputs: Port::split(outputs, nets.into_iter()), ..self.0 }
    }

    pub fn finish_as(self, function: &Arc<Function>, nets: impl IntoIterator<Item = Net>) -> Netlist {
        let netlist = self.finish(function.outputs(), nets);
        Netlist { function: Some(Arc::clone(function)), ..netlist }
    }
}
