//! Static timing of a whole design, as OpenSTA 2.0 does it with a wire load, or with a capacitance for each net.
//!
//! In order: constants switch arcs off, each arc gets its delay, the clocks find their pins, arrival
//! times go forward from every start, and each end is checked against its required time.

mod analysis;
mod arrivals;
mod checks;
mod clocks;
mod constants;
mod delays;
mod latches;
#[cfg(test)]
mod tests;
mod timer;

pub(crate) use analysis::Analysis;
pub(crate) use arrivals::Tag;
pub(crate) use checks::Need;
