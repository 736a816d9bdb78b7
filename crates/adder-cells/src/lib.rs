//! Library cells: Liberty files, static timing, and the mapper that puts a netlist onto cells.

// The tests' library serves other crates too, and so names this one.
#[cfg(test)]
extern crate self as adder_cells;

mod constraints;
mod liberty;
mod library;
mod mapper;
mod placement;
mod timing;

pub use constraints::{Scope, SdcFile, located};
pub use library::{Adjustment, Arc, Cause, Cell, Check, Control, DELAY, Library, Pin, SLEW, Special, WireLoad};
pub use mapper::{
    Annealer, Catalog, CellId, Flavour, Found, Leg, Mapping, NO_DEADLINE, NetTimes, Parameters, Search, Snapshot,
    Start, Target, TimedBoundary, edits,
};
pub use placement::Spot;
pub use timing::{
    Boundary, CellTimes, Drive, InputBit, Instantiator, Layout, NEVER, NetTiming, PortLoad, Reader, TimingGraph,
    rounded, total_area,
};
