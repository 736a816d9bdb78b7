//! What surrounds a netlist of cells.

use crate::library::Cell;

/// Bits are counted over all input ports, or over all output ports.
pub(crate) struct Boundary<'a> {
    pub inputs: Vec<InputBit<'a>>,
    /// The pF on each output bit.
    pub loads: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(crate) struct InputBit<'a> {
    /// In ns, if its driver had no load.
    pub arrival: f64,
    pub driver: &'a Cell,
}

impl<'a> Boundary<'a> {
    /// With the same driver on every input bit, and the same load on each of `outputs` bits.
    pub fn uniform(arrivals: &[f64], driver: &'a Cell, outputs: usize, load: f64) -> Self {
        let inputs = arrivals.iter().map(|&arrival| InputBit { arrival, driver }).collect();
        Self { inputs, loads: vec![load; outputs] }
    }
}
