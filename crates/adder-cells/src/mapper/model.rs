//! Cells and drivers in the form that the search times fastest.
//!
//! A table is sampled again at the powers of two, so a number's exponent is its index and no axis
//! is searched. The times are near those of the full timer, which has the last word.

use std::array::from_fn;

use adder_base::id;

use crate::library::{Arc, Cause, Cell, DELAY, Limits, MAX_PINS, SLEW, worse};
use crate::timing::{Drive, NetModel};

/// Below and above these, the nearest is carried on.
const OCTAVES: usize = 11;
/// The first octaves end at this fraction of the smallest inverter's slew, and at its capacitance.
const FIRST_SLEW: f64 = 1.0 / 8.0;
/// In pF. It is divided by, and a library may give 0.
const MIN_CAPACITANCE: f64 = 1e-6;
/// The inverters in a chain after which the slew is taken to have settled.
const SETTLING_STAGES: usize = 4;
/// Wires are tabulated for so many pins, and worked out for more.
const TABULATED_FANOUT: usize = 64;
/// The search keeps this far inside a limit on slew, since its slews are not exact.
const SLEW_MARGIN: f32 = 0.98;

id! {
    /// A cell of a catalog.
    CellId
}

id! {
    /// The cells of a catalog that have one function on the same pins.
    FamilyId
}

pub(super) fn short(pair: [f64; 2]) -> [f32; 2] {
    pair.map(|value| value as f32)
}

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

    /// Where each octave starts, and where the last ends.
    fn points(self) -> [f64; OCTAVES + 1] {
        let end = |octave: usize| f64::from(f32::from_bits((self.0 + octave as i32).cast_unsigned() << 23));
        from_fn(|octave| octave.checked_sub(1).map_or(0.0, end))
    }
}

/// Delay and slew over one octave of each axis.
#[derive(Clone, Copy)]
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

    /// Through the first two of `slews` and of `loads`, whose `value` is asked for by their indices.
    fn through(slews: &[f64], loads: &[f64], value: impl Fn(usize, usize) -> [f64; 2]) -> Self {
        let [near, far] = [0, 1].map(|load| {
            let [low, high] = [0, 1].map(|slew| value(slew, load));
            let slopes = [DELAY, SLEW].map(|which| (high[which] - low[which]) / (slews[1] - slews[0]));
            [low[DELAY] - slopes[DELAY] * slews[0], low[SLEW] - slopes[SLEW] * slews[0], slopes[DELAY], slopes[SLEW]]
        });
        let per_load: [f64; 4] = from_fn(|lane| (far[lane] - near[lane]) / (loads[1] - loads[0]));
        let unloaded = from_fn(|lane| (near[lane] - per_load[lane] * loads[0]) as f32);
        Self { unloaded, per_load: per_load.map(|slope| slope as f32) }
    }
}

/// What drives an input: by edge, then by load.
pub(super) type Driver = [[Patch; OCTAVES]; 2];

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

/// A pin's setup time for each edge: at a slew of 0, and for each ns of slew.
#[derive(Clone, Copy, Default)]
pub(super) struct Setup {
    pub time: [f32; 2],
    pub per_slew: [f32; 2],
}

