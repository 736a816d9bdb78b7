//! Tries one edit, and judges it by timing only the gates that it touches.
//!
//! Behind the sweep the arrival times are fresh, and ahead of it the outlooks are.

use std::f64::consts::LN_2;

use adder_base::{Id, IdVec};

use super::Chain;
use crate::mapper::network::{GateId, Kind, Network, Wiring};
use crate::mapper::synthesis::Synthesis;
use crate::mapper::timer::{Timer, Timing};

/// For one edit. It also ends the recursion that builds missing operands.
const MAX_NEW_CELLS: usize = 8;
/// Of the softness. A smaller change hardly moves a path's weight, so it leaves the gate's readers fresh.
const NEGLIGIBLE_CHANGE: f32 = 1e-3;
/// The fraction by which a glance may be wrong about the cost of loads.
const GLANCE_MARGIN: f64 = 0.2;

/// An edit that would take more gates from ahead of the sweep waits for a later one.
const MAX_BORROWED: usize = 32;

/// The gates whose wiring or load an edit changes.
#[derive(Clone, Default)]
pub(super) struct Region {
    gates: Vec<GateId>,
    marks: IdVec<GateId, Mark>,
    saved: Vec<(GateId, Timing)>,
    /// For each gate, whether the sweep is yet to reach it. It is empty where that is not heeded.
    pub is_ahead: IdVec<GateId, bool>,
    /// The gates ahead that an edit newly reads, with those ahead behind them, in order.
    borrowed: Vec<GateId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Edited,
    WithSources,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Outside,
    Inside,
    Refreshed,
    Retimed,
}

