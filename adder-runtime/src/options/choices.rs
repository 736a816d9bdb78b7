//! The options that take one of a few words.

use std::fmt;

macro_rules! choices {
    ($(#[$doc:meta])* $name:ident { $($(#[$meta:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name { $($(#[$meta])* $variant,)* }

        impl $name {
            /// Every value, the default first.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];
            pub(crate) const WORDS: &'static [&'static str] = &[$($word),*];

            pub(crate) fn word(self) -> &'static str {
                Self::WORDS[self as usize]
            }

            pub(crate) fn from_word(word: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|value| value.word() == word)
            }
        }

        /// The value as the macros spell it.
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.word())
            }
        }
    };
}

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
    pub(crate) fn compresses(self) -> bool {
        matches!(self, Op::Multiply | Op::MultiplyAdd | Op::Sum)
    }
}

choices! {
    /// How the carries are computed.
    Algorithm {
        /// The least delay of any prefix adder, then the least size that the search finds.
        #[default]
        Auto = "auto",
        /// Held and Spirkl's square-root adder, or their Fibonacci tree for [`Op::Carry`].
        HeldSpirkl = "held_spirkl",
        /// One carry after the other: the smallest and slowest.
        Ripple = "ripple",
        /// Sklansky's divide and conquer.
        Sklansky = "sklansky",
        /// Kogge and Stone's recursive doubling.
        KoggeStone = "kogge_stone",
        /// Brent and Kung's tree up and tree down.
        BrentKung = "brent_kung",
        /// Han and Carlson's Kogge-Stone on every other bit.
        HanCarlson = "han_carlson",
    }
}

impl Algorithm {
    /// The widest adder that this algorithm builds.
    pub const fn max_width(self) -> usize {
        match self {
            Algorithm::Auto => 1 << 12,
            Algorithm::HeldSpirkl => 1 << 20,
            _ => 1 << 16,
        }
    }
}

choices! {
    /// How delay and size are counted.
    Model {
        /// Each AND, OR, XOR, NOT and repeater costs 1.
        #[default]
        Gates = "gates",
        /// Each prefix node costs 1, and the rest nothing.
        Levels = "levels",
        /// A gate slows with its fan-out: for designs that go on through a synthesis tool.
        Loaded = "loaded",
    }
}

choices! {
    /// How long to search. It is counted in steps, so the result is the same on every machine.
    Effort {
        /// Quick enough for a macro.
        #[default]
        Normal = "normal",
        /// A fraction of the steps, for a larger circuit.
        Low = "low",
        /// Many times the steps, for the last few percent.
        High = "high",
    }
}
