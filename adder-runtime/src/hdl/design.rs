//! What all instances of a block share: its gates, laid out to be simulated, and its description.

use std::sync::Arc;

use crate::emit::written;
use crate::flow::circuit::Circuit;
use crate::netlist::{Net, Netlist};
use crate::schematic::Schematic;

/// A netlist on its way into blocks.
pub struct Design {
    pub(super) netlist: Netlist,
    /// The cells that its Verilog has in place of the gates.
    pub(super) cells: Option<Arc<Schematic>>,
    /// The lines of comment in its Verilog.
    pub(super) description: Vec<String>,
    /// The names of all gates' nets, as a Verilog declaration lists them.
    pub(super) net_list: String,
    steps: Vec<Step>,
    /// Each register's net and the one that it takes; the last first, so that none takes a value
    /// that has just moved.
    registers: Vec<(Net, Net)>,
}

/// A gate as a truth table, so that a simulation has no branch to mispredict.
#[derive(Clone, Copy)]
struct Step {
    x: u32,
    y: u32,
    table: u8,
}

impl Design {
    /// `header` has the figures and the options.
    pub fn new(netlist: Netlist, header: &[impl AsRef<str>]) -> Arc<Self> {
        Self::with_cells(netlist, header, None)
    }

    pub(super) fn of_circuit(circuit: &Circuit) -> Arc<Self> {
        Self::new(circuit.netlist().clone(), &circuit.header())
    }

    pub(super) fn of_cells(cells: Arc<Schematic>) -> Arc<Self> {
        Self::with_cells(cells.logic.clone(), &cells.header, Some(Arc::clone(&cells)))
    }

    fn with_cells(netlist: Netlist, header: &[impl AsRef<str>], cells: Option<Arc<Schematic>>) -> Arc<Self> {
        const NETS_ON_A_LINE: usize = 16;
        /// The columns of a truth table's two inputs.
        const COLUMNS: [u64; 2] = [0b1010, 0b1100];
        let steps = netlist.driven().map(|(net, gate)| {
            // Between edges a register repeats itself.
            let (x, y) = if gate.is_register() { (net, None) } else { gate.pins() };
            let mut columns = COLUMNS.into_iter();
            Step { x: x.0, y: y.unwrap_or(x).0, table: gate.map(|_| columns.next().unwrap_or(0)).value() as u8 }
        });
        let prefix = netlist.net_prefix();
        let names: Vec<String> = netlist.driven().map(|(net, _)| format!("{prefix}{}", net.index())).collect();
        let summary = netlist.function().map(|function| function.summary.as_str());
        Arc::new(Self {
            description: summary.into_iter().chain(header.iter().map(AsRef::as_ref)).map(String::from).collect(),
            net_list: names.chunks(NETS_ON_A_LINE).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n  "),
            steps: steps.collect(),
            registers: netlist.registers().collect::<Vec<_>>().into_iter().rev().collect(),
            netlist,
            cells,
        })
    }

    /// The nets that its Verilog names, without the ports.
    pub(super) fn inner_nets(&self) -> Vec<(String, Net)> {
        let prefix = self.netlist.net_prefix();
        let gates =
            || written(&self.netlist).1.into_iter().map(|net| (format!("{prefix}{}", net.index()), net)).collect();
        self.cells.as_ref().map_or_else(gates, |cells| cells.wires.clone())
    }

    /// A rising edge of the clock.
    pub(super) fn tick(&self, values: &mut [bool]) {
        for (register, source) in &self.registers {
            values[register.index()] = values[source.index()];
        }
    }

    /// All gates settle in one pass, however deep they are. Most simulations run in debug builds,
    /// where iterators would take three times as long as this loop.
    pub(super) fn settle(&self, values: &mut [bool]) {
        let (mut rest, mut net) = (self.steps.as_slice(), self.netlist.first_gate());
        while let [Step { x, y, table }, more @ ..] = rest {
            let row = values[*x as usize] as u8 | (values[*y as usize] as u8) << 1;
            values[net] = *table >> row & 1 == 1;
            (rest, net) = (more, net + 1);
        }
    }
}
