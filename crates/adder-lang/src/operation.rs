//! The operations that have keys of their own, as spellings of an expression.

use adder_base::choices;
use adder_ir::{Function, Linear, PortShape, Type, power_of_two};

/// The widest `c` of `a * b + c`, and the widest operand of a sum.
pub const MAX_ADDEND_WIDTH: usize = 512;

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
    pub fn compresses(self) -> bool {
        matches!(self, Op::Multiply | Op::MultiplyAdd | Op::Sum)
    }

    /// The number of its operands; `None` for a sum, which takes any.
    pub fn operands(self) -> Option<usize> {
        (self != Op::Sum).then_some(if self == Op::MultiplyAdd { 3 } else { 2 })
    }

    /// The macro that builds it, after which its module is named.
    pub fn macro_name(self) -> &'static str {
        match self {
            Op::Multiply | Op::MultiplyAdd => "timing_multiplier",
            Op::Sum => "timing_sum",
            _ => "timing_adder",
        }
    }
}

/// An [`Op`] with the options that shape its ports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operation {
    pub op: Op,
    /// The bits of each operand.
    pub widths: Vec<usize>,
    /// The bits of `sum` or `product`.
    pub result_width: usize,
    /// Whether a product or a sum reads its operands as two's complement.
    pub signed: bool,
    /// Whether the operands and the result are signed ports.
    pub signed_ports: bool,
    /// Whether there is a `cin`.
    pub carry_in: bool,
    /// Whether there is an `overflow`.
    pub overflow: bool,
}

impl Operation {
    /// The most operands of a sum.
    pub const MAX_OPERANDS: usize = 32;

    /// Its inputs are the operands, then `cin`, then `sub`; its outputs the result, `cout` and `overflow`.
    pub fn function(&self) -> Function {
        let mut function = Function::new(self.op.macro_name(), self.summary());
        let port = |(index, &bits): (usize, &usize)| function.add_input(self.port(&operand_name(index), bits));
        let operands: Vec<Linear> = self.widths.iter().enumerate().map(port).collect();
        // Whatever the ports' types are.
        let read = |(operand, &bits)| function.expression.wrap(operand, Type { signed: self.signed, bits });
        let operands: Vec<Linear> = operands.into_iter().zip(&self.widths).map(read).collect();
        if self.op.compresses() {
            self.add_sum(&mut function, operands)
        } else {
            self.add_adder(&mut function, operands)
        }
        function
    }

    fn port(&self, name: &str, bits: usize) -> PortShape {
        PortShape { ty: Type { signed: self.signed_ports, bits }, ..PortShape::vector(name, bits) }
    }

    fn summary(&self) -> String {
        let carry = |otherwise: &'static str| if self.carry_in { " and cin" } else { otherwise };
        let reading = if self.signed { ", in two's complement" } else { "" };
        match self.op {
            Op::Add => format!("An adder: {{cout, sum}} adds a and b{}.", carry("")),
            Op::Subtract => format!("A subtractor: {{cout, sum}} adds a and ~b{}.", carry(" and 1")),
            Op::AddSub => {
                format!("An adder and subtractor: {{cout, sum}} adds a and (sub ? ~b : b){}.", carry(" and sub"))
            }
            Op::Carry => format!("The carry out of adding a and b{}.", carry("")),
            Op::Multiply => format!("A multiplier: product is a times b{reading}."),
            Op::MultiplyAdd => format!("A multiplier and adder: sum is a times b, plus c{reading}."),
            Op::Sum => format!("The sum of {} operands{reading}.", self.widths.len()),
        }
    }

    fn add_sum(&self, function: &mut Function, mut terms: Vec<Linear>) {
        if self.op != Op::Sum {
            let product = function.expression.multiply(terms.remove(0), terms.remove(0));
            terms.push(product);
        }
        let port = self.port(if self.op == Op::Multiply { "product" } else { "sum" }, self.result_width);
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
            function.add_output(self.port("sum", bits), total);
        }
        function.add_output(PortShape::wire("cout"), cout);
        if let Some(overflow) = overflow {
            function.add_output(PortShape::wire("overflow"), overflow);
        }
    }
}

/// `a` to `z`, then `aa` and on, as a spreadsheet names its columns.
pub fn operand_name(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.to_string() } else { format!("a{letter}") }
}

/// The fewest bits that hold every result, except that a product always has `n + m`. It gives the
/// types of a macro's ports, before the widths are checked.
pub const fn full_width(op: Op, widths: &[usize], signed: bool) -> usize {
    const fn place(width: usize, signed: bool) -> usize {
        (if width < MAX_ADDEND_WIDTH { width } else { MAX_ADDEND_WIDTH }).saturating_sub(signed as usize)
    }
    // The largest magnitude, as a multiple of each power of two; if signed, less 1.
    let (mut digits, mut operand) = ([0i64; 2 * MAX_ADDEND_WIDTH + 8], 0);
    match op {
        Op::Multiply => return widths[0] + widths[1],
        Op::MultiplyAdd => {
            let (a, b) = (place(widths[0], signed), place(widths[1], signed));
            digits[a + b] += 1;
            if !signed {
                digits[a] -= 1;
                digits[b] -= 1;
                digits[0] += 1;
            }
            operand = 2;
        }
        Op::Sum => {}
        _ => return widths[0],
    }
    digits[0] -= if signed { 1 } else { (widths.len() - operand) as i64 };
    while operand < widths.len() {
        digits[place(widths[operand], signed)] += 1;
        operand += 1;
    }
    let (mut bits, mut column) = (0, 0);
    while column + 1 < digits.len() {
        digits[column + 1] += digits[column] >> 1;
        bits = if digits[column] & 1 == 1 { column + 1 } else { bits };
        column += 1;
    }
    bits + signed as usize
}
