//! The operators between two values. The lexer, the parser and their messages all follow this one table.

use adder_base::MAX_VALUE_BITS;
use adder_ir::{Expression, Linear, power_of_two};

use self::Checked::{Neither, Operands, Outcome};
use self::Precedence::{Comparison, Product, Shift, Sum};

/// As in Rust, from the loosest binding.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    /// These give a `u1`, and do not chain.
    Comparison,
    /// These take a constant on the right.
    Shift,
    Sum,
    Product,
}

/// What the parser checks against the limits on bits and on size. That takes time for each term, so a long sum waits until it is used.
#[derive(Clone, Copy, PartialEq)]
pub enum Checked {
    Neither,
    Operands,
    Outcome,
}

/// Gives the exact result for the left and the right operand.
type Meaning = fn(&mut Expression, Linear, Linear) -> Linear;

pub const OPERATORS: &[(&str, Precedence, Checked, Meaning)] = &[
    ("+", Sum, Neither, |_, x, y| x + y),
    ("-", Sum, Neither, |_, x, y| x - y),
    ("*", Product, Outcome, Expression::multiply),
    ("<<", Shift, Outcome, |_, x, y| x.times(&power_of_two(places(&y).unwrap_or(0)))),
    (">>", Shift, Operands, |words, x, y| words.floor(x, places(&y).unwrap_or(0))),
    ("<", Comparison, Operands, |words, x, y| words.is_not_negative(y - x - Linear::constant(1))),
    ("<=", Comparison, Operands, |words, x, y| words.is_not_negative(y - x)),
    (">", Comparison, Operands, |words, x, y| words.is_not_negative(x - y - Linear::constant(1))),
    (">=", Comparison, Operands, |words, x, y| words.is_not_negative(x - y)),
    ("==", Comparison, Operands, |words, x, y| words.is_zero(x - y)),
    ("!=", Comparison, Operands, |words, x, y| Linear::constant(1) - words.is_zero(x - y)),
];

/// The amount of a shift, if it is a constant in range. The parser lets only a stand-in be out of range.
pub fn places(amount: &Linear) -> Option<usize> {
    usize::try_from(amount.as_constant()?).ok().filter(|&places| places <= MAX_VALUE_BITS)
}
