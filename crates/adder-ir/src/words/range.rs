//! The least and the most that a value can be.

use num_bigint::BigInt;

use super::number::{Type, power_of_two};

/// Both ends belong to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    pub least: BigInt,
    pub most: BigInt,
}

impl Range {
    pub fn only(number: BigInt) -> Self {
        Self { least: number.clone(), most: number }
    }

    pub fn of_type(ty: Type) -> Self {
        let end = power_of_two(ty.bits - usize::from(ty.signed));
        Self { least: if ty.signed { -&end } else { BigInt::ZERO }, most: end - 1 }
    }

    pub fn fits(&self, ty: Type) -> bool {
        let all = Self::of_type(ty);
        all.least <= self.least && self.most <= all.most
    }

    pub fn narrowest_type(&self) -> Type {
        if self.least >= BigInt::ZERO {
            return Type::unsigned(self.most.bits().max(1) as usize);
        }
        let beside_sign = |end: &BigInt| if *end < BigInt::ZERO { (!end).bits() } else { end.bits() };
        Type { signed: true, bits: 1 + beside_sign(&self.least).max(beside_sign(&self.most)) as usize }
    }

    pub fn holds_zero(&self) -> bool {
        self.least <= BigInt::ZERO && BigInt::ZERO <= self.most
    }

    pub fn hull(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    pub fn overlap(self, other: Self) -> Self {
        Self { least: self.least.max(other.least), most: self.most.min(other.most) }
    }
}

impl std::ops::Add for Range {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { least: self.least + other.least, most: self.most + other.most }
    }
}
