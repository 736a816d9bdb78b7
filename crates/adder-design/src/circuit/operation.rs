//! The operators of the source, and the plainest gates for each.

use adder_ir::{Builder, Net};

use crate::common::sized;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    /// `b` where this net is 1, and otherwise `a`.
    Choose(Net),
    Not,
    And,
    Or,
    Xor,
    Xnor,
}

/// `y` has the low bits of the exact result. Words start with their lowest bit.
#[derive(Clone, Debug)]
pub struct Operation {
    pub operator: Operator,
    pub a: Vec<Net>,
    pub b: Vec<Net>,
    pub y: Vec<Net>,
    /// Of both operands.
    pub signed: bool,
    /// A file and a line.
    pub source: String,
}

impl Operation {
    pub fn data(&self) -> impl Iterator<Item = Net> {
        self.a.iter().chain(&self.b).copied()
    }

    pub fn inputs(&self) -> impl Iterator<Item = Net> {
        self.data().chain(if let Operator::Choose(select) = self.operator { Some(select) } else { None })
    }

    /// Both, cut or extended to so many bits.
    pub fn operands(&self, bits: usize) -> [Vec<Net>; 2] {
        [&self.a, &self.b].map(|word| sized(word, bits, self.signed, Net::ZERO))
    }

    pub fn is_comparison(&self) -> bool {
        matches!(self.operator, Operator::Less | Operator::LessOrEqual | Operator::Equal | Operator::NotEqual)
    }

    /// Gives the nets of the result, but for zeros at its top.
    pub fn gates(&self, builder: &mut Builder) -> Vec<Net> {
        let bits = if self.is_comparison() { self.a.len().max(self.b.len()) + 1 } else { self.y.len() };
        let [a, b] = self.operands(bits);
        let mut bitwise = |gate: &dyn Fn(&mut Builder, Net, Net) -> Net| -> Vec<Net> {
            a.iter().zip(&b).map(|(&x, &y)| gate(builder, x, y)).collect()
        };
        let result = match self.operator {
            Operator::Not => a,
            Operator::And => bitwise(&Builder::and),
            Operator::Or => bitwise(&Builder::or),
            Operator::Xor | Operator::Xnor => bitwise(&Builder::xor),
            Operator::Choose(select) => bitwise(&|builder, x, y| {
                let other = builder.not(select);
                let (x, y) = (builder.and(other, x), builder.and(select, y));
                builder.or(x, y)
            }),
            Operator::Add => builder.ripple(&a, &b, Net::ZERO).sums,
            Operator::Subtract => builder.subtract(&a, &b),
            Operator::Multiply => builder.product([&a, &b], [false; 2], bits),
            Operator::Less => builder.subtract(&a, &b).split_off(bits - 1),
            Operator::LessOrEqual => builder.subtract(&b, &a).split_off(bits - 1),
            Operator::Equal | Operator::NotEqual => {
                let mut differs = bitwise(&Builder::xor);
                while differs.len() > 1 {
                    differs =
                        differs.chunks(2).map(|two| builder.or(two[0], *two.get(1).unwrap_or(&Net::ZERO))).collect();
                }
                differs
            }
        };
        let inverts = matches!(self.operator, Operator::Not | Operator::Xnor | Operator::LessOrEqual | Operator::Equal);
        result.into_iter().map(|net| builder.not_if(inverts, net)).collect()
    }
}
