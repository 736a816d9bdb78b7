//! The gates of a test for equality, and of a choice.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use adder_ir::{Gate, Net};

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

    /// Always joins the two earliest, as Huffman does, which gives the least delay.
    fn tree(&mut self, nets: impl Iterator<Item = Net>, kind: fn(Net, Net) -> Gate) -> Option<Net> {
        let mut queue: BinaryHeap<_> = nets.map(|net| Reverse((self.time(net), net))).collect();
        loop {
            let Reverse((_, first)) = queue.pop()?;
            let Some(Reverse((_, second))) = queue.pop() else { return Some(first) };
            // The proof finds each literal among the gates, so those that contradict each other stay.
            let joined = if first == second { first } else { self.shared(kind(first, second)) };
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
