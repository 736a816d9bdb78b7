//! Anneals area plus a price on delay, in sweeps from the inputs to the outputs.
//!
//! Behind the sweep the arrival times are fresh, and ahead of it the outlooks are, so each edit is
//! judged by timing only the gates that it touches.

use std::f64::consts::LN_2;
use std::ops::Range;

use super::network::{GateId, Kind, Network, Wiring};
use super::signals::Literal;
use super::synthesis::Synthesis;
use super::timer::{Constraints, Timer, Timing};
use crate::base::index::IdVec;
use crate::base::random::Random;
use crate::base::smooth::between;

/// In smallest inverters, the cost of passing a cell's limit by as much again. It grows while one is passed.
const EXCESS_COST: f64 = 100.0;
const MAX_EXCESS_COST: f64 = 1e4;
/// For one edit. It also ends the recursion that builds missing operands.
const MAX_NEW_CELLS: usize = 8;
/// Edits for each gate in a sweep.
const TRIES: u64 = 3;
/// At the start and at the end of a run, in the area and the delay of the smallest inverter.
const TEMPERATURE: (f64, f64) = (0.4, 0.04);
const SOFTNESS: (f64, f64) = (0.5, 0.06);
/// What the full price adds to the temperature: the dearer delay is, the higher the hills between structures.
const HEAT_AT_FULL_PRICE: f64 = 1.5;
/// The smallest inverters for each column that the delay of one is worth: so many that area hardly counts.
const FULL_PRICE: f64 = 15.0;
/// Of the full price, under a deadline: low at first, as area is the goal, and never 0, as it moves by factors.
const FIRST_PRICE: f64 = 0.05;
const MIN_PRICE: f64 = 1e-5;
/// The fraction by which a sweep moves the price for each inverter delay past the deadline, and at most,
/// so that the network can follow.
const PRICE_GAIN: f64 = 0.3;
const MAX_PRICE_STEP: f64 = 0.1;
/// Of the softness. A smaller change hardly moves a path's weight, so it leaves the gate's readers fresh.
const NEGLIGIBLE_CHANGE: f64 = 1e-3;
/// How often an edit is taken back to refresh its region, which may turn it into another edit.
const MAX_REFRESHES: usize = 2;

/// One run of the search.
#[derive(Clone)]
pub(super) struct Chain<'a> {
    network: Network<'a>,
    constraints: &'a Constraints<'a>,
    /// `None` for the fastest circuit.
    deadline: Option<f64>,
    pub random: Random,
    /// The area that one ns is worth.
    price: f64,
    /// In smallest inverters.
    excess_price: f64,
    best: Record,
    /// The cost of the network as it is, at this chain's price.
    pub cost: f64,
    region: Region,
    clock: u64,
}

/// The lower the better, by each field in turn.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Rank {
    /// How far past the deadline.
    late: f64,
    /// How far past the limits on fan-out, slew and load.
    excess: f64,
    cost: f64,
}

#[derive(Clone)]
struct Record {
    rank: Rank,
    gates: IdVec<GateId, (Literal, Wiring)>,
}

/// The gates whose wiring or load an edit changes.
#[derive(Clone, Default)]
struct Region {
    gates: Vec<GateId>,
    marks: IdVec<GateId, Mark>,
    saved: Vec<(GateId, Timing)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Outside,
    Inside,
    Retimed,
}

/// Which timing the gates of the region hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Moment {
    BeforeEdit,
    AfterEdit,
}

impl<'a> Chain<'a> {
    pub fn new(network: Network<'a>, constraints: &'a Constraints<'a>, deadline: Option<f64>, seed: u64) -> Self {
        let best = Record { rank: Rank { late: f64::INFINITY, excess: 0.0, cost: 0.0 }, gates: IdVec::default() };
        let mut chain = Self {
            network,
            constraints,
            deadline,
            random: Random::new(seed),
            price: 0.0,
            excess_price: EXCESS_COST,
            best,
            cost: 0.0,
            region: Region::default(),
            clock: 0,
        };
        chain.price = chain.full_price() * if deadline.is_some() { FIRST_PRICE } else { 1.0 };
        chain
    }

    /// How good the best network so far is.
    pub fn rank(&self) -> Rank {
        self.best.rank
    }

