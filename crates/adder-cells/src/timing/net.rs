//! The timing of one net with rise, fall and slew, as OpenSTA does it with a wire load, or with a capacitance for each net.

use adder_base::{cheapest, log2};

use super::boundary::{Drive, InputBit};
use super::waveform::Waveforms;
use crate::library::{Arc, Cell, DELAY, Library, Limits, SLEW, Tree, WireLoad};

/// Before any real time, and finite, so that a difference of two is a number.
pub const NEVER: f64 = -1e9;

/// An arc, with the arrival and the slew at its pin.
pub type ArcInput<'a> = (&'a Arc, (f64, f64));

/// Of a net at its driver, by edge.
#[derive(Clone, Copy, Default)]
pub struct NetTiming {
    pub arrival: [f64; 2],
    slew: [f64; 2],
    load: [f64; 2],
    fanout: f64,
    /// The Elmore delay to a pin is `wire_delay` plus `wire_resistance` times its capacitance.
    wire_delay: [f64; 2],
    wire_resistance: f64,
    /// What each ns of Elmore delay adds to a pin's arrival and to its slew.
    for_elmore: [[f64; 2]; 2],
}

impl NetTiming {
    /// With no slew and no wire.
    pub fn ideal(arrival: [f64; 2]) -> Self {
        Self { arrival, ..Self::default() }
    }

    /// Arrival and slew at a pin.
    #[inline]
    pub fn at(&self, edge: usize, capacitance: f64) -> (f64, f64) {
        let (elmore, adds) = (self.wire_delay[edge] + self.wire_resistance * capacitance, self.for_elmore[edge]);
        (self.arrival[edge] + adds[DELAY] * elmore, self.slew[edge] + adds[SLEW] * elmore)
    }

    /// The delay from the driver to a pin, and the slew there.
    pub fn to_pin(self, edge: usize, capacitance: f64) -> (f64, f64) {
        Self { arrival: [0.0; 2], ..self }.at(edge, capacitance)
    }

    /// With the slew that `other` has at an edge, if that is less.
    pub fn with_least_slew(mut self, other: Self, edge: usize) -> Self {
        if other.slew[edge] < self.slew[edge] {
            (self.slew[edge], self.for_elmore[edge]) = (other.slew[edge], other.for_elmore[edge]);
        }
        self
    }

    /// Each edge's arrival at an output port, whose load is not part of its Elmore delay.
    pub fn at_port(&self) -> [f64; 2] {
        [0, 1].map(|edge| self.at(edge, 0.0).0)
    }

    /// What it has of each thing that is limited, if it leads to so many `pins`.
    pub fn demands(&self, pins: usize) -> Limits {
        Limits { fanout: pins as f64, slew: self.slew[0].max(self.slew[1]), load: self.load[0].max(self.load[1]) }
    }

    pub fn latest(&self) -> f64 {
        self.arrival[0].max(self.arrival[1])
    }

    /// When `cell` switches this net by one arc.
    pub fn arrival_by(&self, cell: &Cell, (arc, (arrival, slew)): ArcInput) -> f64 {
        arrival + cell.at(arc, slew, self.load[arc.to])[DELAY]
    }
}

/// How the nets of one library behave. `loads` are the pF of each pin or port on a net, by edge;
/// and `wire` those of the wire of a net that is placed.
#[derive(Clone)]
pub struct NetModel {
    /// For a net that is not placed.
    pub wire_load: WireLoad,
    waveforms: Waveforms,
    /// What each ns of Elmore delay adds behind an ideal source: one time constant's delay and slew.
    behind_ideal: [f64; 2],
}

impl NetModel {
    pub fn new(library: &Library) -> Self {
        let (thresholds, ln_2) = (library.thresholds, std::f64::consts::LN_2);
        let behind_ideal = [ln_2, ln_2 * log2((1.0 - thresholds.low) / (1.0 - thresholds.high)) / thresholds.derate];
        Self { wire_load: library.wire_load.clone(), waveforms: Waveforms::new(thresholds), behind_ideal }
    }

    /// As with `set_driving_cell`, only the part of the driver's delay that the load causes counts.
    pub fn time_input(
        &self,
        input: InputBit,
        loads: impl ExactSizeIterator<Item = [f64; 2]>,
        wire: Option<f64>,
    ) -> NetTiming {
        let mut net = self.loaded(loads, input.port.load, wire);
        for (edge, (drive, arrival)) in input.drive.into_iter().zip(input.arrival).enumerate() {
            match drive {
                Drive::Cell { cell, pin, slews } => {
                    let start = |arc: &Arc| (arrival - cell.at(arc, slews[arc.from], 0.0)[DELAY], slews[arc.from]);
                    let arcs = cell.pins[pin].arcs.iter().filter(|arc| arc.to == edge);
                    let arcs: Vec<ArcInput> = arcs.map(|arc| (arc, start(arc))).collect();
                    net.arrival[edge] = arrival;
                    self.drive(&mut net, cell, &arcs);
                }
                Drive::Ideal { slew, resistance } => {
                    let delay = resistance.map(|resistance| resistance * net.load[edge]);
                    (net.arrival[edge], net.slew[edge]) = (arrival + delay.unwrap_or(0.0), delay.unwrap_or(slew));
                    net.for_elmore[edge] = self.behind_ideal;
                }
            }
        }
        net
    }

