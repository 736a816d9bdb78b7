//! Names registers as constraints expect: `core/count_reg[3]` for bit 3 of `count` in the instance `core`.

use std::collections::{BTreeMap, BTreeSet};

use crate::flat::{Bit, Element};

use crate::json::{Attributes, Netlist, Wire, text};

pub struct Names {
    bits: BTreeMap<Bit, String>,
    taken: BTreeSet<String>,
}

/// With `/` between the instances above it.
pub fn path(name: &str, attributes: &Attributes) -> String {
    let path = text(attributes, "hdlname").map_or(name.to_string(), |path| path.replace(' ', "/"));
    path.replace(|c: char| c.is_ascii() && !c.is_ascii_graphic() || c == '\\', "_")
}

pub fn of_bit((name, wire, place): (&String, &Wire, usize)) -> String {
    let (path, index) =
        (path(name, &wire.attributes), if wire.upto == 1 { wire.bits.len() - 1 - place } else { place });
    if wire.bits.len() > 1 { format!("{path}[{}]", wire.offset + index as i64) } else { path }
}

impl Names {
    pub fn new(netlist: &Netlist) -> Self {
        let bits = netlist.names().into_iter().map(|(bit, names)| (bit, of_bit(names[0])));
        Self { bits: bits.collect(), taken: netlist.ports.keys().cloned().collect() }
    }

    /// `cell` is what Yosys calls it.
    pub fn of_element(&mut self, cell: &str, attributes: &Attributes, element: &Element) -> String {
        let after = |output: &Bit, suffix: &str| {
            let name = self.bits.get(output).map_or("unnamed", String::as_str);
            let last = name.rfind(['/', '.']).map_or(0, |place| place + 1);
            let (stem, indices) = name.split_at(name[last..].find('[').map_or(name.len(), |place| last + place));
            format!("{stem}{suffix}{indices}")
        };
        let wanted = match element {
            Element::Storage { output, .. } => after(output, "_reg"),
            Element::Tristate { output, .. } => after(output, "_tri"),
            Element::Buffer { output, .. } => after(output, "_keep"),
            Element::Instance { .. } => path(cell, attributes),
        };
        let numbered = (self.taken.len()..).map(|number| format!("{wanted}_{number}"));
        std::iter::once(wanted.clone()).chain(numbered).find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    pub fn of_bits(self) -> BTreeMap<Bit, String> {
        self.bits
    }
}
