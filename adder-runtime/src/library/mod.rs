//! A cell library, in ns, pF and kΩ.

mod cell_netlist;
mod liberty;
mod logic;
#[cfg(test)]
pub(crate) mod made_up;

use std::path::{Path, PathBuf};

use crate::base::error::{Error, ErrorKind, Result, counted, quoted};
use crate::base::units::Units;
pub(crate) use cell_netlist::{CellNet, CellNetlist, CellTypeId, Instance, NetId, NetKind, Reader};

/// The inputs of a cell, so that its truth table fits a `u16`.
pub(crate) const MAX_PINS: usize = 4;
/// The truth table of each input.
pub(crate) const VARIABLES: [u16; MAX_PINS] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];
/// The places of delay and output transition in a pair of table values.
pub(crate) const DELAY: usize = 0;
pub(crate) const SLEW: usize = 1;
/// The fraction of its load at which a cell's resistance is read: a little below it, as OpenSTA does.
const RESISTANCE_LOAD: f64 = 0.79;

/// The cells of a Liberty file, with their delay tables.
#[derive(Clone, Debug)]
pub struct Library {
    pub(crate) name: String,
    /// Where it was read from, for the header of a netlist.
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) cells: Vec<Cell>,
    /// Of all cells, those of no use here too; sorted.
    pub(crate) names: Vec<String>,
    pub(crate) flaws: Vec<Flaw>,
    pub(crate) warnings: Vec<String>,
    /// Of its first file, which a timer takes for those of constraints and reports.
    pub(crate) units: Units,
    pub(crate) wire_load: WireLoad,
    pub(crate) thresholds: Thresholds,
}

/// Why a cell could not be read.
#[derive(Clone, Debug)]
pub(crate) struct Flaw {
    pub cell: String,
    /// Whether the library would have let it be used.
    pub is_usable: bool,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellKind {
    /// One output, with a truth table and an arc from each input.
    Gate,
    /// One of two such outputs.
    Half,
    /// It takes one data pin at a rising edge, and has no other.
    Register,
    /// A constant.
    Tie,
    /// It can only drive an input.
    Other,
}

/// What a net may not pass: its pins, and its ns and pF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits {
    pub fanout: f64,
    pub slew: f64,
    pub load: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { fanout: f64::INFINITY, slew: f64::INFINITY, load: f64::INFINITY }
    }
}

impl Limits {
    #[inline]
    pub fn and(self, other: Self) -> Self {
        Self { fanout: self.fanout.min(other.fanout), slew: self.slew.min(other.slew), load: self.load.min(other.load) }
    }
}

/// A cell as one of its outputs sees it. Edges are numbered 0 for rising and 1 for falling.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub name: String,
    pub kind: CellKind,
    pub area: f64,
    pub usable: bool,
    pub is_for_clocks: bool,
    pub truth: u16,
    pub pins: Vec<Pin>,
    pub output: String,
    /// The capacitance of that pin.
    pub own_load: [f64; 2],
    pub limits: Limits,
    /// For a register, whose truth table is then that of its next output.
    pub register: Option<Register>,
    /// The axes of all its tables, with at least two points each.
    pub slews: Vec<f64>,
    pub loads: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Register {
    /// The pin.
    pub data: usize,
    /// Two or more, and the setup time at each for rising and for falling data, with an ideal clock.
    pub slews: Vec<f64>,
    pub setups: Vec<[f64; 2]>,
}