    /// The net that `cell` drives by `arcs`, and the delay of each.
    pub fn time_arcs(
        &self,
        cell: &Cell,
        arcs: &[ArcInput],
        loads: impl ExactSizeIterator<Item = [f64; 2]>,
        wire: Option<f64>,
    ) -> (NetTiming, Vec<f64>) {
        let mut net = self.loaded(loads, cell.own_load, wire);
        let values = self.drive(&mut net, cell, arcs);
        (net, values.into_iter().map(|values| values[DELAY]).collect())
    }

    /// The pF of the wire to so many pins; and the Elmore delay to one: so much, so much for each pF
    /// of the whole net, and so much for each of that pin.
    pub fn wire(&self, pins: usize) -> (f64, [f64; 3]) {
        let (model, fanout) = (&self.wire_load, pins.max(1) as f64);
        let [capacitance, resistance] = [model.capacitance, model.resistance].map(|unit| model.length(fanout) * unit);
        let elmore = match model.tree {
            Tree::Balanced => [resistance * capacitance / (fanout * fanout), 0.0, resistance / fanout],
            Tree::Worst => [0.0, resistance, 0.0],
            Tree::Best => [0.0; 3],
        };
        (capacitance, elmore)
    }

    /// An arc's delay, and the slew that the driver has behind a resistive wire.
    pub fn at_driver(&self, cell: &Cell, arc: &Arc, slew: f64, load: f64) -> [f64; 2] {
        let ([delay, own], is_resistive) = (cell.at(arc, slew, load), self.wire(1).1 != [0.0; 3]);
        let response = || self.waveforms.response(cell.resistance(arc, slew, load) * load, own, 0.0);
        [delay, if is_resistive { own * response().0 } else { own }]
    }

    /// What each ns of Elmore delay adds to the delay and to the slew, behind a cell's first arc.
    pub fn for_elmore(&self, cell: &Cell, slew: f64, load: f64) -> [f64; 2] {
        let [fixed, per_load, per_pin] = self.wire(2).1;
        let constant = cell.resistance(&cell.pins[0].arcs[0], slew, load) * load;
        self.waveforms.response(constant, slew, fixed + (per_load + per_pin / 2.0) * load).1
    }

    /// The load and the wire of a net, with no times yet.
    fn loaded(&self, loads: impl ExactSizeIterator<Item = [f64; 2]>, own: [f64; 2], wire: Option<f64>) -> NetTiming {
        let (capacitance, [fixed, per_load, wire_resistance]) =
            wire.map_or_else(|| self.wire(loads.len()), |pf| (pf, [0.0; 3]));
        let fanout = loads.len().max(1) as f64;
        let load = loads.fold(own.map(|own| own + capacitance), |sum, load| [sum[0] + load[0], sum[1] + load[1]]);
        let wire_delay = load.map(|load| fixed + per_load * load);
        NetTiming { load, fanout, wire_delay, wire_resistance, ..NetTiming::ideal([NEVER; 2]) }
    }

    /// Times each edge that one of `arcs` leads to, and gives the delay and the slew of each arc.
    fn drive(&self, net: &mut NetTiming, cell: &Cell, arcs: &[ArcInput]) -> Vec<[f64; 2]> {
        let values: Vec<_> = arcs.iter().map(|&(arc, (_, slew))| cell.at(arc, slew, net.load[arc.to])).collect();
        let end = |index: usize| arcs[index].1.0 + values[index][DELAY];
        for (edge, load) in net.load.into_iter().enumerate() {
            let own = || (0..arcs.len()).filter(|&index| arcs[index].0.to == edge);
            let deciding = cheapest(own(), |&index| -end(index)).zip(cheapest(own(), |&index| -values[index][SLEW]));
            let Some((latest, slowest)) = deciding else { continue };
            (net.arrival[edge], net.slew[edge]) = (end(latest).max(NEVER), values[slowest][SLEW].max(0.0));
            // The table's values are corrected for the wire's resistance, at a pin of average capacitance.
            let elmore = net.wire_delay[edge] + net.wire_resistance * load / net.fanout;
            if elmore > 0.0 && net.slew[edge] > 0.0 {
                let [for_delay, for_slew] = [latest, slowest].map(|index| {
                    let (arc, (_, slew)) = arcs[index];
                    self.waveforms.response(cell.resistance(arc, slew, load) * load, values[index][SLEW], elmore)
                });
                net.slew[edge] *= for_slew.0;
                net.for_elmore[edge] = [for_delay.1[DELAY], for_slew.1[SLEW]];
            }
        }
        values
    }
}
