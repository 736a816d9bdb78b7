//! What all instances of a block share: its gates, laid out to be simulated, and its description.

use std::sync::Arc;

use adder_ir::{Net, NetNames, Simulation, written};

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
    /// What each instance starts from.
    pub(super) simulation: Simulation,
}

impl Design {
    /// `header` has the figures and the options.
    pub fn new(written: Arc<adder_ir::Netlist>, header: &[impl AsRef<str>]) -> Arc<Self> {
        let lowered = (!written.instances().is_empty()).then(|| written.lowered(false));
        let (netlist, images) =
            lowered.map_or_else(|| (Arc::clone(&written), Vec::new()), |(logic, images)| (logic.into(), images));
        const NETS_ON_A_LINE: usize = 16;
        let prefix = netlist.prefix('n');
        let names: Vec<String> = netlist.driven().map(|(net, _)| format!("{prefix}{}", net.index())).collect();
        let summary = netlist.function().map(|function| function.summary.as_str());
        Arc::new(Self {
            description: summary.into_iter().chain(header.iter().map(AsRef::as_ref)).map(String::from).collect(),
            net_list: names.chunks(NETS_ON_A_LINE).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n  "),
            simulation: Simulation::new(&netlist),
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
}
