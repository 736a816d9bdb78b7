//! The carry-propagate adder around a prefix graph.

use super::Rows;
use crate::arith::{Function, Op};
use crate::check::Witness;
use crate::netlist::{Builder, Net, Netlist};
use crate::prefix::{Pair, PrefixGraph, lower};
use crate::timing::{Costs, Model, RELAXED, Ticks};

/// A circuit up to the inputs of its prefix graph.
pub(crate) struct FinalAdder {
    function: Function,
    builder: Builder,
    witness: Witness,
    /// The sum of each column without its carry.
    halves: Vec<Net>,
    inputs: Vec<Pair>,
    /// The column that the carry of input 0 goes into; no carry enters those below.
    first_carry: usize,
}

/// A finished circuit, before dead gates go and fan-out is bounded.
pub(crate) struct Draft {
    pub netlist: Netlist,
    /// The first net of each prefix node, and the first after them all.
    pub node_nets: Vec<Net>,
}

impl FinalAdder {
    pub fn new(function: &Function, rows: Rows, model: Model) -> Self {
        let Rows { mut builder, witness } = rows;
        let columns = witness.columns.len();
        let carrying = columns - usize::from(function.op.compresses());
        let (mut halves, mut inputs, mut first_carry) = (Vec::new(), Vec::new(), 0);
        if !witness.carry.is_constant() {
            inputs.push(Pair { generate: witness.carry, propagate: Net::ZERO });
        }
        for (column, &[x, y]) in witness.columns.iter().enumerate() {
            if column == 0 && witness.carry == Net::ONE {
                // With the 1 of a subtraction, bit 0 is a ^ b and carries unless it borrows.
                halves.push(builder.xor(x, builder.input(1)[0]));
                inputs.push(Pair { generate: either(&mut builder, x, y, model), propagate: Net::ZERO });
                first_carry = 1;
                continue;
            }
            let half = builder.xor(x, y);
            halves.push(half);
            if column < carrying {
                let generate = builder.and(x, y);
                if !inputs.is_empty() {
                    // An OR passes a carry as well as an XOR does, and real ones are faster.
                    let by_or = model == Model::Loaded && !x.is_constant() && !y.is_constant();
                    inputs.push(Pair { generate, propagate: if by_or { builder.or(x, y) } else { half } });
                } else {
                    first_carry = column + 1;
                    inputs.extend((generate != Net::ZERO).then_some(Pair { generate, propagate: Net::ZERO }));
                }
            }
        }
        if inputs.is_empty() {
            // No column carries. A graph of one input that is always 0 keeps this case like the rest.
            inputs.push(Pair { generate: Net::ZERO, propagate: Net::ZERO });
        }
        Self { function: function.clone(), builder, witness, halves, inputs, first_carry }
    }

    pub fn witness(&self) -> &Witness {
        &self.witness
    }

    pub fn so_far(&self) -> &Netlist {
        self.builder.so_far()
    }

    /// The column of the prefix graph's input 0, which is -1 for a carry-in.
    pub fn first_column(&self) -> isize {
        self.first_carry as isize - 1
    }

    pub fn input_nets(&self) -> Vec<Pair> {
        self.inputs.clone()
    }

    /// Whether every input of the prefix graph can generate a carry, so that no node folds away.
    pub fn is_dense(&self) -> bool {
        self.inputs.iter().all(|input| !input.generate.is_constant())
    }

    /// When each input of the prefix graph is ready, and the earliest that the sums could be.
    pub fn input_times(&self, costs: &Costs, arrivals: &[Ticks]) -> (Vec<Ticks>, Ticks) {
        let times = self.so_far().times(costs, arrivals);
        let inputs = self.inputs.iter().map(|pair| times[pair.generate.index()].max(times[pair.propagate.index()]));
        let sum = |(column, half): (usize, &Net)| {
            times[half.index()] + if self.carry_input(column).is_some() { costs.xor } else { 0 }
        };
        (inputs.collect(), self.halves.iter().enumerate().take(self.sums()).map(sum).max().unwrap_or(0))
    }

    /// The columns' half sums that are outputs, each with the input whose prefix is its carry.
    #[cfg(feature = "liberty")]
    pub fn sum_bits(&self) -> impl Iterator<Item = (Net, Option<usize>)> {
        (0..self.sums()).map(|column| (self.halves[column], self.carry_input(column)))
    }

    fn sums(&self) -> usize {
        if self.function.op == Op::Carry { 0 } else { self.halves.len() }
    }

    /// The input whose prefix is the carry into `column`.
    pub fn carry_input(&self, column: usize) -> Option<usize> {
        column.checked_sub(self.first_carry).filter(|_| self.inputs[0].generate != Net::ZERO)
    }

    /// When each prefix is needed, given that of each output bit.
    pub fn carry_deadlines(&self, costs: &Costs, outputs: &[Ticks]) -> Vec<Ticks> {
        let mut deadlines = vec![RELAXED; self.inputs.len()];
        let mut need = |column: usize, time: Ticks| {
            if let Some(input) = self.carry_input(column) {
                deadlines[input] = deadlines[input].min(time);
            }
        };
        let (sums, top) = (self.sums(), self.halves.len());
        for (column, (half, time)) in self.halves.iter().zip(&outputs[..sums]).enumerate() {
            need(column, time - if *half == Net::ZERO { 0 } else { costs.xor });
        }
        if let Some(&cout) = outputs.get(sums) {
            need(top, cout);
        }
        if let Some(&overflow) = outputs.get(sums + 1) {
            let is_cout = top == 1 && self.witness.carry == Net::ZERO;
            need(top, overflow - if is_cout { 0 } else { costs.xor });
            need(top - 1, overflow - costs.xor);
        }
        deadlines
    }

    /// `graph` has an output wherever [`carry_deadlines`](Self::carry_deadlines) has a deadline.
    pub fn finish(&self, graph: &PrefixGraph) -> Draft {
        let mut builder = self.builder.clone();
        builder.reserve(3 * graph.nodes().len() + self.halves.len() + 1);
        let mut node_nets = Vec::with_capacity(graph.nodes().len() + 1);
        let pairs = lower(graph, &mut builder, self.inputs.clone(), |net| node_nets.push(net));
        node_nets.push(builder.next_net());

        let carry = |column: usize| {
            let signal = self.carry_input(column).and_then(|input| graph.output(input));
            signal.map_or(Net::ZERO, |signal| pairs[signal].generate)
        };
        let mut outputs: Vec<Net> =
            (0..self.sums()).map(|column| builder.xor(self.halves[column], carry(column))).collect();
        let top = self.halves.len();
        if !self.function.op.compresses() {
            outputs.push(carry(top));
        }
        if self.function.overflow {
            outputs.push(builder.xor(carry(top), if top == 1 { self.witness.carry } else { carry(top - 1) }));
        }
        Draft { netlist: builder.finish_as(self.function.clone(), outputs), node_nets }
    }
}

/// `x | y`, without an OR where those count prefix nodes.
fn either(builder: &mut Builder, x: Net, y: Net, model: Model) -> Net {
    if model != Model::Levels {
        return builder.or(x, y);
    }
    let (both, one) = (builder.and(x, y), builder.xor(x, y));
    builder.xor(both, one)
}
