//! The timing of one net with rise, fall and slew, as OpenSTA does it before layout.

use adder_base::log2;

use super::boundary::{Drive, InputBit};
use super::waveform::Waveforms;
use crate::library::{Arc, Cause, Cell, DELAY, Library, Limits, Place, SLEW, Tree, WireLoad, place};

/// Before any real time, and finite, so that a difference of two is a number.
pub const NEVER: f64 = -1e9;

/// Of a net at its driver, by edge.
#[derive(Clone, Copy, Default)]
pub struct NetTiming {
    pub arrival: [f64; 2],
    slew: [f64; 2],
    load: [f64; 2],
    /// The Elmore delay to a pin is `wire_delay` plus `wire_resistance` times its capacitance.
    wire_delay: [f64; 2],
    wire_resistance: f64,
    /// What each ns of Elmore delay adds to a pin's arrival and to its slew.
    for_elmore: [[f64; 2]; 2],
}

/// One arc of a cell at its operating point.
#[derive(Clone, Copy)]
pub struct ArcPoint<'a> {
    pub arc: &'a Arc,
    pub row: Place,
    pub pin: usize,
    /// At the pin.
    pub arrival: f64,
    /// Delay and output slew.
    pub values: [f64; 2],
}

impl ArcPoint<'_> {
    /// When the output switches by this arc.
    #[inline]
    pub fn end(&self) -> f64 {
        self.arrival + self.values[DELAY]
    }
}

impl NetTiming {
    /// With no slew and no wire.
    #[inline]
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
    #[inline]
    pub fn at_port(&self) -> [f64; 2] {
        [0, 1].map(|edge| self.at(edge, 0.0).0)
    }

    /// What it has of each thing that is limited, if it leads to so many `pins`.
    #[inline]
    pub fn demands(&self, pins: usize) -> Limits {
        Limits { fanout: pins as f64, slew: self.slew[0].max(self.slew[1]), load: self.load[0].max(self.load[1]) }
    }

    pub fn latest(&self) -> f64 {
        self.arrival[0].max(self.arrival[1])
    }

    /// The arcs of `cell` when it drives this net's load, with `sources` on its pins.
    #[inline]
    pub fn each_arc<'a, 's>(
        &self,
        cell: &'a Cell,
        sources: impl Iterator<Item = &'s NetTiming>,
        visit: impl FnMut(ArcPoint<'a>),
    ) {
        each_arc(cell, sources, self.load, visit);
    }
}

#[inline]
fn each_arc<'a, 's>(
    cell: &'a Cell,
    sources: impl Iterator<Item = &'s NetTiming>,
    load: [f64; 2],
    mut visit: impl FnMut(ArcPoint<'a>),
) {
    let columns = load.map(|load| place(&cell.loads, load));
    for (index, (pin, source)) in cell.pins.iter().zip(sources).enumerate() {
        let inputs = [0, 1].map(|edge| source.at(edge, pin.capacitance[edge]));
        let rows = inputs.map(|(_, slew)| place(&cell.slews, slew));
        for arc in &pin.arcs {
            let (row, arrival) = match arc.cause {
                Cause::Logic => (rows[arc.from], inputs[arc.from].0),
                Cause::Clock => (place(&cell.slews, 0.0), 0.0),
                Cause::Latch | Cause::Untimed => continue,
            };
            let values = cell.look_up(arc, row, columns[arc.to]).0;
            visit(ArcPoint { arc, row, pin: index, arrival, values });
        }
    }
}

/// How the nets of one library behave. `loads` are the pF of each pin or port on a net, by edge.
pub struct NetModel<'a> {
    wire_load: &'a WireLoad,
    waveforms: Waveforms,
    /// What each ns of Elmore delay adds behind an ideal source: one time constant's delay and slew.
    behind_ideal: [f64; 2],
}

impl<'a> NetModel<'a> {
    pub fn new(library: &'a Library) -> Self {
        let (thresholds, ln_2) = (library.thresholds, std::f64::consts::LN_2);
        let behind_ideal = [ln_2, ln_2 * log2((1.0 - thresholds.low) / (1.0 - thresholds.high)) / thresholds.derate];
        Self { wire_load: &library.wire_load, waveforms: Waveforms::new(thresholds), behind_ideal }
    }

