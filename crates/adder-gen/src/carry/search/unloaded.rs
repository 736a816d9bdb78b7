//! The search where load costs nothing: exact in delay, and annealed in size.

use adder_base::Random;

use super::Least;
use super::pace::Pace;
use super::resplit::Sizes;
use super::shrink::{Sized, shrink};
use super::spine::spine;
use super::start::{grid, split_on_grid};
use crate::carry::problem::Problem;
use crate::prefix::{NodeCosts, PrefixGraph, Textbook};
use crate::timing::{RELAXED, Ticks};

/// A graph this large is forced by its profile, and no number of steps in reach would dent it.
const MAX_ANNEALED_NODES: usize = 1 << 19;

/// The starts aim their grids this many gates after the last deadline, in turn.
const GRID_OFFSETS: [Ticks; 4] = [0, -1, 1, -2];
const MIN_STARTS: u64 = GRID_OFFSETS.len() as u64;
const MAX_STARTS: u64 = 128;
/// For each span, since a start takes about a step for each.
const STEPS_FOR_A_START: u64 = 600;
/// A wide graph can race few starts, and on noisy times they may all be poor. So some more are drawn, and
/// one of them joins the race if it is smaller than every other by one part in `CLEAR_LEAD`.
const MAX_SCOUTS: u64 = 12;
const STEPS_FOR_A_SCOUT: u64 = 16;
const CLEAR_LEAD: i64 = 20;
/// The first grids are regular. In later ones, one split in this many strays, so that they differ.
const REGULAR_GRIDS: usize = 3;
const STRAY_ODDS: usize = 6;

/// The smallest graph found in `work` steps that meets `deadlines`, or comes as near as any can.
pub(super) fn smallest(problem: &Problem, least: &Least, deadlines: &[Ticks], work: u64) -> PrefixGraph {
    let (costs, width) = (NodeCosts::of(&problem.costs), problem.arrivals.len());
    let deadlines: Vec<Ticks> = (0..width).map(|top| deadlines[top].max(least.carry(top))).collect();
    let mut starts = serial_starts(problem, &deadlines);
    if let Some(serial) = starts.iter().position(|graph| graph.spans()[width..].iter().all(|span| span.1 == 0)) {
        return starts.swap_remove(serial);
    }

    // The start decides the shape of the result more than the annealing does, so there are several.
    let mut random = Random::new(0);
    let tightest = deadlines.iter().copied().rev().take(2).min().unwrap_or(0);
    let start = |number: usize, random: &mut Random| {
        let deadline = tightest + GRID_OFFSETS[number % GRID_OFFSETS.len()] * costs.high;
        let stray = |room: usize| {
            if number >= REGULAR_GRIDS && random.below(STRAY_ODDS) == 0 { random.below(room + 1) } else { 0 }
        };
        match least {
            Least::Dense(optimum) => {
                split_on_grid(costs, optimum, &deadlines, &grid(costs, optimum, width, deadline, stray))
            }
            Least::Folded(table) => table.split_on_grid(problem, &deadlines, &table.grid(problem, deadline, stray)),
        }
    };
    let work_for_a_span = work / (width * width) as u64;
    let count = (MIN_STARTS + work_for_a_span / STEPS_FOR_A_START).min(MAX_STARTS) as usize;
    for number in 0..count {
        let graph = start(number, &mut random);
        if graph.nodes().len() > MAX_ANNEALED_NODES {
            return graph;
        }
        if !starts.contains(&graph) {
            starts.push(graph);
        }
    }
    let sizes = Sizes::new(problem);
    let sized = |graph: PrefixGraph| Sized { size: sizes.of_graph(&graph), graph };
    let mut field: Vec<Sized> = starts.into_iter().map(sized).collect();
    let with_scouts = (MIN_STARTS + MAX_SCOUTS.min(work_for_a_span / STEPS_FOR_A_SCOUT)) as usize;
    let mut strays = Random::new(1);
    let scout = (count..with_scouts).map(|number| sized(start(number, &mut strays))).min_by_key(|scout| scout.size);
    let leads = |scout: &Sized| field.iter().all(|other| scout.size + scout.size / CLEAR_LEAD < other.size);
    field.extend(scout.filter(leads));

    // A race in rounds of equal work: after each, the better half goes on.
    let rounds = field.len().next_power_of_two().ilog2() + 1;
    for _ in 0..rounds {
        let each = work / u64::from(rounds) / field.len() as u64;
        let shrunk = |start: Sized| match least {
            Least::Dense(_) => shrink(problem, costs, &deadlines, start, each, &mut random),
            Least::Folded(_) => shrink(problem, problem.costs, &deadlines, start, each, &mut random),
        };
        field = field.into_iter().map(shrunk).collect();
        field.sort_by_key(|entry| entry.size);
        field.truncate(field.len().div_ceil(2));
    }
    field.swap_remove(0).graph
}

/// Those graphs with no node to spare that meet the deadlines.
fn serial_starts(problem: &Problem, deadlines: &[Ticks]) -> Vec<PrefixGraph> {
    let spine = |costs: NodeCosts| spine(costs, &problem.arrivals, deadlines);
    let mut graphs = vec![spine(NodeCosts::of(&problem.costs))];
    if !problem.folds.dense {
        // Where most nodes are one gate, a shape for those may be on time.
        let one_gate = problem.costs.and.max(problem.costs.or);
        graphs.extend([
            spine(NodeCosts { low: one_gate, high: one_gate, high_input: one_gate }),
            Some(Textbook::Ripple.graph(deadlines.len())),
        ]);
    }
    let is_on_time = |graph: &PrefixGraph| {
        let times = problem.costs.times(problem, graph);
        (0..deadlines.len()).all(|top| graph.output(top).is_none_or(|carry| times[carry].generate <= deadlines[top]))
    };
    graphs.into_iter().flatten().map(|graph| graph.pruned(|top| deadlines[top] != RELAXED)).filter(is_on_time).collect()
}
