//! A circuit of paths that can be edited. No path is in it twice.

use super::graph::{PathGate, PathGraph};
use super::least::Least;
use super::path::Path;
use crate::prefix::PrefixGraph;
use crate::timing::{RELAXED, Ticks};

/// In place of a node's number.
pub(super) const NONE: usize = 0;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub path: Path,
    /// The high one, then the low one.
    pub parts: [usize; 2],
    /// With none it is dead, and is no reader of its parts.
    pub readers: usize,
    pub time: Ticks,
    pub required: Ticks,
    /// The next with as many leaves.
    pub next: usize,
}

pub(super) struct PathNetwork<'a> {
    pub least: &'a Least,
    /// Leaf `n` is node `n + 1`, and never dies.
    pub nodes: Box<[Node]>,
    count: usize,
    /// The node of each path, dead or alive.
    pub numbers: Box<[u32]>,
    /// For each count of leaves, the first node with that many. So they are always in order.
    pub firsts: Box<[usize]>,
    /// Of each carry.
    deadlines: &'a [Ticks],
    /// The live gates.
    pub size: usize,
}

impl<'a> PathNetwork<'a> {
    /// With the gates of `graph`, which may be late.
    pub fn new(least: &'a Least, deadlines: &'a [Ticks], graph: &PrefixGraph) -> Self {
        let (leaves, numbers) = (2 * deadlines.len() - 1, vec![0; least.numbering.count].into());
        let blank = Node { path: Path::leaf(0), parts: [NONE; 2], readers: 0, time: 0, required: RELAXED, next: NONE };
        let (nodes, firsts) = (vec![blank; leaves + 1].into(), vec![NONE; leaves + 1].into());
        let mut network = Self { least, nodes, count: 1, numbers, firsts, deadlines, size: 0 };
        for path in (0..leaves).map(Path::leaf) {
            network.add(Node { path, readers: 1, time: least.of(path), ..blank });
        }
        let spans = graph.spans();
        for (node, &(top, bottom)) in graph.nodes().iter().zip(&spans[graph.width()..]) {
            let generate = |top: usize, bottom: usize| Path { top: 2 * top, turn: 2 * top, bottom: 2 * bottom };
            let propagate =
                |top: usize, bottom: usize| Path { top: 2 * top - 1, turn: 2 * bottom - 1, bottom: 2 * bottom - 1 };
            let mut join = |path: Path, parts: [Path; 2]| network.define(path, parts.map(|part| network.node_of(part)));
            let split = spans[node.high()].1;
            let passed = Path { bottom: 2 * bottom, ..propagate(top, split) };
            join(passed, [propagate(top, split), generate(split - 1, bottom)]);
            join(generate(top, bottom), [generate(top, split), passed]);
            if bottom > 0 {
                join(propagate(top, bottom), [propagate(top, split), propagate(split - 1, bottom)]);
            }
        }
        (0..deadlines.len()).filter(|&top| deadlines[top] != RELAXED).for_each(|top| network.hold(network.carry(top)));
        network.tidy();
        network
    }

    #[inline(always)]
    pub fn node_of(&self, path: Path) -> usize {
        self.numbers[self.least.numbering.of(path)] as usize
    }

    fn carry(&self, top: usize) -> usize {
        self.node_of(Path::carry(top))
    }

    fn add(&mut self, node: Node) -> usize {
        if self.count == self.nodes.len() {
            self.nodes = self.nodes.repeat(2).into();
        }
        let (number, leaves) = (self.count, node.path.leaves());
        self.nodes[number] = Node { next: self.firsts[leaves], ..node };
        (self.numbers[self.least.numbering.of(node.path)], self.firsts[leaves]) = (number as u32, number);
        self.count += 1;
        number
    }

    #[inline(always)]
    fn time_of(&self, [high, low]: [usize; 2]) -> Ticks {
        let (high, low) = (self.nodes[high].time, self.nodes[low].time);
        1 + if high > low { high } else { low }
    }

    /// Gives `path` these parts, and its node. The readers are left to the caller.
    pub fn define(&mut self, path: Path, parts: [usize; 2]) -> usize {
        let (node, time) = (self.node_of(path), self.time_of(parts));
        if node == NONE {
            return self.add(Node { path, parts, readers: 0, time, required: RELAXED, next: NONE });
        }
        (self.nodes[node].parts, self.nodes[node].time) = (parts, time);
        node
    }

    /// Gives `node` one reader more, which may bring it and its parts to life.
    pub fn hold(&mut self, node: usize) {
        self.nodes[node].readers += 1;
        if self.nodes[node].readers == 1 {
            self.size += 1;
            self.hold_both(self.nodes[node].parts);
        }
    }

    #[inline(always)]
    pub fn hold_both(&mut self, [high, low]: [usize; 2]) {
        self.hold(high);
        self.hold(low);
    }

    pub fn release(&mut self, node: usize) {
        self.nodes[node].readers -= 1;
        if self.nodes[node].readers == 0 {
            self.size -= 1;
            self.release_both(self.nodes[node].parts);
        }
    }

    #[inline(always)]
    pub fn release_both(&mut self, [high, low]: [usize; 2]) {
        self.release(high);
        self.release(low);
    }

    /// Times the gates anew, leaves a required on the carries alone, and now and then drops the dead.
    pub fn tidy(&mut self) {
        if self.count > 2 * (self.size + self.firsts.len()) {
            self.drop_dead();
        }
        let mut leaves = 1;
        while leaves < self.firsts.len() {
            let mut node = self.firsts[leaves];
            while node != NONE {
                if leaves > 1 && self.nodes[node].readers > 0 {
                    self.nodes[node].time = self.time_of(self.nodes[node].parts);
                }
                self.nodes[node].required = RELAXED;
                node = self.nodes[node].next;
            }
            leaves += 1;
        }
        for (top, &deadline) in self.deadlines.iter().enumerate() {
            self.nodes[self.carry(top)].required = deadline;
        }
    }

    /// The live gates, each after its parts.
    fn in_order(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.size);
        for &first in &self.firsts[2..] {
            let mut node = first;
            while node != NONE {
                if self.nodes[node].readers > 0 {
                    order.push(node);
                }
                node = self.nodes[node].next;
            }
        }
        order
    }

    fn drop_dead(&mut self) {
        let (order, old, first_gate) = (self.in_order(), self.nodes.clone(), self.firsts.len());
        old[first_gate..self.count].iter().for_each(|node| self.numbers[self.least.numbering.of(node.path)] = 0);
        self.firsts[2..].fill(NONE);
        self.count = first_gate;
        for node in order {
            let [high, low] = old[node].parts;
            self.add(Node { parts: [self.node_of(old[high].path), self.node_of(old[low].path)], ..old[node] });
        }
    }

    pub fn graph(&self) -> PathGraph {
        let (leaves, order) = (self.firsts.len() - 1, self.in_order());
        let mut signals: Vec<usize> = (0..self.count).map(|node| node.saturating_sub(1)).collect();
        order.iter().enumerate().for_each(|(gate, &node)| signals[node] = leaves + gate);
        let gate = |&node: &usize| {
            let Node { path, parts: [high, low], .. } = self.nodes[node];
            PathGate { path, is_and: path.is_and_of(self.nodes[low].path), high: signals[high], low: signals[low] }
        };
        let output = |(top, &deadline)| (deadline != RELAXED).then(|| signals[self.carry(top)]);
        let outputs = self.deadlines.iter().enumerate().map(output).collect();
        PathGraph { gates: order.iter().map(gate).collect(), outputs }
    }
}
