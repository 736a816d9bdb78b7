//! What drives each bit of a design as it is read, where each connection is a buffer.

use std::collections::BTreeSet;

use crate::flat::Bit;

use crate::json::{Cell, Netlist, Signal, is_set};

pub const CONNECTION: &str = "$_BUF_";

/// A cell, one of its outputs, and a place in that.
#[derive(Clone)]
pub struct Driver {
    pub cell: String,
    pub pin: String,
    pub place: usize,
}

pub struct Nets {
    pub drivers: Vec<Vec<Driver>>,
    /// The bits of inputs and inouts, and those on inout pins: what drives them cannot be seen.
    pub outer: BTreeSet<Bit>,
    /// Whether a port, a memory or something that is kept may rest on it.
    pub is_live: Vec<bool>,
    /// For a bit whose only driver is a connection, what that reads.
    sources: Vec<Option<Signal>>,
}

pub fn is_kept(attributes: &crate::json::Attributes) -> bool {
    is_set(attributes, "keep") || is_set(attributes, "dont_touch")
}

impl Nets {
    pub fn new(netlist: &Netlist) -> Self {
        let mut drivers = vec![Vec::new(); netlist.bits];
        for (name, cell) in &netlist.cells {
            for (pin, signals) in cell.facing("output") {
                let bits = signals.iter().enumerate().filter_map(|(place, own)| Some((place, own.wire()?)));
                bits.for_each(|(place, bit)| drivers[bit].push(Driver { cell: name.clone(), pin: pin.clone(), place }));
            }
        }
        let ports = |other: &'static str| {
            netlist.ports.values().filter(move |port| port.direction != other).flat_map(|port| &port.bits)
        };
        let pins = netlist.cells.values().flat_map(|cell| cell.wires("inout"));
        let outer: BTreeSet<Bit> = ports("output").filter_map(|own| own.wire()).chain(pins).collect();
        let source = |(bit, own): (Bit, &Vec<Driver>)| match &own[..] {
            [only] if !outer.contains(&bit) => {
                Some(&netlist.cells[&only.cell]).filter(|cell| cell.kind == CONNECTION).map(|cell| cell.signal("A"))
            }
            _ => None,
        };
        let sources = drivers.iter().enumerate().map(source).collect();

        let is_root = |cell: &&Cell| {
            cell.wires("output").next().is_none() || cell.wires("inout").next().is_some() || is_kept(&cell.attributes)
        };
        let kept = netlist.netnames.values().filter(|wire| is_kept(&wire.attributes)).flat_map(|wire| &wire.bits);
        let mut open: Vec<Bit> = ports("input").chain(kept).filter_map(|own| own.wire()).collect();
        open.extend(
            netlist
                .cells
                .values()
                .filter(is_root)
                .flat_map(|cell| cell.connections.values().flatten())
                .filter_map(|own| own.wire()),
        );
        let (mut is_live, mut seen) = (vec![false; netlist.bits], BTreeSet::new());
        while let Some(bit) = open.pop() {
            if !std::mem::replace(&mut is_live[bit], true) {
                let cells = drivers[bit].iter().filter(|driver| seen.insert(&driver.cell));
                open.extend(cells.flat_map(|driver| netlist.cells[&driver.cell].wires("input")));
            }
        }
        Self { drivers, outer, is_live, sources }
    }

    /// Behind all connections. A circle of them is driven by nothing.
    pub fn root(&self, signal: Signal) -> Signal {
        let chain = std::iter::successors(Some(signal), |own| *self.sources.get(own.wire()?)?);
        chain.take(self.sources.len()).last().unwrap_or(signal)
    }

    /// Whether it floats all the time.
    pub fn is_open(&self, signal: Signal) -> bool {
        match self.root(signal) {
            Signal::Wire(bit) => self.drivers[bit].is_empty() && !self.outer.contains(&bit),
            constant => constant == Signal::FLOATING,
        }
    }
}

impl Netlist {
    /// Has a driver drive a new bit in place of its own, and gives that.
    pub fn detach(&mut self, driver: &Driver) -> Signal {
        let fresh = self.fresh();
        self.rewire(&driver.cell, &driver.pin, driver.place, fresh);
        fresh
    }

    pub fn connect(&mut self, kind: &str, from: Signal, to: Signal) {
        self.insert(Cell::new(kind, &[("A", &[from])], &[to]));
    }
}