    pub fn into_best(mut self) -> Network<'a> {
        self.network.restore(&self.best.gates);
        self.network
    }

    /// In proportion to the circuit's ports and not its cells.
    fn full_price(&self) -> f64 {
        let catalog = self.network.catalog;
        FULL_PRICE * self.constraints.scale * catalog.unit_area / catalog.unit_delay
    }

    /// Tries `edits` edits, while the run goes through this part of its cooling from 0 to 1.
    pub fn run(&mut self, edits: u64, cooling: &Range<f64>) {
        let (catalog, mut tried) = (self.network.catalog, 0);
        loop {
            let order = self.network.order();
            self.take_stock(&order);
            if tried >= edits {
                return;
            }
            let fraction = cooling.start + (cooling.end - cooling.start) * tried as f64 / edits as f64;
            let temperature = catalog.unit_area
                * between(TEMPERATURE.0, TEMPERATURE.1, fraction)
                * (1.0 + HEAT_AT_FULL_PRICE * self.price / self.full_price());
            let mut timer = Timer {
                constraints: self.constraints,
                softness: catalog.unit_delay * between(SOFTNESS.0, SOFTNESS.1, fraction),
                reference: 0.0,
            };
            timer.reference = timer.forward(&mut self.network, &order);
            order.iter().rev().for_each(|&gate| timer.backward(&mut self.network, gate));
            for &gate in &order {
                for _ in 0..TRIES {
                    if matches!(self.network.gates[gate].wiring.kind, Kind::Input(_) | Kind::Cell(_)) {
                        self.refresh(&timer, gate);
                        self.try_edit(&timer, gate, temperature);
                    }
                }
            }
            tried += TRIES * order.len() as u64;
        }
    }

    /// Times the network exactly, keeps it if it is the best, and moves the price towards the deadline.
    fn take_stock(&mut self, order: &[GateId]) {
        let delay = Timer::exact(self.constraints).forward(&mut self.network, order);
        let excess: f64 = order.iter().map(|&gate| self.network.gates[gate].timing.net.excess).sum();
        let (catalog, full) = (self.network.catalog, self.full_price());
        let area = self.network.area + EXCESS_COST * catalog.unit_area * excess;
        let step = if excess > 0.0 { 1.0 + MAX_PRICE_STEP } else { 1.0 - MAX_PRICE_STEP };
        self.excess_price = (self.excess_price * step).clamp(EXCESS_COST, MAX_EXCESS_COST);
        let rank = match self.deadline {
            Some(deadline) => {
                let late = (delay - deadline) / catalog.unit_delay;
                let step = (late * PRICE_GAIN).clamp(-MAX_PRICE_STEP, MAX_PRICE_STEP);
                self.price = (self.price * (1.0 + step)).clamp(MIN_PRICE * full, full);
                self.cost = area + self.price * (delay - deadline);
                Rank { late: late.max(0.0), excess, cost: area }
            }
            None => {
                self.cost = area + full * delay;
                Rank { late: 0.0, excess, cost: self.cost }
            }
        };
        if rank < self.best.rank {
            self.best.rank = rank;
            self.best.gates = self.network.gates.map(|gate| (gate.literal, gate.wiring));
        }
    }

    /// By the wiring that the gate was timed with: the one from before any pending edit.
    fn is_stale(&self, gate: GateId) -> bool {
        let Network { gates, edits, .. } = &self.network;
        let wiring = edits.iter().find(|edit| edit.0 == gate).map_or(&gates[gate].wiring, |edit| &edit.1);
        wiring.sources().iter().any(|&source| gates[source].timing.changed > gates[gate].timing.checked)
    }

    fn refresh(&mut self, timer: &Timer, gate: GateId) {
        if self.is_stale(gate) {
            self.retime(timer, gate);
        }
    }

    fn retime(&mut self, timer: &Timer, gate: GateId) {
        let (old, net) = (&self.network.gates[gate].timing, timer.evaluate(&self.network, gate));
        self.clock += 1;
        let changed =
            if net.distance(&old.net) > NEGLIGIBLE_CHANGE * timer.softness { self.clock } else { old.changed };
        self.network.gates[gate].timing = Timing { net, checked: self.clock, changed };
    }

    fn try_edit(&mut self, timer: &Timer, gate: GateId, temperature: f64) {
        let (dice, area) = (self.random.clone(), self.network.area);
        // A stale gate's catching up would be put down to the edit, so refresh it and edit again.
        for attempt in 0.. {
            let mut synthesis = Synthesis {
                network: &mut self.network,
                random: &mut self.random,
                budget: MAX_NEW_CELLS,
                shunned: None,
            };
            if synthesis.propose(gate, timer).is_none() {
                return self.network.undo();
            }
            self.network.collect();
            self.mark_region();
            if attempt == MAX_REFRESHES || !self.region.gates.iter().any(|&gate| self.is_stale(gate)) {
                break;
            }
            self.network.undo();
            for index in 0..self.region.gates.len() {
                self.refresh_sources_first(timer, self.region.gates[index]);
            }
            self.random = dice.clone();
        }

        let allowed = temperature * self.random.exponential() - (self.network.area - area);
        let before = self.timing_cost(timer, Moment::BeforeEdit);
        // No edit takes away more than the weight of the paths through it.
        let mut accepted = -before < allowed;
        if accepted {
            for index in 0..self.region.gates.len() {
                self.time_in_order(timer, self.region.gates[index]);
            }
            accepted = self.timing_cost(timer, Moment::AfterEdit) - before < allowed;
        }
        if accepted {
            self.network.commit();
            self.region.saved.drain(..).rev().for_each(|(gate, _)| timer.backward(&mut self.network, gate));
        } else {
            self.network.undo();
            self.region.saved.drain(..).for_each(|(gate, timing)| self.network.gates[gate].timing = timing);
        }
    }

    fn refresh_sources_first(&mut self, timer: &Timer, gate: GateId) {
        if std::mem::replace(&mut self.region.marks[gate], Mark::Outside) != Mark::Outside {
            let wiring = self.network.gates[gate].wiring;
            wiring.sources().iter().for_each(|&source| self.refresh_sources_first(timer, source));
            self.refresh(timer, gate);
        }
    }

    fn mark_region(&mut self) {
        let Region { gates, marks, .. } = &mut self.region;
        gates.drain(..).for_each(|gate| marks[gate] = Mark::Outside);
        marks.resize(self.network.gates.len(), Mark::Outside);
        for (edited, old) in &self.network.edits {
            let new = &self.network.gates[*edited].wiring;
            // A pin that stays on its net, in the same cell, changes no load.
            let moved = |pin: &usize| old.kind != new.kind || old.sources[*pin] != new.sources[*pin];
            let sources =
                [old, new].into_iter().flat_map(|wiring| (0..wiring.pins).filter(moved).map(|pin| wiring.sources[pin]));
            for gate in sources.chain([*edited]) {
                if std::mem::replace(&mut marks[gate], Mark::Inside) == Mark::Outside {
                    gates.push(gate);
                }
            }
        }
    }

    fn time_in_order(&mut self, timer: &Timer, gate: GateId) {
        let wiring = self.network.gates[gate].wiring;
        if self.region.marks[gate] == Mark::Inside && wiring.kind != Kind::Free {
            self.region.marks[gate] = Mark::Retimed;
            wiring.sources().iter().for_each(|&source| self.time_in_order(timer, source));
            self.region.saved.push((gate, self.network.gates[gate].timing));
            self.retime(timer, gate);
        }
    }

    /// What the paths that leave the region cost, by the timing that its gates hold now.
    fn timing_cost(&self, timer: &Timer, moment: Moment) -> f64 {
        let (mut weight, mut spoiled, mut excess) = (0.0, 0.0, 0.0);
        for gate in self.region.gates.iter().map(|&gate| &self.network.gates[gate]) {
            if moment == Moment::BeforeEdit || gate.wiring.kind != Kind::Free {
                excess += gate.timing.net.excess;
            }
            if matches!(gate.wiring.kind, Kind::Output(_)) {
                weight += timer.ending(&gate.timing.net);
            }
            for sink in gate.sinks.iter().filter(|sink| self.region.marks[sink.gate] == Mark::Outside) {
                let through = timer.through(&self.network, &gate.timing.net, sink);
                (weight, spoiled) = (weight + through.0, spoiled + through.1);
            }
        }
        self.price * (weight * timer.softness / LN_2 + spoiled)
            + self.excess_price * self.network.catalog.unit_area * excess
    }
}

#[cfg(test)]
mod tests;
