//! The search where load costs nothing: exact in delay, and annealed in size.

use adder_base::{Random, cheapest};

use super::least::Least;
use super::pace::Pace;
use super::resplit::Sizes;
use super::shrink::{Sized, shrink};
use super::spine::spine;
use super::start::{grid, split_on_grid};
use super::tuning::{Run, UNLOADED};
use crate::carry::problem::Problem;
use crate::prefix::{NodeCosts, PrefixGraph, Textbook};
use crate::timing::{RELAXED, Ticks};

/// The smallest graph found in `work` steps that meets `deadlines`, or comes as near as any can.
/// With `retries`, a tight deadline gets more.
pub(super) fn smallest(problem: &Problem, least: &Least, deadlines: &[Ticks], work: u64, retries: bool) -> PrefixGraph {
    let width = problem.arrivals.len();
    let deadlines: Vec<Ticks> = (0..width).map(|top| deadlines[top].max(least.carry(top))).collect();
    let mut serial = serial_starts(problem, &deadlines);
    if let Some(ripple) = serial.iter().position(|graph| graph.spans()[width..].iter().all(|span| span.1 == 0)) {
        return serial.swap_remove(ripple);
    }
    let tight = 100 * (0..width).filter(|&top| least.carry(top) == deadlines[top]).count() / width;
    let peaks = problem.arrivals.windows(3).filter(|near| near[1] > near[0].max(near[2])).count();
    let is_noisy = peaks * UNLOADED.bits_for_a_peak >= width;
    let is_tight =
        retries && is_noisy && UNLOADED.tight_percent.contains(&tight) && UNLOADED.tight_widths.contains(&width);
    let retries = if is_tight { (tight - UNLOADED.tight_percent.start()) / 3 + 1 } else { 0 }.min(UNLOADED.max_retries);
    let search = Search { problem, least, deadlines, sizes: Sizes::new(problem) };
    let first = search.run(serial, &UNLOADED.first, work, &mut Random::new(0));
    let again = |seed| search.run(Vec::new(), &UNLOADED.retry, work, &mut Random::new(seed as u64 + 2));
    (0..retries).map(again).fold(first, |best, next| std::cmp::min_by_key(best, next, |own| own.size)).graph
}

struct Search<'a> {
    problem: &'a Problem,
    least: &'a Least,
    deadlines: Vec<Ticks>,
    sizes: Sizes<'a>,
}

impl Search<'_> {
    fn sized(&self, graph: PrefixGraph) -> Sized {
        Sized { size: self.sizes.of_graph(&graph), graph }
    }

    /// In all but the first grids, one split in `strays` does, so that they differ.
    fn start(&self, number: usize, strays: usize, random: &mut Random) -> PrefixGraph {
        let (Self { problem, deadlines, .. }, costs) = (self, NodeCosts::of(&self.problem.costs));
        let tightest = deadlines.iter().copied().rev().take(2).min().unwrap_or(0);
        let deadline = tightest + UNLOADED.grid_offsets[number % UNLOADED.grid_offsets.len()] * costs.high;
        let stray = |room: usize| {
            if number >= UNLOADED.regular_grids && random.below(strays) == 0 { random.below(room + 1) } else { 0 }
        };
        match self.least {
            Least::Dense(optimum) => {
                split_on_grid(costs, optimum, deadlines, &grid(costs, optimum, deadlines.len(), deadline, stray))
            }
            Least::Folded(table) => table.split_on_grid(problem, deadlines, &table.grid(problem, deadline, stray)),
        }
    }

    /// The start decides the shape of the result more than the annealing does, so there are several.
    fn run(&self, mut starts: Vec<PrefixGraph>, run: &Run, work: u64, random: &mut Random) -> Sized {
        let (Self { problem, deadlines, .. }, work) = (self, work * run.work);
        let with_starts =
            |steps: u64| UNLOADED.grid_offsets.len() + (work / (deadlines.len().pow(2) as u64) / steps) as usize;
        let count = with_starts(run.steps_for_a_start).min(UNLOADED.max_starts);
        for graph in (0..count).map(|number| self.start(number, run.strays, random)) {
            if graph.nodes().len() > UNLOADED.max_annealed_nodes {
                return self.sized(graph);
            }
            starts.extend((!starts.contains(&graph)).then_some(graph));
        }
        let (mut candidates, strays) =
            (Vec::from_iter(starts.into_iter().map(|graph| self.sized(graph))), &mut Random::new(1));
        let spares =
            count..with_starts(UNLOADED.steps_for_a_spare).min(UNLOADED.grid_offsets.len() + UNLOADED.max_spares);
        let spare =
            cheapest(spares.map(|number| self.sized(self.start(number, run.strays, strays))), |spare| spare.size);
        let leads =
            |spare: &Sized| candidates.iter().all(|other| spare.size + spare.size / UNLOADED.clear_lead < other.size);
        candidates.extend(spare.filter(leads));
        // Successive halving: after each round of equal work, the better half goes on.
        let rounds = candidates.len().next_power_of_two().ilog2() + 1;
        for _ in 0..rounds {
            let each = work / u64::from(rounds) / candidates.len() as u64;
            let shrunk = |start: Sized| match self.least {
                Least::Dense(_) => shrink(problem, NodeCosts::of(&problem.costs), deadlines, start, each, random),
                Least::Folded(_) => shrink(problem, problem.costs, deadlines, start, each, random),
            };
            candidates = candidates.into_iter().map(shrunk).collect();
            candidates.sort_by_key(|candidate| candidate.size);
            candidates.truncate(candidates.len().div_ceil(2));
        }
        candidates.swap_remove(0)
    }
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
