//! The timer's way back from the outputs: what follows each pin, and so what an edit there costs.

use super::catalog::Role;
use super::model::Model;
use super::network::{Gate, GateId, Kind, Network, Sink};
use super::timer::{NEVER, Timer, Timing, edges, most};
use crate::library::MAX_PINS;

/// An output slew that grows less with a pin's slew is taken as flat, since the slope is divided by.
const MIN_SLEW_SLOPE: f32 = 0.01;

/// What follows a pin, by its edge.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    /// The soft delay from here to the end is `tail` plus `per_slew` times the slew here.
    tail: [f32; 2],
    per_slew: [f32; 2],
    /// A gate passes on the worst slew of all its pins, critical or not. For each edge, and then
    /// each of the output's: the slew here past which this pin is that worst, and what each ns
    /// beyond costs the circuit.
    spoils_from: [f32; 4],
    spoiling: [f32; 4],
}

impl Default for Outlook {
    fn default() -> Self {
        Self { tail: [NEVER; 2], per_slew: [0.0; 2], spoils_from: [0.0; 4], spoiling: [0.0; 4] }
    }
}

/// What follows a net, by its edge.
#[derive(Clone, Copy)]
struct Ahead {
    /// The soft delay from its driver to the end.
    tail: [f32; 2],
    /// Of the paths through it.
    weight: [f32; 2],
    /// What each ns of its slew adds to the soft delay of the circuit.
    slew_cost: [f32; 2],
}

