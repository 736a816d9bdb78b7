//! The Boolean functions that a mapped circuit may compute.
//!
//! A signal is known by what it means, such as "bits 7 to 4 generate", and not by how it is built.
//! So any net of a signal can serve any reader, and a new prefix structure, a Ling carry or a
//! multiplexer at the end is only another way to split it.

use std::sync::Arc;

use adder_check::{Literal, Meanings, Signal};
use rustc_hash::FxHashMap;

use super::compressor::Compressors;
use super::network::GateId;
use super::start::Origin;

/// What a span tells: Ling's forms count with the plain ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SpanKind {
    Generate,
    Propagate,
}

/// How the carries of a start are built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    XorPropagate,
    OrPropagate,
    Ling,
}

#[derive(Clone, Default)]
pub struct Signals {
    pub(super) meanings: Meanings,
    pub(super) origin: Arc<Origin>,
    pub(super) compressors: Arc<Compressors>,
    /// The slot of each bit.
    pub(super) places: Vec<u32>,
    /// Since the last commit: how many signals there were, and the bits that have swapped.
    committed: usize,
    swapped: Option<(usize, usize)>,
    /// Only looked up, so its order decides nothing.
    numbers: FxHashMap<Signal, Literal>,
    /// The gates that drive each literal.
    drivers: Vec<Vec<GateId>>,
    /// For each [`SpanKind`], how many gates drive each span.
    pub(super) live: [Vec<u16>; 2],
    /// The split of each span in the graph of the start, or 0.
    pub(super) guide: Vec<u16>,
    /// For each signal, whether it is an AND outside arithmetic, where no structure is known to be good.
    glue: Vec<bool>,
    /// While a start is built, its flavour; then it and the guide are followed to the letter.
    pub(super) flavour: Option<Flavour>,
    /// Whether to stay with the guide's structure for good.
    pub(super) fixed: bool,
    /// For each column: whether its chain has no constant in it, which Ling's identities need; and
    /// where the spans with this top would start in the tables.
    dense: Vec<bool>,
    rows: Vec<usize>,
}

impl Signals {
    pub(super) fn new() -> Self {
        let meanings = Meanings { signals: vec![Signal::Zero], ..Meanings::default() };
        Self { meanings, drivers: vec![Vec::new(); 2], ..Self::default() }
    }

    /// What a snapshot needs of it.
    pub(super) fn frozen(&self) -> Self {
        let (origin, compressors) = (Arc::clone(&self.origin), Arc::clone(&self.compressors));
        Self { meanings: self.meanings.clone(), origin, compressors, places: self.places.clone(), ..Self::default() }
    }

    pub(super) fn commit(&mut self) {
        (self.committed, self.swapped) = (self.meanings.signals.len(), None);
    }

    /// Most signals are only tried, and would fill the caches.
    pub(super) fn undo(&mut self) {
        for signal in self.meanings.signals.drain(self.committed..) {
            self.numbers.remove(&signal);
        }
        self.glue.truncate(self.committed);
        if let Some((bit, other)) = self.swapped {
            self.swap(bit, other);
            self.swapped = None;
        }
    }

    /// The next slot, filled with `literal`.
    pub(super) fn add_slot(&mut self, literal: Literal) -> Literal {
        self.places.push(self.places.len() as u32);
        self.meanings.slots.push(literal);
        self.literal(Signal::Slot(self.places.len() as u32 - 1))
    }

    /// Once for each edit.
    pub(super) fn swap(&mut self, bit: usize, other: usize) {
        self.meanings.slots.swap(self.places[bit] as usize, self.places[other] as usize);
        self.places.swap(bit, other);
        self.swapped = Some((bit, other));
    }

    #[inline(always)]
    pub(super) fn filled(&self, literal: Literal) -> Literal {
        self.meanings.filled(literal)
    }

    /// Once all columns are there. `splits` holds the top, split and bottom of each node of the start.
    pub(super) fn set_guide(&mut self, splits: impl Iterator<Item = [usize; 3]>) {
        let mut spans = 0;
        for chain in self.meanings.columns.chunk_by(|x, y| x.bottom == y.bottom) {
            let is_dense = chain.iter().all(|column| column.generate.signal() != 0 && column.either.signal() != 0);
            self.dense.extend(chain.iter().map(|_| is_dense));
            self.rows.extend((0..chain.len()).map(|row| spans + row * chain.len() - chain[0].bottom));
            spans += chain.len() * chain.len();
        }
        self.guide = vec![0; spans];
        self.live = [self.guide.clone(), self.guide.clone()];
        for [top, split, bottom] in splits {
            let index = self.span(top, bottom);
            self.guide[index] = split as u16;
        }
    }

    pub(super) fn span(&self, top: usize, bottom: usize) -> usize {
        self.rows[top] + bottom
    }

    pub(super) fn is_dense(&self, column: usize) -> bool {
        self.dense.get(column) == Some(&true)
    }

    pub fn meaning(&self, literal: Literal) -> Signal {
        self.meanings.of(literal)
    }

    pub(super) fn drivers(&self, literal: Literal) -> &[GateId] {
        &self.drivers[literal.0 as usize]
    }

    /// Whether some gate drives the signal or its inverse.
    pub(super) fn is_driven(&self, literal: Literal) -> bool {
        let literal = self.filled(literal);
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
            self.meanings.signals.push(signal);
            self.drivers.resize(self.drivers.len().max(2 * self.meanings.signals.len()), Vec::new());
            Literal(2 * (self.meanings.signals.len() as u32 - 1))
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

    pub(super) fn mark_glue(&mut self, literal: Literal) -> Literal {
        self.glue.resize(self.glue.len().max(literal.signal() + 1), false);
        self.glue[literal.signal()] = true;
        literal
    }

    /// The operands of its plain signal, if that is an AND of the glue.
    pub(super) fn glue_operands(&self, literal: Literal) -> Option<[Literal; 2]> {
        match self.meaning(literal) {
            Signal::And(x, y) if self.glue.get(literal.signal()) == Some(&true) => Some([x, y]),
            _ => None,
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
        if !self.is_dense(top) {
            bottom =
                (bottom..=top).rfind(|&column| self.meanings.columns[column].half == Literal::ZERO).unwrap_or(bottom);
            let Some(first) = (bottom..=top).find(|&column| self.meanings.columns[column].generate != Literal::ZERO)
            else {
                return Literal::ZERO;
            };
            bottom = first;
            top = (bottom..=top).rfind(|&column| self.meanings.columns[column].half != Literal::ONE).unwrap_or(bottom);
        }
        if top == bottom {
            self.meanings.columns[top].generate
        } else {
            self.literal(Signal::Generate(top as u16, bottom as u16))
        }
    }

    pub(super) fn ling(&mut self, top: usize, bottom: usize) -> Literal {
        if top == bottom {
            self.meanings.columns[top].generate
        } else {
            self.literal(Signal::Ling(top as u16, bottom as u16))
        }
    }

    pub(super) fn ling_propagate(&mut self, top: usize, bottom: usize) -> Literal {
        if top == bottom {
            self.meanings.columns[top].either
        } else {
            self.literal(Signal::LingPropagate(top as u16, bottom as u16))
        }
    }
}
