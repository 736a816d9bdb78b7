//! One sweep from the inputs to the outputs. It tries edits, and judges each by timing only the gates that it touches.
//!
//! Behind the sweep the arrival times are fresh, and ahead of it the required times are.

use std::f64::consts::LN_2;

use adder_base::{Id, IdVec, Random, tuning};

use super::gate::{GateId, Kind, Timing, Wiring};
use super::moves::{has_slack, propose};
use super::network::Network;
use super::synthesis::Synthesis;
use super::timer::Timer;

tuning! {
    /// What keeps the judging of one edit short.
    static SWEEP: SweepTuning {
        /// For one edit. It also ends the recursion that builds missing operands.
        max_new_cells: usize = 8,
        /// Of the softness. A smaller change hardly moves a path's weight, so it leaves the gate's readers fresh.
        negligible_change: f32 = 1e-3,
        /// The fraction by which a glance may be wrong about the cost of loads.
        glance_margin: f64 = 0.2,
        /// An edit that would take more gates from ahead of the sweep waits for a later one.
        max_borrowed: usize = 32,
    }
}

/// In area, as all costs are.
#[derive(Clone, Copy, Default)]
pub(super) struct Prices {
    pub temperature: f64,
    /// Of one ns, and of passing a limit by as much again.
    pub delay: f64,
    pub excess: f64,
    /// Of one µm of wire.
    pub wire: f64,
    /// Whether delay is dear, and whether some limit is passed.
    pub is_for_speed: bool,
    pub has_excess: bool,
}

/// What holds for a whole sweep.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub timer: Timer,
    pub prices: Prices,
    /// No two edits spend the same slack.
    pub guards_slack: bool,
    /// The edits for a gate that has no slack, and for one that has.
    pub tries: [u64; 2],
    /// Whether it is asked which has.
    pub counts_slack: bool,
}

/// An edit that was kept: its gate, and the generator that proposes it again.
pub(super) type Kept = (GateId, Random);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Outside,
    Inside,
    Refreshed,
    Timed,
}

pub(super) struct Sweep<'s, 'a> {
    pub network: &'s mut Network<'a>,
    random: &'s mut Random,
    rules: Rules,
    /// It counts the gates that have been timed.
    pub clock: u32,
    /// The gates whose wiring or load an edit changes, and the timing that they had.
    region: Vec<GateId>,
    marks: IdVec<GateId, Mark>,
    saved: Vec<(GateId, Timing)>,
    /// For each gate, whether the sweep is yet to reach it. It is empty where that is not heeded.
    is_ahead: IdVec<GateId, bool>,
    /// The gates ahead that an edit newly reads, with those ahead behind them, in order.
    borrowed: Vec<GateId>,
    pub kept: Vec<Kept>,
}

impl<'s, 'a> Sweep<'s, 'a> {
    /// It starts after the gates `behind`.
    pub fn new(network: &'s mut Network<'a>, random: &'s mut Random, rules: Rules, behind: &[GateId]) -> Self {
        let (region, marks, saved, mut is_ahead, borrowed, kept) = <(_, _, _, IdVec<_, _>, _, _)>::default();
        if rules.guards_slack {
            is_ahead = network.gates.map(|gate| gate.wiring.kind != Kind::Free);
            behind.iter().for_each(|&gate| is_ahead[gate] = false);
        }
        Self { network, random, rules, clock: 0, region, marks, saved, is_ahead, borrowed, kept }
    }

    /// Gives how many of `gates` had slack.
    pub fn run(&mut self, gates: &[GateId]) -> usize {
        let visit = |&gate: &GateId| {
            self.visit(gate);
            let has_slack = self.has_slack(gate);
            (1..self.rules.tries[usize::from(has_slack)]).for_each(|_| self.visit(gate));
            usize::from(has_slack)
        };
        gates.iter().map(visit).sum()
    }

    /// Tries only the edits that a run over `gates` has kept on a copy of the network.
    pub fn replay(&mut self, gates: &[GateId], kept: Vec<Kept>) {
        let mut kept = kept.into_iter().peekable();
        for &gate in gates {
            self.reach(gate);
            while let Some((_, random)) = kept.next_if(|own| own.0 == gate) {
                *self.random = random;
                self.visit(gate);
            }
        }
    }

    pub fn visit(&mut self, gate: GateId) {
        if self.reach(gate) {
            self.try_edit(gate);
        }
    }

