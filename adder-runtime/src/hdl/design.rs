//! What all instances of a block share: its gates, laid out to be simulated, and its description.

use std::sync::Arc;

use adder_ir::{Net, NetNames, written};

use crate::netlist::Netlist;

/// A netlist on its way into blocks.
pub struct Design {
    /// What is simulated.
    pub(super) logic: Netlist,
    /// What its Verilog has: the same, or the cells that those gates stand for.
    pub(super) written: Arc<adder_ir::Netlist>,
    /// The net of the logic for each of those.
    images: Vec<Net>,
    /// The lines of comment in its Verilog.
    pub(super) description: Vec<String>,
    /// The names of all gates' nets, as a Verilog declaration lists them.
    pub(super) net_list: String,
    steps: Vec<Step>,
    /// Each register's net and the one that it takes.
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
    pub fn new(written: Arc<adder_ir::Netlist>, header: &[impl AsRef<str>]) -> Arc<Self> {
        let lowered = (!written.instances().is_empty()).then(|| written.lowered(false));
        let (netlist, images) =
            lowered.map_or_else(|| (Arc::clone(&written), Vec::new()), |(logic, images)| (logic.into(), images));
        const NETS_ON_A_LINE: usize = 16;
        /// The columns of a truth table's two inputs.
        const COLUMNS: [u64; 2] = [0b1010, 0b1100];
        let steps = netlist.driven().map(|(net, gate)| {
            // Between edges a register repeats itself.
            let (x, y) = if gate.is_register() { (net, None) } else { gate.pins() };
            let mut columns = COLUMNS.into_iter();
            Step { x: x.0, y: y.unwrap_or(x).0, table: gate.map(|_| columns.next().unwrap_or(0)).value() as u8 }
        });
        let prefix = netlist.prefix('n');
        let names: Vec<String> = netlist.driven().map(|(net, _)| format!("{prefix}{}", net.index())).collect();
        let summary = netlist.function().map(|function| function.summary.as_str());
        Arc::new(Self {
            description: summary.into_iter().chain(header.iter().map(AsRef::as_ref)).map(String::from).collect(),
            net_list: names.chunks(NETS_ON_A_LINE).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n  "),
            steps: steps.collect(),
            registers: netlist.registers().collect(),
            logic: Netlist(netlist),
            written,
            images,
        })
    }

    /// The nets that its Verilog names, without the ports.
    pub(super) fn inner_nets(&self) -> Vec<(String, Net)> {
        let (names, image) =
            (NetNames::in_verilog(&self.written), |net: Net| *self.images.get(net.index()).unwrap_or(&net));
        written(&self.written).1.into_iter().map(|net| (names.of(net).to_string(), image(net))).collect()
    }

    /// A rising edge of the clock. `taken` is only room.
    pub(super) fn tick(&self, values: &mut [bool], taken: &mut Vec<bool>) {
        // None may take a value that has just moved.
        taken.clear();
        taken.extend(self.registers.iter().map(|(_, next)| values[next.index()]));
        self.registers.iter().zip(taken).for_each(|((register, _), next)| values[register.index()] = *next);
    }

    /// All gates settle in one pass, however deep they are. Most simulations run in debug builds,
    /// where iterators would take three times as long as this loop.
    pub(super) fn settle(&self, values: &mut [bool]) {
        let (mut rest, mut net) = (self.steps.as_slice(), self.logic.0.first_gate());
        while let [Step { x, y, table }, more @ ..] = rest {
            let row = values[*x as usize] as u8 | (values[*y as usize] as u8) << 1;
            values[net] = *table >> row & 1 == 1;
            (rest, net) = (more, net + 1);
        }
    }
}
