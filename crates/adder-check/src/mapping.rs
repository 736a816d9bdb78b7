//! Proves that two netlists are equal by what their nets mean, one net at a time.
//!
//! A signal is a pair of functions, the least and the most that a net of it may be; for all but the
//! propagates and what is made of them, the two are one. A net is shown to lie between those of its
//! signal, given that the nearest nets behind it do. Only a few signals take part, and all else is
//! a free variable: a signal is *opened* to its definition only while the proof fails, and the
//! columns of spans are cut into a few runs, each of which generates, propagates or does neither.

mod window;

use std::collections::{BTreeMap, BTreeSet};

use adder_ir::{Gate, Net, Netlist};
use rustc_hash::FxHashMap;

use self::window::{Care, Window};
use crate::finding::{Checked, Finding, ensure};
use crate::meanings::{Column, Literal, Meanings, Signal};
use crate::proof::{Link, Proof};

/// A cell of four inputs needs under ten.
const MAX_OPENINGS: usize = 64;
/// After so many openings, or the last, short runs of columns are taken apart, and spans inside columns opened.
const PATIENCE: usize = 12;
/// After that, all signals are opened a level at a time. A cell spans three, and each may have moved a bracket.
const MAX_LEVELS: usize = 8;
/// The gates between a net and the claimed nets behind it: those of a few cells' truth tables.
const MAX_CONE_DEPTH: usize = 256;

/// A netlist, with the literal that is claimed for some of its nets.
#[derive(Clone, Copy)]
pub struct Claimed<'a> {
    pub netlist: &'a Netlist,
    pub literals: &'a [Option<Literal>],
}

#[derive(Clone, Copy)]
struct Rank {
    /// More than that of any signal that defines it.
    depth: u32,
    is_exact: bool,
}

struct Prover<'a> {
    meanings: &'a Meanings,
    ranks: Vec<Option<Rank>>,
    /// The columns that each signal is a part of, or an operand of such a part.
    columns_of: FxHashMap<usize, Vec<usize>>,
}

/// Proves that `mapped` has the outputs of `sketch`. Registers are read as wires.
pub fn prove_mapping(meanings: &Meanings, sketch: Claimed, mapped: Claimed) -> Checked<Proof> {
    ensure(
        sketch.netlist.inputs() == mapped.netlist.inputs() && meanings.signals.first() == Some(&Signal::Zero),
        Finding::Unfounded,
    )?;
    let mut prover = Prover { meanings, ranks: vec![None; meanings.signals.len()], columns_of: FxHashMap::default() };
    for (index, column) in meanings.columns.iter().enumerate() {
        for part in [column.generate, column.half, column.either] {
            for literal in prover.operands(part).into_iter().chain([part]) {
                prover.columns_of.entry(prover.behind(literal).signal()).or_default().push(index);
            }
        }
    }
    let [old, new] = [prover.outputs(sketch)?, prover.outputs(mapped)?];
    ensure(old.len() == new.len(), Finding::Unfounded)?;
    for (bit, (&old, &new)) in old.iter().zip(&new).enumerate() {
        ensure(old == new && prover.rank(old)?.is_exact, Finding::WrongOutput(bit))?;
    }
    Ok(Proof::of(Link::Cells))
}

/// The columns of a signal that reads a span.
fn span(signal: Signal, columns: &[Column]) -> Option<(usize, usize)> {
    match signal {
        Signal::Generate(top, bottom)
        | Signal::Ling(top, bottom)
        | Signal::Propagate(top, bottom)
        | Signal::LingPropagate(top, bottom) => Some((top.into(), bottom.into())),
        Signal::Sum(_, top) => Some((top.into(), columns[usize::from(top)].bottom)),
        _ => None,
    }
}

