//! The search's own timer, which works a gate at a time.
//!
//! The maximum over paths can be made soft: about `softness * log2 Σ 2^(delay / softness)`.
//! That sum splits at any pin into what comes before and what comes after, so the effect of an
//! edit on the whole circuit can be read at the pins around it.

use adder_base::{exp2, log2};

use super::catalog::{Catalog, Role};
use super::model::Bounds;
use super::network::{GateId, Kind, Network, Wiring};
use super::setting::Setting;
use crate::library::MAX_PINS;

/// Before any real time, and finite, so that a difference of two is a number.
pub(super) const NEVER: f32 = -1e6;
/// In softnesses. A time this far behind another adds nothing to the later of the two.
const BLEND: f32 = 6.0;
/// Likewise, a path this far behind the circuit's delay has no weight.
const NEGLIGIBLE_GAP: f32 = 20.0;
/// A limit of 0 must not make a cost infinite.
const MAX_EXCESS: f32 = 1e3;

/// What a net's sinks and its wire put on its driver. Pairs are for a rising and a falling edge.
#[derive(Clone, Copy, Default)]
pub(super) struct Burden {
    pub load: [f32; 2],
    pub wire_delay: [f32; 2],
    /// The wire's further delay for each pF of a pin.
    per_pin: f32,
    max_slew: f32,
    /// By what fraction its limits on fan-out and load are passed.
    excess: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Timing {
    /// At a pin of no capacitance.
    pub arrival: [f32; 2],
    pub slew: [f32; 2],
    pub burden: Burden,
    /// By what fraction all its limits are passed.
    pub excess: f32,
    /// For an output or a register, when the paths that end there do.
    pub end: f32,
    /// When this was worked out, and when it last changed much, by the clock of the sweep.
    pub checked: u32,
    pub changed: u32,
}

impl Default for Timing {
    fn default() -> Self {
        Self {
            arrival: [NEVER; 2],
            slew: [0.0; 2],
            burden: Burden::default(),
            excess: 0.0,
            end: NEVER,
            checked: 0,
            changed: 0,
        }
    }
}

impl Timing {
    /// In ns, over the arrivals and the slews.
    #[inline(always)]
    pub fn distance(&self, other: &Self) -> f32 {
        let of =
            |edge: usize| (self.arrival[edge] - other.arrival[edge]).abs() + (self.slew[edge] - other.slew[edge]).abs();
        of(0) + of(1)
    }

    pub fn latest(&self) -> f32 {
        most(self.arrival[0], self.arrival[1])
    }
}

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

#[derive(Clone, Copy)]
pub(super) struct Timer<'a> {
    pub setting: &'a Setting,
    pub softness: f32,
    sharpness: f32,
    slew_for_delay: f32,
    /// The soft delay of the circuit, at which a path has the weight 1.
    pub reference: f32,
    /// Below this weight a gate has so much slack that an adder cell may pay.
    pub idle_weight: f32,
}

impl<'a> Timer<'a> {
    pub fn new(setting: &'a Setting, catalog: &Catalog, softness: f64) -> Self {
        let softness = softness.max(1e-9 * catalog.unit_delay) as f32;
        Self {
            setting,
            softness,
            sharpness: 1.0 / softness,
            slew_for_delay: catalog.grid.slew_for_delay,
            reference: 0.0,
            idle_weight: 0.0,
        }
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
        const MAX_POWER: f32 = 60.0;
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
        (
            edges(|edge| net.arrival[edge] + delays[edge]),
            edges(|edge| net.slew[edge] + self.slew_for_delay * delays[edge]),
        )
    }

