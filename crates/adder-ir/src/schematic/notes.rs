//! What such a file holds, and how it is written.

use std::collections::BTreeMap;
use std::fmt::{Result, Write};

use crate::netlist::{CellType, Netlist, Port};
use crate::write::{range, write_cells};

const TIMES_ON_A_LINE: usize = 16;

#[derive(Clone, Debug)]
pub struct Schematic {
    /// The comment at the top, which has the figures and the command.
    pub header: Vec<String>,
    /// Each cell comes after those that drive it, but for the registers of a block with state, and what holds those of a pipeline.
    pub netlist: Netlist,
    /// In ns, for each input port and for each output bit.
    pub arrivals: Vec<Vec<f64>>,
    pub output_times: Vec<f64>,
    /// For a pipeline, the least ns between two edges of its clock.
    pub delay: f64,
}

impl Schematic {
    /// All but the header.
    pub fn write(&self, f: &mut impl Write, name: &str) -> Result {
        let (netlist, clocking) = (&self.netlist, self.netlist.clocking());
        // OpenSTA does not read `signed`.
        let declared =
            |direction: &str, port: &Port| (port.name().to_string(), format!("{direction} {}", range(port.shape())));
        let mut ports: Vec<_> = clocking.ports().iter().map(|port| (port.to_string(), "input ".to_string())).collect();
        ports.extend(netlist.inputs().iter().map(|port| declared("input", port)));
        ports.extend(netlist.outputs().iter().map(|port| declared("output", port)));
        write_cells(f, netlist, name, &ports)?;
        writeln!(
            f,
            "// For `netlist` in a macro: truth tables, whose first pin counts fastest, and the ns of each bit."
        )?;
        let cells: BTreeMap<&str, &CellType> =
            netlist.cell_types().iter().map(|cell| (cell.name.as_str(), cell)).collect();
        cells.values().try_for_each(|cell| writeln!(f, "// {cell}"))?;
        if clocking.has_clock() {
            writeln!(f, "// stages {} {}{}", clocking.latency + 1, self.delay, clocking.words())?;
        }
        let mut rest = &self.output_times[..];
        let outputs = netlist.outputs().iter().filter_map(|port| rest.split_off(..port.width()));
        for (port, times) in netlist.ports().zip(self.arrivals.iter().map(Vec::as_slice).chain(outputs)) {
            for line in times.chunks(TIMES_ON_A_LINE) {
                writeln!(
                    f,
                    "// times {} {}",
                    port.name(),
                    line.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
                )?;
            }
        }
        Ok(())
    }
}
