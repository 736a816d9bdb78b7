//! `algorithm = and_or`: carries that are faster than any prefix graph's.
//!
//! A carry is an *AND-OR path*, `g | p & (g' | p' & ...)`. A prefix node cuts it in one way; with the
//! others of [`path`], its delay grows as log n + log log n, and not as 1.44 log n. See Grinchuk, and
//! Brenner and Hermann, arXiv 1710.08267. Each gate here takes one unit of time.

mod least;
mod path;
mod shrink;
#[cfg(test)]
mod tests;
mod web;

use adder_ir::{Builder, Net, Pair};

use self::least::Least;
use self::path::Path;
use self::web::Web;
use super::problem::Problem;
use super::search::Work;
use crate::prefix::PrefixGraph;
use crate::timing::{RELAXED, Ticks};

/// In gates. A constant is taken for a leaf so much earlier than all others that it weighs nothing.
const HEAD_START: Ticks = 16;

/// The gates for the carries of a chain. Its *signals* are the leaves, then the gates.
#[derive(Clone, Debug)]
pub struct PathGraph {
    /// Each after its operands.
    pub gates: Vec<PathGate>,
    /// The signal of each carry that is wanted.
    pub outputs: Vec<Option<usize>>,
}

#[derive(Clone, Copy, Debug)]
pub struct PathGate {
    path: Path,
    is_and: bool,
    pub high: usize,
    pub low: usize,
}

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
    let steps_for_a_bit = match work {
        Work::Glance => 0,
        Work::For(effort) => effort.of([15_000, 80_000, 4_000_000]),
    };
    let least = least(problem);
    let in_gates = |(top, &deadline): (usize, &Ticks)| match deadline {
        RELAXED => RELAXED,
        _ => deadline.div_euclid(problem.costs.unit).max(least.of(Path::carry(top))),
    };
    let deadlines: Vec<Ticks> = problem.deadlines.iter().enumerate().map(in_gates).collect();
    shrink::shrink(Web::new(&least, &deadlines, start), steps_for_a_bit * deadlines.len() as u64)
}

impl PathGate {
    /// The highest and the lowest input that it reads.
    pub fn span(&self) -> (usize, usize) {
        (self.path.top.div_ceil(2), self.path.bottom.div_ceil(2))
    }
}

impl PathGraph {
    pub fn leaves(&self) -> usize {
        2 * self.outputs.len() - 1
    }

    /// Adds the gates and returns the net of every signal. `made` is told the first net of each gate.
    pub fn lower(&self, builder: &mut Builder, inputs: &[Pair], mut made: impl FnMut(Net)) -> Vec<Net> {
        let mut nets: Vec<Net> = inputs.iter().flat_map(|input| [input.propagate, input.generate]).skip(1).collect();
        for gate in &self.gates {
            made(builder.next_net());
            let (high, low) = (nets[gate.high], nets[gate.low]);
            nets.push(if gate.is_and { builder.and(high, low) } else { builder.or(high, low) });
        }
        nets
    }

    /// When it needs each input, to meet the deadlines of `problem`.
    pub fn input_deadlines(&self, problem: &Problem) -> Vec<Ticks> {
        let mut dues = vec![RELAXED; self.leaves() + self.gates.len()];
        for (signal, &deadline) in self.outputs.iter().zip(&problem.deadlines) {
            signal.iter().for_each(|&signal| dues[signal] = deadline);
        }
        for (index, gate) in self.gates.iter().enumerate().rev() {
            let due = dues[self.leaves() + index] - problem.costs.unit;
            [gate.high, gate.low].into_iter().for_each(|operand| dues[operand] = dues[operand].min(due));
        }
        (0..self.outputs.len()).map(|input| dues[2 * input].min(dues[(2 * input).saturating_sub(1)])).collect()
    }
}
