//! Cells and drivers in the form that the search times fastest.
//!
//! A table is sampled again at the powers of two, so a number's exponent is its index and no axis
//! is searched. The times are near those of the full timer, which has the last word.

use crate::library::{Arc, Cause, Cell, DELAY, Limits, MAX_PINS, SLEW, place};
use crate::timing::{Drive, NetModel};

/// Below and above these, the nearest is carried on.
const OCTAVES: usize = 11;
/// The first octaves end at these fractions of the smallest inverter's slew and capacitance.
const FIRST_SLEW: f64 = 1.0 / 8.0;
const FIRST_LOAD: f64 = 1.0;
/// Wires are tabulated for so many pins, and worked out for more.
const TABULATED_FANOUT: usize = 64;
/// The search keeps this far inside a limit on slew, since its slews are not exact.
const SLEW_MARGIN: f32 = 0.98;

#[derive(Clone, Copy)]
pub(super) struct Axis(i32);

impl Axis {
    fn new(first_end: f64) -> Self {
        Self((first_end as f32).to_bits().cast_signed() >> 23)
    }

    #[inline(always)]
    pub fn octave(self, x: f32) -> usize {
        ((x.to_bits().cast_signed() >> 23) - self.0 + 1).clamp(0, OCTAVES as i32 - 1) as usize
    }

    fn ends(self, octave: usize) -> [f64; 2] {
        let end = f64::from(f32::from_bits((self.0 + octave as i32).cast_unsigned() << 23));
        [if octave == 0 { 0.0 } else { end / 2.0 }, end]
    }
}

/// Delay and slew over one octave of each axis.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Patch {
    /// At no load: the delay, the slew, and how each grows with the input's slew.
    unloaded: [f32; 4],
    per_load: [f32; 4],
}

impl Patch {
    /// The delay and the slew at an input slew of 0, and how each grows with that.
    #[inline(always)]
    pub fn at(&self, load: f32) -> [f32; 4] {
        let lane = |lane: usize| self.unloaded[lane] + load * self.per_load[lane];
        [lane(0), lane(1), lane(2), lane(3)]
    }

    /// How the delay and the slew grow with the load.
    #[inline(always)]
    pub fn for_load(&self, slew: f32) -> [f32; 2] {
        [self.per_load[0] + self.per_load[2] * slew, self.per_load[1] + self.per_load[3] * slew]
    }

    fn through(slews: [f64; 2], loads: [f64; 2], value: impl Fn(f64, f64) -> [f64; 2]) -> Self {
        let [near, far] = loads.map(|load| {
            let [low, high] = slews.map(|slew| value(slew, load));
            let slopes = [DELAY, SLEW].map(|which| (high[which] - low[which]) / (slews[1] - slews[0]));
            [low[DELAY] - slopes[DELAY] * slews[0], low[SLEW] - slopes[SLEW] * slews[0], slopes[DELAY], slopes[SLEW]]
        });
        let per_load = [0, 1, 2, 3].map(|lane| (far[lane] - near[lane]) / (loads[1] - loads[0]));
        Self {
            unloaded: [0, 1, 2, 3].map(|lane| (near[lane] - per_load[lane] * loads[0]) as f32),
            per_load: per_load.map(|slope| slope as f32),
        }
    }
}

/// The worst of a cell's arcs from one edge of one pin to one edge of its output.
#[derive(Clone)]
pub(super) struct Path {
    pub pin: u8,
    pub from: u8,
    /// By load, then by slew.
    pub patches: Box<[[Patch; OCTAVES]; OCTAVES]>,
}

/// The most pins, slew and load.
pub(super) type Bounds = [f32; 3];

pub(super) fn bounds(limits: Limits) -> Bounds {
    [limits.fanout as f32, limits.slew as f32 * SLEW_MARGIN, limits.load as f32]
}

/// A time at a slew of 0, and for each ns of slew, as it is around the `usual` one.
pub(super) fn linear_in_slew(usual: f64, time: impl Fn(f64) -> f64) -> [f32; 2] {
    let (low, high) = (usual / 2.0, 2.0 * usual);
    let slope = (time(high) - time(low)) / (high - low);
    [(time(low) - slope * low) as f32, slope as f32]
}

#[derive(Clone)]
pub(super) struct Model {
    pub area: f64,
    pub pins: usize,
    pub capacitances: [[f32; 2]; MAX_PINS],
    pub own_load: [f32; 2],
    pub bounds: Bounds,
    /// To a rising and to a falling output. A register's start at an ideal clock, which is no pin here.
    pub paths: [Vec<Path>; 2],
    /// A register's setup time for each pin and edge: at a slew of 0, and for each ns of slew.
    pub setups: [[[f32; 2]; 2]; 2],
}

/// For a net of so many pins.
#[derive(Clone, Copy, Default)]
pub(super) struct Wire {
    pub capacitance: f32,
    /// The delay to a pin: so much, so much for each pF of the whole net, and for each of that pin.
    pub delay: f32,
    pub per_load: f32,
    pub per_pin: f32,
}

pub(super) struct Grid<'a> {
    pub slews: Axis,
    pub loads: Axis,
    /// What a wire adds to a slew, for each ns that it adds to a delay.
    pub slew_for_delay: f32,
    /// The pF of wire that one more pin brings.
    pub wire_for_a_pin: f32,
    delay_for_elmore: f64,
    wires: Vec<Wire>,
    pub net_model: NetModel<'a>,
}

