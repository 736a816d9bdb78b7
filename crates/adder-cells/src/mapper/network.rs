//! A netlist of cells that can be edited, with every edit open to being taken back.

use adder_base::{IdVec, id};
use adder_check::Literal;

use super::catalog::{Catalog, CellId, Role};
use super::outlook::Outlook;
use super::setting::Setting;
use super::signals::Signals;
use super::timer::Timing;
use crate::library::MAX_PINS;

id! {
    /// A place in a [`Network`]. It stands for the gate there and for the net that the gate drives.
    GateId
}

/// The registers between a net and the inputs.
pub(super) type Stage = u16;

/// What stands in a place of the network.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Free,
    /// An input bit, by its number, and the size of what drives it. Any `enable` comes after them all.
    Input(u32, u8),
    /// An output bit, by its number, which reads one net.
    Output(u32),
    Cell(CellId),
}

/// A gate's cell and the gates on its pins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Wiring {
    pub kind: Kind,
    pub pins: u8,
    pub sources: [GateId; MAX_PINS],
}

impl Wiring {
    pub const FREE: Self = Self::of(Kind::Free);

    pub const fn of(kind: Kind) -> Self {
        Self { kind, pins: 0, sources: [GateId(0); MAX_PINS] }
    }

    pub fn on(kind: Kind, sources: &[GateId]) -> Self {
        let mut wiring = Self { pins: sources.len() as u8, ..Self::of(kind) };
        wiring.sources[..sources.len()].copy_from_slice(sources);
        wiring
    }

    #[inline(always)]
    pub fn sources(&self) -> &[GateId] {
        &self.sources[..usize::from(self.pins).min(MAX_PINS)]
    }
}

/// A pin on a net.
#[derive(Clone, Copy)]
pub(super) struct Sink {
    pub gate: GateId,
    pub pin: u8,
    /// Not so for a port, nor for the second output of a cell, whose pins the first has.
    pub is_pin: bool,
    pub capacitance: [f32; 2],
}

/// A gate, and the net that it drives.
#[derive(Clone)]
pub(super) struct Gate {
    pub wiring: Wiring,
    pub literal: Literal,
    pub stage: Stage,
    pub sinks: Vec<Sink>,
    pub timing: Timing,
    /// What each pF on its net adds to the soft delay of the circuit.
    pub load_cost: f32,
}

#[derive(Clone)]
pub(super) struct Network<'a> {
    pub catalog: &'a Catalog<'a>,
    pub setting: &'a Setting,
    pub signals: Signals,
    pub gates: IdVec<GateId, Gate>,
    pub outlooks: IdVec<GateId, [Outlook; MAX_PINS]>,
    pub outputs: Vec<GateId>,
    /// The stage of the outputs.
    pub latency: Stage,
    pub enable: Option<Literal>,
    pub area: f64,
    free: Vec<GateId>,
    /// The edits since the last commit: each gate with the wiring that it had.
    pub edits: Vec<(GateId, Wiring)>,
}

impl<'a> Network<'a> {
    pub fn new(catalog: &'a Catalog<'a>, setting: &'a Setting) -> Self {
        let (gates, outlooks, outputs, free, edits) = Default::default();
        Self {
            catalog,
            setting,
            signals: Signals::new(),
            gates,
            outlooks,
            outputs,
            latency: 0,
            enable: None,
            area: 0.0,
            free,
            edits,
        }
    }

    pub fn add(&mut self, literal: Literal, stage: Stage, wiring: Wiring) -> GateId {
        let gate = self.free.pop().unwrap_or_else(|| {
            self.outlooks.push(Default::default());
            self.gates.push(Gate {
                wiring: Wiring::FREE,
                literal,
                stage,
                sinks: Vec::new(),
                timing: Timing::default(),
                load_cost: 0.0,
            })
        });
        let place = &mut self.gates[gate];
        (place.literal, place.stage, place.timing) = (literal, stage, Timing::default());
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
        wiring.sources[usize::from(sink.pin)] = source;
        self.rewire(sink.gate, wiring);
    }

    pub fn move_sinks(&mut self, from: GateId, to: GateId) {
        while let Some(&sink) = self.gates[from].sinks.last() {
            self.reconnect(sink, to);
        }
    }

    fn set(&mut self, gate: GateId, new: Wiring) {
        let old = std::mem::replace(&mut self.gates[gate].wiring, new);
        let stays = |pin: usize| old.kind == new.kind && old.sources[pin] == new.sources[pin];
        for (pin, &source) in old.sources().iter().enumerate().filter(|(pin, _)| !stays(*pin)) {
            let sinks = &mut self.gates[source].sinks;
            // The last to come is the likeliest to go.
            if let Some(index) = sinks.iter().rposition(|sink| sink.gate == gate && usize::from(sink.pin) == pin) {
                sinks.swap_remove(index);
            }
        }
        for (pin, &source) in new.sources().iter().enumerate().filter(|(pin, _)| !stays(*pin)) {
            let capacitance = match new.kind {
                Kind::Cell(cell) if self.catalog.roles[cell] != Role::Follower => {
                    Some(self.catalog.models[cell].capacitances[pin])
                }
                Kind::Output(bit) => self.setting.outputs[bit as usize].capacitance,
                _ => None,
            };
            let (is_pin, capacitance) = (capacitance.is_some(), capacitance.unwrap_or_default());
            self.gates[source].sinks.push(Sink { gate, pin: pin as u8, is_pin, capacitance });
        }
        let area = |kind: Kind| match kind {
            Kind::Cell(cell) => self.catalog.models[cell].area,
            // That of the smallest size is no part of the logic.
            Kind::Input(bit, size @ 1..) => self.setting.source(bit, size).area - self.setting.source(bit, 0).area,
            _ => 0.0,
        };
        self.area += area(new.kind) - area(old.kind);
        let drives = |kind: Kind| matches!(kind, Kind::Input(..) | Kind::Cell(_));
        if drives(old.kind) != drives(new.kind) {
            self.signals.set_driver(self.gates[gate].literal, gate, drives(new.kind));
        }
    }

