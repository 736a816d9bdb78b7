//! Picks the logic for a pipeline in a model of gates, and retimes it.

use adder_base::{MAX_STAGES, Message, Result, cheapest, try_cheapest};
use adder_check::prove_same;

use super::built::{Attempt, Built, Miss};
use super::choose::{combinational, fastest};
use super::deadlines::{Deadlines, MAX_DEADLINE};
use super::goal::Goal;
use super::spec::{Spec, Stages};
use super::sweep::Sweeps;
use super::tuning::FLOW;
use crate::carry::Algorithm;
use crate::retime::{DelayGraph, Schedule};
use crate::timing::{Model, Ticks};

struct Pipeline<'a> {
    spec: &'a Spec,
    fastest: Built,
    /// Of that circuit.
    graph: DelayGraph,
    /// Of each output bit, in the last stage.
    required: Vec<Ticks>,
    /// The longest that a stage may be: `max_delay`, or the last deadline if every output has one.
    period: Option<Ticks>,
}

pub(super) fn pipelined(spec: &Spec) -> Attempt {
    // Faster logic does not always make shorter or fewer stages.
    let prefix = spec.tries_paths().then(|| Pipeline::best(&Spec { restructures: false, ..spec.clone() }));
    let cost = |own: &Built| (own.netlist.clocking().latency, spec.deadlines.is_empty().then(|| own.delay()));
    let on_time = prefix.transpose()?.filter(std::result::Result::is_ok).map(Ok);
    try_cheapest(on_time.into_iter().chain([Pipeline::best(spec)]), |outcome| outcome.as_ref().map(cost).map_err(drop))
}

fn delay_graph(spec: &Spec, logic: &Built) -> DelayGraph {
    DelayGraph::of_gates(&logic.netlist, &spec.costs(), &spec.arrival_ticks(), 0)
}

impl Pipeline<'_> {
    fn best(spec: &Spec) -> Attempt {
        let (required, fastest) = (spec.deadline_ticks().unwrap_or_default(), fastest(spec)?);
        let period = required.iter().copied().max().filter(|&last| last < spec.costs().ticks(MAX_DEADLINE));
        let period = spec.deadlines.max_delay.map(|time| spec.costs().ticks(time)).or(period);
        let this = Pipeline { spec, graph: delay_graph(spec, &fastest), fastest, required, period };
        if let Stages::Count(stages) = spec.stages {
            return this.in_stages(stages);
        }
        let schedule = Schedule { stages: MAX_STAGES, period: period.unwrap_or(0), required: &this.required };
        let Some(mut stages) = this.graph.fewest_stages(schedule) else {
            return Ok(Err(this.miss(MAX_STAGES, "up to ")));
        };
        let mut outcome = this.in_stages(stages)?;
        // Under load, a deadline can buy more speed than the default has.
        while !spec.ignores_load()
            && stages > 1
            && let shorter @ Ok(_) = this.in_stages(stages - 1)?
        {
            (outcome, stages) = (shorter, stages - 1);
        }
        Ok(outcome)
    }

    fn in_stages(&self, stages: usize) -> Attempt {
        if stages == 1 {
            return combinational(&Spec { stages: Stages::Count(1), ..self.spec.clone() }, &mut Sweeps::default());
        }
        let mut circuit = self.smallest(stages, self.period, &self.required)?;
        if circuit.is_none() && self.spec.model == Model::Loaded {
            // Registers lighten some loads, so the shortest stages may be shorter than they were planned.
            circuit = self
                .smallest(stages, None, &[])?
                .filter(|own| self.period.is_none_or(|period| own.delay_ticks() <= period));
        }
        Ok(circuit
            .and_then(|circuit| circuit.held(self.spec, Message::default()).ok())
            .ok_or_else(|| self.miss(stages, "")))
    }

    /// The smallest pipeline found within `period`, or with none within the shortest there is.
    fn smallest(&self, stages: usize, period: Option<Ticks>, required: &[Ticks]) -> Result<Option<Built>> {
        let (unit, is_given) = (self.spec.costs().unit, period.is_some());
        let period = period.unwrap_or_else(|| self.graph.least_period(stages, required));
        let schedule = Schedule { stages, period, required };
        let mut candidates = Vec::from_iter(self.retimed(&self.fastest, &self.graph, schedule)?);
        let margins = if self.spec.model == Model::Loaded { &FLOW.stage_margins[..] } else { &[0] };
        let whole = |margin: Ticks| period + (stages as Ticks - 1) * (period - margin * unit);
        // With no deadline, smaller logic is looked for only where the stages have a gate to spare.
        for margin in margins.iter().filter(|&&margin| is_given || whole(margin) >= self.fastest.delay_ticks() + unit) {
            let Some(logic) = self.smallest_logic(schedule, margin * unit)? else { break };
            if let Some(circuit) = self.retimed(&logic, &delay_graph(self.spec, &logic), schedule)? {
                candidates.push(circuit);
                break;
            }
        }
        Ok(cheapest(candidates, |own| {
            own.netlist.gates().len() + (FLOW.gates_in_a_register - 1) * own.netlist.registers().count()
        }))
    }

    /// Logic that has the time of all stages, less `margin` for each border. `None` if none is found.
    fn smallest_logic(&self, Schedule { stages, period, required }: Schedule, margin: Ticks) -> Result<Option<Built>> {
        let (earlier, unit) = ((stages as Ticks - 1) * (period - margin).max(0), self.spec.costs().unit);
        let time = |bit: usize| (earlier + required.get(bit).map_or(period, |&time| time.min(period))) / unit;
        let required = (0..self.spec.function.output_bits()).map(|bit| (time(bit) as f64).min(MAX_DEADLINE)).collect();
        let spec =
            Spec { deadlines: Deadlines { required: Some(required), ..Deadlines::default() }, ..self.spec.clone() };
        // Registers change the loads, so one search tells as much as a sweep of them.
        match Goal::of(&spec).filter(|_| spec.algorithm == Algorithm::Auto && !spec.ignores_load()) {
            Some(goal) => goal.attempt(),
            None => Ok(combinational(&spec, &mut Sweeps::default())?.ok()),
        }
    }

    fn retimed(&self, logic: &Built, graph: &DelayGraph, schedule: Schedule) -> Result<Option<Built>> {
        let Some(stages) = graph.retime(schedule) else { return Ok(None) };
        let pipeline = graph.pipeline(&logic.netlist, &stages, self.spec.clocking(schedule.stages));
        let even = prove_same(&logic.netlist, &pipeline)?;
        Ok(Some(logic.retimed(self.spec, pipeline, even)))
    }

    /// Only the times of the shortest stages are needed, so no register is placed.
    fn miss(&self, stages: usize, about: &str) -> Miss {
        let period = self.graph.least_period(stages, &[]).max(self.period.unwrap_or(0));
        let (times, whole) = (self.graph.output_times(Schedule { stages, period, required: &[] }), |ticks| {
            self.spec.costs().whole(ticks) as f64
        });
        Miss {
            delay: whole(period),
            output_times: times.into_iter().map(whole).collect(),
            kind: format!("the least found in {about}{stages} stages").into(),
        }
    }
}
