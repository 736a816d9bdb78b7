//! What a proof knows of the signals: what defines each, and that no definition leads in a circle.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::finding::{Checked, Finding, ensure};
use crate::meanings::{Column, Literal, Meanings, Signal};

#[derive(Clone, Copy)]
pub(super) struct Rank {
    /// More than that of any signal that defines it.
    pub depth: u32,
    pub is_exact: bool,
}

pub(super) struct Prover<'a> {
    pub meanings: &'a Meanings,
    pub ranks: Vec<Option<Rank>>,
    /// The columns that each signal is a part of, or an operand of such a part.
    pub columns_of: FxHashMap<usize, Vec<usize>>,
}

/// The columns of a signal that reads a span.
pub(super) fn span(signal: Signal, columns: &[Column]) -> Option<(usize, usize)> {
    match signal {
        Signal::Generate(top, bottom)
        | Signal::Ling(top, bottom)
        | Signal::Propagate(top, bottom)
        | Signal::LingPropagate(top, bottom) => Some((top.into(), bottom.into())),
        Signal::Sum(_, top) => Some((top.into(), columns[usize::from(top)].bottom)),
        _ => None,
    }
}

impl<'a> Prover<'a> {
    pub fn new(meanings: &'a Meanings) -> Self {
        let mut prover =
            Prover { meanings, ranks: vec![None; meanings.signals.len()], columns_of: FxHashMap::default() };
        for (index, column) in meanings.columns.iter().enumerate() {
            for part in [column.generate, column.half, column.either] {
                for literal in prover.operands(part).into_iter().chain([part]) {
                    prover.columns_of.entry(prover.behind(literal).signal()).or_default().push(index);
                }
            }
        }
        prover
    }

    /// Through slots and copies, whose chains [`rank`](Self::rank) shows to end.
    pub fn behind(&self, mut literal: Literal) -> Literal {
        for _ in 0..self.meanings.signals.len() {
            literal = match self.meanings.of(literal) {
                Signal::Copy(original, _) => original.inverted_if(literal.is_inverted()),
                Signal::Slot(_) => self.meanings.filled(literal),
                _ => break,
            };
        }
        literal
    }

    pub fn can_open(&self, signal: usize) -> bool {
        !matches!(self.meanings.signals[signal], Signal::Input(_))
    }

    /// What defines it, beside any columns.
    pub fn operands(&self, literal: Literal) -> Vec<Literal> {
        match self.meanings.of(literal) {
            Signal::And(x, y) | Signal::Xor(x, y) => vec![x, y],
            Signal::Parity(bits) | Signal::Majority(bits) => bits.to_vec(),
            Signal::Sum(x, _) | Signal::Copy(x, _) | Signal::Own(x, _) => vec![x],
            Signal::Slot(_) => vec![self.meanings.filled(literal)],
            _ => Vec::new(),
        }
    }

    /// Refuses definitions that lead in a circle, and columns that are not exact.
    pub fn rank(&mut self, literal: Literal) -> Checked<Rank> {
        let (mut open, mut entered) = (vec![literal], BTreeSet::new());
        while let Some(&next) = open.last() {
            if self.ranks[next.signal()].is_some() {
                open.pop();
                continue;
            }
            let (signal, operands) = (self.meanings.of(next), self.operands(next));
            let columns = span(signal, &self.meanings.columns)
                .map_or(&[][..], |(top, bottom)| &self.meanings.columns[bottom..=top]);
            let parts = || columns.iter().flat_map(|column| [column.generate, column.either]);
            let unranked = open.len();
            open.extend(operands.iter().copied().chain(parts()).filter(|part| self.ranks[part.signal()].is_none()));
            if open.len() > unranked {
                ensure(entered.insert(next.signal()), Finding::Unfounded)?;
                continue;
            }
            let rank = |part: Literal| self.ranks[part.signal()];
            ensure(parts().filter_map(rank).all(|part| part.is_exact), Finding::Unfounded)?;
            let is_propagate = matches!(signal, Signal::Propagate(..) | Signal::LingPropagate(..));
            self.ranks[next.signal()] = Some(Rank {
                depth: operands
                    .iter()
                    .copied()
                    .chain(parts())
                    .filter_map(rank)
                    .map(|part| part.depth + 1)
                    .max()
                    .unwrap_or(0),
                is_exact: !is_propagate && operands.iter().copied().filter_map(rank).all(|part| part.is_exact),
            });
        }
        self.ranks[literal.signal()].ok_or(Finding::Unfounded)
    }
}
