//! Picks the combinational circuit for a spec, and holds it to its deadlines.

use super::circuit::Circuit;
use super::plan::lateness;
use super::{Plan, Spec};
use crate::base::error::{ErrorKind, Result};
use crate::carry::{Algorithm, Price, Work};
use crate::timing::{Model, Ticks};

/// Up to this many outputs, a second search for one more gate of speed is worth its time.
const MAX_RETRIED_OUTPUTS: usize = 258;
/// Searches for a deadline under load. Each aims earlier by what the one before it missed.
const AIMS: usize = 2;

/// In gates. Copied gates can beat the repeaters that a plan counts on by this much.
const ESTIMATE_ERROR: Ticks = 3;

pub(super) fn combinational(spec: &Spec) -> Result<Circuit> {
    match spec.deadline_ticks() {
        Some(deadlines) => {
            let goal = Goal { spec, deadlines: &deadlines };
            match goal.circuit(Plan::best(spec, Some(&deadlines))?) {
                Err(miss) if miss.kind() == ErrorKind::Deadline && !spec.ignores_load() => {
                    goal.second_look()?.ok_or(miss)
                }
                circuit => circuit,
            }
        }
        None => fastest(spec),
    }
}

/// The circuit that the same options give with no deadline.
pub(super) fn fastest(spec: &Spec) -> Result<Circuit> {
    fastest_of(&Plan::best(spec, None)?)
}

fn fastest_of(plan: &Plan) -> Result<Circuit> {
    let spec = plan.spec;
    if spec.algorithm != Algorithm::Auto {
        return plan.finish(plan.named(spec.algorithm));
    }
    let (graphs, work) = (plan.fastest(Price::Modest), plan.work());
    let known = (graphs.len() > 1 && !spec.ignores_load()).then(|| graphs.clone());
    let mut best = plan.finish(graphs)?;
    if let Some(known) = &known {
        // Each chain has hurried, though some have time.
        let relaxed = plan.smallest(&plan.ending_at(plan.end(&plan.times_with(known))), work, Some(known));
        best = std::cmp::min_by_key(best, plan.finish(relaxed)?, |circuit| (circuit.delay(), circuit.size()));
    }
    // The search counts on repeaters alone, so another graph may gain more from copied gates.
    let retries = spec.model == Model::Gates && spec.max_fanout.is_some();
    while retries && spec.function.output_bits() <= MAX_RETRIED_OUTPUTS && best.delay() as Ticks > plan.least_end() {
        let circuit = plan.finish(plan.smallest(&plan.ending_at(best.delay() as Ticks - 1), work, known.as_ref()))?;
        if circuit.delay() >= best.delay() {
            break;
        }
        best = circuit;
    }
    Ok(best)
}

struct Goal<'a> {
    spec: &'a Spec,
    deadlines: &'a [Ticks],
}

impl Goal<'_> {
    fn circuit(&self, plan: Plan) -> Result<Circuit> {
        let spec = self.spec;
        if spec.algorithm != Algorithm::Auto {
            let mut circuit = plan.finish(plan.named(spec.algorithm))?;
            if self.lateness(&circuit) > 0 && (spec.max_fanout.is_some() || !spec.is_adder) {
                // Deadlines shape the heaps and the repeater trees, and not always for the better.
                circuit = std::cmp::min_by_key(circuit, fastest(spec)?, |circuit| self.lateness(circuit));
            }
            return circuit.held(&format!("that of `algorithm = {}`", spec.algorithm));
        }
        if !spec.ignores_load() {
            return self.by_estimate(plan);
        }
        let mut candidates = Vec::new();
        if Some(plan.least_end()) > plan.last_deadline() {
            // A glance is just as fast, so an impossible deadline is refused at once.
            let quick = plan.finish(plan.smallest(self.deadlines, Work::Glance, None))?;
            match self.lateness(&quick) {
                ..=0 => candidates.push(quick),
                _ if spec.is_adder => return quick.held("the least possible"),
                _ if spec.deadlines.required.is_some() => return self.best_of(vec![quick, fastest(spec)?]),
                _ => return self.best_of(vec![fastest(spec)?]),
            }
        }
        candidates.push(plan.finish(plan.smallest(self.deadlines, plan.work(), None))?);
        self.best_of(candidates)
    }

    /// Under load, the search's timing and size are only estimates.
    fn by_estimate(&self, mut plan: Plan) -> Result<Circuit> {
        let serial = plan.finish(plan.named(Algorithm::Ripple))?;
        if self.lateness(&serial) <= 0 {
            return Ok(serial);
        }
        let (mut candidates, mut aim) = (vec![fastest(self.spec)?], self.deadlines.to_vec());
        for _ in 0..AIMS {
            let known = plan.is_chained().then(|| plan.fastest(Price::Modest));
            let circuit = plan.finish(plan.smallest(&aim, plan.work(), known.as_ref()))?;
            let late = self.lateness(&circuit);
            // A miss is not kept: an error must give a delay that can be had by asking for it.
            if late <= 0 {
                candidates.push(circuit);
                break;
            }
            aim.iter_mut().for_each(|time| *time -= late);
            plan = self.aiming(plan.spec, &aim)?;
        }
        if candidates.iter().all(|circuit| self.lateness(circuit) > 0) {
            // No plan meets these, so that this is the fastest plan whatever was asked for.
            let plan = self.aiming(self.spec, &plan.ending_at(0))?;
            candidates.push(plan.finish(plan.fastest(Price::Any))?);
        }
        self.best_of(candidates)
    }

    /// Under load, a plan that seemed the slower may be on time.
    fn second_look(&self) -> Result<Option<Circuit>> {
        for plan in Plan::others(self.spec, Some(self.deadlines)) {
            let mut plan = plan?;
            if Some(plan.least_end() - ESTIMATE_ERROR * plan.costs.unit) > plan.last_deadline() {
                continue;
            }
            let mut candidates = Vec::new();
            if self.spec.algorithm == Algorithm::Auto {
                candidates.push(plan.finish(plan.smallest(self.deadlines, plan.work(), None))?);
                candidates.push(plan.finish(plan.fastest(Price::Any))?);
            } else {
                candidates.push(fastest_of(&plan)?);
            }
            plan.deadlines = None;
            candidates.push(fastest_of(&plan)?);
            if let Ok(circuit) = self.best_of(candidates) {
                return Ok(Some(circuit));
            }
        }
        Ok(None)
    }

    /// The best plan for `aim`, to be finished for the real deadlines.
    fn aiming<'p>(&self, spec: &'p Spec, aim: &[Ticks]) -> Result<Plan<'p>> {
        let mut plan = Plan::best(spec, Some(aim))?;
        plan.deadlines = Some(self.deadlines.to_vec());
        Ok(plan)
    }

    /// The smallest that is on time, or an error with the least late.
    fn best_of(&self, mut candidates: Vec<Circuit>) -> Result<Circuit> {
        candidates.sort_by_key(|circuit| (self.lateness(circuit).max(0), circuit.size()));
        candidates.swap_remove(0).held("the least found")
    }

    fn lateness(&self, circuit: &Circuit) -> Ticks {
        lateness(circuit.output_ticks(), self.deadlines)
    }
}
