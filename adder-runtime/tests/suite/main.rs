//! The runtime crate through its public API. One program, so that it is linked once.

mod auto;
#[cfg(feature = "liberty")]
mod cells;
mod datapath;
mod errors;
mod layers;
#[cfg(feature = "liberty")]
mod liberty;
mod paper;
mod prefix;
mod support;
#[cfg(feature = "verify")]
mod verify;
