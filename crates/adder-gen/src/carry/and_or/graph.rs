//! The gates of restructured paths.

use adder_ir::{Builder, Net, Pair};

use super::path::Path;
use crate::carry::problem::Problem;
use crate::timing::{RELAXED, Ticks};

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
    pub(super) path: Path,
    pub(super) is_and: bool,
    pub high: usize,
    pub low: usize,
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
        let mut required_times = vec![RELAXED; self.leaves() + self.gates.len()];
        for (signal, &deadline) in self.outputs.iter().zip(&problem.deadlines) {
            signal.iter().for_each(|&signal| required_times[signal] = deadline);
        }
        for (index, gate) in self.gates.iter().enumerate().rev() {
            let required = required_times[self.leaves() + index] - problem.costs.unit;
            [gate.high, gate.low]
                .into_iter()
                .for_each(|operand| required_times[operand] = required_times[operand].min(required));
        }
        (0..self.outputs.len())
            .map(|input| required_times[2 * input].min(required_times[(2 * input).saturating_sub(1)]))
            .collect()
    }
}
