//! The search where load counts: under `model = loaded`, under `max_fanout`, or both.

use super::balance::{Goal, Outcome, balance};
use super::unloaded::smallest;
use super::{Problem, RELAXED};
use crate::base::random::Random;
use crate::prefix::{Optimum, PrefixGraph, han_carlson, kogge_stone, ripple};
use crate::timing::{Model, Ticks};

struct Search<'a> {
    problem: &'a Problem,
    optimum: &'a Optimum,
    work: u64,
    random: Random,
}

pub(super) fn search(problem: &Problem, optimum: &Optimum, work: u64) -> PrefixGraph {
    let mut search = Search { problem, optimum, work, random: Random::new(0) };
    match problem.earliest_end {
        Some(_) if problem.costs.model == Model::Loaded && !problem.at_any_size => search.fastest(false).graph,
        Some(earliest) => {
            let fastest = search.fastest(true);
            let shift = fastest.shift.max(earliest);
            search.smallest(shift, Some(fastest)).graph
        }
        None => search.smallest(0, None).graph,
    }
}

impl Search<'_> {
    fn width(&self) -> usize {
        self.problem.arrivals.len()
    }

    fn textbook(&self, build: fn(usize) -> crate::base::error::Result<PrefixGraph>) -> Option<PrefixGraph> {
        Some(build(self.width()).ok()?.pruned(|top| self.problem.deadlines[top] != RELAXED))
    }

    fn unloaded(&self, shift: Ticks, work: u64) -> Option<PrefixGraph> {
        let graph = smallest(self.problem, self.optimum, &self.problem.shifted(shift), work);
        // A graph many times Kogge-Stone's size loses its speed to its loads, and is slow to time.
        (graph.nodes().len() <= 4 * self.width() * self.width().ilog2() as usize).then_some(graph)
    }

    /// The outcome of an annealing run that `rank` puts first.
    fn run<R: PartialOrd>(
        &mut self,
        start: &PrefixGraph,
        goal: Goal,
        work: u64,
        rank: impl Fn(&Outcome) -> R,
    ) -> Outcome {
        let mut best = Outcome { graph: start.clone(), size: i64::MAX, shift: RELAXED, cost: f64::INFINITY };
        balance(self.problem, start, goal, work, &mut self.random, &mut |outcome| {
            if rank(&outcome) < rank(&best) {
                best = outcome;
            }
        });
        best
    }

    fn measure(&mut self, graph: &PrefixGraph) -> Outcome {
        self.run(graph, Goal::Size { shift: 0 }, 0, |outcome| outcome.cost)
    }

    fn fastest(&mut self, at_any_size: bool) -> Outcome {
        // The modest price buys a gate of delay for up to two gates a bit.
        let goal = match at_any_size {
            true => Goal::Speed { price: 8.0 * self.width() as f64, softness: (0.4, 0.15) },
            false => Goal::Speed { price: 2.0 * self.width() as f64, softness: (0.5, 0.3) },
        };
        let (least, gate) = (self.problem.least_shift(self.optimum), self.problem.costs.unit);
        let mut starts: Vec<PrefixGraph> =
            [1, 3].into_iter().filter_map(|slack| self.unloaded(least + slack * gate, self.work / 16)).collect();
        starts.extend([kogge_stone, han_carlson].into_iter().filter_map(|build| self.textbook(build)));

        let rank = |outcome: &Outcome| (if at_any_size { outcome.shift } else { 0 }, outcome.cost);
        let mut field: Vec<Outcome> = starts.iter().map(|start| self.run(start, goal, self.work / 8, rank)).collect();
        field.sort_by(|x, y| rank(x).0.cmp(&rank(y).0).then(x.cost.total_cmp(&y.cost)));
        self.run(&field[0].graph, goal, self.work, rank)
    }

    /// The smallest graph found within `shift`, or else the fastest.
    fn smallest(&mut self, shift: Ticks, fastest: Option<Outcome>) -> Outcome {
        let mut field: Vec<Outcome> = self.textbook(ripple).iter().map(|graph| self.measure(graph)).collect();
        if field.first().is_some_and(|serial| serial.shift <= shift) {
            return field.swap_remove(0);
        }
        // A graph built without regard to load is on time if it is given enough of a margin.
        let (mut tight, mut loose) = (self.problem.least_shift(self.optimum), shift);
        for _ in 0..4 {
            let middle = tight + (loose - tight) * 2 / 3;
            let Some(graph) = (tight < loose).then(|| self.unloaded(middle, self.work / 32)).flatten() else { break };
            let outcome = self.measure(&graph);
            (tight, loose) = if outcome.shift <= shift { (middle + 1, loose) } else { (tight, middle) };
            field.push(outcome);
        }
        field.retain(|outcome| outcome.shift <= shift);
        field.extend(fastest.or_else(|| field.is_empty().then(|| self.fastest(true))));
        field.sort_by_key(|outcome| (outcome.shift.max(shift), outcome.size));
        let shift = field[0].shift.max(shift);
        self.run(&field[0].graph, Goal::Size { shift }, self.work / 2, |outcome| outcome.cost)
    }
}
