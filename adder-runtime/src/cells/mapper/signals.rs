//! The Boolean functions that a mapped circuit may compute, and the ways to split each.
//!
//! A signal is known by what it means, such as "bits 7 to 4 generate", and not by how it is built.
//! So any net of a signal can serve any reader, and a new prefix structure, a Ling carry or a
//! multiplexer at the end is only another way to split it.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::Not;

use crate::random::Random;

/// A signal, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cells) struct Literal(pub u32);

impl Literal {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn signal(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn plain(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Spans are a top and a bottom input of the prefix graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::cells) enum Signal {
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
    /// Every column propagates, by its XOR or by its OR; no reader can tell which.
    Propagate(u16, u16),
    /// The same with the OR in the bottom column, which completes a Ling carry below.
    LingPropagate(u16, u16),
    /// A half sum, XOR the carry out of an input.
    Sum(Literal, u16),
    /// The same function on a net of its own, for an output that cannot share one.
    Copy(Literal, u32),
}

/// The top gate of one way to build a signal.
#[derive(Clone, Copy)]
pub(super) enum Split {
    And(Literal, Literal),
    Or(Literal, Literal),
    Xor(Literal, Literal),
    /// The first selects the second, and otherwise the third.
    Select(Literal, Literal, Literal),
    Same(Literal),
}

/// An input of the prefix graph.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub generate: Literal,
    pub half: Literal,
    pub either: Literal,
}

/// How the carries of a start are built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::cells) enum Flavour {
    XorPropagate,
    OrPropagate,
    Ling,
}

/// One multiplication for each word: the keys are small numbers, and the order is never read.
#[derive(Default)]
struct WordHasher(u64);

impl Hasher for WordHasher {
    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }

    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let word = chunk.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
            self.0 = self.0.wrapping_add(word).wrapping_mul(0xF135_7AEA_2E62_A9C5);
        }
    }
}

#[derive(Clone)]
pub(in crate::cells) struct Signals {
    list: Vec<Signal>,
    numbers: HashMap<Signal, Literal, BuildHasherDefault<WordHasher>>,
    /// The gates that drive each literal.
    drivers: Vec<Vec<usize>>,
    pub(super) columns: Vec<Column>,
    /// For generates and for propagates, the gates that drive each span.
    live: [Vec<u16>; 2],
    /// The split of each span in the graph of the start, or 0.
    guide: Vec<u16>,
    /// While a start is built, its flavour; then it and the guide are followed to the letter.
    pub(super) flavour: Option<Flavour>,
    /// Whether to stay with the guide's structure for good.
    pub(super) fixed: bool,
    /// Whether every column can generate, which Ling's identities need.
    dense: bool,
}

impl Signals {
    pub(super) fn new() -> Self {
        let (list, drivers) = (vec![Signal::Zero], vec![Vec::new(); 2]);
        let (numbers, columns, live, guide) = Default::default();
        Self { list, numbers, drivers, columns, live, guide, flavour: None, fixed: false, dense: false }
    }

    /// `splits` holds the top, split and bottom of each node of the start.
    pub(super) fn set_columns(&mut self, columns: Vec<Column>, splits: impl Iterator<Item = [usize; 3]>) {
        self.dense = columns.iter().all(|column| column.generate.signal() != 0);
        self.guide = vec![0; columns.len() * columns.len()];
        self.live = [self.guide.clone(), self.guide.clone()];
        self.columns = columns;
        for [top, split, bottom] in splits {
            let index = self.span(top, bottom);
            self.guide[index] = split as u16;
        }
    }

    /// For each input of the prefix graph, the signals that belong to it.
    pub fn column_literals(&self) -> Vec<[Literal; 3]> {
        self.columns.iter().map(|column| [column.generate, column.half, column.either]).collect()
    }

    fn span(&self, top: usize, bottom: usize) -> usize {
        top * self.columns.len() + bottom
    }

    pub fn meaning(&self, literal: Literal) -> Signal {
        self.list[literal.signal()]
    }

    pub(super) fn drivers(&self, literal: Literal) -> &[usize] {
        &self.drivers[literal.0 as usize]
    }