    /// As with `set_driving_cell`, only the part of the driver's delay that the load causes counts.
    #[inline]
    pub fn time_input(&self, input: InputBit, loads: impl ExactSizeIterator<Item = [f64; 2]>) -> NetTiming {
        let mut net = self.loaded(loads, input.port.load);
        for (edge, drive) in input.drive.into_iter().enumerate() {
            let load = net.timing.load[edge];
            match drive {
                Drive::Cell { cell, pin, slews } => {
                    for arc in cell.pins[pin].arcs.iter().filter(|arc| arc.to == edge) {
                        let row = place(&cell.slews, slews[arc.from]);
                        let at = |load: f64| cell.look_up(arc, row, place(&cell.loads, load)).0;
                        let arrival = input.arrival[edge] - at(0.0)[DELAY];
                        net.take(ArcPoint { arc, row, pin, arrival, values: at(load) });
                    }
                    net.timing.arrival[edge] = net.timing.arrival[edge].max(if net.latest[edge].is_none() {
                        input.arrival[edge]
                    } else {
                        NEVER
                    });
                    self.through_wire(cell, &mut net, edge);
                }
                Drive::Ideal { slew, resistance } => {
                    let delay = resistance.map(|resistance| resistance * load);
                    (net.timing.arrival[edge], net.timing.slew[edge]) =
                        (input.arrival[edge] + delay.unwrap_or(0.0), delay.unwrap_or(slew));
                    net.timing.for_elmore[edge] = self.behind_ideal;
                }
            }
        }
        net.timing
    }

    /// The net that `cell` drives, with `sources` on its pins.
    #[inline]
    pub fn time_cell<'s>(
        &self,
        cell: &Cell,
        sources: impl Iterator<Item = &'s NetTiming>,
        loads: impl ExactSizeIterator<Item = [f64; 2]>,
    ) -> NetTiming {
        let mut net = self.loaded(loads, cell.own_load);
        each_arc(cell, sources, net.timing.load, |point| net.take(point));
        (0..2).for_each(|edge| self.through_wire(cell, &mut net, edge));
        net.timing
    }

    /// The same by some of its arcs, each with the arrival and the slew at its pin. Gives the delay of each too.
    pub fn time_arcs(
        &self,
        cell: &Cell,
        arcs: &[(&Arc, (f64, f64))],
        loads: impl ExactSizeIterator<Item = [f64; 2]>,
    ) -> (NetTiming, Vec<f64>) {
        let mut net = self.loaded(loads, cell.own_load);
        let columns = net.timing.load.map(|load| place(&cell.loads, load));
        let mut delays = Vec::with_capacity(arcs.len());
        for &(arc, (arrival, slew)) in arcs {
            let row = place(&cell.slews, slew);
            let values = cell.look_up(arc, row, columns[arc.to]).0;
            net.take(ArcPoint { arc, row, pin: 0, arrival, values });
            delays.push(values[DELAY]);
        }
        (0..2).for_each(|edge| self.through_wire(cell, &mut net, edge));
        (net.timing, delays)
    }

    /// The pF of the wire to so many pins; and the Elmore delay to one: so much, so much for each pF
    /// of the whole net, and so much for each of that pin.
    pub fn wire(&self, pins: usize) -> (f64, [f64; 3]) {
        let (model, fanout) = (self.wire_load, pins.max(1) as f64);
        let (capacitance, resistance) =
            (model.length(fanout) * model.capacitance, model.length(fanout) * model.resistance);
        let elmore = match model.tree {
            Tree::Balanced => [resistance * capacitance / (fanout * fanout), 0.0, resistance / fanout],
            Tree::Worst => [0.0, resistance, 0.0],
            Tree::Best => [0.0; 3],
        };
        (capacitance, elmore)
    }

