//! Retiming: where the registers stand.
//!
//! Each target describes its logic as a `DelayGraph`. Each node then gets a stage, for a given period and with few
//! registers, and the target builds its netlist again with a register wherever a signal crosses into the next stage.
//!
//! With state, the logic is that of one step, and each bit of the state is an arc back from its next value. An arc from
//! `u` to `v` that has `c` cycles then takes `c + stage(v) - stage(u)` registers (Leiserson and Saxe). The netlist is
//! built *open*, with the state at its ports, and is then closed.

mod closing;
mod descent;
mod earliest;
mod feedback;
mod gates;
mod graph;
mod min_cut;
#[cfg(test)]
mod tests;

pub(crate) use closing::{Closed, Machine};
pub(crate) use gates::Staged;
pub use graph::{DelayGraph, DelayNode, Schedule};
