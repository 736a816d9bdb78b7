//! The search where load costs nothing: exact in delay, and annealed in size.

use super::shrink::{Cooling, Sized, shrink};
use super::spine::spine;
use super::start::{grid, split_on_grid};
use super::{Problem, RELAXED};
use crate::base::random::Random;
use crate::prefix::{NodeCosts, Optimum, PrefixGraph};
use crate::timing::Ticks;

/// A graph this large is forced by its profile, and no number of steps in reach would dent it.
const MAX_ANNEALED_NODES: usize = 1 << 19;

const MIN_STARTS: u64 = 4;
const MAX_STARTS: u64 = 128;
/// For each span, since a start takes about a step for each.
const STEPS_FOR_A_START: u64 = 600;

/// The smallest graph found in `work` steps that meets `deadlines`, or comes as near as any can.
pub(super) fn smallest(problem: &Problem, optimum: &Optimum, deadlines: &[Ticks], work: u64) -> PrefixGraph {
    let costs = NodeCosts::of(&problem.costs);
    let width = problem.arrivals.len();
    let deadlines: Vec<Ticks> = (0..width).map(|top| deadlines[top].max(optimum.delay(top, 0))).collect();
    let wanted = |top: usize| deadlines[top] != RELAXED;

    let mut starts: Vec<PrefixGraph> = Vec::new();
    if let Some(graph) = spine(costs, &problem.arrivals, &deadlines) {
        let graph = graph.pruned(wanted);
        if graph.spans()[width..].iter().all(|span| span.1 == 0) {
            return graph;
        }
        starts.push(graph);
    }

    // The start decides the shape of the result more than the annealing does, so there are several.
    let mut random = Random::new(0);
    let tightest = deadlines.iter().copied().rev().take(2).min().unwrap_or(0);
    let count = (MIN_STARTS + work / (width * width) as u64 / STEPS_FOR_A_START).min(MAX_STARTS);
    for number in 0..if work == 0 { 1 } else { count as usize } {
        let deadline = tightest + [0, -1, 1, -2][number % 4] * costs.high;
        let stray = |room: usize| if number >= 3 && random.below(6) == 0 { random.below(room + 1) } else { 0 };
        let graph = split_on_grid(costs, optimum, &deadlines, &grid(costs, optimum, width, deadline, stray));
        if graph.nodes().len() > MAX_ANNEALED_NODES {
            return graph;
        }
        if !starts.contains(&graph) {
            starts.push(graph);
        }
    }

    let mut field: Vec<Sized> =
        starts.into_iter().map(|graph| Sized { size: graph.nodes().len() as i64, graph }).collect();
    // A race in rounds of equal work: after each, the better half goes on.
    let rounds = field.len().next_power_of_two().ilog2() + 1;
    let cooling = Cooling(1.0, 6.0);
    for _ in 0..if work == 0 { 0 } else { rounds } {
        let each = work / u64::from(rounds) / field.len() as u64;
        field =
            field.iter().map(|entry| shrink(problem, &deadlines, &entry.graph, cooling, each, &mut random)).collect();
        field.sort_by_key(|entry| entry.size);
        field.truncate(field.len().div_ceil(2));
    }
    field.sort_by_key(|entry| entry.size);
    field.swap_remove(0).graph
}
