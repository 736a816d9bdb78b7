//! The types of numbers.

use num_bigint::BigInt;

/// `uN` or `iN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    /// Two's complement.
    pub signed: bool,
    /// From 1.
    pub bits: usize,
}

impl Type {
    pub const fn unsigned(bits: usize) -> Self {
        Self { signed: false, bits }
    }

    /// The number of this type that has the low bits of `number`.
    pub fn wrap(self, number: &BigInt) -> BigInt {
        let modulus = power_of_two(self.bits);
        let low: BigInt = number & (&modulus - 1);
        if self.signed && low.bit(self.bits as u64 - 1) { low - modulus } else { low }
    }
}

pub fn power_of_two(exponent: usize) -> BigInt {
    BigInt::from(1) << exponent
}

/// A number of places or of entries, which its range keeps small.
pub(super) fn count(number: &BigInt) -> usize {
    usize::try_from(number).unwrap_or(usize::MAX)
}
