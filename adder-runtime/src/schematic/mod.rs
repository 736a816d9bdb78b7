//! A netlist of cells as the command writes it, which needs no library to be understood.
//!
//! Comments at the file's end give each cell's truth table and each port's times.

mod notes;
mod parser;
#[cfg(test)]
mod tests;

#[cfg(feature = "liberty")]
pub(crate) use notes::write as write_notes;
pub(crate) use parser::parse;

use crate::netlist::{Net, Netlist};

/// A line, if the fault has one, and what is wrong.
pub(crate) type Fault = (Option<usize>, String);

/// Every name in it is a Verilog identifier.
#[derive(Debug)]
#[cfg_attr(not(feature = "rust-hdl"), expect(dead_code, reason = "only blocks write it again"))]
pub(crate) struct Schematic {
    /// The comment at the top, which has the figures and the command.
    pub header: Vec<String>,
    pub cells: Vec<CellType>,
    /// Each after those that drive it.
    pub instances: Vec<Instance>,
    /// The nets that are no ports, each with the net of `logic` that has its value.
    pub wires: Vec<(String, Net)>,
    /// The cells as plain gates.
    pub logic: Netlist,
    /// In ns, for each input port.
    pub arrivals: Vec<Vec<f64>>,
    /// In ns, for each output bit.
    pub output_times: Vec<f64>,
    /// For a pipeline, the least ns between two edges of its clock.
    pub period: Option<f64>,
}

#[derive(Debug)]
pub(crate) struct CellType {
    pub name: String,
    pub inputs: Vec<String>,
    /// Each pin with its truth table, in which the first input counts fastest.
    pub outputs: Vec<(String, Vec<bool>)>,
    /// For a register, the input at whose rising edge the outputs take those values.
    pub clock: Option<usize>,
}

#[derive(Debug)]
#[cfg_attr(not(feature = "rust-hdl"), expect(dead_code, reason = "only blocks write it again"))]
pub(crate) struct Instance {
    /// An index of the cells.
    pub cell: usize,
    pub name: String,
    /// In the order of the cell's pins.
    pub wires: Vec<Wire>,
}

/// What a pin is connected to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Wire {
    Constant(bool),
    /// A net or a port, with its bit if it has more than one.
    Named(String, Option<usize>),
}

impl CellType {
    pub fn pins(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().chain(self.outputs.iter().map(|(pin, _)| pin)).map(String::as_str)
    }
}

impl std::fmt::Display for Wire {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Wire::Constant(value) => write!(f, "1'b{}", u8::from(*value)),
            Wire::Named(name, Some(bit)) => write!(f, "{name}[{bit}]"),
            Wire::Named(name, None) => f.write_str(name),
        }
    }
}
