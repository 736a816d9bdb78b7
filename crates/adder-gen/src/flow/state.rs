//! Picks the circuit for a function with state, in a model of gates: its form, the logic of its step, and its registers.
//!
//! The best logic rests on the stages in which the state stands, and those rest on the logic. So some logic is retimed
//! first, and its stages then give the arrival and required times for which the next is built.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use adder_base::{Effort, Error, MAX_STAGES, Result, counted, least, try_cheapest};
use adder_check::prove_same;
use adder_ir::Stage;

use super::built::{Attempt, Built};
use super::choose::fastest;
use super::deadlines::MAX_DEADLINE;
use super::plan::{Plan, lateness};
use super::spec::{Spec, Stages};
use super::tuning::FLOW;
use crate::carry::{Algorithm, Price};
use crate::datapath::Recipe;
use crate::fanout::with_repeaters;
use crate::retime::{DelayGraph, Schedule};
use crate::state::{Held, StateFigures, forms};
use crate::timing::Ticks;

/// The logic of one form's step.
struct Logic<'a> {
    held: &'a Held,
    recipe: Recipe,
    built: Built,
    graph: DelayGraph,
    /// The least that it allows, by the number of stages.
    periods: RefCell<BTreeMap<usize, Ticks>>,
}

impl Logic<'_> {
    fn least_period(&self, stages: usize) -> Ticks {
        *self.periods.borrow_mut().entry(stages).or_insert_with(|| self.graph.least_period(stages, &[]))
    }
}

/// How logic is built again.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    /// By the same recipe.
    Glance,
    /// By the best for a period that it just misses, or for one that it meets.
    Faster,
    Smaller,
}

struct Search<'a> {
    spec: &'a Spec,
    /// Of each output bit, and of each stage.
    required: Vec<Ticks>,
    period: Option<Ticks>,
    /// With cells to come: from the edge to a register's output. Their registers all start at 0.
    register_delay: Option<Ticks>,
    /// The first so many were built before any stage was known.
    logics: Vec<Logic<'a>>,
    seeds: usize,
}

pub(super) fn with_state(spec: &Spec) -> Attempt {
    let forms = forms(&spec.function, false)?;
    let mut search = Search::new(spec, &forms, None)?;
    let (mut stages, how) = match spec.stages {
        Stages::Count(stages) => (stages, format!("in {}", counted(stages, "stage"))),
        Stages::Auto => (search.fewest_stages()?, format!("in up to {MAX_STAGES} stages")),
    };
    let held = |built: Built| built.held(spec, format!("the least found {how}").into());
    let free = Spec { deadlines: Default::default(), ..spec.clone() };
    let mut last = f64::INFINITY;
    loop {
        // The circuit for no deadline is tried too, so a delay that an error gives can be asked for.
        let outcome = match held(search.best(stages)?) {
            Err(_) => held(Search::new(&free, &forms, None)?.best(stages)?),
            on_time => on_time,
        };
        match outcome {
            // Better logic may have use for more stages.
            Err(miss) if spec.stages == Stages::Auto && miss.delay < last && stages < MAX_STAGES => {
                (last, stages) = (miss.delay, MAX_STAGES.min(2 * stages));
            }
            outcome => return Ok(outcome),
        }
    }
}

/// The circuit of gates that cells are mapped from. `spec` is [rough](Spec::rough), and so are the other times.
pub fn for_cells(spec: &Spec, stages: usize, period: Option<f64>, register_delay: f64) -> Result<Built> {
    let (forms, costs) = (forms(&spec.function, false)?, spec.costs());
    let spec = &Spec { has_slots: false, deadlines: Default::default(), ..spec.clone() };
    let search = Search::new(spec, &forms, Some(costs.ticks(register_delay)))?;
    Search { period: period.map(|time| costs.ticks(time.min(MAX_DEADLINE))), ..search }.best(stages)
}

fn plan<'s>(spec: &'s Spec, deadlines: Option<&[Ticks]>, recipe: &Recipe) -> Result<Plan<'s>> {
    Plan::new(spec, deadlines, recipe, &spec.arrival_ticks()).ok_or_else(|| Error::defect("a value is not built"))
}

