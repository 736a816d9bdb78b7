//! Proves that two netlists are equal by what their nets mean, one net at a time.
//!
//! A signal is a pair of functions, the least and the most that a net of it may be; for all but the
//! propagates and what is made of them, the two are one. A net is shown to lie between those of its
//! signal, given that the nearest nets behind it do. Only a few signals take part, and all else is
//! a free variable: a signal is *opened* to its definition only while the proof fails, and the
//! columns of spans are cut into a few runs, each of which generates, propagates or does neither.

mod prover;
mod window;

use std::collections::{BTreeMap, BTreeSet};

use adder_ir::{Gate, Net, Netlist};

use self::prover::Prover;
use self::window::{Care, Window};
use crate::finding::{Checked, Finding, ensure};
use crate::meanings::{Literal, Meanings, Signal};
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

/// Proves that `mapped` has the outputs of `sketch`. Registers are read as wires.
pub fn prove_mapping(meanings: &Meanings, sketch: Claimed, mapped: Claimed) -> Checked<Proof> {
    ensure(
        sketch.netlist.inputs() == mapped.netlist.inputs() && meanings.signals.first() == Some(&Signal::Zero),
        Finding::Unfounded,
    )?;
    let mut prover = Prover::new(meanings);
    let [old, new] = [prover.outputs(sketch)?, prover.outputs(mapped)?];
    ensure(old.len() == new.len(), Finding::Unfounded)?;
    for (bit, (&old, &new)) in old.iter().zip(&new).enumerate() {
        ensure(old == new && prover.rank(old)?.is_exact, Finding::WrongOutput(bit))?;
    }
    Ok(Proof::of(Link::Cells))
}

impl Prover<'_> {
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