    /// An arc's `values` with the slew that the driver has behind a resistive wire.
    pub fn at_driver(&self, cell: &Cell, arc: &Arc, row: Place, load: f64, [delay, slew]: [f64; 2]) -> [f64; 2] {
        let is_resistive = self.wire(1).1 != [0.0; 3];
        let response = is_resistive.then(|| self.waveforms.response(cell.resistance(arc, row, load) * load, slew, 0.0));
        [delay, slew * response.map_or(1.0, |response| response.slew_for_slew)]
    }

    /// What each ns of Elmore delay adds to the delay and to the slew, behind a cell's first arc.
    pub fn for_elmore(&self, cell: &Cell, slew: f64, load: f64) -> [f64; 2] {
        let (arc, row, [fixed, per_load, per_pin]) = (&cell.pins[0].arcs[0], place(&cell.slews, slew), self.wire(2).1);
        let response = self.waveforms.response(
            cell.resistance(arc, row, load) * load,
            slew,
            fixed + (per_load + per_pin / 2.0) * load,
        );
        [response.delay_for_elmore, response.slew_for_elmore]
    }

    /// The load and the wire of a net, with no times yet.
    #[inline]
    fn loaded<'c>(&self, loads: impl ExactSizeIterator<Item = [f64; 2]>, own: [f64; 2]) -> Draft<'c> {
        let (fanout, (capacitance, [fixed, per_load, wire_resistance])) =
            (loads.len().max(1) as f64, self.wire(loads.len()));
        let load = loads.fold(own.map(|own| own + capacitance), |sum, load| [sum[0] + load[0], sum[1] + load[1]]);
        let wire_delay = load.map(|load| fixed + per_load * load);
        let timing = NetTiming { load, wire_delay, wire_resistance, ..NetTiming::ideal([NEVER; 2]) };
        Draft { timing, fanout, latest: [None; 2], slowest: [None; 2] }
    }

    /// Corrects the table's values for the wire's resistance, at a pin of average capacitance.
    #[inline]
    fn through_wire(&self, cell: &Cell, net: &mut Draft, edge: usize) {
        let (load, timing) = (net.timing.load[edge], &mut net.timing);
        let elmore = timing.wire_delay[edge] + timing.wire_resistance * load / net.fanout;
        let (Some(latest), Some(slowest), true) = (net.latest[edge], net.slowest[edge], elmore > 0.0) else { return };
        let response = |point: Deciding| {
            let constant = cell.resistance(point.arc, point.row, load) * load;
            self.waveforms.response(constant, point.output_slew, elmore)
        };
        let for_slew = response(slowest);
        let for_delay = if std::ptr::eq(latest.arc, slowest.arc) { for_slew } else { response(latest) };
        timing.slew[edge] *= for_slew.slew_for_slew;
        timing.for_elmore[edge] = [for_delay.delay_for_elmore, for_slew.slew_for_elmore];
    }
}

/// A net while its driver's arcs are gone through.
struct Draft<'a> {
    timing: NetTiming,
    fanout: f64,
    /// For each edge, the arcs that give its arrival and its slew.
    latest: [Option<Deciding<'a>>; 2],
    slowest: [Option<Deciding<'a>>; 2],
}

#[derive(Clone, Copy)]
struct Deciding<'a> {
    arc: &'a Arc,
    row: Place,
    output_slew: f64,
}

impl<'a> Draft<'a> {
    #[inline(always)]
    fn take(&mut self, point: ArcPoint<'a>) {
        let (timing, edge) = (&mut self.timing, point.arc.to);
        let deciding = Deciding { arc: point.arc, row: point.row, output_slew: point.values[SLEW] };
        if point.end() > timing.arrival[edge] {
            self.latest[edge] = Some(deciding);
        }
        timing.arrival[edge] = timing.arrival[edge].max(point.end());
        if deciding.output_slew > timing.slew[edge] {
            (timing.slew[edge], self.slowest[edge]) = (deciding.output_slew, Some(deciding));
        }
    }
}
