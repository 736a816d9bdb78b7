//! The search's own timer, which works a gate at a time.
//!
//! The maximum over paths can be made soft: `softness * log2 Σ 2^(delay / softness)`.
//! That sum splits at any pin into what comes before and what comes after, so the effect of an
//! edit on the whole circuit can be read at the pins around it.

use super::network::{GateId, Kind, Network, Sink};
use crate::base::smooth::{exp2, log2};
use crate::library::{DELAY, MAX_PINS, SLEW};
use crate::timing::boundary::Boundary;
use crate::timing::net::{ArcPoint, NEVER, NetTiming};

/// In softnesses. A time this far behind another adds under 2^-12 to its weight, and is left out.
const NEGLIGIBLE_GAP: f64 = 12.0;
/// An output slew that grows less with a pin's slew is taken as flat, since the slope is divided by.
const MIN_SLEW_SLOPE: f64 = 0.01;
/// A limit of 0 must not make a cost infinite.
const MAX_EXCESS: f64 = 1e3;

/// What the search has to time the circuit against.
pub(crate) struct Constraints<'a> {
    pub boundary: Boundary<'a>,
    /// How much earlier than the last each output bit is needed.
    pub leads: Vec<f64>,
    /// The size of the problem, about one for each column of an adder.
    pub scale: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Timing {
    pub net: NetTiming,
    /// When this was worked out, and when it last changed much, by the clock of the search.
    pub checked: u64,
    pub changed: u64,
}

/// What follows one edge at one pin.
#[derive(Clone, Copy, Default)]
pub(super) struct Outlook {
    /// The soft delay from here to the end is `tail` plus `per_slew` times the slew here.
    tail: f64,
    per_slew: f64,
    /// A gate passes on the worst slew of all its pins, critical or not. For each output edge: the
    /// slew here past which this pin is that worst, and what each ns beyond costs the circuit.
    spoils: [(f64, f64); 2],
}

#[derive(Clone, Copy)]
pub(super) struct Timer<'a> {
    pub constraints: &'a Constraints<'a>,
    /// 0 for exact timing.
    pub softness: f64,
    /// The soft delay of the circuit, at which a path has the weight 1.
    pub reference: f64,
}

impl<'a> Timer<'a> {
    pub fn exact(constraints: &'a Constraints<'a>) -> Self {
        Self { constraints, softness: 0.0, reference: 0.0 }
    }

    #[inline]
    fn later(&self, x: f64, y: f64) -> f64 {
        let (most, gap) = (x.max(y), (x - y).abs());
        if gap >= NEGLIGIBLE_GAP * self.softness {
            most
        } else {
            most + self.softness * log2(1.0 + exp2(-gap / self.softness))
        }
    }

    #[inline]
    fn weight(&self, delay: f64) -> f64 {
        exp2((delay - self.reference) / self.softness)
    }

    /// The timing of a gate's net, from that of its sources.
    pub fn evaluate(&self, network: &Network, index: GateId) -> NetTiming {
        let (gate, model, boundary) = (&network.gates[index], &network.catalog.net_model, &self.constraints.boundary);
        let loads = gate.sinks.iter().map(|sink| match network.gates[sink.gate].wiring.kind {
            Kind::Output(bit) => boundary.outputs[bit].load,
            _ => sink.capacitance,
        });
        let later = |x, y| self.later(x, y);
        let (mut net, own) = match gate.wiring.kind {
            Kind::Free => return NetTiming::ideal([NEVER; 2]),
            Kind::Input(bit) => (model.time_input(boundary.inputs[bit], loads, later), boundary.inputs[bit].limits()),
            Kind::Cell(cell) => {
                let cell = network.catalog.cells[cell];
                (model.time_cell(cell, sources(network, index), loads, later), cell.limits)
            }
            Kind::Output(bit) => {
                let source = &network.gates[gate.wiring.sources[0]].timing.net;
                return NetTiming::ideal(source.at_port().map(|time| time + self.constraints.leads[bit]));
            }
        };
        let (mut limits, mut pins) = (own.and(boundary.limits), gate.sinks.len());
        for sink in &gate.sinks {
            if let Kind::Output(bit) = network.gates[sink.gate].wiring.kind {
                (limits, pins) = (limits.and(boundary.outputs[bit].limits), pins - 1);
            }
        }
        let (has, over) = (
            net.demands(pins),
            |has: f64, most: f64| if has > most { (has / most - 1.0).min(MAX_EXCESS) } else { 0.0 },
        );
        net.excess = over(has.fanout, limits.fanout) + over(has.slew, limits.slew) + over(has.load, limits.load);
        net
    }

