//! The Boolean functions that a mapped circuit may compute.
//!
//! A signal is known by what it means, such as "bits 7 to 4 generate", and not by how it is built.
//! So any net of a signal can serve any reader, and a new prefix structure, a Ling carry or a
//! multiplexer at the end is only another way to split it.

use adder_check::{Literal, Meanings, Signal};
use rustc_hash::FxHashMap;

use super::gate::GateId;
use adder_check::Column;
use adder_gen::PrefixGraph;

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
pub(super) struct Signals {
    pub meanings: Meanings,
    /// The slot of each bit.
    pub places: Vec<u32>,
    /// Since the last commit: how many signals there were, and the bits that have swapped.
    committed: usize,
    swapped: Option<(usize, usize)>,
    /// Only looked up, so its order decides nothing.
    numbers: FxHashMap<Signal, Literal>,
    /// The gates that drive each literal.
    drivers: Vec<Vec<GateId>>,
    /// For each [`SpanKind`], how many gates drive each span.
    pub live: [Vec<u16>; 2],
    /// The split of each span in the graph of the start, or 0.
    pub guide: Vec<u16>,
    /// For each signal, whether it is an AND outside arithmetic, where no structure is known to be good.
    glue: Vec<bool>,
    /// While a start is built, its flavour; then it and the guide are followed to the letter.
    pub flavour: Option<Flavour>,
    /// Whether to stay with the guide's structure for good.
    pub fixed: bool,
    /// For each column: whether its chain has no constant in it, which Ling's identities need; and
    /// where the spans with this top would start in the tables.
    dense: Vec<bool>,
    rows: Vec<usize>,
}

impl Signals {
    pub fn new(flavour: Option<Flavour>, fixed: bool) -> Self {
        let meanings = Meanings { signals: vec![Signal::Zero], ..Meanings::default() };
        Self { meanings, drivers: vec![Vec::new(); 2], flavour, fixed, ..Self::default() }
    }

    pub fn commit(&mut self) {
        (self.committed, self.swapped) = (self.meanings.signals.len(), None);
    }

