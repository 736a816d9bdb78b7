//! Picks the circuit for a spec, and holds it to its deadlines.

use super::Plan;
use super::finish::lateness;
use crate::base::error::{Error, Result};
use crate::carry::search::search;
use crate::carry::{Algorithm, Effort};
use crate::flow::circuit::Circuit;
use crate::timing::{Model, Ticks};

/// Up to this many outputs, a second search for one more gate of speed is worth its time.
const MAX_RETRIED_OUTPUTS: usize = 258;

impl Plan<'_> {
    pub(super) fn circuit(&self) -> Result<Circuit> {
        let Some(deadlines) = &self.deadlines else { return self.fastest() };
        if self.spec.algorithm != Algorithm::Auto {
            let mut circuit = self.finish(self.fixed_graph()?)?;
            if self.lateness(&circuit) > 0 && self.spec.max_fanout.is_some() {
                // Deadlines shape the repeater trees, and not always for the better.
                circuit = std::cmp::min_by_key(circuit, self.unconstrained()?, |circuit| self.lateness(circuit));
            }
            return self.held(circuit, &format!("that of `algorithm = {}`", self.spec.algorithm));
        }
        if self.spec.model == Model::Loaded || self.spec.max_fanout.is_some() || !self.adder.is_dense() {
            return self.by_estimate(deadlines);
        }
        // Without a search this is just as fast, so an impossible deadline is refused at once.
        let quick = self.searched(Some(deadlines), None, false)?;
        if !self.spec.function.op.compresses() {
            self.held(quick, "the least possible")?;
        } else if self.lateness(&quick) > 0 {
            return self.best_of(vec![quick, self.unconstrained()?]);
        }
        let circuit = self.searched(Some(deadlines), Some(self.spec.effort), false)?;
        self.held(circuit, "that found").map_err(Error::defect)
    }

    fn fastest(&self) -> Result<Circuit> {
        if self.spec.algorithm != Algorithm::Auto {
            return self.finish(self.fixed_graph()?);
        }
        let (effort, outputs) = (Some(self.spec.effort), self.spec.function.output_bits());
        let mut best = self.searched(None, effort, false)?;
        // The search counts on repeaters alone, so another graph may gain more from copied gates.
        while self.spec.model == Model::Gates && self.spec.max_fanout.is_some() && outputs <= MAX_RETRIED_OUTPUTS {
            let aim = best.delay() as Ticks - 1;
            match (aim >= self.least_end())
                .then(|| self.searched(Some(&vec![aim; outputs]), effort, false))
                .transpose()?
            {
                Some(circuit) if circuit.delay() < best.delay() => best = circuit,
                _ => break,
            }
        }
        Ok(best)
    }

    /// The circuit that the same options give with no deadline.
    fn unconstrained(&self) -> Result<Circuit> {
        Plan::with_deadlines(self.spec, None).fastest()
    }

    /// Under load, or where nodes fold away, the search's timing and size are only estimates.
    fn by_estimate(&self, deadlines: &[Ticks]) -> Result<Circuit> {
        let (effort, serial) = (Some(self.spec.effort), self.finish(self.fixed_graph()?)?);
        if self.lateness(&serial) <= 0 {
            return Ok(serial);
        }
        let mut candidates = vec![self.unconstrained()?];
        let mut aim = deadlines.to_vec();
        for _ in 0..2 {
            let circuit = self.searched(Some(&aim), effort, false)?;
            let late = self.lateness(&circuit);
            // A miss is not kept: an error must give a delay that can be had by asking for it.
            if late <= 0 {
                candidates.push(circuit);
                break;
            }
            aim.iter_mut().for_each(|time| *time -= late);
        }
        if candidates.iter().all(|circuit| self.lateness(circuit) > 0) {
            candidates.push(self.searched(None, effort, true)?);
        }
        self.best_of(candidates)
    }

    /// The smallest that is on time, or an error with the least late.
    fn best_of(&self, mut candidates: Vec<Circuit>) -> Result<Circuit> {
        candidates.sort_by_key(|circuit| (self.lateness(circuit).max(0), circuit.size()));
        self.held(candidates.swap_remove(0), "the least found")
    }

    fn searched(&self, deadlines: Option<&[Ticks]>, effort: Option<Effort>, at_any_size: bool) -> Result<Circuit> {
        self.finish(search(&self.problem(deadlines, at_any_size), effort))
    }

    fn lateness(&self, circuit: &Circuit) -> Ticks {
        lateness(circuit.output_ticks(), self.deadlines.as_deref().unwrap_or_default())
    }

    fn held(&self, circuit: Circuit, best: &str) -> Result<Circuit> {
        let times: Vec<f64> = circuit.output_times().into_iter().map(|time| time as f64).collect();
        self.spec.deadlines.hold(&self.spec.function, &times, best).map(|()| circuit)
    }
}