impl<'a> Grid<'a> {
    /// `slew` and `load` are those of the smallest inverter in a chain of stages like it.
    pub fn new(net_model: NetModel<'a>, inverter: &Cell, slew: f64, load: f64) -> Self {
        let [delay_for_elmore, slew_for_elmore] = net_model.for_elmore(inverter, slew, load);
        let (slews, loads) = (Axis::new(FIRST_SLEW * slew.max(1e-6)), Axis::new(FIRST_LOAD * load / 4.0));
        let slew_for_delay = (slew_for_elmore / delay_for_elmore.max(0.1)) as f32;
        let wire_for_a_pin = (net_model.wire(3).0 - net_model.wire(2).0) as f32;
        let mut grid =
            Self { slews, loads, slew_for_delay, wire_for_a_pin, delay_for_elmore, wires: Vec::new(), net_model };
        grid.wires = (0..=TABULATED_FANOUT).map(|fanout| grid.wire(fanout)).collect();
        grid
    }

    #[inline(always)]
    pub fn wire(&self, fanout: usize) -> Wire {
        self.wires.get(fanout).copied().unwrap_or_else(|| {
            let (capacitance, elmore) = self.net_model.wire(fanout);
            let [delay, per_load, per_pin] = elmore.map(|part| (part * self.delay_for_elmore) as f32);
            Wire { capacitance: capacitance as f32, delay, per_load, per_pin }
        })
    }

    fn patches(&self, value: impl Fn(f64, f64) -> [f64; 2]) -> Box<[[Patch; OCTAVES]; OCTAVES]> {
        let points = |axis: Axis| {
            std::array::from_fn::<_, { OCTAVES + 1 }, _>(|end| axis.ends(end.min(OCTAVES - 1))[end / OCTAVES])
        };
        let (slews, loads) = (points(self.slews), points(self.loads));
        let corners = loads.map(|load| slews.map(|slew| value(slew, load)));
        let patch = |column: usize, row: usize| {
            let corner = |slew: f64, load: f64| {
                corners[column + usize::from(load > loads[column])][row + usize::from(slew > slews[row])]
            };
            Patch::through([slews[row], slews[row + 1]], [loads[column], loads[column + 1]], corner)
        };
        Box::new(std::array::from_fn(|column| std::array::from_fn(|row| patch(column, row))))
    }

    fn worst<'c>(&self, cell: &Cell, arcs: impl Iterator<Item = &'c Arc>, slew: f64, load: f64) -> [f64; 2] {
        let (row, column) = (place(&cell.slews, slew), place(&cell.loads, load));
        let each = arcs.map(|arc| self.net_model.at_driver(cell, arc, row, load, cell.look_up(arc, row, column).0));
        each.reduce(|x, y| [x[0].max(y[0]), x[1].max(y[1])]).unwrap_or_default()
    }

    pub fn model(&self, cell: &Cell) -> Model {
        let paths = [0, 1].map(|to| {
            let path = |(pin, from): (usize, usize)| {
                let arcs = || cell.pins[pin].arcs.iter().filter(move |arc| (arc.from, arc.to) == (from, to));
                let patches = arcs().next().map(|_| self.patches(|slew, load| self.worst(cell, arcs(), slew, load)))?;
                Some(Path { pin: pin as u8, from: from as u8, patches })
            };
            (0..cell.pins.len()).flat_map(|pin| [(pin, 0), (pin, 1)]).filter_map(path).collect()
        });
        let capacitances =
            std::array::from_fn(|pin| cell.pins.get(pin).map_or([0.0; 2], |pin| pin.capacitance.map(|pf| pf as f32)));
        let (own_load, setups) = (cell.own_load.map(|pf| pf as f32), Default::default());
        Model {
            area: cell.area,
            pins: cell.pins.len(),
            capacitances,
            own_load,
            bounds: bounds(cell.limits),
            paths,
            setups,
        }
    }

    /// For each octave of load, what a driver makes of an edge.
    pub fn driver(&self, drive: Drive, edge: usize) -> [Patch; OCTAVES] {
        let value = |_, load: f64| match drive {
            Drive::Cell { cell, pin, slews } => {
                let of = |from: usize, load: f64| {
                    self.worst(
                        cell,
                        cell.pins[pin].arcs.iter().filter(|arc| (arc.from, arc.to) == (from, edge)),
                        slews[from],
                        load,
                    )
                };
                let [first, second] =
                    [0, 1].map(|from| [of(from, load)[DELAY] - of(from, 0.0)[DELAY], of(from, load)[SLEW]]);
                [first[0].max(second[0]), first[1].max(second[1])]
            }
            Drive::Ideal { slew, resistance } => resistance.map_or([0.0, slew], |resistance| [resistance * load; 2]),
        };
        std::array::from_fn(|octave| Patch::through([0.0, 1.0], self.loads.ends(octave), value))
    }

    /// The same for the whole delay of a cell: from an ideal clock, or from any pin with this `slew`.
    pub fn launcher(&self, cell: &Cell, slew: f64) -> Driver {
        let value = |edge: usize, load: f64| {
            let [clocked, passed] = [(Cause::Clock, 0.0), (Cause::Logic, slew)].map(|(cause, slew)| {
                let arcs =
                    cell.pins.iter().flat_map(|pin| &pin.arcs).filter(|arc| (arc.cause, arc.to) == (cause, edge));
                self.worst(cell, arcs, slew, load)
            });
            [DELAY, SLEW].map(|which| clocked[which].max(passed[which]))
        };
        [0, 1].map(|edge| {
            std::array::from_fn(|octave| {
                Patch::through([0.0, 1.0], self.loads.ends(octave), |_, load| value(edge, load))
            })
        })
    }
}

pub(super) type Driver = [[Patch; OCTAVES]; 2];