impl<'a> Search<'a> {
    /// With the fastest logic of each form, and the smallest.
    fn new(spec: &'a Spec, forms: &'a [Held], register_delay: Option<Ticks>) -> Result<Self> {
        let required = spec.deadline_ticks().unwrap_or_default();
        let last = required.iter().copied().max().filter(|&last| last < spec.costs().ticks(MAX_DEADLINE));
        let period = spec.deadlines.max_delay.map(|time| spec.costs().ticks(time)).or(last);
        let mut this = Self { spec, required, period, register_delay, logics: Vec::new(), seeds: 0 };
        for held in forms {
            let step = Spec { effort: Effort::Low, ..spec.of_step(&held.machine.step) };
            // Otherwise the recipe is searched once the times are known.
            if spec.asked_algorithm() != Algorithm::Auto {
                this.add(held, Recipe::default(), fastest(&step)?);
            }
            if spec.algorithm == Algorithm::Auto {
                let plan = plan(&step, None, &Recipe::default())?.proved()?;
                for graphs in [plan.fastest(Price::Modest), plan.named(Algorithm::Ripple)] {
                    this.add(held, Recipe::default(), plan.finish(graphs)?);
                }
            }
        }
        Ok(Self { seeds: this.logics.len(), ..this })
    }

    fn add(&mut self, held: &'a Held, recipe: Recipe, built: Built) {
        let (arrivals, delay) =
            (self.spec.of_step(&held.machine.step).arrival_ticks(), self.register_delay.unwrap_or(0));
        let mut graph = DelayGraph::of_gates(&built.netlist, &self.spec.costs(), &arrivals, delay);
        held.machine.feed_back(&mut graph, &built.netlist);
        self.logics.push(Logic { held, recipe, built, graph, periods: RefCell::default() });
    }

    /// The period that it needs, but none shorter than is asked for.
    fn period_of(&self, logic: &Logic, stages: usize) -> Ticks {
        logic.least_period(stages).max(self.period.unwrap_or(0))
    }

    /// Adds the logic that is built for the stages of the one at `index`, and for the shortest period that those may allow.
    fn aim(&mut self, index: usize, stages: usize, aim: Aim) -> Result<()> {
        let (Logic { held, graph, recipe, .. }, unit) = (&self.logics[index], self.spec.costs().unit);
        let known = self.logics[index].least_period(stages).max(1);
        let Some(placed) = graph.retime(Schedule { stages, period: known, required: &[] }) else { return Ok(()) };
        let (held, moments) = (*held, graph.state_times(&placed));
        let cycles = Vec::from_iter(held.machine.function.state_bits().map(|(state, _)| state.cycles as Stage));
        let first = moments
            .iter()
            .zip(&cycles)
            .filter_map(|(moment, cycles)| Some(moment.as_ref()?.0 - cycles))
            .fold(0, Stage::min);
        let aimed = |period: Ticks| {
            // As in one long stage, without the time that registers take.
            let length =
                (period - self.register_delay.unwrap_or(0)).max(1).min(self.spec.costs().ticks(u32::MAX.into()));
            let at = |stage: Stage, time: Ticks| (stage - first) * length + time * length / known;
            let mut spec = Spec {
                effort: if aim == Aim::Smaller { self.spec.effort } else { Effort::Low },
                ..self.spec.of_step(&held.machine.step)
            };
            let (inputs, state) = spec.arrivals.split_at_mut(self.spec.arrivals.len());
            inputs.iter_mut().flatten().for_each(|time| *time += at(0, 0) as f64 / unit as f64);
            for ((arrival, moment), cycles) in state.iter_mut().flatten().zip(&moments).zip(&cycles) {
                *arrival = moment.map_or(0, |(stage, time)| at(stage - cycles, time)) as f64 / unit as f64;
            }
            let own = |bit: usize| self.required.get(bit).map_or(length, |&time| time.min(length));
            let outputs = (0..self.spec.function.output_bits()).map(|bit| at(stages as Stage - 1, 0) + own(bit));
            let never = at(
                moments.iter().flatten().map(|moment| moment.0).fold(stages as Stage, Stage::max) + MAX_STAGES as Stage,
                0,
            );
            let next = moments.iter().map(|moment| moment.map_or(never, |(stage, time)| at(stage, time)));
            (spec, Vec::from_iter(outputs.chain(next)))
        };
        let may_meet = |period: Ticks| {
            let (spec, deadlines) = aimed(period);
            plan(&spec, Some(&deadlines), recipe).is_ok_and(|plan| Some(plan.least_end()) <= plan.last_deadline())
        };
        let period = match self.period {
            Some(period) if period >= known => period,
            given => least(given.map_or(0, |period| period - 1), known, (unit / 2).max(1), may_meet),
        };
        let is_late = self.period.is_none_or(|given| given < period);
        let (spec, deadlines) = aimed(if aim == Aim::Faster && is_late { period - unit } else { period });
        let first = plan(&spec, Some(&deadlines), recipe)?;
        let (recipe, plan) = if aim == Aim::Glance {
            (recipe.clone(), first)
        } else {
            first.improved(recipe.clone(), &spec.arrival_ticks())
        };
        let plan = plan.proved()?;
        let built = plan.finish(plan.smallest(&deadlines, plan.work(), None))?;
        self.add(held, recipe, built);
        Ok(())
    }

