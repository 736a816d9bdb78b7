//! What a process says of wires, and what is expected of them before anything is placed.

use adder_base::{Error, Result, quoted};

use super::catalog::Catalog;
use crate::library::{Cell, WireLoad};
use crate::timing::TimingGraph;

/// In fF for each µm. Every process is near 0.2, so anything outside is a mistake of units.
const CAPACITANCES: [f64; 2] = [0.01, 5.0];
/// The mean length of a net by its fan-out, and for each further pin: in sides of the smallest inverter, over placed datapaths.
const LENGTHS: [(f64, f64); 2] = [(1.0, 3.5), (3.0, 11.0)];
const SLOPE: f64 = 6.0;
/// In smallest inverters, ten times the largest standard cells.
const MIN_MACRO_AREA: f64 = 300.0;

#[derive(Clone, Copy)]
pub(super) struct Wires {
    pub pf_per_um: f64,
    /// Of a square with the area of the smallest inverter, in µm.
    pub unit_length: f64,
    /// How much they matter: the wire to one load, over that inverter's pin. It is a half on sky130, and counts up to 1.
    pub weight: f64,
}

impl Wires {
    pub fn new(ff_per_um: f64, inverter: &Cell) -> Result<Self> {
        let [least, most] = CAPACITANCES;
        if !(least..=most).contains(&ff_per_um) {
            let hint = match ff_per_um {
                own if (least..=most).contains(&(own * 1e3)) => "; it looks like pF",
                own if (least..=most).contains(&(own / 1e3)) => "; it looks like aF",
                _ => "",
            };
            return Err(Error::about(
                "wires",
                format!("is {ff_per_um:?}, but has to be from {least} to {most} fF for each um{hint}"),
            ));
        } else if inverter.area <= 0.0 {
            return Err(Error::about(
                "wires",
                format!("needs the areas of the cells, and the library gives {} none", quoted(&inverter.name)),
            ));
        }
        let (pf_per_um, unit_length) = (ff_per_um / 1e3, inverter.area.sqrt());
        let weight = (pf_per_um * LENGTHS[0].1 * unit_length / inverter.pins[0].capacitance[0]).min(1.0);
        Ok(Self { pf_per_um, unit_length, weight })
    }

    pub fn wire_load(&self) -> WireLoad {
        let lengths = LENGTHS.map(|(fanout, length)| (fanout, length * self.unit_length)).into();
        WireLoad { capacitance: self.pf_per_um, slope: SLOPE * self.unit_length, lengths, ..WireLoad::default() }
    }
}

impl Catalog<'_> {
    /// Whether circuits are built for a placement.
    pub fn has_wires(&self) -> bool {
        self.wires.is_some()
    }

    /// If so, how much wires matter beside the pins of cells: from 0 to 1.
    pub fn weight_of_wires(&self) -> f64 {
        self.wires.map_or(0.0, |wires| wires.weight)
    }

    /// Whether a cell, such as a memory, lies beside the others and not among them. Its pins then count as ports.
    pub fn is_macro(&self, cell: &Cell) -> bool {
        cell.area >= MIN_MACRO_AREA * self.unit_area
    }

    /// If it is built for one, with a placement that is typical by its `time`.
    pub fn placed<'g>(&self, graph: TimingGraph<'g>, time: impl Fn(&TimingGraph<'g>) -> f64 + Sync) -> TimingGraph<'g> {
        self.wires.map(|wires| graph.placed(wires.pf_per_um, |cell| self.is_macro(cell), time)).unwrap_or(graph)
    }

    /// What the times of `graph` take its wires to be, in words.
    pub fn wire_model(&self, graph: &TimingGraph) -> String {
        let (load, digits) = (&self.net_model().wire_load, |value: f64| (value * 1e3).round() / 1e3);
        let [ff, kohm] = [load.capacitance * 1e3, load.resistance].map(|unit| digits(unit * load.length(1.0)));
        match &graph.layout {
            Some(layout) => {
                let (wire, ff, side) = (layout.wire(), digits(layout.pf_per_um * 1e3), layout.side);
                format!("{wire} um of wire at {ff} fF/um, on a die {side:.0} um wide")
            }
            None if load.name.is_empty() => "no wires at all, since the library names no wire load".into(),
            None => format!(
                "the library's wire load {}, of {ff} fF and {kohm} kOhm for a net with one load",
                quoted(&load.name)
            ),
        }
    }
}
