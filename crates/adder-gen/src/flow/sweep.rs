//! Meets a deadline under load, so that a later one never gives more gates.
//!
//! A search has its luck, so one for each deadline would not do. The *points* are deadlines that do not depend on
//! the one asked for: from the fastest circuit on in ever longer steps, each keeping the smallest circuit
//! so far, and then by halves inside the last step. There, a circuit counts only if its size lies
//! between those of the points on either side.

use std::collections::btree_map::{BTreeMap, Entry};

use adder_base::Result;

use super::built::Built;
use super::goal::Goal;
use super::plan::Plan;
use super::tuning::FLOW;
use crate::carry::{Algorithm, Price};
use crate::timing::{Model, Ticks};

/// What has been built for each effort, to serve deadlines that differ only by a shift.
#[derive(Default)]
pub(super) struct Sweeps(BTreeMap<&'static str, Sweep>);

#[derive(Default)]
struct Sweep {
    /// The circuit for no deadline, and then perhaps the fastest at any price.
    fastest: Vec<Built>,
    /// By their ends.
    points: BTreeMap<Ticks, Option<Built>>,
}

impl Sweeps {
    /// The smallest circuit found that is on time, or else the least late.
    pub fn nearest(&mut self, goal: &Goal) -> Result<Built> {
        let (spec, plan) = (goal.spec, goal.plan()?);
        let serial = plan.finish(plan.named(Algorithm::Ripple))?;
        // No adder is smaller. Nor is a datapath with more time than any path of its gates could take.
        let longest = serial.delay_ticks().saturating_mul(2);
        if !goal.is_missed_by(&serial) && (spec.is_adder || goal.deadlines.iter().all(|&time| time > longest)) {
            return Ok(serial);
        }
        let best = self.0.entry(spec.effort.word()).or_default().run(goal)?;
        let rivals =
            plan.rivals(goal.end()).filter(|rival| !rival.as_ref().is_ok_and(|rival| goal.is_missed_by(rival)));
        goal.best([Ok(best)].into_iter().chain(rivals))
    }
}

impl Sweep {
    fn run(&mut self, goal: &Goal) -> Result<Built> {
        let (spec, unit) = (goal.spec, goal.spec.costs().unit);
        // Only there is the circuit for no deadline the fastest, and searched for its own delay.
        let is_settled = spec.model != Model::Loaded && goal.deadlines.iter().all(|&time| time == goal.end());
        if self.fastest.is_empty() {
            self.fastest.push(Plan::best(spec, None)?.fastest_circuit()?);
        }
        let hurries = !is_settled
            && (spec.function.size() <= FLOW.max_bits_for_whole_sweep || goal.is_missed_by(&self.fastest[0]));
        if hurries && self.fastest.len() == 1 {
            // No plan meets these, so that this is the fastest plan whatever was asked for.
            let plan = goal.ending_at(0).plan()?;
            self.fastest.push(plan.finish(plan.fastest(Price::Any))?);
        }
        let starts = self.fastest[..=usize::from(hurries)].to_vec();
        let fastest = goal.best(starts.iter().cloned().map(Ok))?;
        if goal.is_missed_by(&fastest) {
            return Ok(goal.attempt()?.unwrap_or(fastest));
        }
        let least = starts.iter().map(|circuit| goal.lateness(circuit)).min().unwrap_or(0);
        let (slack, first) = (-least / unit, goal.end() + least / unit * unit);
        let mut at = |slack: Ticks, below: Option<&Built>| {
            let point = goal.ending_at(first + slack * unit);
            let searched = if is_settled && slack == 0 { None } else { self.attempt(&point)? };
            point.best(below.into_iter().chain(&starts).cloned().chain(searched).map(Ok))
        };
        let mut low = (0, at(0, None)?);
        let mut high = low.clone();
        while high.0 < slack {
            let next = if high.0 < FLOW.single_steps { high.0 + 1 } else { 2 * high.0 };
            (high, low) = ((next, at(next, Some(&high.1))?), high);
        }
        while high.0 > slack && low.0 < slack {
            let middle = (low.0 + high.0) / 2;
            let circuit = Some(at(middle, Some(&low.1))?).filter(|circuit| circuit.size() >= high.1.size());
            let point = (middle, circuit.unwrap_or_else(|| low.1.clone()));
            if middle <= slack { low = point } else { high = point }
        }
        goal.best([Ok(if high.0 == slack { high.1 } else { low.1 }), Ok(fastest)])
    }

    fn attempt(&mut self, point: &Goal) -> Result<Option<Built>> {
        Ok(match self.points.entry(point.end()) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(point.attempt()?).clone(),
        })
    }
}
