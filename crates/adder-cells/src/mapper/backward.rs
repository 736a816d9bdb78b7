//! The backward pass of the search's static timing: the required time of each pin, and so what an edit there costs.

use super::gate::{Gate, GateId, Kind, NEVER, Required, Sink, Timing};
use super::model::{Model, Role, Setup};
use super::network::Network;
use super::timer::{Timer, edges, most};
use crate::library::MAX_PINS;

/// An output slew that grows less with a pin's slew is taken as flat, since the slope is divided by.
const MIN_SLEW_SLOPE: f32 = 0.01;

/// What follows a net, by its edge.
pub(super) struct Ahead {
    /// The soft delay from its driver to the end.
    pub tail: [f32; 2],
    /// Of the paths through it.
    weight: [f32; 2],
    /// What each ns of its slew adds to the soft delay of the circuit.
    slew_cost: [f32; 2],
}

fn at_end(setup: &Setup, lead: f32) -> Required {
    Required { tail: setup.time.map(|time| time + lead), per_slew: setup.per_slew, ..Required::NONE }
}

impl Timer {
    /// The weight of the paths through a pin, and the delay that its slew causes on other paths.
    #[inline(always)]
    pub fn through(&self, network: &Network, net: &Timing, sink: &Sink) -> (f32, f32) {
        let pin = &network.required[sink.gate][usize::from(sink.pin) % MAX_PINS];
        let (arrival, slew) = self.at(net, sink.capacitance);
        let [rise, fall] = edges(|edge| arrival[edge] + pin.tail[edge] + pin.per_slew[edge] * slew[edge]);
        let spoiled = |lane: usize| pin.spoiling[lane] * most(slew[lane / 2] - pin.spoils_from[lane], 0.0);
        (self.weight(self.later(rise, fall)), (spoiled(0) + spoiled(2)) + (spoiled(1) + spoiled(3)))
    }

    /// Works out the required times of a gate's pins, and the cost of a load on it, from those of its sinks.
    pub fn backward(&self, network: &mut Network, index: GateId) {
        let (gate, catalog, boundary) = (&network.gates[index], network.catalog, network.boundary);
        let (mut pins, ahead, load) = ([Required::NONE; MAX_PINS], self.ahead(network, gate), gate.timing.burden.load);
        let (columns, slew) = (edges(|edge| catalog.grid.loads.octave(load[edge])), catalog.unit_slew as f32);
        let patches = match gate.wiring.kind {
            Kind::Free => [None; 2],
            Kind::Input(bit, size) => {
                let patches = edges(|edge| &boundary.source(bit, size).driver[edge][columns[edge]]);
                let [rise, fall] = edges(|edge| patches[edge].at(load[edge])[0] + ahead.tail[edge]);
                pins[0].tail = [if gate.wiring.pins > 0 { most(rise, fall) } else { NEVER }; 2];
                patches.map(Some)
            }
            Kind::Output(bit) => {
                let end = at_end(&boundary.outputs[bit as usize].setup, boundary.outputs[bit as usize].lead);
                pins.fill(Required { tail: edges(|edge| self.later(end.tail[edge], ahead.tail[edge])), ..end });
                [None; 2]
            }
            Kind::Cell(cell) => {
                let (model, row) = (&catalog.models[cell], catalog.grid.slews.octave(slew));
                if model.role == Role::Register {
                    pins.iter_mut()
                        .zip(&model.setups)
                        .for_each(|(pin, own)| *pin = at_end(own, boundary.register_lead));
                } else {
                    self.look_through(network, gate, model, &ahead, &mut pins);
                }
                edges(|edge| Some(&model.paths[edge].first()?.patches[columns[edge]][row]))
            }
        };
        let [rise, fall] = edges(|edge| {
            let [delay, slew] = patches[edge].map_or([0.0; 2], |patch| patch.for_load(slew));
            ahead.weight[edge] * delay + ahead.slew_cost[edge] * slew
        });
        (network.required[index], network.gates[index].load_cost) = (pins, rise + fall);
    }

    pub fn ahead(&self, network: &Network, gate: &Gate) -> Ahead {
        let mut ahead = Ahead { tail: [NEVER; 2], weight: [0.0; 2], slew_cost: [0.0; 2] };
        for sink in &gate.sinks {
            let pin = &network.required[sink.gate][usize::from(sink.pin)];
            let (arrival, slew) = self.at(&gate.timing, sink.capacitance);
            for edge in 0..2 {
                let end = arrival[edge] + pin.tail[edge] + pin.per_slew[edge] * slew[edge];
                let (weight, tail) = (self.weight(end).min(1.0), end - gate.timing.arrival[edge]);
                let spoiling = |lane: usize| if slew[edge] > pin.spoils_from[lane] { pin.spoiling[lane] } else { 0.0 };
                ahead.tail[edge] = self.later(ahead.tail[edge], tail + gate.timing.burden.wire_delay[edge]);
                ahead.weight[edge] += weight;
                ahead.slew_cost[edge] += weight * pin.per_slew[edge] + spoiling(2 * edge) + spoiling(2 * edge + 1);
            }
        }
        ahead
    }

    fn look_through(&self, network: &Network, gate: &Gate, model: &Model, ahead: &Ahead, pins: &mut [Required]) {
        let (grid, mut slews) = (&network.catalog.grid, [[0.0; 2]; MAX_PINS]);
        for (pin, &source) in gate.wiring.sources().iter().enumerate() {
            slews[pin] = self.at(&network.gates[source].timing, model.capacitances[pin]).1;
        }
        for (to, load) in gate.timing.burden.load.into_iter().enumerate() {
            let paths = || model.paths[to].iter().map(|path| (usize::from(path.pin), usize::from(path.from), path));
            // The slew that each path causes, how that grows with its pin's, and the two worst.
            let (mut causes, mut worst) = ([(0.0, 0.0); 2 * MAX_PINS], [0.0; 2]);
            for ((pin, from, path), cause) in paths().zip(&mut causes) {
                let (pin, slew) = (&mut pins[pin], slews[pin][from]);
                let values = path.patches[grid.loads.octave(load)][grid.slews.octave(slew)].at(load);
                let through = values[0] + values[2] * slew + ahead.tail[to];
                if through > pin.tail[from] {
                    pin.per_slew[from] = values[2];
                }
                pin.tail[from] = self.later(pin.tail[from], through);
                *cause = (values[1] + values[3] * slew, values[3]);
                worst = if cause.0 > worst[0] { [cause.0, worst[0]] } else { [worst[0], most(worst[1], cause.0)] };
            }
            for ((pin, from, _), (own, slope)) in paths().zip(causes).filter(|(_, cause)| cause.1 > MIN_SLEW_SLOPE) {
                let other = worst[usize::from(own == worst[0])];
                pins[pin].spoils_from[2 * from + to] = most(slews[pin][from] + (other - own) / slope, 0.0);
                pins[pin].spoiling[2 * from + to] = slope * ahead.slew_cost[to];
            }
        }
        for (pin, slews) in pins.iter_mut().zip(slews) {
            pin.tail = edges(|edge| pin.tail[edge] - pin.per_slew[edge] * slews[edge]);
        }
    }
}
