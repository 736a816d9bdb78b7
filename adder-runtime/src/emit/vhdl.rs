//! Structural VHDL-93.

use std::fmt::{Formatter, Result};

use super::names::NetNames;
use crate::netlist::{Clocking, Gate, Netlist, Port};

const CONTEXT: &str = "library ieee;\nuse ieee.std_logic_1164.all;\n";

pub(super) fn write(f: &mut Formatter<'_>, netlist: &Netlist, name: &str) -> Result {
    if netlist.has_repeaters() {
        writeln!(
            f,
            "{CONTEXT}\nentity {name}_repeater is\n  port (x : in std_logic; y : out std_logic);\nend entity;\n"
        )?;
        writeln!(f, "architecture kept of {name}_repeater is\n  attribute keep_hierarchy : string;")?;
        writeln!(
            f,
            "  attribute keep_hierarchy of kept : architecture is \"yes\";\nbegin\n  y <= x;\nend architecture;\n"
        )?;
    }
    let declare = |direction: &str, port: &Port| match port.shape().is_vector {
        true => format!("    {} : {direction} std_logic_vector({} downto 0)", port.name(), port.width() - 1),
        false => format!("    {} : {direction} std_logic", port.name()),
    };
    let clocks = netlist.clocking().ports().iter().map(|port| format!("    {port} : in std_logic"));
    let inputs = clocks.chain(netlist.inputs().iter().map(|port| declare("in", port)));
    let ports: Vec<String> = inputs.chain(netlist.outputs().iter().map(|port| declare("out", port))).collect();
    writeln!(f, "{CONTEXT}\nentity {name} is\n  port (\n{}\n  );\nend entity;\n", ports.join(";\n"))?;

    let bit_name = |port: &Port, bit: usize| port.bit_name(bit).replace('[', "(").replace(']', ")");
    let names = NetNames::new(netlist, ["'0'", "'1'"], bit_name);
    writeln!(f, "architecture gates of {name} is")?;
    for (net, _) in netlist.driven() {
        writeln!(f, "  signal {} : std_logic;", names.of(net))?;
    }
    writeln!(f, "begin")?;
    let enable = if netlist.clocking().enable { format!(" and {} = '1'", Clocking::ENABLE) } else { String::new() };
    for (net, gate) in netlist.driven() {
        let net = names.of(net);
        match gate.map(|input| names.of(input)) {
            Gate::And(x, y) | Gate::Or(x, y) | Gate::Xor(x, y) => writeln!(f, "  {net} <= {x} {} {y};", gate.name()),
            Gate::Not(x) => writeln!(f, "  {net} <= not {x};"),
            Gate::Register(x) => writeln!(f, "  {net} <= {x} when rising_edge({}){enable};", Clocking::CLOCK),
            Gate::Repeater(x) => {
                writeln!(f, "  {net}_repeater : entity work.{name}_repeater port map (x => {x}, y => {net});")
            }
        }?;
    }
    for port in netlist.outputs() {
        for (bit, &net) in port.nets().iter().enumerate() {
            writeln!(f, "  {} <= {};", bit_name(port, bit), names.of(net))?;
        }
    }
    writeln!(f, "end architecture;")
}
