//! The functions that a carry breaks down into, and the three ways to cut one in two.
//!
//! The *leaves* of a chain are its generates and propagates in turn: `2c` is the generate of input
//! `c`, and `2c - 1` its propagate. An even leaf is ORed with what lies below it, and an odd one ANDed.

/// Every second leaf from `top` down to `turn`, and then every leaf down to `bottom`.
///
/// So a carry is `(2c, 2c, 0)`, and `(5, 3, 0)` is `p3 & p2 & (g1 | p1 & g0)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path {
    pub top: usize,
    pub turn: usize,
    pub bottom: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cut {
    /// `a & b & X` is `a & (b & X)`.
    Lead,
    /// `a & (b | c & (d | X))` is `a & (b | c) & (b | d | X)`.
    Dual,
    /// `a & (b | c & X)` is `a & b | a & c & X`.
    Spread,
}

pub(super) const CUTS: [Cut; 3] = [Cut::Lead, Cut::Dual, Cut::Spread];

impl Path {
    pub(super) fn leaf(leaf: usize) -> Self {
        Self { top: leaf, turn: leaf, bottom: leaf }
    }

    pub(super) fn carry(input: usize) -> Self {
        Self { top: 2 * input, turn: 2 * input, bottom: 0 }
    }

    /// Each part of a cut has fewer.
    #[inline(always)]
    pub(super) fn leaves(self) -> usize {
        (self.top - self.turn) / 2 + self.turn - self.bottom + 1
    }

    /// At how many places it can be cut in this way.
    #[inline(always)]
    pub(super) fn places(self, cut: Cut) -> usize {
        match cut {
            Cut::Lead => (self.top - self.turn) >> 1,
            Cut::Dual => (self.turn - self.bottom + 1) >> 1,
            Cut::Spread => (self.turn - self.bottom) >> 1,
        }
    }

    /// The part with the top leaf, which grows with `place`.
    #[inline(always)]
    pub(super) fn high(self, cut: Cut, place: usize) -> Path {
        match cut {
            Cut::Lead => Path { top: self.top, turn: self.top - 2 * place, bottom: self.top - 2 * place },
            Cut::Dual => Path { top: self.top, turn: self.turn, bottom: self.turn - 2 * place },
            Cut::Spread => Path { top: self.top, turn: self.turn, bottom: self.turn - 2 * place - 1 },
        }
    }

    /// The part with the bottom leaf, which shrinks with `place`.
    #[inline(always)]
    pub(super) fn low(self, cut: Cut, place: usize) -> Path {
        match cut {
            Cut::Lead => Path { top: self.top - 2 * place - 2, turn: self.turn, bottom: self.bottom },
            Cut::Dual => Path { top: self.turn - 1, turn: self.turn - 2 * place - 1, bottom: self.bottom },
            Cut::Spread => Path { top: self.top, turn: self.turn - 2 * place - 2, bottom: self.bottom },
        }
    }

    /// Whether an AND joins those parts, and not an OR.
    pub(super) fn is_and_of(self, low: Path) -> bool {
        (self.turn % 2 == 1) != (low.top == self.top)
    }
}

/// Numbers all paths over some leaves. Those that differ only in their bottom are neighbours.
pub(super) struct Numbering {
    leaves: usize,
    rows: Box<[usize]>,
    pub count: usize,
}

impl Numbering {
    pub fn new(leaves: usize) -> Self {
        let (mut rows, mut count) = (vec![0; leaves * leaves], 0);
        for top in 0..leaves {
            for turn in (top % 2..=top).step_by(2) {
                rows[top * leaves + turn] = count;
                count += turn + 1;
            }
        }
        Self { leaves, rows: rows.into(), count }
    }

    #[inline(always)]
    pub fn of(&self, path: Path) -> usize {
        self.rows[path.top * self.leaves + path.turn] + path.bottom
    }
}
