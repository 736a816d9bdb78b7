//! Takes a spec through the steps: sketch, prefix graphs, gates, fan-out, registers, measure.

mod built;
mod carries;
mod choose;
mod deadlines;
mod descent;
mod finish;
mod fpga;
mod goal;
mod graphs;
mod paths;
mod plan;
mod recipes;
mod spec;
mod stages;
mod state;
mod steps;
mod sweep;
mod tuning;

pub use built::{Built, FpgaFigures};
pub use deadlines::{Deadlines, MAX_DEADLINE};
pub use plan::Plan;
pub use spec::{Spec, Stages};
pub use state::for_cells;
pub use steps::{build, front, least_delay};