    /// Whether some gate drives the signal or its inverse.
    pub(super) fn is_driven(&self, literal: Literal) -> bool {
        !self.drivers(literal).is_empty() || !self.drivers(!literal).is_empty()
    }

    pub(super) fn set_driver(&mut self, literal: Literal, gate: usize, drives: bool) {
        let drivers = &mut self.drivers[literal.0 as usize];
        if drives {
            drivers.push(gate)
        } else {
            drivers.retain(|&other| other != gate)
        }
        let (kind, top, bottom) = match self.meaning(literal) {
            Signal::Generate(top, bottom) | Signal::Ling(top, bottom) => (0, top, bottom),
            Signal::Propagate(top, bottom) | Signal::LingPropagate(top, bottom) => (1, top, bottom),
            _ => return,
        };
        let index = self.span(top.into(), bottom.into());
        self.live[kind][index] = if drives { self.live[kind][index] + 1 } else { self.live[kind][index] - 1 };
    }

    pub(super) fn literal(&mut self, signal: Signal) -> Literal {
        *self.numbers.entry(signal).or_insert_with(|| {
            self.list.push(signal);
            self.drivers.extend([Vec::new(), Vec::new()]);
            Literal(2 * (self.list.len() as u32 - 1))
        })
    }

    pub(super) fn and(&mut self, x: Literal, y: Literal) -> Literal {
        match (x.min(y), x.max(y)) {
            (Literal::ONE, y) => y,
            (x, y) if x == Literal::ZERO || x == !y => Literal::ZERO,
            (x, y) if x == y => x,
            (x, y) => self.literal(Signal::And(x, y)),
        }
    }

    pub(super) fn or(&mut self, x: Literal, y: Literal) -> Literal {
        !self.and(!x, !y)
    }

    pub(super) fn xor(&mut self, x: Literal, y: Literal) -> Literal {
        let plain = match (x.min(y).plain(), x.max(y).plain()) {
            (Literal::ZERO, y) => y,
            (x, y) if x == y => Literal::ZERO,
            (x, y) => self.literal(Signal::Xor(x, y)),
        };
        plain.inverted_if(x.is_inverted() != y.is_inverted())
    }

    /// The span without the columns at its ends that cannot matter.
    pub(super) fn generate(&mut self, mut top: usize, mut bottom: usize) -> Literal {
        if !self.dense {
            bottom = (bottom..=top).rfind(|&column| self.columns[column].half == Literal::ZERO).unwrap_or(bottom);
            let Some(first) = (bottom..=top).find(|&column| self.columns[column].generate != Literal::ZERO) else {
                return Literal::ZERO;
            };
            bottom = first;
            top = (bottom..=top).rfind(|&column| self.columns[column].half != Literal::ONE).unwrap_or(bottom);
        }
        if top == bottom {
            self.columns[top].generate
        } else {
            self.literal(Signal::Generate(top as u16, bottom as u16))
        }
    }

    fn ling(&mut self, top: usize, bottom: usize) -> Literal {
        if top == bottom { self.columns[top].generate } else { self.literal(Signal::Ling(top as u16, bottom as u16)) }
    }

    fn ling_propagate(&mut self, top: usize, bottom: usize) -> Literal {
        if top == bottom {
            self.columns[top].either
        } else {
            self.literal(Signal::LingPropagate(top as u16, bottom as u16))
        }
    }

    /// Either kind of propagate; mostly one that is driven already.
    fn propagate(&mut self, top: usize, bottom: usize, random: &mut Random) -> Literal {
        let mut varying = (bottom..=top).filter(|&column| self.columns[column].half != Literal::ONE);
        let Some(bottom) = varying.next() else { return Literal::ONE };
        let top = varying.next_back().unwrap_or(bottom);
        let any = if top == bottom {
            self.columns[top].half
        } else {
            self.literal(Signal::Propagate(top as u16, bottom as u16))
        };
        if !self.dense && top > bottom {
            return any;
        }
        let by_or = self.ling_propagate(top, bottom);
        let takes_or = match self.flavour {
            Some(flavour) => flavour == Flavour::Ling || flavour == Flavour::OrPropagate && top == bottom,
            None => self.prefer(by_or, any, if top == bottom { 4 } else { 16 }, random),
        };
        if takes_or { by_or } else { any }
    }

