//! Takes a spec through the stages: rows, prefix graph, gates, fan-out, check, measure.

use crate::check;
use crate::circuit::Circuit;
use crate::datapath::{Draft, FinalAdder, Style, rows};
use crate::error::{Error, Result};
use crate::netlist::{Copies, Costs, Netlist, Rewritten, Ticks, limit_fanout};
use crate::options::{Algorithm, Deadlines, Effort, Model, Op, Options, Spec, Unit};
use crate::paper::bounds::{binary_lower, golden_lower};
use crate::paper::{held_spirkl_graph, held_spirkl_tree};
use crate::prefix::{self, NodeCosts, Optimum, PrefixGraph};
use crate::search::{Problem, RELAXED, search};

impl Options {
    /// Builds the circuit, proves it, and measures it.
    ///
    /// # Errors
    /// For a value out of range, options that do not go together, a file that cannot be read, or a
    /// deadline that cannot be met.
    pub fn build(&self) -> Result<Circuit> {
        build(self.resolve(Unit::Gates)?)
    }

    /// The trade of delay for size: the circuit that [`build`](Self::build) gives, then ever
    /// slower and smaller ones down to the smallest. Deadlines grow by 1 at first, then faster.
    ///
    /// # Errors
    /// As for [`build`](Self::build), and where a deadline is set, since the front sets its own.
    pub fn front(&self) -> Result<Vec<Circuit>> {
        let spec = self.resolve(Unit::Gates)?;
        if !spec.deadlines.is_empty() {
            return Err(Error::usage("the front sets its own deadlines; leave out `max_delay` and `required`"));
        }
        let within = |deadline: u64| {
            let mut spec = spec.clone();
            spec.deadlines.max_delay = Some(deadline as f64);
            build(spec)
        };
        let mut front = vec![build(spec.clone())?];
        let (fastest, smallest) = (front[0].delay(), within(front[0].delay() + (1 << 24))?);
        let slacks = std::iter::successors(Some(1), |slack| Some(slack + (slack / 2).max(1)));
        let deadlines: Vec<u64> =
            slacks.map(|slack| fastest + slack).take_while(|&time| time < smallest.delay()).collect();
        for circuit in deadlines.into_iter().map(within).chain([Ok(smallest)]) {
            let circuit = circuit?;
            if front.last().is_some_and(|last| circuit.size() < last.size()) {
                front.retain(|faster| faster.delay() < circuit.delay());
                front.push(circuit);
            }
        }
        Ok(front)
    }
}

impl Circuit {
    /// No prefix adder is faster on these arrival times, whatever its size and fan-out.
    ///
    /// The bound is exact for the widths that `auto` takes, and the paper's beyond them. There is
    /// none under [`Model::Loaded`], nor for products and sums, whose trees are not proved fastest.
    pub fn lower_bound(&self) -> Option<u64> {
        let free = Spec { max_fanout: None, deadlines: Deadlines::default(), ..self.spec().clone() };
        (free.model != Model::Loaded && !free.function.op.compresses()).then(|| Plan::new(&free).least_end() as u64)
    }
}

pub(crate) fn build(spec: Spec) -> Result<Circuit> {
    let plan = Plan::new(&spec);
    let circuit = if spec.algorithm == Algorithm::Auto { plan.automatic()? } else { plan.fixed()? };
    if spec.max_fanout.is_some_and(|limit| circuit.netlist().max_fanout() > limit) {
        return Err(Error::defect("a net has too many loads"));
    }
    Ok(circuit)
}

/// A spec with everything before the prefix graph built and timed.
pub(crate) struct Plan<'a> {
    spec: &'a Spec,
    costs: Costs,
    /// Of each input bit.
    arrivals: Vec<Ticks>,
    pub adder: FinalAdder,
    /// Of each input of the prefix graph.
    input_times: Vec<Ticks>,
    earliest_sums: Ticks,
    /// Of each output bit, if the user gave any.
    deadlines: Option<Vec<Ticks>>,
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
    fn least_end(&self) -> Ticks {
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
    fn relative_deadlines(&self) -> Vec<Ticks> {
        let Some(deadlines) = &self.deadlines else { return vec![0; self.spec.function.output_bits()] };
        let last = deadlines.iter().copied().max().unwrap_or(0);
        deadlines.iter().map(|time| time - last).collect()
    }

    fn fixed(&self) -> Result<Circuit> {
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

    fn automatic(&self) -> Result<Circuit> {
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

    fn finish(&self, graph: PrefixGraph) -> Result<Circuit> {
        let Draft { netlist: draft, node_nets } = self.adder.finish(&graph);
        check::prove(&draft, self.adder.witness()).map_err(Error::defect)?;
        let mut rewritten = draft.swept();
        if let Some(limit) = self.spec.max_fanout {
            let mut bounded = self.bounded(rewritten.as_ref().map_or(&draft, |swept| &swept.netlist), limit);
            if let Some(swept) = &rewritten {
                for origin in &mut bounded.origins {
                    *origin =
                        origin.index().checked_sub(draft.first_gate()).map_or(*origin, |gate| swept.origins[gate]);
                }
            }
            rewritten = Some(bounded);
        }
        let (netlist, origins) = match rewritten {
            Some(Rewritten { netlist, origins }) => {
                check::prove_same(&draft, &netlist).map_err(Error::defect)?;
                (netlist, Some(origins))
            }
            None => (draft, None),
        };
        let carries = crate::circuit::Carries {
            graph,
            node_nets,
            origins,
            inputs: self.adder.input_nets(),
            first_column: self.adder.first_column(),
        };
        Ok(Circuit::new(self.spec.clone(), netlist, &self.arrivals, carries))
    }

    /// Bounds the fan-out in whichever way is the least late, and then the smallest.
    fn bounded(&self, netlist: &Netlist, limit: usize) -> Rewritten {
        let relative = self.relative_deadlines();
        let end = self.deadlines.as_ref().and_then(|deadlines| deadlines.iter().copied().max());
        let attempt = |copies: Copies, end: Ticks| {
            let required: Vec<Ticks> = relative.iter().map(|time| time + end).collect();
            let bounded = limit_fanout(netlist, &self.costs, limit, copies, &self.arrivals, &required);
            let times = bounded.netlist.times(&self.costs, &self.arrivals);
            let reached = lateness(bounded.netlist.output_nets().map(|net| times[net.index()]), &relative);
            (reached, bounded)
        };
        let rank =
            |(reached, bounded): &(Ticks, Rewritten)| ((*reached).max(end.unwrap_or(0)), bounded.netlist.gates().len());
        let mut best = attempt(Copies::Never, 0);
        // The named algorithms get repeaters alone, as in the paper; and under `levels`, a copy is a node more.
        if self.spec.algorithm == Algorithm::Auto && self.spec.model != Model::Levels {
            best = std::cmp::min_by_key(best, attempt(Copies::WhereFree, 0), rank);
            loop {
                let copied = attempt(Copies::WhereLate, best.0 - self.costs.unit);
                if rank(&copied) >= rank(&best) {
                    break;
                }
                best = copied;
            }
        }
        best.1
    }
}

fn lateness(times: impl Iterator<Item = Ticks>, deadlines: &[Ticks]) -> Ticks {
    times.zip(deadlines).map(|(time, deadline)| time - deadline).max().unwrap_or(0)
}
