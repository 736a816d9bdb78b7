//! Sums of multiples of values, in which constants fold and like terms meet.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Add, Neg, Sub};

use num_bigint::{BigInt, Sign};

use super::number::power_of_two;

/// The integer that a node gives. A node comes after the values that it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(super) u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// `constant + Σ multiple * value`. No multiple is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    pub terms: BTreeMap<Value, BigInt>,
    pub constant: BigInt,
}

impl Linear {
    pub fn of(value: Value) -> Self {
        Self { terms: [(value, 1.into())].into(), constant: BigInt::ZERO }
    }

    pub fn constant(number: impl Into<BigInt>) -> Self {
        Self { terms: BTreeMap::new(), constant: number.into() }
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn only_term(&self) -> Option<(Value, &BigInt)> {
        self.terms.first_key_value().filter(|_| self.terms.len() == 1).map(|(&value, multiple)| (value, multiple))
    }

    pub fn as_value(&self) -> Option<Value> {
        let (value, multiple) = self.only_term()?;
        (self.constant == BigInt::ZERO && *multiple == 1.into()).then_some(value)
    }

    pub fn add_term(&mut self, value: Value, multiple: BigInt) {
        match self.terms.entry(value) {
            Entry::Vacant(_) if multiple == BigInt::ZERO => {}
            Entry::Vacant(entry) => drop(entry.insert(multiple)),
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += multiple;
                if *entry.get() == BigInt::ZERO {
                    entry.remove();
                }
            }
        }
    }

    pub fn add_multiple(&mut self, other: &Linear, factor: &BigInt) {
        self.constant += &other.constant * factor;
        other.terms.iter().for_each(|(&value, multiple)| self.add_term(value, multiple * factor));
    }

    pub fn times(&self, factor: &BigInt) -> Self {
        let mut product = Self::default();
        product.add_multiple(self, factor);
        product
    }

    /// The same multiples of other values.
    pub fn map(&self, of: impl Fn(Value) -> Value) -> Self {
        let mut other = Self::constant(self.constant.clone());
        self.terms.iter().for_each(|(&value, multiple)| other.add_term(of(value), multiple.clone()));
        other
    }

    /// `-1 - self`, which has every bit inverted.
    pub fn complement(&self) -> Self {
        -self.clone() - Self::constant(1)
    }
}

impl Add for Linear {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.constant += other.constant;
        other.terms.into_iter().for_each(|(value, multiple)| self.add_term(value, multiple));
        self
    }
}

impl Neg for Linear {
    type Output = Self;

    fn neg(self) -> Self {
        self.times(&(-1).into())
    }
}

impl Sub for Linear {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

/// `2^place`, or minus that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digit {
    pub place: usize,
    pub negative: bool,
}

impl Digit {
    pub fn worth(self) -> BigInt {
        if self.negative { -power_of_two(self.place) } else { power_of_two(self.place) }
    }
}

/// The fewest digits that add up to `number`, the lowest first.
///
/// A run of ones becomes a difference, as in the canonical signed-digit form. A lone pair of ones
/// stays, since that saves no digit and a negative row costs inverters.
pub fn digits(number: &BigInt) -> Vec<Digit> {
    let (bit, flips) = (|place: usize| number.magnitude().bit(place as u64), number.sign() == Sign::Minus);
    let (mut digits, mut carry) = (Vec::new(), false);
    for place in 0..=number.bits() as usize {
        if bit(place) != carry {
            carry = bit(place + 1) && (bit(place + 2) || bit(place + 3));
            digits.push(Digit { place, negative: carry != flips });
        }
    }
    digits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_add_up_and_are_as_few_as_can_be() {
        for number in -5000i64..5000 {
            let digits = digits(&number.into());
            assert_eq!(digits.iter().map(|digit| digit.worth()).sum::<BigInt>(), number.into());
            // The weight of the canonical form, which is the least.
            assert_eq!(digits.len() as u32, (number.abs() ^ (3 * number.abs())).count_ones(), "{number}");
        }
    }
}