impl Register {
    pub fn setup(&self, edge: usize, slew: f64) -> f64 {
        let (index, along) = place(&self.slews, slew);
        self.setups[index][edge] + along * (self.setups[index + 1][edge] - self.setups[index][edge])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pin {
    pub name: String,
    pub capacitance: [f64; 2],
    pub arcs: Vec<Arc>,
}

#[derive(Clone, Debug)]
pub(crate) struct Arc {
    pub from: usize,
    pub to: usize,
    /// Delay and output transition, by input transition and then load.
    pub table: Vec<[f64; 2]>,
}

/// A segment of an axis, and how far along it a point lies; outside 0 to 1 beyond the ends.
pub(crate) type Place = (usize, f64);

#[inline]
pub(crate) fn place(axis: &[f64], x: f64) -> Place {
    let index = axis[1..axis.len() - 1].iter().filter(|&&point| point <= x).count();
    (index, (x - axis[index]) / (axis[index + 1] - axis[index]))
}

impl Cell {
    /// Delay and output transition, and by how much each grows over this segment of input transitions.
    #[inline]
    pub fn look_up(&self, arc: &Arc, (row, down): Place, (column, across): Place) -> ([f64; 2], [f64; 2]) {
        let at = |row: usize| {
            let pair = &arc.table[row * self.loads.len() + column..][..2];
            [0, 1].map(|which| pair[0][which] + across * (pair[1][which] - pair[0][which]))
        };
        let (near, far) = (at(row), at(row + 1));
        let growth = [far[0] - near[0], far[1] - near[1]];
        ([near[0] + down * growth[0], near[1] + down * growth[1]], growth)
    }

    /// The slope of an arc's delay by its load, near `load`.
    #[inline]
    pub fn resistance(&self, arc: &Arc, (row, down): Place, load: f64) -> f64 {
        let column = place(&self.loads, RESISTANCE_LOAD * load).0;
        let rise = |row: usize| {
            arc.table[row * self.loads.len() + column + 1][DELAY] - arc.table[row * self.loads.len() + column][DELAY]
        };
        (rise(row) + down * (rise(row + 1) - rise(row))).abs() / (self.loads[column + 1] - self.loads[column])
    }

    /// Delay and output transition, averaged over all arcs.
    pub fn typical(&self, slew: f64, load: f64) -> [f64; 2] {
        let arcs = || self.pins.iter().flat_map(|pin| &pin.arcs);
        let values = || {
            arcs().map(|arc| {
                self.look_up(arc, place(&self.slews, slew), place(&self.loads, load + self.own_load[arc.to])).0
            })
        };
        [0, 1].map(|which| values().map(|value| value[which]).sum::<f64>() / arcs().count() as f64)
    }

    /// The same, of the worst arc.
    pub fn worst(&self, slew: f64, load: f64) -> [f64; 2] {
        let values = self
            .pins
            .iter()
            .flat_map(|pin| &pin.arcs)
            .map(|arc| self.look_up(arc, place(&self.slews, slew), place(&self.loads, load)).0);
        values.fold([0.0; 2], |worst, own| [worst[0].max(own[0]), worst[1].max(own[1])])
    }

    /// Its truth table, in which the first pin counts fastest.
    pub fn rows(&self) -> Vec<bool> {
        (0..1 << self.pins.len()).map(|row| self.truth >> row & 1 == 1).collect()
    }

    pub fn is_inverter(&self) -> bool {
        self.pins.len() == 1 && self.truth == !VARIABLES[0]
    }

    pub fn is_buffer(&self) -> bool {
        self.pins.len() == 1 && self.truth == VARIABLES[0]
    }
}

/// Where a library measures transitions, as fractions of the swing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    pub low: f64,
    pub high: f64,
    /// The time between the two, over the transition in the tables.
    pub derate: f64,
}

/// The library's guess at a net's wire, from its fan-out.
#[derive(Clone, Debug, Default)]
pub(crate) struct WireLoad {
    /// For each unit of length.
    pub capacitance: f64,
    pub resistance: f64,
    pub slope: f64,
    /// Fan-outs in rising order, with their lengths.
    pub lengths: Vec<(f64, f64)>,
    pub tree: Tree,
}

/// Where the wire's resistance lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tree {
    /// In equal parts before each load.
    #[default]
    Balanced,
    /// Behind all loads.
    Best,
    /// Before all loads.
    Worst,
}

