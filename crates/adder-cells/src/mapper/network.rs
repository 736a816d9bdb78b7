//! A netlist of cells that can be edited, with every edit open to being taken back.

use std::sync::Arc;

use adder_base::IdVec;
use adder_check::Literal;

use super::boundary::TimedBoundary;
use super::catalog::{Catalog, Pair};
use super::floor::Floor;
use super::gate::{Burden, Gate, GateId, Kind, Required, Sink, Stage, Timing, Wiring};
use super::model::Role;
use super::signals::Signals;
use super::translation::Origin;
use crate::library::MAX_PINS;

#[derive(Clone)]
pub(super) struct Network<'a> {
    pub catalog: &'a Catalog<'a>,
    pub boundary: &'a TimedBoundary<'a>,
    pub origin: Arc<Origin>,
    pub signals: Signals,
    pub gates: IdVec<GateId, Gate>,
    pub required: IdVec<GateId, [Required; MAX_PINS]>,
    /// The stage of the outputs.
    pub latency: Stage,
    pub enable: Option<Literal>,
    pub area: f64,
    /// Where it is built for a placement.
    pub floor: Option<Box<Floor>>,
    free: Vec<GateId>,
    /// The edits since the last commit: each gate with the wiring that it had.
    pub edits: Vec<(GateId, Wiring)>,
}

impl<'a> Network<'a> {
    pub fn new(boundary: &'a TimedBoundary<'a>, origin: Arc<Origin>, signals: Signals) -> Self {
        let (catalog, (gates, required, free, edits)) = (boundary.catalog, Default::default());
        Self {
            catalog,
            boundary,
            origin,
            signals,
            gates,
            required,
            latency: 0,
            enable: None,
            area: 0.0,
            floor: None,
            free,
            edits,
        }
    }

    pub fn add(&mut self, literal: Literal, stage: Stage, wiring: Wiring) -> GateId {
        let (timing, free) = (Timing::unreached(Burden::default()), Wiring::of(Kind::Free));
        let gate = self.free.pop().unwrap_or_else(|| {
            self.required.push([Required::NONE; MAX_PINS]);
            self.gates.push(Gate { wiring: free, literal, stage, sinks: Vec::new(), timing, load_cost: 0.0 })
        });
        let place = &mut self.gates[gate];
        (place.literal, place.stage, place.timing) = (literal, stage, timing);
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
        let (old, models) = (std::mem::replace(&mut self.gates[gate].wiring, new), &self.catalog.models);
        for (pin, source) in old.pins_unlike(&new) {
            let sinks = &mut self.gates[source].sinks;
            // The last to come is the likeliest to go.
            if let Some(index) = sinks.iter().rposition(|sink| sink.gate == gate && usize::from(sink.pin) == pin) {
                sinks.swap_remove(index);
            }
        }
        for (pin, source) in new.pins_unlike(&old) {
            let capacitance = match new.kind {
                Kind::Cell(cell) if models[cell].role != Role::Follower => Some(models[cell].capacitances[pin]),
                Kind::Output(bit) => self.boundary.outputs[bit as usize].capacitance,
                _ => None,
            };
            let (is_pin, capacitance) = (capacitance.is_some(), capacitance.unwrap_or_default());
            self.gates[source].sinks.push(Sink { gate, pin: pin as u8, is_pin, capacitance });
        }
        let area = |kind: Kind| match kind {
            Kind::Cell(cell) => models[cell].area,
            // That of the smallest size is no part of the logic.
            Kind::Input(bit, size @ 1..) => self.boundary.source(bit, size).area - self.boundary.source(bit, 0).area,
            _ => 0.0,
        };
        self.area += area(new.kind) - area(old.kind);
        let drives = |kind: Kind| matches!(kind, Kind::Input(..) | Kind::Cell(_));
        if drives(old.kind) != drives(new.kind) {
            self.signals.set_driver(self.gates[gate].literal, gate, drives(new.kind));
        }
    }

    /// That of its cell, if it is one.
    #[inline(always)]
    pub fn role(&self, gate: GateId) -> Option<Role> {
        self.gates[gate].wiring.cell().map(|cell| self.catalog.models[cell].role)
    }

    /// Whether it is an output of an adder cell.
    pub fn is_paired(&self, gate: GateId) -> bool {
        matches!(self.role(gate), Some(Role::Leader | Role::Follower | Role::Alone))
    }

    /// Frees the cells that the edits have left with no sink, and settles which share one instance.
    pub fn collect(&mut self) {
        let mut next = 0;
        while let Some(&(edited, old)) = self.edits.get(next) {
            for &gate in old.sources().iter().chain([&edited]) {
                if self.gates[gate].sinks.is_empty() && self.gates[gate].wiring.cell().is_some() {
                    self.rewire(gate, Wiring::of(Kind::Free));
                }
            }
            for wiring in [old, self.gates[edited].wiring] {
                if let Some(pair) = self.catalog.pair_of(&wiring) {
                    self.pair_up(wiring, &self.catalog.pairs[pair]);
                }
            }
            next += 1;
        }
        self.locate_new_gates();
    }

    /// The gates that are outputs of the same cell as `wiring`, on the same nets.
    pub fn alike(&self, wiring: Wiring) -> impl Iterator<Item = GateId> {
        let key = |wiring: &Wiring| (wiring.sources, self.catalog.pair_of(wiring));
        let readers = self.gates[wiring.sources[0]].sinks.iter().filter(|sink| sink.pin == 0).map(|sink| sink.gate);
        readers.filter(move |&gate| key(&self.gates[gate].wiring) == key(&wiring))
    }

    /// A second output is free for as long as there is a first to go with it.
    fn pair_up(&mut self, wiring: Wiring, pair: &Pair) {
        let this = &*self;
        let having = |role: Role| this.alike(wiring).filter(move |&gate| this.role(gate) == Some(role));
        let (leaders, followers) = (having(Role::Leader).count(), having(Role::Follower).count());
        let leaving = having(Role::Follower).skip(leaders).map(|gate| (gate, pair.alone));
        let joining = having(Role::Alone).take(leaders.saturating_sub(followers)).map(|gate| (gate, pair.follower));
        for (gate, cell) in Vec::from_iter(leaving.chain(joining)) {
            self.rewire(gate, Wiring { kind: Kind::Cell(cell), ..wiring });
        }
    }

    pub fn commit(&mut self) {
        let edited = self.edits.drain(..).map(|(gate, _)| gate);
        let mut freed: Vec<GateId> = edited.filter(|&gate| self.gates[gate].wiring.kind == Kind::Free).collect();
        freed.sort_unstable();
        freed.dedup();
        self.free.append(&mut freed);
        self.signals.commit();
    }

    pub fn undo(&mut self) {
        while let Some((gate, old)) = self.edits.pop() {
            self.set(gate, old);
            self.free.extend((old.kind == Kind::Free).then_some(gate));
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
        let (mut waiting, mut next) = (self.gates.map(|gate| gate.wiring.pins), 0);
        let is_first = |&gate: &GateId| waiting[gate] == 0 && self.gates[gate].wiring.kind != Kind::Free;
        let mut order: Vec<GateId> = self.gates.ids().filter(is_first).collect();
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
