//! Runs an SDC file as a timer would, and keeps what it says of each of our port bits.
//!
//! The file may be that of a larger design, of which we know only some ports. Every other name
//! that it uses is taken to be a port of that design too, on which constraints do no harm.
//!
//! On cells one rule holds: a command is honoured as OpenSTA honours it, or cannot change a setup
//! slack, or is refused by name. `commands/table.rs` says which, and a new command goes there.
//!
//! The commands fill one [`Constraints`]. `block` and `design` ask it for what each of them needs.

mod block;
mod clocks;
mod commands;
mod constraints;
mod design;
mod exceptions;
mod inside;
mod lookup;
mod objects;
mod ports;
mod read;
mod settings;
#[cfg(test)]
mod tests;
mod waveforms;

pub use block::LaunchGroup;
pub use constraints::{Constraints, LibraryNames, SdcSubject};
pub use design::DesignConstraints;
pub use exceptions::{Rule, States};
pub use inside::{InnerCell, Inside, PinRole};
pub use objects::Node;
pub use ports::Bus;
pub use read::read_sdc;
pub use settings::{Derated, DrivingCell, EARLY, LATE, Quantity, Site};
pub use waveforms::{Cycles, Edge};
