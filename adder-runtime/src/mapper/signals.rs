//! The Boolean functions that a mapped circuit may compute.
//!
//! A signal is known by what it means, such as "bits 7 to 4 generate", and not by how it is built.
//! So any net of a signal can serve any reader, and a new prefix structure, a Ling carry or a
//! multiplexer at the end is only another way to split it.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::network::GateId;

/// A signal, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(pub u32);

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
pub(crate) enum Signal {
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

/// What a span tells: Ling's forms count with the plain ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SpanKind {
    Generate,
    Propagate,
}

/// An input of a prefix graph. Those of all graphs are numbered in one row.
#[derive(Clone, Copy)]
pub(super) struct Column {
    /// The first input of its graph.
    pub bottom: usize,
    pub generate: Literal,
    pub half: Literal,
    pub either: Literal,
}

/// How the carries of a start are built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flavour {
    XorPropagate,
    OrPropagate,
    Ling,
}

#[derive(Clone)]
pub(crate) struct Signals {
    list: Vec<Signal>,
    /// Only looked up, so its order decides nothing.
    numbers: FxHashMap<Signal, Literal>,
    /// The gates that drive each literal.
    drivers: Vec<Vec<GateId>>,
    pub(super) columns: Vec<Column>,
    /// For each [`SpanKind`], how many gates drive each span.
    pub(super) live: [Vec<u16>; 2],
    /// The split of each span in the graph of the start, or 0.
    pub(super) guide: Vec<u16>,
    /// While a start is built, its flavour; then it and the guide are followed to the letter.
    pub(super) flavour: Option<Flavour>,
    /// Whether to stay with the guide's structure for good.
    pub(super) fixed: bool,
    /// Whether no column has a constant in it, which Ling's identities need.
    pub(super) dense: bool,
}

impl Signals {
    pub(super) fn new() -> Self {
        let (list, drivers) = (vec![Signal::Zero], vec![Vec::new(); 2]);
        let (numbers, columns, live, guide) = Default::default();
        Self { list, numbers, drivers, columns, live, guide, flavour: None, fixed: false, dense: false }
    }

    /// Once all columns are there. `splits` holds the top, split and bottom of each node of the start.
    pub(super) fn set_guide(&mut self, splits: impl Iterator<Item = [usize; 3]>) {
        self.dense = self.columns.iter().all(|column| column.generate.signal() != 0 && column.either.signal() != 0);
        self.guide = vec![0; self.columns.len() * self.columns.len()];
        self.live = [self.guide.clone(), self.guide.clone()];
        for [top, split, bottom] in splits {
            let index = self.span(top, bottom);
            self.guide[index] = split as u16;
        }
    }

    /// For each input of the prefix graph, the signals that belong to it.
    pub fn column_literals(&self) -> Vec<[Literal; 3]> {
        self.columns.iter().map(|column| [column.generate, column.half, column.either]).collect()
    }

    pub(super) fn span(&self, top: usize, bottom: usize) -> usize {
        top * self.columns.len() + bottom
    }

    pub fn meaning(&self, literal: Literal) -> Signal {
        self.list[literal.signal()]
    }

    pub(super) fn drivers(&self, literal: Literal) -> &[GateId] {
        &self.drivers[literal.0 as usize]
    }

    /// Whether some gate drives the signal or its inverse.
    pub(super) fn is_driven(&self, literal: Literal) -> bool {
        !self.drivers(literal).is_empty() || !self.drivers(!literal).is_empty()
    }

    pub(super) fn set_driver(&mut self, literal: Literal, gate: GateId, drives: bool) {
        let drivers = &mut self.drivers[literal.0 as usize];
        if drives {
            drivers.push(gate)
        } else {
            drivers.retain(|&other| other != gate)
        }
        let (kind, top, bottom) = match self.meaning(literal) {
            Signal::Generate(top, bottom) | Signal::Ling(top, bottom) => (SpanKind::Generate, top, bottom),
            Signal::Propagate(top, bottom) | Signal::LingPropagate(top, bottom) => (SpanKind::Propagate, top, bottom),
            _ => return,
        };
        let index = self.span(top.into(), bottom.into());
        let live = &mut self.live[kind as usize][index];
        *live = if drives { *live + 1 } else { *live - 1 };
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

    pub(super) fn ling(&mut self, top: usize, bottom: usize) -> Literal {
        if top == bottom { self.columns[top].generate } else { self.literal(Signal::Ling(top as u16, bottom as u16)) }
    }

    pub(super) fn ling_propagate(&mut self, top: usize, bottom: usize) -> Literal {
        if top == bottom {
            self.columns[top].either
        } else {
            self.literal(Signal::LingPropagate(top as u16, bottom as u16))
        }
    }
}