    /// Whether to take `new` over `usual`. A signal that nothing drives wins once in `odds`.
    fn prefer(&self, new: Literal, usual: Literal, odds: usize, random: &mut Random) -> bool {
        match (self.is_driven(new), self.is_driven(usual)) {
            (true, true) => random.below(2) == 0,
            (true, false) => random.below(odds) != 0,
            (false, _) => random.below(odds) == 0,
        }
    }

    fn takes_ling(&mut self, top: usize, bottom: usize, random: &mut Random) -> bool {
        if !self.dense || self.fixed || top == bottom {
            return false;
        }
        let (ling, generate) = (self.ling(top, bottom), self.generate(top, bottom));
        self.flavour.map_or_else(|| self.prefer(ling, generate, 16, random), |flavour| flavour == Flavour::Ling)
    }

    /// Where to split a span: mostly into two that are driven, and otherwise with one new side.
    fn split_point(&self, kind: usize, top: usize, bottom: usize, random: &mut Random) -> usize {
        // A Ling propagate lies one column below the node that it belongs to.
        let shifted = usize::from(kind == 1 && self.flavour == Some(Flavour::Ling) && top + 1 < self.columns.len());
        let guided = usize::from(self.guide[self.span(top + shifted, bottom + shifted)]);
        if guided != 0 && (self.fixed || self.flavour.is_some()) {
            return guided - shifted;
        }
        let is_live = |top: usize, bottom: usize| top == bottom || self.live[kind][self.span(top, bottom)] > 0;
        let sides = |top: usize, split: usize, bottom: usize| (is_live(top, split), is_live(split - 1, bottom));
        let is_joinable =
            |top: usize, bottom: usize| (bottom + 1..=top).any(|split| sides(top, split, bottom) == (true, true));
        if self.flavour.is_none() && random.below(4) == 0 {
            for _ in 0..6 {
                // Near ends are likelier to have a side that is cheap to make.
                let reach = 1 + random.below(top - bottom);
                let split = if bottom == 0 || random.below(2) == 0 {
                    top - random.below(reach)
                } else {
                    bottom + 1 + random.below(reach)
                };
                match sides(top, split, bottom) {
                    (true, false) if is_joinable(split - 1, bottom) => return split,
                    (false, true) if is_joinable(top, split) => return split,
                    _ => {}
                }
            }
        }
        let (mut best, mut best_rank) = (top, 0);
        for split in bottom + 1..=top {
            let (high, low) = sides(top, split, bottom);
            if high || low {
                let rank = (u64::from(high && low) << 63) | random.word() >> 1;
                (best, best_rank) = if rank > best_rank { (split, rank) } else { (best, best_rank) };
            }
        }
        best
    }

