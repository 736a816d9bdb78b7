//! A spec's deadlines, and the single searches that may meet them under load.

use adder_base::{Result, try_cheapest};

use super::built::Built;
use super::plan::{Plan, lateness};
use super::spec::Spec;
use super::tuning::FLOW;
use crate::carry::{Algorithm, Price};
use crate::timing::Ticks;

#[derive(Clone)]
pub(super) struct Goal<'a> {
    pub spec: &'a Spec,
    /// Of each output bit.
    pub deadlines: Vec<Ticks>,
}

impl<'a> Goal<'a> {
    pub fn of(spec: &'a Spec) -> Option<Self> {
        Some(Self { spec, deadlines: spec.deadline_ticks()? })
    }

    pub fn end(&self) -> Ticks {
        self.deadlines.iter().copied().max().unwrap_or(0)
    }

    /// With all deadlines moved, so that the last is `end`.
    pub fn ending_at(&self, end: Ticks) -> Self {
        let shift = end - self.end();
        Self { spec: self.spec, deadlines: self.deadlines.iter().map(|time| time + shift).collect() }
    }

    pub fn lateness(&self, circuit: &Built) -> Ticks {
        lateness(circuit.output_ticks(), &self.deadlines)
    }

    pub fn is_missed_by(&self, circuit: &Built) -> bool {
        self.lateness(circuit) > 0
    }

    /// The first of the smallest that are on time, or else of the least late.
    pub fn best(&self, candidates: impl IntoIterator<Item = Result<Built>>) -> Result<Built> {
        try_cheapest(candidates, |circuit| (self.lateness(circuit).max(0), circuit.size()))
    }

    pub fn plan(&self) -> Result<Plan<'a>> {
        Plan::best(self.spec, Some(&self.deadlines))
    }

    /// Under load, where the search's times are only estimates. A miss is not kept: an error must give a
    /// delay that can be had by asking for it.
    pub fn attempt(&self) -> Result<Option<Built>> {
        let (mut plan, mut aim) = (self.plan()?, self.clone());
        let serial = plan.finish(plan.named(Algorithm::Ripple))?;
        if !self.is_missed_by(&serial) {
            return Ok(Some(serial));
        }
        for round in 0..FLOW.aims {
            if round > 0 {
                plan = self.aiming(&aim)?;
            }
            let known = plan.is_chained().then(|| plan.fastest(Price::Modest));
            let circuit = plan.finish(plan.smallest(&aim.deadlines, plan.work(), known.as_ref()))?;
            match self.lateness(&circuit) {
                ..=0 => return Ok(Some(circuit)),
                late => aim = aim.ending_at(aim.end() - late),
            }
        }
        Ok(None)
    }

    /// The best plan for `aim`, to be finished for these deadlines.
    fn aiming(&self, aim: &Self) -> Result<Plan<'a>> {
        let mut plan = Plan::best(self.spec, Some(&aim.deadlines))?;
        plan.deadlines = Some(self.deadlines.clone());
        Ok(plan)
    }

    /// With a named algorithm.
    pub fn named(&self) -> Result<Built> {
        let (spec, plan) = (self.spec, self.plan()?);
        let circuit = plan.fastest_circuit()?;
        // Deadlines shape the heaps and the repeater trees, and not always for the better.
        let is_shaped = spec.max_fanout.is_some() || !spec.is_adder;
        let free = (is_shaped && self.is_missed_by(&circuit)).then(|| Plan::best(spec, None)?.fastest_circuit());
        self.best([Ok(circuit)].into_iter().chain(free))
    }

    /// `best`, unless a plan that seemed the worse is on time and does better.
    pub fn with_second_look(&self, mut best: Built) -> Result<Built> {
        let spec = self.spec;
        if spec.is_adder {
            return Ok(best);
        }
        let better = |best: Built, other: Built| match self.is_missed_by(&other) {
            true => Ok(best),
            false => self.best([Ok(best), Ok(other)]),
        };
        for plan in Plan::others(spec, Some(&self.deadlines)).take_while(|_| !spec.ignores_load()) {
            if !self.is_missed_by(&best) {
                break;
            }
            best = self.circuits_of(plan?)?.into_iter().try_fold(best, better)?;
        }
        let is_tiny = spec.function.size() <= FLOW.max_bits_for_named_recipes;
        if spec.algorithm == Algorithm::Auto && (is_tiny || self.is_missed_by(&best) && !spec.ignores_load()) {
            for algorithm in Algorithm::NAMED {
                let named = Goal { spec: &Spec { algorithm, ..spec.clone() }, ..self.clone() };
                best = better(best, named.with_second_look(named.named()?)?)?;
            }
        }
        Ok(best)
    }

    fn circuits_of(&self, mut plan: Plan) -> Result<Vec<Built>> {
        if plan.least_end() - FLOW.estimate_error * plan.costs.unit > self.end() {
            return Ok(Vec::new());
        }
        let mut circuits = match self.spec.algorithm {
            Algorithm::Auto => vec![
                plan.finish(plan.smallest(&self.deadlines, plan.work(), None))?,
                plan.finish(plan.fastest(Price::Any))?,
            ],
            _ => vec![plan.fastest_circuit()?],
        };
        plan.deadlines = None;
        circuits.push(plan.fastest_circuit()?);
        Ok(circuits)
    }
}