    /// Brings a gate's timing up to date, and tells whether it can be edited.
    #[inline(always)]
    fn reach(&mut self, gate: GateId) -> bool {
        let wiring = self.network.gates[gate].wiring;
        if self.is_ahead(gate) {
            self.is_ahead[gate] = false;
        }
        let is_driver = matches!(wiring.kind, Kind::Input(..) | Kind::Cell(_));
        if is_driver || !self.network.gates[gate].sinks.is_empty() {
            self.refresh(gate, wiring);
        }
        is_driver
    }

    pub fn has_slack(&mut self, gate: GateId) -> bool {
        let stage = self.network.gates[gate].stage;
        self.rules.counts_slack
            && has_slack(
                &Synthesis { timer: self.rules.timer, ..Synthesis::new(self.network, self.random, stage) },
                gate,
            )
    }

    /// Catches up with the gate's sources. `wiring` is the one that it was timed with.
    #[inline]
    pub fn refresh(&mut self, gate: GateId, wiring: Wiring) {
        let gates = &self.network.gates;
        if wiring.sources().iter().any(|&source| gates[source].timing.changed > gates[gate].timing.checked) {
            self.keep(gate, self.rules.timer.time(self.network, &wiring, gates[gate].timing.burden));
        }
    }

    #[inline(always)]
    fn keep(&mut self, gate: GateId, new: Timing) {
        let (old, negligible) =
            (&mut self.network.gates[gate].timing, SWEEP.negligible_change * self.rules.timer.softness);
        self.clock += 1;
        let changed = if new.distance(old) > negligible { self.clock } else { old.changed };
        *old = Timing { checked: self.clock, changed, ..new };
    }

    fn try_edit(&mut self, gate: GateId) {
        let (area, stage, is_for_speed) =
            (self.network.area, self.network.gates[gate].stage, self.rules.prices.is_for_speed);
        let seed = self.random.clone();
        let synthesis = Synthesis::new(self.network, self.random, stage);
        let mut synthesis = Synthesis {
            budget: SWEEP.max_new_cells,
            is_for_speed,
            timer: self.rules.timer,
            site: Some(gate),
            ..synthesis
        };
        if propose(&mut synthesis, gate).is_none() {
            return self.network.undo();
        }
        self.network.collect();
        let allowed = self.rules.prices.temperature * self.random.exponential() - (self.network.area - area);
        // Most edits fail, and a glance at the edited gates alone tells which. It knows nothing of limits.
        let has_hope = self.rules.prices.has_excess || {
            let loads = self.cost_of_loads();
            let passes = self.costs_less(false, allowed - loads + SWEEP.glance_margin * loads.abs());
            self.restore_timing();
            passes
        };
        if has_hope && (self.is_ahead.is_empty() || self.borrow()) && self.costs_less(true, allowed) {
            self.network.commit();
            self.kept.push((gate, seed));
            self.saved.drain(..).rev().for_each(|(gate, _)| self.rules.timer.backward(self.network, gate));
            self.borrowed.iter().rev().for_each(|&gate| self.rules.timer.backward(self.network, gate));
        } else {
            self.network.undo();
            self.restore_timing();
        }
    }

    fn is_ahead(&self, gate: GateId) -> bool {
        self.is_ahead.get(gate.index()) == Some(&true)
    }

    /// The wiring that a gate had before the edit, if it is edited.
    fn before(&self, gate: GateId) -> Option<Wiring> {
        self.network.edits.iter().find(|edit| edit.0 == gate).map(|edit| edit.1)
    }

    /// Catches up with the gates ahead that the edit reads. Otherwise they and it would spend the same slack.
    fn borrow(&mut self) -> bool {
        self.borrowed.clear();
        (0..self.network.edits.len()).all(|index| {
            let (gate, old) = self.network.edits[index];
            let new = self.network.gates[gate].wiring;
            new.sources().iter().all(|source| old.sources().contains(source) || self.catch_up(*source, 0))
        })
    }

    fn catch_up(&mut self, gate: GateId, depth: usize) -> bool {
        if !self.is_ahead(gate) || self.borrowed.contains(&gate) || self.before(gate).is_some() {
            return true;
        }
        let wiring = self.network.gates[gate].wiring;
        let fits = depth + self.borrowed.len() < SWEEP.max_borrowed
            && wiring.sources().iter().all(|&source| self.catch_up(source, depth + 1));
        if fits {
            self.refresh(gate, wiring);
            self.borrowed.push(gate);
        }
        fits
    }

    fn restore_timing(&mut self) {
        self.saved.drain(..).for_each(|(gate, timing)| self.network.gates[gate].timing = timing);
    }

