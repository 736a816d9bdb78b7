//! From operands to outputs: two rows of bits, and the adder that joins them.

mod adder;
mod compressor;

pub(crate) use adder::{Draft, FinalAdder};
pub(crate) use compressor::Style;

use crate::arith::{Function, Op};
use crate::check::Witness;
use crate::netlist::{Builder, Net};
use crate::timing::{Costs, Ticks};

/// A circuit up to the two numbers, and the carry, that are left to add.
pub(crate) struct Rows {
    builder: Builder,
    witness: Witness,
}

/// `arrivals` has a time for each input bit. `style` matters only where there is a compressor.
pub(crate) fn rows(function: &Function, costs: &Costs, arrivals: &[Ticks], style: Style) -> Rows {
    let mut builder = Builder::new(function.inputs());
    if function.op.compresses() {
        let witness = compressor::compress(&mut builder, function, costs, arrivals, style);
        return Rows { builder, witness };
    }
    let control = builder.input(builder.so_far().inputs().len() - 1)[0];
    let invert = match function.op {
        Op::AddSub => control,
        Op::Subtract => Net::ONE,
        _ => Net::ZERO,
    };
    let carry = if function.carry_in { builder.input(2)[0] } else { invert };
    let operands = builder.input(0).into_iter().zip(builder.input(1));
    let columns = operands.map(|(a, b)| [a, builder.xor(b, invert)]).collect();
    Rows { builder, witness: Witness { columns, carry, steps: Vec::new() } }
}
