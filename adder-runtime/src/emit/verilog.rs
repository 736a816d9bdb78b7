//! Structural Verilog-2001.

use std::fmt::{Result, Write};

use super::names::NetNames;
use crate::arith::PortShape;
use crate::netlist::{Clocking, Gate, Netlist, Port};

/// What differs between a file of its own and the inside of a RustHDL module.
pub(crate) struct Dialect<'a> {
    /// The name of the repeaters' module.
    pub repeater: &'a str,
    pub bit_name: fn(&Port, usize) -> String,
    /// What follows a register's name where it is declared.
    pub initial_value: &'a str,
}

pub(super) fn range(port: &PortShape) -> String {
    if port.is_vector { format!("[{}:0] ", port.ty.bits - 1) } else { String::new() }
}

/// Verilator warns of an input bit that nothing reads, and of a name that C++ has a use for.
fn waivers(netlist: &Netlist) -> Vec<&'static str> {
    let mut reads = netlist.loads();
    netlist.output_nets().for_each(|net| reads[net.index()] += 1);
    let is_named_by_user = netlist.inputs().iter().any(|port| port.shape().place.is_some());
    let waivers = [("UNUSED", reads[2..netlist.first_gate()].contains(&0)), ("SYMRSVDWORD", is_named_by_user)];
    waivers.into_iter().filter_map(|(warning, is_needed)| is_needed.then_some(warning)).collect()
}

pub(super) fn write(f: &mut impl Write, netlist: &Netlist, name: &str) -> Result {
    let declare = |direction: &str, port: &PortShape| {
        format!("  {direction} wire {}{}{}", if port.ty.signed { "signed " } else { "" }, range(port), port.name)
    };
    let clocks = netlist.clocking().ports().iter().map(|port| declare("input", &PortShape::wire(port)));
    let inputs = clocks.chain(netlist.inputs().iter().map(|port| declare("input", port.shape())));
    let ports: Vec<String> =
        inputs.chain(netlist.outputs().iter().map(|port| declare("output", port.shape()))).collect();
    let waivers = waivers(netlist);
    waivers.iter().try_for_each(|warning| writeln!(f, "/* verilator lint_off {warning} */"))?;
    writeln!(f, "module {name} (\n{}\n);", ports.join(",\n"))?;
    waivers.iter().try_for_each(|warning| writeln!(f, "/* verilator lint_on {warning} */"))?;
    let repeater = format!("{name}_repeater");
    write_gates(f, netlist, &Dialect { repeater: &repeater, bit_name: Port::bit_name, initial_value: "" })?;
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
pub(crate) fn write_gates(f: &mut impl Write, netlist: &Netlist, dialect: &Dialect) -> Result {
    let Dialect { repeater, bit_name, initial_value } = *dialect;
    let enable = if netlist.clocking().enable { format!(" if ({})", Clocking::ENABLE) } else { String::new() };
    let edge = format!("always @(posedge {}){enable}", Clocking::CLOCK);
    let names = NetNames::new(netlist, ["1'b0", "1'b1"], bit_name);
    for (net, gate) in netlist.driven() {
        let net = names.of(net);
        match gate.map(|input| names.of(input)) {
            Gate::And(x, y) => writeln!(f, "  wire {net} = {x} & {y};"),
            Gate::Or(x, y) => writeln!(f, "  wire {net} = {x} | {y};"),
            Gate::Xor(x, y) => writeln!(f, "  wire {net} = {x} ^ {y};"),
            Gate::Not(x) => writeln!(f, "  wire {net} = ~{x};"),
            Gate::Repeater(x) => writeln!(f, "  wire {net};\n  {repeater} {net}_repeater (.x({x}), .y({net}));"),
            Gate::Register(x) => writeln!(f, "  reg {net}{initial_value};\n  {edge} {net} <= {x};"),
        }?;
    }
    for port in netlist.outputs() {
        for (bit, &net) in port.nets().iter().enumerate() {
            writeln!(f, "  assign {} = {};", bit_name(port, bit), names.of(net))?;
        }
    }
    Ok(())
}
