//! The rows of a spec, and the prefix problem that they pose.

use crate::arith::Op;
use crate::base::error::Result;
use crate::carry::paper::bounds::{binary_lower, golden_lower};
use crate::carry::paper::{held_spirkl_graph, held_spirkl_tree};
use crate::carry::search::{Problem, search};
use crate::carry::{Algorithm, Effort};
use crate::datapath::{FinalAdder, Style, rows};
use crate::flow::Spec;
use crate::prefix::{self, NodeCosts, Optimum, PrefixGraph};
use crate::timing::{Costs, Model, RELAXED, Ticks};

/// A spec with everything before the prefix graph built and timed.
pub(crate) struct Plan<'a> {
    pub(super) spec: &'a Spec,
    pub(super) costs: Costs,
    /// Of each input bit.
    pub(super) arrivals: Vec<Ticks>,
    pub adder: FinalAdder,
    /// Of each input of the prefix graph.
    input_times: Vec<Ticks>,
    earliest_sums: Ticks,
    /// Of each output bit, if the user gave any.
    pub(super) deadlines: Option<Vec<Ticks>>,
}

impl<'a> Plan<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let (costs, deadlines) = (Costs::of(spec.model), spec.deadlines.each(spec.function.output_bits()));
        Self::with_deadlines(spec, deadlines.map(|times| times.into_iter().map(|time| costs.ticks(time)).collect()))
    }

    pub(super) fn with_deadlines(spec: &'a Spec, deadlines: Option<Vec<Ticks>>) -> Self {
        let costs = Costs::of(spec.model);
        let arrivals: Vec<Ticks> = spec.arrivals.iter().flatten().map(|&time| costs.ticks(time)).collect();
        let with_style = |style: Style, expected: &[Ticks]| {
            let adder = FinalAdder::new(&spec.function, rows(&spec.function, &costs, expected, style), spec.model);
            let (input_times, earliest_sums) = adder.input_times(&costs, expected);
            Self {
                spec,
                costs,
                arrivals: arrivals.clone(),
                adder,
                input_times,
                earliest_sums,
                deadlines: deadlines.clone(),
            }
        };
        let mut plan = with_style(Style::default(), &arrivals);
        let mut expected = arrivals.clone();
        if let Some(limit) = spec.max_fanout {
            // An input with many loads, such as `sub` or a factor's bit, comes through repeaters.
            for (time, &loads) in expected.iter_mut().zip(&plan.adder.so_far().loads()[2..]) {
                *time += costs.repeater * Ticks::from((loads.max(2) as usize - 1).ilog(limit));
            }
            plan = with_style(Style::default(), &expected);
        }
        if spec.function.op.compresses() {
            let plans: Vec<(Ticks, Self)> =
                Style::all().map(|style| with_style(style, &expected)).map(|plan| (plan.least_end(), plan)).collect();
            let least = plans.iter().map(|(end, _)| *end).min();
            let fastest = plans.into_iter().filter(|(end, _)| Some(*end) == least).map(|(_, plan)| plan);
            plan = fastest.min_by_key(Self::likely_gates).unwrap_or(plan);
        }
        plan
    }

    /// The gates of the fastest circuit behind this compressor, by a short search that ignores load.
    fn likely_gates(&self) -> usize {
        let costs = Costs { model: Model::Gates, ..self.costs };
        let problem = Problem { costs, max_fanout: None, ..self.problem(None, false) };
        self.adder.so_far().gates().len() + 3 * search(&problem, Some(Effort::Low)).nodes().len()
    }

    /// The earliest that any prefix graph could end the circuit, loads aside.
    pub(super) fn least_end(&self) -> Ticks {
        let (times, deadlines) =
            (&self.input_times, self.adder.carry_deadlines(&self.costs, &self.relative_deadlines()));
        let ends: Vec<Ticks> = if times.len() <= Algorithm::Auto.max_width() + 1 {
            let optimum = Optimum::new(NodeCosts::of(&self.costs), times);
            (0..times.len()).map(|top| optimum.delay(top, 0) - deadlines[top]).collect()
        } else {
            let bound = if self.spec.model == Model::Levels { binary_lower } else { golden_lower };
            // Delay moves with the times, but the integer bound is at its best where they start at 0.
            let first = times.iter().copied().min().unwrap_or(0);
            let times: Vec<Ticks> = times.iter().map(|time| time - first).collect();
            (times.len() - 2..times.len()).map(|top| first + bound(&times[..=top]) - deadlines[top]).collect()
        };
        ends.into_iter().fold(self.earliest_sums, Ticks::max)
    }

    /// The deadlines of the outputs, counted from the last of them.
    pub(super) fn relative_deadlines(&self) -> Vec<Ticks> {
        let Some(deadlines) = &self.deadlines else { return vec![0; self.spec.function.output_bits()] };
        let last = deadlines.iter().copied().max().unwrap_or(0);
        deadlines.iter().map(|time| time - last).collect()
    }

    /// For `auto`, the smallest graph there is.
    pub(super) fn fixed_graph(&self) -> Result<PrefixGraph> {
        let width = self.input_times.len();
        // The paper counts from the (g, p) pairs, which an adder makes in one gate.
        let paper_times = || {
            self.input_times
                .iter()
                .map(|time| (time / self.costs.unit - self.costs.and.min(1)).max(0))
                .collect::<Vec<_>>()
        };
        let graph = match self.spec.algorithm {
            Algorithm::HeldSpirkl if self.spec.function.op == Op::Carry => held_spirkl_tree(&paper_times()),
            Algorithm::HeldSpirkl => held_spirkl_graph(&paper_times()),
            Algorithm::Ripple | Algorithm::Auto => prefix::ripple(width)?,
            Algorithm::Sklansky => prefix::sklansky(width)?,
            Algorithm::KoggeStone => prefix::kogge_stone(width)?,
            Algorithm::BrentKung => prefix::brent_kung(width)?,
            Algorithm::HanCarlson => prefix::han_carlson(width)?,
        };
        let needed = self.adder.carry_deadlines(&self.costs, &self.relative_deadlines());
        Ok(graph.pruned(|top| needed[top] != RELAXED))
    }

    /// Graphs to start mapping from: the algorithm's own, and for `auto` also the smallest within
    /// each of `slacks` of that one. A slack of 0 gives the fastest at any size.
    #[cfg(feature = "liberty")]
    pub fn graphs_with_slacks(&self, slacks: &[u32]) -> Result<Vec<PrefixGraph>> {
        if self.spec.algorithm != Algorithm::Auto {
            return Ok(vec![self.fixed_graph()?]);
        }
        let usual = search(&self.problem(None, false), Some(self.spec.effort));
        let end = self.finish(usual.clone())?.output_ticks().max().unwrap_or(0);
        let within = |&slack: &u32| {
            let deadlines = vec![end + Ticks::from(slack) * self.costs.unit; self.spec.function.output_bits()];
            search(&self.problem((slack > 0).then_some(&deadlines[..]), true), Some(self.spec.effort))
        };
        Ok(std::iter::once(usual).chain(slacks.iter().map(within)).collect())
    }

    /// With no `deadlines`, to be as fast as it can.
    pub(super) fn problem(&self, deadlines: Option<&[Ticks]>, at_any_size: bool) -> Problem {
        Problem {
            costs: self.costs,
            arrivals: self.input_times.clone(),
            deadlines: self.adder.carry_deadlines(&self.costs, deadlines.unwrap_or(&self.relative_deadlines())),
            earliest_end: deadlines.is_none().then_some(self.earliest_sums),
            max_fanout: self.spec.max_fanout,
            at_any_size,
        }
    }
}
