//! Library cells: Liberty files, static timing, and the mapper that puts a netlist onto cells.

// The tests' library serves other crates too, and so names this one.
#[cfg(test)]
extern crate self as adder_cells;

mod constraints;
mod library;
mod mapper;
mod timing;

pub use constraints::{Scope, SdcFile, located};
pub use library::{Adjustment, Arc, Cause, Cell, Check, Control, DELAY, Library, Pin, SLEW, Special, place};
pub use mapper::{
    Catalog, CellId, Constraints, Figures, Flavour, Found, Launch, Leg, Mapping, NO_DEADLINE, Passage, Setting, Start,
    Target, Task, Trial, edits,
};
pub use timing::{
    Boundary, CellTimes, Drive, InputBit, Instantiator, NEVER, NetTiming, PortLoad, Reader, TimingGraph, rounded,
    total_area,
};