    /// Most signals are only tried, and would fill the caches.
    pub fn undo(&mut self) {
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
    pub fn add_slot(&mut self, literal: Literal) -> Literal {
        self.places.push(self.places.len() as u32);
        self.meanings.slots.push(literal);
        self.literal(Signal::Slot(self.places.len() as u32 - 1))
    }

    /// Once for each edit.
    pub fn swap(&mut self, bit: usize, other: usize) {
        self.meanings.slots.swap(self.places[bit] as usize, self.places[other] as usize);
        self.places.swap(bit, other);
        self.swapped = Some((bit, other));
    }

    #[inline(always)]
    pub fn filled(&self, literal: Literal) -> Literal {
        self.meanings.filled(literal)
    }

    /// Once all columns are there.
    pub fn set_guide(&mut self, graphs: &[PrefixGraph]) {
        let mut spans = 0;
        for chain in self.meanings.columns.chunk_by(|x, y| x.bottom == y.bottom) {
            let is_dense = chain.iter().all(|column| column.generate.signal() != 0 && column.either.signal() != 0);
            self.dense.extend(chain.iter().map(|_| is_dense));
            self.rows.extend((0..chain.len()).map(|row| spans + row * chain.len() - chain[0].bottom));
            spans += chain.len() * chain.len();
        }
        self.guide = vec![0; spans];
        self.live = [self.guide.clone(), self.guide.clone()];
        let mut base = 0;
        for (graph, spans) in graphs.iter().map(|graph| (graph, graph.spans())) {
            for node in graph.nodes() {
                let index = self.span(base + spans[node.high()].0, base + spans[node.low()].1);
                self.guide[index] = (base + spans[node.high()].1) as u16;
            }
            base += graph.width();
        }
    }

    pub fn span(&self, top: usize, bottom: usize) -> usize {
        self.rows[top] + bottom
    }

    pub fn is_dense(&self, column: usize) -> bool {
        self.dense.get(column) == Some(&true)
    }

    pub fn meaning(&self, literal: Literal) -> Signal {
        self.meanings.of(literal)
    }

    pub fn drivers(&self, literal: Literal) -> &[GateId] {
        &self.drivers[literal.0 as usize]
    }

    /// Those of `literal`, and then those of its inverse.
    pub fn both_drivers(&self, literal: Literal) -> impl Iterator<Item = GateId> {
        self.drivers(literal).iter().chain(self.drivers(!literal)).copied()
    }

    /// Whether some gate drives the signal or its inverse.
    #[inline(always)]
    pub fn is_driven(&self, literal: Literal) -> bool {
        let literal = self.filled(literal);
        !self.drivers(literal).is_empty() || !self.drivers(!literal).is_empty()
    }

    pub fn set_driver(&mut self, literal: Literal, gate: GateId, drives: bool) {
        let drivers = &mut self.drivers[literal.0 as usize];
        match drives {
            true => drivers.push(gate),
            false => drivers.retain(|&other| other != gate),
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

    pub fn literal(&mut self, signal: Signal) -> Literal {
        *self.numbers.entry(signal).or_insert_with(|| {
            self.meanings.signals.push(signal);
            self.drivers.resize(self.drivers.len().max(2 * self.meanings.signals.len()), Vec::new());
            Literal(2 * (self.meanings.signals.len() as u32 - 1))
        })
    }

    pub fn and(&mut self, x: Literal, y: Literal) -> Literal {
        match (x.min(y), x.max(y)) {
            (Literal::ONE, y) => y,
            (x, y) if x == Literal::ZERO || x == !y => Literal::ZERO,
            (x, y) if x == y => x,
            (x, y) => self.literal(Signal::And(x, y)),
        }
    }

    pub fn mark_glue(&mut self, literal: Literal) -> Literal {
        self.glue.resize(self.glue.len().max(literal.signal() + 1), false);
        self.glue[literal.signal()] = true;
        literal
    }

    /// The operands of its plain signal, if that is an AND of the glue.
    pub fn glue_operands(&self, literal: Literal) -> Option<[Literal; 2]> {
        match self.meaning(literal) {
            Signal::And(x, y) if self.glue.get(literal.signal()) == Some(&true) => Some([x, y]),
            _ => None,
        }
    }

    pub fn or(&mut self, x: Literal, y: Literal) -> Literal {
        !self.and(!x, !y)
    }

    pub fn xor(&mut self, x: Literal, y: Literal) -> Literal {
        let plain = match (x.min(y).plain(), x.max(y).plain()) {
            (Literal::ZERO, y) => y,
            (x, y) if x == y => Literal::ZERO,
            (x, y) => self.literal(Signal::Xor(x, y)),
        };
        plain.inverted_if(x.is_inverted() != y.is_inverted())
    }

    pub fn column(&self, index: usize) -> &Column {
        &self.meanings.columns[index]
    }

    /// A signal of a span, which for one column is `alone`.
    pub fn of_span(&mut self, signal: fn(u16, u16) -> Signal, top: usize, bottom: usize, alone: Literal) -> Literal {
        if top == bottom { alone } else { self.literal(signal(top as u16, bottom as u16)) }
    }

    /// The span without the columns at its ends that cannot matter.
    pub fn generate(&mut self, mut top: usize, mut bottom: usize) -> Literal {
        if !self.is_dense(top) {
            let stop = (bottom..=top).rfind(|&own| self.column(own).half == Literal::ZERO).unwrap_or(bottom);
            match (stop..=top).find(|&own| self.column(own).generate != Literal::ZERO) {
                Some(first) => bottom = first,
                None => return Literal::ZERO,
            }
            top = (bottom..=top).rfind(|&own| self.column(own).half != Literal::ONE).unwrap_or(bottom);
        }
        self.of_span(Signal::Generate, top, bottom, self.column(top).generate)
    }

    pub fn ling(&mut self, top: usize, bottom: usize) -> Literal {
        self.of_span(Signal::Ling, top, bottom, self.column(top).generate)
    }

    pub fn ling_propagate(&mut self, top: usize, bottom: usize) -> Literal {
        self.of_span(Signal::LingPropagate, top, bottom, self.column(top).either)
    }
}
