//! A rough guess at when each bit of an expression is ready. It is only good enough to tell early from late.

use crate::words::expression::{Bit, Expression, Node};
use crate::words::linear::{Value, digits};

/// A constant comes before all times.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ready {
    Constant(bool),
    At(i64),
}

pub(super) struct Times<'a> {
    /// For each input port.
    pub arrivals: Vec<&'a [i64]>,
    /// The delay of a gate.
    pub gate: i64,
    /// For each value, as far as they were asked for: the time of each bit, and the last of those.
    pub known: Vec<(Vec<Ready>, i64)>,
}

fn levels(inputs: usize) -> i64 {
    inputs.next_power_of_two().ilog2().into()
}

impl Ready {
    fn later(self, delay: i64) -> Self {
        if let Ready::At(time) = self { Ready::At(time + delay) } else { self }
    }
}

impl Times<'_> {
    pub fn of(&mut self, words: &Expression, bit: Bit) -> Ready {
        if let Bit::Of(value, _) = bit {
            self.latest(words, value);
        }
        self.of_known(bit)
    }

    pub fn latest(&mut self, words: &Expression, value: Value) -> i64 {
        while self.known.len() <= value.index() {
            let bits = self.guess(words, Value(self.known.len() as u32));
            let latest = if let Some(&Ready::At(time)) = bits.iter().max() { time } else { 0 };
            self.known.push((bits, latest));
        }
        self.known[value.index()].1
    }

    fn of_known(&self, bit: Bit) -> Ready {
        match bit {
            Bit::Constant(level) => Ready::Constant(level),
            Bit::Of(value, place) => self.known[value.index()].0[place],
        }
    }

    fn guess(&self, words: &Expression, value: Value) -> Vec<Ready> {
        let (node, places) = (words.node(value), 0..words.type_of(value).bits);
        let bit = |value: Value, place: usize| self.of_known(words.bit(value, place));
        let last = || node.operands().iter().map(|operand| self.known[operand.index()].1).max().unwrap_or(0);
        // A full adder takes three gates, and halving the rows takes nearly two of them.
        let added = |rows: usize| {
            let start = last() + 5 * (levels(rows) - 1).max(0) * self.gate;
            places.clone().map(|place| Ready::At(start + (1 + 3 * levels(place + 1) / 2) * self.gate)).collect()
        };
        match *node {
            Node::Input(port, _) => self.arrivals[port].iter().map(|&time| Ready::At(time)).collect(),
            Node::Sum(ref sum) if !sum.terms.is_empty() => added(sum.terms.values().map(|by| digits(by).len()).sum()),
            Node::Product(x, y) => added(words.type_of(x).bits.min(words.type_of(y).bits)),
            Node::IsZero(x) => vec![Ready::At(last() + levels(words.type_of(x).bits) * self.gate)],
            Node::Choice { condition, yes, no } => {
                let chosen = |place| match (bit(yes, place), bit(no, place), bit(condition, 0)) {
                    (Ready::Constant(yes), Ready::Constant(no), _) if yes == no => Ready::Constant(yes),
                    (Ready::Constant(_), Ready::Constant(_), condition) => condition,
                    (Ready::Constant(_), arm, condition) | (arm, Ready::Constant(_), condition) => {
                        arm.max(condition).later(self.gate)
                    }
                    (yes, no, condition) => yes.max(no).max(condition).later(2 * self.gate),
                };
                places.map(chosen).collect()
            }
            Node::Bitwise(_, ref operands) => {
                let joined = |place| operands.iter().map(|&operand| bit(operand, place)).fold(Ready::At(0), Ready::max);
                places.map(|place| joined(place).later(levels(operands.len()) * self.gate)).collect()
            }
            // Wiring, or a constant.
            _ => places.map(|place| bit(value, place)).collect(),
        }
    }
}
