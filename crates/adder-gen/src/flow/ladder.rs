//! Meets a deadline under load, so that a later one never gives more gates.
//!
//! A search has its luck, so one for each deadline would not do. The *rungs* are deadlines that do not depend on
//! the one asked for: from the fastest circuit on in ever longer steps, each keeping the smallest circuit
//! so far, and then by halves inside the last step. There, a circuit counts only if its size lies
//! between those of the rungs on either side.

use std::collections::btree_map::{BTreeMap, Entry};

use adder_base::Result;

use super::built::Built;
use super::choose::fastest_of;
use super::goal::Goal;
use super::plan::Plan;
use crate::carry::{Algorithm, Price};
use crate::timing::{Model, Ticks};

/// The first slack saves the most gates and is asked for the most, so up to here each gate of it is a rung.
const SINGLE_STEPS: Ticks = 3;
/// As the limits of a datapath count: about a 24-bit adder. On a larger circuit, speed at any price is far too
/// large to matter for a deadline that the default meets, and the rungs near it take the longest.
const MAX_BITS_FOR_ALL_RUNGS: usize = 100;

/// What has been built for each effort, to serve deadlines that differ only by a shift.
#[derive(Default)]
pub(super) struct Ladders(BTreeMap<&'static str, Ladder>);

#[derive(Default)]
struct Ladder {
    /// The circuit for no deadline, and then perhaps the fastest at any price.
    fastest: Vec<Built>,
    /// By their ends.
    rungs: BTreeMap<Ticks, Option<Built>>,
}

impl Ladders {
    /// The smallest circuit found that is on time, or else the least late.
    pub fn nearest(&mut self, goal: &Goal) -> Result<Built> {
        let (spec, plan) = (goal.spec, goal.plan()?);
        let serial = plan.finish(plan.named(Algorithm::Ripple))?;
        // No adder is smaller. Nor is a datapath with more time than any path of its gates could take.
        let longest = serial.delay_ticks().saturating_mul(2);
        if !goal.is_missed_by(&serial) && (spec.is_adder || goal.deadlines.iter().all(|&time| time > longest)) {
            return Ok(serial);
        }
        let best = self.0.entry(spec.effort.word()).or_default().climb(goal)?;
        let rivals =
            plan.rivals(goal.end()).filter(|rival| !rival.as_ref().is_ok_and(|rival| goal.is_missed_by(rival)));
        goal.best([Ok(best)].into_iter().chain(rivals))
    }
}

impl Ladder {
    fn climb(&mut self, goal: &Goal) -> Result<Built> {
        let (spec, unit) = (goal.spec, goal.spec.costs().unit);
        // Only there is the circuit for no deadline the fastest, and searched for its own delay.
        let is_settled = spec.model != Model::Loaded && goal.deadlines.iter().all(|&time| time == goal.end());
        if self.fastest.is_empty() {
            self.fastest.push(fastest_of(&Plan::best(spec, None)?)?);
        }
        let hurries =
            !is_settled && (spec.function.size() <= MAX_BITS_FOR_ALL_RUNGS || goal.is_missed_by(&self.fastest[0]));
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
            let rung = goal.ending_at(first + slack * unit);
            let searched = if is_settled && slack == 0 { None } else { self.attempt(&rung)? };
            rung.best(below.into_iter().chain(&starts).cloned().chain(searched).map(Ok))
        };
        let mut low = (0, at(0, None)?);
        let mut high = low.clone();
        while high.0 < slack {
            let next = if high.0 < SINGLE_STEPS { high.0 + 1 } else { 2 * high.0 };
            (high, low) = ((next, at(next, Some(&high.1))?), high);
        }
        while high.0 > slack && low.0 < slack {
            let middle = (low.0 + high.0) / 2;
            let circuit = Some(at(middle, Some(&low.1))?).filter(|circuit| circuit.size() >= high.1.size());
            let rung = (middle, circuit.unwrap_or_else(|| low.1.clone()));
            if middle <= slack { low = rung } else { high = rung }
        }
        goal.best([Ok(if high.0 == slack { high.1 } else { low.1 }), Ok(fastest)])
    }

    fn attempt(&mut self, rung: &Goal) -> Result<Option<Built>> {
        Ok(match self.rungs.entry(rung.end()) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(rung.attempt()?).clone(),
        })
    }
}
