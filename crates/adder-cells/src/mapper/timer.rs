//! The search's own static timing, which works a gate at a time. This is its forward pass.
//!
//! The maximum over paths can be made soft: about `softness * log2 Σ 2^(delay / softness)`.
//! That sum splits at any pin into what comes before and what comes after, so the effect of an
//! edit on the whole circuit can be read at the pins around it.

use adder_base::{exp2, log2};

use super::catalog::Catalog;
use super::gate::{Burden, GateId, Kind, NEVER, Timing, Wiring};
use super::model::{Bounds, Role, Setup, Wire};
use super::network::Network;
use crate::library::MAX_PINS;

/// In softnesses. A time this far behind another adds nothing to the later of the two.
const BLEND: f32 = 6.0;
/// Likewise, a path this far behind the circuit's delay has no weight; and one this far past it gains no more.
const NEGLIGIBLE_GAP: f32 = 20.0;
const MAX_POWER: f32 = 60.0;
/// A limit of 0 must not make a cost infinite.
const MAX_EXCESS: f32 = 1e3;
/// The fraction by which a long wire may be longer in one placement than in the mean.
const LONGER_WIRE: f32 = 0.6;

/// An array's `map` is not always inlined.
#[inline(always)]
pub(super) fn edges<T>(of: impl Fn(usize) -> T) -> [T; 2] {
    [of(0), of(1)]
}

/// `f32::max` also looks for a NaN, which takes three times as long.
#[inline(always)]
pub(super) fn most(x: f32, y: f32) -> f32 {
    if x > y { x } else { y }
}

#[inline(always)]
fn over(has: f32, limit: f32) -> f32 {
    if has > limit { (has / limit - 1.0).min(MAX_EXCESS) } else { 0.0 }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Timer {
    pub softness: f32,
    sharpness: f32,
    slew_for_delay: f32,
    /// The soft delay of the circuit, at which a path has the weight 1.
    pub reference: f32,
    /// Below this weight a gate has so much slack that an adder cell may pay.
    pub idle_weight: f32,
}

impl Network<'_> {
    #[inline]
    pub fn burden(&self, index: GateId) -> Burden {
        let (gate, boundary) = (&self.gates[index], self.boundary);
        let (mut load, mut bounds) = match gate.wiring.kind {
            Kind::Cell(cell) => (self.catalog.models[cell].own_load, self.catalog.models[cell].bounds),
            Kind::Input(bit, size) => (boundary.source(bit, size).load, boundary.source(bit, size).bounds),
            Kind::Free | Kind::Output(_) => return Burden::default(),
        };
        let tighten = |x: Bounds, y: Bounds| [-most(-x[0], -y[0]), -most(-x[1], -y[1]), -most(-x[2], -y[2])];
        let (mut pins, mut ports) = (0, 0);
        for sink in &gate.sinks {
            load = edges(|edge| load[edge] + sink.capacitance[edge]);
            if sink.is_pin {
                pins += 1;
            } else if let Kind::Output(bit) = self.gates[sink.gate].wiring.kind {
                let port = &boundary.outputs[bit as usize];
                (load, bounds) = (edges(|edge| load[edge] + port.load[edge]), tighten(bounds, port.bounds));
                ports += 1;
            }
        }
        let [max_pins, max_slew, max_load] = tighten(bounds, boundary.bounds);
        let (wire, length) = match &self.floor {
            Some(floor) => {
                let length = self.length(floor, index);
                (Wire { capacitance: floor.pf_per_um * length, ..Wire::default() }, length)
            }
            None => (self.catalog.grid.wire(pins + ports), 0.0),
        };
        let load = edges(|edge| load[edge] + wire.capacitance);
        let wire_delay = edges(|edge| wire.delay + wire.per_load * load[edge]);
        // Limits have to hold in a placement that makes the wire longer than it is in the mean.
        let room = if length > 0.0 { 1.0 + LONGER_WIRE * wire.capacitance / most(load[0], load[1]) } else { 1.0 };
        let (max_slew, max_load) = (max_slew / room, max_load / room);
        let excess = over(pins as f32, max_pins) + over(most(load[0], load[1]), max_load);
        Burden { load, wire_delay, per_pin: wire.per_pin, max_slew, length, excess }
    }
}

impl Timer {
    pub fn new(catalog: &Catalog, softness: f64) -> Self {
        let softness = softness.max(1e-9 * catalog.unit_delay) as f32;
        Self { softness, sharpness: 1.0 / softness, slew_for_delay: catalog.grid.slew_for_delay, ..Self::default() }
    }

    /// A cubic stands for the logarithm, with the same value and slope where the two are equal.
    #[inline(always)]
    pub fn later(&self, x: f32, y: f32) -> f32 {
        let nearness = most(1.0 - (x - y).abs() * self.sharpness * (1.0 / BLEND), 0.0);
        most(x, y) + self.softness * nearness * nearness * nearness
    }