impl WireLoad {
    pub fn length(&self, fanout: f64) -> f64 {
        let above = self.lengths.partition_point(|entry| entry.0 < fanout);
        match (above.checked_sub(1).map(|below| self.lengths[below]), self.lengths.get(above)) {
            (Some(low), Some(high)) => low.1 + (high.1 - low.1) * (fanout - low.0) / (high.0 - low.0),
            (Some(end), None) | (None, Some(&end)) => end.1 + (fanout - end.0) * self.slope,
            (None, None) => 0.0,
        }
        .max(0.0)
    }
}

impl Library {
    /// Reads a Liberty file, plain or gzipped. A cell with a flaw is left out.
    ///
    /// # Errors
    /// Where it cannot be read, is over 1 GB, or is malformed; the message has the line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { paths: vec![path.as_ref().into()], ..Self::of(liberty::Text::read(path.as_ref()))? })
    }

    /// Reads Liberty text.
    ///
    /// # Errors
    /// Where it is malformed; the message has the line.
    pub fn parse(text: &str) -> Result<Self> {
        Self::of(liberty::Text::of(text.to_string(), None))
    }

    fn of(text: std::result::Result<liberty::Text, String>) -> Result<Self> {
        let library = text.and_then(|text| liberty::read(&text).map_err(|fault| text.describe(fault)));
        library.map_err(|message| Error::new(ErrorKind::File, message))
    }

    /// Adds the cells of `other`, for a library that comes in several files. The name, the units, the
    /// wire load and any cell that both have stay this one's.
    #[must_use]
    pub fn merge(mut self, other: Library) -> Self {
        let shared: Vec<&String> = other.names.iter().filter(|name| self.has(name)).collect();
        if let Some(first) = shared.first() {
            let name = |library: &Library| {
                library.paths.first().map_or(quoted(&library.name), |path| path.display().to_string())
            };
            let (cells, first, left_out) = (counted(shared.len(), "cell"), quoted(first), name(&other));
            let used = if self.paths.len() > 1 { "the files before it".to_string() } else { name(&self) };
            self.warnings.push(format!(
                "{left_out} repeats {cells}, such as {first}, as another corner would; those of {used} are used"
            ));
        }
        let is_new = |name: &String| self.names.binary_search(name).is_err();
        self.cells.extend(other.cells.into_iter().filter(|cell| is_new(&cell.name)));
        self.flaws.extend(other.flaws.into_iter().filter(|flaw| is_new(&flaw.cell)));
        self.warnings.extend(other.warnings);
        self.paths.extend(other.paths);
        self.names.extend(other.names);
        self.names.sort();
        self.names.dedup();
        self
    }

    /// Whether it has a cell of this name, of any kind.
    #[doc(hidden)]
    pub fn has(&self, name: &str) -> bool {
        self.names.binary_search_by(|own| own.as_str().cmp(name)).is_ok()
    }

    /// The output `pin` of a cell, or its only one with delays. An error is the cell's name and what is wrong.
    pub(crate) fn driver(&self, name: &str, pin: Option<&str>) -> std::result::Result<&Cell, String> {
        let is_timed = |cell: &Cell| cell.pins.iter().any(|pin| !pin.arcs.is_empty());
        let mut outputs = self
            .cells
            .iter()
            .filter(|cell| cell.name == name && pin.is_none_or(|pin| pin == cell.output) && is_timed(cell));
        let why = match (outputs.next(), self.flaws.iter().find(|flaw| flaw.cell == name)) {
            (Some(first), _) => return Ok(outputs.find(|other| other.output == "Q").unwrap_or(first)),
            (_, Some(flaw)) => format!("has a flaw: {}", flaw.message),
            _ if self.has(name) => {
                format!("has no output {}with delay tables", pin.map(|pin| quoted(pin) + " ").unwrap_or_default())
            }
            _ => "is no cell of the library".to_string(),
        };
        Err(format!("{}, which {why}", quoted(name)))
    }

    /// The name that the file gives it.
    pub fn name(&self) -> &str {
        &self.name
    }
}