impl Timer<'_> {
    /// The weight of the paths through a pin, and the delay that its slew causes on other paths.
    #[inline(always)]
    pub fn through(&self, network: &Network, net: &Timing, sink: &Sink) -> (f32, f32) {
        let (outlook, (arrival, slew)) =
            (&network.outlooks[sink.gate][usize::from(sink.pin) % MAX_PINS], self.at(net, sink.capacitance));
        let [rise, fall] = edges(|edge| arrival[edge] + outlook.tail[edge] + outlook.per_slew[edge] * slew[edge]);
        let spoiled = |lane: usize| outlook.spoiling[lane] * most(slew[lane / 2] - outlook.spoils_from[lane], 0.0);
        (self.weight(self.later(rise, fall)), (spoiled(0) + spoiled(2)) + (spoiled(1) + spoiled(3)))
    }

    /// Works out the outlook of a gate's pins, and the cost of a load on it, from the outlooks of its sinks.
    pub fn backward(&self, network: &mut Network, index: GateId) {
        let (gate, catalog) = (&network.gates[index], network.catalog);
        let (mut outlooks, ahead) = ([Outlook::default(); MAX_PINS], self.ahead(network, gate));
        let load_cost = |edge: usize| {
            let column = catalog.grid.loads.octave(gate.timing.burden.load[edge]);
            let (slew, patch) = match gate.wiring.kind {
                Kind::Input(bit, size) => (0.0, &self.setting.source(bit, size).driver[edge][column]),
                Kind::Cell(cell) => {
                    let slew = catalog.unit_slew as f32;
                    (slew, &catalog.models[cell].paths[edge].first()?.patches[column][catalog.grid.slews.octave(slew)])
                }
                Kind::Free | Kind::Output(_) => return None,
            };
            let [delay, slew] = patch.for_load(slew);
            Some(ahead.weight[edge] * delay + ahead.slew_cost[edge] * slew)
        };
        let load_cost = load_cost(0).unwrap_or(0.0) + load_cost(1).unwrap_or(0.0);
        match gate.wiring.kind {
            Kind::Input(bit, size) if gate.wiring.pins > 0 => {
                let (driver, load) = (&self.setting.source(bit, size).driver, gate.timing.burden.load);
                let [rise, fall] = edges(|edge| {
                    driver[edge][catalog.grid.loads.octave(load[edge])].at(load[edge])[0] + ahead.tail[edge]
                });
                outlooks[0].tail = [most(rise, fall); 2];
            }
            Kind::Free | Kind::Input(..) => {}
            Kind::Output(bit) => {
                let output = &self.setting.outputs[bit as usize];
                let tail = edges(|edge| self.later(output.setups[edge][0] + output.lead, ahead.tail[edge]));
                outlooks.fill(Outlook { tail, per_slew: output.setups.map(|setup| setup[1]), ..Outlook::default() });
            }
            Kind::Cell(cell) if catalog.roles[cell] == Role::Register => {
                for (outlook, setups) in outlooks.iter_mut().zip(catalog.models[cell].setups) {
                    (outlook.tail, outlook.per_slew) =
                        (setups.map(|setup| setup[0] + self.setting.register_lead), setups.map(|setup| setup[1]));
                }
            }
            Kind::Cell(cell) => self.look_through(network, gate, &catalog.models[cell], ahead, &mut outlooks),
        }
        (network.outlooks[index], network.gates[index].load_cost) = (outlooks, load_cost);
    }

    /// When the last path through a gate's net ends.
    pub fn end_through(&self, network: &Network, gate: &Gate) -> f32 {
        let tail = self.ahead(network, gate).tail;
        most(gate.timing.arrival[0] + tail[0], gate.timing.arrival[1] + tail[1])
    }

    fn ahead(&self, network: &Network, gate: &Gate) -> Ahead {
        let mut ahead = Ahead { tail: [NEVER; 2], weight: [0.0; 2], slew_cost: [0.0; 2] };
        for sink in &gate.sinks {
            let (outlook, (arrival, slew)) =
                (&network.outlooks[sink.gate][usize::from(sink.pin)], self.at(&gate.timing, sink.capacitance));
            for edge in 0..2 {
                let end = arrival[edge] + outlook.tail[edge] + outlook.per_slew[edge] * slew[edge];
                let (weight, tail) = (self.weight(end).min(1.0), end - gate.timing.arrival[edge]);
                ahead.tail[edge] = self.later(ahead.tail[edge], tail + gate.timing.burden.wire_delay[edge]);
                let spoiling =
                    |lane: usize| if slew[edge] > outlook.spoils_from[lane] { outlook.spoiling[lane] } else { 0.0 };
                ahead.weight[edge] += weight;
                ahead.slew_cost[edge] += weight * outlook.per_slew[edge] + spoiling(2 * edge) + spoiling(2 * edge + 1);
            }
        }
        ahead
    }

    fn look_through(
        &self,
        network: &Network,
        gate: &Gate,
        model: &Model,
        ahead: Ahead,
        outlooks: &mut [Outlook; MAX_PINS],
    ) {
        let (grid, Ahead { tail, slew_cost, .. }) = (&network.catalog.grid, ahead);
        let mut slews = [[0.0; 2]; MAX_PINS];
        for (pin, &source) in gate.wiring.sources().iter().enumerate() {
            slews[pin] = self.at(&network.gates[source].timing, model.capacitances[pin]).1;
        }
        for (to, load) in gate.timing.burden.load.into_iter().enumerate() {
            // The slew that each path causes, how that grows with its pin's, and the two worst.
            let (mut causes, mut worst) = ([(0.0, 0.0); 2 * MAX_PINS], [0.0; 2]);
            for (path, cause) in model.paths[to].iter().zip(&mut causes) {
                let (outlook, from) = (&mut outlooks[usize::from(path.pin)], usize::from(path.from));
                let slew = slews[usize::from(path.pin)][from];
                let values = path.patches[grid.loads.octave(load)][grid.slews.octave(slew)].at(load);
                let through = values[0] + values[2] * slew + tail[to];
                if through > outlook.tail[from] {
                    outlook.per_slew[from] = values[2];
                }
                outlook.tail[from] = self.later(outlook.tail[from], through);
                *cause = (values[1] + values[3] * slew, values[3]);
                worst = if cause.0 > worst[0] { [cause.0, worst[0]] } else { [worst[0], most(worst[1], cause.0)] };
            }
            for (path, (own, slope)) in model.paths[to].iter().zip(causes).filter(|(_, cause)| cause.1 > MIN_SLEW_SLOPE)
            {
                let (pin, from, other) =
                    (usize::from(path.pin), usize::from(path.from), worst[usize::from(own == worst[0])]);
                outlooks[pin].spoils_from[2 * from + to] = most(slews[pin][from] + (other - own) / slope, 0.0);
                outlooks[pin].spoiling[2 * from + to] = slope * slew_cost[to];
            }
        }
        for (outlook, slews) in outlooks.iter_mut().zip(slews) {
            outlook.tail = edges(|edge| outlook.tail[edge] - outlook.per_slew[edge] * slews[edge]);
        }
    }
}