    /// To first order, what the edit costs by the pins that it moves onto and off other gates' nets.
    fn cost_of_loads(&self) -> f64 {
        let (Network { catalog, gates, edits, floor, .. }, prices) = (&*self.network, self.rules.prices);
        let pin = |gate: GateId, source: GateId, pf: f32| {
            let Some(floor) = floor else { return gates[source].load_cost * (pf + catalog.grid.wire_for_a_pin) };
            // The more pins a net has, the nearer it passes by.
            let length = floor.distance(gate, source) / gates[source].sinks.len().max(1) as f32;
            gates[source].load_cost * (pf + floor.pf_per_um * length) + (prices.wire / prices.delay) as f32 * length
        };
        let cost = |gate: GateId, wiring: &Wiring| {
            let Kind::Cell(cell) = wiring.kind else { return 0.0 };
            let pins = wiring.sources().iter().zip(&catalog.models[cell].capacitances);
            let unedited = pins.filter(|(source, _)| self.before(**source).is_none());
            unedited.map(|(&source, pf)| pin(gate, source, pf[0])).sum::<f32>()
        };
        let firsts = edits.iter().enumerate().filter(|(index, edit)| edits[..*index].iter().all(|own| own.0 != edit.0));
        prices.delay
            * f64::from(
                firsts.map(|(_, (gate, old))| cost(*gate, &gates[*gate].wiring) - cost(*gate, old)).sum::<f32>(),
            )
    }

    /// Whether the edit adds less than `allowed` to the cost of timing, with or without the gates whose load it changes.
    fn costs_less(&mut self, with_sources: bool, allowed: f64) -> bool {
        self.mark_region(with_sources);
        // A stale gate's catching up would be put down to the edit.
        (0..self.region.len()).for_each(|index| self.refresh_in_order(self.region[index]));
        let before = self.timing_cost();
        // No edit takes away more than the weight of the paths through it.
        -before < allowed && {
            (0..self.region.len()).for_each(|index| self.time_in_order(self.region[index]));
            self.timing_cost() - before < allowed
        }
    }

    fn mark_region(&mut self, with_sources: bool) {
        self.region.drain(..).for_each(|gate| self.marks[gate] = Mark::Outside);
        self.marks.resize(self.network.gates.len(), Mark::Outside);
        let mut mark = |gate: GateId| {
            if std::mem::replace(&mut self.marks[gate], Mark::Inside) == Mark::Outside {
                self.region.push(gate);
            }
        };
        for (edited, old) in &self.network.edits {
            if with_sources {
                let new = &self.network.gates[*edited].wiring;
                old.pins_unlike(new).chain(new.pins_unlike(old)).for_each(|(_, source)| mark(source));
            }
            mark(*edited);
        }
    }

    /// With the wirings from before the edit.
    fn refresh_in_order(&mut self, gate: GateId) {
        if self.marks[gate] == Mark::Inside {
            self.marks[gate] = Mark::Refreshed;
            let wiring = self.before(gate).unwrap_or(self.network.gates[gate].wiring);
            wiring.sources().iter().for_each(|&source| self.refresh_in_order(source));
            self.refresh(gate, wiring);
        }
    }

    fn time_in_order(&mut self, gate: GateId) {
        if self.marks[gate] == Mark::Refreshed {
            self.marks[gate] = Mark::Timed;
            let wiring = self.network.gates[gate].wiring;
            wiring.sources().iter().for_each(|&source| self.time_in_order(source));
            self.saved.push((gate, self.network.gates[gate].timing));
            self.keep(gate, self.rules.timer.time(self.network, &wiring, self.network.burden(gate)));
        }
    }

    /// What the paths that leave the region cost, by the timing that its gates hold now.
    fn timing_cost(&self) -> f64 {
        let (mut weight, mut spoiled, mut excess, mut wire) = (0.0, 0.0, 0.0, 0.0);
        for gate in self.region.iter().map(|&gate| &self.network.gates[gate]) {
            (weight, excess) = (weight + self.rules.timer.weight(gate.timing.end), excess + gate.timing.excess);
            wire += gate.timing.burden.length;
            for sink in gate.sinks.iter().filter(|sink| self.marks[sink.gate] == Mark::Outside) {
                let through = self.rules.timer.through(self.network, &gate.timing, sink);
                (weight, spoiled) = (weight + through.0, spoiled + through.1);
            }
        }
        let delay = f64::from(weight * self.rules.timer.softness) / LN_2 + f64::from(spoiled);
        self.rules.prices.delay * delay
            + self.rules.prices.excess * f64::from(excess)
            + self.rules.prices.wire * f64::from(wire)
    }
}