    /// By their periods, and then by their gates.
    fn ranked(&self, stages: usize) -> Vec<(Ticks, usize, usize)> {
        let rank = |(index, logic): (usize, &Logic)| (self.period_of(logic, stages), logic.built.size(), index);
        let mut all = Vec::from_iter(self.logics.iter().enumerate().map(rank));
        all.sort_unstable();
        all
    }

    /// Or the most, where none meets the deadlines.
    fn fewest_stages(&mut self) -> Result<usize> {
        let period = self.logics.iter().map(|logic| self.period_of(logic, MAX_STAGES)).min().unwrap_or(0);
        let fewest = |this: &Self| {
            let schedule = Schedule { stages: MAX_STAGES, period, required: &this.required };
            this.logics.iter().filter_map(|logic| logic.graph.fewest_stages(schedule)).min().unwrap_or(1)
        };
        // Logic that is built for fewer may do with them.
        let mut stages = fewest(self);
        while stages > 1 && self.spec.algorithm == Algorithm::Auto {
            (0..self.seeds).try_for_each(|index| self.aim(index, stages - 1, Aim::Glance))?;
            let fewer = fewest(self);
            if std::mem::replace(&mut stages, fewer) == fewer {
                break;
            }
        }
        Ok(stages)
    }

    fn best(&mut self, stages: usize) -> Result<Built> {
        if self.spec.algorithm == Algorithm::Auto {
            let ranked = self.ranked(stages);
            let is_near = |period: Ticks| 100 * period <= FLOW.longest_aimed_period * ranked[0].0;
            for &(period, _, index) in &ranked {
                if index < self.seeds && is_near(period) {
                    self.aim(index, stages, Aim::Glance)?;
                }
            }
            for left in (0..self.spec.effort.of(FLOW.aims_with_state)).rev() {
                self.aim(self.ranked(stages)[0].2, stages, if left > 0 { Aim::Faster } else { Aim::Smaller })?;
            }
        }
        let ranked = self.ranked(stages);
        let period = ranked[0].0;
        let finalists = ranked.iter().take_while(|own| own.0 == period).map(|own| &self.logics[own.2]);
        let cost = |own: &Built| {
            let late = lateness(own.output_ticks(), &self.required).max(own.delay_ticks() - period);
            (
                self.register_delay.map_or(late.max(0), |_| 0),
                own.netlist.gates().len() + (FLOW.gates_in_a_register - 1) * own.netlist.registers().count(),
            )
        };
        try_cheapest(finalists.map(|logic| self.finished(logic, stages, period)), cost)
    }

    fn finished(&self, Logic { held, built, graph, .. }: &Logic, stages: usize, period: Ticks) -> Result<Built> {
        let placed = [&self.required[..], &[]]
            .into_iter()
            .find_map(|required| graph.retime(Schedule { stages, period, required }));
        let placed = placed.ok_or_else(|| Error::defect("the least period cannot be met"))?;
        let open = graph.pipeline(&built.netlist, &placed, self.spec.clocking(stages));
        prove_same(&built.netlist, &open)?;
        let closed = held.machine.close(graph, &placed, open, self.register_delay.is_some());
        // A next value and the state that it becomes may now be one net, with the loads of both.
        let netlist = match self.spec.max_fanout {
            Some(limit) if closed.netlist.max_fanout() > limit => {
                with_repeaters(&closed.netlist, &self.spec.costs(), limit)
            }
            _ => closed.netlist.clone(),
        };
        let proof = held.proof.and(held.machine.prove(&closed, &netlist)?);
        let figures = StateFigures::new(held, &closed, graph, graph.least_period(stages, &[]), self.spec.costs().unit);
        let mut built = built.retimed(self.spec, netlist.computing(&self.spec.function), proof);
        built.state = Some(Arc::new(figures));
        Ok(built)
    }
}
