//! A netlist of cells that can be edited, with every edit open to being taken back.

use super::catalog::{Catalog, CellId};
use super::signals::{Literal, Signals};
use super::timer::{Outlook, Timing};
use crate::base::index::{IdVec, id};
use crate::library::MAX_PINS;

id! {
    /// A place in a [`Network`]. It stands for the gate there and for the net that the gate drives.
    GateId
}

/// What stands in a place of the network.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Free,
    /// An input bit, by its number.
    Input(usize),
    /// An output bit, by its number, which reads one net.
    Output(usize),
    Cell(CellId),
}

/// A gate's cell and the gates on its pins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Wiring {
    pub kind: Kind,
    pub pins: usize,
    pub sources: [GateId; MAX_PINS],
}

impl Wiring {
    pub const FREE: Self = Self::of(Kind::Free);

    pub const fn of(kind: Kind) -> Self {
        Self { kind, pins: 0, sources: [GateId(0); MAX_PINS] }
    }

    pub fn unary(kind: Kind, source: GateId) -> Self {
        let mut wiring = Self { pins: 1, ..Self::of(kind) };
        wiring.sources[0] = source;
        wiring
    }

    pub fn sources(&self) -> &[GateId] {
        &self.sources[..self.pins]
    }
}

/// A pin on a net.
#[derive(Clone, Copy)]
pub(super) struct Sink {
    pub gate: GateId,
    pub pin: usize,
    pub capacitance: [f64; 2],
}

/// A gate, and the net that it drives.
#[derive(Clone)]
pub(super) struct Gate {
    pub wiring: Wiring,
    pub literal: Literal,
    pub sinks: Vec<Sink>,
    pub timing: Timing,
    pub outlook: [[Outlook; 2]; MAX_PINS],
}

#[derive(Clone)]
pub(super) struct Network<'a> {
    pub catalog: &'a Catalog<'a>,
    pub signals: Signals,
    pub gates: IdVec<GateId, Gate>,
    pub outputs: Vec<GateId>,
    pub area: f64,
    free: Vec<GateId>,
    /// The edits since the last commit: each gate with the wiring that it had.
    pub edits: Vec<(GateId, Wiring)>,
}

impl<'a> Network<'a> {
    pub fn new(catalog: &'a Catalog<'a>) -> Self {
        Self {
            catalog,
            signals: Signals::new(),
            gates: IdVec::default(),
            outputs: Vec::new(),
            area: 0.0,
            free: Vec::new(),
            edits: Vec::new(),
        }
    }

    pub fn add(&mut self, literal: Literal, wiring: Wiring) -> GateId {
        let gate = self.free.pop().unwrap_or_else(|| {
            self.gates.push(Gate {
                wiring: Wiring::FREE,
                literal,
                sinks: Vec::new(),
                timing: Timing::default(),
                outlook: Default::default(),
            })
        });
        (self.gates[gate].literal, self.gates[gate].timing) = (literal, Timing::default());
        self.rewire(gate, wiring);
        gate
    }

    pub fn rewire(&mut self, gate: GateId, wiring: Wiring) {
        self.edits.push((gate, self.gates[gate].wiring));
        self.set(gate, wiring);
    }

    /// Puts one pin on another net.
    pub fn reconnect(&mut self, sink: Sink, source: GateId) {
        let mut wiring = self.gates[sink.gate].wiring;
        wiring.sources[sink.pin] = source;
        self.rewire(sink.gate, wiring);
    }

    fn set(&mut self, gate: GateId, new: Wiring) {
        let old = std::mem::replace(&mut self.gates[gate].wiring, new);
        for (pin, &source) in old.sources().iter().enumerate() {
            let sinks = &mut self.gates[source].sinks;
            if let Some(index) = sinks.iter().position(|sink| (sink.gate, sink.pin) == (gate, pin)) {
                sinks.swap_remove(index);
            }
        }
        for (pin, &source) in new.sources().iter().enumerate() {
            let capacitance = match new.kind {
                Kind::Cell(cell) => self.catalog.cells[cell].pins[pin].capacitance,
                _ => [0.0; 2],
            };
            self.gates[source].sinks.push(Sink { gate, pin, capacitance });
        }
        self.area += self.area_of(new.kind) - self.area_of(old.kind);
        let drives = |kind: Kind| matches!(kind, Kind::Input(_) | Kind::Cell(_));
        if drives(old.kind) != drives(new.kind) {
            self.signals.set_driver(self.gates[gate].literal, gate, drives(new.kind));
        }
    }

    fn area_of(&self, kind: Kind) -> f64 {
        if let Kind::Cell(cell) = kind { self.catalog.cells[cell].area } else { 0.0 }
    }

    /// Frees the cells that the edits have left with no sink.
    pub fn collect(&mut self) {
        let mut next = 0;
        while let Some(&(edited, old)) = self.edits.get(next) {
            for &gate in old.sources().iter().chain([&edited]) {
                if self.gates[gate].sinks.is_empty() && matches!(self.gates[gate].wiring.kind, Kind::Cell(_)) {
                    self.rewire(gate, Wiring::FREE);
                }
            }
            next += 1;
        }
    }

    pub fn commit(&mut self) {
        let mut freed: Vec<GateId> = self
            .edits
            .drain(..)
            .map(|edit| edit.0)
            .filter(|&gate| self.gates[gate].wiring.kind == Kind::Free)
            .collect();
        freed.sort_unstable();
        freed.dedup();
        self.free.extend(freed);
    }

    pub fn undo(&mut self) {
        while let Some((gate, old)) = self.edits.pop() {
            self.set(gate, old);
            if old.kind == Kind::Free {
                self.free.push(gate);
            }
        }
    }

    /// Goes back to the literals and wirings that the gates once had.
    pub fn restore(&mut self, gates: &IdVec<GateId, (Literal, Wiring)>) {
        self.gates.ids().for_each(|gate| self.set(gate, Wiring::FREE));
        for (gate, &(literal, wiring)) in gates.ids().zip(gates.iter()) {
            self.gates[gate].literal = literal;
            self.set(gate, wiring);
        }
        self.free = self.gates.ids().filter(|&gate| self.gates[gate].wiring.kind == Kind::Free).collect();
    }

    /// Whether `gate` is `ancestor`, or repeats it through buffers and inverters.
    pub fn repeats(&self, mut gate: GateId, ancestor: GateId) -> bool {
        while gate != ancestor && self.gates[gate].wiring.pins == 1 {
            gate = self.gates[gate].wiring.sources[0];
        }
        gate == ancestor
    }

    /// All gates, each after its sources.
    pub fn order(&self) -> Vec<GateId> {
        let mut waiting = self.gates.map(|gate| gate.wiring.pins);
        let mut order: Vec<GateId> =
            self.gates.ids().filter(|&gate| matches!(self.gates[gate].wiring.kind, Kind::Input(_))).collect();
        let mut next = 0;
        while let Some(&gate) = order.get(next) {
            for sink in &self.gates[gate].sinks {
                waiting[sink.gate] -= 1;
                order.extend((waiting[sink.gate] == 0).then_some(sink.gate));
            }
            next += 1;
        }
        order
    }
}
