//! Static timing with rise, fall and slew, as OpenSTA does it before layout.
//!
//! For the search, the maximum over paths can be made soft: `softness * log2 Σ 2^(delay / softness)`.
//! That sum splits at any pin into what comes before and what comes after, so the effect of an
//! edit on the whole circuit can be read at the pins around it.

use super::network::{GateId, Kind, Network, Sink};
use crate::base::smooth::{exp2, log2};
use crate::library::{Arc, Cell, MAX_PINS, Place, Tree, place};

const NEVER: f64 = -1e9;

/// When the inputs arrive, and how much earlier than the last each output is needed.
pub(crate) struct Constraints {
    pub arrivals: Vec<f64>,
    pub leads: Vec<f64>,
    /// The size of the problem, about one for each column of an adder.
    pub scale: f64,
}

/// Of a net at its driver, by edge.
#[derive(Clone, Copy, Default)]
pub(crate) struct Timing {
    pub arrival: [f64; 2],
    slew: [f64; 2],
    load: [f64; 2],
    /// The Elmore delay to a pin is `wire_delay` plus `wire_resistance` times its capacitance.
    wire_delay: [f64; 2],
    wire_resistance: f64,
    /// What each ns of Elmore delay adds to a pin's arrival and to its slew.
    for_elmore: [[f64; 2]; 2],
    /// By what fraction the cell's limits on load and transition are passed.
    pub excess: f64,
    /// When this was worked out, and when it last changed much, by the clock of the search.
    pub(super) checked: u64,
    pub(super) changed: u64,
}

impl Timing {
    /// Arrival and slew at a pin.
    #[inline]
    fn at(&self, edge: usize, capacitance: f64) -> (f64, f64) {
        let elmore = self.wire_delay[edge] + self.wire_resistance * capacitance;
        (self.arrival[edge] + self.for_elmore[edge][0] * elmore, self.slew[edge] + self.for_elmore[edge][1] * elmore)
    }

    pub fn latest(&self) -> f64 {
        self.arrival[0].max(self.arrival[1])
    }

    pub(super) fn distance(&self, other: &Timing) -> f64 {
        (0..2)
            .map(|edge| (self.arrival[edge] - other.arrival[edge]).abs() + (self.slew[edge] - other.slew[edge]).abs())
            .sum()
    }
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
pub(crate) struct Timer<'a> {
    pub constraints: &'a Constraints,
    /// 0 for exact timing.
    pub softness: f64,
    /// The soft delay of the circuit, at which a path has the weight 1.
    pub reference: f64,
}

