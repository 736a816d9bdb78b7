//! The operations that have keys of their own, as spellings of an expression.

use crate::arith::{Function, Linear, PortShape, Type, power_of_two};
use crate::base::words::choices;

choices! {
    /// What the circuit computes.
    Op {
        /// `{cout, sum} = a + b`.
        #[default]
        Add = "add",
        /// `{cout, sum} = a + !b + 1`, so `cout` is 1 where nothing is borrowed.
        Subtract = "subtract",
        /// Subtracts where the input `sub` is 1, and adds otherwise.
        AddSub = "add_sub",
        /// The `cout` of an addition alone.
        Carry = "carry",
        /// `product = a * b`.
        Multiply = "multiply",
        /// `sum = a * b + c`.
        MultiplyAdd = "multiply_add",
        /// `sum = a + b + c + ...`.
        Sum = "sum",
    }
}

impl Op {
    /// Whether a compressor tree stands before the adder.
    pub(super) fn compresses(self) -> bool {
        matches!(self, Op::Multiply | Op::MultiplyAdd | Op::Sum)
    }
}

/// An [`Op`] with the options that shape its ports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operation {
    /// The operation.
    pub op: Op,
    /// The bits of each operand.
    pub widths: Vec<usize>,
    /// The bits of `sum` or `product`.
    pub result_width: usize,
    /// Whether a product or a sum reads its operands as two's complement.
    pub signed: bool,
    /// Whether there is a `cin`.
    pub carry_in: bool,
    /// Whether there is an `overflow`.
    pub overflow: bool,
}

impl Operation {
    /// Its inputs are the operands, then `cin`, then `sub`; its outputs the result, `cout` and `overflow`.
    pub fn function(&self) -> Function {
        let mut function = Function::new(match self.op {
            Op::Multiply | Op::MultiplyAdd => "timing_multiplier",
            Op::Sum => "timing_sum",
            _ => "timing_adder",
        });
        let port = |(index, &bits): (usize, &usize)| function.add_input(PortShape::vector(&operand_name(index), bits));
        let operands: Vec<Linear> = self.widths.iter().enumerate().map(port).collect();
        if self.op.compresses() {
            self.add_sum(&mut function, operands)
        } else {
            self.add_adder(&mut function, operands)
        }
        function
    }

    /// Its ports are unsigned, whatever it reads them as.
    fn add_sum(&self, function: &mut Function, operands: Vec<Linear>) {
        let read = |(operand, &bits)| function.expression.wrap(operand, Type { signed: self.signed, bits });
        let mut terms: Vec<Linear> = operands.into_iter().zip(&self.widths).map(read).collect();
        if self.op != Op::Sum {
            let product = function.expression.multiply(terms.remove(0), terms.remove(0));
            terms.push(product);
        }
        let port = PortShape::vector(if self.op == Op::Multiply { "product" } else { "sum" }, self.result_width);
        function.add_output(port, terms.into_iter().fold(Linear::default(), |sum, term| sum + term));
    }

    fn add_adder(&self, function: &mut Function, operands: Vec<Linear>) {
        let (a, b, bits) = (operands[0].clone(), operands[1].clone(), self.widths[0]);
        let cin = self.carry_in.then(|| function.add_input(PortShape::wire("cin")));
        let sub = (self.op == Op::AddSub).then(|| function.add_input(PortShape::wire("sub")));
        let (expression, inverse) = (&mut function.expression, Linear::constant(power_of_two(bits) - 1) - b.clone());
        let (addend, carry) = match sub {
            Some(sub) => {
                let condition = expression.value(sub.clone());
                (expression.choose(condition, inverse, b), sub)
            }
            None if self.op == Op::Subtract => (inverse, Linear::constant(1)),
            None => (b, Linear::default()),
        };
        let carry = cin.unwrap_or(carry);
        let total = a.clone() + addend.clone() + carry.clone();
        let cout = expression.floor(total.clone(), bits);
        // The carries into the top column and out of it differ.
        let overflow = self.overflow.then(|| {
            let mut low = |operand: Linear| match bits {
                1 => Linear::default(),
                _ => expression.wrap(operand, Type::unsigned(bits - 1)),
            };
            let below_top = low(a) + low(addend) + carry;
            cout.clone() + expression.floor(below_top, bits - 1)
        });
        if self.op != Op::Carry {
            function.add_output(PortShape::vector("sum", bits), total);
        }
        function.add_output(PortShape::wire("cout"), cout);
        if let Some(overflow) = overflow {
            function.add_output(PortShape::wire("overflow"), overflow);
        }
    }
}

/// `a` to `z`, then `aa` and on, as a spreadsheet names its columns.
pub(super) fn operand_name(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.to_string() } else { format!("a{letter}") }
}

/// The fewest bits that hold every result, except that a product always has `n + m`.
pub(super) fn full_width(op: Op, widths: &[usize], signed: bool) -> usize {
    // The largest magnitude, as signed powers of two: (exponent, coefficient).
    let terms: Vec<(usize, i64)> = match (op, signed) {
        (Op::Multiply, _) => return widths[0] + widths[1],
        (Op::Sum, false) => widths.iter().flat_map(|&width| [(width, 1), (0, -1)]).collect(),
        (Op::Sum, true) => widths.iter().map(|&width| (width - 1, 1)).chain([(0, -1)]).collect(),
        (Op::MultiplyAdd, false) => {
            vec![(widths[0] + widths[1], 1), (widths[0], -1), (widths[1], -1), (widths[2], 1)]
        }
        (Op::MultiplyAdd, true) => vec![(widths[0] + widths[1] - 2, 1), (widths[2] - 1, 1), (0, -1)],
        _ => return widths[0],
    };
    let mut digits = vec![0; terms.iter().map(|term| term.0).max().unwrap_or(0) + 8];
    for (exponent, coefficient) in terms {
        digits[exponent] += coefficient;
    }
    for place in 0..digits.len() - 1 {
        digits[place + 1] += digits[place] >> 1;
        digits[place] &= 1;
    }
    digits.iter().rposition(|&digit| digit == 1).map_or(0, |top| top + 1) + usize::from(signed)
}