    /// Times all gates in `order`, and returns the delay of the circuit.
    pub fn forward(&self, network: &mut Network, order: &[GateId]) -> f64 {
        for &gate in order {
            network.gates[gate].timing = Timing { net: self.evaluate(network, gate), checked: 0, changed: 0 };
        }
        let driven = network.outputs.iter().map(|&gate| &network.gates[gate]).filter(|gate| gate.wiring.pins > 0);
        let ends = driven.flat_map(|gate| gate.timing.net.arrival);
        ends.fold(NEVER, |delay, end| self.later(delay, end))
    }

    /// The weight of the paths through a pin, and the delay that its slew causes on other paths.
    #[inline]
    pub fn through(&self, network: &Network, timing: &NetTiming, sink: &Sink) -> (f64, f64) {
        let (mut weight, mut spoiled) = (0.0, 0.0);
        for (edge, outlook) in network.gates[sink.gate].outlook[sink.pin].iter().enumerate() {
            let (arrival, slew) = timing.at(edge, sink.capacitance[edge]);
            weight += self.weight(arrival + outlook.tail + outlook.per_slew * slew);
            spoiled += outlook.spoils.iter().map(|(from, cost)| cost * (slew - from).max(0.0)).sum::<f64>();
        }
        (weight, spoiled)
    }

    /// The weight of the paths that end at an output.
    pub fn ending(&self, timing: &NetTiming) -> f64 {
        self.weight(timing.arrival[0]) + self.weight(timing.arrival[1])
    }

    /// Works out the outlook of a gate's pins from those of its sinks.
    pub fn backward(&self, network: &mut Network, index: GateId) {
        let gate = &network.gates[index];
        let mut outlooks = [[Outlook { tail: NEVER, ..Outlook::default() }; 2]; MAX_PINS];
        match gate.wiring.kind {
            Kind::Free | Kind::Input(_) => return,
            Kind::Output(bit) => outlooks[0].iter_mut().for_each(|outlook| outlook.tail = self.constraints.leads[bit]),
            Kind::Cell(cell) => {
                let (mut tail, mut slew_cost) = ([NEVER; 2], [0.0; 2]);
                for (sink, edge) in gate.sinks.iter().flat_map(|sink| [(sink, 0), (sink, 1)]) {
                    let outlook = &network.gates[sink.gate].outlook[sink.pin][edge];
                    let (arrival, slew) = gate.timing.net.at(edge, sink.capacitance[edge]);
                    let end = arrival + outlook.tail + outlook.per_slew * slew;
                    tail[edge] = self.later(tail[edge], end - gate.timing.net.arrival[edge]);
                    let spoiling = outlook.spoils.iter().filter(|(from, _)| slew > *from).map(|(_, cost)| cost);
                    slew_cost[edge] += self.weight(end).min(1.0) * outlook.per_slew + spoiling.sum::<f64>();
                }
                let cell = network.catalog.cells[cell];
                // For each output edge, the worst slew that each edge of each pin causes.
                let mut causes = [[[(NEVER, 0.0); 2]; MAX_PINS]; 2];
                let mut slews = [[0.0; 2]; MAX_PINS];
                gate.timing.net.each_arc(cell, sources(network, index), |point| {
                    let ArcPoint { arc, row: (row, _), pin, slew, values, growth, .. } = point;
                    let step = cell.slews[row + 1] - cell.slews[row];
                    let (outlook, through) = (&mut outlooks[pin][arc.from], values[DELAY] + tail[arc.to]);
                    if through > outlook.tail {
                        outlook.per_slew = growth[DELAY] / step;
                    }
                    outlook.tail = self.later(outlook.tail, through);
                    slews[pin][arc.from] = slew;
                    let cause = &mut causes[arc.to][pin][arc.from];
                    if values[SLEW] > cause.0 {
                        *cause = (values[SLEW], growth[SLEW] / step);
                    }
                });
                for (pin, from) in (0..cell.pins.len()).flat_map(|pin| [(pin, 0), (pin, 1)]) {
                    let outlook = &mut outlooks[pin][from];
                    outlook.tail -= outlook.per_slew * slews[pin][from];
                    for to in 0..2 {
                        let (own, slope) = causes[to][pin][from];
                        if slope > MIN_SLEW_SLOPE {
                            let others = causes[to]
                                .as_flattened()
                                .iter()
                                .enumerate()
                                .filter(|(other, _)| *other != 2 * pin + from);
                            let worst = others.map(|(_, cause)| cause.0).fold(0.0, f64::max);
                            outlook.spoils[to] =
                                ((slews[pin][from] + (worst - own) / slope).max(0.0), slope * slew_cost[to]);
                        }
                    }
                }
            }
        }
        network.gates[index].outlook = outlooks;
    }
}

#[inline]
fn sources<'n>(network: &'n Network, gate: GateId) -> impl Iterator<Item = &'n NetTiming> {
    network.gates[gate].wiring.sources().iter().map(|&source| &network.gates[source].timing.net)
}