    /// One way to build the plain signal of `literal`; `None` for an input.
    pub(super) fn split(&mut self, literal: Literal, has_xor: bool, random: &mut Random) -> Option<Split> {
        let free = self.flavour.is_none();
        let mut turned = |bits: [Literal; 3]| {
            let last = if free && random.below(3) == 0 { random.below(3) } else { 2 };
            [bits[(last + 1) % 3], bits[(last + 2) % 3], bits[last]]
        };
        let split = match self.meaning(literal) {
            Signal::Zero | Signal::Input(_) => return None,
            Signal::Copy(original, _) => Split::Same(original),
            Signal::And(x, y) => Split::And(x, y),
            Signal::Xor(x, y) => Split::Xor(x, y),
            Signal::Parity(bits) => {
                let [x, y, z] = turned(bits);
                Split::Xor(self.xor(x, y), z)
            }
            Signal::Majority(bits) => {
                let [x, y, z] = turned(bits);
                let (both, one, either) = (self.and(x, y), self.xor(x, y), self.or(x, y));
                match if free { random.below(6) } else { 0 } {
                    0 | 1 => Split::Or(both, self.and(one, z)),
                    2 => Split::Or(both, self.and(either, z)),
                    3 => Split::And(either, self.or(both, z)),
                    4 => Split::And(either, self.or(!one, z)),
                    _ => Split::Select(one, z, x),
                }
            }
            Signal::Generate(top, bottom) => self.split_generate(top.into(), bottom.into(), random),
            Signal::Ling(top, bottom) => self.split_ling(top.into(), bottom.into(), random),
            Signal::Propagate(top, bottom) => {
                let split = self.split_point(1, top.into(), bottom.into(), random);
                Split::And(self.propagate(top.into(), split, random), self.propagate(split - 1, bottom.into(), random))
            }
            Signal::LingPropagate(top, bottom) => {
                let split = self.split_point(1, top.into(), bottom.into(), random);
                Split::And(self.propagate(top.into(), split, random), self.ling_propagate(split - 1, bottom.into()))
            }
            Signal::Sum(half, top) => self.split_sum(half, top.into(), random),
        };
        Some(match split {
            Split::Xor(x, y) if !has_xor || free && random.below(5) < 2 => self.xor_in_parts(x, y, random),
            split => split,
        })
    }

    fn xor_in_parts(&mut self, x: Literal, y: Literal, random: &mut Random) -> Split {
        let (x, y) = if random.below(2) == 0 { (x, y) } else { (!x, !y) };
        match random.below(5) {
            0 | 1 => Split::And(!self.and(x, y), self.or(x, y)),
            2 | 3 => Split::Or(self.and(x, !y), self.and(!x, y)),
            _ => {
                let not_both = !self.and(x, y);
                Split::Or(self.and(x, not_both), self.and(y, not_both))
            }
        }
    }

    /// The columns `split..=top` pass on what `bottom..split` generate.
    fn passed(&mut self, top: usize, split: usize, bottom: usize, random: &mut Random) -> (Literal, Literal) {
        if self.takes_ling(split - 1, bottom, random) {
            (self.ling_propagate(top, split - 1), self.ling(split - 1, bottom))
        } else {
            (self.propagate(top, split, random), self.generate(split - 1, bottom))
        }
    }

    fn split_generate(&mut self, top: usize, bottom: usize, random: &mut Random) -> Split {
        let ling = self.literal(Signal::Ling(top as u16, bottom as u16));
        let through_ling = match self.flavour {
            Some(flavour) => flavour == Flavour::Ling,
            None => random.below(if self.is_driven(ling) { 2 } else { 8 }) == 0,
        };
        if through_ling && self.dense && !self.fixed {
            return Split::And(self.columns[top].either, ling);
        }
        let split = self.split_point(0, top, bottom, random);
        let (passes, below) = self.passed(top, split, bottom, random);
        match self.generate(top, split) {
            Literal::ZERO => Split::And(passes, below),
            above => Split::Or(above, self.and(passes, below)),
        }
    }

    fn split_ling(&mut self, top: usize, bottom: usize, random: &mut Random) -> Split {
        let split = self.split_point(0, top, bottom, random);
        let (passes, below) = self.passed(top - 1, split, bottom, random);
        Split::Or(self.ling(top, split), self.and(passes, below))
    }

    fn split_sum(&mut self, half: Literal, top: usize, random: &mut Random) -> Split {
        if self.takes_ling(top, 0, random) && (self.flavour.is_some() || random.below(4) != 0) {
            return Split::Select(self.ling(top, 0), self.xor(half, self.columns[top].either), half);
        }
        if self.flavour.is_none() && self.dense && !self.fixed && top > 0 && random.below(6) == 0 {
            // Carry select: both sums are ready before the late carry chooses.
            let split = self.split_point(0, top, 0, random);
            let (without, passes) = (self.generate(top, split), self.propagate(top, split, random));
            let with = if split == top { self.columns[top].either } else { self.or(without, passes) };
            return Split::Select(self.generate(split - 1, 0), self.xor(half, with), self.xor(half, without));
        }
        Split::Xor(half, self.generate(top, 0))
    }
}
