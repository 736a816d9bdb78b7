//! `algorithm = auto`: finds a prefix graph for given arrival times and deadlines.

mod arena;
mod balance;
mod folded;
mod loaded;
mod needs;
mod pace;
mod resplit;
mod shrink;
mod spine;
mod start;
mod unloaded;

pub(crate) use needs::input_deadlines;
pub(crate) use resplit::Sizes;

use adder_base::Effort;

use super::problem::{Aim, Problem};
use crate::prefix::{NodeCosts, Optimum, PrefixGraph};
use crate::timing::{Model, RELAXED, Ticks};

/// How long to search.
#[derive(Clone, Copy)]
pub enum Work {
    /// Enough to tell which of two problems has the smaller answer.
    Glance,
    For(Effort),
}

impl Work {
    fn steps(self, width: usize) -> u64 {
        // Past the widths here, a build would take longer than anyone waits for a few percent.
        let (for_a_bit, most_bits) = match self {
            Work::Glance => (1_500, 2048),
            Work::For(effort) => effort.of([(10_000, 2048), (90_000, 2048), (10_000_000, 512)]),
        };
        for_a_bit * width.min(most_bits) as u64
    }
}

/// The least delay of every span, loads aside.
enum Least {
    Dense(Optimum),
    Folded(folded::Table),
}

impl Least {
    fn new(problem: &Problem) -> Self {
        if problem.folds.dense {
            Least::Dense(Optimum::new(NodeCosts::of(&problem.costs), &problem.arrivals))
        } else {
            Least::Folded(folded::Table::new(problem))
        }
    }

    fn carry(&self, top: usize) -> Ticks {
        match self {
            Least::Dense(optimum) => optimum.delay(top, 0),
            Least::Folded(table) => table.times((top, 0)).generate,
        }
    }

    /// The least shift of the deadlines that is of use and that any graph could meet.
    fn shift(&self, problem: &Problem) -> Ticks {
        let needed = problem.deadlines.iter().enumerate().map(|(top, deadline)| self.carry(top) - deadline);
        needed.fold(problem.aim.earliest_end().unwrap_or(-RELAXED), Ticks::max)
    }
}

/// The earliest that each carry can be ready, loads aside. One graph can have them all so.
pub fn earliest(problem: &Problem) -> Vec<Ticks> {
    let least = Least::new(problem);
    (0..problem.arrivals.len()).map(|top| least.carry(top)).collect()
}

pub fn search(problem: &Problem, work: Work) -> PrefixGraph {
    let (least, width) = (Least::new(problem), problem.arrivals.len());
    let load_counts =
        problem.costs.model == Model::Loaded || (problem.max_fanout.is_some() && problem.costs.repeater > 0);
    if load_counts && width > 2 {
        return loaded::search(problem, &least, work.steps(width));
    }
    let shift = if problem.aim == Aim::Deadlines { 0 } else { least.shift(problem) };
    unloaded::smallest(problem, &least, &problem.shifted(shift), work.steps(width))
}
