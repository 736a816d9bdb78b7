//! A bit that may be unknown, as Verilog's `x` is.

use adder_ir::{Builder, Net};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ternary {
    /// Anything, while it is unknown.
    pub value: Net,
    pub unknown: Net,
}

impl From<Net> for Ternary {
    fn from(value: Net) -> Self {
        Self { value, unknown: Net::ZERO }
    }
}

impl Ternary {
    pub const ZERO: Self = Self { value: Net::ZERO, unknown: Net::ZERO };
    pub const ONE: Self = Self { value: Net::ONE, unknown: Net::ZERO };
    pub const UNKNOWN: Self = Self { value: Net::ZERO, unknown: Net::ONE };

    pub fn may_be_one(self, builder: &mut Builder) -> Net {
        builder.or(self.value, self.unknown)
    }

    pub fn not(self, builder: &mut Builder) -> Self {
        Self { value: builder.not(self.value), ..self }
    }

    pub fn and(self, other: Self, builder: &mut Builder) -> Self {
        let mut unknown = builder.or(self.unknown, other.unknown);
        if unknown != Net::ZERO {
            let [x, y] = [self, other].map(|own| own.may_be_one(builder));
            unknown = [x, y].into_iter().fold(unknown, |all, own| builder.and(all, own));
        }
        Self { value: builder.and(self.value, other.value), unknown }
    }

    pub fn or(self, other: Self, builder: &mut Builder) -> Self {
        Self { value: builder.or(self.value, other.value), ..self.not(builder).and(other.not(builder), builder) }
    }

    pub fn xor(self, other: Self, builder: &mut Builder) -> Self {
        Self { value: builder.xor(self.value, other.value), unknown: builder.or(self.unknown, other.unknown) }
    }

    /// With this for the condition.
    pub fn select(self, yes: Self, no: Self, builder: &mut Builder) -> Self {
        let mut unknown = builder.select(self.value, yes.unknown, no.unknown);
        if self.unknown != Net::ZERO {
            let may_differ = yes.xor(no, builder).may_be_one(builder);
            unknown = builder.select(self.unknown, may_differ, unknown);
        }
        // Where one arm is never known, Yosys takes the other too.
        let value = match (yes.unknown, no.unknown) {
            (Net::ONE, _) => no.value,
            (_, Net::ONE) => yes.value,
            _ => builder.select(self.value, yes.value, no.value),
        };
        Self { value, unknown }
    }
}