impl Setup {
    /// As the `time` for an edge and a slew is around the `usual` one.
    pub fn new(usual: f64, time: impl Fn(usize, f64) -> f64) -> Self {
        let (low, high) = (usual / 2.0, 2.0 * usual);
        let slopes = [0, 1].map(|edge| (time(edge, high) - time(edge, low)) / (high - low));
        Self { time: short([0, 1].map(|edge| time(edge, low) - slopes[edge] * low)), per_slew: short(slopes) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Gate,
    Register,
    /// The sum of an adder cell, with all its area and its pins.
    Leader,
    /// Its carry beside that, with none.
    Follower,
    /// Its carry on an instance of its own.
    Alone,
}

#[derive(Clone)]
pub(super) struct Model {
    pub role: Role,
    pub family: FamilyId,
    /// Which of the catalog's adder cells it is an output of.
    pub pair: Option<usize>,
    pub area: f64,
    /// Its delay for each pF.
    pub resistance: f64,
    pub capacitances: [[f32; 2]; MAX_PINS],
    pub own_load: [f32; 2],
    pub bounds: Bounds,
    /// To a rising and to a falling output. A register's start at an ideal clock, which is no pin here.
    pub paths: [Vec<Path>; 2],
    /// For each pin of a register.
    pub setups: Vec<Setup>,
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

pub(super) struct Grid {
    /// Cells are compared at the load of four of the smallest inverters, and at the slew of a chain of such stages.
    pub load: f64,
    pub slew: f64,
    pub slews: Axis,
    pub loads: Axis,
    /// What a wire adds to a slew, for each ns that it adds to a delay.
    pub slew_for_delay: f32,
    /// The pF of wire that one more pin brings.
    pub wire_for_a_pin: f32,
    delay_for_elmore: f64,
    wires: Vec<Wire>,
    pub nets: NetModel,
}

impl Grid {
    pub fn new(nets: NetModel, inverter: &Cell) -> Self {
        let load = 4.0 * inverter.pins[0].capacitance[0].max(MIN_CAPACITANCE);
        let slew = (0..SETTLING_STAGES).fold(0.0, |slew, _| inverter.typical(slew, load)[SLEW]);
        let (slews, loads) = (Axis::new(FIRST_SLEW * slew.max(1e-6)), Axis::new(load / 4.0));
        let [delay_for_elmore, slew_for_elmore] = nets.for_elmore(inverter, slew, load);
        let slew_for_delay = (slew_for_elmore / delay_for_elmore.max(0.1)) as f32;
        let (wire_for_a_pin, wires) = ((nets.wire(3).0 - nets.wire(2).0) as f32, Vec::new());
        let grid = Self { load, slew, slews, loads, slew_for_delay, wire_for_a_pin, delay_for_elmore, wires, nets };
        Self { wires: (0..=TABULATED_FANOUT).map(|fanout| grid.wire(fanout)).collect(), ..grid }
    }

    #[inline(always)]
    pub fn wire(&self, fanout: usize) -> Wire {
        self.wires.get(fanout).copied().unwrap_or_else(|| {
            let (capacitance, elmore) = self.nets.wire(fanout);
            let [delay, per_load, per_pin] = elmore.map(|part| (part * self.delay_for_elmore) as f32);
            Wire { capacitance: capacitance as f32, delay, per_load, per_pin }
        })
    }

    /// With so many times the usual load.
    pub fn delay(&self, cell: &Cell, loads: f64) -> f64 {
        cell.typical(self.slew, loads * self.load)[DELAY]
    }

    pub fn resistance(&self, cell: &Cell) -> f64 {
        (self.delay(cell, 2.0) - self.delay(cell, 1.0)) / self.load
    }

    fn worst<'c>(&self, cell: &Cell, arcs: impl Iterator<Item = &'c Arc>, slew: f64, load: f64) -> [f64; 2] {
        arcs.map(|arc| self.nets.at_driver(cell, arc, slew, load)).reduce(worse).unwrap_or_default()
    }

    fn path(&self, cell: &Cell, pin: usize, from: usize, to: usize) -> Option<Path> {
        let (slews, loads) = (self.slews.points(), self.loads.points());
        let arcs = || cell.pins[pin].arcs_between(from, to);
        let corners =
            arcs().next().map(|_| loads.map(|load| slews.map(|slew| self.worst(cell, arcs(), slew, load))))?;
        let patch = |column: usize, row: usize| {
            Patch::through(&slews[row..], &loads[column..], |slew, load| corners[column + load][row + slew])
        };
        let patches = Box::new(from_fn(|column| from_fn(|row| patch(column, row))));
        Some(Path { pin: pin as u8, from: from as u8, patches })
    }

    /// In no family yet.
    pub fn model(&self, cell: &Cell, role: Role) -> Model {
        let starts = || (0..cell.pins.len()).flat_map(|pin| [(pin, 0), (pin, 1)]);
        Model {
            role,
            family: FamilyId(0),
            pair: None,
            area: cell.area,
            resistance: self.resistance(cell),
            capacitances: from_fn(|pin| cell.pins.get(pin).map_or([0.0; 2], |pin| short(pin.capacitance))),
            own_load: short(cell.own_load),
            bounds: bounds(cell.limits),
            paths: [0, 1].map(|to| starts().filter_map(|(pin, from)| self.path(cell, pin, from, to)).collect()),
            setups: Vec::new(),
        }
    }

    /// From the `value` for an edge and a load.
    fn sampled(&self, value: impl Fn(usize, f64) -> [f64; 2]) -> Driver {
        let loads = self.loads.points();
        let patch = |edge, loads: &[f64]| Patch::through(&[0.0, 1.0], loads, |_, load| value(edge, loads[load]));
        from_fn(|edge| from_fn(|octave| patch(edge, &loads[octave..])))
    }

    /// What stands before a port. Of a cell, only the delay that the load causes counts.
    pub fn driver(&self, drives: [Drive; 2]) -> Driver {
        self.sampled(|edge, load| match drives[edge] {
            Drive::Cell { cell, pin, slews } => {
                let at =
                    |from: usize, load| self.worst(cell, cell.pins[pin].arcs_between(from, edge), slews[from], load);
                let by = |from: usize| [at(from, load)[DELAY] - at(from, 0.0)[DELAY], at(from, load)[SLEW]];
                worse(by(0), by(1))
            }
            Drive::Ideal { slew, resistance } => resistance.map_or([0.0, slew], |resistance| [resistance * load; 2]),
        })
    }

    /// The whole delay of a cell: from an ideal clock, or from any pin with this `slew`.
    pub fn launcher(&self, cell: &Cell, slew: f64) -> Driver {
        self.sampled(|edge, load| {
            let arcs = |cause: Cause| cell.arcs().filter(move |arc| (arc.cause, arc.to) == (cause, edge));
            worse(self.worst(cell, arcs(Cause::Clock), 0.0, load), self.worst(cell, arcs(Cause::Logic), slew, load))
        })
    }
}
