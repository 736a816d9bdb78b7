//! The graph itself, and its timing.

use crate::timing::{Costs, Ticks};

const NONE: u32 = u32::MAX;

/// A prefix gate. Its operands are *signals*: the inputs are numbered first, then the nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node {
    high: u32,
    low: u32,
}

impl Node {
    /// The operand that covers the more significant bits.
    #[inline(always)]
    pub fn high(self) -> usize {
        self.high as usize
    }

    /// The operand that covers the less significant bits.
    #[inline(always)]
    pub fn low(self) -> usize {
        self.low as usize
    }
}

/// A prefix tree or a parallel prefix graph, with no node to spare.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixGraph {
    nodes: Vec<Node>,
    outputs: Vec<u32>,
}

/// What a node adds to the time of each operand.
#[derive(Clone, Copy, Debug)]
pub struct NodeCosts {
    pub low: Ticks,
    pub high: Ticks,
    /// An input's `p` is no earlier than its `g`, so it passes the AND as well as the OR.
    pub high_input: Ticks,
}

impl NodeCosts {
    pub const GATES: Self = Self { low: 2, high: 1, high_input: 2 };
    pub const RECURRENCE: Self = Self { low: 2, high: 1, high_input: 1 };
    pub const LEVELS: Self = Self { low: 1, high: 1, high_input: 1 };

    pub fn of(costs: &Costs) -> Self {
        Self { low: costs.and + costs.or, high: costs.or, high_input: costs.and + costs.or }
    }

    #[inline(always)]
    pub fn for_high(&self, is_input: bool) -> Ticks {
        if is_input { self.high_input } else { self.high }
    }

    #[inline(always)]
    pub fn join(&self, high: Ticks, high_is_input: bool, low: Ticks) -> Ticks {
        let (high, low) = (high + self.for_high(high_is_input), low + self.low);
        if high > low { high } else { low }
    }
}

impl PrefixGraph {
    /// The number of inputs.
    pub fn width(&self) -> usize {
        self.outputs.len()
    }

    /// The nodes, each after its operands. Node `k` is signal `width + k`.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The signal that spans inputs `0..=bit`, if it is an output.
    pub fn output(&self, bit: usize) -> Option<usize> {
        self.outputs.get(bit).filter(|&&signal| signal != NONE).map(|&signal| signal as usize)
    }

    pub fn delay(&self, costs: NodeCosts, arrivals: &[Ticks]) -> Ticks {
        self.times(costs, arrivals).into_iter().max().unwrap_or(0)
    }

    /// When each signal is ready.
    pub fn times(&self, costs: NodeCosts, arrivals: &[Ticks]) -> Vec<Ticks> {
        let mut times = arrivals.to_vec();
        for node in &self.nodes {
            times.push(costs.join(times[node.high()], node.high() < self.width(), times[node.low()]));
        }
        times
    }

    /// The highest and lowest input of each signal.
    pub fn spans(&self) -> Vec<(usize, usize)> {
        let mut spans: Vec<(usize, usize)> = (0..self.width()).map(|input| (input, input)).collect();
        for node in &self.nodes {
            spans.push((spans[node.high()].0, spans[node.low()].1));
        }
        spans
    }

    /// Keeps the outputs that are `wanted`, and the nodes that those need.
    pub fn pruned(mut self, wanted: impl Fn(usize) -> bool) -> Self {
        let width = self.width();
        let mut renamed = vec![NONE; width + self.nodes.len()];
        for (bit, output) in self.outputs.iter_mut().enumerate() {
            if *output != NONE && wanted(bit) {
                renamed[*output as usize] = 0;
            } else {
                *output = NONE;
            }
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if renamed[width + index] != NONE {
                (renamed[node.high()], renamed[node.low()]) = (0, 0);
            }
        }
        (0..width).for_each(|input| renamed[input] = input as u32);
        let mut kept = 0;
        for index in 0..self.nodes.len() {
            if renamed[width + index] != NONE {
                let node = self.nodes[index];
                self.nodes[kept] = Node { high: renamed[node.high()], low: renamed[node.low()] };
                renamed[width + index] = (width + kept) as u32;
                kept += 1;
            }
        }
        self.nodes.truncate(kept);
        self.outputs
            .iter_mut()
            .filter(|output| **output != NONE)
            .for_each(|output| *output = renamed[*output as usize]);
        self
    }
}

pub struct GraphBuilder {
    width: usize,
    nodes: Vec<Node>,
}

impl GraphBuilder {
    pub fn new(width: usize) -> Self {
        Self { width, nodes: Vec::new() }
    }

    pub fn node(&self, signal: usize) -> Node {
        self.nodes[signal - self.width]
    }

    pub fn join(&mut self, high: usize, low: usize) -> usize {
        self.nodes.push(Node { high: high as u32, low: low as u32 });
        self.width + self.nodes.len() - 1
    }

    /// Takes the output signal, if any, of each bit.
    pub fn finish(self, outputs: impl IntoIterator<Item = Option<usize>>) -> PrefixGraph {
        let outputs = outputs.into_iter().map(|signal| signal.map_or(NONE, |signal| signal as u32)).collect();
        PrefixGraph { nodes: self.nodes, outputs }.pruned(|_| true)
    }

    pub fn finish_tree(self, root: usize) -> PrefixGraph {
        let width = self.width;
        self.finish((0..width).map(|bit| (bit + 1 == width).then_some(root)))
    }
}