    #[inline(always)]
    pub fn role(&self, wiring: &Wiring) -> Role {
        if let Kind::Cell(cell) = wiring.kind { self.catalog.roles[cell] } else { Role::Gate }
    }

    /// Frees the cells that the edits have left with no sink, and settles which share one instance.
    pub fn collect(&mut self) {
        let mut next = 0;
        while let Some(&(edited, old)) = self.edits.get(next) {
            for &gate in old.sources().iter().chain([&edited]) {
                if self.gates[gate].sinks.is_empty() && matches!(self.gates[gate].wiring.kind, Kind::Cell(_)) {
                    self.rewire(gate, Wiring::FREE);
                }
            }
            for wiring in [old, self.gates[edited].wiring] {
                if self.role(&wiring).is_of_pair() {
                    self.pair_up(wiring);
                }
            }
            next += 1;
        }
    }

    /// The gates that are outputs of the same cell as `wiring`, on the same nets.
    pub fn alike(&self, wiring: Wiring) -> impl Iterator<Item = GateId> {
        let pair = |kind: Kind| if let Kind::Cell(cell) = kind { self.catalog.pair_of[cell] } else { None };
        let readers = self.gates[wiring.sources[0]].sinks.iter().filter(|sink| sink.pin == 0).map(|sink| sink.gate);
        readers.filter(move |&gate| {
            self.gates[gate].wiring.sources == wiring.sources && pair(self.gates[gate].wiring.kind) == pair(wiring.kind)
        })
    }

    /// A second output is free for as long as there is a first to go with it.
    fn pair_up(&mut self, wiring: Wiring) {
        let Kind::Cell(cell) = wiring.kind else { return };
        let Some(pair) = self.catalog.pair_of[cell].map(|pair| &self.catalog.pairs[pair]) else { return };
        let having = |this: &Self, role: Role| {
            this.alike(wiring).filter(|&gate| this.role(&this.gates[gate].wiring) == role).collect::<Vec<_>>()
        };
        let (leaders, followers) = (having(self, Role::Leader).len(), having(self, Role::Follower));
        let joining = having(self, Role::Alone)
            .into_iter()
            .take(leaders.saturating_sub(followers.len()))
            .map(|gate| (gate, pair.follower));
        for (gate, cell) in followers.iter().skip(leaders).map(|&gate| (gate, pair.alone)).chain(joining) {
            self.rewire(gate, Wiring { kind: Kind::Cell(cell), ..wiring });
        }
    }

    pub fn commit(&mut self) {
        let first = self.free.len();
        while let Some((gate, _)) = self.edits.pop() {
            self.free.extend((self.gates[gate].wiring.kind == Kind::Free).then_some(gate));
        }
        if self.free.len() > first + 1 {
            let mut freed = self.free.split_off(first);
            freed.sort_unstable();
            freed.dedup();
            self.free.append(&mut freed);
        }
        self.signals.commit();
    }

    pub fn undo(&mut self) {
        while let Some((gate, old)) = self.edits.pop() {
            self.set(gate, old);
            if old.kind == Kind::Free {
                self.free.push(gate);
            }
        }
        self.signals.undo();
    }

    /// Whether `gate` is `ancestor`, or repeats it through buffers and inverters.
    #[inline]
    pub fn repeats(&self, mut gate: GateId, ancestor: GateId) -> bool {
        while gate != ancestor && matches!(self.gates[gate].wiring, Wiring { pins: 1, kind: Kind::Cell(_), .. }) {
            gate = self.gates[gate].wiring.sources[0];
        }
        gate == ancestor
    }

    /// All gates, each after its sources.
    pub fn order(&self) -> Vec<GateId> {
        let mut waiting = self.gates.map(|gate| gate.wiring.pins);
        let is_first = |&gate: &GateId| self.gates[gate].wiring.pins == 0 && self.gates[gate].wiring.kind != Kind::Free;
        let (mut order, mut next) = (Vec::with_capacity(self.gates.len()), 0);
        order.extend(self.gates.ids().filter(is_first));
        while let Some(&gate) = order.get(next) {
            for sink in &self.gates[gate].sinks {
                waiting[sink.gate] -= 1;
                if waiting[sink.gate] == 0 {
                    order.push(sink.gate);
                }
            }
            next += 1;
        }
        order
    }
}
