//! A bit that may be unknown, as Verilog's `x` is.

use std::ops::Not;

use crate::flow::{Aig, Lit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ternary {
    /// Anything, while it is unknown.
    pub value: Lit,
    pub unknown: Lit,
}

impl From<Lit> for Ternary {
    fn from(value: Lit) -> Self {
        Self { value, unknown: Lit::FALSE }
    }
}

impl Not for Ternary {
    type Output = Self;

    fn not(self) -> Self {
        Self { value: !self.value, ..self }
    }
}

impl Ternary {
    pub const FALSE: Self = Self { value: Lit::FALSE, unknown: Lit::FALSE };
    pub const UNKNOWN: Self = Self { value: Lit::FALSE, unknown: Lit::TRUE };

    pub fn and(self, aig: &mut Aig, other: Self) -> Self {
        let mut unknown = aig.or(self.unknown, other.unknown);
        for own in [self, other] {
            let may_be_one = if unknown == Lit::FALSE { Lit::TRUE } else { aig.or(own.value, own.unknown) };
            unknown = aig.and(unknown, may_be_one);
        }
        Self { value: aig.and(self.value, other.value), unknown }
    }

    pub fn or(self, aig: &mut Aig, other: Self) -> Self {
        !(!self).and(aig, !other)
    }

    pub fn xor(self, aig: &mut Aig, other: Self) -> Self {
        Self { value: aig.xor(self.value, other.value), unknown: aig.or(self.unknown, other.unknown) }
    }

    /// With this for the condition.
    pub fn choose(self, aig: &mut Aig, yes: Self, no: Self) -> Self {
        let mut unknown = aig.choose(self.value, yes.unknown, no.unknown);
        if self.unknown != Lit::FALSE {
            let differs = yes.xor(aig, no);
            let may_differ = aig.or(differs.value, differs.unknown);
            unknown = aig.choose(self.unknown, may_differ, unknown);
        }
        // Where one arm is never known, Yosys takes the other too.
        let value = match (yes.unknown, no.unknown) {
            (Lit::TRUE, _) => no.value,
            (_, Lit::TRUE) => yes.value,
            _ => aig.choose(self.value, yes.value, no.value),
        };
        Self { value, unknown }
    }
}
