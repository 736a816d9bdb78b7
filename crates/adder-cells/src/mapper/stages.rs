//! Cuts a network into a pipeline. The search then moves its registers as it moves any gate.

use std::collections::BTreeMap;

use adder_base::{IdVec, Random};
use adder_check::{Literal, Signal};
use adder_gen::{DelayGraph, DelayNode, Schedule, Ticks};
use adder_ir::Clocking;

use super::gate::{GateId, Kind, Stage, Wiring};
use super::model::Role;
use super::network::Network;
use super::synthesis::{Strength, Synthesis};
use super::timer::Timer;

impl Network<'_> {
    /// The retimer's view of the times that it has now, with the node of each gate.
    fn delay_graph(&self, order: &[GateId]) -> (DelayGraph, IdVec<GateId, usize>) {
        const TICKS_IN_AN_INVERTER: f64 = 100.0;
        let ticks = |ns: f64| (ns / self.catalog.unit_delay * TICKS_IN_AN_INVERTER) as Ticks;
        let time = |gate: GateId| ticks(self.gates[gate].timing.latest().max(0.0).into());
        let (mut graph, mut nodes) = (DelayGraph::default(), self.gates.map(|_| None));
        for &gate in order.iter().filter(|&&gate| !matches!(self.gates[gate].wiring.kind, Kind::Output(_))) {
            let wiring = self.gates[gate].wiring;
            // Both outputs of a cell share a stage.
            let outputs: Vec<GateId> = if self.is_paired(gate) { self.alike(wiring).collect() } else { vec![gate] };
            let (start, end) =
                (wiring.sources().iter().map(|&source| time(source)).max(), outputs.iter().map(|&own| time(own)).max());
            let (arrival, delay) = start.zip(end).map_or((time(gate), 0), |(start, end)| (0, (end - start).max(0)));
            let leader = outputs.iter().filter_map(|&own| nodes[own]).min();
            let arcs = wiring.sources().iter().filter_map(|&source| Some((nodes[source]?, delay)));
            nodes[gate] = Some(graph.add(
                DelayNode { arrival, launch: ticks(self.catalog.register_delay), leader, ..DelayNode::default() },
                arcs,
            ));
        }
        let ports =
            order.iter().map(|&gate| &self.gates[gate].wiring).filter(|own| matches!(own.kind, Kind::Output(_)));
        graph.finish(ports.map(|port| nodes[*port.sources().first()?]));
        (graph, nodes.map(|node| node.unwrap_or(0)))
    }

    /// Into stages of the least period, by the times that it has now.
    pub fn cut(&mut self, clocking: Clocking, timer: &Timer) -> Option<()> {
        let (order, random) = (self.order(), &mut Random::new(0));
        timer.forward(self, &order);
        let (graph, nodes) = self.delay_graph(&order);
        let stages = clocking.latency + 1;
        let stages = graph.retime(Schedule { stages, period: graph.least_period(stages, &[]), required: &[] })?;
        self.latency = clocking.latency as Stage;
        if clocking.enable {
            let bit =
                order.iter().filter(|&&gate| matches!(self.gates[gate].wiring.kind, Kind::Input(..))).count() as u32;
            let enable = self.signals.literal(Signal::Input(bit));
            self.add(enable, 0, Wiring::of(Kind::Input(bit, 0)));
            self.enable = Some(enable);
        }
        let mut delayed: BTreeMap<(GateId, Stage), GateId> = BTreeMap::new();
        for gate in order {
            let mut wiring = self.gates[gate].wiring;
            let stage =
                if matches!(wiring.kind, Kind::Output(_)) { self.latency } else { stages[nodes[gate]] as Stage };
            let mut synthesis = Synthesis::new(self, random, stage);
            for source in &mut wiring.sources[..wiring.pins.into()] {
                let original = *source;
                for next in synthesis.network.gates[original].stage + 1..=stage {
                    *source = match delayed.get(&(original, next)) {
                        Some(&known) => known,
                        None => synthesis.delayed(*source, next)?,
                    };
                    delayed.insert((original, next), *source);
                }
            }
            self.gates[gate].stage = stage;
            self.rewire(gate, wiring);
        }
        self.collect();
        self.commit();
        Some(())
    }
}

impl Synthesis<'_, '_> {
    /// A register on `source`, in the stage before this one.
    pub fn register(&mut self, source: GateId, strength: Strength) -> Option<Wiring> {
        let cell = Kind::Cell(self.size(self.network.catalog.registers?, strength));
        let Some(enable) = self.network.enable else { return Some(Wiring::on(cell, &[source])) };
        Some(Wiring::on(cell, &[source, self.in_stage(0, |this| this.existing(enable))?]))
    }

    /// The literal of `source` in `stage`, which is the next.
    fn delayed(&mut self, source: GateId, stage: Stage) -> Option<GateId> {
        let (literal, inverts) = (self.network.gates[source].literal, self.network.catalog.register_inverts);
        self.in_stage(stage, |this| {
            let wiring = this.register(source, Strength::Smallest)?;
            let register = this.add(literal.inverted_if(inverts), wiring)?;
            if inverts { this.add_inverter(register) } else { Some(register) }
        })
    }

    pub fn in_stage<T>(&mut self, stage: Stage, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.stage, stage);
        let result = work(self);
        self.stage = outer;
        result
    }

    /// `literal` as a register on what the stage before has, or builds.
    pub fn registered(&mut self, literal: Literal, strength: Strength) -> Option<Wiring> {
        let data = literal.inverted_if(self.network.catalog.register_inverts);
        let source = self.in_stage(self.stage.checked_sub(1)?, |this| this.net(data))?;
        self.register(source, strength)
    }

    /// Whether a stage before this one has the signal.
    pub fn is_earlier(&self, literal: Literal) -> bool {
        self.stage > 0
            && self.network.signals.both_drivers(literal).any(|net| self.network.gates[net].stage < self.stage)
    }

    /// Moves a gate from behind registers to before one.
    pub fn retime(&mut self, gate: GateId) -> Option<()> {
        let gates = &self.network.gates;
        let repeated = |&net: &GateId| (gates[net].wiring.pins == 1).then_some(gates[net].wiring.sources[0]);
        let is_register = |net: GateId| self.network.role(net) == Some(Role::Register);
        let is_registered = |&source: &GateId| std::iter::successors(Some(source), repeated).take(3).any(is_register);
        gates[gate].wiring.sources().iter().all(is_registered).then_some(())?;
        self.registered(gates[gate].literal, Strength::Smallest).and_then(|wiring| self.replace(gate, wiring))
    }
}
