//! Structural Verilog-2001.

use std::fmt::{Result, Write};

use super::names::NetNames;
use crate::netlist::{Gate, Netlist, Port};

pub(super) fn write(f: &mut impl Write, netlist: &Netlist, name: &str) -> Result {
    let declare = |direction: &str, port: &Port| match port.is_vector() {
        true => format!("  {direction} wire [{}:0] {}", port.width() - 1, port.name()),
        false => format!("  {direction} wire {}", port.name()),
    };
    let inputs = netlist.inputs().iter().map(|port| declare("input", port));
    let ports: Vec<String> = inputs.chain(netlist.outputs().iter().map(|port| declare("output", port))).collect();
    writeln!(f, "module {name} (\n{}\n);", ports.join(",\n"))?;
    let repeater = format!("{name}_repeater");
    write_gates(f, netlist, &repeater, Port::bit_name)?;
    writeln!(f, "endmodule")?;
    if netlist.has_repeaters() {
        write!(f, "\n{}", repeater_module(&repeater))?;
    }
    Ok(())
}

/// A module, since tools delete a bare `assign`.
pub(crate) fn repeater_module(name: &str) -> String {
    format!("(* keep_hierarchy *)\nmodule {name} (input wire x, output wire y);\n  assign y = x;\nendmodule\n")
}

/// The body of the module: a wire for each gate, then the outputs.
pub(crate) fn write_gates(
    f: &mut impl Write,
    netlist: &Netlist,
    repeater: &str,
    bit_name: fn(&Port, usize) -> String,
) -> Result {
    let names = NetNames::new(netlist, ["1'b0", "1'b1"], bit_name);
    for (net, gate) in netlist.driven() {
        let net = names.of(net);
        match gate.map(|input| names.of(input)) {
            Gate::And(x, y) => writeln!(f, "  wire {net} = {x} & {y};"),
            Gate::Or(x, y) => writeln!(f, "  wire {net} = {x} | {y};"),
            Gate::Xor(x, y) => writeln!(f, "  wire {net} = {x} ^ {y};"),
            Gate::Not(x) => writeln!(f, "  wire {net} = ~{x};"),
            Gate::Repeater(x) => writeln!(f, "  wire {net};\n  {repeater} {net}_repeater (.x({x}), .y({net}));"),
        }?;
    }
    for port in netlist.outputs() {
        for (bit, &net) in port.nets().iter().enumerate() {
            writeln!(f, "  assign {} = {};", bit_name(port, bit), names.of(net))?;
        }
    }
    Ok(())
}
