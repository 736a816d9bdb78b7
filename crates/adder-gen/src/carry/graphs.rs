//! The graph that each algorithm gives for a problem, and its times.

use adder_base::{MAX_SEARCHED_WIDTH, SPARE_INPUTS};
use adder_ir::{Builder, Net, Pair, PortShape};

use super::Algorithm;
use super::paper::{binary_lower, golden_lower, held_spirkl_graph, held_spirkl_tree};
use super::problem::Problem;
use super::search::{Sizes, Work, earliest_carries, search_graph};
use crate::prefix::{PrefixGraph, Textbook, lower};
use crate::timing::{Model, RELAXED, Ticks};

impl Algorithm {
    pub fn graph(self, problem: &Problem, work: Work) -> PrefixGraph {
        let Problem { costs, arrivals, deadlines, .. } = problem;
        // The paper counts from the (g, p) pairs, which an adder makes in one gate.
        let paper_times =
            || arrivals.iter().map(|time| (time / costs.unit - costs.and.min(1)).max(0)).collect::<Vec<_>>();
        let is_tree = deadlines[..deadlines.len() - 1].iter().all(|&deadline| deadline == RELAXED);
        let graph = match self {
            Algorithm::Auto | Algorithm::AndOr => return search_graph(problem, work),
            Algorithm::HeldSpirkl if is_tree => held_spirkl_tree(&paper_times()),
            Algorithm::HeldSpirkl => held_spirkl_graph(&paper_times()),
            Algorithm::Ripple => Textbook::Ripple.graph(arrivals.len()),
            Algorithm::Sklansky => Textbook::Sklansky.graph(arrivals.len()),
            Algorithm::KoggeStone => Textbook::KoggeStone.graph(arrivals.len()),
            Algorithm::BrentKung => Textbook::BrentKung.graph(arrivals.len()),
            Algorithm::HanCarlson => Textbook::HanCarlson.graph(arrivals.len()),
        };
        graph.pruned(|top| deadlines[top] != RELAXED)
    }

    /// When it can have each carry. For `auto` that is loads aside, and past its widths a lower bound.
    pub fn earliest(self, problem: &Problem) -> Vec<Ticks> {
        let times = &problem.arrivals;
        match self {
            Algorithm::Auto if times.len() <= MAX_SEARCHED_WIDTH + SPARE_INPUTS => earliest_carries(problem),
            Algorithm::Auto => {
                let bound = if problem.costs.model == Model::Levels { binary_lower } else { golden_lower };
                // Delay moves with the times, but the integer bound is at its best where they start at 0.
                let first = times.iter().copied().min().unwrap_or(0);
                let times: Vec<Ticks> = times.iter().map(|time| time - first).collect();
                // Each bound takes a sort, and only the last two carries can decide the delay.
                (0..times.len())
                    .map(|top| first + if top + 2 < times.len() { 0 } else { bound(&times[..=top]) })
                    .collect()
            }
            _ => carry_times(problem, &self.graph(problem, Work::Glance)),
        }
    }
}

/// When the gates of `graph` have each carry, with their loads; 0 for one that it leaves out.
pub fn carry_times(problem: &Problem, graph: &PrefixGraph) -> Vec<Ticks> {
    let (width, folds) = (graph.width(), &problem.folds);
    let mut builder = Builder::new(&[PortShape::vector("g", width), PortShape::vector("p", width)]);
    let input = |(input, (generate, propagate))| Pair {
        generate: if folds.generates(input, input) { generate } else { Net::ZERO },
        propagate: match input {
            0 => Net::ZERO,
            _ if folds.blocks(input, input) => propagate,
            _ => Net::ONE,
        },
    };
    let inputs = builder.input(0).into_iter().zip(builder.input(1)).enumerate().map(input).collect();
    let pairs = lower(graph, &mut builder, inputs, |_| ());
    let carries = (0..width).map(|top| graph.output(top).map_or(Net::ZERO, |signal| pairs[signal].generate));
    let netlist = builder.finish(&[PortShape::vector("carry", width)], carries);
    let times = problem.costs.arrival_times(&netlist, &problem.arrivals.repeat(2));
    netlist.output_nets().map(|net| times[net.index()]).collect()
}

/// The size of `graph` in the problem's model.
pub fn graph_size(problem: &Problem, graph: &PrefixGraph) -> usize {
    Sizes::new(problem).of_graph(graph) as usize
}
