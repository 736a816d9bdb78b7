//! The gates of a test for equality, of a bitwise operation, and of a choice.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use adder_ir::{Gate, Logic, Net};

use super::gates::Gates;

impl Gates {
    /// `x ^ y`, and whether the net holds the inverse of that, which saves the operands' inverters.
    pub fn difference(&mut self, [x, y]: [Net; 2]) -> (Net, bool) {
        if let Some(half) = self.existing(Gate::Xor(x, y)) {
            return (half, false);
        }
        let plain = |net: Net| if net == Net::ONE { (Net::ZERO, true) } else { self.netlist().uninverted(net) };
        let ((x, x_inverted), (y, y_inverted)) = (plain(x), plain(y));
        (self.xor(x, y), x_inverted != y_inverted)
    }

    /// The AND of `literals`, each a net and whether it is inverted.
    pub fn all(&mut self, literals: &[(Net, bool)]) -> Net {
        if literals.iter().any(|&(net, inverted)| net == if inverted { Net::ONE } else { Net::ZERO }) {
            return Net::ZERO;
        }
        let varying = literals.iter().filter(|literal| !literal.0.is_constant());
        let with =
            |inverted: bool| varying.clone().filter(move |literal| literal.1 == inverted).map(|literal| literal.0);
        let none = self.tree(with(true), Gate::Or).map(|any| self.not(any));
        self.tree(with(false).chain(none), Gate::And).unwrap_or(Net::ONE)
    }

    pub fn bitwise(&mut self, logic: Logic, mut leaves: Vec<Net>) -> Net {
        let ones = leaves.iter().filter(|&&leaf| leaf == Net::ONE).count();
        let has_zero = leaves.contains(&Net::ZERO);
        leaves.retain(|leaf| !leaf.is_constant());
        leaves.sort_unstable();
        let is_kept = |same: &&[Net]| logic != Logic::Xor || same.len() % 2 == 1;
        let mut leaves = Vec::from_iter(leaves.chunk_by(Net::eq).filter(is_kept).map(|same| same[0]));
        match logic {
            Logic::And if has_zero => Net::ZERO,
            Logic::And => self.tree(leaves.into_iter(), Gate::And).unwrap_or(Net::ONE),
            Logic::Or if ones > 0 => Net::ONE,
            Logic::Or => self.tree(leaves.into_iter(), Gate::Or).unwrap_or(Net::ZERO),
            Logic::Xor => {
                // An inverter delays the least on the earliest.
                leaves.sort_by_cached_key(|&leaf| Reverse(self.time(leaf)));
                let earliest = leaves.pop().unwrap_or(Net::ZERO);
                let first = self.not_if(ones % 2 == 1, earliest);
                self.tree(leaves.into_iter().chain([first]), Gate::Xor).unwrap_or(first)
            }
        }
    }

    /// Always joins the two earliest, as Huffman does, which gives the least delay.
    fn tree(&mut self, nets: impl Iterator<Item = Net>, kind: fn(Net, Net) -> Gate) -> Option<Net> {
        let mut queue: BinaryHeap<_> = nets.map(|net| Reverse((self.time(net), net))).collect();
        loop {
            let Reverse((_, first)) = queue.pop()?;
            let Some(Reverse((_, second))) = queue.pop() else { return Some(first) };
            // The proof finds each literal among the gates, so those that contradict each other stay.
            let joined = match kind(first, second) {
                Gate::Xor(x, y) => self.xor(x, y),
                _ if first == second => first,
                gate => self.shared(gate),
            };
            queue.push(Reverse((self.time(joined), joined)));
        }
    }

    pub fn choose(&mut self, condition: Net, yes: Net, no: Net) -> Net {
        if let Some(opposite) = self.netlist().inverse(condition) {
            return self.choose(opposite, no, yes);
        }
        match (yes, no) {
            _ if yes == no => yes,
            _ if self.netlist().are_inverses(yes, no) => self.xor(no, condition),
            (Net::ONE, _) => self.or(condition, no),
            (_, Net::ONE) => {
                let otherwise = self.not(condition);
                self.or(otherwise, yes)
            }
            // This form needs no inverse of the condition, but takes the arms through a gate more.
            _ if !yes.is_constant() && !no.is_constant() && self.condition_is_late(condition, [yes, no]) => {
                let differs = self.xor(yes, no);
                let flips = self.and(condition, differs);
                self.xor(no, flips)
            }
            _ => {
                let otherwise = self.not(condition);
                let (taken, left) = (self.and(condition, yes), self.and(otherwise, no));
                self.or(taken, left)
            }
        }
    }

    fn condition_is_late(&mut self, condition: Net, [yes, no]: [Net; 2]) -> bool {
        let (condition, arms, costs) = (self.time(condition), self.time(yes).max(self.time(no)), self.costs);
        condition.max(arms + costs.xor) + costs.xor < arms.max(condition + costs.not) + costs.or
    }
}
