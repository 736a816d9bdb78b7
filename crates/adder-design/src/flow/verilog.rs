//! A whole design as structural Verilog, and a library's cells as empty modules.

use std::fmt;

use adder_base::{escaped, stem};
use adder_cells::{Cell, Target};
use adder_ir::{Netlist, write_cells};

use crate::flat::{Module, Port};

/// The attribute of a black box's output that can float.
pub const FLOATS: &str = "timing_adder_floats";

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
pub(super) fn verilog(module: &Module, netlist: &Netlist) -> String {
    let declared = |port: &Port| {
        let range = port.is_vector.then(|| format!("[{}:{}] ", port.index(port.bits.len() - 1), port.index(0)));
        (escaped(&port.name), format!("{:?} {}", port.direction, range.unwrap_or_default()).to_lowercase())
    };
    let ports: Vec<_> = module.ports.iter().map(declared).collect();
    fmt::from_fn(|f| write_cells(f, netlist, &escaped(&module.name), &ports)).to_string()
}
