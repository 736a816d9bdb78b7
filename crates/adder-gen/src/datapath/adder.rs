//! Adds the two rows that a compressor leaves.

use adder_check::Step;
use adder_ir::{Net, Pair};

use super::compressor::Column;
use super::gates::Gates;
use super::heap::BitHeap;
use super::sketch::Adder;
use crate::timing::Model;

/// The carry into a column.
#[derive(Clone, Copy)]
enum Carry {
    Fixed(Net),
    /// Out of an input of a run.
    Rippled {
        run: usize,
        input: usize,
    },
}

/// Columns along which a carry can travel. A column that never passes one on ends the run.
struct Run {
    inputs: Vec<Pair>,
    adder: Adder,
}

impl BitHeap<'_> {
    /// The bits of the sum of `rows`, or with `inverted` their inverses.
    pub fn add_up(&mut self, rows: &[Column], inverted: bool) -> Vec<Net> {
        let gates = &mut *self.gates;
        let (mut runs, mut carry) = (Vec::new(), Carry::Fixed(Net::ZERO));
        // For each column, the carry into it and its sum without that.
        let mut halves: Vec<(Carry, Net)> = Vec::with_capacity(rows.len());
        for (column, &Column { bits: [x, y], carry_in }) in rows.iter().enumerate() {
            if carry_in != Net::ZERO {
                carry = start(&mut runs, carry_in, column as isize - 1);
            }
            let flips = inverted != matches!(carry, Carry::Fixed(Net::ONE));
            halves.push((carry, if flips { gates.xnor(x, y) } else { gates.xor(x, y) }));
            if column + 1 < rows.len() {
                carry = carry_out(gates, &mut runs, carry, [x, y], column);
            }
        }
        let ripples: Vec<usize> = runs.into_iter().map(|run| gates.ripple(run.inputs, run.adder)).collect();

        let (mut bits, mut carries) = (Vec::with_capacity(rows.len()), Vec::with_capacity(rows.len()));
        for (carry, half) in halves {
            let (carry, bit) = match carry {
                Carry::Fixed(constant) => (constant, half),
                Carry::Rippled { run, input } => {
                    let carry = gates.ripples[ripples[run]].carries[input];
                    let (fresh, bit) = (gates.builder.next_net(), gates.xor(half, carry));
                    gates.adders[ripples[run]].sums.extend((bit == fresh).then_some((bit, half, input)));
                    (carry, bit)
                }
            };
            bits.push(bit);
            carries.push(carry);
        }
        for (column, &Column { bits: [x, y], .. }) in rows.iter().enumerate() {
            // A carry-in is a bit of its own column, and no carry out of the one below.
            let carry = rows
                .get(column + 1)
                .map(|next| if next.carry_in == Net::ZERO { carries[column + 1] } else { Net::ZERO });
            let sum = gates.not_if(inverted, bits[column]);
            self.steps.push(Step::Add { column, bits: [x, y, carries[column]], sum, carry });
        }
        bits
    }
}

fn start(runs: &mut Vec<Run>, generate: Net, first_column: isize) -> Carry {
    if generate.is_constant() {
        return Carry::Fixed(generate);
    }
    let adder = Adder { first_column, ..Adder::default() };
    runs.push(Run { inputs: vec![Pair { generate, propagate: Net::ZERO }], adder });
    Carry::Rippled { run: runs.len() - 1, input: 0 }
}

fn carry_out(gates: &mut Gates, runs: &mut Vec<Run>, carry: Carry, [x, y]: [Net; 2], column: usize) -> Carry {
    let run = match carry {
        Carry::Fixed(Net::ONE) => return start(runs, either(gates, x, y), column as isize),
        Carry::Rippled { run, .. } if x != y => run,
        _ => return start(runs, gates.and(x, y), column as isize),
    };
    let generate = gates.and(x, y);
    // An OR passes a carry as well as an XOR does. Real ones are faster, and one with a 1 is no gate.
    let propagate = if x == Net::ONE || gates.costs.model == Model::Loaded { gates.or(x, y) } else { gates.xor(x, y) };
    if (generate, propagate) == (Net::ZERO, Net::ONE) {
        return carry;
    }
    runs[run].inputs.push(Pair { generate, propagate });
    runs[run].adder.operands.push([x, y]);
    Carry::Rippled { run, input: runs[run].inputs.len() - 1 }
}

/// `x | y`, without an OR where those count prefix nodes.
fn either(gates: &mut Gates, x: Net, y: Net) -> Net {
    if gates.costs.model != Model::Levels {
        return gates.or(x, y);
    }
    let (both, one) = (gates.and(x, y), gates.xor(x, y));
    gates.xor(both, one)
}
