//! Names registers as constraints expect: `core/count_reg[3]` for bit 3 of `count` in the instance `core`.

use std::collections::{BTreeMap, BTreeSet};

use adder_runtime::__private::design::{Bit, Element};
use serde_json::Value;

use crate::json::{STATE, Wire, text};

pub struct Names {
    bits: BTreeMap<Bit, String>,
    taken: BTreeSet<String>,
}

/// With `/` between the instances above it.
fn path(name: &str, attributes: &BTreeMap<String, Value>) -> String {
    let path = text(attributes, "hdlname").map_or(name.to_string(), |path| path.replace(' ', "/"));
    path.replace(|c: char| !c.is_ascii_graphic() || c == '\\', "_")
}

impl Names {
    pub fn new(wires: &BTreeMap<String, Wire>, ports: impl Iterator<Item = String>) -> Self {
        let mut wires: Vec<(&String, &Wire)> = wires.iter().filter(|(_, wire)| wire.hide_name == 0).collect();
        wires.sort_by_key(|(name, wire)| (!wire.attributes.contains_key(STATE), name.len()));
        let mut bits = BTreeMap::new();
        for (name, wire) in wires {
            let path = path(name, &wire.attributes);
            for (place, signal) in wire.bits.iter().enumerate().filter(|(_, signal)| signal.bit() > 1) {
                let index = wire.offset + if wire.upto == 1 { wire.bits.len() - 1 - place } else { place } as i64;
                bits.entry(signal.bit())
                    .or_insert_with(|| if wire.bits.len() > 1 { format!("{path}[{index}]") } else { path.clone() });
            }
        }
        Self { bits, taken: ports.collect() }
    }

    /// `cell` is what Yosys calls it.
    pub fn of_element(&mut self, cell: &str, attributes: &BTreeMap<String, Value>, element: &Element) -> String {
        let after = |output: &Bit, suffix: &str| {
            let name = self.bits.get(output).map_or("unnamed", String::as_str);
            let last = name.rfind(['/', '.']).map_or(0, |place| place + 1);
            let (stem, indices) = name.split_at(name[last..].find('[').map_or(name.len(), |place| last + place));
            format!("{stem}{suffix}{indices}")
        };
        let wanted = match element {
            Element::Storage { output, .. } => after(output, "_reg"),
            Element::Tristate { output, .. } => after(output, "_tri"),
            Element::Instance { .. } => path(cell, attributes),
        };
        let numbered = (self.taken.len()..).map(|number| format!("{wanted}_{number}"));
        std::iter::once(wanted.clone()).chain(numbered).find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    pub fn of_bits(self) -> BTreeMap<Bit, String> {
        self.bits
    }
}