impl Prover<'_> {
    /// Through slots and copies, whose chains [`rank`](Self::rank) shows to end.
    fn behind(&self, mut literal: Literal) -> Literal {
        for _ in 0..self.meanings.signals.len() {
            literal = match self.meanings.of(literal) {
                Signal::Copy(original, _) => original.inverted_if(literal.is_inverted()),
                Signal::Slot(_) => self.meanings.filled(literal),
                _ => break,
            };
        }
        literal
    }

    fn can_open(&self, signal: usize) -> bool {
        !matches!(self.meanings.signals[signal], Signal::Input(_))
    }

    /// What defines it, beside any columns.
    fn operands(&self, literal: Literal) -> Vec<Literal> {
        match self.meanings.of(literal) {
            Signal::And(x, y) | Signal::Xor(x, y) => vec![x, y],
            Signal::Parity(bits) | Signal::Majority(bits) => bits.to_vec(),
            Signal::Sum(x, _) | Signal::Copy(x, _) | Signal::Own(x, _) => vec![x],
            Signal::Slot(_) => vec![self.meanings.filled(literal)],
            _ => Vec::new(),
        }
    }

    /// Refuses definitions that lead in a circle, and columns that are not exact.
    fn rank(&mut self, literal: Literal) -> Checked<Rank> {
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

    /// Proves every claim of a netlist, and gives the literals of its outputs.
    fn outputs(&mut self, Claimed { netlist, literals }: Claimed) -> Checked<Vec<Literal>> {
        ensure(
            literals.len() == netlist.net_count() && literals[..2] == [Some(Literal::ZERO), Some(Literal::ONE)],
            Finding::Unfounded,
        )?;
        for (net, &literal) in literals.iter().enumerate().skip(2) {
            let net = Net(net as u32);
            match (literal, netlist.driver(net)) {
                (Some(literal), None)
                    if !literal.is_inverted() && self.meanings.of(literal) == Signal::Input(net.0 - 2) => {}
                (_, None) => return Err(Finding::WrongGate(net)),
                (Some(literal), Some(_)) => self.prove_net(Claimed { netlist, literals }, net, literal)?,
                (None, Some(_)) => {}
            }
        }
        netlist
            .output_nets()
            .map(|net| literals[net.index()].map(|literal| self.behind(literal)).ok_or(Finding::Unfounded))
            .collect()
    }

    fn prove_net(&mut self, claimed: Claimed, net: Net, literal: Literal) -> Checked {
        let (mut cone, mut leaves, mut next) = (BTreeSet::from([net]), BTreeMap::new(), vec![net]);
        while let Some(inner) = next.pop() {
            for input in claimed.netlist.driver(inner).into_iter().flat_map(Gate::inputs) {
                match claimed.literals[input.index()] {
                    Some(leaf) => drop(leaves.insert(input, leaf)),
                    None => next.extend(cone.insert(input).then_some(input)),
                }
            }
            ensure(cone.len() <= MAX_CONE_DEPTH, Finding::WrongGate(net))?;
        }
        leaves.values().chain([&literal]).try_for_each(|&literal| self.rank(literal).map(drop))?;
        let (mut opened, mut is_thorough) = (BTreeSet::new(), false);
        for attempt in 0..MAX_OPENINGS {
            is_thorough |= attempt == PATIENCE;
            let mut window = Window::new(
                self,
                &opened,
                leaves.values().copied().chain([literal]),
                if is_thorough { Care::Thorough } else { Care::Quick },
            );
            let Some((holds, closed)) = window.test(claimed.netlist, &cone, &leaves, literal) else { break };
            if holds {
                return Ok(());
            }
            // First what meets another signal when opened, then what only one side has, then the deepest.
            let is_there = |operand: &Literal| {
                let signal = self.behind(*operand).signal();
                opened.contains(&signal) || closed.iter().any(|side| side.contains(&signal))
            };
            let urgency = |signal: &&usize| {
                let meets = self.operands(Literal(2 * **signal as u32)).iter().all(is_there);
                let is_one_sided = closed[0].contains(signal) != closed[1].contains(signal);
                (meets, is_one_sided && !is_thorough, self.ranks[**signal].map(|rank| rank.depth))
            };
            match closed.iter().flatten().filter(|signal| self.can_open(**signal)).max_by_key(urgency) {
                Some(&next) => drop(opened.insert(next)),
                None if is_thorough => break,
                None => is_thorough = true,
            }
        }
        // Where brackets have moved, what has to be opened may be shallow, and is always near.
        for care in [Care::Quick, Care::EachColumn] {
            opened.clear();
            for _ in 0..MAX_LEVELS {
                let mut window = Window::new(self, &opened, leaves.values().copied().chain([literal]), care);
                match window.test(claimed.netlist, &cone, &leaves, literal) {
                    Some((true, _)) => return Ok(()),
                    Some((false, closed)) => {
                        opened.extend(closed.iter().flatten().filter(|signal| self.can_open(**signal)))
                    }
                    None => break,
                }
            }
        }
        Err(Finding::WrongGate(net))
    }
}