    #[inline]
    pub fn burden(&self, network: &Network, index: GateId) -> Burden {
        let gate = &network.gates[index];
        let (mut load, mut bounds) = match gate.wiring.kind {
            Kind::Cell(cell) => (network.catalog.models[cell].own_load, network.catalog.models[cell].bounds),
            Kind::Input(bit, size) => (self.setting.source(bit, size).load, self.setting.source(bit, size).bounds),
            Kind::Free | Kind::Output(_) => return Burden::default(),
        };
        let tighten = |x: Bounds, y: Bounds| [-most(-x[0], -y[0]), -most(-x[1], -y[1]), -most(-x[2], -y[2])];
        let (mut pins, mut ports) = (0, 0);
        for sink in &gate.sinks {
            load = [load[0] + sink.capacitance[0], load[1] + sink.capacitance[1]];
            pins += usize::from(sink.is_pin);
            if !sink.is_pin
                && let Kind::Output(bit) = network.gates[sink.gate].wiring.kind
            {
                let port = &self.setting.outputs[bit as usize];
                (load, bounds, ports) =
                    ([load[0] + port.load[0], load[1] + port.load[1]], tighten(bounds, port.bounds), ports + 1);
            }
        }
        let (wire, [max_pins, max_slew, max_load]) =
            (network.catalog.grid.wire(pins + ports), tighten(bounds, self.setting.bounds));
        let load = edges(|edge| load[edge] + wire.capacitance);
        let excess = over(pins as f32, max_pins) + over(most(load[0], load[1]), max_load);
        Burden {
            load,
            wire_delay: edges(|edge| wire.delay + wire.per_load * load[edge]),
            per_pin: wire.per_pin,
            max_slew,
            excess,
        }
    }

    /// The timing of a gate's net, from that of its sources.
    #[inline]
    pub fn time(&self, network: &Network, wiring: &Wiring, burden: Burden) -> Timing {
        let (grid, mut timing) = (&network.catalog.grid, Timing { burden, ..Timing::default() });
        let source = |pin: usize| &network.gates[wiring.sources[pin]].timing;
        match wiring.kind {
            Kind::Free => return timing,
            Kind::Output(bit) => {
                let output = &self.setting.outputs[bit as usize];
                for pin in 0..wiring.pins.into() {
                    let (arrival, slew) = self.at(source(pin), output.capacitance.unwrap_or_default());
                    let [rise, fall] =
                        edges(|edge| arrival[edge] + output.setups[edge][0] + output.setups[edge][1] * slew[edge]);
                    timing.end = self.later(timing.end, self.later(rise, fall) + output.lead);
                    // For an input that waits for it, whichever way either goes.
                    timing.arrival = [self.later(timing.arrival[0], most(arrival[0], arrival[1])); 2];
                }
                return timing;
            }
            Kind::Input(bit, size) => {
                let (input, driver) = (&self.setting.inputs[bit as usize], &self.setting.source(bit, size).driver);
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
                if network.catalog.roles[cell] == Role::Register {
                    for ((arrival, slew), setups) in pins.iter().zip(&model.setups).take(model.pins) {
                        let [rise, fall] = edges(|edge| arrival[edge] + setups[edge][0] + setups[edge][1] * slew[edge]);
                        timing.end = self.later(timing.end, self.later(rise, fall) + self.setting.register_lead);
                    }
                    pins = Default::default();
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
        for edge in 0..2 {
            timing.arrival[edge] += burden.wire_delay[edge];
            timing.slew[edge] += self.slew_for_delay * burden.wire_delay[edge];
        }
        Timing { excess: burden.excess + over(most(timing.slew[0], timing.slew[1]), burden.max_slew), ..timing }
    }

    /// Times all gates in `order`, and returns the delay of the circuit.
    pub fn forward(&self, network: &mut Network, order: &[GateId]) -> f32 {
        let mut delay = NEVER;
        for &gate in order {
            let timing = self.time(network, &network.gates[gate].wiring, self.burden(network, gate));
            network.gates[gate].timing = timing;
            // The cubic would lose many small weights, of which a wide circuit has enough to count.
            let gap = (delay - timing.end).abs() * self.sharpness;
            let more = if gap < NEGLIGIBLE_GAP { log2(1.0 + exp2(-f64::from(gap))) } else { 0.0 };
            delay = most(delay, timing.end) + self.softness * more as f32;
        }
        delay
    }
}
