//! What a circuit computes, and the ports that follow from it.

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
    pub(crate) fn compresses(self) -> bool {
        matches!(self, Op::Multiply | Op::MultiplyAdd | Op::Sum)
    }
}

/// The arithmetic of a circuit, apart from how it is built.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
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

/// A port's name, and its width unless it is a single wire.
pub type PortShape = (String, Option<usize>);

/// `a` to `z`, then `aa` and on, as a spreadsheet names its columns.
pub(crate) fn operand_name(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.to_string() } else { format!("a{letter}") }
}

impl Function {
    /// The operands, then `cin`, then `sub`.
    pub fn inputs(&self) -> Vec<PortShape> {
        let operands = self.widths.iter().enumerate().map(|(index, &width)| (operand_name(index), Some(width)));
        operands.chain(wires([("cin", self.carry_in), ("sub", self.op == Op::AddSub)])).collect()
    }

    /// The result, then `cout`, then `overflow`.
    pub fn outputs(&self) -> Vec<PortShape> {
        let name = if self.op == Op::Multiply { "product" } else { "sum" };
        let result = (self.op != Op::Carry).then(|| (name.to_string(), Some(self.result_width)));
        result.into_iter().chain(wires([("cout", !self.op.compresses()), ("overflow", self.overflow)])).collect()
    }

    pub(crate) fn output_bits(&self) -> usize {
        self.outputs().iter().map(|(_, width)| width.unwrap_or(1)).sum()
    }

    /// The name of an output bit, counted over all output ports.
    pub(crate) fn output_name(&self, index: usize) -> String {
        let ports = self.outputs();
        match ports[0].1 {
            Some(width) if index < width => format!("{}[{index}]", ports[0].0),
            width => ports[index + 1 - width.unwrap_or(1)].0.clone(),
        }
    }
}

fn wires(ports: [(&str, bool); 2]) -> impl Iterator<Item = PortShape> {
    ports.into_iter().filter(|(_, exists)| *exists).map(|(name, _)| (name.to_string(), None))
}

/// The fewest bits that hold every result, except that a product always has `n + m`.
pub(crate) fn full_width(op: Op, widths: &[usize], signed: bool) -> usize {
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
