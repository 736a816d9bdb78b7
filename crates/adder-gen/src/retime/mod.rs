//! Retiming: where the registers of a pipeline stand.
//!
//! Each target describes its logic as a `DelayGraph`. Each node then gets a stage, for a given period and with few
//! registers, and the target builds its netlist again with a register wherever a signal crosses into the next stage.

mod borders;
mod gates;
mod graph;
mod min_cut;
#[cfg(test)]
mod tests;

pub(crate) use gates::Staged;
pub use graph::{DelayGraph, DelayNode, Schedule};
