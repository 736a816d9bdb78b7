//! Picks the circuit for an FPGA: its recipe, how its adders are split into blocks, and where its stages end.

mod form;
mod logics;
mod search;
mod stages;
mod steps;

pub(super) use steps::{for_fpga, fpga_front};
