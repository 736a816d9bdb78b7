//! What drives each bit of a design as it is read, where each connection is a cell.

use std::collections::BTreeSet;

use super::json::{Attributes, Bit, CONNECTION, Cell, Module, Signal, is_set, wires};
use crate::circuit::Direction::*;
use crate::common::reached;

/// A cell, one of its outputs, and a place in that.
#[derive(Clone)]
pub struct Driver {
    pub cell: String,
    pub pin: String,
    pub place: usize,
}

impl Driver {
    /// Has it drive a new bit in place of its own, and gives that.
    pub fn detach(&self, module: &mut Module) -> Signal {
        let fresh = module.fresh();
        module.rewire(&self.cell, &self.pin, self.place, fresh);
        fresh
    }
}

pub struct Nets {
    pub drivers: Vec<Vec<Driver>>,
    /// The bits of inputs and inouts, and those on inout pins: what drives them cannot be seen.
    pub outer: BTreeSet<Bit>,
    /// For a bit whose only driver is a connection, what that reads.
    sources: Vec<Option<Signal>>,
}

pub fn is_kept(attributes: &Attributes) -> bool {
    is_set(attributes, "keep") || is_set(attributes, "dont_touch")
}

impl Nets {
    pub fn new(module: &Module) -> Self {
        let (mut drivers, mut sources) = (vec![Vec::new(); module.bits], vec![None; module.bits]);
        let pins = module.cells.values().flat_map(|cell| cell.wires(Inout));
        let outer: BTreeSet<Bit> = module.port_wires(&[Input, Inout]).chain(pins).collect();
        for (name, cell) in &module.cells {
            for (pin, place, signal) in cell.facing(Output) {
                let Signal::Wire(bit) = signal else { continue };
                let is_only = drivers[bit].is_empty() && !outer.contains(&bit);
                sources[bit] = (is_only && cell.kind == CONNECTION).then(|| cell.signal("A"));
                drivers[bit].push(Driver { cell: name.clone(), pin: pin.clone(), place });
            }
        }
        Self { drivers, outer, sources }
    }

    /// The bits that a port, a memory or something that is kept may rest on.
    pub fn live(&self, module: &Module) -> BTreeSet<Bit> {
        let is_root = |cell: &&Cell| {
            cell.wires(Output).next().is_none() || cell.wires(Inout).next().is_some() || is_kept(&cell.attributes)
        };
        let kept = module.netnames.values().filter(|wire| is_kept(&wire.attributes)).flat_map(|wire| &wire.bits);
        let roots = wires(module.cells.values().filter(is_root).flat_map(Cell::signals).chain(kept));
        let mut seen = BTreeSet::new();
        reached(module.port_wires(&[Output, Inout]).chain(roots), |bit| {
            let cells = self.drivers[bit].iter().filter(|driver| seen.insert(&driver.cell));
            Vec::from_iter(cells.flat_map(|driver| module.cells[&driver.cell].wires(Input)))
        })
    }

    /// Behind all connections. A circle of them is driven by nothing.
    pub fn root(&self, signal: Signal) -> Signal {
        let chain = std::iter::successors(Some(signal), |own| *self.sources.get(own.wire()?)?);
        chain.take(self.sources.len()).last().unwrap_or(signal)
    }

    /// The name of the cell that drives that.
    pub fn origin(&self, signal: Signal) -> Option<&String> {
        Some(&self.drivers[self.root(signal).wire()?].first()?.cell)
    }

    /// Whether it floats all the time.
    pub fn is_open(&self, signal: Signal) -> bool {
        match self.root(signal) {
            Signal::Wire(bit) => self.drivers[bit].is_empty() && !self.outer.contains(&bit),
            constant => constant == Signal::FLOATING,
        }
    }
}
