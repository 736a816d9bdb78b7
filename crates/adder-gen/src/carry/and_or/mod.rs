//! `algorithm = and_or`: carries that are faster than any prefix graph's.
//!
//! A carry is an *AND-OR path*, `g | p & (g' | p' & ...)`. A prefix node cuts it in one way; with the
//! others of [`path`], its delay grows as log n + log log n, and not as 1.44 log n. See Grinchuk, and
//! Brenner and Hermann, arXiv 1710.08267. Each gate here takes one unit of time.

mod graph;
mod least;
mod network;
mod path;
mod shrink;
#[cfg(test)]
mod tests;

pub(crate) use graph::PathGraph;

use self::least::Least;
use self::network::PathNetwork;
use self::path::Path;
use self::shrink::PATHS;
use super::problem::Problem;
use super::search::Work;
use crate::prefix::PrefixGraph;
use crate::timing::{RELAXED, Ticks};

/// In gates. A constant is taken for a leaf so much earlier than all others that it weighs nothing.
const HEAD_START: Ticks = 16;

fn least(Problem { costs, arrivals, folds, .. }: &Problem) -> Least {
    let first = arrivals.iter().copied().min().unwrap_or(0) - HEAD_START * costs.unit;
    let time = |leaf: usize| {
        let input = leaf.div_ceil(2);
        let varies = if leaf.is_multiple_of(2) { folds.generates(input, input) } else { folds.blocks(input, input) };
        (if varies { arrivals[input] } else { first } + costs.unit - 1).div_euclid(costs.unit)
    };
    Least::new(&(0..2 * arrivals.len() - 1).map(time).collect::<Vec<_>>())
}

/// The earliest that each carry can be ready, loads aside. One graph can have them all so.
pub fn earliest(problem: &Problem) -> Vec<Ticks> {
    let least = least(problem);
    (0..problem.arrivals.len()).map(|top| least.of(Path::carry(top)) * problem.costs.unit).collect()
}

/// The smallest graph found that meets the deadlines, or comes as near as any can. `start` has the same carries.
pub fn restructure(problem: &Problem, start: &PrefixGraph, work: Work) -> PathGraph {
    let steps_for_a_bit = if let Work::For(effort) = work { effort.of(PATHS.steps) } else { 0 };
    let least = least(problem);
    let in_gates = |(top, &deadline): (usize, &Ticks)| match deadline {
        RELAXED => RELAXED,
        _ => deadline.div_euclid(problem.costs.unit).max(least.of(Path::carry(top))),
    };
    let deadlines: Vec<Ticks> = problem.deadlines.iter().enumerate().map(in_gates).collect();
    shrink::shrink(PathNetwork::new(&least, &deadlines, start), steps_for_a_bit * deadlines.len() as u64)
}
