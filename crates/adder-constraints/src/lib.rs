//! Reads timing constraints: a Tcl interpreter, the SDC commands on top of it, and files of arrival times.

pub mod arrivals;
pub mod sdc;
mod tcl;

pub use arrivals::{Role, Scale, Source, Wanted, decimal, read_arrivals};
pub use sdc::{
    Bus, Constraints, Cycles, Derated, DesignConstraints, DrivingCell, EARLY, Edge, InnerCell, Inside, LATE,
    LaunchGroup, LibraryNames, Node, PinRole, Quantity, Rule, SdcSubject, Site, States, read_sdc,
};
