//! The search where load counts: under `model = loaded`, under `max_fanout`, or both.

use adder_base::Random;

use super::Least;
use super::balance::{Goal, Outcome, balance};
use super::unloaded::smallest;
use crate::carry::problem::{Aim, Price, Problem};
use crate::prefix::{PrefixGraph, Textbook};
use crate::timing::{Model, RELAXED, Ticks};

/// For each input, the gates that a gate of delay is worth, and the softness of the timing in gates.
/// Where speed comes at any price, the worst path has to count for more.
const MODEST_PRICE: (f64, (f64, f64)) = (2.0, (0.5, 0.3));
const ANY_PRICE: (f64, (f64, f64)) = (8.0, (0.4, 0.15));
/// In gates past the least delay, for starts that ignore load: the tightest have the most of it.
const START_SLACKS: [Ticks; 2] = [1, 3];
/// A graph this many times Kogge-Stone's size loses its speed to its loads, and is slow to time.
const MAX_START_SIZE: usize = 4;
/// Tries at the margin that a start needs. Each leaves a third or two thirds of the range.
const MARGIN_TRIES: usize = 4;
/// The part of the work that goes into one start, one trial run from it, one try at a margin, and shrinking.
const START_SHARE: u64 = 16;
const TRIAL_SHARE: u64 = 8;
const MARGIN_SHARE: u64 = 32;
const SHRINK_SHARE: u64 = 2;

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
        let graph = smallest(self.problem, self.least, &self.problem.shifted(shift), work);
        (graph.nodes().len() <= MAX_START_SIZE * self.width() * self.width().ilog2() as usize).then_some(graph)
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
        let (gates, softness) = if price == Price::Any { ANY_PRICE } else { MODEST_PRICE };
        let goal = Goal::Speed { price: gates * self.width() as f64, softness };
        let (least, gate) = (self.least.shift(self.problem), self.problem.costs.unit);
        let mut starts: Vec<PrefixGraph> = START_SLACKS
            .into_iter()
            .filter_map(|slack| self.unloaded(least + slack * gate, self.work / START_SHARE))
            .collect();
        starts.extend([Textbook::KoggeStone, Textbook::HanCarlson].map(|textbook| self.textbook(textbook)));

        let rank = |outcome: &Outcome| (if price == Price::Any { outcome.shift } else { 0 }, outcome.cost);
        let mut field: Vec<Outcome> =
            starts.iter().map(|start| self.run(start, goal, self.work / TRIAL_SHARE, rank)).collect();
        field.sort_by(|x, y| rank(x).0.cmp(&rank(y).0).then(x.cost.total_cmp(&y.cost)));
        self.run(&field[0].graph, goal, self.work, rank)
    }

    /// The smallest graph found within `shift`, or else the fastest.
    fn smallest(&mut self, shift: Ticks, fastest: Option<Outcome>) -> Outcome {
        let mut field = vec![self.measure(&self.textbook(Textbook::Ripple))];
        if field[0].shift <= shift {
            return field.swap_remove(0);
        }
        // A graph built without regard to load is on time if it is given enough of a margin.
        let (mut tight, mut loose) = (self.least.shift(self.problem), shift);
        for _ in 0..MARGIN_TRIES {
            let middle = tight + (loose - tight) * 2 / 3;
            let Some(graph) = (tight < loose).then(|| self.unloaded(middle, self.work / MARGIN_SHARE)).flatten() else {
                break;
            };
            let outcome = self.measure(&graph);
            (tight, loose) = if outcome.shift <= shift { (middle + 1, loose) } else { (tight, middle) };
            field.push(outcome);
        }
        field.retain(|outcome| outcome.shift <= shift);
        field.extend(fastest.or_else(|| field.is_empty().then(|| self.fastest(Price::Any))));
        field.sort_by_key(|outcome| (outcome.shift.max(shift), outcome.size));
        let shift = field[0].shift.max(shift);
        self.run(&field[0].graph, Goal::Size { shift }, self.work / SHRINK_SHARE, |outcome| outcome.cost)
    }
}
