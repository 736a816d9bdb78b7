//! Binary decision diagrams that share their nodes, so that equal functions are the same diagram.
//!
//! The macros prove with these too, and a crate for them would be in every user's build.

use adder_ir::Gate;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Diagram(u32);

impl Diagram {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

/// A variable, then the diagrams where it is 0 and 1. Those hold later variables alone.
type Node = [u32; 3];

const AND: u32 = 1;
const OR: u32 = 2;
const XOR: u32 = 3;
const FIRST_SLOTS: usize = 1 << 12;

/// Every operation gives `None` once the steps are used up.
pub(super) struct Diagrams {
    nodes: Vec<Node>,
    /// The number of each node, at its hash or soon after; 0 is free.
    slots: Vec<u32>,
    /// Some recent operations, each with its result.
    recent: Vec<([u32; 3], u32)>,
    steps_left: usize,
}

fn hash([x, y, z]: [u32; 3], slots: usize) -> usize {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = ((x as u64).wrapping_mul(ODD) ^ ((y as u64) << 32 | z as u64)).wrapping_mul(ODD);
    (mixed >> (64 - slots.trailing_zeros())) as usize
}

impl Diagrams {
    pub fn new(steps: usize) -> Self {
        let (nodes, recent) = (vec![[u32::MAX, 0, 0], [u32::MAX, 1, 1]], vec![([0; 3], 0); FIRST_SLOTS / 4]);
        Self { nodes, slots: vec![0; FIRST_SLOTS], recent, steps_left: steps }
    }

    pub fn variable(&mut self, variable: usize) -> Diagram {
        Diagram(self.node([variable as u32, 0, 1]))
    }

    pub fn gate(&mut self, gate: Gate<Diagram>) -> Option<Diagram> {
        match gate.map(|diagram| diagram.0) {
            Gate::And(x, y) => self.apply(AND, x, y),
            Gate::Or(x, y) => self.apply(OR, x, y),
            Gate::Xor(x, y) => self.apply(XOR, x, y),
            Gate::Not(x) => self.apply(XOR, x, 1),
            Gate::Repeater(x) | Gate::Register(x) => Some(x),
        }
        .map(Diagram)
    }

    /// The variables that are 1 in some case where two unequal diagrams differ.
    pub fn difference(&self, Diagram(mut x): Diagram, Diagram(mut y): Diagram) -> Vec<usize> {
        let mut ones = Vec::new();
        while x.max(y) > 1 {
            let (variable, lows, highs) = self.split(x, y);
            ones.extend((lows.0 == lows.1).then_some(variable as usize));
            (x, y) = if lows.0 == lows.1 { highs } else { lows };
        }
        ones
    }

    /// The first variable of two diagrams, and both where it is 0, and where it is 1.
    fn split(&self, x: u32, y: u32) -> (u32, (u32, u32), (u32, u32)) {
        let nodes = self.nodes.as_slice();
        let ([of_x, x0, x1], [of_y, y0, y1]) = (nodes[x as usize], nodes[y as usize]);
        match () {
            () if of_x < of_y => (of_x, (x0, y), (x1, y)),
            () if of_y < of_x => (of_y, (x, y0), (x, y1)),
            () => (of_x, (x0, y0), (x1, y1)),
        }
    }

    fn apply(&mut self, operation: u32, x: u32, y: u32) -> Option<u32> {
        let (x, y) = if x < y { (x, y) } else { (y, x) };
        match (operation, x) {
            (XOR, _) if x == y => return Some(0),
            (AND, 0) | (OR, 1) => return Some(x),
            (AND, 1) | (_, 0) => return Some(y),
            _ if x == y => return Some(x),
            _ => {}
        }
        let key = [operation, x, y];
        let (known, result) = self.recent[hash(key, self.recent.len())];
        if known == key {
            return Some(result);
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        let (variable, lows, highs) = self.split(x, y);
        let (low, high) = (self.apply(operation, lows.0, lows.1)?, self.apply(operation, highs.0, highs.1)?);
        let result = if low == high { low } else { self.node([variable, low, high]) };
        let slot = hash(key, self.recent.len());
        self.recent[slot] = (key, result);
        Some(result)
    }

    fn node(&mut self, node: Node) -> u32 {
        if 2 * self.nodes.len() > self.slots.len() {
            self.grow();
        }
        let slot = self.slot(node);
        if self.slots[slot] == 0 {
            self.slots[slot] = self.nodes.len() as u32;
            self.nodes.push(node);
        }
        self.slots[slot]
    }

    /// Where the node is, or would be.
    fn slot(&self, node: Node) -> usize {
        let (slots, nodes) = (self.slots.as_slice(), self.nodes.as_slice());
        let mut slot = hash(node, slots.len());
        while slots[slot] != 0 && nodes[slots[slot] as usize] != node {
            slot = (slot + 1) % slots.len();
        }
        slot
    }

    fn grow(&mut self) {
        self.slots = vec![0; 2 * self.slots.len()];
        self.recent = vec![([0; 3], 0); self.slots.len() / 4];
        for number in 2..self.nodes.len() {
            let slot = self.slot(self.nodes[number]);
            self.slots[slot] = number as u32;
        }
    }
}

#[cfg(test)]
mod tests {
    use adder_base::Random;

    use super::*;

    #[test]
    fn diagrams_are_equal_just_where_truth_tables_are() {
        let table = |variable: usize| (0..64).fold(0u64, |table, row| table | (row >> variable & 1) << row);
        let (mut diagrams, mut random) = (Diagrams::new(usize::MAX), Random::new(1));
        let mut all: Vec<(Diagram, u64)> = (0..6).map(|index| (diagrams.variable(index), table(index))).collect();
        for _ in 0..3000 {
            let (x, y) = (all[random.below(all.len())], all[random.below(all.len())]);
            let gate =
                [Gate::And(x, y), Gate::Or(x, y), Gate::Xor(x, y), Gate::Xor(x, y), Gate::Not(x)][random.below(5)];
            let new = (diagrams.gate(gate.map(|x| x.0)).unwrap(), gate.map(|x| x.1).value());
            assert!(all.iter().all(|old| (old.0 == new.0) == (old.1 == new.1)));
            if new.0 != x.0 {
                let row: usize = diagrams.difference(new.0, x.0).iter().map(|variable| 1 << variable).sum();
                assert_eq!((new.1 ^ x.1) >> row & 1, 1);
            }
            all.push(new);
        }
        assert!(diagrams.slots.len() > FIRST_SLOTS);
    }
}
