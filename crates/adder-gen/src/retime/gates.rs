//! Retiming in a model of gates, and the registers that any retimed netlist gets.

use adder_ir::{Builder, Clocking, Gate, Net, Netlist, Stage};

use super::graph::{DelayGraph, DelayNode};
use crate::timing::{Costs, Ticks};

/// A netlist on its way into stages. Signals go by their nodes.
pub struct Staged<'a> {
    pub builder: Builder,
    stages: &'a [Stage],
    /// The net of each in its own stage, and behind each register that it has got so far.
    signals: Vec<Vec<Net>>,
}

impl<'a> Staged<'a> {
    /// The first nodes are the constants and the input bits of `logic`.
    pub fn new(logic: &Netlist, stages: &'a [Stage]) -> Self {
        let mut signals: Vec<_> = logic.nets().take(logic.first_gate()).map(|net| vec![net]).collect();
        signals.resize(stages.len(), Vec::new());
        Self { builder: Builder::beside(logic), stages, signals }
    }

    pub fn set(&mut self, node: usize, net: Net) {
        self.signals[node] = vec![net];
    }

    /// Its net in a stage, or in its own if that is later.
    pub fn get(&mut self, node: usize, stage: Stage) -> Net {
        let copies = &mut self.signals[node];
        let registers = if copies[0].is_constant() { 0 } else { (stage - self.stages[node]).max(0) as usize };
        while copies.len() <= registers {
            copies.push(self.builder.push(Gate::Register(copies[copies.len() - 1])));
        }
        copies[registers]
    }

    /// `node` gives that of each output net of `logic`. With state it is still open, and has its next values at outputs.
    pub fn finish(
        mut self,
        graph: &DelayGraph,
        logic: &Netlist,
        clocking: Clocking,
        node: impl Fn(Net) -> usize,
    ) -> Netlist {
        let stages = graph.outputs.iter().map(|_| Some(clocking.latency as Stage)).chain(graph.taken(self.stages));
        let output = |(net, stage): (Net, Option<Stage>)| self.get(node(net), stage.unwrap_or(self.stages[node(net)]));
        let outputs = logic.output_nets().zip(stages).map(output).collect();
        self.builder.finish_like(logic, outputs).clocked(clocking)
    }
}

impl DelayGraph {
    /// A node for each net of `logic`, which has no dead gate. No register has more loads than the net that it takes.
    /// It has its output `register_delay` after the edge.
    pub fn of_gates(logic: &Netlist, costs: &Costs, arrivals: &[Ticks], register_delay: Ticks) -> Self {
        let (mut graph, loads) = (Self::default(), costs.load_delays(logic));
        let node = |load: Ticks| DelayNode { launch: register_delay + load, ..DelayNode::default() };
        for (arrival, &load) in [0, 0].iter().chain(arrivals).zip(&loads) {
            graph.add(DelayNode { arrival: arrival + load, ..node(load) }, []);
        }
        for (net, gate) in logic.driven() {
            let load = loads[net.index()];
            graph.add(node(load), gate.inputs().map(|input| (input.index(), costs.gate(gate) + load)));
        }
        graph.finish(logic.output_nets().map(|net| (!net.is_constant()).then_some(net.index())));
        graph
    }

    /// The `logic` of [`of_gates`](Self::of_gates) in these `stages`.
    pub fn pipeline(&self, logic: &Netlist, stages: &[Stage], clocking: Clocking) -> Netlist {
        let mut staged = Staged::new(logic, stages);
        for (net, gate) in logic.driven() {
            let copy = gate.map(|input| staged.get(input.index(), stages[net.index()]));
            let copy = staged.builder.push(copy);
            staged.set(net.index(), copy);
        }
        staged.finish(self, logic, clocking, Net::index)
    }
}
