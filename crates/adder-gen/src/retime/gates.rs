//! Retiming in a model of gates, and the registers that any retimed netlist gets.

use adder_ir::{Builder, Clocking, Gate, Net, Netlist};

use super::graph::{DelayGraph, DelayNode, Schedule};
use crate::timing::{Costs, Ticks};

/// A netlist on its way into stages. Signals go by their nodes.
pub struct Staged {
    pub builder: Builder,
    /// Each with the stage that makes it, and its net there and behind each register that it has got so far.
    signals: Vec<(usize, Vec<Net>)>,
}

impl Staged {
    /// The first of so many nodes are the constants and the input bits of `logic`.
    pub fn new(logic: &Netlist, nodes: usize) -> Self {
        let mut signals: Vec<_> = logic.nets().take(logic.first_gate()).map(|net| (0, vec![net])).collect();
        signals.resize(nodes, (0, Vec::new()));
        Self { builder: Builder::beside(logic), signals }
    }

    pub fn set(&mut self, node: usize, stage: usize, net: Net) {
        self.signals[node] = (stage, vec![net]);
    }

    /// Its net in a stage, which is not before its own.
    pub fn get(&mut self, node: usize, stage: usize) -> Net {
        let (first, copies) = &mut self.signals[node];
        while *first + copies.len() <= stage {
            let last = copies[copies.len() - 1];
            copies.push(if last.is_constant() { last } else { self.builder.push(Gate::Register(last)) });
        }
        copies[stage - *first]
    }

    /// `node` gives that of each output net of `logic`.
    pub fn finish(mut self, logic: &Netlist, clocking: Clocking, node: impl Fn(Net) -> usize) -> Netlist {
        let outputs = logic.output_nets().map(|net| self.get(node(net), clocking.latency)).collect();
        self.builder.finish_like(logic, outputs).clocked(clocking)
    }
}

impl DelayGraph {
    /// A node for each net of `logic`, which has no dead gate. No register has more loads than the net that it takes.
    pub fn of_gates(logic: &Netlist, costs: &Costs, arrivals: &[Ticks]) -> Self {
        let (mut graph, loads) = (Self::default(), costs.load_delays(logic));
        for (arrival, &launch) in [0, 0].iter().chain(arrivals).zip(&loads) {
            graph.add(DelayNode { arrival: arrival + launch, launch, ..DelayNode::default() }, []);
        }
        for (net, gate) in logic.driven() {
            let launch = loads[net.index()];
            graph.add(
                DelayNode { launch, ..DelayNode::default() },
                gate.inputs().map(|input| (input.index(), costs.gate(gate) + launch)),
            );
        }
        graph.outputs = logic.output_nets().map(|net| (!net.is_constant()).then_some(net.index())).collect();
        graph
    }

    /// The `logic` of [`of_gates`](Self::of_gates) as a pipeline.
    pub fn pipeline(&self, logic: &Netlist, schedule: Schedule, enable: bool) -> Option<Netlist> {
        let (stages, mut staged) = (self.retime(schedule)?, Staged::new(logic, logic.net_count()));
        for (net, gate) in logic.driven() {
            let copy = gate.map(|input| staged.get(input.index(), stages[net.index()]));
            let copy = staged.builder.push(copy);
            staged.set(net.index(), stages[net.index()], copy);
        }
        Some(staged.finish(logic, Clocking { latency: schedule.stages - 1, enable }, Net::index))
    }
}
