//! What the nets and the instances of a netlist are called.

use std::fmt::{self, Display, Formatter};

use super::gate::Net;
use super::graph::Netlist;
use super::port::Port;

/// How one format spells nets.
pub struct NetNames {
    /// The constants, the input bits and the wires.
    leaves: Vec<String>,
    prefix: String,
}

impl NetNames {
    /// A wire that is an output bit is named after that.
    pub fn new(netlist: &Netlist, constants: [&str; 2], bit_name: impl Fn(&Port, usize) -> String) -> Self {
        let bits = |ports: &[Port]| {
            Vec::from_iter(ports.iter().flat_map(|port| (0..port.width()).map(|bit| bit_name(port, bit))))
        };
        let (mut leaves, prefix) =
            ([constants.map(String::from).into(), bits(netlist.inputs())].concat(), netlist.prefix('n'));
        let controls = netlist.clocking().ports().iter().filter(|port| netlist.control(port).is_some());
        leaves.extend(controls.map(|port| port.to_string()));
        let wires = leaves.len()..netlist.first_gate();
        leaves.extend(wires.clone().map(|net| format!("{prefix}{net}")));
        if !wires.is_empty() || !netlist.net_names.is_empty() {
            let outputs =
                netlist.output_nets().zip(bits(netlist.outputs())).filter(|(net, _)| wires.contains(&net.index()));
            outputs.chain(netlist.net_names.clone()).for_each(|(net, name)| leaves[net.index()] = name);
        }
        Self { leaves, prefix }
    }

    /// As in a file of Verilog, and so in a timing report.
    pub fn in_verilog(netlist: &Netlist) -> Self {
        Self::new(netlist, ["1'b0", "1'b1"], Port::bit_name)
    }

    pub fn of(&self, net: Net) -> NetName<'_> {
        NetName(self, net)
    }
}

#[derive(Clone, Copy)]
pub struct NetName<'a>(&'a NetNames, Net);

impl Display for NetName<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.leaves.get(self.1.index()) {
            Some(name) => f.write_str(name),
            None => write!(f, "{}{}", self.0.prefix, self.1.index()),
        }
    }
}
