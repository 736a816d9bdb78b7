//! What a mapper says that its nets mean: Boolean signals, each defined by earlier ones.

use std::ops::Not;

/// A signal, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(pub u32);

impl Literal {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    #[inline(always)]
    pub fn signal(self) -> usize {
        self.0 as usize / 2
    }

    #[inline(always)]
    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub fn plain(self) -> Self {
        Self(self.0 & !1)
    }

    #[inline(always)]
    pub fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Spans are a top and a bottom column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signal {
    Zero,
    Input(u32),
    And(Literal, Literal),
    Xor(Literal, Literal),
    /// The two outputs of a full adder.
    Parity([Literal; 3]),
    Majority([Literal; 3]),
    Generate(u16, u16),
    /// Ling's pseudo-carry: the top generates, or the rest does.
    Ling(u16, u16),
    /// 1 where every column passes a carry on, and 0 where none comes out whatever goes in. Where
    /// the span generates it may be either, so that XORs and ORs serve alike.
    Propagate(u16, u16),
    /// The same for the columns above the bottom one, and the OR of that: it completes a Ling carry below.
    LingPropagate(u16, u16),
    /// A half sum, XOR the carry out of a column.
    Sum(Literal, u16),
    /// The same function on a net of its own, for an output that cannot share one.
    Copy(Literal, u32),
    /// The same function as a signal that only one slot reads.
    Own(Literal, u32),
    /// An input of an adder in a compressor, which any bit of its weight may fill.
    Slot(u32),
}

/// An input of a prefix graph. Those of all graphs are numbered in one row.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// The first input of its graph.
    pub bottom: usize,
    pub generate: Literal,
    pub half: Literal,
    pub either: Literal,
}

#[derive(Clone, Debug, Default)]
pub struct Meanings {
    pub signals: Vec<Signal>,
    pub columns: Vec<Column>,
    /// What fills each slot.
    pub slots: Vec<Literal>,
}

impl Meanings {
    #[inline(always)]
    pub fn of(&self, literal: Literal) -> Signal {
        self.signals[literal.signal()]
    }

    /// What fills it, if it is a slot.
    #[inline(always)]
    pub fn filled(&self, literal: Literal) -> Literal {
        match self.of(literal) {
            Signal::Slot(slot) => self.slots[slot as usize].inverted_if(literal.is_inverted()),
            _ => literal,
        }
    }
}
