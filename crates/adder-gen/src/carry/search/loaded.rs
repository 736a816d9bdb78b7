//! The search where load counts: under `model = loaded`, under `max_fanout`, or both.

use adder_base::Random;

use super::balance::{Goal, Outcome, balance};
use super::least::Least;
use super::tuning::LOADED;
use super::unloaded::smallest;
use crate::carry::problem::{Aim, Price, Problem};
use crate::prefix::{PrefixGraph, Textbook};
use crate::timing::{Model, RELAXED, Ticks};

struct Search<'a> {
    problem: &'a Problem,
    least: &'a Least,
    work: u64,
    random: Random,
}

pub(super) fn search(problem: &Problem, least: &Least, work: u64) -> PrefixGraph {
    let mut search = Search { problem, least, work, random: Random::new(0) };
    match problem.aim {
        Aim::Speed { price: Price::Modest, .. } if problem.costs.model == Model::Loaded => {
            search.fastest(Price::Modest).graph
        }
        Aim::Speed { earliest_end, .. } => {
            let fastest = search.fastest(Price::Any);
            search.smallest(fastest.shift.max(earliest_end), Some(fastest)).graph
        }
        Aim::Deadlines => search.smallest(0, None).graph,
    }
}

impl Search<'_> {
    fn width(&self) -> usize {
        self.problem.arrivals.len()
    }

    fn textbook(&self, textbook: Textbook) -> PrefixGraph {
        textbook.graph(self.width()).pruned(|top| self.problem.deadlines[top] != RELAXED)
    }

    fn unloaded(&self, shift: Ticks, work: u64) -> Option<PrefixGraph> {
        let graph = smallest(self.problem, self.least, &self.problem.shifted(shift), work, false);
        (graph.nodes().len() <= LOADED.max_start_size * self.width() * self.width().ilog2() as usize).then_some(graph)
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

    fn fastest(&mut self, price: Price) -> Outcome {
        let (gates, softness) = if price == Price::Any { LOADED.any_price } else { LOADED.modest_price };
        let goal = Goal::Speed { price: gates * self.width() as f64, softness };
        let (least, gate) = (self.least.shift(self.problem), self.problem.costs.unit);
        let mut starts: Vec<PrefixGraph> = LOADED
            .start_slacks
            .into_iter()
            .filter_map(|slack| self.unloaded(least + slack * gate, self.work / LOADED.start_share))
            .collect();
        starts.extend([Textbook::KoggeStone, Textbook::HanCarlson].map(|textbook| self.textbook(textbook)));

        let rank = |outcome: &Outcome| (if price == Price::Any { outcome.shift } else { 0 }, outcome.cost);
        let mut candidates: Vec<Outcome> =
            starts.iter().map(|start| self.run(start, goal, self.work / LOADED.trial_share, rank)).collect();
        candidates.sort_by(|x, y| rank(x).0.cmp(&rank(y).0).then(x.cost.total_cmp(&y.cost)));
        self.run(&candidates[0].graph, goal, self.work, rank)
    }

    /// The smallest graph found within `shift`, or else the fastest.
    fn smallest(&mut self, shift: Ticks, fastest: Option<Outcome>) -> Outcome {
        let mut candidates = vec![self.measure(&self.textbook(Textbook::Ripple))];
        if candidates[0].shift <= shift {
            return candidates.swap_remove(0);
        }
        // A graph built without regard to load is on time if it is given enough of a margin.
        let (mut tight, mut loose) = (self.least.shift(self.problem), shift);
        for _ in 0..LOADED.margin_tries {
            let middle = tight + (loose - tight) * 2 / 3;
            let Some(graph) = (tight < loose).then(|| self.unloaded(middle, self.work / LOADED.margin_share)).flatten()
            else {
                break;
            };
            let outcome = self.measure(&graph);
            (tight, loose) = if outcome.shift <= shift { (middle + 1, loose) } else { (tight, middle) };
            candidates.push(outcome);
        }
        candidates.retain(|outcome| outcome.shift <= shift);
        candidates.extend(fastest.or_else(|| candidates.is_empty().then(|| self.fastest(Price::Any))));
        candidates.sort_by_key(|outcome| (outcome.shift.max(shift), outcome.size));
        let shift = candidates[0].shift.max(shift);
        self.run(&candidates[0].graph, Goal::Size { shift }, self.work / LOADED.shrink_share, |outcome| outcome.cost)
    }
}
