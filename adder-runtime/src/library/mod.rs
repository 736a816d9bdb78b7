//! A cell library, in ns, pF and kΩ.

mod cell_netlist;
mod liberty;
mod logic;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::base::error::{Error, ErrorKind, Result};
pub(crate) use cell_netlist::{CellNet, CellNetlist, Instance, InstanceId, NetId, NetKind, Reader};

/// The inputs of a cell, so that its truth table fits a `u16`.
pub(crate) const MAX_PINS: usize = 4;
/// The truth table of each input.
pub(crate) const VARIABLES: [u16; MAX_PINS] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];
/// The places of delay and output transition in a pair of table values.
pub(crate) const DELAY: usize = 0;
pub(crate) const SLEW: usize = 1;
/// Unpacked. Libraries with current-source tables reach a few hundred MB.
const MAX_BYTES: u64 = 1 << 30;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// The fraction of its load at which a cell's resistance is read: a little below it, as OpenSTA does.
const RESISTANCE_LOAD: f64 = 0.79;

/// The combinational cells of a Liberty file, with their delay tables.
#[derive(Clone, Debug)]
pub struct Library {
    pub(crate) name: String,
    /// Where it was read from, for the header of a netlist.
    pub(crate) paths: Vec<String>,
    pub(crate) cells: Vec<Cell>,
    /// Of all cells, those of no use here too.
    pub(crate) names: Vec<String>,
    pub(crate) wire_load: WireLoad,
    pub(crate) thresholds: Thresholds,
}

/// Edges are numbered 0 for rising and 1 for falling.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub name: String,
    pub area: f64,
    pub usable: bool,
    pub truth: u16,
    pub pins: Vec<Pin>,
    pub output: String,
    pub max_load: f64,
    pub max_slew: f64,
    /// The axes of all its tables, with at least two points each.
    pub slews: Vec<f64>,
    pub loads: Vec<f64>,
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
        let values = || arcs().map(|arc| self.look_up(arc, place(&self.slews, slew), place(&self.loads, load)).0);
        [0, 1].map(|which| values().map(|value| value[which]).sum::<f64>() / arcs().count() as f64)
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
    /// Reads a Liberty file, plain or gzipped.
    ///
    /// # Errors
    /// Where it cannot be read, is over 1 GB, or is malformed; the message has the line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let cannot =
            |why: &dyn std::fmt::Display| Error::new(ErrorKind::File, format!("cannot read {}: {why}", path.display()));
        let bounded = |source: &mut dyn Read| {
            let mut bytes = Vec::new();
            source.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|error| cannot(&error))?;
            if bytes.len() as u64 > MAX_BYTES { Err(cannot(&"it is larger than 1 GB")) } else { Ok(bytes) }
        };
        if std::fs::metadata(path).is_ok_and(|metadata| metadata.len() > MAX_BYTES) {
            return Err(cannot(&"it is larger than 1 GB"));
        }
        let mut bytes = bounded(&mut File::open(path).map_err(|error| cannot(&error))?)?;
        if bytes.starts_with(&GZIP_MAGIC) {
            bytes = bounded(&mut MultiGzDecoder::new(bytes.as_slice()))?;
        }
        let library = Self::parse_from(&String::from_utf8_lossy(&bytes), &format!("{}, ", path.display()))?;
        Ok(Self { paths: vec![path.display().to_string()], ..library })
    }

    /// Reads Liberty text.
    ///
    /// # Errors
    /// Where it is malformed; the message has the line.
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_from(text, "")
    }

    fn parse_from(text: &str, source: &str) -> Result<Self> {
        liberty::read(text).map_err(|(line, why)| Error::new(ErrorKind::File, format!("{source}line {line}: {why}")))
    }

    /// Adds the cells of `other`, for a library that comes in several files. The name, the wire load
    /// and any cell that both have stay this one's.
    #[must_use]
    pub fn merge(mut self, other: Library) -> Self {
        self.cells.extend(other.cells.into_iter().filter(|cell| !self.names.contains(&cell.name)));
        self.names.extend(other.names);
        self.paths.extend(other.paths);
        self
    }

    /// The name that the file gives it.
    pub fn name(&self) -> &str {
        &self.name
    }
}
