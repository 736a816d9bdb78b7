//! Static timing of a netlist of cells.

mod boundary;
mod graph;
mod layout;
mod net;
mod times;
mod waveform;

pub use boundary::{Boundary, Drive, InputBit, PortLoad};
pub use graph::{Instantiator, Reader, TimingGraph, total_area};
pub use layout::Layout;
pub(crate) use net::NetModel;
pub use net::{NEVER, NetTiming};
pub use times::{CellTimes, rounded};
