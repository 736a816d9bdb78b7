//! The cells of a library, and what it says of wires and waveforms.

use std::collections::BTreeMap;
use std::path::PathBuf;

use adder_base::{Units, counted, quoted};

use super::cell::Cell;

/// The cells of a Liberty file, with their delay tables.
#[derive(Clone, Debug)]
pub struct Library {
    pub(crate) name: String,
    /// Where it was read from, for the header of a netlist.
    pub paths: Vec<PathBuf>,
    /// Those of them that have only blocks with buses, such as memories.
    pub block_paths: Vec<PathBuf>,
    /// Each output of each cell that could be read.
    pub cells: Vec<Cell>,
    /// Of all cells, those of no use here too; sorted.
    pub names: Vec<String>,
    pub flaws: Vec<Flaw>,
    pub(crate) warnings: Vec<String>,
    /// Of its first file, which a timer takes for those of constraints and reports.
    pub units: Units,
    /// The one in use.
    pub wire_load: WireLoad,
    pub(crate) wire_loads: BTreeMap<String, WireLoad>,
    /// The name of the operating conditions that its tables are read for.
    pub(crate) conditions: Option<String>,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) thresholds: Thresholds,
}

/// Why a cell could not be read.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub cell: String,
    /// Whether the library would have let it be used.
    pub is_usable: bool,
    pub message: String,
}

/// Where a library measures transitions, as fractions of the swing.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    pub low: f64,
    pub high: f64,
    /// The time between the two, over the transition in the tables.
    pub derate: f64,
}

/// The library's guess at a net's wire, from its fan-out.
#[derive(Clone, Debug, Default)]
pub struct WireLoad {
    /// Empty where the library has none.
    pub name: String,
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
pub enum Tree {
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
        self.block_paths.extend(other.block_paths);
        self.files.extend(other.files);
        self.wire_loads = other.wire_loads.into_iter().chain(self.wire_loads).collect();
        self.names.extend(other.names);
        self.names.sort();
        self.names.dedup();
        self
    }

    /// Whether it has a cell of this name, of any kind.
    pub fn has(&self, name: &str) -> bool {
        self.names.binary_search_by(|own| own.as_str().cmp(name)).is_ok()
    }

    /// For the command, which overwrites none of them: the files that its files include.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The cells, each as all its outputs see it.
    pub fn each_cell(&self) -> impl Iterator<Item = &[Cell]> {
        self.cells.chunk_by(|x, y| x.name == y.name)
    }

    /// The output `pin` of a cell, or its only one with delays. An error is the cell's name and what is wrong.
    pub(crate) fn driver(&self, name: &str, pin: Option<&str>) -> Result<&Cell, String> {
        let is_meant = |cell: &&Cell| cell.name == name && pin.is_none_or(|pin| pin == cell.output);
        let mut outputs = self.cells.iter().filter(is_meant).filter(|cell| cell.arcs().next().is_some());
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
