//! What surrounds a netlist of cells.

use crate::library::{Cell, Limits};

/// Bits are counted over all input ports, or over all output ports. Pairs are for a rising and a falling edge.
#[derive(Clone)]
pub struct Boundary<'a> {
    pub inputs: Vec<InputBit<'a>>,
    pub outputs: Vec<PortLoad>,
    /// On every net.
    pub limits: Limits,
}

#[derive(Clone, Copy)]
pub struct InputBit<'a> {
    /// In ns, if its driver had no load.
    pub arrival: [f64; 2],
    pub drive: [Drive<'a>; 2],
    pub port: PortLoad,
}

/// What lies outside a port's net, and the limits on that.
#[derive(Clone, Copy, Default)]
pub struct PortLoad {
    /// In pF.
    pub load: [f64; 2],
    pub limits: Limits,
}

#[derive(Clone, Copy)]
pub enum Drive<'a> {
    /// From this pin, at which the edges have these slews.
    Cell { cell: &'a Cell, pin: usize, slews: [f64; 2] },
    /// A source behind so many kΩ; with none, it has this slew.
    Ideal { slew: f64, resistance: Option<f64> },
}

impl<'a> Drive<'a> {
    /// From the first pin that leads to its output, as in OpenSTA.
    pub fn of(cell: &'a Cell) -> Option<Self> {
        Some(Self::Cell { cell, pin: cell.pins.iter().position(|pin| !pin.arcs.is_empty())?, slews: [0.0; 2] })
    }
}

impl InputBit<'_> {
    /// Its port's, and those of its driver.
    pub fn limits(&self) -> Limits {
        let of = |drive: &Drive| if let Drive::Cell { cell, .. } = drive { cell.limits } else { Limits::default() };
        self.drive.iter().map(of).fold(self.port.limits, Limits::and)
    }
}

impl<'a> Boundary<'a> {
    /// With the same drive on every input bit, and the same load on each of `outputs` bits.
    pub fn uniform(arrivals: &[f64], drive: Drive<'a>, outputs: usize, load: f64) -> Self {
        let input = |&arrival: &f64| InputBit { arrival: [arrival; 2], drive: [drive; 2], port: PortLoad::default() };
        let output = PortLoad { load: [load; 2], ..PortLoad::default() };
        Self { inputs: arrivals.iter().map(input).collect(), outputs: vec![output; outputs], limits: Limits::default() }
    }
}
