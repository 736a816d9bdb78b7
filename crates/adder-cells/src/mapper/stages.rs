//! Cuts a network into a pipeline. The search then moves its registers as it moves any gate.

use std::collections::BTreeMap;

use adder_base::Random;
use adder_check::{Literal, Signal};
use adder_ir::Clocking;

use super::gate::{GateId, Kind, Stage, Wiring};
use super::model::Role;
use super::network::Network;
use super::synthesis::{Strength, Synthesis};
use super::timer::Timer;

impl Network<'_> {
    /// Into stages of about the same delay, by the times that it has now.
    pub fn cut(&mut self, clocking: Clocking, timer: &Timer) -> Option<()> {
        let (order, catalog, random) = (self.order(), self.catalog, &mut Random::new(0));
        timer.forward(self, &order);
        let end = order.iter().map(|&gate| self.gates[gate].timing.latest()).fold(0.0, f32::max);
        // The first stage waits for no register.
        let (clock_to_output, borders) = (catalog.register_delay as f32, clocking.latency as f32);
        let first = ((end + borders * clock_to_output) / (borders + 1.0)).min(end * (1.0 - 0.5 / (borders + 1.0)));
        let stage_at = |time: f32| ((time - first) / ((end - first) / borders)).ceil().clamp(0.0, borders) as Stage;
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
            let sources = wiring.sources().iter().map(|&source| &self.gates[source]);
            // Both outputs of a cell have the same sources, and so the same stage.
            let stage = sources
                .map(|source| source.stage.max(stage_at(source.timing.latest() + catalog.unit_delay as f32)))
                .max();
            let stage = if matches!(wiring.kind, Kind::Output(_)) { self.latency } else { stage.unwrap_or(0) };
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