impl Chain<'_> {
    pub(super) fn visit(&mut self, timer: &Timer, gate: GateId, temperature: f64) {
        let wiring = self.network.gates[gate].wiring;
        if self.is_ahead(gate) {
            self.region.is_ahead[gate] = false;
        }
        match wiring.kind {
            Kind::Input(..) | Kind::Cell(_) => {
                self.refresh(timer, gate, wiring);
                self.try_edit(timer, gate, temperature);
            }
            Kind::Output(_) if !self.network.gates[gate].sinks.is_empty() => self.refresh(timer, gate, wiring),
            Kind::Output(_) | Kind::Free => {}
        }
    }

    /// Catches up with the gate's sources. `wiring` is the one that it was timed with.
    #[inline]
    pub(super) fn refresh(&mut self, timer: &Timer, gate: GateId, wiring: Wiring) {
        let gates = &self.network.gates;
        if wiring.sources().iter().any(|&source| gates[source].timing.changed > gates[gate].timing.checked) {
            self.keep(timer, gate, timer.time(&self.network, &wiring, gates[gate].timing.burden));
        }
    }

    #[inline(always)]
    fn keep(&mut self, timer: &Timer, gate: GateId, new: Timing) {
        let old = &mut self.network.gates[gate].timing;
        self.clock += 1;
        let changed = if new.distance(old) > NEGLIGIBLE_CHANGE * timer.softness { self.clock } else { old.changed };
        *old = Timing { checked: self.clock, changed, ..new };
    }

    fn try_edit(&mut self, timer: &Timer, gate: GateId, temperature: f64) {
        let (area, stage) = (self.network.area, self.network.gates[gate].stage);
        let (budget, is_for_speed) = (MAX_NEW_CELLS, self.is_for_speed);
        let synthesis = Synthesis::new(&mut self.network, &mut self.random, stage);
        let proposed = Synthesis { budget, is_for_speed, ..synthesis }.propose(gate, timer);
        if proposed.is_none() {
            return self.network.undo();
        }
        self.network.collect();
        let allowed = temperature * self.random.exponential() - (self.network.area - area);
        // Most edits fail, and a glance tells which. It knows nothing of limits.
        let has_hope = self.stock.excess > 0.0 || {
            let loads = self.sweep_price * f64::from(self.cost_of_loads());
            let passes = self.costs_less(timer, Reach::Edited, allowed - loads + GLANCE_MARGIN * loads.abs());
            self.restore_timing();
            passes
        };
        if has_hope && self.borrow(timer) && self.costs_less(timer, Reach::WithSources, allowed) {
            self.network.commit();
            self.region.saved.drain(..).rev().for_each(|(gate, _)| timer.backward(&mut self.network, gate));
            self.region.borrowed.iter().rev().for_each(|&gate| timer.backward(&mut self.network, gate));
        } else {
            self.network.undo();
            self.restore_timing();
        }
    }

    fn is_ahead(&self, gate: GateId) -> bool {
        self.region.is_ahead.get(gate.index()) == Some(&true)
    }

    /// Catches up with the gates ahead that the edit reads. Otherwise they and it would spend the same slack.
    fn borrow(&mut self, timer: &Timer) -> bool {
        self.region.borrowed.clear();
        (0..self.network.edits.len()).all(|index| {
            let (gate, old) = self.network.edits[index];
            let new = self.network.gates[gate].wiring;
            new.sources()
                .iter()
                .filter(|source| !old.sources().contains(source))
                .all(|&source| self.catch_up(timer, source, 0))
        })
    }

    fn catch_up(&mut self, timer: &Timer, gate: GateId, depth: usize) -> bool {
        if !self.is_ahead(gate)
            || self.region.borrowed.contains(&gate)
            || self.network.edits.iter().any(|edit| edit.0 == gate)
        {
            return true;
        }
        let wiring = self.network.gates[gate].wiring;
        let fits = depth + self.region.borrowed.len() < MAX_BORROWED
            && wiring.sources().iter().all(|&source| self.catch_up(timer, source, depth + 1));
        if fits {
            self.refresh(timer, gate, wiring);
            self.region.borrowed.push(gate);
        }
        fits
    }

    fn restore_timing(&mut self) {
        self.region.saved.drain(..).for_each(|(gate, timing)| self.network.gates[gate].timing = timing);
    }

    /// To first order, the delay that the edit causes by the pins that it moves onto and off other gates' nets.
    fn cost_of_loads(&self) -> f32 {
        let Network { catalog, gates, edits, .. } = &self.network;
        let cost = |wiring: &Wiring| {
            let Kind::Cell(cell) = wiring.kind else { return 0.0 };
            let pins = wiring.sources().iter().zip(&catalog.models[cell].capacitances);
            let unedited = pins.filter(|(source, _)| edits.iter().all(|edit| edit.0 != **source));
            unedited.map(|(&source, pf)| gates[source].load_cost * (pf[0] + catalog.grid.wire_for_a_pin)).sum::<f32>()
        };
        let is_first =
            |(index, edit): &(usize, &(GateId, Wiring))| edits[..*index].iter().all(|other| other.0 != edit.0);
        edits.iter().enumerate().filter(is_first).map(|(_, (gate, old))| cost(&gates[*gate].wiring) - cost(old)).sum()
    }

    /// Whether the edit adds less than `allowed` to the cost of timing.
    fn costs_less(&mut self, timer: &Timer, reach: Reach, allowed: f64) -> bool {
        self.mark_region(reach);
        // A stale gate's catching up would be put down to the edit.
        (0..self.region.gates.len()).for_each(|index| self.refresh_in_order(timer, self.region.gates[index]));
        let before = self.timing_cost(timer);
        // No edit takes away more than the weight of the paths through it.
        -before < allowed && {
            (0..self.region.gates.len()).for_each(|index| self.time_in_order(timer, self.region.gates[index]));
            self.timing_cost(timer) - before < allowed
        }
    }

    /// With the wirings from before the edit.
    fn refresh_in_order(&mut self, timer: &Timer, gate: GateId) {
        if self.region.marks[gate] == Mark::Inside {
            self.region.marks[gate] = Mark::Refreshed;
            let wiring = self
                .network
                .edits
                .iter()
                .find(|edit| edit.0 == gate)
                .map_or(self.network.gates[gate].wiring, |edit| edit.1);
            wiring.sources().iter().for_each(|&source| self.refresh_in_order(timer, source));
            self.refresh(timer, gate, wiring);
        }
    }

    fn mark_region(&mut self, reach: Reach) {
        let Region { gates, marks, .. } = &mut self.region;
        gates.drain(..).for_each(|gate| marks[gate] = Mark::Outside);
        marks.resize(self.network.gates.len(), Mark::Outside);
        let mut mark = |gate: GateId| {
            if std::mem::replace(&mut marks[gate], Mark::Inside) == Mark::Outside {
                gates.push(gate);
            }
        };
        for (edited, old) in &self.network.edits {
            let new = &self.network.gates[*edited].wiring;
            for wiring in [old, new].into_iter().filter(|_| reach == Reach::WithSources) {
                for (pin, &source) in wiring.sources().iter().enumerate() {
                    // A pin that stays on its net, in the same cell, changes no load.
                    if old.kind != new.kind || old.sources[pin] != new.sources[pin] {
                        mark(source);
                    }
                }
            }
            mark(*edited);
        }
    }

    fn time_in_order(&mut self, timer: &Timer, gate: GateId) {
        if self.region.marks[gate] == Mark::Refreshed {
            self.region.marks[gate] = Mark::Retimed;
            let wiring = self.network.gates[gate].wiring;
            wiring.sources().iter().for_each(|&source| self.time_in_order(timer, source));
            self.region.saved.push((gate, self.network.gates[gate].timing));
            self.keep(timer, gate, timer.time(&self.network, &wiring, timer.burden(&self.network, gate)));
        }
    }

    /// What the paths that leave the region cost, by the timing that its gates hold now.
    fn timing_cost(&self, timer: &Timer) -> f64 {
        let (mut weight, mut spoiled, mut excess) = (0.0, 0.0, 0.0);
        for gate in self.region.gates.iter().map(|&gate| &self.network.gates[gate]) {
            (weight, excess) = (weight + timer.weight(gate.timing.end), excess + gate.timing.excess);
            for sink in gate.sinks.iter().filter(|sink| self.region.marks[sink.gate] == Mark::Outside) {
                let through = timer.through(&self.network, &gate.timing, sink);
                (weight, spoiled) = (weight + through.0, spoiled + through.1);
            }
        }
        let delay = f64::from(weight * timer.softness) / LN_2 + f64::from(spoiled);
        self.sweep_price * delay + self.excess_price * self.network.catalog.unit_area * f64::from(excess)
    }
}
