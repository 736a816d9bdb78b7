//! Searches structure, polarity, buffers and sizes together, against the library's timing.
//!
//! A [`Start`] becomes a network of cells inside a [`TimedBoundary`]. An [`Annealer`] improves one network by
//! sweeps of random moves, and a [`Search`] runs several annealers for the fastest circuit or for a deadline.

mod anneal;
mod backward;
mod boundary;
mod catalog;
mod compressor;
mod diagram;
mod export;
mod floor;
mod frame;
mod front;
mod gate;
mod mapping;
mod model;
mod moves;
mod network;
mod probabilities;
mod registers;
mod search;
mod signals;
mod speculation;
mod splits;
mod stages;
mod start;
mod sweep;
mod synthesis;
mod target;
#[cfg(test)]
mod tests;
mod timer;
mod translation;
mod wires;

pub use anneal::{Annealer, Leg, NetTimes, Parameters};
pub use boundary::{NO_DEADLINE, TimedBoundary};
pub use catalog::Catalog;
pub use export::Snapshot;
pub use mapping::Mapping;
pub use model::CellId;
pub use search::{Found, Search, edits};
pub use signals::Flavour;
pub use start::Start;
pub use target::Target;