impl Timer<'_> {
    #[inline]
    pub(super) fn later(&self, x: f64, y: f64) -> f64 {
        let (most, gap) = (x.max(y), (x - y).abs());
        if gap >= 12.0 * self.softness { most } else { most + self.softness * log2(1.0 + exp2(-gap / self.softness)) }
    }

    #[inline]
    fn weight(&self, delay: f64) -> f64 {
        exp2((delay - self.reference) / self.softness)
    }

    /// The timing of a gate's net, from that of its sources.
    pub(super) fn evaluate<'a>(&self, network: &Network<'a>, index: GateId) -> Timing {
        let gate = &network.gates[index];
        let mut timing = loaded(network, &gate.sinks);
        // For each edge, the arcs that give its arrival and its slew.
        let (mut latest, mut slowest) = ([None; 2], [None; 2]);
        let load = timing.load;
        let mut take = |arc: ArcPoint<'a>| {
            let end = arc.arrival + arc.values[0];
            if end > timing.arrival[arc.to] {
                latest[arc.to] = Some(arc);
            }
            timing.arrival[arc.to] = self.later(timing.arrival[arc.to], end);
            if arc.values[1] > timing.slew[arc.to] {
                (timing.slew[arc.to], slowest[arc.to]) = (arc.values[1], Some(arc));
            }
        };
        let cell = match gate.wiring.kind {
            Kind::Free => return timing,
            Kind::Output(bit) => {
                let source = &network.gates[gate.wiring.sources[0]].timing;
                return Timing {
                    arrival: [0, 1].map(|edge| source.at(edge, 0.0).0 + self.constraints.leads[bit]),
                    ..timing
                };
            }
            Kind::Input(bit) => {
                // As with `set_driving_cell`, only the part of the driver's delay that the load causes counts.
                let (cell, arrival) = (network.catalog.driver, self.constraints.arrivals[bit]);
                let row = place(&cell.slews, 0.0);
                for arc in cell.pins.iter().flat_map(|pin| &pin.arcs) {
                    let at = |load: f64| cell.look_up(arc, row, place(&cell.loads, load)).0;
                    let arrival = arrival - at(0.0)[0];
                    take(ArcPoint {
                        arc,
                        row,
                        pin: 0,
                        from: arc.from,
                        to: arc.to,
                        arrival,
                        slew: 0.0,
                        values: at(load[arc.to]),
                        growth: [0.0; 2],
                    });
                }
                cell
            }
            Kind::Cell(cell) => {
                let cell = network.catalog.cells[cell];
                each_arc(network, index, cell, &load, take);
                let over = |values: [f64; 2], limit: f64| (values[0].max(values[1]) / limit - 1.0).max(0.0);
                timing.excess = over(load, cell.max_load) + over(timing.slew, cell.max_slew);
                cell
            }
        };
        for edge in 0..2 {
            let elmore = timing.wire_delay[edge] + timing.wire_resistance * load[edge] / gate.sinks.len().max(1) as f64;
            let (Some(latest), Some(slowest), true) = (latest[edge], slowest[edge], elmore > 0.0) else { continue };
            let response = |point: ArcPoint| {
                let constant = cell.resistance(point.arc, point.row, load[edge]) * load[edge];
                network.catalog.waveforms.response(constant, point.values[1], elmore)
            };
            let for_slew = response(slowest);
            let for_delay = if std::ptr::eq(latest.arc, slowest.arc) { for_slew } else { response(latest) };
            timing.slew[edge] *= for_slew.slew_for_slew;
            timing.for_elmore[edge] = [for_delay.delay_for_elmore, for_slew.slew_for_elmore];
        }
        timing
    }

    /// Times all gates in `order`, and returns the delay of the circuit.
    pub fn forward(&self, network: &mut Network, order: &[GateId]) -> f64 {
        for &gate in order {
            network.gates[gate].timing = self.evaluate(network, gate);
        }
        let driven = network.outputs.iter().map(|&gate| &network.gates[gate]).filter(|gate| gate.wiring.pins > 0);
        let ends = driven.flat_map(|gate| gate.timing.arrival);
        ends.fold(NEVER, |delay, end| self.later(delay, end))
    }

    /// The gates from an input to `end` along which no time is to spare, each with its time there.
    pub fn path_to(network: &Network, end: GateId) -> Vec<(GateId, f64)> {
        let arrival = network.gates[end].timing.arrival;
        let (mut path, mut next) = (Vec::new(), Some((end, usize::from(arrival[1] > arrival[0]))));
        while let Some((index, edge)) = next {
            let gate = &network.gates[index];
            path.push((index, gate.timing.arrival[edge]));
            next = gate.wiring.sources().first().map(|&source| (source, edge));
            if let Kind::Cell(cell) = gate.wiring.kind {
                let mut latest = NEVER;
                each_arc(network, index, network.catalog.cells[cell], &gate.timing.load, |arc| {
                    if arc.to == edge && arc.arrival + arc.values[0] > latest {
                        (latest, next) = (arc.arrival + arc.values[0], Some((gate.wiring.sources[arc.pin], arc.from)));
                    }
                });
            }
        }
        path.reverse();
        path
    }

    /// The weight of the paths through a pin, and the delay that its slew causes on other paths.
    #[inline]
    pub(super) fn through(&self, network: &Network, timing: &Timing, sink: &Sink) -> (f64, f64) {
        let (mut weight, mut spoiled) = (0.0, 0.0);
        for (edge, outlook) in network.gates[sink.gate].outlook[sink.pin].iter().enumerate() {
            let (arrival, slew) = timing.at(edge, sink.capacitance[edge]);
            weight += self.weight(arrival + outlook.tail + outlook.per_slew * slew);
            spoiled += outlook.spoils.iter().map(|(from, cost)| cost * (slew - from).max(0.0)).sum::<f64>();
        }
        (weight, spoiled)
    }

    /// The weight of the paths that end at an output.
    pub(super) fn ending(&self, timing: &Timing) -> f64 {
        self.weight(timing.arrival[0]) + self.weight(timing.arrival[1])
    }

    /// Works out the outlook of a gate's pins from those of its sinks.
    pub(super) fn backward(&self, network: &mut Network, index: GateId) {
        let gate = &network.gates[index];
        let mut outlooks = [[Outlook { tail: NEVER, ..Outlook::default() }; 2]; MAX_PINS];
        match gate.wiring.kind {
            Kind::Free | Kind::Input(_) => return,
            Kind::Output(bit) => outlooks[0].iter_mut().for_each(|outlook| outlook.tail = self.constraints.leads[bit]),
            Kind::Cell(cell) => {
                let (mut tail, mut slew_cost) = ([NEVER; 2], [0.0; 2]);
                for (sink, edge) in gate.sinks.iter().flat_map(|sink| [(sink, 0), (sink, 1)]) {
                    let outlook = &network.gates[sink.gate].outlook[sink.pin][edge];
                    let (arrival, slew) = gate.timing.at(edge, sink.capacitance[edge]);
                    let end = arrival + outlook.tail + outlook.per_slew * slew;
                    tail[edge] = self.later(tail[edge], end - gate.timing.arrival[edge]);
                    let spoiling = outlook.spoils.iter().filter(|(from, _)| slew > *from).map(|(_, cost)| cost);
                    slew_cost[edge] += self.weight(end).min(1.0) * outlook.per_slew + spoiling.sum::<f64>();
                }
                let cell = network.catalog.cells[cell];
                // For each output edge, the worst slew that each edge of each pin causes.
                let mut causes = [[[(NEVER, 0.0); 2]; MAX_PINS]; 2];
                let mut slews = [[0.0; 2]; MAX_PINS];
                each_arc(network, index, cell, &gate.timing.load, |arc| {
                    let step = cell.slews[arc.row.0 + 1] - cell.slews[arc.row.0];
                    let (outlook, through) = (&mut outlooks[arc.pin][arc.from], arc.values[0] + tail[arc.to]);
                    if through > outlook.tail {
                        outlook.per_slew = arc.growth[0] / step;
                    }
                    outlook.tail = self.later(outlook.tail, through);
                    slews[arc.pin][arc.from] = arc.slew;
                    let cause = &mut causes[arc.to][arc.pin][arc.from];
                    if arc.values[1] > cause.0 {
                        *cause = (arc.values[1], arc.growth[1] / step);
                    }
                });
                for (pin, from) in (0..cell.pins.len()).flat_map(|pin| [(pin, 0), (pin, 1)]) {
                    let outlook = &mut outlooks[pin][from];
                    outlook.tail -= outlook.per_slew * slews[pin][from];
                    for to in 0..2 {
                        let (own, slope) = causes[to][pin][from];
                        if slope > 0.01 {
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

/// One arc of a gate at its operating point.
#[derive(Clone, Copy)]
struct ArcPoint<'a> {
    arc: &'a Arc,
    row: Place,
    pin: usize,
    from: usize,
    to: usize,
    arrival: f64,
    slew: f64,
    /// Delay and output slew; and how much they grow over the table's row.
    values: [f64; 2],
    growth: [f64; 2],
}

#[inline]
fn each_arc<'a>(network: &Network, gate: GateId, cell: &'a Cell, load: &[f64; 2], mut visit: impl FnMut(ArcPoint<'a>)) {
    let columns = load.map(|load| place(&cell.loads, load));
    for (index, (pin, &source)) in cell.pins.iter().zip(network.gates[gate].wiring.sources()).enumerate() {
        let inputs = [0, 1].map(|edge| network.gates[source].timing.at(edge, pin.capacitance[edge]));
        let rows = inputs.map(|(_, slew)| place(&cell.slews, slew));
        for arc in &pin.arcs {
            let (row, (arrival, slew)) = (rows[arc.from], inputs[arc.from]);
            let (values, growth) = cell.look_up(arc, row, columns[arc.to]);
            visit(ArcPoint { arc, row, pin: index, from: arc.from, to: arc.to, arrival, slew, values, growth });
        }
    }
}

/// The load and the wire of a net, with no times yet.
fn loaded(network: &Network, sinks: &[Sink]) -> Timing {
    let (model, fanout) = (network.catalog.wire_load, sinks.len().max(1) as f64);
    let length = model.length(fanout);
    let (capacitance, resistance) = (length * model.capacitance, length * model.resistance);
    let mut load = [capacitance; 2];
    for sink in sinks {
        let port =
            if matches!(network.gates[sink.gate].wiring.kind, Kind::Output(_)) { network.catalog.load } else { 0.0 };
        load = [0, 1].map(|edge| load[edge] + sink.capacitance[edge] + port);
    }
    let (wire_delay, wire_resistance) = match model.tree {
        Tree::Balanced => ([resistance * capacitance / (fanout * fanout); 2], resistance / fanout),
        Tree::Worst => (load.map(|load| resistance * load), 0.0),
        Tree::Best => ([0.0; 2], 0.0),
    };
    Timing { arrival: [NEVER; 2], load, wire_delay, wire_resistance, ..Timing::default() }
}
