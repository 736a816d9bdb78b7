//! Proves that a row of bits is a sum of values, since each bit has the same weight in both.

use std::collections::BTreeMap;

use adder_ir::{Bit, Expression, Type, Value, power_of_two};
use num_bigint::BigInt;

use crate::finding::{Checked, Finding, ensure};

/// What an operator of Verilog reads.
#[derive(Clone, Copy)]
pub struct Operand<'a> {
    /// The lowest first.
    pub bits: &'a [Bit],
    pub signed: bool,
    /// The low bits of it that count, unless all do.
    pub kept: Option<usize>,
}

/// A value, a type that holds it and by whose bits it is counted, and the place of its lowest bit.
pub type Term = (Value, Type, usize);

/// Proves that `operand` is the sum of `terms` and `constant`.
pub fn prove_operand(expression: &Expression, operand: Operand, terms: &[Term], constant: &BigInt) -> Checked {
    let mut weights = BTreeMap::from([(Bit::Constant(true), -constant)]);
    let mut add = |bits: &[Bit], signed: bool, multiple: &BigInt| {
        for (place, &bit) in bits.iter().enumerate().filter(|(_, bit)| **bit != Bit::Constant(false)) {
            let weight = multiple << place;
            *weights.entry(bit).or_default() += if signed && place + 1 == bits.len() { -weight } else { weight };
        }
    };
    add(operand.bits, operand.signed, &1.into());
    for &(value, ty, shift) in terms {
        ensure(expression.fits(value, ty), Finding::Unfounded)?;
        let bits: Vec<Bit> = (0..ty.bits).map(|place| expression.wired_bit(value, place)).collect();
        add(&bits, ty.signed, &-power_of_two(shift));
    }
    let modulus = operand.kept.map(power_of_two);
    let vanishes = |weight: BigInt| modulus.as_ref().map_or(weight.clone(), |modulus| weight % modulus) == BigInt::ZERO;
    ensure(weights.into_values().all(vanishes), Finding::OtherSum)
}

#[cfg(test)]
mod tests {
    use adder_ir::{Linear, Node};

    use super::*;

    #[test]
    fn a_sign_counts_unless_it_is_past_the_bits_that_are_kept() {
        let mut expression = Expression::default();
        let x = expression.push(Node::Input(0, Type { signed: true, bits: 3 }));
        let holds = |places: &[usize], signed, kept| {
            let bits: Vec<Bit> = places.iter().map(|&place| Bit::Of(x, place)).collect();
            let terms = [(x, expression.type_of(x), 0)];
            prove_operand(&expression, Operand { bits: &bits, signed, kept }, &terms, &BigInt::ZERO).is_ok()
        };
        assert!(holds(&[0, 1, 2], true, None) && holds(&[0, 1, 2, 2], true, None) && holds(&[0, 1, 2], true, Some(9)));
        assert!(holds(&[0, 1, 2], false, Some(3)) && holds(&[0, 1], false, Some(2)));
        assert!(
            !holds(&[0, 1, 2], false, None) && !holds(&[0, 1, 2], false, Some(4)) && !holds(&[1, 0, 2], true, Some(3))
        );
    }

    #[test]
    fn a_slice_has_the_bits_of_the_whole_though_its_range_fixes_them() {
        let mut expression = Expression::default();
        let x = expression.push(Node::Input(0, Type::unsigned(2)));
        let sum = expression.value(Linear::of(x) + Linear::constant(12));
        let (three, bits) = (expression.push(Node::Floor(sum, 2)), [2, 3].map(|place| Bit::Of(sum, place)));
        let holds = |width| {
            let operand = Operand { bits: &bits[..width], signed: false, kept: None };
            prove_operand(&expression, operand, &[(three, Type::unsigned(width), 0)], &BigInt::ZERO).is_ok()
        };
        assert!(holds(2) && !holds(1));
    }
}