    /// Of a path that ends at `time`.
    #[inline(always)]
    pub fn weight(&self, time: f32) -> f32 {
        let power = (time - self.reference) * self.sharpness;
        if power < -NEGLIGIBLE_GAP {
            return 0.0;
        }
        let shifted = 127.0 + if power < MAX_POWER { power } else { MAX_POWER };
        let whole = shifted as i32;
        let part = shifted - whole as f32;
        f32::from_bits(whole.cast_unsigned() << 23) * (1.0 + part * (0.695_4 + part * (0.226_3 + part * 0.078_3)))
    }

    /// Arrival and slew at a pin.
    #[inline(always)]
    pub fn at(&self, net: &Timing, capacitance: [f32; 2]) -> ([f32; 2], [f32; 2]) {
        let delays = edges(|edge| capacitance[edge] * net.burden.per_pin);
        let slew = edges(|edge| net.slew[edge] + self.slew_for_delay * delays[edge]);
        (edges(|edge| net.arrival[edge] + delays[edge]), slew)
    }

    /// When both edges have reached a pin, and their setup times have passed.
    #[inline(always)]
    fn set_up(&self, (arrival, slew): ([f32; 2], [f32; 2]), setup: &Setup) -> f32 {
        let [rise, fall] = edges(|edge| arrival[edge] + setup.time[edge] + setup.per_slew[edge] * slew[edge]);
        self.later(rise, fall)
    }

    /// The timing of a gate's net, from that of its sources.
    #[inline]
    pub fn time(&self, network: &Network, wiring: &Wiring, burden: Burden) -> Timing {
        let (grid, boundary, mut timing) = (&network.catalog.grid, network.boundary, Timing::unreached(burden));
        let source = |pin: usize| &network.gates[wiring.sources[pin]].timing;
        match wiring.kind {
            Kind::Free => return timing,
            Kind::Output(bit) => {
                let output = &boundary.outputs[bit as usize];
                for pin in 0..wiring.pins.into() {
                    let (arrival, slew) = self.at(source(pin), output.capacitance.unwrap_or_default());
                    timing.end = self.later(timing.end, self.set_up((arrival, slew), &output.setup) + output.lead);
                    // For an input that waits for it, whichever way either goes.
                    timing.arrival = [self.later(timing.arrival[0], most(arrival[0], arrival[1])); 2];
                }
                return timing;
            }
            Kind::Input(bit, size) => {
                let (input, driver) = (&boundary.inputs[bit as usize], &boundary.source(bit, size).driver);
                let waited = if wiring.pins > 0 { source(0).arrival[0] } else { NEVER };
                for (edge, load) in burden.load.into_iter().enumerate() {
                    let [delay, slew, ..] = driver[edge][grid.loads.octave(load)].at(load);
                    (timing.arrival[edge], timing.slew[edge]) = (most(input.arrival[edge], waited) + delay, slew);
                }
            }
            Kind::Cell(cell) => {
                let (model, mut pins) = (&network.catalog.models[cell], [([0.0; 2], [0.0; 2]); MAX_PINS]);
                for (pin, times) in pins.iter_mut().enumerate().take(wiring.pins.into()) {
                    *times = self.at(source(pin), model.capacitances[pin]);
                }
                if model.role == Role::Register {
                    for (times, setup) in std::mem::take(&mut pins).into_iter().zip(&model.setups) {
                        timing.end = self.later(timing.end, self.set_up(times, setup) + boundary.register_lead);
                    }
                }
                for (to, load) in burden.load.into_iter().enumerate() {
                    let (column, mut latest, mut slowest) = (grid.loads.octave(load), NEVER, 0.0);
                    for path in &model.paths[to] {
                        let (pin, from) = (&pins[usize::from(path.pin) % MAX_PINS], usize::from(path.from) % 2);
                        let values = path.patches[column][grid.slews.octave(pin.1[from])].at(load);
                        latest = self.later(latest, pin.0[from] + values[0] + values[2] * pin.1[from]);
                        slowest = most(slowest, values[1] + values[3] * pin.1[from]);
                    }
                    (timing.arrival[to], timing.slew[to]) = (latest, slowest);
                }
            }
        }
        let arrival = edges(|edge| timing.arrival[edge] + burden.wire_delay[edge]);
        let slew = edges(|edge| timing.slew[edge] + self.slew_for_delay * burden.wire_delay[edge]);
        Timing { arrival, slew, excess: burden.excess + over(most(slew[0], slew[1]), burden.max_slew), ..timing }
    }

    /// Times all gates in `order`, and returns the delay of the circuit.
    pub fn forward(&self, network: &mut Network, order: &[GateId]) -> f32 {
        order.iter().fold(NEVER, |delay, &gate| {
            let timing = self.time(network, &network.gates[gate].wiring, network.burden(gate));
            network.gates[gate].timing = timing;
            // The cubic would lose many small weights, of which a wide circuit has enough to count.
            let gap = (delay - timing.end).abs() * self.sharpness;
            let more = if gap < NEGLIGIBLE_GAP { log2(1.0 + exp2(-f64::from(gap))) } else { 0.0 };
            most(delay, timing.end) + self.softness * more as f32
        })
    }
}
