//! Chooses the rows and the prefix graph for a spec, and holds the result to its deadlines.

use super::finish::lateness;
use crate::circuit::Circuit;
use crate::datapath::{FinalAdder, Style, rows};
use crate::error::{Error, Result};
use crate::netlist::{Costs, RELAXED, Ticks};
use crate::options::{Algorithm, Effort, Model, Op, Spec};
use crate::paper::bounds::{binary_lower, golden_lower};
use crate::paper::{held_spirkl_graph, held_spirkl_tree};
use crate::prefix::{self, NodeCosts, Optimum, PrefixGraph};
use crate::search::{Problem, search};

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
        let costs = Costs::of(spec.model);
        let arrivals: Vec<Ticks> = spec.arrivals.iter().flatten().map(|&time| costs.ticks(time)).collect();
        let outputs = spec.function.output_bits();
        let deadlines =
            spec.deadlines.each(outputs).map(|times| times.into_iter().map(|time| costs.ticks(time)).collect());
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

    pub(super) fn fixed(&self) -> Result<Circuit> {
        let circuit = self.finish(self.fixed_graph()?)?;
        self.hold(&circuit, &format!("that of `algorithm = {}`", self.spec.algorithm))?;
        Ok(circuit)
    }

    /// For `auto`, the smallest graph there is.
    fn fixed_graph(&self) -> Result<PrefixGraph> {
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

    /// A graph to start mapping from: the algorithm's own, or for `auto` the smallest that is within
    /// `slack` of the fastest.
    #[cfg(feature = "liberty")]
    pub fn graph_with_slack(&self, slack: Option<u32>) -> Result<PrefixGraph> {
        if self.spec.algorithm != Algorithm::Auto {
            return self.fixed_graph();
        }
        let usual = search(&self.problem(None, false), Some(self.spec.effort));
        let Some(slack) = slack else { return Ok(usual) };
        let end = self.finish(usual)?.output_ticks().max().unwrap_or(0) + Ticks::from(slack) * self.costs.unit;
        let deadlines = vec![end; self.spec.function.output_bits()];
        Ok(search(&self.problem((slack > 0).then_some(&deadlines), true), Some(self.spec.effort)))
    }

    pub(super) fn automatic(&self) -> Result<Circuit> {
        let effort = Some(self.spec.effort);
        let Some(deadlines) = &self.deadlines else { return self.searched(None, effort, false) };
        let plain = self.spec.model != Model::Loaded && self.spec.max_fanout.is_none();
        let mut misses = Vec::new();
        if plain {
            // Without a search this is just as fast, so an impossible deadline is refused at once.
            let quick = self.searched(Some(deadlines), None, false)?;
            if self.adder.is_dense() {
                self.hold(
                    &quick,
                    if self.spec.function.op.compresses() { "the least found" } else { "the least possible" },
                )?;
                drop(quick);
                let circuit = self.searched(Some(deadlines), effort, false)?;
                return self.hold(&circuit, "that found").map(|()| circuit).map_err(Error::defect);
            }
            misses.push(quick);
        } else {
            let serial = self.finish(self.fixed_graph()?)?;
            if self.lateness(&serial) <= 0 {
                return Ok(serial);
            }
        }
        // Here the search's timing is an estimate: aim lower by each miss, then as low as can be.
        let mut aim = deadlines.clone();
        for attempt in 0..4 {
            let circuit = self.searched((attempt < 2).then_some(&aim), effort, attempt == 3)?;
            let late = self.lateness(&circuit);
            if late <= 0 {
                return Ok(circuit);
            }
            aim.iter_mut().for_each(|time| *time -= late);
            // A miss that depends on the deadline might not be met if it were asked for.
            misses.extend((attempt >= 2).then_some(circuit));
            if attempt == 2 && self.spec.model != Model::Loaded {
                break;
            }
        }
        misses.sort_by_key(|circuit| self.lateness(circuit));
        let best = misses.swap_remove(0);
        self.hold(&best, "the least found").map(|()| best)
    }

    fn searched(&self, deadlines: Option<&Vec<Ticks>>, effort: Option<Effort>, at_any_size: bool) -> Result<Circuit> {
        self.finish(search(&self.problem(deadlines, at_any_size), effort))
    }

    /// With no `deadlines`, to be as fast as it can.
    fn problem(&self, deadlines: Option<&Vec<Ticks>>, at_any_size: bool) -> Problem {
        Problem {
            costs: self.costs,
            arrivals: self.input_times.clone(),
            deadlines: self.adder.carry_deadlines(&self.costs, deadlines.unwrap_or(&self.relative_deadlines())),
            earliest_end: deadlines.is_none().then_some(self.earliest_sums),
            max_fanout: self.spec.max_fanout,
            at_any_size,
        }
    }

    fn lateness(&self, circuit: &Circuit) -> Ticks {
        lateness(circuit.output_ticks(), self.deadlines.as_deref().unwrap_or_default())
    }

    fn hold(&self, circuit: &Circuit, best: &str) -> Result<()> {
        let times: Vec<f64> = circuit.output_times().into_iter().map(|time| time as f64).collect();
        self.spec.deadlines.hold(&self.spec.function, &times, best)
    }
}
