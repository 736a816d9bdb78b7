//! A whole design as structural Verilog, and a library's cells as empty modules.

use std::fmt::Write;

use super::frame::stem;
use super::module::{Direction, Module};
use crate::base::identifiers::is_verilog_identifier;
use crate::library::{Cell, CellNetlist, NetKind};
use crate::mapper::Target;

/// The attribute of a black box's output that can float.
pub const FLOATS: &str = "timing_adder_floats";

/// Any name as an identifier.
pub(super) fn escaped(name: &str) -> String {
    if is_verilog_identifier(name) {
        return name.to_string();
    }
    format!("\\{} ", name.replace(|c: char| c.is_ascii() && !c.is_ascii_graphic(), "_"))
}

/// The bits of each bus together, with the bus's name.
fn buses<'n, T>(pins: impl Iterator<Item = (&'n str, T)>) -> Vec<(String, Vec<T>)> {
    let mut buses: Vec<(String, Vec<T>)> = Vec::new();
    for (pin, item) in pins {
        match buses.last_mut().filter(|(name, _)| *name == escaped(stem(pin))) {
            Some((_, items)) => items.push(item),
            None => buses.push((escaped(stem(pin)), vec![item])),
        }
    }
    buses
}

/// Black boxes, by which a front end knows the ports of the cells that a design has instances of.
pub fn stubs(target: &Target) -> String {
    let stub = |views: &[Cell]| {
        let inputs = views[0].pins.iter().map(|pin| (pin.name.as_str(), if pin.is_inout { "inout" } else { "input" }));
        let floating = format!("(* {FLOATS} *) output");
        let way = |view: &Cell| if view.has_three_states { floating.as_str() } else { "output" };
        let ports = buses(inputs.chain(views.iter().map(|view| (view.output.as_str(), way(view)))));
        let ports: Vec<String> =
            ports.iter().map(|(name, ways)| format!("{} [{}:0] {name}", ways[0], ways.len() - 1)).collect();
        format!("module {} ({});\nendmodule\n", escaped(&views[0].name), ports.join(", "))
    };
    target.library.each_cell().map(stub).collect()
}

/// Cell instances alone, one to a line.
pub(super) fn verilog(module: &Module, netlist: &CellNetlist) -> String {
    let names: Vec<String> = module.ports.iter().map(|port| escaped(&port.name)).collect();
    let mut text = format!("module {} ({});\n", escaped(&module.name), names.join(", "));
    for (port, name) in module.ports.iter().zip(&names) {
        let direction = match port.direction {
            Direction::Input => "input",
            Direction::Output => "output",
            Direction::Inout => "inout",
        };
        let range = if port.is_vector {
            format!("[{}:{}] ", port.index(port.bits.len() - 1), port.index(0))
        } else {
            String::new()
        };
        // Writing to a string cannot fail.
        let _ = writeln!(text, "  {direction} {range}{name};");
    }
    for net in netlist.nets().ids().filter(|&net| matches!(netlist.nets()[net].kind, NetKind::Inner(_))) {
        let _ = writeln!(text, "  wire {};", netlist.net_name(net));
    }
    for instance in netlist.instances().ids() {
        let pin = |(name, mut nets): (String, Vec<String>)| {
            nets.reverse();
            if nets.len() == 1 { format!(".{name}({})", nets[0]) } else { format!(".{name}({{{}}})", nets.join(", ")) }
        };
        let pins = buses(netlist.connections(instance).map(|(pin, net)| (pin, netlist.net_name(net))));
        let (cell, name) = (escaped(&netlist.cell_of(instance).name), escaped(&netlist.instance_name(instance)));
        let _ = writeln!(text, "  {cell} {name} ({});", pins.into_iter().map(pin).collect::<Vec<_>>().join(", "));
    }
    text + "endmodule\n"
}
